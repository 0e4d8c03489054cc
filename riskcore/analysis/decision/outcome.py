"""The decision: the outcome for the plan and for each use, and all that holds the plan to it."""

import math
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from riskcore.analysis.decision import (
    candidates,
    guideline,
    holds,
    judging,
    margin,
    provisions,
    zones,
)
from riskcore.analysis.decision.guideline import Compared
from riskcore.analysis.decision.judging import Outcome
from riskcore.analysis.decision.margin import Assumption, Margin
from riskcore.analysis.decision.needs import Needs, too_near_findings
from riskcore.analysis.decision.permitted import Limit, Permitted, permitted_plan
from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.decision.provisions import Agreement, Provision
from riskcore.analysis.decision.reliance import WithoutAgreements, without_agreements
from riskcore.analysis.decision.uses import planned_uses
from riskcore.analysis.decision.zones import ZoneStart
from riskcore.analysis.findings.to_do import tasks
from riskcore.analysis.screening import Screened
from riskcore.analysis.variant.variant import Variant
from riskcore.findings import MOST_NAMED, Finding, select
from riskcore.inputs.uses import parts_of
from riskcore.measures.base import Measure
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.measures.situation import BySource, PlannedUse, is_nearer, rounded_up
from riskcore.method.risk.criteria import Zone


@dataclass(frozen=True)
class JudgedUse:
    """One use of the plan, with its outcome and its limits."""

    name: str
    use: str
    zone: str
    outdoor: bool
    outcome: Outcome
    reason: str
    why: str
    individual_risk: float
    source: str
    """The one that it must move from, or else the nearest."""
    distance_m: float
    """From that source, as drawn."""
    move_m: float
    """How much further off its zone begins."""
    must_move: bool
    """As drawn it is over the upper line or against the provisions. Otherwise it is advice."""
    limits: list[Limit]
    """One for each source."""
    floor_area_m2: float | None
    departure: str | None
    """The study's reason, if it is drawn nearer than it should be and has one."""


@dataclass(frozen=True)
class Advised:
    """A general distance that the plan does not keep. It is advice, and no criterion."""

    kind: str
    source: str
    distance_m: float
    advised_m: float


@dataclass(frozen=True)
class TodaysRisk:
    """An F/N that the plan adds next to nothing to, and that does not count against it."""

    ratio_to_lower_line: float
    """Of the surroundings, without the plan."""
    plan_alone_ratio: float


@dataclass(frozen=True)
class Decision:
    """What may be built where, and on what conditions."""

    outcome: Outcome
    reason: str
    why: str
    zone: Zone
    proposed: bool
    uses: list[JudgedUse]
    zones: list[ZoneStart]
    building_free_m: BySource
    """The strip without buildings."""
    societal_over: bool
    """The zones follow individual risk, so they are then not enough."""
    tolerable_from_m: float | None
    """Where buildings must start for an F/N curve that is over the upper line to pass under it."""
    outdoor_stay_from_m: BySource
    measures: list[candidates.Weighed]
    provisions: list[Provision]
    agreements: list[Agreement]
    to_do: list[Finding]
    advised: list[Advised]
    margin: Margin
    hangs_on: list[Assumption]
    guideline: Compared | None
    permitted: Permitted
    people_factor: int
    """How many times the plan's people the outcome holds for: 2 if that is shown, or 1."""
    without_agreements: WithoutAgreements | None
    """None unless a level rests on an agreement alone."""
    todays_risk: TodaysRisk | None
    findings: list[Finding]
    """All that the decision itself has found, whether or not it is in `to_do`."""


class AsDrawn(NamedTuple):
    """The decision's first half. It settles the outcome, long before the limits are found."""

    reason: str
    reasons: dict[PlannedUse, str]
    starts: list[ZoneStart]
    terms: Terms
    needs: Needs
    weighed: list[candidates.Weighed]
    found: list[Finding]
    to_do: list[Finding]

    @property
    def outcome(self) -> Outcome:
        return judging.OUTCOMES[self.reason]


