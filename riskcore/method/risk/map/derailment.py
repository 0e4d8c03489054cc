"""The drawn people in the way of a derailed train."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.method.risk.individual import struck_length_m
from riskcore.method.risk.map.crowd import Crowd
from riskcore.method.risk.map.stretch import Stretch
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Scenario
from riskcore.method.types.site import Shapes, Site, bodies


class Struck(NamedTuple):
    """Each part of a polygon that a train can reach, in each situation: a place and a side."""

    situation: NDArray[np.intp]
    row: NDArray[np.intp]
    front_m: FloatArray
    killed: FloatArray
    """By day and by night."""


def struck(scenario: Scenario, crowds: list[Crowd], stretch: Stretch, site: Site) -> Struck | None:
    """A train that passes a building's front a sweeps what it has in the rectangle c·(b − a).

    Polygons that touch are one building, with one front.
    """
    widest_m = scenario.reach.max_m
    near = [(crowd, crowd.distance_m < widest_m + scenario.track_offset_m) for crowd in crowds]
    if not any(kept.any() for _, kept in near):
        return None
    shapes = np.concatenate([crowd.shapes[kept] for crowd, kept in near])
    rows = np.concatenate([crowd.rows[kept] for crowd, kept in near])
    per_m2 = np.hstack([crowd.killed_per_m2(scenario).sum(axis=0)[:, kept] for crowd, kept in near])
    places, ahead = np.repeat(stretch.xy, 2, axis=0), np.repeat(stretch.ahead, 2, axis=0)
    across = np.stack([stretch.to_plan, -stretch.to_plan], axis=1).reshape(-1, 2)

    def rectangles(at: NDArray[np.intp], fronts_m: FloatArray) -> Shapes:
        half = ahead[at] * struck_length_m(scenario, fronts_m)[:, None] / 2
        front, back = (places[at] + across[at] * m for m in (fronts_m[:, None], widest_m))
        return shapely.polygons(np.stack([front - half, front + half, back + half, back - half], 1))

    widest = rectangles(np.arange(len(places)), np.zeros(len(places)))
    at, shape = shapely.STRtree(shapes).query(widest, "intersects")
    line = site.track(scenario.source, scenario.track_offset_m)
    own_m = shapely.distance(shapely.intersection(widest[at], shapes[shape]), line)
    _, together = np.unique(at * len(shapes) + bodies(shapes)[1][shape], return_inverse=True)
    fronts_m = np.full(len(at), widest_m)
    np.fmin.at(fronts_m, together, own_m)
    fronts_m = fronts_m[together]
    area_m2 = shapely.area(shapely.intersection(rectangles(at, fronts_m), shapes[shape]))
    return Struck(at, rows[shape], fronts_m, area_m2 * per_m2[:, shape])
