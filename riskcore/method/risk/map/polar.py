"""The area of polygons within a radius of a place, in a whole circle or in a plume's wedge.

A polygon is the signed sum of the triangles from the place to each of its edges. The part of such
a triangle within a radius is known exactly, so nothing is smeared over sectors or rings.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.method.risk.counting import runs
from riskcore.method.risk.map.wind import TURN
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Mask, Shapes

Index = NDArray[np.intp]

_CELLS = 4096


class Edges(NamedTuple):
    """In the order of their polygons."""

    start: FloatArray
    end: FloatArray
    part: Index


class Triangles(NamedTuple):
    """Each edge as seen in each situation. Angles and lengths run from the edge's normal."""

    situation: Index
    part: Index
    part_from_m: FloatArray
    """The distance to the nearest point of the edge's polygon."""
    sign: FloatArray
    """Negative for an edge that faces the place."""
    height_m: FloatArray
    low: FloatArray
    high: FloatArray
    low_m: FloatArray
    high_m: FloatArray
    near_m: FloatArray
    far_m: FloatArray
    area_m2: FloatArray


Columns = TypeVar("Columns", bound=NamedTuple)


def rows_of(table: Columns, kept: Mask) -> Columns:
    """Of a named tuple of arrays. The table itself, if all are kept."""
    rows = np.flatnonzero(kept)
    return table if len(rows) == len(kept) else table._make(each[rows] for each in table)


