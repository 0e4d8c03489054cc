"""The lines of the ALARP zone."""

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
    individual_upper_per_year: float
    individual_lower_per_year: float
    societal_upper_per_year: float
    societal_lower_per_year: float
    societal_slope: float

    @property
    def individual_middle_per_year(self) -> float:
        """Halfway between the lines, on a logarithmic scale."""
        return math.sqrt(self.individual_lower_per_year * self.individual_upper_per_year)

    def individual_zone(self, risk: float) -> Zone:
        return _zone(risk, self.individual_lower_per_year, self.individual_upper_per_year)

    def weighted(self, fatalities: ArrayLike, frequency: FloatArray) -> FloatArray:
        """F(N) carried along the lines' slope to N = 1: F·N for the usual slope."""
        return frequency * np.asarray(fatalities, float) ** -self.societal_slope

    def societal_zone(self, highest_weighted: float) -> Zone:
        return _zone(highest_weighted, self.societal_lower_per_year, self.societal_upper_per_year)


def _zone(level: float, lower: float, upper: float) -> Zone:
    return ZONES[int(level > lower * ON_THE_LINE) + int(level > upper * ON_THE_LINE)]


def worst(*zones: Zone | None) -> Zone:
    return max((zone for zone in zones if zone), key=ZONES.index)
