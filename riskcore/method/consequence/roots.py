"""Many roots at once. riskcore's own."""

from collections.abc import Callable

import numpy as np

from riskcore.method.types.distributions import FloatArray, Value

_FIRST_STEP = 0.1
_LONGEST_STEP = 2
"""In ln x. A curve that is nearly level would otherwise throw the search out of range."""
_TOLERANCE = 1e-11
"""The relative miss of the level: a little above what rounding leaves."""
_MOST_STEPS = 200
"""Enough longest steps to cross any range that has a physical meaning."""


def solve_power_like(
    curve: Callable[[FloatArray], Value], level: Value, start: Value
) -> FloatArray:
    """The x > 0 where a monotone, positive curve has the level, in the shape of their broadcast.

    The secant method on logarithms. The curves here are close to power laws, so it takes a few
    steps; scipy's vectorised root finder takes longer to import than a whole study to compute.

    >>> round(float(solve_power_like(lambda x: x**3 + x, 10.0, 1.0)), 9)
    2.0
    """

    def miss(log_x: FloatArray) -> FloatArray:
        return np.log(curve(np.exp(log_x)) / level)

    here = np.log(np.asarray(start, float))
    miss_here = miss(here)
    step = np.asarray(_FIRST_STEP)
    for _ in range(_MOST_STEPS):
        here = here + step
        before = miss_here
        miss_here = miss(here)
        done = np.abs(miss_here) < _TOLERANCE
        if done.all():
            return np.exp(here)
        # An infinite change makes the next step zero for the roots that are found.
        change = np.where(done | (miss_here == before), np.inf, miss_here - before)
        step = np.clip(-miss_here * step / change, -_LONGEST_STEP, _LONGEST_STEP)
    raise ArithmeticError("the solver did not converge")
