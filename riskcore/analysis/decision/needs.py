"""How near each use may stand by its own rules, before the permitted plan is calculated.

These rules are riskcore's own. docs/decision.md explains them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from riskcore.analysis.decision import guideline, zones
from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.variant.variant import Variant
from riskcore.findings import MOST_NAMED, Finding
from riskcore.inputs.uses import is_care_or_school
from riskcore.measures.drafts import Terms
from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.measures.situation import PlannedUse, is_nearer
from riskcore.sources.base import Line, Place

SetBy = Literal[
    "customary",
    "guideline",
    "individual_risk",
    "facade",
    "setback",
    "barrier",
    "societal_risk",
    "as_drawn",
]


class Need(NamedTuple):
    """A least distance from a source, and what sets it."""

    distance_m: float
    set_by: SetBy


def greatest(needs: Iterable[Need]) -> Need:
    """The first of those that tie.

    >>> greatest([Need(25, "customary"), Need(35, "facade"), Need(35, "setback")]).set_by
    'facade'
    """
    return max(needs, key=lambda need: need.distance_m)


class Needs:
    """The rules, for one plan. `by_risk` are its zones before they are kept back."""

    def __init__(self, plan: Plan, terms: Terms, by_risk: Sequence[zones.ZoneStart]) -> None:
        self._plan = plan
        self._terms = terms
        self._zone_m = {(each.zone, each.source): each.from_m_with_measures for each in by_risk}
        self._starts: dict[tuple[Any, ...], Need] = {}

    def least(self, use: PlannedUse, source: Line | Place) -> Need:
        """What the use may be drawn nearer than only with a departure."""
        plan = self._plan
        own = plan.study.spec.guideline
        needs = []
        if self.customary_m(use, source):
            needs.append(Need(self.customary_m(use, source), "customary"))
        for rule in guideline.rules_for(own, use, source):
            needs.append(Need(rule.distance_m, "guideline"))
        zone_m = self._zone_m.get((use.zone, source.name), 0.0)
        is_replaced = own and own.replaces_zones and guideline.rules_for(own, use, source)
        needs.append(Need(zone_m, "guideline" if is_replaced else "individual_risk"))
        if use.outdoor and use.zone != "A":
            needs.append(Need(self._terms.outdoor_m.get(source.name, 0.0), "individual_risk"))
        if is_care_or_school(use.letters):
            furthest_m = plan.study.method["care.furthest_m"]
            care_m = zones.low_or_far_m(plan.before.variant, furthest_m)
            needs.append(Need(care_m.get(source.name, 0.0), "individual_risk"))
        return greatest(needs)

    def customary_m(self, use: PlannedUse, source: Line | Place) -> float:
        """The customary distance. It is for buildings, and for the zones that they begin with."""
        distance_m = 0.0
        if not use.outdoor or use.zone != "A":
            distance_m = zones.customary_m(self._plan, source, use.zone)
        if source.is_route and is_care_or_school(use.letters):
            distance_m = max(distance_m, self._plan.study.method["care.clearance_m"])
        return distance_m

    def start(self, use: PlannedUse, source: Line | Place) -> Need:
        """What the use needs from the source, if the permitted plan asks for no more."""
        alike = use.letters, use.zone, use.outdoor, use.peopled, self.line(use), source.name
        if alike not in self._starts:
            self._starts[alike] = greatest(self._all(use, source))
        return self._starts[alike]

    def _all(self, use: PlannedUse, source: Line | Place) -> Iterator[Need]:
        plan = self._plan
        name = source.name
        yield self.least(use, source)
        rules = guideline.rules_for(plan.study.spec.guideline, use, source)
        yield Need(guideline.unmeasured_to_m(rules, plan.taken, name), "guideline")
        if use.peopled:
            under_m = zones.under_from_m(self.variant, self.line(use))
            yield Need(under_m.get(name, 0.0), "individual_risk")
        for kind in MEASURE_KINDS.values():
            yield Need(kind.standing_limit_m(use, name, self._terms), "facade")
        for measure in plan.taken:
            set_by: SetBy = "setback" if measure.effort == "costly" else "barrier"
            yield Need(measure.limit_m(use, name, self._terms), set_by)
        if not use.outdoor:
            yield Need(zones.counted_from_m(plan, name), "societal_risk")

    @property
    def variant(self) -> Variant:
        """The one that `line` is for. A plan that is low without its measures must stay so."""
        plan = self._plan
        return plan.before.variant if plan.before.level == "low" else plan.after.variant

    def line(self, use: PlannedUse) -> float:
        """The individual risk per year that the use must stay under, to keep its level.

        Zone A needs only the upper line, unless it would then worsen the level of the whole plan.
        """
        plan = self._plan
        criteria = plan.after.criteria
        is_low = criteria.individual_zone(use.risk) == "low"
        if use.zone == "A":
            counts_in_verdict = use.is_placed and plan.after.individual_zone == "low"
            is_low &= counts_in_verdict or plan.before.level == "low"
        return criteria.individual_lower_per_year if is_low else criteria.individual_upper_per_year

    def too_near(self) -> Iterator[tuple[PlannedUse, Line | Place, Need]]:
        """Each use that is drawn nearer than it should be, with the source where it lacks most."""
        after = self._plan.after
        has_land_use = any(use.built and use.name and not use.is_placed for use in after.uses)
        for use in after.uses:
            needs = [(source, self.least(use, source)) for source in after.sources]
            if has_land_use and not use.name:
                # The study has said what the uses are, so the rest is not taken to be zone C.
                any_building = replace(use, zone="B")
                needs = [
                    (s, Need(self.customary_m(any_building, s), "customary")) for s, _ in needs
                ]
            lacking_m = [need.distance_m - use.distances_m[source.name] for source, need in needs]
            source, need = needs[lacking_m.index(max(lacking_m))]
            if is_nearer(use.distances_m[source.name], need.distance_m):
                yield use, source, need


def too_near_findings(too_near: Sequence[tuple[PlannedUse, Line | Place, Need]]) -> list[Finding]:
    """A finding for each of them that has no departure."""
    found = []
    for use, source, need in too_near:
        if not use.departure:
            about = {"name": use.name, "source": source.name, "set_by": need.set_by}
            distances_m = {"distance_m": use.distances_m[source.name], "least_m": need.distance_m}
            variant = "band" if use.band is not None else None if use.name else "unnamed"
            found.append(Finding("too_near", about | distances_m | {"variant": variant}))
    if len(found) <= MOST_NAMED:
        return found
    rest = Finding("too_near", {"variant": "more", "count": len(found) - MOST_NAMED})
    return [*found[:MOST_NAMED], rest]
