"""A plan with its measures, as every step of the decision takes it."""

from collections.abc import Sequence
from dataclasses import dataclass

from riskcore.analysis.appraisal import Effect
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.variant.variant import Verdict
from riskcore.measures.base import Measure
from riskcore.study.load import Study


@dataclass(frozen=True)
class Plan:
    """The study without its measures and with them."""

    study: Study
    before: SituationOf
    after: SituationOf
    effects: Sequence[Effect]
    rules: Sequence[str] | None
    """The rule behind each measure, where the measures are a proposal."""

    @property
    def measures(self) -> list[Measure]:
        """All that are chosen or proposed."""
        return [effect.measure for effect in self.effects]

    @property
    def taken(self) -> list[Measure]:
        """Those of them that have something to act on."""
        return [effect.measure for effect in self.effects if effect.credit != "inapplicable"]

    @property
    def relied_on(self) -> list[Measure]:
        """Those taken whose credit the study has not waived."""
        return [measure for measure in self.taken if measure.is_relied_on]

    @property
    def rejected(self) -> Sequence[Measure]:
        """Those that the study sets aside."""
        return self.study.spec.rejected_measures

    @property
    def verdict(self) -> Verdict:
        """The levels that count against the plan, with its measures."""
        return self.before.verdict_of(self.after)

    def has_settled(self, candidate: Measure) -> bool:
        """Whether a measure that is taken or rejected answers for the candidate."""
        return any(other.settles(candidate) for other in (*self.taken, *self.rejected))
