"""From the expected deaths of an accident to the probability of N deaths or more."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskcore.core.distributions import FloatArray
from riskcore.study.schema.people import Counting

_HAIR = 1e-9
"""Keeps rounding error from making 98 people into 99, or into 97."""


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
    log_factorial = np.r_[0, np.cumsum(np.log(np.arange(1, size + 1)))]
    exactly = np.zeros(size + 1)
    for rows in np.array_split(np.arange(len(mean)), 1 + len(mean) // 64):
        if len(rows):
            least, most = mean[rows[0]], mean[rows[-1]]
            start = max(int(least - 9 * math.sqrt(least)), 0)
            n = np.arange(start, min(int(most + 9 * math.sqrt(most)) + 20, size) + 1)
            log_pmf = n * np.log(mean[rows, None]) - mean[rows, None] - log_factorial[n]
            exactly[n] += weight[rows] @ np.exp(log_pmf)
    return np.cumsum(exactly[::-1])[::-1][1:]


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
