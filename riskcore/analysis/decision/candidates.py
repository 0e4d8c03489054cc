"""The measures that apply to a plan, which of them to propose, and what each can be worth."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from riskcore.analysis.appraisal import Effect, cost_sek
from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.variant.variant import Variant
from riskcore.findings import Finding
from riskcore.measures.base import Measure
from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.method.risk.strips import Strips
from riskcore.method.types.distributions import FloatArray
from riskcore.words import words

_NEGLIGIBLE = 1e-3
"""A measure at a source is no candidate if each scenario that it acts on has a smaller share."""
_ABOUT_COST = re.compile(words("reason")["about_cost"], re.IGNORECASE)

Status = Literal["chosen", "proposed", "rejected", "set_aside", "open"]


@dataclass(frozen=True)
class Weighed:
    """A row of the ALARP table."""

    measure: Measure
    status: Status
    why: str
    """`own`, `customary`, `radiation`, `spills`, `bound`, `not_needed`, `redraw` or `open`.
    It is `cost` for one that is rejected for a cost that is not shown to be over its bound."""
    acts_on_per_year: float | None
    """Expected deaths, without measures, in the accidents that it can do anything about."""
    bound_sek: float | None
    effect: Effect | None


def candidates(base: SituationOf) -> list[Measure]:
    """Those that have something to act on, each ready to be written into the study."""
    kinds = MEASURE_KINDS.values()
    in_plan = filter(None, (kind.candidate_in_plan(base) for kind in kinds))
    at_sources = filter(None, (k.candidate_at(s, base) for s in base.sources for k in kinds))
    harmful = _harmful(base)
    return [*in_plan, *(m for m in at_sources if (m.bears_on(base) & harmful).any())]


def _harmful(base: SituationOf) -> NDArray[np.bool_]:
    """For each scenario, whether it has a share to speak of in any of the risks."""
    shares = [use.parts > _NEGLIGIBLE * use.risk for use in base.uses if use.peopled]
    if societal := base.variant.societal:
        shares.append(societal.expected_by_scenario > _NEGLIGIBLE * societal.expected_per_year)
    return np.asarray(np.any(shares, axis=0))


def needed(base: SituationOf) -> list[tuple[Measure, str]]:
    """Those that spills or radiation call for, each with its rule."""
    return [pair for kind in MEASURE_KINDS.values() for pair in kind.needed(base)]


def proposal(base: SituationOf, rejected: Sequence[Measure]) -> list[tuple[Measure, str]]:
    """The measures that `measures: proposed` stands for, each with its rule."""
    found = candidates(base)
    by_rule = needed(base)
    chosen = []
    if base.level != "low":
        chosen += [(measure, "customary") for measure in found if measure.effort == "customary"]
    chosen += [pair for measure in found for pair in by_rule if pair[0] == measure]
    chosen += [pair for pair in by_rule if pair[0].in_the_plan]
    return [pair for pair in chosen if not any(other.settles(pair[0]) for other in rejected)]


def weigh(plan: Plan) -> list[Weighed]:
    """The ALARP table: the measures that are taken, those rejected, and the other candidates."""
    base = plan.before
    valuation = base.guidance.valuation
    by_scenario = _deaths(base.variant)

    def row(measure: Measure, status: Status, why: str, effect: Effect | None = None) -> Weighed:
        if not by_scenario or not valuation:
            return Weighed(measure, status, why, None, None, effect)
        everybody, planned = by_scenario
        among = planned if measure.in_the_plan else everybody
        deaths = float(among[measure.bears_on(base)].sum())
        per_year_sek = deaths * valuation.value_of_statistical_life_sek
        bound_sek = per_year_sek * valuation.years * valuation.disproportion_factor
        return Weighed(measure, status, why, deaths, bound_sek, effect)

    rows = []
    for index, effect in enumerate(plan.effects):
        if plan.rules:
            rows.append(row(effect.measure, "proposed", plan.rules[index], effect))
        else:
            rows.append(row(effect.measure, "chosen", "own", effect))
    rows += [row(measure, "rejected", "own") for measure in plan.rejected]
    if not base.level == plan.verdict.overall == "low":
        left = (measure for measure in candidates(base) if not plan.has_settled(measure))
        rows += [row(measure, *_stand(plan)) for measure in left]
    if base.format < 3:
        return rows
    return [_by_its_bound(each, plan) for each in rows]


def _stand(plan: Plan) -> tuple[Status, str]:
    """The status of a candidate that the study says nothing of, and why."""
    level = plan.verdict.overall
    if level == "low":
        return "set_aside", "not_needed"
    if plan.rules is None:
        return "open", "open"
    # Over the upper line, cost is no reason.
    return "set_aside", "redraw" if level == "intolerable" else "bound"


def _by_its_bound(row: Weighed, plan: Plan) -> Weighed:
    """In ALARP, a costly measure is open if, and only if, it can be worth what it costs."""
    if row.effect or row.measure.effort != "costly" or row.bound_sek is None:
        return row
    if plan.verdict.overall != "alarp":
        return row
    if _may_be_worth_it(row, plan):
        return replace(row, status="open", why="cost" if row.status == "rejected" else "open")
    return row if row.status == "rejected" else replace(row, status="set_aside", why="bound")


def _may_be_worth_it(row: Weighed, plan: Plan) -> bool:
    """Whether neither its bound, its cost nor another reason sets a costly measure aside."""
    valuation = plan.before.guidance.valuation
    least_sek = plan.study.method["cost_benefit.least_cost_sek"]
    if not valuation or row.bound_sek is None or row.bound_sek < least_sek:
        return False
    if row.status != "rejected":
        return True
    if row.measure.has_cost:
        return cost_sek(row.measure, valuation) <= row.bound_sek
    return bool(_ABOUT_COST.search(row.measure.reason or ""))


def open_measures(plan: Plan, rows: Sequence[Weighed]) -> list[Finding]:
    """In ALARP, each measure that needs a stand. Before format 3 a costly one is only a caveat."""
    if plan.verdict.overall != "alarp":
        return []
    found = []
    for row in rows:
        about: dict[str, Any] = {"measure": row.measure.as_entry()}
        is_costly = not row.effect and row.measure.effort == "costly"
        if row.status == "open" and plan.before.format < 3:
            found.append(Finding("open_measure", about))
        elif is_costly and _may_be_worth_it(row, plan):
            variant = "cost_not_shown" if row.measure in plan.rejected else "costly"
            about |= {"variant": variant, "bound_sek": float(f"{row.bound_sek:.2g}")}
            found.append(Finding("open_measure", about))
        elif row.status == "open":
            found.append(Finding("open_measure", about))
    return found + _needs_left_unmet(plan)


def _needs_left_unmet(plan: Plan) -> list[Finding]:
    """Each measure without credit that stands where the risk calls for one with an effect."""
    return [
        Finding("needed_without_credit", {"index": index})
        for index, measure in enumerate(plan.measures)
        if not measure.is_relied_on
        and any(measure.settles(wanted) for wanted, _ in measure.needed(plan.after))
    ]


def _deaths(base: Variant) -> tuple[FloatArray, FloatArray] | None:
    """Expected deaths by scenario: among everybody, and at most among the plan's people."""
    if not base.societal:
        return None
    everybody = base.societal.expected_by_scenario
    if isinstance(base.people, Strips) and base.people.has_new:
        before = base.counted(with_new=False).societal
        assert before
        return everybody, np.maximum(everybody - before.expected_by_scenario, 0)
    if base.site and base.site.areas.new.any() and not (base.strips and base.strips.has_new):
        assert base.expected_in_plan
        return everybody, base.expected_in_plan[0].sum(axis=1)
    return everybody, everybody
