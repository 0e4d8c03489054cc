"""Where each zone begins, and the other distances that the plan keeps.

A distance that is worked out is rounded up to 5 m, as it would be drawn. One that the plan is drawn
with is kept.
"""

import numpy as np

from riskcore.analysis.decision.uses import planned_uses
from riskcore.analysis.variant.variant import Variant
from riskcore.measures.drafts import ZoneStart
from riskcore.measures.situation import STEP_M, BySource, rounded_up
from riskcore.method.risk.criteria import ON_THE_LINE
from riskcore.method.risk.individual import passes_beyond_m, sum_by_source, weights


def under_from_m(variant: Variant, level: float) -> BySource:
    """How far from each source individual risk is under the level, wherever the plan lies.

    Parallel routes share one distance, from the first.
    """
    if variant.exposure.parallel:
        exact = {next(iter(variant.routes)): passes_beyond_m(variant.individual.total, level)}
    else:
        exact = {
            n: passes_beyond_m(variant.alone(n).individual.total, level) for n in variant.routes
        }
    result = {name: rounded_up(distance_m) for name, distance_m in exact.items()}
    # Where sources meet, in a bend or downwind, the risk is higher than beside each alone.
    while not variant.exposure.parallel and (found := variant.exposure.highest_beyond(result)):
        parts = weights(variant.scenarios) * found[0]
        if parts.sum() <= level * 1.005:
            break
        by_source = sum_by_source(variant.scenarios, parts)
        name = max(by_source, key=lambda source: float(np.round(by_source[source] / level, 6)))
        result[name] = rounded_up(max(result[name], found[1][name] - 1) * 1.03 + 1)
        exact[name] = int(result[name])
    # Rounding up is no reason to move what already stands far enough off.
    clear = [use for use in planned_uses(variant) if use.risk <= level * ON_THE_LINE]
    return {
        name: min(
            [m, *(u.distances_m[name] for u in clear if u.distances_m[name] >= exact[name] - 1)]
        )
        for name, m in result.items()
    }


def building_free_m(final: Variant, screening_m: float) -> BySource:
    """The distance that the buildings are calculated at.

    One that is measured off a drawing is rounded down, where individual risk allows it, and
    goes no further than the source's accidents reach.
    """
    first, *others = final.routes.values()
    if final.exposure.parallel:
        further = [
            r for r in others if not final.site and r.front_m - r.offset_m > final.front_m + 0.05
        ]
        return {first.name: final.front_m, **{route.name: route.front_m for route in further}}
    result = {}
    for name, route in final.routes.items():
        drawn_m, alone = final.to_buildings_m(route), final.alone(name)
        reach_m = max(
            (r.max_m for s in alone.scenarios for r in (s.reach, s.reach_inside)), default=0.0
        )
        options = (
            min(screening_m, drawn_m // STEP_M * STEP_M, max(rounded_up(reach_m), route.front_m)),
            drawn_m // STEP_M * STEP_M,
            drawn_m // 1,
        )
        others_part = final.risk_at_buildings - alone.risk_at(drawn_m)
        allowed = (
            m
            for m in options
            if m >= route.front_m
            and final.criteria.individual_zone(others_part + alone.risk_at(m))
            == final.verdict.individual
        )
        result[name] = float(next(allowed, drawn_m))
    return result


def zone_starts(base: Variant, final: Variant, measured: bool, free_m: BySource) -> list[ZoneStart]:
    """A begins under the upper line, and B and C under the lower.

    With measures, B begins under the upper line and C under the geometric mean of the two.
    """
    upper, lower = base.criteria.individual_upper_per_year, base.criteria.individual_lower_per_year
    without = {"A": under_from_m(base, upper), **dict.fromkeys("BC", under_from_m(base, lower))}
    with_them = without
    if measured:
        with_them = dict.fromkeys("AB", under_from_m(final, upper))
        with_them["C"] = under_from_m(final, final.criteria.individual_middle_per_year)
    return [
        ZoneStart(zone, name, max(from_m, least_m), max(with_them[zone][name], least_m))
        for zone in "ABC"
        for name, from_m in without[zone].items()
        for least_m in [0.0 if zone == "A" else free_m[name]]
    ]


def outdoor_stay_m(final: Variant, free_m: BySource, furthest_m: float) -> BySource:
    """Where people may stay outdoors: where individual risk is low.

    Far out the risk hardly falls, so past `furthest_m` the level of zone C with measures is enough.
    Inside the building-free distance that distance serves, unless the plan has a yard there.
    """
    yards = [use for use in planned_uses(final) if use.outdoor and use.peopled and use.zone != "A"]
    low_m = under_from_m(final, final.criteria.individual_lower_per_year)
    if max(low_m.values()) > furthest_m:
        middle_m = under_from_m(final, final.criteria.individual_middle_per_year)
        low_m = {name: max(min(m, furthest_m), middle_m[name]) for name, m in low_m.items()}
    return {
        name: max(m, min([free_m[name], *(yard.distances_m[name] for yard in yards)]))
        for name, m in low_m.items()
        if m
    }
