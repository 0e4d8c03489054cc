"""The reach of a road's scenarios: computed, or as published."""

from functools import cached_property

from riskcore.consequence.physical import ModelError, computed_reach
from riskcore.core.reach import Reach, reach_of
from riskcore.errors import OutOfRangeError
from riskcore.study.data import defaults
from riskcore.study.schema.sources import Road
from riskcore.variant.ledger import Entry, Ledger
from riskcore.variant.physics import physics_entries


def published_reach(scenario: str, ledger: Ledger) -> Reach:
    """Briab's Tabell 16 where it has the scenario, otherwise a lognormal through Tabell 15."""
    table = f"published_reach.open.{scenario}"
    key = table if table in defaults() else f"published_reach.quantiles.{scenario}"
    return reach_of(ledger.take(key), ledger.take("published_reach.cap_m"))


class PhysicalReach:
    """Runs the models for one road, and records what they read and where they are out of range."""

    def __init__(self, road: Road, ledger: Ledger) -> None:
        self.road = road
        self.ledger = ledger

    @cached_property
    def _entries(self) -> dict[str, Entry]:
        return physics_entries(self.road, self.ledger)

    def __call__(self, model: str, scenario_name: str) -> Reach:
        values = {name: entry.value for name, entry in self._entries.items()}
        try:
            computed = computed_reach(model, tuple(values.items()))
        except ModelError as error:
            own = (e.key for e in self._entries.values() if e.status == "overridden")
            place = next((("overrides", key) for key in own), ("substances",))
            raise OutOfRangeError(place, f"for {model}, {error}") from None
        for name in computed.read:
            self.ledger.take(self._entries[name])
        for quantity, (least, most) in computed.spans.items():
            low, high = (values[f"validity.{quantity}.{end}"] for end in ("low", "high"))
            if least < low or most > high:
                found = least if least < low else most
                self.ledger.warn(
                    "outside_validity",
                    f"{self.road.name}, {model}: {quantity} is {found:.3g}, outside the model's "
                    f"range of {low:g} to {high:g}.",
                    source=self.road.name,
                    scenario=scenario_name,
                    quantity=quantity,
                    unit=defaults()[f"validity.{quantity}.low"].unit,
                    found=found,
                    low=low,
                    high=high,
                )
        return computed.reach
