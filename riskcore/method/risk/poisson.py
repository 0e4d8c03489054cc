"""P(N ≥ n) for a weighted mixture of Poisson distributions. riskcore's own.

A study has thousands of means, of up to 200 000 deaths. Each mean gives probability only to counts
near it, so the means are taken in batches, each over the counts that it can reach.
"""

import math
from functools import lru_cache

import numpy as np

from riskcore.method.risk.arrays import Index, sums_from_the_end
from riskcore.method.types.distributions import FloatArray

BATCH = 64
"""Means that are taken together. Larger batches span more counts that matter to few of them."""
_LIKELY_DEVIATIONS = 9
_LIKELY_EXTRA = 21
"""Counts further from the mean than this, in standard deviations and deaths, are under 1e-17."""
_FACTORED_FROM_MEAN = 100
_FACTORED_WITHIN_ROOTS = 6
"""Where `_factored` is quicker, and its powers stay within the range of a float."""
_CACHED_UP_TO_MEAN = 5000
"""The tables of higher means are too large to keep."""


def at_least(mean: FloatArray, weight: FloatArray, size: int) -> FloatArray:
    """The weight of N ≥ n for n = 1 to `size`: (mixtures, size). riskcore's own.

    `mean` is positive and rising, and `weight` is (mixtures, means).

    >>> at_least(np.array([1.0]), np.ones((1, 1)), 20)[0, :2].round(4).tolist()  # 1 − 1/e, 1 − 2/e
    [0.6321, 0.2642]
    """
    exactly = np.zeros((len(weight), size + 1))
    for first in range(0, len(mean), BATCH):
        batch = slice(first, first + BATCH)
        start, chance = _mixed(mean[batch], weight[:, batch])
        chance = chance[:, : max(size + 1 - start, 0)]
        exactly[:, start : start + chance.shape[1]] += chance
    return sums_from_the_end(exactly)[:, 1:]


def _mixed(mean: FloatArray, weight: FloatArray) -> tuple[int, FloatArray]:
    """The first n that matters, and each mixture's weight of N = n from there on."""
    close = math.sqrt(mean[-1]) - math.sqrt(mean[0]) < _FACTORED_WITHIN_ROOTS
    if len(weight) == 1 and mean[0] > _FACTORED_FROM_MEAN and close:
        return _factored(mean, weight[0])
    table = _cached_table if mean[0] < _CACHED_UP_TO_MEAN else _table
    start, chance = table(tuple(mean.tolist()))
    return start, weight @ chance


def _table(means: tuple[float, ...]) -> tuple[int, FloatArray]:
    """The first n that matters, and P(N = n) from there on for each mean."""
    n, log_factorial = _likely_counts(means[0], means[-1])
    mean = np.array(means)[:, None]
    return int(n[0]), np.exp(n * np.log(mean) - mean - log_factorial)


_cached_table = lru_cache(maxsize=64)(_table)


def _likely_counts(least: float, most: float) -> tuple[Index, FloatArray]:
    """The counts that matter to means in this range, and the logarithms of their factorials."""
    start = max(int(least - _LIKELY_DEVIATIONS * math.sqrt(least)), 0)
    n = np.arange(start, int(most + _LIKELY_DEVIATIONS * math.sqrt(most)) + _LIKELY_EXTRA)
    return n, math.lgamma(start + 1) + np.r_[0, np.cumsum(np.log(n[1:]))]


def _factored(mean: FloatArray, weight: FloatArray) -> tuple[int, FloatArray]:
    """The weighted sum of a `_table` whose means lie close, with far fewer exponentials.

    P(n | m) is P(n | c) times exp(c − m) (m/c)^n, and with n = a + b the power is a product.
    """
    n, log_factorial = _likely_counts(mean[0], mean[-1])
    centre = (mean[0] + mean[-1]) / 2
    step = math.isqrt(len(n))
    log_ratio = np.log(mean / centre)
    coarse = weight * np.exp(np.outer(n[::step], log_ratio) + (centre - mean))
    mixed = (coarse @ np.exp(np.outer(log_ratio, np.arange(step)))).ravel()[: len(n)]
    return int(n[0]), (mixed * np.exp(n * math.log(centre) - centre - log_factorial))[None]
