"""Looks for the distance beyond the limits at which F/N is highest.

A plume is narrow at its source, so it can kill more further out. That rise is slow, which allows
long steps. They are shortened only round each peak that may pass the highest ratio allowed.
"""

from collections.abc import Callable, Sequence

from riskcore.analysis.decision.worst_plan.search import steps_between
from riskcore.measures.situation import rounded_up

_GROWTH = 1.5
_LEAST_STEP_M = 15.0
_WELL_UNDER = 0.25
"""Of the highest ratio. Under it, a falling F/N is not followed further from a route. Where the
wind mostly blows across the route, a plume's F/N can more than double behind that of the fires."""
_NEARLY = 0.8
"""Of the highest ratio. Over it, a peak is narrowed down to 5 m."""


def distances_to_try(
    share_at: Callable[[float], float],
    limits_m: Sequence[float],
    far_m: float,
    also_m: Sequence[float],
    all_the_way: bool = False,
) -> list[float]:
    """In growing steps from the nearest limit to the far edge, and then round the peaks.

    `share_at` gives F/N at a distance, as a share of the highest ratio allowed. `also_m` are the
    ends of shelters. F/N can rise anew past those, as past a limit, so the steps go beyond both.
    With `all_the_way` they never stop short of the far edge.

    >>> distances_to_try(lambda distance_m: 0.6, [25], 100, [])
    [25, 40.0, 60.0, 90.0, 100]
    """
    at_m = min(limits_m)
    shares = {m: share_at(m) for m in (at_m, *also_m) if m >= at_m}
    while at_m < far_m:
        before = shares[at_m]
        at_m = min(rounded_up(max(at_m * _GROWTH, at_m + _LEAST_STEP_M)), far_m)
        shares[at_m] = share_at(at_m)
        is_fading = shares[at_m] <= min(before, _WELL_UNDER) and not all_the_way
        if is_fading and at_m > max([*limits_m, *also_m]):
            break
    while more_m := _beside_the_peaks(shares):
        shares |= {m: share_at(m) for m in more_m}
    return sorted(shares)


def _beside_the_peaks(shares: dict[float, float]) -> list[float]:
    """Halfway from each high peak to the next distance on either side, where there is room."""
    in_order = sorted(shares)
    gaps = []
    for index, at_m in enumerate(in_order):
        around_m = in_order[max(index - 1, 0) : index + 2]
        if shares[at_m] > _NEARLY and at_m == max(around_m, key=shares.__getitem__):
            gaps += [steps_between(around_m[0], at_m), steps_between(at_m, around_m[-1])]
    return [gap[len(gap) // 2] for gap in gaps if gap]
