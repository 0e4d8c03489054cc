"""The uses of land that the plan has, however the study gives them."""

from functools import lru_cache

import numpy as np

from riskcore.analysis.variant.variant import Variant
from riskcore.measures.situation import PlannedUse
from riskcore.method.risk.individual import weights


@lru_cache(maxsize=16)
def drawn_uses(variant: Variant) -> list[PlannedUse]:
    """The blocks, or a map's new polygons."""
    site, exposure = variant.site, variant.exposure
    if not site or not len(rows := np.flatnonzero(site.areas.new)):
        return []
    parts, peopled = (
        weights(variant.scenarios)[:, None] * exposure.of_areas(rows),
        site.areas.peopled,
    )
    return [
        PlannedUse(
            site.areas.names[row],
            *site.areas.uses[row],
            bool(peopled[row]),
            own,
            {n: site.from_edge_m(exposure.shapes[row], r) for n, r in variant.routes.items()},
        )
        for row, own in zip(rows, parts.T, strict=True)
    ]


@lru_cache(maxsize=16)
def planned_uses(variant: Variant) -> list[PlannedUse]:
    """Those that are drawn, those of `land_use`, and whatever else the verdict is taken at."""
    scale, uses = weights(variant.scenarios), list(drawn_uses(variant))
    for use in variant.uses:
        unit, distances_m = variant.exposure.of_use(use)
        by_source = dict(zip(variant.routes, distances_m, strict=True))
        uses.append(
            PlannedUse(use.name, "", use.zone, use.zone == "A", True, scale * unit, by_source)
        )
    worst = variant.risk_at_buildings
    if not any(
        use.peopled and use.zone != "A" and use.risk >= 0.99 * worst for use in uses
    ) and not any(use.name == variant.exposed.name for use in uses):
        by_source = {name: variant.to_buildings_m(route) for name, route in variant.routes.items()}
        uses.append(
            PlannedUse(
                variant.exposed.name, "", "C", False, True, scale * variant.exposed.unit, by_source
            )
        )
    return uses
