"""The measures: what each does alone, and the stand taken on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from riskcore.analysis.appraisal import Economy, Effect
from riskcore.analysis.decision.candidates import Status, Weighed
from riskcore.analysis.decision.outcome import Decision
from riskcore.analysis.decision.provisions import Provision
from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.scenarios import ScenarioRisk
from riskcore.measures.base import Credit, Measure
from riskcore.measures.kinds import MEASURE_KINDS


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
    acts_on_per_year: float | None = None
    """The expected deaths that the bound values."""

    @property
    def entry(self) -> dict[str, Any]:
        """The measure as plain keys and values, as a study writes it."""
        return self.measure.as_entry()


@dataclass(frozen=True, eq=False)
class Stand:
    """A measure, with the one status that every chapter gives it."""

    measure: Measure
    """Its keys."""
    status: Status | Literal["required", "idle"]
    """Also `required` by a provision though not chosen, or chosen but `idle`."""
    why: str
    """As when weighed, or `required`, `not_called_for`, `not_valued` or `worth_pricing`."""
    bound_sek: float | None = None
    """The most that it can be worth."""
    effect: MeasureEffect | None = None
    """None unless it is chosen or proposed."""
    beyond_required: bool = False
    """A provision requires it near a source, and this is the stand on having it further out."""
    acts_on_per_year: float | None = None
    """The expected deaths that the bound values."""

    @property
    def kind(self) -> str:
        """The key to its wording."""
        return self.measure.kind

    @property
    def is_taken(self) -> bool:
        """Whether the verdict counts on it."""
        return self.status in ("chosen", "proposed", "required")

    @property
    def rests_on_cost(self) -> bool:
        """Whether its bound is the reason for its status, or is to be held against its cost."""
        costs = self.measure.has_cost or self.measure.effort == "costly"
        by_bound = self.why in ("bound", "cost", "worth_pricing")
        return self.bound_sek is not None and (by_bound or (self.status == "rejected" and costs))


def stands_of(
    decision: Decision, weighed: Sequence[WeighedMeasure], sources: Sequence[str]
) -> list[Stand]:
    """Those that are taken come first."""
    required = _required(decision.provisions, weighed, sources)
    still_open = [each.measure for each in decision.findings if each.code == "open_measure"]
    stands = [Stand(measure, "required", "required") for measure in required]
    for row in weighed:
        is_candidate = not row.effect and row.status != "rejected"
        beyond_required = is_candidate and any(own.settles(row.measure) for own in required)
        if beyond_required and not _has_a_reach(type(row.measure)):
            continue
        status, why = _status(row, row.entry in still_open)
        stands.append(
            Stand(
                row.measure,
                status,
                why,
                row.bound_sek,
                row.effect,
                beyond_required,
                row.acts_on_per_year,
            )
        )
    return sorted(stands, key=lambda stand: not stand.is_taken)


def _status(row: WeighedMeasure, is_open: bool) -> tuple[Status | Literal["idle"], str]:
    """Before format 3 a costly measure can be open without keeping the decision open."""
    is_costly = row.measure.effort == "costly"
    if row.effect and row.effect.credit == "inapplicable":
        return "idle", row.why
    if is_open and (row.status == "rejected" or row.why == "cost"):
        return "open", "cost"
    if is_open and row.status == "set_aside":
        return "open", "worth_pricing"
    if row.why == "bound" and not is_costly:
        return row.status, "not_called_for"
    if row.why == "bound" and row.bound_sek is None:
        return row.status, "not_valued"
    return row.status, row.why


def _has_a_reach(kind: type[Measure]) -> bool:
    return "within_m" in kind.model_fields


def _required(
    provisions: Sequence[Provision], weighed: Sequence[WeighedMeasure], sources: Sequence[str]
) -> list[Measure]:
    """The measures that the provisions ask for, though nobody has chosen or proposed them."""
    found: dict[str, Measure] = {}
    for provision in provisions:
        kind = MEASURE_KINDS.get(provision.kind)
        # The strip is a limit, and not the costly measure of the same name.
        if not kind or kind.effort == "costly" or provision.source not in sources:
            continue
        own = [row for row in weighed if row.measure.kind == provision.kind]
        reach_m = provision.values.get("distance_m", math.inf)
        taken = [row.measure for row in own if row.effect and row.measure.is_for(provision.source)]
        if any(measure.applies_within_m >= reach_m for measure in taken):
            continue
        keys: dict[str, Any] = {"within_m": reach_m} if _has_a_reach(kind) else {}
        if len(sources) > 1 and (keys or any(row.measure.source for row in own)):
            keys["source"] = provision.source
        measure = kind.made(**keys)
        found[str(measure.as_entry())] = measure
    return list(found.values())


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
    return WeighedMeasure(
        row.measure, row.status, row.why, row.bound_sek, effect, row.acts_on_per_year
    )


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
