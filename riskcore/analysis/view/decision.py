"""The decision, with its measures as records of the view."""

from dataclasses import dataclass

from riskcore.analysis.decision.outcome import Decision
from riskcore.analysis.view.measures import WeighedMeasure, weighed_measure


@dataclass(frozen=True)
class ShownDecision(Decision):
    """The outcome for the plan and for each use, and all that goes with it."""

    measures: list[WeighedMeasure]  # type: ignore[assignment]
    """Every measure that was weighed."""


def shown_decision(decision: Decision) -> ShownDecision:
    """The same decision, without the variants that its measures were tried on."""
    measures = [weighed_measure(row) for row in decision.measures]
    return ShownDecision(**vars(decision) | {"measures": measures})
