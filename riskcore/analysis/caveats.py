"""Where a study is too thin for its verdict. These are shown beside the verdict."""

from collections.abc import Iterator

import numpy as np

from riskcore.analysis.variant.variant import Variant
from riskcore.inputs.ledger import Note
from riskcore.method.types.scenario import STRETCH_M

_DESCRIBED_M2 = 100_000
"""People who span less than a tenth of the criteria's km² describe no surroundings."""
_MISSED_SHARE = 0.01
_UNSPECIFIED_SHARE = 1 / 3
_ABOUT_SOURCES = ("goods_unknown", "nothing_counted", "slopes_towards_plan")


def caveats_of(base: Variant) -> Iterator[Note]:
    if not base.people and base.scenarios:
        message = (
            "the study has no people, so societal risk is not assessed. Add the plan, and the "
            "surroundings as population: {density_per_km2: ...}; write 0 if nobody is there."
        )
        yield Note("no_people", message)
    if base.people and not _has_surroundings(base):
        message = (
            "the study has few or no people round the plan, so societal risk may be too low. Add "
            "the surroundings as population: {density_per_km2: ...}; write 0 if nobody is there."
        )
        yield Note("no_surroundings", message)
    yield from (note for note in base.inputs.notes if note.code in _ABOUT_SOURCES)
    yield from _unspecified_goods(base)
    yield from _empty_uses(base)
    for source in base.site.lines if base.site and base.on_map else ():
        if (end_m := _short_end_m(base, source)) is not None:
            message = (
                f"{source}: the line ends {end_m:.0f} m from the plan, and accidents beyond it are "
                "not counted, so the risk may be too low. Draw it further."
            )
            yield Note("short_line", message, {"source": source, "distance_m": end_m})


def _unspecified_goods(base: Variant) -> Iterator[Note]:
    for source in base.sources:
        amounts = {goods.name: float(goods.amount) for goods in source.frequencies.goods}
        other, name = amounts.get("other", 0), source.spec.name
        if other > _UNSPECIFIED_SHARE * sum(amounts.values()) and source.frequencies.occurrences:
            share = other / sum(amounts.values())
            message = (
                f"{name}: {share:.0%} of the goods are given as other, which gives no risk, so the "
                "risk may be too low. Give their classes."
            )
            yield Note("goods_unspecified", message, {"source": name, "share": share})


def _empty_uses(base: Variant) -> Iterator[Note]:
    """A shed may be empty. Homes or a school with nobody in them are more likely a slip."""
    areas = base.site.areas if base.site else None
    for row in np.flatnonzero(areas.new & ~areas.peopled) if areas else ():
        assert areas
        if areas.uses[row].letters and areas.uses[row].zone == "C":
            name = areas.names[row]
            message = (
                f"{name} has a sensitive use but nobody in it, so it does not count in the "
                "verdict. Give its people."
            )
            yield Note("empty_use", message, {"name": name})


def _has_surroundings(base: Variant) -> bool:
    strips, site = base.strips, base.site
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
    line, (zero_m, facing), plan_m = (
        site.lines[source],
        site.frame(source),
        site.plan_along_m(source),
    )
    start_m, end_m = sorted(facing * (m - zero_m) for m in (0, line.length))
    short_m = max(min(plan_m[0] - start_m, end_m - plan_m[1]), 0.0)
    if line.is_closed and not base.people:
        return None
    if short_m < STRETCH_M / 2 - 5:
        return short_m
    away_m = float(line.boundary.distance(site.plan)) if not line.is_closed else np.inf
    missed = 0.0
    for s in base.scenarios:
        if s.source == source and s.reach.max_m > away_m:
            beyond_m = np.trapezoid(np.maximum(s.reach.distance_m - away_m, 0), s.reach.probability)
            missed += float(s.frequency * s.direction_factor * beyond_m) / 1000
    return short_m if missed > _MISSED_SHARE * base.risk_at_buildings else None
