"""Individual risk at points of the map: each survival function, summed along its line."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from riskcore.core.distributions import FloatArray
from riskcore.core.reach import Reach
from riskcore.core.scenario import Barrier, Route, Scenario, held_at
from riskcore.core.site import Site
from riskcore.risk.individual import derailment_unit_risk
from riskcore.risk.map.memory import remembered
from riskcore.risk.map.wind import TURN, downwind_share

_BIN_M = 0.05
_BEARINGS = 720
_TILE_CELLS = 10


class Steps(NamedTuple):
    """The route is cut into steps of this share of their distance, and no shorter than this."""

    share: float
    least_m: float


FINE, COARSE = Steps(0.001, 0.02), Steps(0.02, 0.5)


@dataclass(frozen=True)
class Grid:
    x_m: FloatArray
    y_m: FloatArray
    risk: FloatArray
    """A row for each y."""


class _Line:
    def __init__(self, line: shapely.LineString) -> None:
        self.xy = shapely.get_coordinates(line)
        self.along_m = np.r_[0, np.cumsum(np.hypot(*np.diff(self.xy, axis=0).T))]
        self.stations_m = np.linspace(0, self.along_m[-1], math.ceil(self.along_m[-1] / 7.3) + 1)
        self.stations = self.at(self.stations_m)

    def at(self, along_m: FloatArray) -> FloatArray:
        return np.column_stack([np.interp(along_m, self.along_m, axis) for axis in self.xy.T])

    def pieces(self, points: FloatArray, reach_m: float, steps: Steps) -> tuple[FloatArray, ...]:
        """Middle, direction, length and place on the line of each step near a cluster of points."""
        centre = points.mean(axis=0)
        clear_m = np.hypot(*(self.stations - centre).T) - np.hypot(*(points - centre).T).max() - 8
        per_m = 1 / np.clip(steps.share * clear_m, steps.least_m, 50)
        count = np.r_[0, np.cumsum((per_m[1:] + per_m[:-1]) / 2 * np.diff(self.stations_m))]
        cuts_m = np.interp(
            np.linspace(0, count[-1], math.ceil(count[-1]) + 1), count, self.stations_m
        )
        middle_m = (cuts_m[1:] + cuts_m[:-1]) / 2
        near = np.interp(middle_m, self.stations_m, clear_m) < reach_m
        chord = np.diff(self.at(cuts_m), axis=0)[near]
        direction = chord / np.maximum(np.hypot(*chord.T), 1e-12)[:, None]
        return self.at(middle_m[near]), direction, np.diff(cuts_m)[near], middle_m[near]


class _Term(NamedTuple):
    """What scenarios that can be summed along a line together have in common."""

    row: int
    wedge: float
    """A plume's angle, where the wind matters."""
    barriers: tuple[Barrier, ...]
    held: bool
    """It is for the accidents beside the barriers, or for all others."""


@remembered
def _survival(reach: Reach) -> FloatArray:
    return reach.survival((np.arange(math.ceil(reach.max_m / _BIN_M) + 1) + 0.5) * _BIN_M)


@lru_cache(maxsize=64)
def _line(site: Site, source: str) -> _Line:
    return _Line(site.lines[source])


