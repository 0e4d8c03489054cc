"""How many of the occupants each accident of the lattice kills, in a circle or a plume.

Deaths are density times the area within reach, as in Briab (2024), section C.2.2. The costly step
is to see every outline from every place. That does not depend on the reach, so it is cached, and
shared by all scenarios whose reach is within the same horizon. It is done for a few places at a
time, which bounds the memory. riskcore's own.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from riskcore.method.risk.arrays import Index, add_to_columns, distinct, rows_of
from riskcore.method.risk.cache import cached_geometry, cached_result
from riskcore.method.risk.individual import M_PER_KM
from riskcore.method.risk.map.front_houses import (
    PLACES_TOGETHER,
    InFront,
    in_front,
    nearest,
    points_taken_away,
    triangles_of,
)
from riskcore.method.risk.map.lattice import Situations, Strata
from riskcore.method.risk.map.occupants import NO_AREA_M2, Occupants
from riskcore.method.risk.map.point_houses import PointHouses, SeenHouses, seen_houses
from riskcore.method.risk.map.polar import Edges, Triangles, triangles
from riskcore.method.risk.map.stretch import Stretch
from riskcore.method.risk.map.wind import TURN
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Scenario, held_at
from riskcore.method.types.site import Mask

_PAIRS_AT_ONCE = 20_000
"""Of a place and an edge, so that the arrays fit a processor's cache."""
_POINTS_PER_EDGE = 3
"""So many point houses take the time and the memory of one edge."""
_HORIZONS_M = (75.0, 150.0, 300.0, 600.0, np.inf)
"""Each is twice the last, so a scenario looks at most twice as far as it reaches, up to 600 m."""

# Rough figures, for the estimate of the work alone.
_HORIZONS_IN_VIEW = 2.5
"""An edge is in view from about this many horizons of route."""
_ALWAYS_IN_VIEW = 0.2
"""The share of the work that is done for an edge that is out of view too."""

Seen = Triangles | SeenHouses


class Killed(NamedTuple):
    """Expected deaths in some of the lattice's situations."""

    situations: Index
    """The rising numbers of those in which anybody can be reached."""
    expected: FloatArray
    """(periods, strata, those situations)."""


@cached_result
def killed_in(
    scenario: Scenario,
    occupants: Occupants,
    stretch: Stretch,
    situations: Situations,
    strata: Strata,
) -> Killed:
    """The expected deaths of each accident. riskcore's own.

    They are a sum of terms: for edges and points, outdoors and indoors, and each side of a barrier.
    The points of houses in front are taken away by a negative term.
    """
    series = strata.series(situations)
    terms = []
    for seen, radii_m, per_m2 in _terms(scenario, occupants, stretch, situations, strata):
        found, row = distinct(seen.situation)
        terms.append(Killed(found, seen.sum_by_row(radii_m, row, series[found], per_m2)))
    return terms[0] if len(terms) == 1 else added(terms, len(strata.mass))


def added(terms: Sequence[Killed], strata: int) -> Killed:
    """The sum of the terms in a new array, over the situations that are in any of them."""
    numbers = np.concatenate([np.empty(0, np.intp), *(term.situations for term in terms)])
    found, columns = distinct(numbers)
    expected = np.zeros((2, strata, len(found)))
    for term in terms:
        count = len(term.situations)
        add_to_columns(expected, columns[:count], term.expected)
        columns = columns[count:]
    return Killed(found, expected)


@cached_result
def killed_by_part(
    scenario: Scenario,
    occupants: Occupants,
    stretch: Stretch,
    situations: Situations,
    strata: Strata,
    counted: bytes,
) -> FloatArray:
    """Expected deaths per year, at one accident per km and year: (periods, parts). riskcore's own.

    `counted` flags the places of the stretch that count, as bytes so that it can be a cache's key.
    """
    weight = (situations.weight * np.frombuffer(counted, bool)[:, None]).ravel()
    series = strata.series(situations)
    parts = len(occupants.rows)
    result = np.zeros((2, parts))
    for seen, radii_m, per_m2 in _terms(scenario, occupants, stretch, situations, strata):
        area_m2 = seen.mean_area_m2(radii_m, series[seen.situation], strata.mass)
        reached_m2 = np.bincount(seen.part, area_m2 * weight[seen.situation], parts)
        result += per_m2 * np.where(np.abs(reached_m2) > NO_AREA_M2, reached_m2, 0)
    # A point that is added and taken away again leaves rounding error.
    return np.maximum(result, 0)


def pairs_seen(
    scenario: Scenario, occupants: Occupants, stretch: Stretch, situations: Situations
) -> float:
    """About how many edges the accidents look at in all, as a measure of work. riskcore's own."""
    horizon_m = _horizon_m(_furthest_m(scenario))
    edges, houses = _near(occupants, horizon_m)
    length_m = M_PER_KM * stretch.length_km.sum()
    in_view = min(_HORIZONS_IN_VIEW * horizon_m / length_m + _ALWAYS_IN_VIEW, 1)
    times = 1.0
    if situations.wedge < TURN:
        times += situations.directions * situations.wedge / TURN
    outlines = len(edges.part) + len(houses.part) / _POINTS_PER_EDGE
    return float(len(stretch.xy) * in_view * times * outlines)


def _furthest_m(scenario: Scenario) -> float:
    return max(reach.max_m for reach in scenario.reaches(held=False))


