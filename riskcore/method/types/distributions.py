"""Probability distributions as a study writes them. The formulas are the textbook ones."""

import math
from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
Value: TypeAlias = float | FloatArray
"""One number, or one number for each draw of the uncertain inputs."""

PARAMETERS = {
    "uniform": ("min", "max"),
    "triangular": ("min", "most likely", "max"),
    "pert": ("min", "most likely", "max"),
    "normal": ("mean", "standard deviation"),
    "normal_p5_p95": ("5th percentile", "95th percentile"),
    "lognormal": ("mean", "standard deviation"),
    "lognormal_p5_p95": ("5th percentile", "95th percentile"),
    "lognormal_p50_p95": ("median", "95th percentile"),
}
"""The kinds that are given by a few numbers, and what each number is."""
TABLES = ("table", "cumulative", "exceedance")
"""The kinds that are given by rows. Only in a plain `table` does nothing lie between the rows."""
SHARE_TOLERANCE = 0.002
"""How far rounded shares may miss a sum of one."""

_BY_SPREAD = ("normal", "lognormal", "gamma")
"""Given by mean and standard deviation. A gamma is never written: it comes from a count."""
_Z95 = NormalDist().inv_cdf(0.95)
"""Standard deviations from the median to the 95th percentile."""
_PERT_WEIGHT = 4
"""The most likely value counts four times in a PERT distribution's mean, by its definition."""
_LARGEST_RATIO = 1e100
_LARGEST_LOGARITHM = 700
"""These two keep absurd input from overflowing, so that the check of its range can refuse it."""
_LEAST_TAIL = 1e-9
"""An unbounded distribution is cut here, at six standard deviations, to keep its ends finite."""


