"""How far a verdict is from the next zone, and which assumed values it hangs on."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from riskcore.analysis.appraisal import Effect
from riskcore.analysis.decision import watched
from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.uncertainty import drawable, evaluate
from riskcore.analysis.variant.variant import Variant, Verdict
from riskcore.errors import OutOfRangeError
from riskcore.inputs.ledger import Entry
from riskcore.measures.base import Measure
from riskcore.measures.situation import PlannedUse
from riskcore.method.risk.criteria import Zone, is_worse
from riskcore.method.types.distributions import Value, mean_of
from riskcore.study.load import Study

FACTORS = (*(n / 10 for n in range(10, 20)), 2.0, 2.2, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0)
NOTABLE_FACTOR = 1.2
"""A risk that changes by less is not worth a sentence."""
LATEST_REVIEW = 2.0
"""The trials go no further than to twice the traffic."""
_NOTABLE_CREDIT = 0.1
"""A measure that takes off less than this share of a risk does not carry its margin."""


@dataclass(frozen=True)
class UseMargin:
    """How much the goods can grow before a use, where it is drawn, comes over its line."""

    name: str
    """Of the part that does so first."""
    rule: str
    """`level` or `care`, as in `watched`."""
    zone: Zone
    """The level that it has."""
    goods: float


@dataclass(frozen=True)
class Margin:
    """The largest of `FACTORS` that keeps the zone, so the last means at least that much."""

    goods: float | None
    people: float | None
    out_of_reach: bool = False
    """No accident reaches anybody, so the factors say nothing."""
    uses: list[UseMargin] = field(default_factory=list)
    """The least first."""
    review_at: float | None = None
    """The factor on each class of goods that no level and no rule is passed under, and 2 at most.

    It does not count on a credit that is uncertain.
    """


@dataclass(frozen=True)
class Assumption:
    key: str
    label: str
    value: float
    unit: str
    doubled: float
    """The most that twice the value raises individual risk or the F/N ratio, as a factor."""
    changes_zone: bool
    """Half of it or twice it does."""
    zones_halved: Verdict
    """Of each risk, with half the value."""
    zones_doubled: Verdict


def margin(plan: Plan) -> Margin:
    """How much the goods, and the people, can grow before the plan's level is worse."""
    zone = plan.verdict.overall
    if zone == "intolerable":
        return Margin(None, None)
    final = plan.after.variant

    def level_of(variant: Variant) -> Zone:
        if plan.before.only_surroundings:
            return SituationOf(variant, plan.after.guidance).level
        return variant.verdict.overall

    def largest(grown: Callable[[float], Variant]) -> float:
        def worsens(factor: float) -> bool:
            try:
                return is_worse(level_of(grown(factor)), zone)
            except OutOfRangeError:
                return True

        # ALARP is so wide that the last factor mostly keeps it, which one trial shows.
        if zone == "alarp" and not worsens(FACTORS[-1]):
            return FACTORS[-1]
        return FACTORS[bisect_left(FACTORS, True, 1, key=worsens) - 1]

    is_goods = [scenario.footprint != "derailment" for scenario in final.scenarios]
    goods = people = None
    if any(is_goods):
        goods = largest(lambda factor: final.more_often(factor, is_goods, same_place=True))
    if final.people:
        people = largest(lambda factor: final.counted(factor=factor))
    reaches_nobody = not final.risk_at_buildings and not final.expected_per_year
    out_of_reach = bool(final.scenarios) and reaches_nobody
    if not goods:
        return Margin(goods, people, out_of_reach)
    base = plan.before.variant
    # Nobody stays for long in zone A, so its passing into ALARP calls for no review.
    lower = final.criteria.individual_lower_per_year
    levels = [
        each
        for each in watched.by_level(final)
        if each.parts[0].zone != "A" or each.line_per_year > lower
    ]
    uses = [
        *(_of_use(each, final) for each in levels),
        *(_of_use(each, base) for each in watched.by_care_rule(base, plan.study.method)),
    ]
    uses.sort(key=lambda each: each.goods)
    factors = [LATEST_REVIEW, goods, *(each.goods for each in uses), *still_low(final).values()]
    if final.verdict.individual == "low" and rests_on_uncertain_credit(base, final, plan.effects):
        factors.append(_largest_within(base.risk_at_buildings, lower))
    return Margin(goods, people, out_of_reach, uses, min(factors))


