"""The area of polygons within a radius of a place, in a whole circle or in a plume's wedge.

A polygon is the signed sum of the triangles from the place to each of its edges. The part of such
a triangle within a radius is known exactly, so nothing is smeared over sectors or rings:

- A radius that falls short of the edge holds a sector: angle · r² / 2.
- A radius past both ends of the edge holds the whole triangle.
- A radius between them holds a triangle on the chord, and a sector at either side of it.

Only the last kind is worked out radius by radius, which is what makes it quick. riskcore's own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from riskcore.method.risk.arrays import (
    ComplexArray,
    Index,
    accumulate_rows,
    as_complex,
    divided,
    runs,
    sums_from_the_end,
)
from riskcore.method.risk.individual import NO_LENGTH_M
from riskcore.method.risk.map.wind import TURN
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Mask, Shapes

_TABLE_CELLS = 4096
"""In the table of `radii_below`: so many that few of them hold two strata."""
_EDGE_ON_M = 1e-7
"""An edge whose line passes the place closer than this makes a triangle with no area."""


class Edges(NamedTuple):
    """The edges of polygons, in the order of their polygons."""

    start: ComplexArray
    """Metres, as x + iy. Every array is (edges,)."""
    direction: ComplexArray
    """Of length 1."""
    heading: FloatArray
    """The same direction, in radians from where the axes of plumes are counted."""
    length_m: FloatArray
    part: Index
    """The polygon of each."""


class Triangles(NamedTuple):
    """Each edge as seen in each situation. Every array is (triangles,).

    Angles, in radians, and lengths along the edge run from the edge's normal through the place.
    """

    situation: Index
    part: Index
    part_from_m: FloatArray
    """The distance to the nearest point of the edge's polygon."""
    sign: FloatArray
    """Negative for an edge that faces the place."""
    height_m: FloatArray
    """The distance to the edge's line."""
    low: FloatArray
    high: FloatArray
    """The angles of the edge's ends."""
    low_m: FloatArray
    high_m: FloatArray
    """The same ends, along the edge."""
    near_m: FloatArray
    far_m: FloatArray
    """The distances to the edge's nearest and furthest point."""
    area_m2: FloatArray

    def sum_by_row(
        self, radii_m: FloatArray, row: Index, series: Index, per_m2: FloatArray
    ) -> FloatArray:
        """Density times area within each radius: (periods, strata, rows).

        Each triangle adds to its `row`, and each row takes its `series` of `radii_m`, which is
        (strata, series). `per_m2` is (periods, parts).
        """
        cut = _cut(self, radii_m, series[row])
        strata, rows = len(radii_m), len(series)
        half_squared = radii_m[:, series] ** 2 / 2
        first = cut.first * rows + row
        whole = cut.whole * rows + row
        between = cut.stratum * rows + row[cut.triangle]

        def summed(cell: Index, values: FloatArray) -> FloatArray:
            sums = np.bincount(cell, values, (strata + 1) * rows)
            return np.asarray(sums, float).reshape(-1, rows)

        result = np.empty((len(per_m2), strata, rows))
        for period, density in enumerate(per_m2):
            weight = density[self.part] * self.sign
            sectors = summed(first, weight * (self.high - self.low))
            wholes = summed(whole, weight * self.area_m2)
            accumulate_rows(sectors[::-1])
            accumulate_rows(wholes)
            result[period] = sectors[1:] * half_squared + wholes[:-1]
            result[period] += summed(between, weight[cut.triangle] * cut.area_m2)[:-1]
        return result

    def mean_area_m2(self, radii_m: FloatArray, series: Index, mass: FloatArray) -> FloatArray:
        """Each triangle's signed area within reach, as a mean over the strata: (triangles,).

        Each triangle takes its `series` of `radii_m`. `mass` is the probability of each stratum.
        """
        cut = _cut(self, radii_m, series)
        per_radian = np.vstack([np.zeros_like(radii_m[:1]), mass[:, None] * radii_m**2 / 2])
        swept = np.cumsum(per_radian, axis=0).take(cut.first * radii_m.shape[1] + series)
        sector = (self.high - self.low) * swept
        between = np.bincount(cut.triangle, mass[cut.stratum] * cut.area_m2, len(series))
        whole = self.area_m2 * np.r_[sums_from_the_end(mass), 0][cut.whole]
        return self.sign * (sector + between + whole)


