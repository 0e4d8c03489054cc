"""Small and distant houses, taken as points. The functions are those of `polar`, made simple."""

from typing import NamedTuple

import numpy as np
import shapely

from riskcore.method.risk.map.polar import Index, directions_over, radii_below
from riskcore.method.risk.map.wind import TURN
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Mask, Shapes


class Lumps(NamedTuple):
    xy: FloatArray
    area_m2: FloatArray
    part: Index


class Points(NamedTuple):
    """Each lump as seen in each situation."""

    situation: Index
    part: Index
    part_from_m: FloatArray
    area_m2: FloatArray


def lumps_of(shapes: Shapes, kept: Mask) -> Lumps:
    xy = shapely.get_coordinates(shapely.centroid(shapes[kept]))
    return Lumps(xy, shapely.area(shapes[kept]), np.flatnonzero(kept))


def points(
    lumps: Lumps, places: FloatArray, axes: FloatArray, wedge: float, within_m: float
) -> Points:
    x, y = (lumps.xy[:, i] - places[:, i, None] for i in (0, 1))
    distance_m = np.sqrt(x * x + y * y)
    kept = np.flatnonzero(distance_m < within_m)
    situation, lump = np.divmod(kept, len(lumps.part))
    if wedge < TURN:
        bearing, count = np.arctan2(y.take(kept), x.take(kept)) - axes[situation, 0], axes.shape[1]
        of, number = directions_over(bearing, bearing, wedge, count)
        situation, lump, kept = situation[of] * count + number % count, lump[of], kept[of]
    return Points(situation, lumps.part[lump], distance_m.take(kept), lumps.area_m2[lump])


def sum_by_row(
    seen: Points, radii_m: FloatArray, row: Index, series: Index, per_m2: FloatArray
) -> FloatArray:
    """People within each radius: kinds by radii by rows. Each row has its `series` of radii."""
    cell = next(radii_below(radii_m, series[row], seen.part_from_m)) * len(series) + row
    shape = len(per_m2), len(radii_m) + 1, len(series)
    rings = [
        np.bincount(cell, density[seen.part] * seen.area_m2, shape[1] * shape[2])
        for density in per_m2
    ]
    return np.cumsum(np.reshape(rings, shape)[:, :-1], axis=1)


def mean_area_m2(seen: Points, radii_m: FloatArray, series: Index, mass: FloatArray) -> FloatArray:
    """Each lump's area, times the probability of the rows of radii that reach it."""
    beyond = np.r_[np.cumsum(mass[::-1])[::-1], 0]
    return seen.area_m2 * beyond[next(radii_below(radii_m, series, seen.part_from_m))]
