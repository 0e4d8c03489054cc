"""A derailed train's run and reach. UIC 777-2, as given in COWI (2020), appendix A."""

from functools import lru_cache

import numpy as np

from riskcore.method.types.reach import Reach


def slide_m(speed_kmh: float, divisor: float) -> float:
    """How far a derailed train can run along the track, d.

    >>> slide_m(70, 80)
    61.25
    """
    return speed_kmh**2 / divisor


@lru_cache(maxsize=64)
def uic_lateral_reach(speed_kmh: float, exponent: float) -> Reach:
    """A derailed train passes the distance a, on one side or the other, with ((b − a)/b)².

    >>> round(float(uic_lateral_reach(100.0, 0.5).survival(5.0)), 9)
    0.25
    """
    widest_m = speed_kmh**exponent
    distance = np.unique(np.r_[np.arange(np.ceil(20 * widest_m)) / 20, widest_m])
    return Reach.through(1 - (1 - distance / widest_m) ** 2, distance)