def as_drawn(plan: Plan, inventory: Sequence[Screened], findings: Sequence[Finding]) -> AsDrawn:
    """`findings` are those from before the decision."""
    spec = plan.study.spec
    final = plan.after.variant

    # What each use needs by its own rules, and what the drawing leaves open.
    by_risk = zones.by_individual_risk(plan)
    if spec.guideline and spec.guideline.replaces_zones:
        by_risk = guideline.replaced_zones(spec.guideline, final, by_risk)
    starts = zones.kept_back(plan, by_risk)
    terms = _terms(plan, starts)
    needs = Needs(plan, terms, by_risk)
    weighed = candidates.weigh(plan)
    too_near = list(needs.too_near())
    nearer = {use for use, _, _ in too_near}
    found = [*candidates.open_measures(plan, weighed), *too_near_findings(too_near)]
    to_do = [*select("to_do", found, spec.format), *tasks(plan, findings)]

    # The outcome, as drawn.
    judgements = {str(item.neighbour.judgement) for item in inventory if item.status == "judged"}
    drawn = _without_measures(plan)
    reasons = {
        use: judging.reason_for_a_use(
            plan, use, drawn[use], terms, to_do, judgements, use in nearer
        )
        for use in plan.after.uses
    }
    reason = judging.reason_for_the_plan(plan, reasons.values(), to_do, judgements)
    return AsDrawn(reason, reasons, starts, terms, needs, weighed, found, to_do)


def decide(
    plan: Plan,
    inventory: Sequence[Screened],
    findings: Sequence[Finding],
    tolerable_from_m: float | None,
    most_trials: int,
) -> Decision:
    """`findings` are those from before the decision. The search may try `most_trials` plans."""
    spec = plan.study.spec
    final = plan.after.variant
    reason, reasons, starts, terms, needs, weighed, found, to_do = as_drawn(
        plan, inventory, findings
    )
    outcome = judging.OUTCOMES[reason]
    drawn = _without_measures(plan)

    # The limits that keep that outcome, and the provisions that hold them.
    is_decided = outcome in ("suitable", "conditional")
    reopens = (lambda moved: any(tasks(moved, findings))) if is_decided else None
    limits, permitted = permitted_plan(plan, needs, reopens, most_trials)
    terms = replace(terms, nearest_m={use: _binding_m(own) for use, own in limits.items()})
    free_m = holds.strips_m(plan, limits, starts)
    conditions = list(holds.neighbours(inventory))
    drafts = _drafts(plan, terms, weighed, limits, permitted, free_m)
    drafts += [draft for draft in conditions if draft.own_wording]
    found += _shortfalls(plan, limits, permitted)

    departing = {use for use, _, _ in needs.too_near()}
    is_over = plan.verdict.societal == "intolerable"
    return Decision(
        outcome=outcome,
        reason=reason,
        why=judging.WHY[reason],
        zone=final.verdict.overall,
        proposed=plan.rules is not None,
        uses=[
            _judged(plan, use, drawn[use], reasons[use], limits[use], starts, terms, departing)
            for use in plan.after.uses
        ],
        zones=starts,
        building_free_m=free_m,
        societal_over=is_over,
        tolerable_from_m=rounded_up(tolerable_from_m) if tolerable_from_m and is_over else None,
        outdoor_stay_from_m=terms.outdoor_m,
        measures=weighed,
        provisions=provisions.provisions(plan, drafts),
        agreements=provisions.agreements(plan, terms, (c for c in conditions if not c.own_wording)),
        to_do=to_do,
        advised=_advised(final, plan.study.method),
        margin=margin.margin(plan),
        hangs_on=margin.assumptions(plan.study, final, plan.measures),
        guideline=guideline.compare(spec.guideline, final, plan.taken) if spec.guideline else None,
        permitted=permitted,
        people_factor=holds.people_factor(plan, limits, permitted),
        without_agreements=without_agreements(plan, terms),
        todays_risk=_todays_risk(plan),
        findings=found,
    )


def _terms(plan: Plan, starts: Sequence[ZoneStart]) -> Terms:
    outdoor_m = _outdoor_strips_without(plan.rejected, zones.outdoor_stay_m(plan, starts))
    terms = Terms(plan.before, plan.after, plan.taken, outdoor_m)
    for kind in MEASURE_KINDS.values():
        terms = kind.standing_terms(terms, plan.rejected)
    return terms


def _outdoor_strips_without(measures: Sequence[Measure], outdoor_m: BySource) -> BySource:
    """The strips without lasting stay outdoors that rest on none of these measures."""
    return {
        source: distance_m
        for source, distance_m in outdoor_m.items()
        if not any(measure.bars_outdoor_stay(source) for measure in measures)
    }


def _without_measures(plan: Plan) -> dict[PlannedUse, PlannedUse]:
    """Each use as it is drawn. A measure can change which one stands for the rest of the plan."""
    before = {(use.name, index): use for index, use in enumerate(plan.before.uses)}
    return {use: before.get((use.name, index), use) for index, use in enumerate(plan.after.uses)}


def _binding_m(limits: Iterable[Limit]) -> BySource:
    return {limit.source: limit.distance_m for limit in limits}


