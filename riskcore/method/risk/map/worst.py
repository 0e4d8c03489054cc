"""The point of a shape where individual risk is highest."""

import numpy as np
import shapely

from riskcore.method.risk.individual import weights
from riskcore.method.risk.map.individual import Field
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Shapes, on_the_left

_CLOSED_IN_ON = 3
_AROUND = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)], float)


def _highest(risk: FloatArray, count: int) -> np.ndarray:
    """Rounded, so that a tie falls the same way on every processor."""
    return np.argsort(-(risk / max(risk.max(), 1e-300)).round(8), kind="stable")[:count]


def _candidates(field: Field, shape: shapely.Geometry) -> tuple[FloatArray, float]:
    """Points on the outline, within it and nearest each route, and how far apart they are."""
    step_m = float(np.clip(shape.length / 200, 10, None))
    points = [shapely.get_coordinates(shapely.segmentize(shape.simplify(0.25), step_m))]
    lines = np.array([field.site.source(name) for name in field.routes], object)
    points.append(shapely.get_coordinates(shapely.shortest_line(shape, lines))[::2])
    if shape.area > 900:
        west, south, east, north = shape.bounds
        x, y = np.meshgrid(np.linspace(west, east, 12), np.linspace(south, north, 12))
        points.append(
            np.column_stack([x.ravel(), y.ravel()])[shapely.contains_xy(shape, x, y).ravel()]
        )
    return np.vstack(points), step_m


def _rough(field: Field, points: FloatArray) -> FloatArray:
    return field.risk(np.array_split(points, 1 + len(points) // 48))


def roughly_worst(field: Field, shape: shapely.Geometry) -> FloatArray:
    points, _ = _candidates(field, shape)
    return points[_highest(_rough(field, points), 1)[0]]


def worst_points(field: Field, shapes: Shapes) -> FloatArray:
    """One for each shape. The worst shapes are searched closely."""
    candidates = [_candidates(field, shape) for shape in shapes]
    rough = [_rough(field, points) for points, _ in candidates]
    points = np.array(
        [own[_highest(risk, 1)[0]] for (own, _), risk in zip(candidates, rough, strict=True)]
    )
    risks = np.array([risk.max() for risk in rough])
    for index in _highest(risks, _CLOSED_IN_ON):
        own, step_m = candidates[index]
        near, finalists = own[_highest(rough[index], 3)], own[_highest(rough[index], 4)]
        while (step_m := step_m / 2) > 0.3:
            tried = shapely.points((near[:, None] + step_m * _AROUND).reshape(-1, 2))
            tried = shapely.get_coordinates(shapely.shortest_line(shapes[index], tried))[::2]
            near = tried[_highest(field.risk(list(tried.reshape(len(near), -1, 2))), 1)]
        finalists = np.vstack([finalists, near])
        exact = weights(field.scenarios) @ field.unit_risk(finalists)
        points[index] = finalists[_highest(exact, 1)[0]]
    return points


def contenders(field: Field, shapes: Shapes) -> np.ndarray:
    """Rows of the shapes that can hold the worst point of all.

    Risk falls with distance, but wind, bends and other routes make it differ along the line. Among
    many shapes, those count that are nearest a line on either side of each 20 m of it.
    """
    if len(shapes) <= 20:
        return np.arange(len(shapes))
    found = [
        np.argsort(shapely.distance(shapes, place), kind="stable")[:4]
        for place in field.site.places.values()
    ]
    for line in field.site.lines.values():
        nearest = shapely.get_point(shapely.shortest_line(shapes, line), 0)
        cell = 2 * (shapely.line_locate_point(line, nearest) // 20) + on_the_left(line, nearest)
        order = np.argsort(shapely.distance(nearest, line), kind="stable")
        rows = order[np.unique(cell[order], return_index=True)[1]]
        risk = field.risk(list(shapely.get_coordinates(nearest[rows])[:, None]))
        found += [rows[_highest(risk, 8)]]
    # A long building may be nearest at one end, and most exposed at the other.
    return np.unique(
        np.concatenate([*found, np.argsort(-shapely.length(shapes), kind="stable")[:4]])
    )
