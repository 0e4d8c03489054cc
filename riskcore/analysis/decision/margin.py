"""How far a verdict is from the next zone, and which assumed values it hangs on."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.uncertainty import drawable, evaluate
from riskcore.analysis.variant.variant import Variant, Verdict
from riskcore.errors import OutOfRangeError
from riskcore.inputs.ledger import Entry
from riskcore.measures.base import Measure
from riskcore.method.risk.criteria import Zone, is_worse
from riskcore.method.types.distributions import Value, mean_of
from riskcore.study.load import Study

FACTORS = (*(n / 10 for n in range(10, 20)), 2.0, 2.2, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0)
_NOTABLE = 1.2


@dataclass(frozen=True)
class Margin:
    """The largest of `FACTORS` that keeps the zone, so the last means at least that much."""

    goods: float | None
    people: float | None
    out_of_reach: bool = False
    """No accident reaches anybody, so the factors say nothing."""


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

        return FACTORS[bisect_left(FACTORS, True, 1, key=worsens) - 1]

    is_goods = [scenario.footprint != "derailment" for scenario in final.scenarios]
    goods = people = None
    if any(is_goods):
        goods = largest(lambda factor: final.more_often(factor, is_goods, same_place=True))
    if final.people:
        people = largest(lambda factor: final.counted(factor=factor))
    reaches_nobody = not final.risk_at_buildings and not final.expected_per_year
    return Margin(goods, people, out_of_reach=bool(final.scenarios) and reaches_nobody)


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
        if changes or max(rises, default=1) >= _NOTABLE:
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
