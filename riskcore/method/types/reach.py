"""The distribution of how far an accident kills. Its form is riskcore's own."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from riskcore.method.bounds import REACH_M
from riskcore.method.types.distributions import TABLES, Distribution, FloatArray, Uncertain

_LEVELS = np.unique(
    np.r_[np.arange(201) / 200, 1 - np.geomspace(1e-8, 0.05, 80), np.geomspace(1e-6, 0.004, 8)]
)
"""Even steps through the body, and steps that shrink towards the ends: the tail decides F/N."""
_NUDGE = 1e-14
"""A step of probability that changes no result, but that rounding does not lose."""
_GAP = 1.01
"""Outcomes further apart than this ratio are not joined, since nothing happens between them."""


@dataclass(frozen=True, eq=False)
class Reach:
    """A quantile function, linear between nodes.

    `probability` rises strictly from 0 to 1. A repeated distance is a reach that occurs with a
    probability of its own; a step of no probability to speak of is a gap between reaches.
    """

    probability: FloatArray
    """Of reaching no further than each node: (nodes,)."""
    distance_m: FloatArray
    """(nodes,), never falling."""
    chords: dict[tuple[float, int], FloatArray] = field(default_factory=dict, repr=False)
    """Mean chords already worked out, since many variants of a study share one reach."""

    @classmethod
    def through(cls, probability: ArrayLike, distance_m: ArrayLike) -> "Reach":
        """The reach through nodes whose cumulative probability may stand still."""
        p = np.asarray(probability, float)
        # Distances at either end that have no probability are no part of the reach.
        first = np.flatnonzero(p <= p[0])[-1]
        last = np.flatnonzero(p >= p[-1])[0]
        p = p[first : last + 1]
        r = np.asarray(distance_m, float)[first : last + 1]
        nudge = _NUDGE * np.arange(len(p))
        p = np.maximum.accumulate(p - nudge) + nudge
        return cls(p / p[-1], np.maximum.accumulate(r))

    @classmethod
    def of_samples(cls, distance_m: FloatArray, weight: FloatArray) -> "Reach":
        """The reach of weighted outcomes, both (outcomes,), with every gap over 1 % kept."""
        order = np.argsort(distance_m, kind="stable")
        order = order[weight[order] > 0]
        r = distance_m[order]
        cumulative = np.cumsum(weight[order], dtype=float)
        cumulative /= cumulative[-1]
        gaps = np.flatnonzero(r[1:] > _GAP * r[:-1])
        p = np.r_[_LEVELS, cumulative[gaps], cumulative[gaps]]
        at = np.r_[r[np.searchsorted(cumulative, _LEVELS)], r[gaps], r[gaps + 1]]
        nodes = np.lexsort((at, p))
        p, at = p[nodes], at[nodes]
        # Of a run of nodes at one distance, only the first and the last say anything.
        corner = np.r_[True, at[2:] != at[:-2], True]
        return cls.through(p[corner], at[corner])

    @property
    def mean_m(self) -> float:
        """The expected reach."""
        return float(np.trapezoid(self.distance_m, self.probability))

    @property
    def max_m(self) -> float:
        """The longest reach."""
        return float(self.distance_m[-1])

    def quantile(self, probability: ArrayLike) -> FloatArray:
        """The reach in m that is not exceeded with each probability, in the same shape."""
        return np.interp(np.asarray(probability, float), self.probability, self.distance_m)

    def survival(self, distance_m: ArrayLike) -> FloatArray:
        """Probability of reaching further than each distance, in the same shape.

        >>> reach_of(Distribution("uniform", (0, 100))).survival([25, 100]).tolist()
        [0.75, 0.0]
        """
        at = np.asarray(distance_m, float)
        return 1 - np.interp(at, self.distance_m, self.probability, left=0.0)

    def scaled(self, factor: float) -> "Reach":
        """The reach with every distance times the factor."""
        return _scaled(self, factor)

    def with_nodes(self, distance_m: FloatArray) -> "Reach":
        """The same distribution with a node at each of the distances that it spans."""
        r = self.distance_m
        extra = np.unique(distance_m[(distance_m > r[0]) & (distance_m < r[-1])])
        at = np.searchsorted(r, extra, side="right")
        p = np.insert(self.probability, at, np.interp(extra, r, self.probability))
        return Reach(p, np.insert(r, at, extra))


@lru_cache(maxsize=1024)
def _scaled(reach: Reach, factor: float) -> Reach:
    """The same one each time, since work is shared by reach."""
    return Reach(reach.probability, reach.distance_m * factor)


@lru_cache(maxsize=512)
def reach_of(value: Uncertain, cap_m: float = REACH_M) -> Reach:
    """The reach of a number or a distribution in m. What lies past `cap_m` is placed there."""
    if not isinstance(value, Distribution):
        p = np.array([0.0, 1.0])
        r = np.array([value, value], float)
    elif value.kind in TABLES:
        p, r = value.corners()
    else:
        p = _LEVELS
        r = value.quantile(_LEVELS)
    whole = Reach.through(p, r).with_nodes(np.array([0.0, cap_m]))
    return Reach.through(whole.probability, np.clip(whole.distance_m, 0, cap_m))


def mixture(reaches: Sequence[Reach], weights: Sequence[float]) -> Reach:
    """The reach of an accident that is one of several kinds, in the given proportions.

    Kinds that all have no weight count alike.

    >>> round(mixture([reach_of(10.0), reach_of(50.0)], [3, 1]).mean_m, 9)
    20.0
    """
    if all(reach is reaches[0] for reach in reaches):
        return reaches[0]
    shares = np.array(weights if sum(weights) > 0 else [1.0] * len(weights))
    nodes = np.unique(np.concatenate([reach.distance_m for reach in reaches]))
    # Just before each node and at it, so that a reach with a probability of its own stays a step.
    either_side = np.column_stack([np.nextafter(nodes, -np.inf), nodes]).ravel()
    cumulative = shares @ np.array([1 - reach.survival(either_side) for reach in reaches])
    return Reach.through(cumulative / cumulative[-1], np.repeat(nodes, 2))
