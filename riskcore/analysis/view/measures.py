"""The measures: what each does alone, and the stand taken on it."""

from dataclasses import dataclass
from typing import Any

from riskcore.analysis.appraisal import Economy, Effect
from riskcore.analysis.decision.candidates import Status, Weighed
from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.scenarios import ScenarioRisk
from riskcore.measures.base import Credit, Measure


@dataclass(frozen=True, eq=False)
class MeasureEffect:
    """What one of the chosen measures does."""

    measure: Measure
    """Its keys in the study."""
    kind: str
    """The key to its wording."""
    in_the_plan: bool
    """Whether it acts on the plan's own buildings alone."""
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
        kind=effect.measure.kind,
        in_the_plan=effect.measure.in_the_plan,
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


def shortened(without: Risks, each: list[Risks]) -> list[tuple[ScenarioRisk, ScenarioRisk]]:
    """Each scenario whose spill a measure holds, without and with it.

    `each` has the risks with one measure at a time.
    """
    pairs = {}
    for risks in each:
        for before, after in zip(without.scenarios, risks.scenarios, strict=True):
            if after.contained and not before.contained:
                pairs[before.source, before.id] = before, after
    return list(pairs.values())
