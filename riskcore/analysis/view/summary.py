"""What the summary's one page has room for, and the trial that the margin is stated with."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from riskcore.analysis.calculation import Calculation
from riskcore.analysis.decision.margin import (
    FACTORS,
    LATEST_REVIEW,
    NOTABLE_FACTOR,
    Assumption,
    UseMargin,
    rests_on_uncertain_credit,
    still_low,
    without_credit,
)
from riskcore.analysis.sensitivity import Swing, Trial
from riskcore.analysis.view.cases import Case
from riskcore.analysis.view.sensitivity import Sensitivity, is_worse, worse_trials
from riskcore.findings import Finding, select
from riskcore.method.risk.criteria import ZONES

MOST_RESERVATIONS = 3
"""A planner can hold three."""
_MOST_OF_A_KIND = 2
"""Findings of one code that are worded. The rest are counted."""
_FRAGILE_WEIGHT = 3.5
"""A level that a trial overturns comes after what is not assessed, and before thin data."""
_WEIGHTY_FACTOR = 1.5
"""Known underestimates that raise a risk this much are a reservation, even within a level."""
_MAIN_SHARE = 0.75
"""One of them that gives this much of their joint rise is named as the main one."""
_WORDED_ELSEWHERE = {"no_floor_area", "search_skipped"}
"""The summary's paragraph on extent says these."""
_IN_THE_MARGIN = {"traffic", "density"}
"""These trials only use up the margin, and so cannot cast doubt on it."""
_MOST_DOUBTS = 2
_HIDDEN_FACTOR = 1.1
"""Less than a tenth more is within the method's precision."""


class Point(NamedTuple):
    """Findings of one code, which share a line."""

    code: str
    """Or, with no findings, `underestimated` or `fragile`: another choice would worsen a level."""
    findings: list[Finding]
    left_out: int
    """How many more there are."""


class Doubt(NamedTuple):
    """Another choice of method, which takes the plan nearer to a worse level."""

    trial: Trial
    risk: str
    """`individual` or `societal`: the one that comes nearest."""


