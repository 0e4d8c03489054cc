"""The measures: what each does alone, and the stand taken on it."""

from dataclasses import dataclass
from typing import Any

from riskcore.analysis.appraisal import Economy, Effect
from riskcore.analysis.decision.candidates import Status, Weighed
from riskcore.analysis.view.risks import Risks
from riskcore.measures.base import Credit, Measure


@dataclass(frozen=True, eq=False)
class MeasureEffect:
    """What one of the chosen measures does."""

    measure: Measure
    """Its keys in the study."""
    credit: Credit
    """Whether it changes a number, and if not, why."""
    factors: dict[str, float]
    """The study's own factors for it, by key."""
    scenario_names: list[str]
    """Those that it acts on."""
    risks: Risks
    """With this measure and no other."""
    economy: Economy | None
    """Its cost and benefit, where the study asks for them."""


@dataclass(frozen=True, eq=False)
class WeighedMeasure:
    """A row of the ALARP table."""

    measure: Measure
    """Ready to be written into the study."""
    status: Status
    """The stand taken."""
    why: str
    """`own`, `customary`, `radiation`, `spills`, `bound`, `not_needed`, `redraw` or `open`."""
    bound_sek: float | None
    """The most that it can be worth. None without people."""
    effect: MeasureEffect | None
    """None unless it is chosen or proposed."""

    @property
    def entry(self) -> dict[str, Any]:
        """The measure as plain keys and values, as a study writes it."""
        return self.measure.as_entry()


def measure_effect(effect: Effect) -> MeasureEffect:
    """The record of a measure's effect."""
    return MeasureEffect(
        measure=effect.measure,
        credit=effect.credit,
        factors=effect.factors,
        scenario_names=effect.scenario_names,
        risks=Risks(effect.model),
        economy=effect.economy,
    )


def weighed_measure(row: Weighed) -> WeighedMeasure:
    """The record of a measure that the decision weighed."""
    effect = measure_effect(row.effect) if row.effect else None
    return WeighedMeasure(row.measure, row.status, row.why, row.bound_sek, effect)
