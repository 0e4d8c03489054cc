"""The rule that calls for a measure against spills: a barrier, or a station's spill zone."""

from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from riskcore.measures.base import Effort, Measure
from riskcore.measures.situation import Situation
from riskcore.method.risk.criteria import ON_THE_LINE
from riskcore.method.types.distributions import FloatArray
from riskcore.sources.shared.spills import is_spill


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
        spills = self.bears_on(situation) & np.array([*map(is_spill, situation.scenarios)], bool)
        lower = situation.criteria.individual_lower_per_year
        upper = situation.criteria.individual_upper_per_year
        for use in situation.uses:
            lines = (upper,) if use.zone == "A" else (lower, upper)
            if use.peopled and any(_lift(use.parts, spills, line) for line in lines):
                return True
        return situation.lift_societal_risk_over(spills)


def _lift(parts: FloatArray, spills: NDArray[np.bool_], line: float) -> bool:
    """Whether a risk is over the line, and the spills make it so or are over it on their own."""
    line *= ON_THE_LINE
    is_under_without = parts[~spills].sum() <= line
    return bool(parts.sum() > line and (is_under_without or parts[spills].sum() > line))
