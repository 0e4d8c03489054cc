"""Where the plan's buildings stand after a setback: straight back from the route, and whole.

All of it is riskcore's own.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely

from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Route
from riskcore.method.types.site import Mask, Shapes, Site, bodies

Clearances = tuple[tuple[str, float], ...]
"""By source, how far from its centre line the plan's buildings are kept."""

_TRIES = 200
"""Pushes away from the nearest source. In a sharp corner between two, each gains only a little."""
_NEAR_ENOUGH_M = 1e-4
"""A clearance that lacks less than this is kept: no plan is drawn to a tenth of a millimetre."""
_LEAST_LENGTH_M = 1e-9
"""Keeps a direction finite where a shape's centre lies on the source."""


def clearances(routes: Iterable[Route]) -> Clearances:
    """The clearance of each route that has one, counted from its centre line."""
    return tuple((r.name, r.clear_m + r.width_m / 2) for r in routes if r.clear_m)


def shift_m(site: Site, shape: shapely.Geometry, kept: Clearances) -> FloatArray:
    """The shift (x, y) that takes a shape clear of the sources. Zero if there is no room.

    There is none if the shape would cross a route on its way, or end up on any source.
    """
    shift = _away(shape, [(site.source(name), clear_m) for name, clear_m in kept])
    if not shift.any():
        return shift
    moved = shapely.transform(shape, lambda xy: xy + shift)
    lands_on_a_source = any(map(moved.intersects, (*site.lines.values(), *site.places.values())))
    if lands_on_a_source or crosses_a_route(site, np.array([shape]), shift[None])[0]:
        return np.zeros(2)
    return shift


def crosses_a_route(site: Site, shapes: Shapes, shifts: FloatArray) -> Mask:
    """For each shape and its shift (shapes, 2), whether the straight way there crosses a route."""
    start = shapely.get_coordinates(shapely.point_on_surface(shapes))
    ways = shapely.linestrings(np.stack([start, start + shifts], axis=1))
    crosses = np.zeros(len(shapes), bool)
    for line in site.lines.values():
        crosses |= shapely.crosses(ways, line)
    return crosses


def shifted(shapes: Shapes, shifts: FloatArray) -> Shapes:
    """Each shape, moved by its row of `shifts` (shapes, 2)."""
    by_corner = np.repeat(shifts, shapely.get_num_coordinates(shapes), axis=0)
    return np.asarray(shapely.transform(shapes, lambda xy: xy + by_corner))


@lru_cache(maxsize=16)
def with_source_moved(site: Site, name: str, distance_m: float) -> Site:
    """The site with a point source moved to at least the distance from the plan's people."""
    stays = site.areas.shapes[site.stays] if len(site.stays) else [site.plan]
    shift = _away(site.places[name], [(shape, distance_m) for shape in stays])
    moved = shapely.transform(site.places[name], lambda xy: xy + shift)
    return replace(site, places={**site.places, name: moved}) if shift.any() else site


def _away(shape: shapely.Geometry, kept: list[tuple[shapely.Geometry, float]]) -> FloatArray:
    """The shift (x, y) that gives the shape its clearance from each of the others.

    There is no shift if there is no room for the shape, as between two routes that run close.
    """
    shift = np.zeros(2)
    moved = shape
    for _ in range(_TRIES):
        lacking = [clear_m - other.distance(moved) for other, clear_m in kept]
        if max(lacking, default=0) < _NEAR_ENOUGH_M:
            return shift
        line = kept[int(np.argmax(lacking))][0]
        nearest = moved.centroid if line.intersects(moved) else moved
        foot, point = shapely.get_coordinates(shapely.shortest_line(line, nearest))
        away = point - foot
        shift = shift + max(lacking) * away / max(np.hypot(*away), _LEAST_LENGTH_M)
        moved = shapely.transform(shape, lambda xy, by=shift: xy + by)
    return np.zeros(2)


@lru_cache(maxsize=4)
def _bodies(site: Site) -> tuple[Shapes, Shapes, np.ndarray, np.ndarray]:
    """The planned buildings' single polygons, their wholes, and each polygon's whole and row."""
    parts, row = shapely.get_parts(site.areas.shapes[site.planned_buildings], return_index=True)
    return parts, *bodies(parts), row


@lru_cache(maxsize=64)
def set_back(site: Site, kept: Clearances) -> Shapes:
    """Every polygon of the site, with the plan's buildings moved clear: (polygons,).

    Buildings that touch move as one. All else stays as drawn.
    """
    if not kept or not len(site.planned_buildings):
        return site.areas.shapes
    parts, wholes, body, row = _bodies(site)
    near = np.any([shapely.distance(wholes, site.source(name)) < m for name, m in kept], axis=0)
    shifts = np.zeros((len(wholes), 2))
    for index in np.flatnonzero(near):
        shifts[index] = shift_m(site, wholes[index], kept)
    moved = shifted(parts, shifts[body])
    shapes = site.areas.shapes.copy()
    shapes[site.planned_buildings] = shapely.multipolygons(moved, indices=row)
    return shapes
