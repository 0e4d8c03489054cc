"""The map's geometry, in metres of one SWEREF 99 projection."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.core.distributions import FloatArray
from riskcore.core.scenario import Route

STRETCH_M = 1000.0
"""The length of route that the F/N criteria apply to."""

Shapes = NDArray[np.object_]


@dataclass(frozen=True)
class Areas:
    """Polygons with people. Each array has a column for each polygon."""

    shapes: Shapes
    names: list[str]
    per_m2: FloatArray
    """By day and by night."""
    outdoors: FloatArray
    """By day and by night; NaN where the method's share applies."""
    new: NDArray[np.bool_]
    building: NDArray[np.bool_]
    residents_only: bool = False
    """Some of the numbers are SCB's, which count people where they live."""
    doubtful: tuple[str, ...] = ()
    """Attributes that are not read, though they look like ones that are."""

    @property
    def people(self) -> FloatArray:
        return self.per_m2 * shapely.area(self.shapes)


@dataclass(frozen=True, eq=False)
class Site:
    epsg: int
    crs_name: str
    centre: FloatArray
    size_m: float
    grid_m: float
    lines: dict[str, shapely.LineString]
    """Centre lines, by source."""
    points: dict[str, FloatArray]
    plan_area: shapely.Geometry | None
    areas: Areas
    wind_rose: dict[str, float] | None

    @cached_property
    def heading(self) -> float:
        """A direction that turns with the site."""
        start, end = shapely.get_coordinates(next(iter(self.lines.values())))[:2]
        return math.atan2(end[1] - start[1], end[0] - start[0])

    @property
    def planned(self) -> NDArray[np.bool_]:
        """The polygons that measures reach: the new ones, or all where none is marked."""
        return self.areas.new | (not self.areas.new.any())

    @property
    def planned_buildings(self) -> NDArray[np.intp]:
        """Rows of the plan's buildings, and of its new areas of people."""
        return np.flatnonzero((self.planned & self.areas.building) | self.areas.new)

    def building_distance_m(self, route: Route) -> float | None:
        """From the route's edge to the nearest of the plan's buildings."""
        if not len(self.planned_buildings):
            return None
        shapes = self.areas.shapes[self.planned_buildings]
        return self._from_edge_m(shapely.geometrycollections(shapes), route)

    def point_distance_m(self, point: str, route: Route) -> float:
        return self._from_edge_m(shapely.Point(self.points[point]), route)

    def _from_edge_m(self, shape: shapely.Geometry, route: Route) -> float:
        return round(max(self.lines[route.name].distance(shape) - route.width_m / 2, 0.0), 1)

    def along_m(self, source: str) -> float:
        """How far along its line a source passes the plan."""
        return float(self.lines[source].project(shapely.Point(self.centre)))

    def stretch_start_m(self, source: str) -> float:
        latest_m = self.lines[source].length - STRETCH_M
        return max(min(self.along_m(source) - STRETCH_M / 2, latest_m), 0.0)

    def beyond_stretch(self, source: str) -> bool:
        """Whether any of the plan's people lie beside another part of the line."""
        rows = np.flatnonzero(self.areas.new)
        along_m = self.lines[source].project(shapely.centroid(self.areas.shapes[rows]))
        return bool(
            np.any(np.abs(along_m - self.stretch_start_m(source) - STRETCH_M / 2) > STRETCH_M / 2)
        )

    def set_back(self, shapes: Shapes, routes: tuple[Route, ...]) -> Shapes:
        """What is left of the shapes outside the routes' setbacks."""
        shapes = shapes.copy()
        for route in routes:
            if route.setback_m:
                strip = self.lines[route.name].buffer(route.setback_m + route.width_m / 2)
                shapes = outside(shapes, strip)
        return shapes


def outside(shapes: Shapes, strip: shapely.Geometry) -> Shapes:
    shapely.prepare(strip)
    shapes, touched = shapes.copy(), shapely.intersects(strip, shapes)
    shapes[touched] = polygons_only(shapely.difference(shapes[touched], strip))
    return shapes


def polygons_only(shapes: Shapes) -> Shapes:
    """Drop the stray lines and points that an overlay can leave."""
    mixed = ~np.isin(shapely.get_type_id(shapes), (3, 6))
    shapes[mixed] = shapely.buffer(shapes[mixed], 0)
    return shapes
