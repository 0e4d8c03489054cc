"""Which physical models the study's reaches come from, and with which substances."""

from dataclasses import dataclass

from riskcore.analysis.variant.variant import Variant
from riskcore.analysis.view.scenarios import Part, part_of
from riskcore.analysis.view.sources import Source
from riskcore.sources.shared.physics import substance_name
from riskcore.sources.shared.reach import GAS_CLOUDS
from riskcore.study.schema.root import Spec

_SCENARIOS_OF_ROLE = {
    "flammable_gas": {"bleve", "jet_fire", "vapour_cloud"},
    "toxic_gas": {"toxic_gas"},
    "flammable_liquid": {"pool_fire"},
    "volatile_toxic_liquid": {"toxic_vapour_3"},
    "toxic_liquid": {"toxic_liquid"},
}
"""A substance is named for its role where a source has one of these scenarios."""
_IN_A_MIX = ".substances.toxic_gas."
"""In the key of a substance's share of the toxic gas. The substance's own key follows it."""


@dataclass(frozen=True)
class OwnRelease:
    """A scenario of the study's own whose reach is computed."""

    scenario: str
    """Its name."""
    source: str
    """Its source's name."""
    outcome: str
    """`toxic_cloud`, `flammable_cloud`, `jet_fire` or `bleve`."""
    substance: str
    """The name of what is released."""


@dataclass(frozen=True, eq=False)
class MixedGas:
    """One of several substances that a source's toxic gas is shared between."""

    substance: str
    """Its name."""
    source: str
    """The source's name."""
    share: float
    """Of the toxic gas."""
    part: Part
    """Its reach and its plume."""


@dataclass(frozen=True, eq=False)
class Models:
    """The physical models in use."""

    computed: list[str]
    """Each named as the road's scenario that it gives the reach of."""
    has_gas_clouds: bool
    """Whether any is of a gas cloud."""
    has_dense_cloud: bool
    """Whether Britter and McQuaid's correlations are used."""
    has_heavy_stage: bool
    """Whether a plume with a first, heavy stage is."""
    empties_tank: bool
    """Whether a release ends when its tank is empty."""
    has_dose: bool
    """Whether a cloud that passes quickly must be denser to kill."""
    is_outside_validity: bool
    """Whether any is used outside its range."""
    substances: dict[str, dict[str, str]]
    """For each route with computed reach: the name of the substance in each role."""
    releases: list[OwnRelease]
    """Those that the study describes itself."""
    mixed_gases: list[MixedGas]
    """Empty where one substance stands for all toxic gas."""


def models_of(spec: Spec, variant: Variant, sources: list[Source]) -> Models:
    """What the variant's sources were calculated with."""
    computed = [model for source in sources for model in source.models]
    used = variant.inputs.used
    empties_tank = "release.shortest_s" in used
    return Models(
        computed=computed,
        has_gas_clouds=any(model in GAS_CLOUDS for model in computed),
        has_dense_cloud="dispersion.dense.least_alpha" in used,
        has_heavy_stage="dispersion.roughness_m" in used,
        empties_tank=empties_tank,
        has_dose=empties_tank and any("dose_exponent" in key for key in used),
        is_outside_validity=any(note.code == "outside_validity" for note in variant.inputs.notes),
        substances={
            source.name: _substances(spec, source)
            for source in sources
            if source.steps and getattr(source.given, "reach", None) == "physical"
        },
        releases=[
            OwnRelease(
                scenario=own.name or own.id,
                source=source.name,
                outcome=own.release.outcome,
                substance=substance_name(spec, own.release.substance),
            )
            for source in sources
            for own in source.own_scenarios
            if own.release
        ],
        mixed_gases=_mixed_gases(spec, variant),
    )


def _substances(spec: Spec, source: Source) -> dict[str, str]:
    chosen = dict(getattr(source.given, "substances", {}))
    own_reach = getattr(source.given, "scenario_reach_m", {})
    calculated = {part.id for part in source.parts if part.id not in own_reach}
    return {
        role: substance_name(spec, chosen[role])
        for role, ids in _SCENARIOS_OF_ROLE.items()
        if isinstance(chosen.get(role), str) and ids & calculated
    }


def _mixed_gases(spec: Spec, variant: Variant) -> list[MixedGas]:
    gases = {}
    for scenario in variant.scenarios:
        for factor in scenario.factors:
            if _IN_A_MIX in factor.key and factor.key not in gases:
                name = substance_name(spec, factor.key.partition(_IN_A_MIX)[2])
                share = float(factor.value)
                gases[factor.key] = MixedGas(name, scenario.source, share, part_of(scenario))
    return list(gases.values())
