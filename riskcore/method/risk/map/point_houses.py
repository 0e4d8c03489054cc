"""Small and distant houses, taken as points.

A town has thousands of houses, and the exact area of each within each reach takes most of a study's
time. A house that looks small from the route is instead within reach when its centroid is. That
error cancels only in an accident that kills many, so `front_houses` mends it for the first houses
that each accident reaches. `SeenHouses` answers as `polar.Triangles` does. riskcore's own.
"""

from typing import NamedTuple

import numpy as np
import shapely

from riskcore.method.risk.arrays import Index, accumulate_rows, divided, sums_from_the_end
from riskcore.method.risk.map.polar import directions_over, radii_below
from riskcore.method.risk.map.wind import TURN
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Mask, Shapes


class PointHouses(NamedTuple):
    """Houses as points."""

    x_m: FloatArray
    y_m: FloatArray
    """Of the centroids. Every array is (houses,)."""
    area_m2: FloatArray
    part: Index


class SeenHouses(NamedTuple):
    """Each house in each situation whose circle or wedge can hold it. Every array is (pairs,)."""

    situation: Index
    part: Index
    part_from_m: FloatArray
    """The distance from the place."""
    area_m2: FloatArray

    def sum_by_row(
        self, radii_m: FloatArray, row: Index, series: Index, per_m2: FloatArray
    ) -> FloatArray:
        """Density times area within each radius: (periods, strata, rows). See `Triangles`."""
        [first] = radii_below(radii_m, series[row], self.part_from_m)
        strata, rows = len(radii_m), len(series)
        cell = first * rows + row
        result = np.empty((len(per_m2), strata, rows))
        for within, density in zip(result, per_m2, strict=True):
            rings = np.bincount(cell, density[self.part] * self.area_m2, (strata + 1) * rows)
            within[:] = rings.reshape(-1, rows)[:-1]
            accumulate_rows(within)
        return result

    def mean_area_m2(self, radii_m: FloatArray, series: Index, mass: FloatArray) -> FloatArray:
        """Each house's area, times the probability of the strata that reach it: (pairs,)."""
        [first] = radii_below(radii_m, series, self.part_from_m)
        return self.area_m2 * np.r_[sums_from_the_end(mass), 0][first]


def point_houses_of(shapes: Shapes, kept: Mask) -> PointHouses:
    """The kept polygons, each as its centroid and its area."""
    x_m, y_m = shapely.get_coordinates(shapely.centroid(shapes[kept])).T.copy()
    return PointHouses(x_m, y_m, shapely.area(shapes[kept]), np.flatnonzero(kept))


def seen_houses(
    houses: PointHouses, places: FloatArray, axes: FloatArray, wedge: float, within_m: float
) -> SeenHouses:
    """Each house from each place, in each wedge that holds it. See `polar.triangles`."""
    x = houses.x_m - places[:, 0, None]
    y = houses.y_m - places[:, 1, None]
    distance_m = np.sqrt(x * x + y * y)
    kept = np.flatnonzero(distance_m < within_m)
    situation, house = divided(kept, len(houses.part))
    if wedge < TURN:
        directions = axes.shape[1]
        bearing = np.arctan2(y.take(kept), x.take(kept)) - axes[:, 0][situation]
        seen, number = directions_over(bearing, bearing, wedge, directions)
        situation = situation[seen] * directions + divided(number, directions)[1]
        house, kept = house[seen], kept[seen]
    return SeenHouses(situation, houses.part[house], distance_m.take(kept), houses.area_m2[house])
