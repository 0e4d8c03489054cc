"""The variation between accidents, laid out on a fixed lattice so that every run is the same.

This is riskcore's own. Each input that varies is cut into equally likely strata, and every stratum
is used once. The inputs are paired as in a Kronecker lattice: accident i takes the stratum that has
the rank of the fractional part of i·α, with another irrational α for each input.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from riskcore.method.types.distributions import Distribution, FloatArray, Value

POINTS = 2048
"""Accidents for each hole size and stability class. Sixteen times more move a reach under 1 %."""

_LEAST_SHARE_OF_MEAN = 1e-6
"""A normal distribution's tail is held here, since the formulas need positive inputs."""
_PRIMES_BELOW = 1000
"""That gives 168 steps, far more than any model has inputs."""


def _irrationals() -> Iterator[float]:
    """The golden ratio's fraction, and then the root of each prime but 5, which is in the first."""
    yield (math.sqrt(5) - 1) / 2
    for number in range(2, _PRIMES_BELOW):
        is_prime = all(number % divisor for divisor in range(2, number))
        if is_prime and number != 5:
            yield math.sqrt(number)


class Accidents:
    """A number of equally likely accidents, from which a model reads its inputs by key.

    Inputs get their dimensions in the order in which they are first read. So a model that reads
    them in another order gives slightly other numbers.
    """

    def __init__(self, values: dict[str, Any], points: int = POINTS) -> None:
        self.values = values
        self.points = points
        self.read: dict[str, Value] = {}
        """What the model has asked for."""
        self.spans: dict[str, tuple[float, float]] = {}
        """The range of each quantity that has a range of validity."""
        self._steps = _irrationals()
        self._levels: dict[str, FloatArray] = {}

    def levels(self, dimension: str) -> FloatArray:
        """Probabilities at the midpoints of equal strata, in this dimension's order: (points,).

        >>> Accidents({}, points=4).levels("wind").tolist()
        [0.125, 0.375, 0.625, 0.875]
        """
        if dimension not in self._levels:
            stratum = np.arange(self.points)
            if self._levels:
                fraction = stratum * next(self._steps) % 1
                stratum = np.argsort(np.argsort(fraction))
            self._levels[dimension] = (stratum + 0.5) / self.points
        return self._levels[dimension]

    def __getitem__(self, key: str) -> Any:
        """A fixed input as it is, or a distribution's value in each accident: (points,)."""
        if key not in self.read:
            value = self.values[key]
            if isinstance(value, Distribution):
                least = _LEAST_SHARE_OF_MEAN * value.mean
                value = np.maximum(value.quantile(self.levels(key)), least)
            self.read[key] = value
        return self.read[key]

    def watch(self, quantity: str, value: Value) -> Value:
        """The value itself, after noting its range in `spans` for the check of validity."""
        low, high = self.spans.get(quantity, (math.inf, -math.inf))
        self.spans[quantity] = min(low, float(np.min(value))), max(high, float(np.max(value)))
        for key in (f"validity.{quantity}.low", f"validity.{quantity}.high"):
            self.read[key] = self.values[key]
        return value
