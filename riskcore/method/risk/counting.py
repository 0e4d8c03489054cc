"""From the expected deaths of an accident to the probability of N deaths or more."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from riskcore.method.types.distributions import FloatArray

Counting = Literal["round_up", "mean", "poisson"]

_HAIR = 1e-9
"""Keeps rounding error from making 98 people into 99, or into 97."""
_SUM_HAIR = 1e-7
"""The same for a sum over many polygons."""
_MEANS_PER_ROOT = 16
"""Puts the means of a tally an eighth of a standard deviation apart."""


@dataclass(frozen=True)
class Deaths:
    """Expected deaths as a rising, piecewise linear function of the reach's probability.

    A row is one situation (a place on the route and a wind direction) with its weight, or
    one draw of the uncertain inputs.
    """

    weight: FloatArray
    probability: FloatArray
    expected: FloatArray

    @property
    def mean(self) -> FloatArray:
        """For each row."""
        mass = np.diff(self.probability)
        return self.expected @ ((np.r_[0, mass] + np.r_[mass, 0]) / 2)

    @property
    def most(self) -> float:
        return float(self.expected[:, -1].max())


def largest_count(most: float, counting: Counting) -> int:
    if counting == "poisson":
        return math.ceil(most + 7 * math.sqrt(most) + 7) if most > 0 else 0
    return math.ceil(most - _HAIR) if counting == "round_up" else math.floor(most + _HAIR)


def _shift(counting: Counting) -> float:
    """There are N deaths or more where the expected number is above N minus this."""
    return 1 - _HAIR if counting == "round_up" else _HAIR


def at_least(deaths: Deaths, counting: Counting) -> FloatArray:
    """P(N ≥ n) for n = 1, 2, ..., over all rows by their weights.

    >>> even = Deaths(np.ones(1), np.array([0.0, 1.0]), np.array([[0.0, 4.0]]))
    >>> at_least(even, "round_up").round(6).tolist(), at_least(even, "mean").round(6).tolist()
    ([1.0, 0.75, 0.5, 0.25], [0.75, 0.5, 0.25, 0.0])
    """
    size = largest_count(deaths.most, counting)
    mass = np.outer(deaths.weight, np.diff(deaths.probability))
    if counting == "poisson":
        lethal = deaths.expected[:, 1:] > 0
        low, high = deaths.expected[:, :-1][lethal], deaths.expected[:, 1:][lethal]
        return _poisson(low, high, mass[lethal], size)
    # A piece counts in full for every n below it, and in part for each n that it spans.
    level = deaths.expected + _shift(counting)
    above = np.ceil(level).astype(np.intp)
    starts = np.bincount(above[:, :-1].ravel(), mass.ravel(), size + 2)
    row, node = np.nonzero(above[:, 1:] > above[:, :-1])
    piece, step = runs(above[row, node + 1] - above[row, node])
    n, high = above[row, node][piece] + step, level[row, node + 1]
    slope = mass[row, node] / (high - level[row, node])
    in_part = np.bincount(n, slope[piece] * (high[piece] - n), size + 1)[1 : size + 1]
    return np.add(np.cumsum(starts[::-1])[::-1][2 : size + 2], in_part, dtype=float)


def runs(lengths: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For runs of the given lengths laid end to end: each item's run, and its place in the run.

    >>> [part.tolist() for part in runs(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def _poisson(low: FloatArray, high: FloatArray, mass: FloatArray, size: int) -> FloatArray:
    if not size:
        return np.zeros(0)
    # Cut the pieces into steps of a tenth of a standard deviation, and pool steps that close.
    steps = 1 + (20 * (np.sqrt(high) - np.sqrt(low))).astype(np.intp)
    piece, step = runs(steps)
    mean = low[piece] + (high - low)[piece] * (step + 0.5) / steps[piece]
    mass = (mass / steps)[piece]
    pool = (40 * np.sqrt(mean)).astype(np.intp)
    weight, moment = np.bincount(pool, mass), np.bincount(pool, mass * mean)
    mean, weight = (moment / np.maximum(weight, 1e-300))[moment > 0], weight[moment > 0]
    return _poisson_at_least(mean, weight[None].astype(float), size)[0]


def _poisson_at_least(mean: FloatArray, weight: FloatArray, size: int) -> FloatArray:
    """P(N ≥ n) up to `size`, for each row of weights on the rising, positive means."""
    exactly = np.zeros((len(weight), size + 1))
    for first in range(0, len(mean), 64):
        means, weights = mean[first : first + 64], weight[:, first : first + 64]
        if len(weight) == 1 and means[0] > 100 and math.sqrt(means[-1]) - math.sqrt(means[0]) < 6:
            start, chance = _poisson_mixture(means, weights[0])
        else:
            band = _poisson_band if means[0] < 5000 else _poisson_band.__wrapped__
            start, chance = band(tuple(means.tolist()))
            chance = weights @ chance
        chance = chance[:, : max(size + 1 - start, 0)]
        exactly[:, start : start + chance.shape[1]] += chance
    return np.cumsum(exactly[:, ::-1], axis=1)[:, ::-1][:, 1:]


@lru_cache(maxsize=64)
def _poisson_band(means: tuple[float, ...]) -> tuple[int, FloatArray]:
    """The first n that matters, and P(N = n) from there on for each mean."""
    n, log_factorial = _likely_counts(means[0], means[-1])
    mean = np.array(means)[:, None]
    return int(n[0]), np.exp(n * np.log(mean) - mean - log_factorial)


def _likely_counts(least: float, most: float) -> tuple[NDArray[np.intp], FloatArray]:
    """With the logarithms of their factorials."""
    start = max(int(least - 9 * math.sqrt(least)), 0)
    n = np.arange(start, int(most + 9 * math.sqrt(most)) + 21)
    return n, math.lgamma(start + 1) + np.r_[0, np.cumsum(np.log(n[1:]))]


def _poisson_mixture(mean: FloatArray, weight: FloatArray) -> tuple[int, FloatArray]:
    """The weighted sum of a band whose means lie close, with far fewer exponentials.

    P(n | m) is P(n | c) times exp(c − m) (m/c)^n, and with n = a + b the power is a product.

    >>> means = np.array([400.0, 410.0, 450.0])
    >>> whole = np.ones(3) @ _poisson_band(tuple(means))[1]
    >>> bool(np.allclose(_poisson_mixture(means, np.ones(3))[1], whole, rtol=1e-9, atol=0))
    True
    """
    n, log_factorial = _likely_counts(mean[0], mean[-1])
    centre, step = (mean[0] + mean[-1]) / 2, math.isqrt(len(n))
    log_ratio = np.log(mean / centre)
    coarse = weight * np.exp(np.outer(n[::step], log_ratio) + (centre - mean))
    mixed = (coarse @ np.exp(np.outer(log_ratio, np.arange(step)))).ravel()[: len(n)]
    return int(n[0]), (mixed * np.exp(n * math.log(centre) - centre - log_factorial))[None]


def tally(
    expected: FloatArray,
    weight: FloatArray,
    row: NDArray[np.intp] | int,
    rows: int,
    most: float,
    counting: Counting,
) -> FloatArray:
    """The weight of single accidents by their deaths, in rows that can be added together.

    A column is a number of deaths or, for `poisson`, a mean. An accident is shared between the two
    nearest means so as to keep its own.

    >>> one = tally(np.array([1.5]), np.ones(1), 0, 1, 1.5, "poisson")
    >>> round(float(at_least_of_tally(one, "poisson").sum()), 5)
    1.5
    """
    weight = np.broadcast_to(weight, expected.shape)
    if counting != "poisson":
        size = int(most) + 3
        dead = np.ceil(expected - _SUM_HAIR) if counting == "round_up" else expected + _SUM_HAIR
        cell = dead.astype(np.intp) + row * size
        return (
            np.bincount(cell.ravel(), weight.ravel(), rows * size).reshape(rows, size).astype(float)
        )
    size = int(_MEANS_PER_ROOT * math.sqrt(most)) + 3
    # In place, since fresh arrays of this size cost more than the sums.
    upper = expected * _MEANS_PER_ROOT**2
    below = np.sqrt(upper)
    np.floor(below, out=below)
    cell = below.astype(np.intp)
    cell += row * size
    spare = below * below
    upper -= spare
    np.maximum(upper, 0, out=upper)
    upper *= weight
    below *= 2
    below += 1
    upper /= below
    lower = np.subtract(weight, upper, out=spare)
    counts = np.bincount(cell.ravel(), lower.ravel(), rows * size).astype(float)
    counts[1:] += np.bincount(cell.ravel(), upper.ravel(), rows * size)[:-1]
    return counts.reshape(rows, size)


def at_least_of_tally(counts: FloatArray, counting: Counting) -> FloatArray:
    """The weight of N ≥ n for n = 1, 2, ..., for each row."""
    if counting != "poisson":
        return np.cumsum(counts[:, ::-1], axis=1)[:, ::-1][:, 1:]
    last = np.flatnonzero(counts.any(axis=0)).max(initial=0)
    # Whole bands, which are then the same for every variant.
    means = (np.arange(1, last + 1 + -last % 64) / _MEANS_PER_ROOT) ** 2
    weight = np.pad(counts[:, 1 : last + 1], ((0, 0), (0, -last % 64)))
    return _poisson_at_least(means, weight, largest_count((last / _MEANS_PER_ROOT) ** 2, counting))


def at_least_by_row(deaths: Deaths, counting: Counting, counts: FloatArray) -> FloatArray:
    """P(N ≥ n) at the given counts, one row of results for each row of `deaths`."""
    if len(deaths.expected) == 1:
        curve = np.r_[
            at_least(Deaths(np.ones(1), deaths.probability, deaths.expected), counting), 0
        ]
        return curve[np.minimum(counts.astype(np.intp), len(curve)) - 1][None]
    if deaths.most <= 0:
        return np.zeros((1, len(counts)))
    edges = deaths.most * np.linspace(0, 1, 161) ** 2
    levels = (edges[1:] + edges[:-1]) / 2 if counting == "poisson" else counts - _shift(counting)
    above = 1 - np.array([np.interp(levels, row, deaths.probability, 0) for row in deaths.expected])
    if counting != "poisson":
        return above
    from scipy.special import gammainc

    return above @ np.diff(gammainc(counts, edges[:, None]), axis=0)
