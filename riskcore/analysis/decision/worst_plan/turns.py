"""Turns polygons to where they are most exposed. Geometry only.

A provision gives a distance. It says neither which side a building turns to the source, nor where
round a plant it stands. Angles are radians, anticlockwise from east.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import affinity

from riskcore.method.risk.arrays import for_ranking
from riskcore.method.risk.map.wind import TURN, downwind_share
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Shapes

_LEAST_ASPECT = 2.0
"""To turn a footprint that is less deep than this, for its width, does no more than to halve it."""
_SIDE_DIGITS = 3
"""Sides that agree to the millimetre are equally long."""


def turned(shapes: Shapes, angles: Sequence[float] | FloatArray) -> Shapes:
    """Each shape, turned about its centroid."""
    result = shapes.copy()
    for row, angle in enumerate(angles):
        result[row] = affinity.rotate(shapes[row], angle, "centroid", use_radians=True)
    return result


def to_face(shapes: Shapes, place: shapely.Point) -> FloatArray:
    """For each shape, the least turn that puts a longest side square to the place.

    >>> wide, deep = shapely.box(0, 40, 60, 50), shapely.box(25, 40, 35, 100)
    >>> np.degrees(to_face(np.array([wide, deep]), shapely.Point(75, 0))).round().tolist()
    [45.0, -57.0]
    """
    angles = []
    for shape, outwards in zip(shapes, _from(place, shapely.centroid(shapes)), strict=True):
        sides = np.diff(_from(place, shapely.oriented_envelope(shape)))
        lengths_m = np.abs(sides).round(_SIDE_DIGITS)
        longest = sides[lengths_m == lengths_m.max()]
        angles.append(min(np.angle(1j * outwards / longest), key=abs))
    return np.array(angles)


def downwind_of(
    place: shapely.Point, land: shapely.Geometry, rose: dict[str, float] | None
) -> float:
    """Of the directions from the place to the land, the one that the wind most often takes.

    They are tried a degree apart. A tie, as with no rose, goes to that nearest the land's middle,
    and then to the clockwise one.
    """
    aside = np.radians(sorted(range(-180, 180), key=abs))
    directions = np.angle(_from(place, land.centroid)) + aside
    ends = np.abs(_from(place, land)).max() * np.exp(1j * directions)
    rays = shapely.shortest_line(place, shapely.points(place.coords[0] + _xy(ends)))
    share = downwind_share(rose, directions, TURN / len(rose) if rose else TURN)
    return float(directions[for_ranking(share * shapely.intersects(rays, land)).argmax()])


def gathered(
    shapes: Shapes, place: shapely.Point, direction: float
) -> tuple[FloatArray, FloatArray]:
    """The turns and shifts that take the shapes round the place to one direction, facing it."""
    outwards = _from(place, shapely.centroid(shapes))
    turns = to_face(shapes, place) + direction - np.angle(outwards)
    return turns, _xy(np.abs(outwards) * np.exp(1j * direction) - outwards)


def lined_up(
    shapes: Shapes, source: shapely.Geometry, first: shapely.Geometry
) -> tuple[FloatArray, FloatArray]:
    """The turns and shifts that take the shapes in line with `first`, as seen from the source."""
    if isinstance(source, shapely.Point):
        return gathered(shapes, source, np.angle(_from(source, first.centroid)).item())
    return np.zeros(len(shapes)), -_xy(_from(first.centroid, shapely.centroid(shapes)))


def _from(place: shapely.Point, shapes: Shapes | shapely.Geometry) -> np.ndarray:
    """From the place to each corner, as x + iy."""
    return np.asarray((shapely.get_coordinates(shapes) - place.coords[0]) @ (1, 1j))


def _xy(vectors: np.ndarray) -> FloatArray:
    return np.column_stack([vectors.real, vectors.imag])


def broadside(shape: shapely.Geometry, sources: Sequence[shapely.Geometry]) -> shapely.Geometry:
    """A footprint that runs far back from its nearest source, as a rectangle that runs along it.

    It keeps its area and its distance, and its parts are joined. Any other is returned as it is.

    >>> road = shapely.LineString([(-99, 0), (99, 0)])
    >>> [round(edge) for edge in broadside(shapely.box(-5, 30, 5, 130), [road]).bounds]
    [-50, 30, 50, 40]
    """
    source = min(sources, key=shape.distance)
    foot, front = shapely.get_coordinates(shapely.shortest_line(source, shape))
    if not (distance_m := np.hypot(*(front - foot))):
        return shape
    away = (front - foot) / distance_m
    along = np.array([away[1], -away[0]])
    span_m, *of_parts_m = (
        np.ptp(shapely.get_coordinates(each) @ away) for each in (shape, *shapely.get_parts(shape))
    )
    if span_m**2 <= _LEAST_ASPECT * shape.area:
        return shape
    length_m = min(span_m, sum(of_parts_m))
    depth_m = shape.area / length_m
    middle = front + along * ((shapely.get_coordinates(shape.centroid)[0] - front) @ along)
    corners = np.array([(-0.5, 0), (0.5, 0), (0.5, 1), (-0.5, 1)]) * (length_m, depth_m)
    return shapely.Polygon(middle + corners @ np.array([along, away]))
