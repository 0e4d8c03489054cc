"""A track cut into steps, with the distance and the bearing from each step to some points.

Steps are shortest near the points, where the probability of being reached changes fastest.
Distances and bearings are given as bins, to be looked up in tables. riskcore's own.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from riskcore.method.risk.arrays import ComplexArray, Index, as_complex, midpoints
from riskcore.method.risk.individual import M_PER_KM
from riskcore.method.risk.map.wind import TURN
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Barrier, held_at
from riskcore.method.types.site import Mask, Site

BIN_M = 0.05
"""Distances are looked up in bins, far finer than any reach is known."""
_BEARINGS = 720
"""So are bearings, by the half degree."""
BEARINGS = (np.arange(2 * _BEARINGS + 1) + 0.5) * TURN / _BEARINGS
"""The middle of each bin, in radians. They go twice round, so that no bearing has to be wrapped."""
_STATIONS_APART_M = 7.3
"""The distance to the points is measured this often along a route, to set the steps' length."""
_STATION_MARGIN_M = 8
"""Taken off that distance, since the route may come nearer between two stations."""
_LONGEST_STEP_M = 50
"""So that the steps follow a bend, however far off it is."""


class Fineness(NamedTuple):
    """The route is cut into steps of a share of their distance, and no shorter than `least_m`."""

    share: float
    least_m: float


class Track(NamedTuple):
    """One track or carriageway of a route."""

    site: Site
    source: str
    offset_m: float
    width_m: float
    lanes: tuple[tuple[float, float], ...]


class _Steps(NamedTuple):
    middle: ComplexArray
    heading: FloatArray
    """Radians anticlockwise from east."""
    length_m: FloatArray
    on_line_m: FloatArray


class _Line:
    """A route's centre line, ready to be cut into steps. Places are x + iy."""

    def __init__(self, line: shapely.LineString) -> None:
        self._corners = as_complex(shapely.get_coordinates(line))
        self._corners_m = np.r_[0, np.cumsum(np.abs(np.diff(self._corners)))]
        length_m = self._corners_m[-1]
        self._stations_m = np.linspace(0, length_m, math.ceil(length_m / _STATIONS_APART_M) + 1)
        self._apart_m = np.diff(self._stations_m)
        self._stations = self._at(self._stations_m)

    def _at(self, on_line_m: FloatArray) -> ComplexArray:
        return np.interp(on_line_m, self._corners_m, self._corners)

    def steps(self, centre: complex, radius_m: float, reach_m: float, fineness: Fineness) -> _Steps:
        """Those that may lie within reach of a point in the circle."""
        clear_m = np.abs(self._stations - centre) - radius_m - _STATION_MARGIN_M
        steps_per_m = 1 / (fineness.share * clear_m).clip(fineness.least_m, _LONGEST_STEP_M)
        # Cut evenly in the number of steps that are passed.
        passed = np.zeros(len(clear_m))
        np.cumsum(midpoints(steps_per_m) * self._apart_m, out=passed[1:])
        count = math.ceil(passed[-1])
        cuts_m = np.interp(np.arange(count + 1) * (passed[-1] / count), passed, self._stations_m)
        middle_m = midpoints(cuts_m)
        near = np.flatnonzero(np.interp(middle_m, self._stations_m, clear_m) < reach_m)
        ends = self._at(cuts_m)
        return _Steps(
            middle=self._at(middle_m[near]),
            heading=np.angle(ends[near + 1] - ends[near]),
            length_m=cuts_m[near + 1] - cuts_m[near],
            on_line_m=middle_m[near],
        )


@lru_cache(maxsize=64)
def _line(site: Site, source: str) -> _Line:
    return _Line(site.lines[source])


class SeenSteps:
    """The steps of a track, as seen from a cluster of points. Arrays are (points, steps)."""

    def __init__(
        self, track: Track, points: FloatArray, reach_m: float, fineness: Fineness
    ) -> None:
        site = track.site
        centre = as_complex(points).mean()
        around = as_complex(points) - centre
        within_m = reach_m + track.width_m + track.offset_m
        steps = _line(site, track.source).steps(centre, np.abs(around).max(), within_m, fineness)
        zero_m, self._facing = site.frame(track.source)
        self._along_m = (steps.on_line_m - zero_m) * site.direction(track.source)
        self._heading = steps.heading

        # Each point ahead of each step and left of it. A product of matrices is the quickest way.
        cos, sin = np.cos(steps.heading), np.sin(steps.heading)
        to_centre = (centre - steps.middle) * (cos - 1j * sin) + 1j * track.offset_m * self._facing
        in_bins = np.array([around.real, around.imag, np.ones(len(around))]).T / BIN_M
        self._ahead = in_bins @ np.array([cos, sin, to_centre.real])
        self._left = in_bins @ np.array([-sin, cos, to_centre.imag])

        self.lanes = [
            (self._bins(track.width_m / 2 - lane_m), share / M_PER_KM * steps.length_m)
            for lane_m, share in track.lanes
        ]
        """The bin of each step's distance, and its kilometres times the lane's share."""

    def _bins(self, nearer_m: float) -> Index:
        """Of the distance to a lane that is so much nearer the points than the centre line."""
        beside = np.abs(self._left)
        if nearer_m:
            beside -= nearer_m / BIN_M
            np.maximum(beside, 0, out=beside)
        beside *= beside
        beside += self._ahead * self._ahead
        return np.sqrt(beside, out=beside).astype(np.intp)

    @cached_property
    def bearing(self) -> Index:
        """The bin in `BEARINGS` of the direction from each step to each point."""
        bearing = np.arctan2(self._left, self._ahead)
        bearing += self._heading + TURN
        bearing *= _BEARINGS / TURN
        return bearing.astype(np.intp)

    def behind(self, barriers: tuple[Barrier, ...]) -> Mask:
        """Whether one of the barriers stands at the step, on the point's side."""
        on_plan_side = self._left * self._facing >= 0
        towards_plan, opposite = held_at(barriers, self._along_m, run_out=True)
        return np.where(on_plan_side, towards_plan, opposite)