def edges_of(shapes: Shapes, kept: Mask) -> Edges:
    """Anticlockwise round each polygon, clockwise round its holes."""
    rings, part = shapely.get_rings(shapely.orient_polygons(shapes[kept]), return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    joined = (ring[1:] == ring[:-1]) & (xy[1:] != xy[:-1]).any(axis=1)
    return Edges(xy[:-1][joined], xy[1:][joined], np.flatnonzero(kept)[part[ring[1:][joined]]])


def directions_over(
    low: FloatArray, high: FloatArray, wedge: float, count: int
) -> tuple[Index, Index]:
    """Of `count` wedges evenly round the circle, those that touch each span of angles.

    Gives the span and the wedge's number, which is not kept within a turn.
    """
    first = np.ceil((low - wedge / 2) * (count / TURN)).astype(np.intp)
    last = np.floor((high + wedge / 2) * (count / TURN)).astype(np.intp)
    of, step = runs(last - first + 1)
    return of, first[of] + step


def triangles(
    edges: Edges, places: FloatArray, axes: FloatArray, wedge: float, within_m: float = np.inf
) -> Triangles:
    """`axes` has a row for each place, of directions evenly round the circle.

    A situation is a place and a direction. A `wedge` of a whole turn has one direction.
    A polygon that lies further off than `within_m` is left out.
    """
    edge: Any
    x, y = (edges.start[:, i] - places[:, i, None] for i in (0, 1))
    length_m = np.hypot(*(edges.end - edges.start).T)
    dx, dy = (edges.end - edges.start).T / length_m
    across_m = x * dy - y * dx
    sign, height_m = np.where(across_m < 0, -1.0, 1.0), np.abs(across_m)
    low_m = np.where(sign > 0, x * dx + y * dy, -(x * dx + y * dy) - length_m)
    high_m = low_m + length_m
    nearest_m = np.sqrt(height_m**2 + np.clip(0, low_m, high_m) ** 2)
    firsts = np.r_[True, edges.part[1:] != edges.part[:-1]]
    part_from_m = np.minimum.reduceat(nearest_m, np.flatnonzero(firsts), axis=1)
    part_from_m = part_from_m[:, np.cumsum(firsts) - 1]
    kept = np.flatnonzero((height_m > 1e-7) & (part_from_m < within_m))
    situation, edge = np.divmod(kept, len(length_m))
    part_from_m, sign, height_m, low_m, high_m = (
        each.take(kept) for each in (part_from_m, sign, height_m, low_m, high_m)
    )
    low, high = np.arctan2(low_m, height_m), np.arctan2(high_m, height_m)
    if wedge < TURN:
        count = axes.shape[1]
        normal = np.arctan2(-sign * dx[edge], sign * dy[edge]) - axes[situation, 0]
        of, number = directions_over(normal + low, normal + high, wedge, count)
        axis = number * (TURN / count) - normal[of]
        situation = situation[of] * count + number % count
        edge, part_from_m, sign, height_m = (a[of] for a in (edge, part_from_m, sign, height_m))
        ends = []
        for side in (-wedge / 2, wedge / 2):
            angle = np.clip(axis + side, low[of], high[of])
            along_m = np.clip(height_m * np.tan(angle), low_m[of], high_m[of])
            ends.append(
                (
                    angle,
                    np.where(
                        angle == low[of],
                        low_m[of],
                        np.where(angle == high[of], high_m[of], along_m),
                    ),
                )
            )
        (low, low_m), (high, high_m) = ends
    near_m = np.sqrt(height_m**2 + np.clip(0, low_m, high_m) ** 2)
    far_m = np.sqrt(height_m**2 + np.maximum(-low_m, high_m) ** 2)
    area_m2 = height_m * (high_m - low_m) / 2
    shape = sign, height_m, low, high, low_m, high_m, near_m, far_m, area_m2
    return Triangles._make((situation, edges.part[edge], part_from_m, *shape))


class Cut(NamedTuple):
    """Triangles against rising radii: a sector before `first`, and whole from `whole` on."""

    first: Index
    whole: Index
    triangle: Index
    radius: Index
    area_m2: FloatArray
    """With the two above, each triangle's area within each radius between."""


def radii_below(radii_m: FloatArray, series: Index, *lengths_m: FloatArray) -> Iterator[Index]:
    """For each length, how many radii of its column are shorter. A table beats a binary search.

    >>> radii_m = np.array([[1.0, 2.0], [3.0, 4.0]])
    >>> next(radii_below(radii_m, np.array([0, 1, 0, 1]), np.array([1.5, 1.5, 3, 9]))).tolist()
    [1, 0, 1, 2]
    """
    columns, per_m = radii_m.shape[1], _CELLS / max(radii_m[-1, -1], 1e-9)
    at_least = np.searchsorted((radii_m[:, -1] * per_m).astype(np.intp), np.arange(_CELLS + 2))
    flat_m = np.append(radii_m, np.full(columns, np.inf))
    for length_m in lengths_m:
        count = at_least.take((length_m * per_m).astype(np.intp), mode="clip")
        count += flat_m.take(count * columns + series) < length_m
        more = np.flatnonzero(flat_m.take(count * columns + series) < length_m)
        passed = np.searchsorted(flat_m, length_m[more])
        count[more] = (passed - series[more] + columns - 1) // columns
        yield count


def cut(seen: Triangles, radii_m: FloatArray, series: Index) -> Cut:
    """`radii_m` rises when read row by row. Each triangle is cut by one column, its `series`."""
    first, whole = radii_below(radii_m, series, seen.near_m, seen.far_m)
    of, step = runs(whole - first)
    radius = first[of] + step
    r, h = radii_m.take(radius * radii_m.shape[1] + series[of]), seen.height_m[of]
    half_chord_m = np.sqrt(np.maximum(r * r - h * h, 0))
    half = np.arctan2(half_chord_m, h)
    within_m = np.minimum(seen.high_m[of], half_chord_m) - np.maximum(seen.low_m[of], -half_chord_m)
    beyond = np.maximum(seen.high[of] - half, 0) + np.maximum(-half - seen.low[of], 0)
    return Cut(first, whole, of, radius, (h * within_m + r * r * beyond) / 2)


def sum_by_row(
    seen: Triangles, radii_m: FloatArray, row: Index, series: Index, per_m2: FloatArray
) -> FloatArray:
    """People within each radius: kinds by radii by rows. Each row has its `series` of radii."""
    pieces, count, rows = cut(seen, radii_m, series[row]), len(radii_m), len(series)
    size, squared = (count + 1) * rows, radii_m[:, series] ** 2 / 2
    first, whole = pieces.first * rows + row, pieces.whole * rows + row
    between = pieces.radius * rows + row[pieces.triangle]
    people = np.empty((len(per_m2), count, rows))
    for kind, density in enumerate(per_m2):
        weight = density[seen.part] * seen.sign
        sectors = np.bincount(first, weight * (seen.high - seen.low), size).reshape(-1, rows)
        passed = np.bincount(whole, weight * seen.area_m2, size).reshape(-1, rows)
        for index in range(count):
            # Much quicker than cumsum down a short axis.
            sectors[count - 1 - index] += sectors[count - index]
            passed[index + 1] += passed[index]
        people[kind] = sectors[1:] * squared + passed[:-1]
        people[kind] += np.bincount(
            between, weight[pieces.triangle] * pieces.area_m2, size
        ).reshape(-1, rows)[:-1]
    return people


def mean_area_m2(
    seen: Triangles, radii_m: FloatArray, series: Index, mass: FloatArray
) -> FloatArray:
    """Each triangle's signed area within the radius, over rows of radii with that probability."""
    pieces = cut(seen, radii_m, series)
    swept = np.cumsum(
        np.vstack([np.zeros_like(radii_m[:1]), mass[:, None] * radii_m**2 / 2]), axis=0
    )
    beyond = np.r_[np.cumsum(mass[::-1])[::-1], 0]
    between = np.bincount(pieces.triangle, mass[pieces.radius] * pieces.area_m2, len(series))
    sector = (seen.high - seen.low) * swept.take(pieces.first * radii_m.shape[1] + series)
    return seen.sign * (sector + between + seen.area_m2 * beyond[pieces.whole])
