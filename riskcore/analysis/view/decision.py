"""The decision, with its measures as records of the view."""

from dataclasses import dataclass
from typing import Any

from riskcore.analysis.decision.margin import FACTORS
from riskcore.analysis.decision.outcome import Decision
from riskcore.analysis.view.measures import WeighedMeasure, weighed_measure


@dataclass(frozen=True)
class ShownDecision(Decision):
    """The outcome for the plan and for each use, and all that goes with it."""

    measures: list[WeighedMeasure]  # type: ignore[assignment]
    """Every measure that was weighed."""

    @property
    def taken(self) -> list[WeighedMeasure]:
        """Those that are chosen or proposed, and that apply to the study."""
        return [row for row in self.measures if row.effect and row.effect.credit != "inapplicable"]

    @property
    def widest_margin(self) -> float:
        """The largest factor that `margin` tries. It stands for that much or more."""
        return FACTORS[-1]


def shown_decision(decision: Decision) -> ShownDecision:
    """The same decision, without the variants that its measures were tried on."""
    measures = [weighed_measure(row) for row in decision.measures]
    values: dict[str, Any] = {**vars(decision), "measures": measures}
    return ShownDecision(**values)
