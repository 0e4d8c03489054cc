"""Many roots at once."""

from collections.abc import Callable

import numpy as np

from riskcore.method.types.distributions import FloatArray, Value


def solve_power_like(
    curve: Callable[[FloatArray], Value], level: Value, start: Value
) -> FloatArray:
    """The x > 0 where a monotone, positive curve has the level.

    The secant method on logarithms. The curves here are close to power laws, so it takes a few
    steps; scipy's vectorised root finder takes longer to import than a whole study to compute.

    >>> round(float(solve_power_like(lambda x: x**3 + x, 10.0, 1.0)), 9)
    2.0
    """

    def miss(log_x: FloatArray) -> FloatArray:
        return np.log(curve(np.exp(log_x)) / level)

    here = np.log(np.asarray(start, float))
    miss_here, step = miss(here), np.asarray(0.1)
    for _ in range(200):
        here = here + step
        before, miss_here = miss_here, miss(here)
        done = np.abs(miss_here) < 1e-11
        if done.all():
            return np.exp(here)
        change = np.where(done | (miss_here == before), np.inf, miss_here - before)
        step = np.clip(-miss_here * step / change, -2, 2)
    raise ArithmeticError("the solver did not converge")
