"""A plan that adds next to nothing to societal risk is not judged by its surroundings' F/N."""

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, cast

from riskcore.analysis.variant.variant import Variant
from riskcore.method.risk.societal import People

if TYPE_CHECKING:
    from riskcore.method.risk.map.societal import DrawnPeople
    from riskcore.method.types.site import Site

NEGLIGIBLE_RATIO = 0.01
"""Of the lower line, for the F/N of the plan's people alone. The rule is riskcore's own."""


def plan_alone_ratio(variant: Variant) -> float:
    """The F/N ratio to the lower line, with nobody but the plan's own people."""
    strips = variant.strips
    people: People | None = None
    if strips and strips.has_new:
        bands = tuple(band for band in strips.bands if band.new)
        people = strips = replace(strips, even=None, verge_per_km2=None, bands=bands)
    else:
        strips = None
    if variant.site and variant.people is not variant.strips:
        drawn = cast("DrawnPeople", variant.people)
        people = replace(drawn, site=_with_the_plan_alone(variant.site), strips=strips)
    return replace(variant, people=people).ratio or 0.0


@lru_cache(maxsize=4)
def _with_the_plan_alone(site: "Site") -> "Site":
    if site.planned.all():
        return site
    return replace(site, areas=replace(site.areas, per_m2=site.areas.per_m2 * site.planned))
