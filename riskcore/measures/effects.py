"""Measures, as functions from scenarios to scenarios and from routes to routes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from riskcore.inputs.ledger import Ledger
from riskcore.method.types.reach import Reach, reach_of
from riskcore.method.types.scenario import SIDES, Barrier, Factor, Route, Scenario, Shelter
from riskcore.study.schema.measures import (
    AnyMeasure,
    BuildingFree,
    BuildingMeasure,
    EscapeRoutes,
    GuardRail,
    LiquidBarrier,
    LowerSpeed,
    MovedUnloading,
    NoOutdoorStay,
    SpillZone,
)
from riskcore.words import word

Credit = Literal["calculated", "qualitative", "unsupported", "inapplicable"]

_FACTORS = ("frequency_factor", "reach_factor", "indoor_lethality_factor")
_SHELTERS_FROM = {"fire_rated_facade": ("pool_fire", "fire"), "air_intakes_away": ("toxic",)}
_SPILLS = {
    **{name: name for name in ("pool_fire", "pool_fire_delayed", "toxic_vapour_3", "toxic_liquid")},
    "flash_fire_3": "pool_fire_delayed",
}


def factors_of(measure: AnyMeasure) -> dict[str, float]:
    """The user's own factors, whether or not they earn credit."""
    return {name: value for name in _FACTORS if (value := getattr(measure, name, None)) is not None}


def credit(measure: AnyMeasure, scenarios: Sequence[Scenario]) -> Credit:
    if isinstance(measure, EscapeRoutes | NoOutdoorStay):
        return "qualitative"
    if isinstance(measure, BuildingFree | LowerSpeed):
        return "calculated"
    if not reached_by(measure, scenarios):
        return "inapplicable"
    supported = isinstance(measure, LiquidBarrier | SpillZone | MovedUnloading) or (
        measure.reason and factors_of(measure)
    )
    return "calculated" if supported else "unsupported"


def reached_by(measure: AnyMeasure, scenarios: Sequence[Scenario]) -> list[Scenario]:
    reached = [scenario for scenario in scenarios if measure.source in (None, scenario.source)]
    if ids := getattr(measure, "scenarios", None):
        return [scenario for scenario in reached if scenario.id in ids]
    if isinstance(measure, SpillZone | MovedUnloading):
        return [scenario for scenario in reached if scenario.at_point]
    if isinstance(measure, LiquidBarrier | GuardRail | LowerSpeed):
        reached = [scenario for scenario in reached if not scenario.at_point]
    if isinstance(measure, LiquidBarrier):
        return [scenario for scenario in reached if is_spill(scenario)]
    if isinstance(measure, BuildingMeasure):
        return [scenario for scenario in reached if scenario.harm in _SHELTERS_FROM[measure.kind]]
    if isinstance(measure, GuardRail | LowerSpeed):
        railways = {scenario.source for scenario in reached if scenario.footprint == "derailment"}
        return [s for s in reached if s.footprint == "derailment" or s.source not in railways]
    return reached


def apply(
    measure: AnyMeasure, scenarios: Sequence[Scenario], routes: Mapping[str, Route], ledger: Ledger
) -> list[Scenario]:
    if credit(measure, scenarios) != "calculated":
        return list(scenarios)
    reached = set(map(id, reached_by(measure, scenarios)))
    return [
        _changed(measure, s, routes[s.source], ledger) if id(s) in reached else s for s in scenarios
    ]


def is_spill(scenario: Scenario) -> bool:
    return bool(_spill(scenario))


def _spill(scenario: Scenario) -> str | None:
    """The column of Briab's Tabell 16 that describes the scenario."""
    return _SPILLS.get(scenario.id, "pool_fire" if scenario.harm == "pool_fire" else None)


def along_the_plan(route: Route, ledger: Ledger) -> tuple[float, float, float]:
    """The extent of a barrier, which is the whole route where no plan is drawn."""
    if not route.plan_m:
        return -math.inf, math.inf, 0.0
    return *route.plan_m, ledger.take("barrier.run_out_m")