def _horizon_m(reach_m: float) -> float:
    return next(horizon_m for horizon_m in _HORIZONS_M if horizon_m >= reach_m)


def _terms(
    scenario: Scenario,
    occupants: Occupants,
    stretch: Stretch,
    situations: Situations,
    strata: Strata,
) -> Iterator[tuple[Seen, FloatArray, FloatArray]]:
    """Outlines that share a reach, with its radii and their deaths per m²: (periods, parts)."""
    offset_m = scenario.track_offset_m
    if occupants.distance_m.min(initial=np.inf) - offset_m >= _furthest_m(scenario):
        return
    killed_per_m2 = occupants.killed_per_m2(scenario)
    out_and_in_per_m2 = killed_per_m2.sum(axis=0)
    barrier_at = held_at(scenario.barriers, stretch.along_m, run_out=False)
    any_barrier = barrier_at.any()
    radii_of = cache(strata.radii_m)
    reaches = (*scenario.reaches(held=False), *scenario.reaches(held=True))
    horizon_m = _horizon_m(max(radii_of(reach)[-1, -1] for reach in reaches))
    for seen in _seen(occupants, stretch, situations, horizon_m, offset_m):
        groups: dict[bool, Mask | None] = {False: None}
        if any_barrier:
            side = 1 - occupants.on_plan_side[seen.part]
            shielded = barrier_at[side, seen.situation // situations.directions]
            groups = {False: ~shielded, True: shielded}
        for held, in_group in groups.items():
            outdoors, indoors = scenario.reaches(held)
            if indoors is outdoors:
                by_reach = {outdoors: out_and_in_per_m2}
            else:
                by_reach = {outdoors: killed_per_m2[0], indoors: killed_per_m2[1]}
            for reach, per_m2 in by_reach.items():
                radii_m = radii_of(reach)
                near = seen.part_from_m < radii_m[-1, -1]
                reached = rows_of(seen, near if in_group is None else near & in_group)
                if len(reached.part):
                    yield reached, radii_m, per_m2


@cached_geometry
def _near(occupants: Occupants, within_m: float) -> tuple[Edges, PointHouses]:
    """The outlines of the parts that lie within a distance of the source."""
    edges, houses = occupants.outlines
    near = occupants.distance_m < within_m
    return rows_of(edges, near[edges.part]), rows_of(houses, near[houses.part])


def _seen(
    occupants: Occupants,
    stretch: Stretch,
    situations: Situations,
    horizon_m: float,
    track_offset_m: float,
) -> Iterator[Seen]:
    """The outlines within the horizon, from a few places at a time."""
    within_m = horizon_m + track_offset_m
    edges, houses = _near(occupants, within_m)
    for kind, count in enumerate((len(edges.part), len(houses.part) / _POINTS_PER_EDGE)):
        if not count:
            continue
        step = max(int(_PAIRS_AT_ONCE / count), 1)
        for start in range(0, len(stretch.xy), step):
            places = range(start, start + step)
            yield _seen_from(occupants, within_m, kind, stretch, situations, places, horizon_m)
    if len(houses.part):
        sight = occupants, within_m, stretch, situations, horizon_m
        front = _in_front(*sight)
        outlined = occupants.houses
        yield points_taken_away(outlined, front)
        step = max(int(_PAIRS_AT_ONCE / outlined.edge_count[houses.part].mean()), 1)
        for start in range(0, len(front.part), step):
            yield _seen_in_front(*sight, range(start, start + step))


@cached_result
def _in_front(
    occupants: Occupants,
    within_m: float,
    stretch: Stretch,
    situations: Situations,
    horizon_m: float,
) -> InFront:
    """Cached among the results, since it is small and takes long to find."""
    _, points = _near(occupants, within_m)
    houses = occupants.houses
    found = []
    for number, parts in enumerate(nearest(houses, points.part, stretch.xy)):
        start, end = number * PLACES_TOGETHER, (number + 1) * PLACES_TOGETHER
        xy, axes = stretch.xy[start:end], situations.axes[start:end]
        front = in_front(houses, parts, xy, axes, situations.wedge, horizon_m)
        found.append(front._replace(situation=front.situation + start * situations.directions))
    return InFront(*map(np.concatenate, zip(*found, strict=True)))


@cached_geometry
def _seen_in_front(
    occupants: Occupants,
    within_m: float,
    stretch: Stretch,
    situations: Situations,
    horizon_m: float,
    pairs: range,
) -> Triangles:
    front = _in_front(occupants, within_m, stretch, situations, horizon_m)
    some = slice(pairs.start, pairs.stop)
    view = stretch.xy, situations.axes, situations.wedge
    houses = occupants.houses
    return triangles_of(houses, front.part[some], front.situation[some], *view)


@cached_geometry
def _seen_from(
    occupants: Occupants,
    within_m: float,
    kind: int,
    stretch: Stretch,
    situations: Situations,
    places: range,
    horizon_m: float,
) -> Seen:
    """The first three arguments name the outlines, whose arrays cannot be a cache's key."""
    outlines = _near(occupants, within_m)[kind]
    xy = stretch.xy[places.start : places.stop]
    axes = situations.axes[places.start : places.stop]
    seen: Seen
    if isinstance(outlines, PointHouses):
        seen = seen_houses(outlines, xy, axes, situations.wedge, horizon_m)
    else:
        seen = triangles(outlines, xy, axes, situations.wedge, horizon_m)
    return seen._replace(situation=seen.situation + places.start * situations.directions)
