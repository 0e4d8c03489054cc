"""The point of a shape where individual risk is highest.

Beside one straight route it is the nearest point. With bends, wind, barriers or several sources it
may lie anywhere, so it is sought: roughly at points on and within the outline, then in halving
steps round the best of them, and last with the exact risk at a few finalists. riskcore's own.
"""

import numpy as np
import shapely

from riskcore.method.risk.arrays import Index, for_ranking
from riskcore.method.risk.individual import weights
from riskcore.method.risk.map.individual import Field
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Shapes, on_the_left

_SHORTEST_STEP_M = 10
_MOST_STEPS = 200
"""Candidates lie 10 m apart on an outline, or further apart on one that is over 2 km long."""
_OUTLINE_TOLERANCE_M = 0.25
"""Corners that stand out less than this are no candidates."""
_INTERIOR_FROM_M2 = 900
_INTERIOR_GRID = 12
"""A shape of more than 30 by 30 m may have its worst point inside, and gets a grid of 12 by 12."""
_CLUSTER_POINTS = 48
"""Neighbours on an outline that share the steps of a route."""

# The rough risk is within about 1 %, so more than the best one is followed up.
_SHAPES_REFINED = 3
_STARTS = 3
_FINALISTS = 4
_FINEST_STEP_M = 0.3
"""The search ends here, under the shortest step that the rough risk takes along a route."""
_AROUND = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)], float)

_ALL_CONTEND_UP_TO = 20
"""So few shapes are quick to search."""
_CELL_M = 20
"""About a house's length, so that each house in the front row is tried."""
_CONTENDERS_BY_LINE = 8
_CONTENDERS_BY_PLACE = 4
_CONTENDERS_BY_LENGTH = 4
"""Several of each kind, since a shape's nearest point only hints at its worst."""


def roughly_worst(field: Field, shape: shapely.Geometry) -> FloatArray:
    """The x and y of the worst of a shape's candidates, with no closer search. riskcore's own."""
    points, _ = _candidates(field, shape)
    return points[_highest(_rough_risk(field, points), 1)[0]]


def worst_points(field: Field, shapes: Shapes) -> FloatArray:
    """The worst point of each shape: (shapes, 2). The worst shapes are searched closely."""
    candidates = [_candidates(field, shape) for shape in shapes]
    risks = [_rough_risk(field, points) for points, _ in candidates]
    ranked = [
        points[_highest(risk, _FINALISTS)]
        for (points, _), risk in zip(candidates, risks, strict=True)
    ]
    worst = np.array([points[0] for points in ranked])
    for row in _highest(np.array([risk.max() for risk in risks]), _SHAPES_REFINED):
        _, step_m = candidates[row]
        climbed = _climbed(field, shapes[row], ranked[row][:_STARTS], step_m)
        finalists = np.vstack([ranked[row], climbed])
        exact = weights(field.scenarios) @ field.unit_risk(finalists)
        worst[row] = finalists[_highest(exact, 1)[0]]
    return worst


def contenders(field: Field, shapes: Shapes) -> Index:
    """Rows of the shapes that can hold the worst point of all. riskcore's own.

    Risk falls with distance, but wind, bends and other routes make it differ along the line. Among
    many shapes, those count that are nearest a line on either side of each 20 m of it.
    """
    if len(shapes) <= _ALL_CONTEND_UP_TO:
        return np.arange(len(shapes))
    # A long building may be nearest at one end, and most exposed at the other.
    found = [np.argsort(-shapely.length(shapes), kind="stable")[:_CONTENDERS_BY_LENGTH]]
    for place in field.site.places.values():
        by_distance = np.argsort(shapely.distance(shapes, place), kind="stable")
        found.append(by_distance[:_CONTENDERS_BY_PLACE])
    for line in field.site.lines.values():
        nearest = shapely.get_point(shapely.shortest_line(shapes, line), 0)
        along = shapely.line_locate_point(line, nearest) // _CELL_M
        cell = 2 * along + on_the_left(line, nearest)
        by_distance = np.argsort(shapely.distance(nearest, line), kind="stable")
        _, first_in_cell = np.unique(cell[by_distance], return_index=True)
        front_row = by_distance[first_in_cell]
        risk = field.risk(list(shapely.get_coordinates(nearest[front_row])[:, None]))
        found.append(front_row[_highest(risk, _CONTENDERS_BY_LINE)])
    return np.unique(np.concatenate(found))


def _highest(risk: FloatArray, count: int) -> Index:
    return np.argsort(-for_ranking(risk), kind="stable")[:count]


def _nearest_in(shape: shapely.Geometry, others: Shapes) -> FloatArray:
    """The shape's nearest point to each of the others."""
    return shapely.get_coordinates(shapely.shortest_line(shape, others))[::2]


def _candidates(field: Field, shape: shapely.Geometry) -> tuple[FloatArray, float]:
    """Points on the outline, within it and nearest each route, and how far apart they are."""
    step_m = float(max(shape.length / _MOST_STEPS, _SHORTEST_STEP_M))
    outline = shapely.segmentize(shape.simplify(_OUTLINE_TOLERANCE_M), step_m)
    sources = np.array([field.site.source(name) for name in field.routes], object)
    points = [shapely.get_coordinates(outline), _nearest_in(shape, sources)]
    if shape.area > _INTERIOR_FROM_M2:
        west, south, east, north = shape.bounds
        x, y = np.meshgrid(
            np.linspace(west, east, _INTERIOR_GRID), np.linspace(south, north, _INTERIOR_GRID)
        )
        within = shapely.contains_xy(shape, x, y)
        points.append(np.column_stack([x[within], y[within]]))
    return np.vstack(points), step_m


def _rough_risk(field: Field, points: FloatArray) -> FloatArray:
    return field.risk(np.array_split(points, 1 + len(points) // _CLUSTER_POINTS))


def _climbed(field: Field, shape: shapely.Geometry, best: FloatArray, step_m: float) -> FloatArray:
    """From the given points, go to the worst neighbour within the shape, in halving steps."""
    while (step_m := step_m / 2) > _FINEST_STEP_M:
        around = (best[:, None] + step_m * _AROUND).reshape(-1, 2)
        tried = _nearest_in(shape, shapely.points(around))
        best = tried[_highest(field.risk(np.split(tried, len(best))), 1)]
    return best
