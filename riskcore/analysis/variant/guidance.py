"""The values that a variant is advised on and appraised by, beyond its criteria."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Any, NamedTuple

from riskcore.analysis.variant.variant import Variant
from riskcore.inputs.ledger import Inputs, Ledger
from riskcore.inputs.uses import is_care_or_school
from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.study.load import Study
from riskcore.study.schema.measures import CostBenefit


class DesignFire(NamedTuple):
    """The pool fire that a facade is checked against."""

    critical_flux_kw_m2: float
    flame_emission_kw_m2: float
    flame_width_m: float
    flame_height_m: float
    pool_area_m2: float


class Valuation(NamedTuple):
    """What a saved life is worth, and over what time."""

    years: float
    discount_rate: float
    disproportion_factor: float
    value_of_statistical_life_sek: float


@dataclass(frozen=True)
class Guidance:
    """What does not apply to the study is None, and is not in `inputs`."""

    format: int
    method: dict[str, Any]
    """The value of each default."""
    inputs: Inputs
    screening_m: float
    screening_by_kind_m: dict[str, float]
    """Of the neighbours that have their own. In format 1, all have `screening_m`."""
    track_m: float | None
    fire: DesignFire | None
    valuation: Valuation | None


def gather_guidance(study: Study, base: Variant) -> Guidance:
    """Reads the values that apply to the study, so that the report lists those and no others."""
    spec = study.spec
    ledger = Ledger(spec, study.method)
    screening_m = ledger.take("criteria.screening_distance_m")
    track_m = fire = valuation = None
    if any(scenario.harm == "pool_fire" for scenario in base.scenarios):
        fire = DesignFire(*(ledger.take(f"facade.{name}") for name in DesignFire._fields))
    if any(source.can_derail for source in spec.sources):
        track_m = ledger.take("criteria.track_clearance_m")
    if base.people and (
        spec.cost_benefit
        or spec.measures
        or spec.rejected_measures
        or base.verdict.overall != "low"
    ):
        own = spec.cost_benefit or CostBenefit.model_construct()
        entries = (
            ledger.given(own, n, "cost_benefit", "", f"cost_benefit.{n}") for n in Valuation._fields
        )
        valuation = Valuation(*map(ledger.take, entries))
        ledger.take("cost_benefit.least_cost_sek")
    for source in spec.sources:
        for key in (
            *(guide.default for guide in source.guide_distances),
            *source.customary_defaults("C"),
        ):
            ledger.take(key)
    letters = [use.letters for use in base.site.areas.uses] if base.site else []
    if any(map(is_care_or_school, set(letters))):
        ledger.take("care.clearance_m")
        ledger.take("care.furthest_m")
    by_kind = {
        kind: ledger.take(f"criteria.{key}_screening_m")
        for kind, key in (("fuel_station", "station"), ("industry", "industry"))
        if any(neighbour.kind == kind for neighbour in spec.neighbours)
        and (spec.format > 1 or f"criteria.{key}_screening_m" in spec.overrides)
        # From format 3, an industry is judged at any distance.
        and (spec.format < 3 or kind != "industry")
    }
    return Guidance(
        spec.format, study.method, ledger.record, screening_m, by_kind, track_m, fire, valuation
    )


def behind_the_decision(study: Study, kinds: Container[str]) -> Inputs:
    """The values that measures and caveats of these kinds bring into the decision."""
    ledger = Ledger(study.spec, study.method)
    for name, kind in reversed(MEASURE_KINDS.items()):
        if name in kinds:
            for key in kind.defaults_used:
                ledger.take(key)
    if "no_people" in kinds or "no_surroundings" in kinds:
        ledger.take("people.unknown_density_per_km2")
    return ledger.record
