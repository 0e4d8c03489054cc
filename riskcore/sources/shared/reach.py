"""The reach of a scenario: computed, or as published."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from riskcore.errors import OutOfRangeError
from riskcore.inputs.data import defaults
from riskcore.inputs.ledger import Entry, Ledger
from riskcore.method.consequence.physical import MODELS, ModelError, computed_reach
from riskcore.method.frequency.explosives import DIVISIONS
from riskcore.method.frequency.goods import Occurrence
from riskcore.method.types.distributions import mean_of
from riskcore.method.types.reach import Reach, reach_of
from riskcore.method.types.scenario import Factor, Scenario
from riskcore.sources.shared.physics import physics_entries, substance_entries, substance_name
from riskcore.study.schema.sources import AnySource, Rail, Road
from riskcore.study.substances import NEEDS, shares_of
from riskcore.words import word

ROLES = {
    "bleve": "flammable_gas",
    "jet_fire": "flammable_gas",
    "vapour_cloud": "flammable_gas",
    "toxic_gas": "toxic_gas",
    "pool_fire": "flammable_liquid",
    "pool_fire_delayed": "flammable_liquid",
    "centred_pool_fire": "flammable_liquid",
    "toxic_vapour_3": "volatile_toxic_liquid",
    "toxic_liquid": "toxic_liquid",
}
"""The kind of substance that each model needs."""

GAS_CLOUDS = ("vapour_cloud", "toxic_gas")
OUTCOMES = {
    "toxic_cloud": "toxic_gas",
    "flammable_cloud": "vapour_cloud",
    "jet_fire": "jet_fire",
    "bleve": "bleve",
}
"""The model for each outcome of a release."""


def is_computed(source: Road | Rail, scenario: str) -> bool:
    """On a railway only the gases are, since nothing says how large its pools and charges are."""
    if source.reach != "physical" or scenario in (*source.scenario_reach_m, *DIVISIONS):
        return False
    return isinstance(source, Road) or ROLES.get(scenario, "").endswith("_gas")


def computed_models(source: AnySource, scenarios: list[Scenario]) -> list[str]:
    """The models that a source's scenarios get their reach from, named as a road's scenarios."""
    if isinstance(source, Road | Rail):
        return [scenario.id for scenario in scenarios if is_computed(source, scenario.id)]
    own = getattr(source, "scenarios", [])
    return [OUTCOMES[scenario.release.outcome] for scenario in own if scenario.release]


def warn_of_idle_choices(
    source: Road | Rail, path: str, ledger: Ledger, scenarios: list[Scenario]
) -> None:
    """The terrain and a choice of substance act only on a computed reach."""
    clouds = any(scenario.id in GAS_CLOUDS for scenario in scenarios)
    if clouds and ledger.spec.terrain == "open" and source.reach == "published":
        ledger.warn("terrain_idle", source=source.name)
    used = {ROLES.get(model) for model in computed_models(source, scenarios)}
    for role, choice in source.substances:
        chosen = choice != type(source.substances).model_fields[role].default
        if chosen and role not in used:
            key = f"{path}.substances.{role}"
            ledger.warn("unused", key=key, variant="without_physical_reach")


def published_reach(scenario: str, ledger: Ledger) -> Reach:
    """Briab's Tabell 16 where it has the scenario, otherwise a lognormal through Tabell 15."""
    table = f"published_reach.open.{scenario}"
    key = table if table in defaults() else f"published_reach.quantiles.{scenario}"
    return reach_of(ledger.take(key), ledger.take("published_reach.cap_m"))


class Computed(NamedTuple):
    reach: Reach
    dense: bool


class PhysicalReach:
    """Runs the models for one source, and records what they read and where they are out of range.

    On a road, Briab's equations hold as published: a leak lasts for the whole exposure. Everywhere
    else, and in the dense model, the tank empties.
    """

    def __init__(self, source: str, ledger: Ledger, on_road: bool = False) -> None:
        self.source = source
        self.ledger = ledger
        self._on_road = on_road

    @cached_property
    def _shared(self) -> dict[str, Entry]:
        return physics_entries(self.ledger)

    def __call__(
        self,
        model: str,
        scenario_name: str,
        substance: str = "",
        own: dict[str, Entry] | None = None,
    ) -> Computed:
        """`own` replaces shared inputs, by the name that the models ask for."""
        entries = self._shared | (own or {})
        if substance:
            entries |= substance_entries(self.ledger, ROLES[model], substance)
        dense = model in GAS_CLOUDS and self._is_dense(ROLES[model], substance, entries)
        form = f"{model}/dense" if dense else model if self._on_road else f"{model}/emptying"
        values = {name: entry.value for name, entry in entries.items()}
        try:
            computed = computed_reach(form if form in MODELS else model, tuple(values.items()))
        except ModelError as error:
            changed = (e.key for e in entries.values() if e.status == "overridden")
            place = next((("overrides", key) for key in changed), ("substances",))
            raise OutOfRangeError(place, f"for {model}, {error}") from None
        for name in computed.read:
            self.ledger.take(entries[name])
        for quantity, span in computed.spans.items():
            self._check(model, scenario_name, quantity, span)
        return Computed(computed.reach, dense)

    def _is_dense(self, role: str, substance: str, entries: dict[str, Entry]) -> bool:
        """A gas that is lighter than air is dense on any terrain, since its cold cloud is heavy.

        A road's gas that the study describes in full, with no boiling point, stays as described.
        """
        spec = self.ledger.spec
        if spec.terrain == "open":
            return True
        own = spec.substances.get(substance)
        described = own and all(getattr(own, need) is not None for need in NEEDS[role])
        if self._on_road and own and described and own.boiling_point_k is None:
            return False
        gas, air = (mean_of(entries[f"{of}.molar_mass_g_mol"].value) for of in (role, "air"))
        return gas < air

    def _check(self, model: str, scenario: str, quantity: str, span: tuple[float, float]) -> None:
        least, most = span
        low, high = (self._shared[f"validity.{quantity}.{end}"].value for end in ("low", "high"))
        if low <= least and most <= high:
            return
        found = least if least < low else most
        light = quantity == "gas_to_air_molar_mass" and found < 1 and model in GAS_CLOUDS
        self.ledger.warn(
            "outside_validity",
            variant="light_gas" if light else None,
            model=model,
            source=self.source,
            scenario=scenario,
            quantity=quantity,
            unit=defaults()[f"validity.{quantity}.low"].unit,
            found=found,
            low=low,
            high=high,
        )


def by_substance(
    route: Road | Rail, path: str, ledger: Ledger, of: Occurrence
) -> Iterator[tuple[str, Occurrence]]:
    """The substance of a computed scenario. A mix splits it into one part for each."""
    if of.id not in ROLES:
        yield "", of
        return
    choice = getattr(route.substances, ROLES[of.id])
    if isinstance(choice, str):
        yield choice, of
        return
    for key, share in shares_of(choice).items():
        name = substance_name(ledger.spec, key)
        at = f"{path}.substances.{ROLES[of.id]}.{key}"
        label = word("input.substance_share", name=name)
        ledger.take(Entry(at, label, choice[key], "given", owner=route.name))
        yield key, replace(of, factors=(*of.factors, Factor(at, label, share)), part=name.lower())
