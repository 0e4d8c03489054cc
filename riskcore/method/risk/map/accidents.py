"""How many of a crowd each accident of the lattice kills."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from riskcore.method.risk.cache import geometry, remembered
from riskcore.method.risk.map import lumps, polar
from riskcore.method.risk.map.crowd import Crowd
from riskcore.method.risk.map.lattice import Situations, Strata
from riskcore.method.risk.map.lumps import Lumps, Points
from riskcore.method.risk.map.polar import Edges, Index, Triangles
from riskcore.method.risk.map.stretch import Stretch
from riskcore.method.risk.map.wind import TURN
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Scenario, held_at

_EDGES_AT_ONCE = 20_000
_HORIZONS_M = (75.0, 150.0, 300.0, 600.0, np.inf)
"""Scenarios of about the same reach share a view of the crowd."""


class Killed(NamedTuple):
    situations: Index
    """Those in which anybody can be reached."""
    expected: FloatArray
    """By day and by night, by stratum of reach, by those situations."""


Seen = Triangles | Points


@geometry
def _near(crowd: Crowd, within_m: float) -> tuple[Edges | Lumps, ...]:
    return tuple(
        polar.rows_of(each, crowd.distance_m[each.part] < within_m) for each in crowd.outlines
    )


def _seen(
    crowd: Crowd, stretch: Stretch, situations: Situations, within_m: float, behind_m: float
) -> Iterator[Seen]:
    """In portions that fit a processor's cache."""
    for kind, near in enumerate(_near(crowd, within_m + behind_m)):
        step = max(_EDGES_AT_ONCE // max(len(near.part), 1), 1)
        for start in range(0, len(stretch.xy) if len(near.part) else 0, step):
            yield _portion(crowd, stretch, situations, within_m, behind_m, kind, start, step)


@geometry
def _portion(
    crowd: Crowd,
    stretch: Stretch,
    situations: Situations,
    within_m: float,
    behind_m: float,
    kind: int,
    start: int,
    step: int,
) -> Seen:
    near = _near(crowd, within_m + behind_m)[kind]
    view = stretch.xy[start : start + step], situations.axes[start : start + step], situations.wedge
    seen = (
        lumps.points(near, *view, within_m)
        if isinstance(near, Lumps)
        else polar.triangles(near, *view, within_m)
    )
    return seen._replace(situation=seen.situation + start * situations.axes.shape[1])


def _sums(seen: Seen) -> Any:
    return lumps if isinstance(seen, Points) else polar


def _terms(
    scenario: Scenario, crowd: Crowd, stretch: Stretch, situations: Situations, strata: Strata
) -> Iterator[tuple[Seen, FloatArray, FloatArray]]:
    """What adds up to the crowd's deaths, with its radii and the deaths per m²."""
    furthest_m = max(reach.max_m for reach in scenario.reaches(held=False))
    if crowd.distance_m.min(initial=np.inf) - scenario.track_offset_m >= furthest_m:
        return
    killed, held = (
        crowd.killed_per_m2(scenario),
        held_at(scenario.barriers, stretch.along_m, run_out=False),
    )
    radii_of = cache(strata.radii_m)
    furthest_m = max(radii_of(r)[-1, -1] for h in (False, True) for r in scenario.reaches(h))
    for seen in _seen(crowd, stretch, situations, _horizon_m(furthest_m), scenario.track_offset_m):
        shielded = (
            held[1 - crowd.on_plan_side[seen.part], seen.situation // situations.axes.shape[1]]
            if held.any()
            else np.False_
        )
        for is_held in (False, True)[: 1 + held.any()]:
            outdoors, indoors = scenario.reaches(is_held)
            kinds = [(outdoors, killed[0]), (indoors, killed[1])]
            for reach, per_m2 in [(outdoors, killed.sum(axis=0))] if indoors is outdoors else kinds:
                radii_m = radii_of(reach)
                own = polar.rows_of(
                    seen, (seen.part_from_m < radii_m[-1, -1]) & (shielded == is_held)
                )
                if len(own.part):
                    yield own, radii_m, per_m2


def pairs_seen(scenario: Scenario, crowd: Crowd, stretch: Stretch, situations: Situations) -> float:
    """About how many edges the accidents look at, in all. A lump counts as a part of one."""
    reach_m = max(reach.max_m for reach in scenario.reaches(held=False))
    edges, points = (len(each.part) for each in _near(crowd, _horizon_m(reach_m)))
    passing = min(2.5 * _horizon_m(reach_m) / (1000 * stretch.length_km.sum()) + 0.2, 1)
    directions = 1 + situations.axes.shape[1] * situations.wedge / TURN * (situations.wedge < TURN)
    return float(len(stretch.xy) * passing * directions * (edges + points / 3))


def _horizon_m(reach_m: float) -> float:
    return next(m for m in _HORIZONS_M if m >= reach_m)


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
        result.append(
            Killed(found, _sums(seen).sum_by_row(seen, radii_m, row, series[found], per_m2))
        )
    return result


@remembered
def killed_by_part(
    scenario: Scenario,
    crowd: Crowd,
    stretch: Stretch,
    situations: Situations,
    strata: Strata,
    counted: bytes,
) -> FloatArray:
    """The mean by day and by night. `counted` has a flag for each place of the stretch."""
    weight = (situations.weight * np.frombuffer(counted, bool)[:, None]).ravel()
    series, result = strata.series(situations.shift.ravel()), np.zeros((2, len(crowd.rows)))
    for seen, radii_m, per_m2 in _terms(scenario, crowd, stretch, situations, strata):
        area_m2 = _sums(seen).mean_area_m2(seen, radii_m, series[seen.situation], strata.mass)
        struck_m2 = np.bincount(seen.part, area_m2 * weight[seen.situation], len(crowd.rows))
        result += per_m2 * np.where(struck_m2 > 1e-9, struck_m2, 0)
    return result
