"""Spills, and how a barrier or rising ground holds them. After Briab (2024), Tabell 16."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from riskcore.inputs.ledger import Ledger
from riskcore.method.types.reach import Reach, reach_of
from riskcore.method.types.scenario import SIDES, Barrier, Route, Scenario

_COLUMNS = {
    "pool_fire": "pool_fire",
    "pool_fire_delayed": "pool_fire_delayed",
    "toxic_vapour_3": "toxic_vapour_3",
    "toxic_liquid": "toxic_liquid",
    "flash_fire_3": "pool_fire_delayed",
}
"""The column of Tabell 16 that describes each scenario that starts with a spill."""


def is_spill(scenario: Scenario) -> bool:
    """Whether the scenario starts with a liquid that runs along the ground."""
    return bool(_column(scenario))


def _column(scenario: Scenario) -> str | None:
    return _COLUMNS.get(scenario.id, "pool_fire" if scenario.harm == "pool_fire" else None)


def along_the_plan(route: Route, ledger: Ledger) -> tuple[float, float, float]:
    """A barrier's start, end and run-out in metres: the whole route where no plan is drawn."""
    if not route.plan_m:
        return -math.inf, math.inf, 0.0
    return *route.plan_m, ledger.take("barrier.run_out_m")


def behind_barriers(scenario: Scenario, barriers: tuple[Barrier, ...], ledger: Ledger) -> Scenario:
    """The spill with these barriers too. A second barrier in one place adds nothing."""
    if scenario.reach_past_barrier is scenario.reach:
        return scenario
    without = reach_of(ledger.take(f"published_reach.open.{_column(scenario)}"))
    behind = reach_of(ledger.take(f"published_reach.barrier.{_column(scenario)}"))
    held = scenario.reach_past_barrier or shortened(scenario.reach, without, behind)
    barriers = scenario.barriers + barriers
    stands_everywhere = {Barrier(side) for side in SIDES} <= set(barriers)
    if stands_everywhere:
        return replace(scenario, reach=held, reach_past_barrier=held, barriers=())
    return replace(scenario, reach_past_barrier=held, barriers=barriers)


@lru_cache(maxsize=64)
def shortened(reach: Reach, without: Reach, behind: Reach) -> Reach:
    """Shorten each quantile as the barrier shortens the same quantile of the published reach."""
    p = np.unique(np.r_[reach.probability, without.probability, behind.probability])
    ratio = behind.quantile(p) / np.maximum(without.quantile(p), 1e-9)
    return Reach.through(p, reach.quantile(p) * np.minimum(ratio, 1))


def with_reach_scaled(scenario: Scenario, factor: float) -> Scenario:
    """The scenario with every reach times the factor: outdoors, indoors and past a barrier."""
    reaches = {
        "reach": scenario.reach,
        "indoor_reach": scenario.indoor_reach,
        "reach_past_barrier": scenario.reach_past_barrier,
    }
    scaled = {reach: reach.scaled(factor) for reach in reaches.values() if reach}
    changes: dict[str, Any] = {name: scaled[reach] for name, reach in reaches.items() if reach}
    return replace(scenario, **changes)
