"""The decision, with its measures and its limits as records of the view."""

import math
from dataclasses import dataclass
from typing import Any

from riskcore.analysis.calculation import Calculation
from riskcore.analysis.decision.margin import FACTORS
from riskcore.analysis.decision.needs import SetBy
from riskcore.analysis.decision.outcome import Decision
from riskcore.analysis.decision.provisions import Provision
from riskcore.analysis.decision.zones import under_from_m
from riskcore.analysis.view.limits import JudgedPart, LimitedUse, limited_uses
from riskcore.analysis.view.measures import Stand, WeighedMeasure, stands_of, weighed_measure


@dataclass(frozen=True)
class ShownDecision(Decision):
    """The outcome for the plan and for each use, and all that goes with it."""

    measures: list[WeighedMeasure]  # type: ignore[assignment]
    """Every measure that was weighed."""
    stands: list[Stand]
    """The same, and those that a provision requires, each with the one status that is shown."""
    limited_uses: list[LimitedUse]
    """How near each use may stand."""
    outdoor_set_by: dict[str, SetBy]
    """What sets each distance of `outdoor_stay`."""

    @property
    def taken(self) -> list[WeighedMeasure]:
        """Those that are chosen or proposed, and that apply to the study."""
        return [row for row in self.measures if row.effect and row.effect.credit != "inapplicable"]

    @property
    def priced(self) -> list[Stand]:
        """The measures whose status rests on what they can be worth."""
        return [stand for stand in self.stands if stand.rests_on_cost]

    @property
    def parts(self) -> list[JudgedPart]:
        """Those of all the uses."""
        return [part for use in self.limited_uses for part in use.parts]

    @property
    def unregulated_area_m2(self) -> float:
        """The buildings' floor area in all, if each has one and no provision limits any."""
        if any(each.kind == "floor_area" for each in self.provisions):
            return 0.0
        built = [part.judged for use in self.limited_uses if not use.outdoor for part in use.parts]
        areas_m2 = [part.floor_area_m2 or 0.0 for part in built]
        return sum(areas_m2) if all(areas_m2) else 0.0

    @property
    def least_cost_ratio(self) -> float | None:
        """Of a priced measure's cost to its bound, among those that have both.

        Rounded down to one digit.
        """
        pairs = [(stand.measure.cost_sek, stand.bound_sek) for stand in self.priced]
        ratios = [cost / bound for cost, bound in pairs if cost and bound]
        if not ratios:
            return None
        step = 10.0 ** math.floor(math.log10(min(ratios)))
        return step * math.floor(min(ratios) / step)

    @property
    def departures(self) -> dict[str, list[JudgedPart]]:
        """The parts that stand nearer than they should, by the study's reason for it."""
        found: dict[str, list[JudgedPart]] = {}
        for part in self.parts:
            if part.judged.departure:
                found.setdefault(part.judged.departure, []).append(part)
        return found

    @property
    def outdoor_stay(self) -> dict[str, Provision]:
        """The provision that bars lasting stay outdoors near a source, by that source."""
        bars = [each for each in self.provisions if each.kind == "no_outdoor_stay"]
        return {each.source: each for each in bars if "distance_m" in each.values}

    @property
    def widest_margin(self) -> float:
        """The largest factor that `margin` tries. It stands for that much or more."""
        return FACTORS[-1]


def shown_decision(calculation: Calculation) -> ShownDecision:
    """The same decision, without the variants that its measures were tried on."""
    decision = calculation.decision
    measures = [weighed_measure(row) for row in decision.measures]
    values: dict[str, Any] = {
        **vars(decision),
        "measures": measures,
        "stands": stands_of(decision, measures, list(calculation.base.routes)),
        "limited_uses": limited_uses(decision, calculation.base, calculation.final),
        "outdoor_set_by": {
            source: _outdoor_set_by(calculation, source, distance_m)
            for source, distance_m in decision.outdoor_stay_from_m.items()
        },
    }
    return ShownDecision(**values)


def _outdoor_set_by(calculation: Calculation, source: str, distance_m: float) -> SetBy:
    """Beyond where individual risk is low, the strip ends where zone B begins."""
    final = calculation.final
    if distance_m <= under_from_m(final, final.criteria.individual_lower_per_year)[source]:
        return "individual_risk"
    spec = next(each.spec for each in final.sources if each.spec.name == source)
    customary_m = [calculation.study.method[key] for key in spec.customary_defaults("B")]
    return "customary" if distance_m in customary_m else "as_drawn"
