"""Calculates a placement of the plan, and says whether it is worse than the drawn plan.

Individual risk is tried first, since F/N takes far longer.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from riskcore.analysis.decision import candidates, zones
from riskcore.analysis.decision.needs import Needs, SetBy
from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.decision.uses import band_uses, distances_to
from riskcore.analysis.decision.worst_plan.gaps import is_lifted_in_a_gap
from riskcore.analysis.decision.worst_plan.placements import Placement, Placements, UseLimits
from riskcore.analysis.variant.variant import Variant, build_variant
from riskcore.errors import OutOfRangeError
from riskcore.findings import select
from riskcore.inputs.uses import is_care_or_school
from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.measures.situation import PlannedUse
from riskcore.method.risk.criteria import ON_THE_LINE, is_worse
from riskcore.method.risk.individual import weights

_ALARP_RATIO = 10.0
"""A plan that is in ALARP as drawn may be built up to this ratio to the lower line: halfway to the
upper one, on a logarithmic scale."""

Reopens = Callable[[Plan], bool]
"""Whether a gap in the study, such as unknown surroundings, would keep that plan undecided."""


class OutOfTrialsError(Exception):
    """The search has taken all the work that a study is allowed."""


class _Moved(SituationOf):
    """A placement's situation. Uses that are judged alike are taken together, at their worst."""

    def __init__(
        self, variant: Variant, drawn: SituationOf, lots: Sequence[Sequence[PlannedUse]]
    ) -> None:
        super().__init__(variant, drawn.guidance)
        self._drawn = drawn
        self._lots = lots

    @cached_property
    def of_lots(self) -> list[PlannedUse]:
        """One use for each lot."""
        variant = self.variant
        bands = {use.band: use for use in band_uses(variant)}
        rows = [[row for use in lot for row in use.rows] for lot in self._lots]
        units = iter(variant.exposure.worst_of_each([np.array(own) for own in rows if own]))
        uses = []
        for lot, own in zip(self._lots, rows, strict=True):
            if own:
                parts = weights(variant.scenarios) * next(units).unit
                uses.append(replace(lot[0], parts=parts, distances_m=distances_to(variant, own)))
            else:
                uses.append(bands[lot[0].band])
        return uses

    @cached_property
    def uses(self) -> Sequence[PlannedUse]:
        return [*self.of_lots, *(use for use in self._drawn.uses if not use.is_placed)]

    @property
    def risk(self) -> float:
        return max(use.risk for use in self.uses if use.is_placed or use.zone != "A")