@dataclass(frozen=True)
class Distribution:
    """A named distribution. A table has `values` and `probabilities`; the others only `values`.

    Numbers that make no distribution are a `ValueError`, with the remedy.

    >>> Distribution("pert", (30, 60, 150)).mean
    70.0
    """

    kind: str
    values: tuple[float, ...]
    probabilities: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.kind in TABLES:
            self._check_table()
        elif self.kind in _BY_SPREAD and self.values[1] < 0:
            raise ValueError("the standard deviation is negative. Write zero or more.")
        elif self.kind not in _BY_SPREAD and _falls(self.values):
            order = ", ".join(PARAMETERS[self.kind])
            raise ValueError(f"the numbers of {self.kind} must rise. Write [{order}].")
        if self.kind.startswith("lognormal") and self.values[0] <= 0:
            raise ValueError("a lognormal value is always positive. Start above zero.")

    def _check_table(self) -> None:
        shares = self.probabilities
        if self.kind == "table":
            if abs(sum(shares) - 1) > SHARE_TOLERANCE:
                raise ValueError(
                    f"the probabilities add up to {sum(shares):.4g}. Make them add up to 1, or "
                    "write exceedance or cumulative if they are accumulated."
                )
        elif len(shares) < 2 or _falls(self.values):
            raise ValueError("needs two or more rows with rising values. Sort the rows.")
        elif self.kind == "cumulative" and (_falls(shares) or shares[-1] != 1):
            raise ValueError("cumulative probabilities must rise to 1. End on a row with 1.")
        elif self.kind == "exceedance" and (_falls(shares[::-1]) or shares[-1] != 0):
            raise ValueError("exceedance probabilities must fall to 0. End on a row with 0.")

    @property
    def bounded(self) -> bool:
        """Whether it has a least and a largest value."""
        return "normal" not in self.kind and self.kind != "gamma"

    @property
    def normal_parameters(self) -> tuple[float, float]:
        """Mean and standard deviation of a normal value, or of a lognormal value's logarithm."""
        first, second = self.values
        if self.kind in ("normal", "gamma"):
            return first, second
        if self.kind == "lognormal":
            variance = math.log1p(min(second / first, _LARGEST_RATIO) ** 2)
            return math.log(first) - variance / 2, math.sqrt(variance)
        if self.kind.startswith("lognormal"):
            first, second = math.log(first), math.log(second)
        if self.kind.endswith("p50_p95"):
            return first, (second - first) / _Z95
        return (first + second) / 2, (second - first) / (2 * _Z95)

    @property
    def likely_range(self) -> tuple[float, float]:
        """The whole range, or the 1st and 99th percentiles where there is no end."""
        if self.bounded:
            return min(self.values), max(self.values)
        centre, spread = self.normal_parameters
        step = NormalDist().inv_cdf(0.99) * spread
        if self.kind.startswith("lognormal"):
            return math.exp(centre - step), math.exp(min(centre + step, _LARGEST_LOGARITHM))
        return centre - step, centre + step

    def corners(self) -> tuple[FloatArray, FloatArray]:
        """Cumulative probability and value at each corner of a table's quantile function.

        >>> [row.tolist() for row in Distribution("table", (7, 3), (0.25, 0.75)).corners()]
        [[0.0, 0.75, 0.75, 1.0], [3.0, 3.0, 7.0, 7.0]]
        """
        values = np.array(self.values, float)
        shares = np.array(self.probabilities, float)
        if self.kind == "table":
            order = np.argsort(values, kind="stable")
            edges = np.cumsum([0, *shares[order]])
            return np.repeat(edges / edges[-1], 2)[1:-1], np.repeat(values[order], 2)
        cumulative = shares if self.kind == "cumulative" else 1 - shares
        return np.r_[0, cumulative], np.r_[values[0], values]

    @property
    def mean(self) -> float:
        """The expected value."""
        if self.kind in TABLES:
            cumulative, values = self.corners()
            return float(np.trapezoid(values, cumulative))
        if self.kind == "pert":
            low, mode, high = self.values
            return (low + _PERT_WEIGHT * mode + high) / (_PERT_WEIGHT + 2)
        if self.bounded:
            return sum(self.values) / len(self.values)
        centre, spread = self.normal_parameters
        return math.exp(centre + spread**2 / 2) if self.kind.startswith("lognormal") else centre

    def quantile(self, probability: ArrayLike) -> FloatArray:
        """The value that is not exceeded with each probability, in the shape of `probability`.

        >>> Distribution("triangular", (0, 10, 10)).quantile([0.25, 1]).tolist()
        [5.0, 10.0]
        """
        # scipy is imported where needed, since it takes longer to load than most studies to run.
        p = np.asarray(probability, float)
        if self.kind in TABLES:
            return np.interp(p, *self.corners())
        if self.kind == "gamma":
            from scipy.special import gammaincinv

            mean, spread = self.values
            return gammaincinv((mean / spread) ** 2, p) * spread**2 / mean
        if not self.bounded:
            from scipy.special import ndtri

            centre, spread = self.normal_parameters
            normal = centre + spread * ndtri(np.clip(p, _LEAST_TAIL, 1 - _LEAST_TAIL))
            return np.exp(normal) if self.kind.startswith("lognormal") else normal
        low, high = self.values[0], self.values[-1]
        if self.kind == "uniform" or low == high:
            return low + (high - low) * p
        peak = (self.values[1] - low) / (high - low)
        if self.kind == "pert":
            from scipy.special import betaincinv

            unit = betaincinv(1 + _PERT_WEIGHT * peak, 1 + _PERT_WEIGHT * (1 - peak), p)
        else:
            unit = np.where(p < peak, np.sqrt(p * peak), 1 - np.sqrt((1 - p) * (1 - peak)))
        return low + (high - low) * unit

    def written(self) -> dict[str, Any]:
        """The form that a study file holds."""
        if self.kind in TABLES:
            rows = zip(self.values, self.probabilities, strict=True)
            return {self.kind: [list(row) for row in rows]}
        return {self.kind: list(self.values)}


Uncertain: TypeAlias = float | Distribution
"""An input as a study gives it."""


def mean_of(value: Uncertain) -> float:
    """A distribution's mean, or the number itself."""
    return value.mean if isinstance(value, Distribution) else value


def range_of(value: Uncertain) -> tuple[float, float]:
    """A distribution's likely range, or the number itself at both ends."""
    return value.likely_range if isinstance(value, Distribution) else (value, value)


def _falls(numbers: tuple[float, ...]) -> bool:
    return any(later < earlier for earlier, later in pairwise(numbers))