def barriers_of(measure: LiquidBarrier, route: Route, ledger: Ledger) -> tuple[Barrier, ...]:
    """Where it stands. What the study leaves out follows its format."""
    by_the_plan = ledger.spec.format > 1
    side, extent = measure.side or ("plan" if by_the_plan else "both"), (-math.inf, math.inf, 0.0)
    if measure.length_m:
        middle_m = measure.along_m or 0.0
        extent = middle_m - measure.length_m / 2, middle_m + measure.length_m / 2, 0.0
    elif by_the_plan:
        extent = along_the_plan(route, ledger)
    return tuple(Barrier(own, *extent) for own in SIDES if side in (own, "both"))


def behind_barriers(scenario: Scenario, barriers: tuple[Barrier, ...], ledger: Ledger) -> Scenario:
    """A second barrier in one place adds nothing."""
    if scenario.reach_past_barrier is scenario.reach:
        return scenario
    tables = (
        reach_of(ledger.take(f"published_reach.{table}.{_spill(scenario)}"))
        for table in ("open", "barrier")
    )
    behind, barriers = (
        scenario.reach_past_barrier or shortened(scenario.reach, *tables),
        scenario.barriers + barriers,
    )
    if {Barrier(side) for side in SIDES} <= set(barriers):
        return replace(scenario, reach=behind, reach_past_barrier=behind, barriers=())
    return replace(scenario, reach_past_barrier=behind, barriers=barriers)


def _changed(measure: AnyMeasure, scenario: Scenario, route: Route, ledger: Ledger) -> Scenario:
    if isinstance(measure, LiquidBarrier):
        return behind_barriers(scenario, barriers_of(measure, route, ledger), ledger)
    for name, value in factors_of(measure).items():
        if name == "frequency_factor":
            factor = Factor(measure.kind, measure.name or word("factor.measure"), value)
            scenario = replace(scenario, factors=(*scenario.factors, factor))
        elif name == "reach_factor":
            scenario = with_reach_scaled(scenario, value)
        else:
            within_m = getattr(measure, "within_m", None)
            shelter = Shelter(value, math.inf if within_m is None else within_m)
            scenario = replace(scenario, shelters=(*scenario.shelters, shelter))
    return scenario


def with_reach_scaled(scenario: Scenario, factor: float) -> Scenario:
    reaches = {
        "reach": scenario.reach,
        "indoor_reach": scenario.indoor_reach,
        "reach_past_barrier": scenario.reach_past_barrier,
    }
    scaled = {reach: reach.scaled(factor) for reach in reaches.values() if reach}
    changes: dict[str, Any] = {name: scaled[reach] for name, reach in reaches.items() if reach}
    return replace(scenario, **changes)


@lru_cache(maxsize=64)
def shortened(reach: Reach, without: Reach, behind: Reach) -> Reach:
    """Shorten each quantile as the barrier shortens the same quantile of the published reach."""
    p = np.unique(np.r_[reach.probability, without.probability, behind.probability])
    ratio = behind.quantile(p) / np.maximum(without.quantile(p), 1e-9)
    return Reach.through(p, reach.quantile(p) * np.minimum(ratio, 1))


def set_back(
    routes: Mapping[str, Route], distance_m: float, source: str | None, on_map: bool
) -> dict[str, Route]:
    """Keep the plan's buildings this far from the named source.

    With no name: from every source on a map, and from the first of parallel ones. Moving back
    from one parallel source moves back from the others by as much.
    """
    first = next(iter(routes.values()))
    target = routes[source] if source else first
    line_m = distance_m - (routes[source].offset_m if source else 0.0)

    def setback_m(route: Route) -> float:
        if on_map:
            return distance_m if source in (None, route.name) else 0.0
        if route.is_point or target.is_point:
            return distance_m if route is target else 0.0
        if route.name == source and distance_m > route.building_free_m:
            return distance_m
        gained_m = line_m - max(first.building_free_m, route.building_free_m - route.offset_m)
        return route.building_free_m + gained_m if gained_m > 0 else 0.0

    def clear_m(route: Route) -> float:
        return (
            setback_m(route)
            if on_map or route.is_point or target.is_point
            else line_m + route.offset_m
        )

    return {
        name: replace(
            route,
            setback_m=max(route.setback_m, setback_m(route)),
            clear_m=max(route.clear_m, clear_m(route)),
        )
        for name, route in routes.items()
    }