def _drafts(
    plan: Plan,
    terms: Terms,
    weighed: Sequence[candidates.Weighed],
    limits: holds.Limits,
    permitted: Permitted,
    free_m: BySource,
) -> list[Draft]:
    """Lasting stay outdoors is not barred while the study has yet to take a stand on that."""
    still_open = [row.measure for row in weighed if row.status == "open"]
    terms = replace(terms, outdoor_m=_outdoor_strips_without(still_open, terms.outdoor_m))
    # What the study's own wording bars is not known, so there each yard gets its own provision.
    reworded = [measure for measure in plan.taken if measure.provision]
    barred_m = _outdoor_strips_without(reworded, terms.outdoor_m)
    own = [
        *holds.placement(plan, limits, permitted, free_m, barred_m),
        *holds.extent(plan, limits, permitted),
        *holds.specified_uses(plan),
        *holds.ground(plan),
    ]
    return provisions.of_measures(plan, terms, own)


def _shortfalls(plan: Plan, limits: holds.Limits, permitted: Permitted) -> Iterator[Finding]:
    """What the provisions and the measures cannot secure."""
    for measure in plan.measures:
        yield from measure.shortfalls(plan.before, plan.after)
    lacking = [
        use.name for use in holds.with_held_extent(plan, limits, permitted) if not use.floor_area_m2
    ]
    if lacking:
        variant = "more" if len(lacking) > MOST_NAMED else None
        about = {"names": lacking[:MOST_NAMED], "more": len(lacking) - MOST_NAMED}
        yield Finding("no_floor_area", about | {"variant": variant})
    if permitted.extent_matters and any(use.built and not use.rows for use in limits):
        yield Finding("no_floor_area", {"variant": "density"})
    if permitted.on_own_land == "too_large":
        yield Finding("search_skipped")
    elif not permitted.limits_are_least:
        yield Finding("search_cut_short")


def _todays_risk(plan: Plan) -> TodaysRisk | None:
    before = plan.before
    if not before.only_surroundings:
        return None
    surroundings = before.variant.counted(with_new=False)
    return TodaysRisk(surroundings.ratio or 0.0, before.plan_alone_ratio or 0.0)


def _judged(
    plan: Plan,
    use: PlannedUse,
    drawn: PlannedUse,
    reason: str,
    limits: list[Limit],
    starts: Sequence[ZoneStart],
    terms: Terms,
    departing: Container[PlannedUse],
) -> JudgedUse:
    starts_m = {
        start.source: start.from_m_with_measures for start in starts if start.zone == use.zone
    }
    if use.outdoor and use.zone != "A":
        starts_m = {name: terms.outdoor_m.get(name, 0.0) for name in starts_m}
    # A source that has been moved has made that much room.
    source_is_moved = plan.after.variant.site is not plan.before.variant.site
    room_m = use.distances_m if source_is_moved else drawn.distances_m
    if use.built:
        starts_m = {name: max(m, plan.after.routes[name].clear_m) for name, m in starts_m.items()}
    lacking_m = {
        name: max(m - room_m[name], 0.0) if use.peopled else 0.0 for name, m in starts_m.items()
    }
    source = max(lacking_m, key=lambda name: (lacking_m[name], -drawn.distances_m[name]))
    is_set_back = is_nearer(room_m[source], use.distances_m[source])
    is_over = plan.after.criteria.individual_zone(use.risk) == "intolerable"
    has_no_choice = is_over or is_set_back or judging.is_too_close(plan, use)
    return JudgedUse(
        name=use.name,
        use=use.letters,
        zone=use.zone,
        outdoor=use.outdoor,
        outcome=judging.OUTCOMES[reason],
        reason=reason,
        why=judging.WHY[reason],
        individual_risk=use.risk,
        source=source,
        distance_m=drawn.distances_m[source],
        move_m=float(math.ceil(round(lacking_m[source], 6))),
        must_move=lacking_m[source] > 0 and has_no_choice,
        limits=limits,
        floor_area_m2=use.floor_area_m2,
        departure=use.departure if use in departing else None,
    )


def _advised(final: Variant, method: dict[str, float]) -> list[Advised]:
    """The guide distances that the plan's buildings do not keep."""
    built = [use for use in planned_uses(final) if use.built]
    homes = [
        use
        for use in built
        if "B" in parts_of(use.letters) or (not use.letters and use.zone == "C")
    ]
    found = []
    for source in (source.spec for source in final.sources):
        for guide in source.guide_distances:
            advised_m = method[guide.default]
            uses = homes if guide.homes_only else built
            nearest_m = min((use.distances_m[source.name] for use in uses), default=advised_m)
            if nearest_m < advised_m:
                found.append(Advised(guide.kind, source.name, nearest_m, advised_m))
                if guide.homes_only:  # The shorter guide distance says it all.
                    break
    return found
