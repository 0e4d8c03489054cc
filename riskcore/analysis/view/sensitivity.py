"""Whether the verdict survives other choices, and what each fixed input does on its own."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import get_args

import numpy as np

from riskcore.analysis.calculation import Calculation
from riskcore.analysis.decision import watched
from riskcore.analysis.decision.watched import Passed
from riskcore.analysis.sensitivity import Swing, Trial, moves_over_one, trial_of
from riskcore.analysis.uncertainty import Bands
from riskcore.analysis.underestimates import lacks_collapse
from riskcore.analysis.variant.variant import Variant, Verdict, build_variant
from riskcore.analysis.view.risks import Risks
from riskcore.method.risk.counting import Counting
from riskcore.method.risk.criteria import ZONES
from riskcore.method.types.distributions import mean_of

_LEAST_MOVE = 0.01
"""An input that moves no risk by this share does not move it."""
_NOTABLE_MOVE = 0.05
"""One that moves no risk by this share is not worth a row of the table."""
_SPILL_AREA = "station.spill_zone_m2"
_LARGER_SPILLS = (2, 3)
"""Factors on that area. The default's triple is nearly the pool that no spill zone holds."""
_MOST_WORSENING = 3
"""A sentence names no more inputs than this."""


class Sensitivity:
    """Each field is worked out when it is first read."""

    def __init__(self, calculation: Calculation) -> None:
        self._calculation = calculation

    @property
    def trials(self) -> list[Trial]:
        """The study with one choice at a time made otherwise, without measures."""
        return self._calculation.robustness[0]

    @property
    def trials_with_measures(self) -> list[Trial]:
        """The same, with the measures, and then `larger_spills`."""
        return [*self._calculation.robustness[1], *self.larger_spills]

    @cached_property
    def larger_spills(self) -> list[Trial]:
        """With larger pools than a spill zone is assumed to leave. `value` is the area in m²."""
        calculation = self._calculation
        study, final = calculation.study, calculation.final
        if _SPILL_AREA not in final.inputs.used:
            return []
        trials = []
        for factor in _LARGER_SPILLS:
            area_m2 = factor * float(mean_of(study.method[_SPILL_AREA]))
            larger = replace(study, method={**study.method, _SPILL_AREA: area_m2})
            other = build_variant(larger, calculation.measures)
            trials.append(trial_of("spill_area", area_m2, other, final, watched.by_level(final)))
        return trials

    @property
    def measures_change_a_trial(self) -> bool:
        """Whether any level differs without the measures, in the study or in a trial."""
        calculation = self._calculation
        before, after = ([trial.verdict for trial in own] for own in calculation.robustness)
        return before != after or calculation.base.verdict != calculation.final.verdict

    @property
    def underestimates(self) -> list[str]:
        """Where the method is known to be too kind: `collapse`, `axle_pairs` or a substance."""
        return self._calculation.underestimates.codes

    @property
    def collapsing(self) -> list[str]:
        """The ids of the scenarios that `collapse` is about."""
        scenarios = self._calculation.final.scenarios
        return sorted({each.id for each in scenarios if lacks_collapse(each)})

    @property
    def cautious(self) -> list[Trial]:
        """With the measures and each of those corrected; last, all at once. From format 3."""
        return self._calculation.underestimates.trials

    def uses_worse(self, trial: Trial, with_measures: bool = True) -> list[Passed]:
        """The uses that a trial gives a worse level, beyond what its verdict says."""
        usual = self._calculation.final if with_measures else self._calculation.base
        told = trial.verdict.individual if trial.verdict.individual != usual.verdict[0] else None
        return [each for each in trial.passed if each.rule == "level" and each.zone != told]

    def care_failing(self, trial: Trial) -> list[Passed]:
        """The care and schools that do not keep their rule in a trial."""
        return [each for each in trial.passed if each.rule == "care"]

    @property
    def by_effect_on_uses(self) -> list[list[Trial]]:
        """The trials with the measures in which either happens, grouped by what and to whom."""
        groups: dict[frozenset[tuple[str, str, str]], list[Trial]] = {}
        for trial in self.trials_with_measures:
            if passed := [*self.uses_worse(trial), *self.care_failing(trial)]:
                effect = frozenset((each.name, each.rule, each.zone) for each in passed)
                groups.setdefault(effect, []).append(trial)
        return list(groups.values())

    @property
    def worse_with_measures(self) -> list[Trial]:
        """The trials with the measures that put a risk in a worse zone."""
        return worse_trials(self.trials_with_measures, self._calculation.final)

    @cached_property
    def by_counting(self) -> dict[Counting, Risks]:
        """The risks without measures, for each way to count deaths."""
        base = self._calculation.base
        return {way: Risks(base.counted(counting=way)) for way in get_args(Counting)}

    @property
    def swings(self) -> list[Swing]:
        """Each fixed input moved down and up, without measures; the largest effect first."""
        return self._calculation.one_at_a_time

    @cached_property
    def moving(self) -> list[Swing]:
        """Those that move a risk by 5 % or more, or change a level."""
        return moving(self.swings, self._calculation.base, _NOTABLE_MOVE)

    def moves_over_one(self, swing: Swing) -> bool:
        """Whether only the part of that input that is over 1 is moved."""
        return moves_over_one(swing.key, self._calculation.study.spec.format)

    @property
    def worsening(self) -> list[tuple[Swing, bool]]:
        """The largest few such steps, and whether each is a step up."""
        return worsening(self.swings, self._calculation.base)

    @property
    def without_spread(self) -> list[str]:
        """The sources whose uncertainty the bands do not show."""
        return without_spread(self._calculation.base, self._calculation.bands[0])


def is_worse(verdict: Verdict, than: Verdict) -> bool:
    """Whether either risk is in a worse zone."""
    pairs = zip(verdict, than, strict=True)
    return any(own and other and ZONES.index(own) > ZONES.index(other) for own, other in pairs)


def worse_trials(trials: Iterable[Trial], variant: Variant) -> list[Trial]:
    """The trials with a worse verdict than the variant's."""
    return [trial for trial in trials if is_worse(trial.verdict, variant.verdict)]


def worsening(swings: list[Swing], variant: Variant) -> list[tuple[Swing, bool]]:
    """The first few steps that worsen the variant's verdict, and whether each is a step up."""
    steps = [
        (swing, up)
        for swing in swings
        for up, verdict in zip((False, True), swing.verdicts, strict=True)
        if is_worse(verdict, variant.verdict)
    ]
    return steps[:_MOST_WORSENING]


def moving(swings: list[Swing], variant: Variant, least: float = _LEAST_MOVE) -> list[Swing]:
    """The swings that move a risk by the share `least`, or change the variant's verdict."""

    def moves(ends: tuple[float, ...], usual: float) -> bool:
        return not np.allclose(ends, usual, rtol=least, atol=0)

    return [
        swing
        for swing in swings
        if moves(swing.at_buildings, variant.risk_at_buildings)
        or moves(swing.expected, variant.expected_per_year)
        or set(swing.verdicts) != {variant.verdict}
    ]


def without_spread(variant: Variant, bands: Bands) -> list[str]:
    """The names of the sources that have no uncertain input of their own."""
    keys = [correlation.entry.key for correlation in bands.correlations]
    names = []
    for index, source in enumerate(variant.sources):
        own = (f"sources[{index}]", *source.spec.default_prefixes)
        if not any(key.startswith(own) for key in keys):
            names.append(source.spec.name)
    return names
