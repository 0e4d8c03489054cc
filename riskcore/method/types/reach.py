"""The distribution of how far an accident kills."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from riskcore.method.bounds import REACH_M
from riskcore.method.types.distributions import TABLES, Distribution, FloatArray, Uncertain

# Even steps through the body, and steps that shrink towards the ends: F/N is decided in the tail.
_LEVELS = np.unique(
    np.r_[np.arange(201) / 200, 1 - np.geomspace(1e-8, 0.05, 80), np.geomspace(1e-6, 0.004, 8)]
)
_NUDGE = 1e-14


@dataclass(frozen=True, eq=False)
class Reach:
    """A quantile function, linear between nodes.

    `probability` rises strictly from 0 to 1. A repeated distance is a reach that occurs with a
    probability of its own; a step of no probability to speak of is a gap between reaches.
    """

    probability: FloatArray
    distance_m: FloatArray
    chords: dict[tuple[float, int], FloatArray] = field(default_factory=dict, repr=False)
    """Mean chords already worked out, since many variants of a study share one reach."""

    @classmethod
    def through(cls, probability: ArrayLike, distance_m: ArrayLike) -> "Reach":
        """From nodes where the probability may stand still."""
        p, r = np.asarray(probability, float), np.asarray(distance_m, float)
        first, last = np.flatnonzero(p <= p[0])[-1], np.flatnonzero(p >= p[-1])[0]
        p, r = p[first : last + 1], r[first : last + 1]
        nudge = _NUDGE * np.arange(len(p))
        p = np.maximum.accumulate(p - nudge) + nudge
        return cls(p / p[-1], np.maximum.accumulate(r))

    @classmethod
    def of_samples(cls, distance_m: FloatArray, weight: FloatArray) -> "Reach":
        """Condense weighted outcomes, keeping every gap wider than 1 %."""
        order = np.argsort(distance_m, kind="stable")
        order = order[weight[order] > 0]
        r, cumulative = distance_m[order], np.cumsum(weight[order])
        cumulative /= cumulative[-1]
        gaps = np.flatnonzero(r[1:] > 1.01 * r[:-1])
        p = np.r_[_LEVELS, cumulative[gaps], cumulative[gaps]]
        at = np.r_[r[np.searchsorted(cumulative, _LEVELS)], r[gaps], r[gaps + 1]]
        nodes = np.lexsort((at, p))
        p, at = p[nodes], at[nodes]
        corner = np.r_[True, at[2:] != at[:-2], True]
        return cls.through(p[corner], at[corner])

    @property
    def mean_m(self) -> float:
        return float(np.trapezoid(self.distance_m, self.probability))

    @property
    def max_m(self) -> float:
        return float(self.distance_m[-1])

    def quantile(self, probability: ArrayLike) -> FloatArray:
        return np.interp(np.asarray(probability, float), self.probability, self.distance_m)

    def survival(self, distance_m: ArrayLike) -> FloatArray:
        """Probability of reaching further than the distance.

        >>> reach_of(Distribution("uniform", (0, 100))).survival([25, 100]).tolist()
        [0.75, 0.0]
        """
        at = np.asarray(distance_m, float)
        return 1 - np.interp(at, self.distance_m, self.probability, left=0.0)

    def scaled(self, factor: float) -> "Reach":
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
    """A fixed reach or a study's distribution. What lies past `cap_m` is placed there."""
    if not isinstance(value, Distribution):
        p, r = np.array([0.0, 1.0]), np.array([value, value], float)
    elif value.kind in TABLES:
        p, r = value.corners()
    else:
        p, r = _LEVELS, value.quantile(_LEVELS)
    whole = Reach.through(p, r).with_nodes(np.array([0.0, cap_m]))
    return Reach.through(whole.probability, np.clip(whole.distance_m, 0, cap_m))


def mixture(reaches: Sequence[Reach], weights: Sequence[float]) -> Reach:
    """The reach of an accident that is one of several kinds, in the given proportions."""
    if all(reach is reaches[0] for reach in reaches):
        return reaches[0]
    shares = np.array(weights if sum(weights) > 0 else [1.0] * len(weights))
    nodes = np.unique(np.concatenate([reach.distance_m for reach in reaches]))
    either_side = np.column_stack([np.nextafter(nodes, -np.inf), nodes]).ravel()
    cumulative = shares @ np.array([1 - reach.survival(either_side) for reach in reaches])
    return Reach.through(cumulative / cumulative[-1], np.repeat(nodes, 2))
