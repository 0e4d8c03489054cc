"""The accidents that stand for all: a fixed lattice over place, wind direction and reach.

Each place has its directions turned a little, and each situation its reaches shifted a little, so
that no building falls between them in the same way every time.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from riskcore.method.risk.map.stretch import Stretch
from riskcore.method.risk.map.wind import TURN, downwind_share
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Scenario
from riskcore.method.types.site import Site

_SERIES = 64
_PLUMES_PER_KM = 800
"""How many of the lattice's plumes pass over any one point, from a kilometre of route."""
_TURNED, _SHIFTED, _SHIFTED_BY_DIRECTION = (5**0.5 - 1) / 2, 0.7548776662466927, 2**0.5 - 1
"""Steps that are far from simple fractions, and from each other."""


@dataclass(frozen=True, eq=False)
class Situations:
    """A row for each place, and a column for each direction or, for a derailment, each side."""

    wedge: float
    axes: FloatArray
    weight: FloatArray
    """Kilometres of route, times the direction's probability."""
    shift: FloatArray


@dataclass(frozen=True, eq=False)
class Strata:
    """Of the reach's probability. Each column of `levels` is a series, with one from each."""

    levels: FloatArray
    mass: FloatArray

    def series(self, shift: FloatArray) -> NDArray[np.intp]:
        return (shift * self.levels.shape[1]).astype(np.intp)

    def radii_m(self, reach: Reach) -> FloatArray:
        return np.maximum.accumulate(reach.quantile(self.levels.ravel())).reshape(self.levels.shape)


def situations_of(site: Site, stretch: Stretch, scenario: Scenario) -> Situations:
    wedge = TURN * float(scenario.direction_factor) if scenario.footprint == "plume" else TURN
    return _situations(site, stretch, wedge, 2 if scenario.footprint == "derailment" else 1)


@lru_cache(maxsize=64)
def _situations(site: Site, stretch: Stretch, wedge: float, count: int) -> Situations:
    if wedge < TURN:
        wedges = _PLUMES_PER_KM * stretch.detail * stretch.length_km.sum() / len(stretch.xy)
        count = int(np.clip(round(wedges * TURN / wedge), 12, 120))
    place, direction = np.arange(len(stretch.xy))[:, None], np.arange(count)
    axes = site.heading + TURN * (place * _TURNED % 1 + direction) / count
    share = downwind_share(site.wind_rose if wedge < TURN else None, axes, 0.01)
    weight = stretch.length_km[:, None] * share
    weight *= stretch.length_km.sum() / weight.sum()
    return Situations(
        wedge, axes, weight, (place * _SHIFTED + direction * _SHIFTED_BY_DIRECTION) % 1
    )


def strata_of(scenario: Scenario) -> Strata:
    reaches = tuple(
        filter(None, (scenario.reach, scenario.indoor_reach, scenario.reach_past_barrier))
    )
    # A plume has many more situations to share its reaches among.
    return _strata(reaches, 1.7 if scenario.footprint == "plume" else 1.2)


@lru_cache(maxsize=512)
def _strata(reaches: tuple[Reach, ...], ratio: float) -> Strata:
    """Each leaves `ratio` times less of the tail. A reach of its own probability is one stratum."""
    tail = np.r_[ratio ** -np.arange(math.log(1e4, ratio)), 2e-5, 4e-6, 1e-6, 0]
    borders = [1 - tail]
    for reach in reaches:
        alone = (np.diff(reach.distance_m) == 0) & (np.diff(reach.probability) > 0.02)
        borders += [reach.probability[:-1][alone], reach.probability[1:][alone]]
    edges = np.unique(np.concatenate(borders).round(10))

    def levels() -> FloatArray:
        return edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(_SERIES) + 0.5) / _SERIES

    ends = np.array([reach.quantile(levels()[:, [0, -1]]) for reach in reaches])
    edges = edges[np.r_[True, (ends[:, :-1, 0] != ends[:, 1:, 1]).any(axis=0), True]]
    return Strata(levels(), np.diff(edges))
