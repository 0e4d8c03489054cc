"""From the expected deaths of an accident to the probability of N deaths or more.

An expected number is seldom whole, and there are three ways to count it:

- `round_up` takes the next whole number, so any exposure is one death. Briab (2024), section C.2.2.
- `mean` keeps the fraction: N deaths or more takes an expected number of N. riskcore's own.
- `poisson` makes the count Poisson distributed with that mean. riskcore's own.

Beside a straight route the expected deaths are a curve, `Deaths`, which is integrated. Among drawn
people they come one accident at a time, and are gathered in a `histogram`.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from riskcore.method.risk import poisson
from riskcore.method.risk.arrays import TINY, Index, midpoints, runs, sums_from_the_end
from riskcore.method.types.distributions import FloatArray

Counting = Literal["round_up", "mean", "poisson"]

_ROUNDING_ERROR = 1e-9
"""In deaths. Allowing for it keeps 98 people from becoming 99, or 97."""
SUM_ROUNDING_ERROR = 1e-7
"""The same for a sum over many polygons."""
_TAIL_DEVIATIONS = 7
_TAIL_EXTRA = 7
"""A Poisson curve ends this far past its mean, in standard deviations and deaths: under 1e-10."""

# The square root of a Poisson count has a standard deviation of ½, whatever the mean. Even steps
# in the root of the mean are therefore even in standard deviations.
_STEPS_PER_ROOT = 20
"""A curve of deaths is cut into steps of a tenth of a standard deviation."""
_POOLS_PER_ROOT = 40
"""Steps within half of that are taken as one."""
_COLUMNS_PER_ROOT = 16
"""The means of a histogram are an eighth of a standard deviation apart."""
_STEPS_OF_A_DRAW = 160
"""Fewer do for the uncertainty bands, which have thousands of curves."""
_SPARE_COLUMNS = 3
"""A histogram has a column for 0, one for rounding up, and one for rounding error."""


@dataclass(frozen=True)
class Deaths:
    """Expected deaths as a rising, piecewise linear function of the reach's probability.

    A row is one situation, or one draw of the uncertain inputs. riskcore's own.
    """

    weight: FloatArray
    """The probability of each row: (rows,)."""
    probability: FloatArray
    """That the reach is no longer, rising from 0 to 1: (nodes,)."""
    expected: FloatArray
    """(rows, nodes)."""

    @property
    def mean(self) -> FloatArray:
        """Expected deaths over all reaches: (rows,)."""
        mass = np.diff(self.probability)
        return self.expected @ ((np.r_[0, mass] + np.r_[mass, 0]) / 2)

    @property
    def most(self) -> float:
        """The highest expected deaths of any row."""
        return float(self.expected[:, -1].max())


def largest_count(most: float, counting: Counting) -> int:
    """The last N of an F/N curve whose worst accident has `most` expected deaths."""
    if counting == "round_up":
        return math.ceil(most - _ROUNDING_ERROR)
    if counting == "mean":
        return math.floor(most + _ROUNDING_ERROR)
    return math.ceil(most + _TAIL_DEVIATIONS * math.sqrt(most) + _TAIL_EXTRA) if most > 0 else 0


def _shift(counting: Counting) -> float:
    """There are N deaths or more where the expected number is above N minus this."""
    return 1 - _ROUNDING_ERROR if counting == "round_up" else _ROUNDING_ERROR


def at_least(deaths: Deaths, counting: Counting) -> FloatArray:
    """P(N ≥ n) for n = 1 to `largest_count`, over all rows by their weights.

    It is the integral that Briab (2024), section C.2.2, finds by simulation.

    >>> even = Deaths(np.ones(1), np.array([0.0, 1.0]), np.array([[0.0, 4.0]]))
    >>> at_least(even, "round_up").round(6).tolist(), at_least(even, "mean").round(6).tolist()
    ([1.0, 0.75, 0.5, 0.25], [0.75, 0.5, 0.25, 0.0])
    """
    size = largest_count(deaths.most, counting)
    mass = np.outer(deaths.weight, np.diff(deaths.probability))
    if counting == "poisson":
        return _at_least_by_poisson(deaths.expected, mass, size)
    return _at_least_by_level(deaths.expected + _shift(counting), mass, size)


def _at_least_by_level(level: FloatArray, mass: FloatArray, size: int) -> FloatArray:
    """The mass where the level is above each n. `mass` is that of each piece between two nodes."""
    # A piece counts in full for every n below it.
    above = np.ceil(level).astype(np.intp)
    starts = np.bincount(above[:, :-1].ravel(), mass.ravel(), size + 2).astype(float)
    in_full = sums_from_the_end(starts)[2 : size + 2]
    # It counts in part for each n that it spans.
    row, node = np.nonzero(above[:, 1:] > above[:, :-1])
    piece, step = runs(above[row, node + 1] - above[row, node])
    n = above[row, node][piece] + step
    high = level[row, node + 1]
    slope = mass[row, node] / (high - level[row, node])
    in_part = np.bincount(n, slope[piece] * (high[piece] - n), size + 1)[1 : size + 1]
    return in_full + in_part


def _at_least_by_poisson(expected: FloatArray, mass: FloatArray, size: int) -> FloatArray:
    """Each piece is cut into short steps, and steps of nearly the same mean are pooled."""
    if not size:
        return np.zeros(0)
    lethal = expected[:, 1:] > 0
    low, high = expected[:, :-1][lethal], expected[:, 1:][lethal]
    steps = 1 + (_STEPS_PER_ROOT * (np.sqrt(high) - np.sqrt(low))).astype(np.intp)
    piece, step = runs(steps)
    step_mean = low[piece] + (high - low)[piece] * (step + 0.5) / steps[piece]
    step_mass = (mass[lethal] / steps)[piece]
    pool = (_POOLS_PER_ROOT * np.sqrt(step_mean)).astype(np.intp)
    weight = np.bincount(pool, step_mass).astype(float)
    moment = np.bincount(pool, step_mass * step_mean)
    mean = moment / np.maximum(weight, TINY)
    return poisson.at_least(mean[moment > 0], weight[moment > 0][None], size)[0]


def at_least_by_row(deaths: Deaths, counting: Counting, counts: FloatArray) -> FloatArray:
    """P(N ≥ n) at the given counts, for each row on its own: (rows, counts). riskcore's own.

    If nobody dies in any row, there is one row of zeros.
    """
    if len(deaths.expected) == 1:
        alone = Deaths(np.ones(1), deaths.probability, deaths.expected)
        curve = np.r_[at_least(alone, counting), 0]
        return curve[np.minimum(counts.astype(np.intp), len(curve)) - 1][None]
    if deaths.most <= 0:
        return np.zeros((1, len(counts)))

    def above(levels: FloatArray) -> FloatArray:
        below = [np.interp(levels, row, deaths.probability, left=0) for row in deaths.expected]
        return 1 - np.array(below)

    if counting != "poisson":
        return above(counts - _shift(counting))
    from scipy.special import gammainc

    # P(N ≥ n) at the mean m is gammainc(n, m). It is integrated over the means by parts.
    edges = deaths.most * np.linspace(0, 1, _STEPS_OF_A_DRAW + 1) ** 2
    return above(midpoints(edges)) @ np.diff(gammainc(counts, edges[:, None]), axis=0)


def histogram_columns(most: float, counting: Counting) -> int:
    """The width of a `histogram` whose worst accident has `most` expected deaths."""
    last = _COLUMNS_PER_ROOT * math.sqrt(most) if counting == "poisson" else most
    return int(last) + _SPARE_COLUMNS


def histogram(
    expected: FloatArray,
    weight: FloatArray,
    row: Index | int,
    shape: tuple[int, int],
    counting: Counting,
) -> FloatArray:
    """The weight of single accidents by their deaths, as (rows, columns). riskcore's own.

    `weight` and `row` are those of each accident, and are broadcast to `expected`. Column k holds
    k deaths or, for `poisson`, the mean (k / 16)². Rows and histograms can be added together.

    >>> histogram(np.array([0.2, 1.5]), np.array([3.0, 4.0]), 0, (1, 4), "round_up").tolist()
    [[0.0, 3.0, 4.0, 0.0]]
    """
    weight = np.broadcast_to(weight, expected.shape)
    rows, columns = shape
    if counting == "poisson":
        return _by_mean(expected, weight, row * columns, rows * columns).reshape(shape)
    if counting == "round_up":
        dead = np.ceil(expected - SUM_ROUNDING_ERROR).astype(np.intp)
    else:
        dead = (expected + SUM_ROUNDING_ERROR).astype(np.intp)
    cell = dead + row * columns
    return np.bincount(cell.ravel(), weight.ravel(), rows * columns).reshape(shape).astype(float)


def _by_mean(
    expected: FloatArray, weight: FloatArray, first_cell: Index | int, cells: int
) -> FloatArray:
    """Share each accident between the two nearest means, so as to keep its own.

    With s = 16² · expected between k² and (k + 1)², column k + 1 gets (s − k²) / (2k + 1) of it.
    The steps are in place, since fresh arrays of this size cost more than the sums.
    """
    upper = expected * _COLUMNS_PER_ROOT**2
    k = np.sqrt(upper)
    np.floor(k, out=k)
    cell = k.astype(np.intp)
    cell += first_cell
    spare = k * k
    upper -= spare
    np.maximum(upper, 0, out=upper)
    upper *= weight
    k *= 2
    k += 1
    upper /= k
    lower = np.subtract(weight, upper, out=spare)
    counts = np.bincount(cell.ravel(), lower.ravel(), cells).astype(float)
    counts[1:] += np.bincount(cell.ravel(), upper.ravel(), cells)[:-1]
    return counts


def at_least_of_histogram(counts: FloatArray, counting: Counting) -> FloatArray:
    """The weight of N ≥ n for n = 1, 2, ..., from a `histogram`: (rows, n). riskcore's own."""
    if counting != "poisson":
        return sums_from_the_end(counts)[:, 1:]
    last = np.flatnonzero(counts.any(axis=0)).max(initial=0)
    # Whole batches are the same for every variant, so their tables are found in the cache.
    padding = -last % poisson.BATCH
    means = (np.arange(1, last + padding + 1) / _COLUMNS_PER_ROOT) ** 2
    weight = np.pad(counts[:, 1 : last + 1], ((0, 0), (0, padding)))
    return poisson.at_least(means, weight, largest_count((last / _COLUMNS_PER_ROOT) ** 2, counting))
