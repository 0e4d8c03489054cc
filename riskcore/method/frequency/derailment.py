"""A derailed train's run and reach. UIC 777-2, as given in COWI (2020), appendix A."""

from functools import lru_cache

import numpy as np

from riskcore.method.types.reach import Reach

_NODES_PER_M = 20
"""Straight lines 5 cm long follow the parabola to within 1e-5 of probability where b is 10 m."""


def slide_m(speed_kmh: float, divisor: float) -> float:
    """How far a derailed train can run along the track: d = V²/80 in COWI (2020), appendix A.

    >>> slide_m(70, 80)
    61.25
    """
    return speed_kmh**2 / divisor


@lru_cache(maxsize=64)
def uic_lateral_reach(speed_kmh: float, exponent: float) -> Reach:
    """How far from the track's centre a derailed train gets, on one side or the other.

    It passes the distance a with the probability ((b − a)/b)², where b = V^0.55. That is the first
    factor of P₁ in COWI (2020), appendix A.

    >>> round(float(uic_lateral_reach(100.0, 0.5).survival(5.0)), 9)
    0.25
    """
    widest_m = speed_kmh**exponent
    even_m = np.arange(np.ceil(_NODES_PER_M * widest_m)) / _NODES_PER_M
    distance_m = np.unique(np.r_[even_m, widest_m])
    return Reach.through(1 - (1 - distance_m / widest_m) ** 2, distance_m)