def edges_of(shapes: Shapes, kept: Mask) -> Edges:
    """The edges of the kept polygons: anticlockwise round each, and clockwise round its holes."""
    rings, part = shapely.get_rings(shapely.orient_polygons(shapes[kept]), return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    corners = as_complex(xy)
    joined = (ring[1:] == ring[:-1]) & (corners[1:] != corners[:-1])
    along = np.diff(corners)[joined]
    return Edges(
        start=corners[:-1][joined],
        direction=along / np.abs(along),
        heading=np.angle(along),
        length_m=np.abs(along),
        part=np.flatnonzero(kept)[part[ring[1:][joined]]],
    )


def wedges_at(
    low: FloatArray, high: FloatArray, wedge: float, directions: int
) -> tuple[Index, Index]:
    """The numbers of the first and the last wedge at each span. See `directions_over`."""
    first = np.ceil((low - wedge / 2) * (directions / TURN)).astype(np.intp)
    last = np.floor((high + wedge / 2) * (directions / TURN)).astype(np.intp)
    return first, last


def directions_over(
    low: FloatArray, high: FloatArray, wedge: float, directions: int
) -> tuple[Index, Index]:
    """Of wedges evenly round the circle from angle 0, those that touch each span of angles.

    Returns the span and the wedge's number for each pair. The number is not kept within a turn.

    >>> [each.tolist() for each in directions_over(np.array([-1.5]), np.array([0.1]), 0.2, 4)]
    [[0, 0], [-1, 0]]
    """
    first, last = wedges_at(low, high, wedge, directions)
    # The first wedge of each span, then the second, and so on. Few spans have many.
    spans = [np.flatnonzero(first <= last)]
    numbers = [first[spans[0]]]
    while len(more := np.flatnonzero(numbers[-1] < last[spans[-1]])):
        spans.append(spans[-1][more])
        numbers.append(numbers[-1][more] + 1)
    return np.concatenate(spans), np.concatenate(numbers)


def triangles(
    edges: Edges, places: FloatArray, axes: FloatArray, wedge: float, within_m: float = np.inf
) -> Triangles:
    """The triangle from each place to each edge, cut to each wedge that it touches. riskcore's own.

    `places` is (places, 2), and `axes` is (places, directions), evenly round the circle. A `wedge`
    of a whole turn has one direction. A polygon that lies further off than `within_m` is left out.
    """
    # Arrays of (places, edges). Each edge is turned to run along x.
    start = (edges.start - as_complex(places)[:, None]) * edges.direction.conj()
    start_m, left_m = start.real.copy(), start.imag.copy()
    squared = _squared_to_nearest(left_m, start_m, start_m + edges.length_m)
    part_from_m = _to_part_m(squared, edges.part)
    height_m = np.abs(left_m)

    # Flat arrays from here on.
    kept = np.flatnonzero((height_m > _EDGE_ON_M) & (part_from_m < within_m))
    situation, edge = divided(kept, len(edges.part))
    part_from_m, height_m, start_m, left_m = (
        each.take(kept) for each in (part_from_m, height_m, start_m, left_m)
    )
    sign = -left_m / height_m
    ends_m = sign * start_m, sign * (start_m + edges.length_m[edge])
    low_m, high_m = np.minimum(*ends_m), np.maximum(*ends_m)
    low, high = np.arctan2(low_m, height_m), np.arctan2(high_m, height_m)
    seen = _Seen(situation, edges.part[edge], part_from_m, sign, height_m, low, high, low_m, high_m)
    if wedge < TURN:
        normal = edges.heading[edge] - sign * (TURN / 4) - axes[:, 0][situation]
        seen = _in_wedges(seen, normal, wedge, axes.shape[1])
    return Triangles(
        *seen,
        near_m=np.sqrt(_squared_to_nearest(seen.height_m, seen.low_m, seen.high_m)),
        far_m=np.sqrt(seen.height_m**2 + np.maximum(-seen.low_m, seen.high_m) ** 2),
        area_m2=seen.height_m * (seen.high_m - seen.low_m) / 2,
    )


class _Seen(NamedTuple):
    """The first arrays of `Triangles`, from which the others follow."""

    situation: Index
    part: Index
    part_from_m: FloatArray
    sign: FloatArray
    height_m: FloatArray
    low: FloatArray
    high: FloatArray
    low_m: FloatArray
    high_m: FloatArray


def _in_wedges(whole: _Seen, normal: FloatArray, wedge: float, directions: int) -> _Seen:
    """The part of each edge in each wedge. `normal` is counted from the axis of the first wedge."""
    row, number = directions_over(normal + whole.low, normal + whole.high, wedge, directions)
    axis = number * (TURN / directions) - normal[row]
    seen = _Seen._make(column[row] for column in whole)
    # Most edges lie wholly in the wedge. The others end where its side meets them.
    side = axis - wedge / 2
    cut = np.flatnonzero(seen.low < side)
    seen.low[cut], seen.low_m[cut] = _on_edge(seen, cut, side)
    side = axis + wedge / 2
    cut = np.flatnonzero(seen.high > side)
    seen.high[cut], seen.high_m[cut] = _on_edge(seen, cut, side)
    return seen._replace(situation=seen.situation * directions + divided(number, directions)[1])


def _squared_to_nearest(height_m: FloatArray, low_m: FloatArray, high_m: FloatArray) -> FloatArray:
    """The square of the distance to an edge's nearest point."""
    past_end_m = np.maximum(np.maximum(low_m, -high_m), 0)
    return height_m * height_m + past_end_m * past_end_m


def _to_part_m(squared: FloatArray, part: Index) -> FloatArray:
    """For squared distances as (places, edges), the least distance to the same polygon."""
    starts = np.diff(part, prepend=-1) != 0
    least = np.minimum.reduceat(squared, np.flatnonzero(starts), axis=1)
    return np.sqrt(least)[:, np.cumsum(starts) - 1]


def _on_edge(seen: _Seen, rows: Index, side: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Where a wedge's side meets those edges, or else the edge's nearer end: angle and length."""
    low, high = seen.low[rows], seen.high[rows]
    low_m, high_m = seen.low_m[rows], seen.high_m[rows]
    angle = np.minimum(np.maximum(side[rows], low), high)
    along_m = np.minimum(np.maximum(seen.height_m[rows] * np.tan(angle), low_m), high_m)
    # The tangent is inexact near a right angle, so an end keeps its own length.
    along_m = np.where(angle == high, high_m, along_m)
    return angle, np.where(angle == low, low_m, along_m)


def radii_below(radii_m: FloatArray, series: Index, *lengths_m: FloatArray) -> Iterator[Index]:
    """For each length, how many radii of its series are shorter. riskcore's own.

    `radii_m` is (strata, series), and rises when read row by row. A table by length gives the
    strata that lie wholly below, and one more step nearly always ends the count. Only the rest take
    a binary search, which is slower.

    >>> radii_m = np.array([[1.0, 2.0], [3.0, 4.0]])
    >>> next(radii_below(radii_m, np.array([0, 1, 0, 1]), np.array([1.5, 1.5, 3, 9]))).tolist()
    [1, 0, 1, 2]
    """
    columns = radii_m.shape[1]
    cells_per_m = _TABLE_CELLS / max(radii_m[-1, -1], NO_LENGTH_M)
    last_cells = (radii_m[:, -1] * cells_per_m).astype(np.intp)
    wholly_below = np.searchsorted(last_cells, np.arange(_TABLE_CELLS + 2))
    flat_m = np.append(radii_m, np.full(columns, np.inf))
    for length_m in lengths_m:
        count = wholly_below.take((length_m * cells_per_m).astype(np.intp), mode="clip")
        count += flat_m.take(count * columns + series) < length_m
        rest = np.flatnonzero(flat_m.take(count * columns + series) < length_m)
        passed = np.searchsorted(flat_m, length_m[rest])
        count[rest] = (passed - series[rest] + columns - 1) // columns
        yield count


class _Cut(NamedTuple):
    """Triangles against rising radii: a sector before stratum `first`, whole from `whole` on."""

    first: Index
    whole: Index
    triangle: Index
    stratum: Index
    area_m2: FloatArray
    """With the two above, each triangle's area within the radius of each stratum between."""


def _cut(seen: Triangles, radii_m: FloatArray, series: Index) -> _Cut:
    first, whole = radii_below(radii_m, series, seen.near_m, seen.far_m)
    triangle, step = runs(whole - first)
    stratum = first[triangle] + step
    r = radii_m.take(stratum * radii_m.shape[1] + series[triangle])
    h = seen.height_m[triangle]
    half_chord_m = np.sqrt(np.maximum(r * r - h * h, 0))
    half_angle = np.arctan2(half_chord_m, h)
    chord_m = np.minimum(seen.high_m[triangle], half_chord_m)
    chord_m -= np.maximum(seen.low_m[triangle], -half_chord_m)
    beside = np.maximum(seen.high[triangle] - half_angle, 0)
    beside += np.maximum(-half_angle - seen.low[triangle], 0)
    return _Cut(first, whole, triangle, stratum, (h * chord_m + r * r * beside) / 2)
