"""A tank that empties: how long its cloud lasts, and what concentration kills in that time.

All of it is riskcore's own. In Briab (2024) a leak lasts for the whole exposure.

The search for the worst slower leak is good to 0.3 %.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from riskcore.method.types.distributions import FloatArray, Value

_SLIGHTLY_LONGER = 1.01
"""A leak that lasts this much longer shows whether the reach grows as the leak slows."""
_TRIES_PER_HALVING = 4
"""Of the duration, in the search for the worst leak."""
_LOW_EXPONENT = 2
_TRIES_PER_HALVING_IF_LOW = 16
"""A low exponent puts the worst leak on a corner of the dense model's curves."""


class Leak(NamedTuple):
    """A steady flow that stops when the tank is empty."""

    rate_kg_s: Value
    duration_s: Value


def leak_from(amount_kg: Value, hole_kg_s: Value, shortest_s: Value) -> Leak:
    """The leak that empties a tank through a hole.

    A tank that would empty faster than `shortest_s` takes that long: a plume is no puff.

    >>> [float(value) for value in leak_from(600, 100, 30)]
    [20.0, 30.0]
    """
    rate_kg_s = np.minimum(hole_kg_s, amount_kg / shortest_s)
    return Leak(rate_kg_s, amount_kg / rate_kg_s)


class Dose(NamedTuple):
    """Equal Cⁿ·t is equally lethal, as in a probit function. Nobody stays past `exposure_s`."""

    concentration_kg_m3: Value
    """What kills half of those who stay for `exposure_s`."""
    exposure_s: float
    exponent: Value

    def lethal_kg_m3(self, duration_s: Value) -> Value:
        """The concentration that kills in a cloud that lasts so long: C·(exposure/t)^(1/n).

        >>> float(Dose(0.001, 1800, 2).lethal_kg_m3(450))
        0.002
        """
        shorter = np.maximum(self.exposure_s / duration_s, 1)
        return self.concentration_kg_m3 * shorter ** (1 / self.exponent)


def dose_reach_m(reach_m: Callable[[Value, Value], Value], leak: Leak, dose: Dose) -> FloatArray:
    """The furthest that the leak, or a slower one from the same tank, gives the lethal dose.

    `reach_m` is that of a steady plume, by rate and concentration. With an exponent near 1, or a
    jet that is wide for its tank, a slower leak is the worse. A larger hole must not be the safer.
    """

    def lasting_m(at_least_s: Value) -> Value:
        """The reach if the same mass leaks for at least so long."""
        duration_s = np.maximum(leak.duration_s, at_least_s)
        rate_kg_s = leak.rate_kg_s * (leak.duration_s / duration_s)
        return reach_m(rate_kg_s, dose.lethal_kg_m3(duration_s))

    def slower_m(per_halving: int) -> list[Value]:
        """The reaches of leaks that last from the whole exposure down to the shortest one."""
        halvings = np.log2(dose.exposure_s / np.min(leak.duration_s))
        return [lasting_m(dose.exposure_s / 2**h) for h in np.arange(0, halvings, 1 / per_halving)]

    own_m = np.asarray(lasting_m(0.0))
    if np.min(leak.duration_s) >= dose.exposure_s:
        return own_m
    coarse_m = [lasting_m(_SLIGHTLY_LONGER * leak.duration_s), *slower_m(1)]
    if all(np.all(each <= own_m) for each in coarse_m):
        return own_m
    is_low = np.min(dose.exponent) < _LOW_EXPONENT
    finer_m = slower_m(_TRIES_PER_HALVING_IF_LOW if is_low else _TRIES_PER_HALVING)
    return np.maximum(own_m, np.array(finer_m).max(axis=0))
