"""The people that count for one route, in parts that each have one side and one shelter."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.method.risk.map.lumps import Lumps, lumps_of
from riskcore.method.risk.map.polar import Edges, edges_of
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Scenario
from riskcore.method.types.setback import Clearances, set_back
from riskcore.method.types.site import Mask, Shapes, Site, inside, on_the_left, outside

_SEAM_M = 1e-3
_ROUGHNESS = 1e-3
"""An outline is kept to this share of its size and distance."""
_LUMPS_FROM = 200
_LUMP_ERROR = 1.5e-3


@dataclass(frozen=True, eq=False)
class Crowd:
    planned: bool
    rows: NDArray[np.intp]
    """Of the site's polygons."""
    shapes: Shapes
    per_m2: FloatArray
    """Outdoors and indoors, by day and by night, by part."""
    from_m: FloatArray
    """The border between shelters that each part lies beyond."""
    distance_m: FloatArray
    on_plan_side: Mask

    def killed_per_m2(self, scenario: Scenario) -> FloatArray:
        """Of the parts that an accident reaches, in the shape of `per_m2`."""
        borders_m, border = np.unique(self.from_m, return_inverse=True)
        indoors = np.array([scenario.lethality_inside(m, self.planned) for m in borders_m], float)
        return np.stack([self.per_m2[0], self.per_m2[1] * indoors[border]])

    @cached_property
    def outlines(self) -> tuple[Edges, Lumps]:
        """Among many houses, one that has few of the people and looks small is a point."""
        corners = shapely.bounds(self.shapes)
        size = np.hypot(*(corners[:, 2:] - corners[:, :2]).T) / np.maximum(self.distance_m, 1e-9)
        people = self.per_m2.sum(axis=0).max(axis=0) * shapely.area(self.shapes)
        lumps = (size < 0.5) & (people * size < _LUMP_ERROR * people[size < 0.5].sum())
        lumps &= lumps.sum() >= _LUMPS_FROM
        return edges_of(self.shapes, ~lumps), lumps_of(self.shapes, lumps)


@lru_cache(maxsize=64)
def crowd_of(
    site: Site,
    source: str,
    width_m: float,
    planned: bool,
    kept: Clearances,
    depth_m: float | None,
    borders_m: tuple[float, ...],
    outdoors: tuple[float, float],
) -> Crowd:
    """The plan's people or the others. `outdoors` is for polygons with no share of their own."""
    areas, line, half_m = site.areas, site.source(source), width_m / 2
    rows = np.flatnonzero((site.planned == planned) & areas.peopled)
    drawn, shapes = areas.shapes[rows], set_back(site, kept)[rows]
    if depth_m is not None:
        # A setback must not push anybody out of the count.
        far = ~site.own[rows] & shapely.equals_exact(
            shapely.centroid(drawn), shapely.centroid(shapes), 1e-6
        )
        shapes[far] = inside(shapes[far], line.buffer(depth_m + half_m))
    area_m2 = shapely.area(shapes)
    rows, shapes, area_m2 = (each[area_m2 > 1e-6] for each in (rows, shapes, area_m2))

    # Whoever is drawn on the carriageway stands beside it, and is still counted.
    beside = outside(shapes, line.buffer(half_m + _SEAM_M))
    on_road = shapely.area(beside) < 1e-3
    beside[on_road] = outside(shapes[on_road], line.buffer(_SEAM_M))
    per_m2 = areas.per_m2[:, rows] * area_m2 / np.maximum(shapely.area(beside), 1e-9)
    layers: list[Any] = []
    for border_m in (0.0, *borders_m)[::-1]:
        strip = line.buffer(border_m + half_m) if border_m else shapely.Polygon()
        layers.append((border_m, *shapely.get_parts(outside(beside, strip), return_index=True)))
        beside = inside(beside, strip) if border_m else beside
    from_m = np.concatenate([np.full(len(own), m) for m, own, _ in layers])
    parts, owner = (np.concatenate([layer[i] for layer in layers]) for i in (1, 2))
    area_m2 = shapely.area(parts)
    parts, owner, from_m, area_m2 = (a[area_m2 > 1e-6] for a in (parts, owner, from_m, area_m2))
    on_plan_side = on_the_left(line, shapely.point_on_surface(parts)) == (site.frame(source)[1] > 0)
    if half_m:
        parts[~on_road[owner]] = _closed_up(parts[~on_road[owner]], line, half_m)
    distance_m = shapely.distance(parts, line)
    parts = shapely.simplify(parts, _ROUGHNESS * (distance_m + np.sqrt(area_m2)))
    per_m2 = per_m2[:, owner] * area_m2 / np.maximum(shapely.area(parts), 1e-9)
    out = areas.outdoors[:, rows[owner]]
    out = np.where(np.isnan(out), np.array(outdoors)[:, None], out)
    return Crowd(
        planned,
        rows[owner],
        parts,
        np.stack([per_m2 * out, per_m2 * (1 - out)]),
        from_m,
        shapely.distance(parts, line),
        on_plan_side,
    )


def _closed_up(shapes: Shapes, line: shapely.LineString, by_m: float) -> Shapes:
    """Close up the carriageway: as beside a straight road, an accident is at both edges."""

    def inward(xy: FloatArray) -> FloatArray:
        foot = shapely.get_coordinates(shapely.shortest_line(line, shapely.points(xy)))[::2]
        distance_m = np.maximum(np.hypot(*(xy - foot).T), 1e-9)
        return foot + (xy - foot) * np.maximum(1 - by_m / distance_m, 0)[:, None]

    return shapely.transform(shapely.segmentize(shapes, 25), inward)
