"""How many of a crowd each accident of the lattice kills."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from riskcore.core.distributions import FloatArray
from riskcore.core.scenario import Scenario, held_at
from riskcore.risk.map.crowd import Crowd
from riskcore.risk.map.lattice import Situations, Strata
from riskcore.risk.map.memory import geometry, remembered
from riskcore.risk.map.polar import Index, Triangles, mean_area_m2, sum_by_row, triangles
from riskcore.risk.map.stretch import Stretch

_EDGES_AT_ONCE = 20_000


class Killed(NamedTuple):
    situations: Index
    """Those in which anybody can be reached."""
    expected: FloatArray
    """By day and by night, by stratum of reach, by those situations."""


@geometry
def _seen(
    crowd: Crowd, stretch: Stretch, situations: Situations, start: int, end: int
) -> Triangles:
    seen = triangles(
        crowd.edges, stretch.xy[start:end], situations.axes[start:end], situations.wedge
    )
    return seen._replace(situation=seen.situation + start * situations.axes.shape[1])


def _terms(
    scenario: Scenario, crowd: Crowd, stretch: Stretch, situations: Situations, strata: Strata
) -> Iterator[tuple[Triangles, FloatArray, FloatArray]]:
    """Triangles that add up to the crowd's deaths, with their radii and the deaths per m²."""
    if crowd.distance_m.min(initial=np.inf) - scenario.behind_m >= max(
        r.max_m for r in scenario.reaches(held=False)
    ):
        return
    killed, held = (
        crowd.killed_per_m2(scenario),
        held_at(scenario.barriers, stretch.along_m, run_out=False),
    )
    step = max(_EDGES_AT_ONCE // len(crowd.edges.part), 1)
    for start in range(0, len(stretch.xy), step):
        seen = _seen(crowd, stretch, situations, start, start + step)
        shielded = (
            held[1 - crowd.on_plan_side[seen.part], seen.situation // situations.axes.shape[1]]
            if held.any()
            else np.False_
        )
        for is_held in (False, True)[: 1 + held.any()]:
            outdoors, indoors = scenario.reaches(is_held)
            kinds = [(outdoors, killed[0]), (indoors, killed[1])]
            for reach, per_m2 in [(outdoors, killed.sum(axis=0))] if indoors is outdoors else kinds:
                radii_m = strata.radii_m(reach)
                own = seen.where((seen.part_from_m < radii_m[-1, -1]) & (shielded == is_held))
                if len(own.part):
                    yield own, radii_m, per_m2


def distinct(situation: Index, count: int) -> tuple[Index, Index]:
    """The situations that occur, and the place of each item's among them."""
    occurs = np.bincount(situation, minlength=count) > 0
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[situation]


@remembered
def killed_in(
    scenario: Scenario, crowd: Crowd, stretch: Stretch, situations: Situations, strata: Strata
) -> list[Killed]:
    """To be added together."""
    series, result = strata.series(situations.shift.ravel()), []
    for seen, radii_m, per_m2 in _terms(scenario, crowd, stretch, situations, strata):
        found, row = distinct(seen.situation, len(series))
        result.append(Killed(found, sum_by_row(seen, radii_m, row, series[found], per_m2)))
    return result


def killed_by_part(
    scenario: Scenario,
    crowd: Crowd,
    stretch: Stretch,
    situations: Situations,
    strata: Strata,
    weight: FloatArray,
) -> FloatArray:
    """The mean by day and by night, with a weight for each situation."""
    series, result = strata.series(situations.shift.ravel()), np.zeros((2, len(crowd.rows)))
    for seen, radii_m, per_m2 in _terms(scenario, crowd, stretch, situations, strata):
        area_m2 = mean_area_m2(seen, radii_m, series[seen.situation], strata.mass)
        struck_m2 = np.bincount(seen.part, area_m2 * weight[seen.situation], len(crowd.rows))
        result += per_m2 * np.where(struck_m2 > 1e-9, struck_m2, 0)
    return result
