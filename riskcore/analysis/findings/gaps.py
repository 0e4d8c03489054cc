"""Where a study is too thin for its verdict."""

from collections.abc import Iterator

import numpy as np

from riskcore.analysis.variant.variant import Variant
from riskcore.findings import Finding
from riskcore.method.types.scenario import STRETCH_M

_DESCRIBED_M2 = 100_000
"""People who span less than a tenth of the criteria's km² describe no surroundings."""
_MISSED_SHARE = 0.01
"""The share of individual risk that the ends of a line may cut off unremarked. Assumed."""
_UNSPECIFIED_SHARE = 1 / 3
"""With more than this share of goods of no class, the mix says too little. Assumed."""
_SHORT_BY_M = 5
"""A line may fall this much short of the criteria's kilometre, as drawn lines do."""


def of_study(base: Variant) -> Iterator[Finding]:
    """People, goods and stretches of route that the study leaves out."""
    if not base.people and base.scenarios:
        yield Finding("no_people")
    if base.people and not _has_surroundings(base):
        yield Finding("no_surroundings")
    yield from _unspecified_goods(base)
    yield from _empty_uses(base)
    if base.site and base.on_map:
        for source in base.site.lines:
            if (end_m := _short_end_m(base, source)) is not None:
                yield Finding("short_line", {"source": source, "distance_m": end_m})


def _unspecified_goods(base: Variant) -> Iterator[Finding]:
    for source in base.sources:
        amounts = {goods.name: float(goods.amount) for goods in source.frequencies.goods}
        other = amounts.get("other", 0)
        if other > _UNSPECIFIED_SHARE * sum(amounts.values()) and source.frequencies.occurrences:
            share = other / sum(amounts.values())
            yield Finding("goods_unspecified", {"source": source.spec.name, "share": share})


def _empty_uses(base: Variant) -> Iterator[Finding]:
    """A shed may be empty. Homes or a school with nobody in them are more likely a slip."""
    if not base.site:
        return
    areas = base.site.areas
    for row in np.flatnonzero(areas.new & ~areas.peopled):
        if areas.uses[row].letters and areas.uses[row].zone == "C":
            yield Finding("empty_use", {"name": areas.names[row]})


def _has_surroundings(base: Variant) -> bool:
    strips = base.strips
    site = base.site
    if strips and (strips.even or any(not band.new for band in strips.bands)):
        return True
    if not site or site.own.all():
        return False
    import shapely

    others = shapely.geometrycollections(site.areas.shapes[~site.own])
    near = site.plan.convex_hull.buffer(STRETCH_M / 2)
    return bool(others.convex_hull.intersection(near).area >= _DESCRIBED_M2)


def _short_end_m(base: Variant, source: str) -> float | None:
    """From the plan to the line's nearer end, if that cuts the kilometre or the risk short."""
    site = base.site
    assert site
    line = site.lines[source]
    zero_m, facing = site.frame(source)
    plan_m = site.plan_along_m(source)
    start_m, end_m = sorted(facing * (m - zero_m) for m in (0, line.length))
    short_m = max(min(plan_m[0] - start_m, end_m - plan_m[1]), 0.0)
    if line.is_closed and not base.people:
        return None
    if short_m < STRETCH_M / 2 - _SHORT_BY_M:
        return short_m
    away_m = float(line.boundary.distance(site.plan)) if not line.is_closed else np.inf
    missed = 0.0
    for s in base.scenarios:
        if s.source == source and s.reach.max_m > away_m:
            beyond_m = np.trapezoid(np.maximum(s.reach.distance_m - away_m, 0), s.reach.probability)
            missed += float(s.frequency * s.direction_factor * beyond_m) / 1000
    return short_m if missed > _MISSED_SHARE * base.risk_at_buildings else None