def rests_on_uncertain_credit(base: Variant, final: Variant, effects: Sequence[Effect]) -> bool:
    """Whether a measure whose effect is in doubt takes off a notable part of individual risk.

    The part is of what all measures leave, since another source's risk may hide it without them.
    """
    notable = _NOTABLE_CREDIT * final.risk_at_buildings
    return any(
        effect.measure.credit_is_uncertain
        and base.risk_at_buildings - effect.model.risk_at_buildings > notable
        for effect in effects
    )


def without_credit(base: Variant, risk: str) -> float | None:
    """The factor by which a risk can grow and stay low without measures. None if it is not low."""
    if getattr(base.verdict, risk) != "low":
        return None
    return _largest_within(_ratios(base)[risk], 1.0)


def _ratios(variant: Variant) -> dict[str, float]:
    """Of each risk to its lower line."""
    return {
        "individual": variant.risk_at_buildings / variant.criteria.individual_lower_per_year,
        "societal": variant.ratio or 0.0,
    }


def still_low(final: Variant) -> dict[str, float]:
    """In ALARP: a risk that is still low, and the factor by which it can grow and stay so."""
    return {
        risk: _largest_within(ratio, 1.0)
        for risk, ratio in _ratios(final).items()
        if final.verdict.overall == "alarp" and getattr(final.verdict, risk) == "low"
    }


def _largest_within(growing: float, room: float) -> float:
    return max((factor for factor in FACTORS if factor * growing <= room), default=1.0)


def _of_use(use: watched.Watched, variant: Variant) -> UseMargin:
    """Derailment does not grow with the goods. Each part keeps its most exposed point."""
    is_goods = np.array([s.footprint != "derailment" for s in variant.scenarios], bool)

    def factor(part: PlannedUse) -> float:
        room = use.line_per_year - part.parts[~is_goods].sum()
        return _largest_within(part.parts[is_goods].sum(), room)

    first = min(use.parts, key=factor)
    zone = variant.criteria.individual_zone(first.risk)
    return UseMargin(first.name, use.rule, zone, factor(first))


def assumptions(study: Study, final: Variant, measures: Sequence[Measure]) -> list[Assumption]:
    """Of the assumed values that act on frequencies, those that matter, the weightiest first."""
    entries = [
        entry for entry in drawable(final) if entry.status == "assumed" and mean_of(entry.value)
    ]
    places = {entry.key: 2 * index + 1 for index, entry in enumerate(entries)}
    rows = 2 * len(entries) + 1
    if not entries:
        return []

    def vary(entry: Entry) -> Value:
        values = np.full(rows, mean_of(entry.value))
        if entry.key in places:
            moved = values[0] * np.array([0.5, 2])
            values[places[entry.key] :][:2] = np.clip(moved, entry.bounds.low, entry.bounds.high)
        return values

    draws = evaluate(study, final, measures, vary, rows)
    criteria = final.criteria
    verdicts = [
        Verdict(
            criteria.individual_zone(risk), criteria.societal_zone(level) if final.people else None
        )
        for risk, level in zip(draws.at_buildings, draws.level, strict=True)
    ]
    zones = [verdict.overall for verdict in verdicts]
    found = []
    for entry in entries:
        half = places[entry.key]
        twice = places[entry.key] + 1
        rises = [risks[twice] / risks[0] for risks in (draws.at_buildings, draws.level) if risks[0]]
        changes = {zones[half], zones[twice]} != {zones[0]}
        if changes or max(rises, default=1) >= NOTABLE_FACTOR:
            found.append(
                Assumption(
                    entry.key,
                    entry.label,
                    mean_of(entry.value),
                    entry.unit,
                    float(max(rises)),
                    changes,
                    verdicts[half],
                    verdicts[twice],
                )
            )
    return sorted(found, key=lambda each: (not each.changes_zone, -round(each.doubled, 6)))
