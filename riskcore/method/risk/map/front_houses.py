"""The first small houses that each accident reaches, which get their outlines back.

A point is within reach either whole or not at all. In an accident that kills few, that error does
not cancel: under `round_up`, a corner of the nearest house is a death. A house therefore stays a
point only in situations where an accident that gets to it has already reached several times its
people. In the others it is *in front*: its point is taken away, and its triangles are added.

Only the few hundred houses nearest the place are tried, so that the search takes no longer in a
large town than in a small one. riskcore's own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from riskcore.method.risk.arrays import Index, as_complex, divided, rows_of, runs
from riskcore.method.risk.individual import NO_LENGTH_M
from riskcore.method.risk.map.point_houses import SeenHouses
from riskcore.method.risk.map.polar import (
    Edges,
    Triangles,
    directions_over,
    edges_of,
    triangles,
    wedges_at,
)
from riskcore.method.risk.map.stretch import MILLIMETRES
from riskcore.method.risk.map.wind import TURN
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Mask, Shapes

_NEARER_IN_A_CIRCLE = 31.5
_NEARER_IN_A_PLUME = 2.5
"""A point has this many times its own people nearer the accident. A plume has many more situations,
which each cost time, and whose errors cancel. The halves keep equal houses from tying."""
_NEAREST = 300
"""Of each sort, the houses that may be in front. All but a few directions meet one of them."""
PLACES_TOGETHER = 8
"""So many places in a row lie within about 25 m of the middle one, and share its nearest houses."""
_ROUGHNESS = 0.05
"""An outline is kept to this share of the root of its area, which bounds the time that it takes. A
round house gets 8 corners."""
_SHARE_DIGITS = 6
"""Kinds of people whose shares of each house agree this far are spread alike."""
_RINGS_PER_ROOT_M = 4
"""People are summed in rings round the place, 2.5 m wide at 25 m and 10 m wide at 400 m."""
_SHORT_OF_A_TURN = TURN - 1e-9
"""A span of directions that holds each of them once at most."""


class Houses(NamedTuple):
    """What it takes to find those in front, and to see them. An array is (parts,) if not said."""

    edges: Edges
    """Of the point houses alone."""
    first_edge: Index
    edge_count: Index
    xy: FloatArray
    """The centroids, in metres: (parts, 2)."""
    radius_m: FloatArray
    """From the centroid to the furthest corner."""
    area_m2: FloatArray
    people: FloatArray
    """(kinds, parts), such as outdoors by day. An accident may kill one kind and spare another."""
    group: Index
    """Houses with one number are alike to barriers and shelters."""
    sort: Index
    """Houses with one number are of one group, and have people of the same kinds."""


class InFront(NamedTuple):
    """Each house in each situation where it is in front. Every array is (pairs,)."""

    situation: Index
    part: Index
    distance_m: FloatArray
    """From the place to the centroid."""
    counted: Mask
    """Whether the centroid lies in the wedge, so that the house is counted as a point."""


def houses_of(shapes: Shapes, as_point: Mask, people: FloatArray, group: Index) -> Houses:
    """The polygons that are flagged as points. `people` is (kinds, parts). riskcore's own."""
    xy = np.zeros((len(shapes), 2))
    xy[as_point] = shapely.get_coordinates(shapely.centroid(shapes[as_point]))
    edges = _rough_edges(shapes, as_point, xy)
    edge_count = np.bincount(edges.part, minlength=len(shapes))
    radius_m = np.zeros(len(shapes))
    np.maximum.at(radius_m, edges.part, np.abs(edges.start - as_complex(xy)[edges.part]))
    people = _unlike_kinds(people * as_point)
    _, sort = np.unique(np.vstack([group, people > 0]), axis=1, return_inverse=True)
    return Houses(
        edges=edges,
        first_edge=np.cumsum(edge_count) - edge_count,
        edge_count=edge_count,
        xy=xy,
        radius_m=radius_m,
        area_m2=shapely.area(shapes),
        people=people,
        group=group,
        sort=sort.ravel(),
    )


def _rough_edges(shapes: Shapes, kept: Mask, xy: FloatArray) -> Edges:
    """Simplified, and then enlarged about the centroids `xy` so as to keep their areas."""
    area_m2 = shapely.area(shapes)
    rough = shapely.simplify(shapes, _ROUGHNESS * np.sqrt(area_m2))
    edges = edges_of(rough, kept)
    scale = np.sqrt(area_m2[edges.part] / shapely.area(rough)[edges.part])
    centroid = as_complex(xy)[edges.part]
    start = centroid + scale * (edges.start - centroid)
    return edges._replace(start=start, length_m=scale * edges.length_m)


def _unlike_kinds(people: FloatArray) -> FloatArray:
    """One row for all kinds that are spread alike over the houses, as most are."""
    people = people[people.any(axis=1)]
    shares = (people / people.max(axis=1, initial=0, keepdims=True)).round(_SHARE_DIGITS)
    rows = {row.tobytes(): index for index, row in enumerate(shares)}
    return people[list(rows.values())]


