"""The drawn people in the way of a derailed train.

COWI (2020), Bilaga A, gives the probability that a train passes the distance a from the track, the
furthest b that it gets, and the length c of track from which it strikes at a. It gives no deaths.
Here a train that passes a building's front kills those in the rectangle c·(b − a) beside the place
where it derails, as it does among strips. Polygons that touch are one building with one front, so
that a building gives the same result whole or in pieces. The rectangle is riskcore's own.
"""

from typing import NamedTuple

import numpy as np
import shapely

from riskcore.method.risk.arrays import Index
from riskcore.method.risk.individual import struck_length_m
from riskcore.method.risk.map.occupants import Occupants
from riskcore.method.risk.map.stretch import Stretch
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import SIDES, Scenario
from riskcore.method.types.site import Shapes, Site, bodies


class Struck(NamedTuple):
    """Each part that a train can reach, in each situation: a place and a side."""

    situation: Index
    """(pairs,)."""
    row: Index
    """The site's polygon: (pairs,)."""
    front_m: FloatArray
    """The distance from the track that the train must pass: (pairs,)."""
    killed: FloatArray
    """Expected deaths if it does: (periods, pairs)."""


def struck(
    scenario: Scenario, groups: list[Occupants], stretch: Stretch, site: Site
) -> Struck | None:
    """What a train can strike, or None if no part is near enough. riskcore's own."""
    widest_m = scenario.reach.max_m
    near = np.concatenate([g.distance_m for g in groups]) < widest_m + scenario.track_offset_m
    if not near.any():
        return None
    shapes = np.concatenate([g.shapes for g in groups])[near]
    rows = np.concatenate([g.rows for g in groups])[near]
    per_m2 = np.hstack([g.killed_per_m2(scenario).sum(axis=0) for g in groups])[:, near]
    places = np.repeat(stretch.xy, len(SIDES), axis=0)
    ahead = np.repeat(stretch.ahead, len(SIDES), axis=0)
    across = np.stack([stretch.to_plan, -stretch.to_plan], axis=1).reshape(-1, 2)

    def rectangles(situation: Index, fronts_m: FloatArray) -> Shapes:
        half = ahead[situation] * struck_length_m(scenario, fronts_m)[:, None] / 2
        front = places[situation] + across[situation] * fronts_m[:, None]
        back = places[situation] + across[situation] * widest_m
        return shapely.polygons(np.stack([front - half, front + half, back + half, back - half], 1))

    widest = rectangles(np.arange(len(places)), np.zeros(len(places)))
    situation, part = shapely.STRtree(shapes).query(widest, "intersects")
    track = site.track(scenario.source, scenario.track_offset_m)
    distance_m = shapely.distance(shapely.intersection(widest[situation], shapes[part]), track)
    # In each situation, a building's front is that of its nearest part.
    _, building = bodies(shapes)
    _, together = np.unique(situation * len(shapes) + building[part], return_inverse=True)
    fronts_m = np.full(len(situation), widest_m)
    np.fmin.at(fronts_m, together, distance_m)
    fronts_m = fronts_m[together]
    area_m2 = shapely.area(shapely.intersection(rectangles(situation, fronts_m), shapes[part]))
    return Struck(situation, rows[part], fronts_m, area_m2 * per_m2[:, part])
