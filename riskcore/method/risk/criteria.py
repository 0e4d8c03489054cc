"""The lines of the ALARP zone, in the form that DNV proposed. Briab (2024), section 2.4.5."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from riskcore.method.types.distributions import FloatArray

Zone = Literal["low", "alarp", "intolerable"]
ZONES: tuple[Zone, ...] = ("low", "alarp", "intolerable")

ON_THE_LINE = 1 + 1e-9
"""A risk on a line counts as under it, whichever way the last bit was rounded."""


@dataclass(frozen=True)
class Criteria:
    """An upper and a lower line for each risk. Briab (2024), section 2.4.5.

    The societal lines are given at N = 1, and fall as N to the power of `societal_slope`.
    """

    individual_upper_per_year: float
    individual_lower_per_year: float
    societal_upper_per_year: float
    societal_lower_per_year: float
    societal_slope: float

    @property
    def individual_middle_per_year(self) -> float:
        """Halfway between the lines, on a logarithmic scale. riskcore's own."""
        return math.sqrt(self.individual_lower_per_year * self.individual_upper_per_year)

    def individual_zone(self, risk: float) -> Zone:
        """The zone of an individual risk per year."""
        return _zone(risk, self.individual_lower_per_year, self.individual_upper_per_year)

    def weighted(self, fatalities: ArrayLike, frequency: FloatArray) -> FloatArray:
        """F(N) per year, carried along the lines' slope to N = 1: F·N for the usual slope."""
        return frequency * np.asarray(fatalities, float) ** -self.societal_slope

    def societal_zone(self, highest_weighted: float) -> Zone:
        """The zone of an F/N curve, from the highest of its `weighted` values."""
        return _zone(highest_weighted, self.societal_lower_per_year, self.societal_upper_per_year)


def _zone(level: float, lower: float, upper: float) -> Zone:
    if level > upper * ON_THE_LINE:
        return "intolerable"
    return "alarp" if level > lower * ON_THE_LINE else "low"


def worst(*zones: Zone | None) -> Zone:
    """The highest of the zones. None stands for a risk that is not calculated."""
    return max((zone for zone in zones if zone), key=ZONES.index)


def is_worse(zone: Zone, than: Zone) -> bool:
    """Whether the first level is the higher one.

    >>> is_worse("alarp", "low"), is_worse("alarp", "alarp")
    (True, False)
    """
    return ZONES.index(zone) > ZONES.index(than)
