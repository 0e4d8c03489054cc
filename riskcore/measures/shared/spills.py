"""The rule that calls for a measure against spills: a barrier, or a station's spill zone."""

from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np

from riskcore.measures.base import Effort, Measure
from riskcore.measures.situation import Situation
from riskcore.method.risk.criteria import ON_THE_LINE
from riskcore.sources.shared.spills import is_spill

_LEAST_SHARE = 0.1
"""Where several sources' spills lift a use over the lower line, one with less of them than this
needs no measure. Assumed."""


class AgainstSpills(Measure):
    """A measure that is needed where spills lift a use over a line that it is judged by."""

    effort: ClassVar[Effort] = "needed"
    has_model: ClassVar[bool] = True

    @classmethod
    def needed(cls, situation: Situation) -> Iterator[tuple[Self, str]]:
        for source in situation.sources:
            measure = cls.candidate_at(source, situation)
            if measure and measure._spills_lift_a_use(situation):
                yield measure, "spills"

    def _spills_lift_a_use(self, situation: Situation) -> bool:
        """Whether its own source's spills do, or those of several sources together."""
        every = np.array([is_spill(scenario) for scenario in situation.scenarios], bool)
        own = self.bears_on(situation) & every
        lower = situation.criteria.individual_lower_per_year
        upper = situation.criteria.individual_upper_per_year
        for use in (use for use in situation.uses if use.peopled):
            # Over the upper line, any part of the spills can decide the outcome.
            least_shares = {upper: 0.0} if use.zone == "A" else {lower: _LEAST_SHARE, upper: 0.0}
            total, by_own, by_every = use.risk, use.parts[own].sum(), use.parts[every].sum()
            for line, share in least_shares.items():
                over = line * ON_THE_LINE
                is_lifted = total > over >= total - by_every and by_own > share * by_every
                if by_own > over or total > over >= total - by_own or is_lifted:
                    return True
        return bool(own.any()) and situation.lift_societal_risk_over(every)
