"""The variation between accidents, laid out on a fixed lattice so that every run is the same."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from riskcore.method.types.distributions import Distribution, FloatArray, Value

POINTS = 2048
"""For each hole size and stability class."""


def _irrationals() -> Iterator[float]:
    yield (math.sqrt(5) - 1) / 2
    for number in range(2, 1000):
        if number != 5 and all(number % divisor for divisor in range(2, number)):
            yield math.sqrt(number)


class Accidents:
    """Equally likely accidents. Each varying input gets a dimension of a Kronecker lattice."""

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
        """Probabilities at the midpoints of equal strata, in this dimension's order."""
        if dimension not in self._levels:
            index = np.arange(self.points)
            if self._levels:
                index = np.argsort(np.argsort(index * next(self._steps) % 1))
            self._levels[dimension] = (index + 0.5) / self.points
        return self._levels[dimension]

    def __getitem__(self, key: str) -> Any:
        """The input's value in each accident. The tail of a normal one stays positive."""
        if key not in self.read:
            value = self.values[key]
            if isinstance(value, Distribution):
                value = np.maximum(value.quantile(self.levels(key)), 1e-6 * value.mean)
            self.read[key] = value
        return self.read[key]

    def watch(self, quantity: str, value: Value) -> Value:
        low, high = self.spans.get(quantity, (math.inf, -math.inf))
        self.spans[quantity] = min(low, float(np.min(value))), max(high, float(np.max(value)))
        for end in ("low", "high"):
            self.read[f"validity.{quantity}.{end}"] = self.values[f"validity.{quantity}.{end}"]
        return value
