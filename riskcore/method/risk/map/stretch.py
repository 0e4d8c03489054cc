"""The places on a route where accidents are tried, and the kilometres that they make up."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import STRETCH_M, Scenario
from riskcore.method.types.site import Site

_KILOMETRES_APART_M = 10.0
_TIMES_AT_A_POINT = 377
_STEP_OF_DISTANCE, _STEPS_M = 0.02, (0.75, 3.0)
"""Places are this share of their distance to the plan apart, within these lengths."""
_CORNERS, _DETAIL = (12, 150), (3.0, 1.25, 0.5)
"""The lattice is densest for a lone building. Among many, errors cancel and each costs time."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """Each kilometre whose middle lies beside the plan. They are made of common sections."""

    xy: FloatArray
    ahead: FloatArray
    """The direction in which `along_m` grows."""
    to_plan: FloatArray
    along_m: FloatArray
    length_km: FloatArray
    section: NDArray[np.intp]
    kilometres: NDArray[np.intp]
    """The first section of each, and the one after its last."""
    middles_m: FloatArray
    detail: float

    @property
    def sections(self) -> int:
        return int(self.section[-1]) + 1

    def by_kilometre(self, by_section: FloatArray) -> FloatArray:
        passed = np.cumsum(np.concatenate([np.zeros_like(by_section[:1]), by_section]), axis=0)
        return np.maximum(passed[self.kilometres[:, 1]] - passed[self.kilometres[:, 0]], 0)


def stretch_of(site: Site, scenario: Scenario) -> Stretch:
    return _of_track(site, scenario.source, scenario.track_offset_m)


@lru_cache(maxsize=128)
def _of_track(site: Site, source: str, behind_m: float) -> Stretch:
    if source in site.places:
        return _at_point(site.places[source])
    if not behind_m:
        return _along_line(site, source)
    nearest = _of_track(site, source, 0.0)
    return replace(nearest, xy=nearest.xy - behind_m * nearest.to_plan)


def _at_point(place: shapely.Point) -> Stretch:
    """One place many times over, since each time has its own winds and reaches."""
    xy, zeros = np.tile(place.coords[0], (_TIMES_AT_A_POINT, 1)), np.zeros(_TIMES_AT_A_POINT)
    section, whole = zeros.astype(np.intp), np.array([[0, 1]])
    return Stretch(xy, 0 * xy, 0 * xy, zeros, zeros + 1 / len(xy), section, whole, zeros[:1], 1.0)


def _along_line(site: Site, source: str) -> Stretch:
    """The places follow the plan's outline and not its people, so that more people give more."""
    line, (zero_m, facing), half_m = site.lines[source], site.frame(source), STRETCH_M / 2

    def at(along_m: FloatArray) -> FloatArray:
        on_line_m = np.maximum(zero_m + facing * along_m, 0)
        return shapely.get_coordinates(shapely.line_interpolate_point(line, on_line_m))

    start_m, end_m = sorted(facing * (m - zero_m) for m in (0, line.length))
    first_m, last_m = np.clip(site.plan_along_m(source), start_m + half_m, end_m - half_m)
    between_m = np.arange(first_m // _KILOMETRES_APART_M + 1, last_m / _KILOMETRES_APART_M)
    middles_m = np.unique(np.r_[first_m, between_m * _KILOMETRES_APART_M, last_m].round(3))
    ends_m = np.add.outer(middles_m, [-half_m, half_m]).round(3)
    borders_m = np.unique(ends_m)

    detail = _DETAIL[
        np.searchsorted(
            _CORNERS, shapely.get_num_coordinates(site.areas.shapes[site.areas.peopled]).sum()
        )
    ]
    probes_m = np.arange(borders_m[0], borders_m[-1] + 5, 5)
    distance_m = shapely.distance(shapely.points(at(probes_m)), site.plan.convex_hull).round(3)
    step_m = np.clip(_STEP_OF_DISTANCE * distance_m, _STEPS_M[0] / min(detail, 1), _STEPS_M[1])
    per_m = (detail if detail < 1 else max(detail / 2, 1)) / step_m
    passed = np.r_[0, np.cumsum(5 * (per_m[1:] + per_m[:-1]) / 2)]
    at_borders = np.interp(borders_m, probes_m, passed)
    counts = np.ceil(np.diff(at_borders) - 1e-6).clip(1).astype(np.intp)
    numbers = np.interp(np.arange(counts.sum() + 1), np.r_[0, np.cumsum(counts)], at_borders)
    cuts_m = np.interp(numbers, passed, probes_m)
    along_m = (cuts_m[1:] + cuts_m[:-1]) / 2
    ahead = at(along_m + 1) - at(along_m - 1)
    ahead /= np.maximum(np.hypot(*ahead.T), 1e-9)[:, None]
    return Stretch(
        xy=at(along_m),
        ahead=ahead,
        to_plan=ahead[:, ::-1] * (-1, 1),
        along_m=along_m,
        length_km=np.diff(cuts_m) / 1000,
        section=np.repeat(np.arange(len(counts)), counts),
        kilometres=np.searchsorted(borders_m, ends_m),
        middles_m=middles_m,
        detail=detail,
    )
