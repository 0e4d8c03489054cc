"""Each block of the plan, or each new polygon of a map, with its own risk."""

from typing import NamedTuple

from riskcore.analysis.decision.uses import drawn_uses
from riskcore.analysis.variant.variant import Variant
from riskcore.method.risk.criteria import Zone


class BlockRisk(NamedTuple):
    """One block or polygon. Risks are per year."""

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


def plan_of(variant: Variant) -> list[BlockRisk]:
    """In the plan's order. Empty where nothing is drawn."""
    if not variant.site or not (uses := drawn_uses(variant)):
        return []
    assert variant.expected_in_plan
    areas = variant.site.areas
    by_scenario, total = variant.expected_in_plan
    expected = by_scenario.sum(axis=0)[areas.new].tolist()
    people = areas.people[:, areas.new].T.round(6).tolist()
    return [
        BlockRisk(
            name=use.name,
            use=use.letters,
            use_zone=use.zone,
            outdoor=use.outdoor,
            distance_m=min(use.distances_m.values()),
            people_day=day,
            people_night=night,
            individual_risk=use.risk,
            zone=variant.criteria.individual_zone(use.risk),
            expected_fatalities_per_year=own,
            share_of_expected_fatalities=round(float(own / total), 12) if total else 0.0,
        )
        for use, own, (day, night) in zip(uses, expected, people, strict=True)
    ]