class Field:
    """Individual risk anywhere on a site."""

    def __init__(
        self, site: Site, scenarios: Sequence[Scenario], routes: Mapping[str, Route]
    ) -> None:
        self.site, self.scenarios, self.routes = site, scenarios, routes
        self._kernels: dict[tuple[str, float, bool], dict[_Term, FloatArray]] = {}

    def risk(self, clusters: Sequence[FloatArray]) -> FloatArray:
        """Within about 1 %, for points that come in groups of near neighbours."""
        return self._rows(clusters, COARSE, summed=True)[0]

    def unit_risk(self, points: FloatArray) -> FloatArray:
        """Risk per unit of frequency and direction factor: scenarios by points."""
        if not len(points):
            return np.zeros((len(self.scenarios), 0))
        return self._rows(list(points[:, None]), FINE, summed=False)

    def _rows(self, clusters: Sequence[FloatArray], steps: Steps, summed: bool) -> FloatArray:
        points = np.vstack(clusters)
        rows = np.zeros((1 if summed else len(self.scenarios), len(points)))
        for index, s in enumerate(self.scenarios):
            if s.footprint == "derailment" or s.at_point:
                scale = s.frequency * s.direction_factor if summed else 1
                rows[0 if summed else index] += scale * self._direct(s, points)
        for source, behind_m in dict.fromkeys((s.source, s.behind_m) for s in self.scenarios):
            if kernels := self._kernels_of(source, behind_m, summed):
                route = self.routes[source]
                found = [self._along(route, behind_m, kernels, each, steps) for each in clusters]
                np.add.at(rows, [term.row for term in kernels], np.hstack(found))
        return rows

    def _direct(self, scenario: Scenario, points: FloatArray) -> FloatArray:
        """Unit risk that needs no sum along a line."""
        if not scenario.at_point:
            track = self.site.track(scenario.source, scenario.behind_m)
            half_m = self.routes[scenario.source].width_m / 2
            from_track_m = np.maximum(shapely.distance(shapely.points(points), track) - half_m, 0)
            return derailment_unit_risk(scenario, from_track_m)
        dx, dy = (points - self.site.places[scenario.source].coords[0]).T
        reached = scenario.reach.survival(np.hypot(dx, dy).round(6))
        if scenario.footprint != "plume":
            return reached
        wedge = TURN * float(scenario.direction_factor)
        return (
            reached * downwind_share(self.site.wind_rose, np.arctan2(dy, dx), wedge) * TURN / wedge
        )

    def _kernels_of(self, source: str, behind_m: float, summed: bool) -> dict[_Term, FloatArray]:
        """By distance, the chance of reaching that far or, if `summed`, its frequency."""
        if (source, behind_m, summed) not in self._kernels:
            own = [
                (index, s)
                for index, s in enumerate(self.scenarios)
                if (s.source, s.behind_m) == (source, behind_m)
                and s.footprint != "derailment"
                and not s.at_point
            ]
            size = max((len(_survival(s.reach)) for _, s in own), default=0)
            kernels: dict[_Term, FloatArray] = defaultdict(lambda: np.zeros(size))
            for index, s in own:
                blown = s.footprint == "plume" and self.site.wind_rose
                wedge = TURN * float(s.direction_factor) if blown else 0.0
                for held in (False, True)[: 1 + bool(s.barriers)]:
                    survival = _survival(s.reaches(held)[0])
                    scale = s.frequency * s.direction_factor if summed else 1
                    term = _Term(0 if summed else index, wedge, s.barriers, held)
                    kernels[term][: len(survival)] += scale * survival
            self._kernels[source, behind_m, summed] = kernels
        return self._kernels[source, behind_m, summed]

    def _along(
        self,
        route: Route,
        track_m: float,
        kernels: dict[_Term, FloatArray],
        points: FloatArray,
        steps: Steps,
    ) -> FloatArray:
        site, last = self.site, len(next(iter(kernels.values()))) - 1
        middle, direction, length_m, on_line_m = _line(site, route.name).pieces(
            points, last * _BIN_M + route.width_m + track_m, steps
        )
        zero_m, facing = site.frame(route.name)
        middle = middle + track_m * facing * direction[:, ::-1] * (1, -1)
        dx, dy = points[:, :1] - middle[:, 0], points[:, 1:] - middle[:, 1]
        along2 = (dx * direction[:, 0] + dy * direction[:, 1]) ** 2
        to_the_right_m = dx * direction[:, 1] - dy * direction[:, 0]
        shares: list[Any] = []
        if any(term.wedge for term in kernels):
            bearing = ((np.arctan2(dy, dx) + np.pi) * (_BEARINGS / TURN)).astype(
                np.intp
            ) % _BEARINGS
        for term in kernels:
            share = _cover(site, term.wedge)[bearing] if term.wedge else 1.0
            if term.barriers:
                held = held_at(term.barriers, (on_line_m - zero_m) * facing, run_out=True)
                share = share * (np.where(to_the_right_m * facing <= 0, *held) == term.held)
            shares.append(share)
        block = np.zeros((len(kernels), len(points)))
        for behind_m, lane in route.lanes:
            beside = np.maximum(np.abs(to_the_right_m) - (route.width_m / 2 - behind_m), 0)
            bins = np.minimum((np.sqrt(along2 + beside**2) / _BIN_M).astype(np.intp), last)
            for row, (kernel, share) in enumerate(zip(kernels.values(), shares, strict=True)):
                block[row] += lane / 1000 * ((kernel[bins] * share) @ length_m)
        return block


@lru_cache(maxsize=64)
def _cover(site: Site, wedge: float) -> FloatArray:
    """By bearing, how much more often a plume passes than it would in an even wind."""
    bearings = (np.arange(_BEARINGS) + 0.5) * TURN / _BEARINGS - np.pi
    return downwind_share(site.wind_rose, bearings, wedge) * TURN / wedge


def risk_grid(field: Field) -> Grid:
    site = field.site
    cells = math.ceil(site.size_m / site.grid_m)
    offsets_m = (np.arange(cells + 1) - cells / 2) * site.grid_m
    x_m, y_m = site.centre[0] + offsets_m, site.centre[1] + offsets_m
    index = np.arange((cells + 1) ** 2).reshape(cells + 1, cells + 1)
    starts = range(0, cells + 1, _TILE_CELLS)
    tiles = [
        index[i : i + _TILE_CELLS, j : j + _TILE_CELLS].ravel() for i in starts for j in starts
    ]
    points = np.column_stack([axis.ravel() for axis in np.meshgrid(x_m, y_m)])
    risk = np.zeros(len(points))
    clusters = [points[tile] for tile in tiles]
    risk[np.concatenate(tiles)] = field.risk(clusters)
    return Grid(x_m, y_m, risk.reshape(index.shape))
