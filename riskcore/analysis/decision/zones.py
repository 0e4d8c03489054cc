"""Where individual risk passes under each line, and where each zone begins.

The zones are guidance, and do not follow the drawing. Distances are rounded up to 5 m.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.variant.variant import Variant
from riskcore.measures.situation import STEP_M, BySource, PlannedUse, rounded_up
from riskcore.method.risk.arrays import for_ranking
from riskcore.method.risk.criteria import Criteria
from riskcore.method.risk.individual import passes_beyond_m, sum_by_source, weights
from riskcore.sources.base import Line, Place

_GRID_ERROR = 1.005
"""On a map, a risk this near a level counts as on it: the sum along a line is no more exact."""
_LEAST_GROWTH = 1.03
"""Far out the risk hardly falls, so each step goes at least 3 % further, to end soon."""


@dataclass(frozen=True)
class ZoneStart:
    """Where the uses of a zone may begin, in metres from a source."""

    zone: str
    source: str
    from_m: float
    from_m_with_measures: float


@lru_cache(maxsize=16)
def under_from_m(variant: Variant, level: float) -> BySource:
    """How far from each source individual risk is under the level, along the whole plan.

    Parallel routes share one distance, from the first.
    """
    if variant.exposure.parallel:
        first = next(iter(variant.routes))
        return {first: rounded_up(passes_beyond_m(variant.individual.total, level))}
    result = {
        name: rounded_up(passes_beyond_m(variant.alone(name).individual.total, level))
        for name in variant.routes
    }
    # Where sources meet, in a bend or downwind, the risk is higher than beside each alone.
    while found := variant.exposure.highest_beyond(result):
        unit, distances_m = found
        parts = weights(variant.scenarios) * unit
        if parts.sum() <= level * _GRID_ERROR:
            break
        by_source = sum_by_source(variant.scenarios, parts)
        name = list(by_source)[for_ranking(np.array(list(by_source.values()))).argmax()]
        passed_m = max(result[name] + STEP_M, distances_m[name])
        result[name] = rounded_up(max(passed_m, result[name] * _LEAST_GROWTH))
    return result


def line_of_zone(plan: Plan, zone: str) -> float:
    """The individual risk per year that the zone begins under, with the plan's measures.

    A begins under the upper line, and B and C under the lower. With measures, B begins under the
    upper line, and C under the geometric mean of the two.
    """
    criteria = plan.after.criteria
    if zone == "A" or (zone == "B" and plan.relied_on):
        return criteria.individual_upper_per_year
    if plan.relied_on:
        return criteria.individual_middle_per_year
    return criteria.individual_lower_per_year


def line_for_care(use: PlannedUse, criteria: Criteria, method: Mapping[str, Any]) -> float:
    """The individual risk per year that care or a school may have there, without measures."""
    is_far = min(use.distances_m.values()) >= method["care.furthest_m"]
    return criteria.individual_middle_per_year if is_far else criteria.individual_lower_per_year


def by_individual_risk(plan: Plan) -> list[ZoneStart]:
    """Where each zone begins by individual risk alone."""
    base = plan.before.variant
    starts = []
    for zone in "ABC":
        criteria = base.criteria
        line = (
            criteria.individual_upper_per_year
            if zone == "A"
            else criteria.individual_lower_per_year
        )
        with_them = under_from_m(plan.after.variant, line_of_zone(plan, zone))
        for name, from_m in under_from_m(base, line).items():
            starts.append(ZoneStart(zone, name, from_m, with_them[name]))
    return starts


def customary_m(plan: Plan, source: Line | Place, zone: str) -> float:
    """How near the source a building of that zone customarily stands, at the least."""
    return max((plan.study.method[key] for key in source.customary_defaults(zone)), default=0.0)


def counted_from_m(plan: Plan, source: str) -> float:
    """Where the plan's people were counted from, if any of them are in the even density."""
    if all(use.is_placed for use in plan.after.uses if use.built):
        return 0.0
    return plan.after.routes[source].front_m


def kept_back(plan: Plan, starts: Sequence[ZoneStart]) -> list[ZoneStart]:
    """The zones, with B and C no nearer than is customary, nor than their people were counted."""
    after = plan.after

    def least_m(start: ZoneStart) -> float:
        if start.zone == "A":
            return 0.0
        return max(
            max(customary_m(plan, source, start.zone), counted_from_m(plan, source.name))
            - (source.offset_m if after.parallel else 0.0)
            for source in after.sources
            if after.parallel or source.name == start.source
        )

    return [
        replace(
            start,
            from_m=max(start.from_m, least_m(start)),
            from_m_with_measures=max(start.from_m_with_measures, least_m(start)),
        )
        for start in starts
    ]


def low_or_far_m(variant: Variant, furthest_m: float) -> BySource:
    """Where individual risk is low. Far out it hardly falls, so past `furthest_m` less will do.

    There it is enough to be under the geometric mean of the lines, as zone C is with measures.
    """
    low_m = under_from_m(variant, variant.criteria.individual_lower_per_year)
    if max(low_m.values()) <= furthest_m:
        return low_m
    middle_m = under_from_m(variant, variant.criteria.individual_middle_per_year)
    return {name: max(min(m, furthest_m), middle_m[name]) for name, m in low_m.items()}


def outdoor_stay_m(plan: Plan, zones: Sequence[ZoneStart]) -> BySource:
    """Where people may stay outdoors, beside each source whose risk is anywhere more than low.

    It is no nearer than zone B begins, since nobody was counted on the land before that.
    """
    furthest_m = plan.study.method["outdoor_stay.furthest_m"] if plan.relied_on else math.inf
    zone_b_m = {start.source: start.from_m_with_measures for start in zones if start.zone == "B"}
    low_m = low_or_far_m(plan.after.variant, furthest_m)
    return {name: max(m, zone_b_m[name]) for name, m in low_m.items() if m}