def nearest(houses: Houses, parts: Index, places: FloatArray) -> Iterator[Index]:
    """For each `PLACES_TOGETHER` places, those of the parts that may be in front."""
    sorts = [parts[houses.sort[parts] == sort] for sort in np.unique(houses.sort[parts])]
    centroids = [as_complex(houses.xy[alike]) for alike in sorts]
    for start in range(0, len(places), PLACES_TOGETHER):
        middle = as_complex(places[start : start + PLACES_TOGETHER]).mean()
        found = []
        for alike, xy in zip(sorts, centroids, strict=True):
            distance_m = np.abs(xy - middle).round(MILLIMETRES)
            last = min(_NEAREST, len(alike)) - 1
            found.append(alike[distance_m <= np.partition(distance_m, last)[last]])
        yield np.concatenate(found)


def in_front(
    houses: Houses,
    parts: Index,
    places: FloatArray,
    axes: FloatArray,
    wedge: float,
    within_m: float,
) -> InFront:
    """Which of the given parts are in front, and where. See `polar.triangles`. riskcore's own."""
    xy = houses.xy.take(parts, axis=0)
    x = xy[:, 0] - places[:, 0, None]
    y = xy[:, 1] - places[:, 1, None]
    distance_m = np.sqrt(x * x + y * y)
    near_m = distance_m - houses.radius_m[parts]
    kept = np.flatnonzero(near_m < within_m)
    place, house = divided(kept, len(parts))
    part, distance_m, near_m = parts[house], distance_m.take(kept), near_m.take(kept)
    # A house adds to the people who are nearer from the ring after its centroid's.
    starts, adds = _ring(near_m), _ring(distance_m) + 1
    if wedge >= TURN:
        counted = np.ones(len(part), bool)
        front = _few_nearer(houses, part, place, starts, adds, counted, _NEARER_IN_A_CIRCLE)
        return InFront(place[front], part[front], distance_m[front], counted[front])
    directions = axes.shape[1]
    bearing = np.arctan2(y.take(kept), x.take(kept)) - axes[:, 0][place]
    # r / (d − r) is more than arcsin(r / d), which is half the angle that the house can take up.
    half = (distance_m - near_m) / np.maximum(near_m, NO_LENGTH_M)
    half = np.minimum(half, (_SHORT_OF_A_TURN - wedge) / 2)
    seen, number = directions_over(bearing - half, bearing + half, wedge, directions)
    first, last = wedges_at(bearing, bearing, wedge, directions)
    counted = (first[seen] <= number) & (number <= last[seen])
    situation, part = place[seen] * directions + divided(number, directions)[1], part[seen]
    front = _few_nearer(
        houses, part, situation, starts[seen], adds[seen], counted, _NEARER_IN_A_PLUME
    )
    return InFront(situation[front], part[front], distance_m[seen[front]], counted[front])


def _ring(distance_m: FloatArray) -> Index:
    return (_RINGS_PER_ROOT_M * np.sqrt(np.maximum(distance_m, 0))).astype(np.intp)


def _few_nearer(
    houses: Houses,
    part: Index,
    situation: Index,
    starts: Index,
    adds: Index,
    counted: Mask,
    times: float,
) -> Index:
    """The pairs whose group has under `times` their people of some kind, by the ring `starts`."""
    row = situation * (houses.group.max() + 1) + houses.group[part]
    rows, rings = row.max(initial=0) + 1, adds.max(initial=0) + 1
    row *= rings
    adds_at, starts_at = row + adds, row + starts
    few = np.zeros(len(part), bool)
    for kind in houses.people:
        own = kind[part]
        by_ring = np.bincount(adds_at, own * counted, rows * rings).reshape(rows, rings)
        few |= np.cumsum(by_ring, axis=1).take(starts_at) < times * own
    return np.flatnonzero(few)


def points_taken_away(houses: Houses, front: InFront) -> SeenHouses:
    """The points of the houses in front, with negative areas. riskcore's own."""
    situation, part, distance_m, _ = rows_of(front, front.counted)
    return SeenHouses(situation, part, distance_m, -houses.area_m2[part])


def triangles_of(
    houses: Houses,
    part: Index,
    situation: Index,
    places: FloatArray,
    axes: FloatArray,
    wedge: float,
) -> Triangles:
    """The triangles of each house in front, in its own situation. riskcore's own.

    Each house is moved so that its place is the origin, and its angles are counted from its plume's
    axis. They can then all be seen at once, as from a single situation.
    """
    pair, step = runs(houses.edge_count[part])
    edge = houses.first_edge[part][pair] + step
    origin = as_complex(places)[situation // axes.shape[1]]
    edges = houses.edges
    moved = Edges(
        start=edges.start[edge] - origin[pair],
        direction=edges.direction[edge],
        heading=edges.heading[edge] - axes.take(situation)[pair],
        length_m=edges.length_m[edge],
        part=pair,
    )
    seen = triangles(moved, np.zeros((1, 2)), np.zeros((1, 1)), wedge)
    return seen._replace(situation=situation[seen.part], part=part[seen.part])
