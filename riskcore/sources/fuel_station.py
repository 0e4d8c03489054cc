"""A fuel station: pool fires when a tanker unloads. The model is riskcore's own."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from riskcore.findings import Finding
from riskcore.inputs.fields import Distance, Within, key
from riskcore.inputs.ledger import Entry, Ledger
from riskcore.inputs.sourced import has_reason
from riskcore.inputs.study_keys import StudyKeys
from riskcore.method.frequency.road import unloading_hours_per_year
from riskcore.method.types.distributions import Uncertain
from riskcore.method.types.scenario import Factor, Route, Scenario
from riskcore.sources.base import Caps, GuideDistance, Place, SourceVariant
from riskcore.sources.shared.goods import KINDS
from riskcore.sources.shared.reach import PhysicalReach
from riskcore.words import word

_HOSE_FAILURES = {"rupture": "large", "leak": "small"}
"""Each with the hole of a road tanker whose pools it gives."""
_POOLS = {"pool_fire": "pool_m2", "pool_fire_delayed": "spread_pool_m2"}
"""Each scenario, with the hole's default that gives the area of its pool."""


class FuelStation(Place):
    """The unloading place of a fuel station."""

    unloads: ClassVar[bool] = True
    default_prefixes: ClassVar[tuple[str, ...]] = ("station.",)
    guide_distances: ClassVar[tuple[GuideDistance, ...]] = (
        GuideDistance("station_building", "station.guide_building_m"),
        GuideDistance("station_accidents", "station.guide_accidents_m", homes_only=True),
        GuideDistance("station_housing", "station.guide_housing_m", homes_only=True),
    )

    kind: Literal["fuel_station"] = key("A fuel station.")
    building_free_m: Distance = key(
        "Where the surroundings begin. The default is assumed.", 25.0, unit="m"
    )
    deliveries_per_week: Annotated[Uncertain, Within(high=200)] | None = key(
        "Left out: 4.", None, unit=word("unit.per_week")
    )
    unloading_minutes: Annotated[Uncertain, Within(high=1440)] | None = key(
        "Left out: 30.", None, unit="min"
    )

    def scenario_ids(self) -> list[str]:
        return list(_POOLS)

    def customary_defaults(self, zone: str) -> tuple[str, ...]:
        if zone == "C":
            return "station.guide_building_m", "station.guide_accidents_m"
        return ("station.guide_building_m",)

    def to_sign(self, path: str, study: StudyKeys) -> Iterator[Finding]:
        if not has_reason(at := f"{path}.deliveries_per_week", study.reasons):
            yield Finding("goods_source", {"keys": [at]})

    def build(self, route: Route, path: str, ledger: Ledger, caps: Caps) -> SourceVariant:
        deliveries, minutes = (
            ledger.value(ledger.given(self, name, path, self.name, f"station.{name}"))
            for name in ("deliveries_per_week", "unloading_minutes")
        )
        hours = Factor(
            "hours",
            word("factor.unloading"),
            unloading_hours_per_year(deliveries, minutes),
            word("unit.hours_per_year"),
        )
        physical = PhysicalReach(self.name, ledger)
        scenarios = [
            self._pool_fire(scenario_id, failure, hours, physical, caps.pool_m2)
            for scenario_id in _POOLS
            for failure in _HOSE_FAILURES
        ]
        return SourceVariant(self, route, scenarios)

    def _pool_fire(
        self,
        scenario_id: str,
        failure: str,
        hours: Factor,
        physical: PhysicalReach,
        largest_pool_m2: float,
    ) -> Scenario:
        """Petrol ignites as class 3 does on a road."""
        ledger = physical.ledger
        kind = KINDS[scenario_id]
        pool = {"pool_m2": ledger.default(f"hole.{_HOSE_FAILURES[failure]}.{_POOLS[scenario_id]}")}
        if math.isfinite(largest_pool_m2):
            key = "measures.spill_zone.area_m2"
            label = word("input.spill_area")
            pool["largest_pool_m2"] = Entry(key, label, largest_pool_m2, "given", "m²")
        rate = ledger.factor(f"station.{failure}_per_hour")
        ignition = ledger.factor(f"road.share.{scenario_id}")
        return Scenario(
            source=self.name,
            id=scenario_id,
            name=kind.name,
            factors=(hours, rate, ignition),
            reach=physical("centred_pool_fire", kind.name, "petrol", pool).reach,
            harm=kind.harm,
            indoor_lethality=ledger.value("road.indoor_lethality.pool_fire"),
            part=word(f"part.hose_{failure}"),
        )
