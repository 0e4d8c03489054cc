"""Each block of the plan, or each new polygon of a map, with its own risk."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from riskcore.risk.criteria import Zone
from riskcore.risk.individual import weights
from riskcore.variant.variant import Variant


class BlockRisk(NamedTuple):
    name: str
    use: str
    use_zone: str
    outdoor: bool
    distance_m: float
    """From the nearest source, after any setback."""
    people_day: float
    people_night: float
    individual_risk: float
    """At its most exposed point."""
    zone: Zone
    expected_fatalities_per_year: float
    share_of_expected_fatalities: float


@lru_cache(maxsize=8)
def plan_of(variant: Variant) -> list[BlockRisk]:
    site = variant.site
    if not site or not len(rows := np.flatnonzero(site.areas.new)):
        return []
    assert variant.expected_by_area
    areas, (expected, total) = site.areas, variant.expected_by_area
    risks = weights(variant.scenarios) @ variant.exposure.of_areas(rows)
    return [
        BlockRisk(
            areas.names[row],
            *areas.uses[row],
            min(site.from_edge_m(variant.exposure.shapes[row], r) for r in variant.routes.values()),
            day,
            night,
            risk,
            variant.criteria.individual_zone(risk),
            float(expected[row]),
            round(float(expected[row] / total), 12) if total else 0.0,
        )
        for row, risk, (day, night) in zip(
            rows, risks.tolist(), areas.people[:, rows].T.round(6).tolist(), strict=True
        )
    ]
