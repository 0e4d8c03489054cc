"""The land between a point source and another source, where their individual risks add up.

Where two limits meet, the plan is tried in the corner. Where they do not, a building may stand in
the gap, although no move towards either source need take it there.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from riskcore.analysis.variant.variant import Variant
from riskcore.measures.situation import BySource, is_nearer
from riskcore.method.risk.individual import weights
from riskcore.method.types.scenario import STRETCH_M

_PLACES_IN_A_GAP = 9
"""The risk is mostly highest at an end, but two reaches may overlap in the middle alone."""


def is_lifted_in_a_gap(variant: Variant, limits_m: BySource, line: float) -> bool:
    """Whether point sources lift individual risk over the line, anywhere between the limits.

    Where the routes alone are over it, the place is off the stretch that their limits are for, such
    as past the end of a barrier.
    """
    places = list(_places(variant, limits_m))
    if not places:
        return False
    parts = weights(variant.scenarios)[:, None] * variant.exposure.field.unit_risk(np.array(places))
    of_routes = [not variant.routes[scenario.source].is_point for scenario in variant.scenarios]
    return bool(np.any((parts.sum(axis=0) > line) & (parts[of_routes].sum(axis=0) <= line)))


def _places(variant: Variant, limits_m: BySource) -> Iterator[tuple[float, float]]:
    """On the shortest way from each point source to each other source, where all limits are kept.

    They lie within the plan's kilometre, and on its side of every route. A plan with an outline has
    none, since the zones answer for all its land.
    """
    site, routes = variant.site, variant.routes
    if not site or site.plan_area:
        return
    import shapely

    for name, other in product(site.places, routes):
        way = shapely.shortest_line(site.source(name), site.source(other))
        end_m = way.length - routes[other].width_m / 2 - limits_m[other]
        if end_m <= limits_m[name]:
            continue
        for place in way.interpolate(np.linspace(limits_m[name], end_m, _PLACES_IN_A_GAP)):
            is_barred = any(
                is_nearer(site.from_edge_m(place, route), limits_m[route.name])
                for route in routes.values()
            )
            from_plan = shapely.shortest_line(site.plan, place)
            is_cut_off = any(map(from_plan.crosses, site.lines.values()))
            if from_plan.length < STRETCH_M / 2 and not (is_barred or is_cut_off):
                yield place.x, place.y
