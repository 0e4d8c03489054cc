"""The rule that calls for a measure against spills: a barrier, or a station's spill zone."""

from collections.abc import Iterator
from typing import ClassVar, Self

from riskcore.measures.base import Effort, Measure
from riskcore.measures.situation import Situation
from riskcore.method.risk.criteria import ON_THE_LINE
from riskcore.sources.shared.spills import is_spill


class AgainstSpills(Measure):
    """A measure that is needed where spills lift a use's individual risk over the lower line."""

    effort: ClassVar[Effort] = "needed"
    has_model: ClassVar[bool] = True

    @classmethod
    def needed(cls, situation: Situation) -> Iterator[tuple[Self, str]]:
        for source in situation.sources:
            measure = cls.candidate_at(source, situation)
            if measure and measure._spills_lift_a_use(situation):
                yield measure, "spills"

    def _spills_lift_a_use(self, situation: Situation) -> bool:
        spills = self.bears_on(situation) & [is_spill(s) for s in situation.scenarios]
        line = situation.criteria.individual_lower_per_year * ON_THE_LINE
        for use in situation.uses:
            if use.peopled and use.zone != "A" and use.risk > line:
                is_low_without = use.parts[~spills].sum() <= line
                if is_low_without or use.parts[spills].sum() > line:
                    return True
        return False