class Trials:
    """The placements of one plan. Each is calculated once."""

    def __init__(
        self, plan: Plan, needs: Needs, placements: Placements, reopens: Reopens | None, most: int
    ) -> None:
        """`reopens` is None where the drawn plan is undecided or unsuitable already."""
        self._plan = plan
        self._needs = needs
        self._placements = placements
        self._reopens = reopens
        self._most = most
        self._needed = [measure for measure, _ in candidates.needed(plan.before)]
        self._latest: tuple[Placement, Plan, list[list[PlannedUse]]] | None = None
        self._faults: dict[Placement, SetBy | None] = {placements.as_drawn: None}
        self._too_societal = {placements.as_drawn: False}
        self.risks = {placements.as_drawn: plan.after.risk}
        """The individual risk of each placement that `fault` has passed."""
        self._ratios = {placements.as_drawn: plan.after.variant.ratio or 0.0}
        self.made = 0
        drawn = self._ratios[placements.as_drawn]
        self.highest_ratio = 1.0 if drawn <= ON_THE_LINE else max(_ALARP_RATIO, drawn)
        """The F/N ratio that no placement may pass, unless only its surroundings give it."""

    @property
    def share_spent(self) -> float:
        """Of the trials that the study is allowed."""
        return self.made / max(self._most, 1)

    def fault(self, placement: Placement) -> SetBy | None:
        """What makes the placement worse than the drawn plan, or None if nothing does."""
        if placement not in self._faults:
            try:
                self._faults[placement] = self._fault(placement)
            except OutOfRangeError:  # More deaths in one accident than can be counted.
                self._faults[placement] = "societal_risk"
        return self._faults[placement]

    def has_an_exposed_gap(self, limits: UseLimits) -> bool:
        """Whether a use would get a worse level between its limits from two sources."""
        needs = self._needs
        alike = {(needs.line(use), *own.values()): own for use, own in limits.items() if use.rows}
        return any(is_lifted_in_a_gap(needs.variant, own, key[0]) for key, own in alike.items())

    def ratio(self, placement: Placement) -> float:
        """Its F/N ratio to the lower line, with the measures."""
        if placement not in self._ratios:
            try:
                self._ratios[placement] = self._plan_at(placement)[0].after.variant.ratio or 0.0
            except OutOfRangeError:
                self._ratios[placement] = math.inf
        return self._ratios[placement]

    def is_too_societal(self, placement: Placement) -> bool:
        """Whether its F/N is too high, or counts against it where the drawn plan's does not."""
        if placement not in self._too_societal:
            self._too_societal[placement] = self._is_too_societal(placement)
        return self._too_societal[placement]

    def _is_too_societal(self, placement: Placement) -> bool:
        drawn = self._plan
        ratio = self.ratio(placement)
        if ratio > self.highest_ratio * ON_THE_LINE and not drawn.before.only_surroundings:
            return True
        societal = drawn.after.variant.societal
        level = ratio * drawn.after.criteria.societal_lower_per_year
        # A study's own lines can lie nearer each other than the ratio above.
        if societal and is_worse(drawn.after.criteria.societal_zone(level), societal.zone):
            return True
        return drawn.before.level == "low" and self._plan_at(placement)[0].before.level != "low"

    def _fault(self, placement: Placement) -> SetBy | None:
        plan, lots = self._plan_at(placement)
        if self._is_too_exposed(plan, lots, placement):
            return "individual_risk"
        if self._needs_a_further_measure(plan):
            return "facade"
        if self.is_too_societal(placement):
            return "societal_risk"
        if self._reopens and (self._opens_a_measure(plan) or self._reopens(plan)):
            return "societal_risk"
        self.risks[placement] = plan.after.risk
        return None

    def _plan_at(self, placement: Placement) -> tuple[Plan, list[list[PlannedUse]]]:
        """The placement with the drawn plan's measures, and its uses in lots."""
        if not self._latest or self._latest[0] != placement:
            if self.made >= self._most:
                raise OutOfTrialsError
            self.made += 1
            drawn = self._plan
            study = self._placements.study_of(placement)
            lots = self._lots(placement)
            before = after = _Moved(build_variant(study), drawn.before, lots)
            if drawn.after.variant is not drawn.before.variant:
                after = _Moved(build_variant(study, drawn.measures), drawn.after, lots)
            self._latest = placement, replace(drawn, study=study, before=before, after=after), lots
        return self._latest[1:]

    def _moved(self, placement: Placement) -> set[PlannedUse]:
        """The uses that the placement moves whole."""
        placements = self._placements
        shifts = zip(placements.use_of_row.values(), placement.shifts, strict=True)
        bands = zip(placements.bands, placement.bands_m, strict=True)
        left = {use for use, shift in shifts if not any(shift)}
        return set(placements.uses) - left - {use for use, move_m in bands if not move_m}

    def _lots(self, placement: Placement) -> list[list[PlannedUse]]:
        moved = self._moved(placement)
        lots: dict[tuple[Any, ...], list[PlannedUse]] = {}
        for use in self._placements.uses:
            alike = use.zone, use.outdoor, is_care_or_school(use.letters), self._needs.line(use)
            lots.setdefault((*alike, use.band, use in moved), []).append(use)
        return list(lots.values())

    def _is_too_exposed(
        self, plan: Plan, lots: Sequence[Sequence[PlannedUse]], placement: Placement
    ) -> bool:
        """Whether individual risk has a worse level, or a moved use is outside its zone."""
        drawn = self._plan
        before = cast(_Moved, plan.before)
        after = cast(_Moved, plan.after)
        if is_worse(after.individual_zone, drawn.after.individual_zone):
            return True
        if drawn.before.level == "low" and before.individual_zone != "low":
            return True
        moved = self._moved(placement)
        guideline = drawn.study.spec.guideline
        for index, (use, *_) in enumerate(lots):
            if use not in moved:
                continue
            line = self._needs.line(use)
            if not (guideline and guideline.replaces_zones):
                line = min(line, zones.line_of_zone(drawn, use.zone))
            if after.of_lots[index].risk > line * ON_THE_LINE:
                return True
            if is_care_or_school(use.letters) and self._is_too_near_for_care(before.of_lots[index]):
                return True
        return False

    def _is_too_near_for_care(self, unmeasured: PlannedUse) -> bool:
        before = self._plan.before
        line = zones.line_for_care(unmeasured, before.criteria, before.method)
        return unmeasured.risk > line * ON_THE_LINE

    def _needs_a_further_measure(self, plan: Plan) -> bool:
        """Whether a rule calls for a measure that it does not call for as drawn."""
        wanted = [measure for measure, _ in candidates.needed(plan.before)]
        if plan.rules is not None and self._plan.before.level != "low":
            customary = (kind for kind in MEASURE_KINDS.values() if kind.effort == "customary")
            wanted += filter(None, (kind.candidate_in_plan(plan.before) for kind in customary))
        chosen = [measure for measure in plan.measures if measure.is_relied_on]
        known = [*chosen, *plan.rejected, *self._needed]
        return any(not any(other.settles(measure) for other in known) for measure in wanted)

    def _opens_a_measure(self, plan: Plan) -> bool:
        """Whether it leaves a measure to take a stand on, which the drawn plan does not."""
        can_be_open = plan.rules is None or plan.before.format >= 3
        if not can_be_open or self._plan.verdict.overall != "alarp":
            return False
        found = candidates.open_measures(plan, candidates.weigh(plan))
        return bool(select("to_do", found, plan.before.format))
