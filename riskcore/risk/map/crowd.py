"""The people that count for one route, tabulated by place of accident, direction and distance."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.core import limits
from riskcore.core.distributions import FloatArray
from riskcore.core.scenario import Route
from riskcore.core.site import STRETCH_M, Site, polygons_only
from riskcore.risk.map.polar import SECTORS, edges_of, people_within, wedges

PLACES = 100


RADII_M = np.r_[np.arange(0, 60.0), np.arange(60, 150, 2.5), np.geomspace(150, limits.REACH_M, 108)]


@dataclass(frozen=True)
class Group:
    """The people that are counted for one route and share one indoor lethality."""

    site: Site
    route: Route
    planned: bool
    setbacks: tuple[Route, ...]
    from_m: float
    to_m: float
    outdoors: tuple[float, float]


class Crowd(NamedTuple):
    rows: NDArray[np.intp]
    shapes: NDArray[np.object_]
    per_m2: FloatArray
    """Outdoors by day and by night, then indoors by day and by night."""


@lru_cache(maxsize=32)
def crowd_of(group: Group) -> Crowd:
    site, line, half_m = group.site, group.site.lines[group.route.name], group.route.width_m / 2
    index = np.flatnonzero(site.planned == group.planned)
    shapes = site.set_back(site.areas.shapes[index], group.setbacks)
    ring = shapely.buffer(line, group.to_m + half_m)
    if group.from_m + half_m:
        ring = ring.difference(shapely.buffer(line, group.from_m + half_m))
    shapely.prepare(ring)
    cut = ~shapely.contains(ring, shapes)
    shapes[cut] = polygons_only(shapely.intersection(shapes[cut], ring))
    kept = shapely.area(shapes) > 1e-6
    index, shapes = index[kept], shapes[kept]
    area_m2 = shapely.area(shapes)
    if half_m and len(shapes):
        shapes = shapely.transform(
            shapely.segmentize(shapes, 25), lambda xy: _inward(xy, line, half_m)
        )
    out = site.areas.outdoors[:, index]
    out = np.where(np.isnan(out), np.array(group.outdoors)[:, None], out)
    per_m2 = site.areas.per_m2[:, index] * area_m2 / np.maximum(shapely.area(shapes), 1e-9)
    return Crowd(index, shapes, np.vstack([per_m2 * out, per_m2 * (1 - out)]))


def _inward(xy: FloatArray, line: shapely.LineString, by_m: float) -> FloatArray:
    """Close up the carriageway: as beside a straight road, an accident is at both edges."""
    foot = shapely.get_coordinates(shapely.shortest_line(line, shapely.points(xy)))[::2]
    distance_m = np.maximum(np.hypot(*(xy - foot).T), 1e-9)
    return foot + (xy - foot) * np.maximum(1 - by_m / distance_m, 0)[:, None]


def places_on(site: Site, route: str, shift_m: float = 0.0) -> FloatArray:
    along_m = site.stretch_start_m(route) + (np.arange(PLACES) + 0.5) * STRETCH_M / PLACES + shift_m
    return shapely.get_coordinates(shapely.line_interpolate_point(site.lines[route], along_m))


class Table(NamedTuple):
    radii_m: FloatArray
    by_sector: NDArray[np.float32]
    """Kind of people, radius, place, sector."""
    all_round: FloatArray


@lru_cache(maxsize=12)
def table_of(group: Group, exact_radii_m: tuple[float, ...]) -> Table | None:
    crowd, places = crowd_of(group), places_on(group.site, group.route.name)
    if not len(crowd.shapes):
        return None
    edges = edges_of(crowd.shapes)
    furthest_m = max(np.hypot(*(edges.start - place).T).max() for place in places)
    radii_m = np.union1d(RADII_M, exact_radii_m)
    radii_m = radii_m[: np.searchsorted(radii_m, furthest_m) + 2]
    by_sector = np.empty((4, len(radii_m), PLACES, SECTORS), np.float32)
    all_round = np.empty((4, len(radii_m), PLACES, 1))
    for number, place in enumerate(places):
        people = people_within(wedges(edges, place, group.site.heading), crowd.per_m2, radii_m)
        by_sector[:, :, number], all_round[:, :, number, 0] = people, people.sum(axis=2)
    return Table(radii_m, by_sector, all_round)
