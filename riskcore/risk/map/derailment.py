"""The map's people in the way of a derailed train."""

from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.core.distributions import FloatArray
from riskcore.core.scenario import Scenario
from riskcore.core.site import Shapes
from riskcore.risk.individual import struck_length_m
from riskcore.risk.map.crowd import PLACES, Group, crowd_of, places_on


def struck(
    scenario: Scenario, groups: list[Group]
) -> Iterator[tuple[NDArray[np.intp], FloatArray, FloatArray]]:
    """For each place and side: the polygons in reach, their distances a, and deaths by period.

    A train that passes a polygon's front sweeps what it has in the rectangle c·(b − a).
    """
    site, source = groups[0].site, scenario.source
    along = places_on(site, source, 1.0) - places_on(site, source, -1.0)
    along /= np.hypot(*along.T)[:, None]
    across = np.vstack([along[:, ::-1] * (-1, 1), along[:, ::-1] * (1, -1)])
    places, along = np.tile(places_on(site, source), (2, 1)), np.tile(along, (2, 1))

    def rectangles(at: NDArray[np.intp], fronts_m: FloatArray) -> Shapes:
        half = along[at] * struck_length_m(scenario, fronts_m)[:, None] / 2
        near, far = (places[at] + across[at] * d for d in (fronts_m[:, None], scenario.reach.max_m))
        return shapely.polygons(
            np.stack([near - half, near + half, far + half, far - half], axis=1)
        )

    widest = rectangles(np.arange(2 * PLACES), np.zeros(2 * PLACES))
    found = []
    for group in groups:
        crowd = crowd_of(group)
        at, shape = shapely.STRtree(crowd.shapes).query(widest, "intersects")
        part = shapely.intersection(widest[at], crowd.shapes[shape])
        fronts_m = np.minimum(shapely.distance(part, site.lines[source]), scenario.reach.max_m)
        area_m2 = shapely.area(shapely.intersection(rectangles(at, fronts_m), crowd.shapes[shape]))
        inside = scenario.lethality_inside(group.from_m, group.planned)
        killed = area_m2 * (crowd.per_m2[:2, shape] + inside * crowd.per_m2[2:, shape])
        found.append((at, crowd.rows[shape], fronts_m, killed))
    at, rows, fronts_m, killed = (
        np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True)
    )
    for place in np.unique(at):
        yield rows[at == place], fronts_m[at == place], killed[:, at == place]