class Summary:
    """Each field is worked out when it is first read."""

    def __init__(
        self, calculation: Calculation, sensitivity: Sensitivity, cases: list[Case]
    ) -> None:
        self._cases = cases
        self._sensitivity = sensitivity
        self._calculation = calculation

    @property
    def to_do(self) -> list[Point]:
        """What keeps the decision open."""
        return _points(self._calculation.decision.to_do, _MOST_OF_A_KIND)

    @cached_property
    def caveats(self) -> list[Point]:
        """Every caveat that is not in `to_do`, the weightiest first."""
        to_do = {(each.code, each.name) for each in self._calculation.decision.to_do}
        caveats = self._calculation.caveats
        return _points(each for each in caveats if (each.code, each.name) not in to_do)

    @cached_property
    def reservations(self) -> list[Point]:
        """The weightiest few of those, and of what the trials show."""
        caveats = [point for point in self.caveats if point.code not in _WORDED_ELSEWHERE]
        points = _points((each for point in caveats for each in point.findings), _MOST_OF_A_KIND)
        weightier = sum(point.findings[0].weight > _FRAGILE_WEIGHT for point in points)
        shown = {"underestimated": self._is_underestimated, "fragile": self._is_fragile}
        points[weightier:weightier] = [Point(code, [], 0) for code, is_so in shown.items() if is_so]
        return points[:MOST_RESERVATIONS]

    @property
    def other_caveats(self) -> list[Point]:
        """The caveats that the summary does not give in full."""
        whole = {point.code for point in self.reservations if not point.left_out}
        return [point for point in self.caveats if point.code not in whole | _WORDED_ELSEWHERE]

    @property
    def has_other_notes(self) -> bool:
        """Whether the report's list of reservations has any that the summary does not give."""
        points = [*self.reservations, *self.to_do]
        given = {finding for point in points for finding in point.findings}
        return any(note not in given for note in select("reservations", self._calculation.notes))

    @property
    def deciding_value(self) -> Assumption | None:
        """The weightiest assumed value that would worsen a level if it were doubled."""
        usual = self._calculation.final.verdict
        values = self._calculation.decision.hangs_on
        return next((each for each in values if is_worse(each.zones_doubled, usual)), None)

    @property
    def trial_count(self) -> int:
        """With measures. The study's own way of counting deaths is tried too, but is no change."""
        own = ("counting", self._calculation.final.counting_rules.counting)
        return sum(
            (each.change, each.value) != own for each in self._sensitivity.trials_with_measures
        )

    @property
    def overturned(self) -> list[str]:
        """`individual` and `societal`, where most trials put that risk in a worse zone."""
        usual = self._calculation.final.verdict
        half = self.trial_count / 2
        worse = [trial.verdict for trial in self._sensitivity.worse_with_measures]
        return [
            risk
            for risk in usual._fields
            if sum(getattr(each, risk) != getattr(usual, risk) for each in worse) > half
        ]

    @property
    def nearer_margin(self) -> tuple[str, float] | None:
        """In ALARP, a risk that is still low, and the factor by which it can grow and stay so."""
        low = still_low(self._calculation.final).items()
        return next(((risk, factor) for risk, factor in low if factor < FACTORS[-1]), None)

    def without_credit(self, risk: str) -> float | None:
        """That factor for `individual` or `societal` without measures. None if it is not low."""
        return without_credit(self._calculation.base, risk)

    @property
    def is_review_early(self) -> bool:
        """Whether the review comes before every margin, since it leaves out an uncertain credit."""
        margin = self._calculation.decision.margin
        if not (margin.goods and margin.review_at):
            return False
        low = still_low(self._calculation.final).values()
        uses = (each.goods for each in margin.uses)
        return margin.review_at < min(LATEST_REVIEW, margin.goods, *uses, *low)

    @property
    def rests_on_uncertain_credit(self) -> bool:
        """Whether individual risk is notably lowered by a measure whose effect is in doubt."""
        calculation = self._calculation
        return rests_on_uncertain_credit(calculation.base, calculation.final, calculation.effects)

    @property
    def worse_cases(self) -> list[Case]:
        """The study's cases that give a worse level with measures, the worst first."""

        def rank(case: Case) -> list[int]:
            return sorted(-ZONES.index(zone) for zone in case.with_measures.verdict if zone)

        return sorted((case for case in self._cases if case.is_worse), key=rank)

    @property
    def _levels_need_no_measures(self) -> bool:
        """Only then does a trial without measures say anything of the levels with them."""
        return self._calculation.base.verdict == self._calculation.final.verdict

    @property
    def worse_steps(self) -> list[tuple[Swing, bool]]:
        """Steps of single inputs that worsen the plan's levels, tried without measures."""
        has_their_table = self._calculation.study.spec.report.kind == "report"
        is_told = has_their_table and self._levels_need_no_measures
        return self._sensitivity.worsening if is_told else []

    @property
    def worse_without_credit(self) -> list[Trial]:
        """The trials that worsen the plan's levels only if the measures get no credit."""
        if not self._levels_need_no_measures:
            return []
        told = {(trial.change, trial.value) for trial in self._sensitivity.worse_with_measures}
        worse = worse_trials(self._sensitivity.trials, self._calculation.base)
        return [trial for trial in worse if (trial.change, trial.value) not in told]

    @property
    def highest_level(self) -> float | None:
        """Of the F/N curve in any trial or case with measures, if notably higher and not low."""
        final = self._calculation.final
        if not final.societal or self._calculation.decision.outcome == "unsuitable":
            return None
        trials = [*self._sensitivity.trials_with_measures, *self._sensitivity.cautious]
        curves = [case.with_measures.societal for case in self._cases]
        highest = max(
            [trial.societal_level or 0.0 for trial in trials]
            + [curve.level for curve in curves if curve]
        )
        least = max(NOTABLE_FACTOR * final.societal.level, final.criteria.societal_lower_per_year)
        return highest if highest > least else None

    @property
    def highest_is_a_doubt(self) -> bool:
        """Whether one of `doubts` gives that level already."""
        levels = [each.trial.societal_level for each in self.doubts if each.risk == "societal"]
        return self.highest_level in levels

    @property
    def hidden_growth(self) -> float | None:
        """The plan's factor on expected deaths, without measures, where the F/N ratio shows less.

        That ratio is taken at one N, which the surroundings can set.
        """
        base, before = self._calculation.base, self._calculation.before_plan
        if not (before and before.expected_per_year and before.ratio and base.ratio):
            return None
        growth = base.expected_per_year / before.expected_per_year
        return growth if growth >= _HIDDEN_FACTOR * base.ratio / before.ratio else None

    @property
    def use_margins(self) -> list[UseMargin]:
        """For each rule, the use with the least margin, if that is less than the plan's own."""
        margin = self._calculation.decision.margin
        individual = still_low(self._calculation.final).get("individual", FACTORS[-1])
        first: dict[str, UseMargin] = {}
        for each in margin.uses:
            if each.goods < min(margin.goods or 0, individual):
                first.setdefault(each.rule, each)
        return list(first.values())

    @property
    def main_underestimate(self) -> Trial | None:
        """Of several known underestimates, one that alone gives most of a weighty rise in F/N."""
        usual, trials = self._calculation.final.societal, self._sensitivity.cautious
        if not usual or not trials[1:]:
            return None
        main = max(trials[:-1], key=lambda trial: trial.societal_level or 0.0)
        alone, joint = main.societal_level or 0.0, trials[-1].societal_level or 0.0
        is_most = alone - usual.level >= _MAIN_SHARE * (joint - usual.level)
        return main if is_most and alone > _WEIGHTY_FACTOR * usual.level else None

    @property
    def _is_fragile(self) -> bool:
        calculation = self._calculation
        if calculation.decision.outcome == "unsuitable":
            return False
        is_measured = calculation.final is not calculation.base
        rests_on_measures = is_measured and calculation.decision.margin.out_of_reach
        worse = self._sensitivity.worse_with_measures or self._sensitivity.by_effect_on_uses
        others = self.worse_cases or self.worse_steps
        return bool(worse or others or self.deciding_value or rests_on_measures)

    @property
    def _is_underestimated(self) -> bool:
        if not self._sensitivity.cautious or self._calculation.decision.outcome == "unsuitable":
            return False
        trial, final = self._sensitivity.cautious[-1], self._calculation.final
        if trial.passed or is_worse(trial.verdict, final.verdict):
            return True
        level = final.societal.level if final.societal else 0.0
        pairs = (trial.risk_at_buildings, final.risk_at_buildings), (trial.societal_level, level)
        return any(
            zone not in (None, "low") and (tried or 0.0) >= _WEIGHTY_FACTOR * usual
            for zone, (tried, usual) in zip(final.verdict, pairs, strict=True)
        )

    @cached_property
    def doubts(self) -> list[Doubt]:
        """The weightiest few, one of a kind. None over the upper line, where there is no margin."""
        final = self._calculation.final
        criteria = final.criteria
        lines = {
            "low": (criteria.individual_lower_per_year, criteria.societal_lower_per_year),
            "alarp": (criteria.individual_upper_per_year, criteria.societal_upper_per_year),
        }
        if final.verdict.overall not in lines:
            return []
        individual_line, societal_line = lines[final.verdict.overall]
        level = final.societal.level if final.societal else 0.0
        found = []
        for trial in self._sensitivity.trials_with_measures:
            for risk, tried, usual, line in (
                ("individual", trial.risk_at_buildings, final.risk_at_buildings, individual_line),
                ("societal", trial.societal_level or 0.0, level, societal_line),
            ):
                if trial.change not in _IN_THE_MARGIN and 0 < NOTABLE_FACTOR * usual <= tried:
                    found.append((tried / line, Doubt(trial, risk)))
        by_change: dict[str, Doubt] = {}
        for _, doubt in sorted(found, key=lambda pair: -pair[0]):
            by_change.setdefault(doubt.trial.change, doubt)
        return list(by_change.values())[:_MOST_DOUBTS]


def _points(findings: Iterable[Finding], most: int | None = None) -> list[Point]:
    """One for each code, with at most `most` findings. Open measures are worded as one."""
    by_code: dict[str, list[Finding]] = {}
    for finding in findings:
        by_code.setdefault(finding.code, []).append(finding)
    points = []
    for code, own in by_code.items():
        if code == "open_measure":
            own = own[:1]
        shown = own[:most]
        left_out = sum(_stands_for(finding) for finding in own[len(shown) :])
        points.append(Point(code, shown, left_out))
    return points


def _stands_for(finding: Finding) -> int:
    """The last of a long row of findings counts the rest."""
    return int(finding.about.get("count", 1)) if finding.about.get("variant") == "more" else 1
