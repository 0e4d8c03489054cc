"""The values of a fuel station, and the pool fires that its unloading gives."""

from riskcore.inputs.ledger import Entry, Ledger
from riskcore.method.frequency.road import unloading_hours_per_year
from riskcore.method.types.scenario import Factor, Scenario
from riskcore.sources.shared.goods import KINDS
from riskcore.sources.shared.reach import PhysicalReach
from riskcore.study.schema.sources import FuelStation
from riskcore.words import word

_HOSES = {
    "rupture": (word("part.hose_rupture"), "large"),
    "leak": (word("part.hose_leak"), "small"),
}
_POOLS = {"pool_fire": "pool_m2", "pool_fire_delayed": "spread_pool_m2"}


def station_scenarios(
    station: FuelStation, path: str, ledger: Ledger, largest_pool_m2: float | None
) -> list[Scenario]:
    """Petrol ignites as class 3 does on a road, and makes the pools of its holes."""
    deliveries, minutes = (
        ledger.value(ledger.given(station, name, path, station.name, f"station.{name}"))
        for name in ("deliveries_per_week", "unloading_minutes")
    )
    hours = Factor(
        "hours",
        word("factor.unloading"),
        unloading_hours_per_year(deliveries, minutes),
        word("unit.hours_per_year"),
    )
    physical, scenarios = PhysicalReach(station.name, ledger), []
    cap = Entry(
        "measures.spill_zone.area_m2", word("input.spill_area"), largest_pool_m2, "given", "m²"
    )
    for scenario, pool in _POOLS.items():
        kind = KINDS[scenario]
        for failure, (part, hole) in _HOSES.items():
            own = {"pool_m2": ledger.default(f"hole.{hole}.{pool}")}
            own |= {"largest_pool_m2": cap} if largest_pool_m2 else {}
            rate, ignition = (
                ledger.factor(f"station.{failure}_per_hour"),
                ledger.factor(f"road.share.{scenario}"),
            )
            scenarios.append(
                Scenario(
                    station.name,
                    scenario,
                    kind.name,
                    (hours, rate, ignition),
                    physical("centred_pool_fire", kind.name, "petrol", own).reach,
                    kind.harm,
                    ledger.value("road.indoor_lethality.pool_fire"),
                    part=part,
                )
            )
    return scenarios
