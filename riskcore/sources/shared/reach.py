"""The reach of a scenario, computed by a physical model from the study's inputs."""

from functools import cached_property
from typing import NamedTuple

from riskcore.errors import OutOfRangeError
from riskcore.inputs.data import defaults
from riskcore.inputs.ledger import Entry, Ledger
from riskcore.method.consequence.physical import MODELS, ModelError, computed_reach
from riskcore.method.types.distributions import mean_of
from riskcore.method.types.reach import Reach
from riskcore.sources.shared.physics import physics_entries, substance_entries
from riskcore.sources.shared.substances import NEEDS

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
"""The models that the terrain bears on."""
OUTCOMES = {
    "toxic_cloud": "toxic_gas",
    "flammable_cloud": "vapour_cloud",
    "jet_fire": "jet_fire",
    "bleve": "bleve",
}
"""The model for each outcome of a release."""


def is_gas(scenario_id: str) -> bool:
    """Whether the scenario comes from a gas, of class 2.1 or 2.3."""
    return ROLES.get(scenario_id, "").endswith("_gas")


class Computed(NamedTuple):
    """A computed reach, and whether it is that of a dense cloud."""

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
        form = model
        if dense:
            form = f"{model}/dense"
        elif not self._on_road:
            form = f"{model}/emptying"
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
