"""Individual risk at points of the map: each survival function, summed along its line."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import shapely

from riskcore.method.risk.cache import geometry, remembered
from riskcore.method.risk.individual import derailment_unit_risk, weights
from riskcore.method.risk.map.polar import Index
from riskcore.method.risk.map.wind import TURN, downwind_share
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Barrier, Route, Scenario, held_at
from riskcore.method.types.site import Site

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


class _Track(NamedTuple):
    site: Site
    source: str
    behind_m: float
    width_m: float
    lanes: tuple[tuple[float, float], ...]


class _Term(NamedTuple):
    """What scenarios that can be summed along a line together have in common."""

    wedge: float
    """A plume's angle, where the wind matters."""
    barriers: tuple[Barrier, ...]
    held: bool
    """It is for the accidents beside the barriers, or for all others."""


_Rates = tuple[tuple[_Term, tuple[tuple[Reach, float], ...]], ...]
"""For each term of a track, how often each reach occurs."""


def _bins(reach: Reach) -> int:
    """The last lies beyond the reach."""
    return math.ceil(reach.max_m / _BIN_M) + 1


@geometry
def _survival(reach: Reach) -> FloatArray:
    return reach.survival((np.arange(_bins(reach)) + 0.5) * _BIN_M)


@lru_cache(maxsize=64)
def _line(site: Site, source: str) -> _Line:
    return _Line(site.lines[source])


class Field:
    """Individual risk anywhere on a site."""

    def __init__(
        self, site: Site, scenarios: Sequence[Scenario], routes: Mapping[str, Route]
    ) -> None:
        self.site, self.scenarios, self.routes = site, scenarios, routes

    def risk(self, clusters: Sequence[FloatArray]) -> FloatArray:
        """Within about 1 %, for points that come in groups of near neighbours."""
        points = np.vstack(clusters)
        risk = np.zeros(len(points))
        for s in filter(_is_direct, self.scenarios):
            risk += s.frequency * s.direction_factor * self._direct(s, points)
        ends = tuple(accumulate(map(len, clusters)))
        for track, rates in self._rates.items():
            risk += _along(track, rates, points.astype(float).tobytes(), ends)
        return risk

    def unit_risk(self, points: FloatArray) -> FloatArray:
        """Risk per unit of frequency and direction factor: scenarios by points."""
        rows = np.zeros((len(self.scenarios), len(points)))
        if not len(points):
            return rows
        for index, s in enumerate(self.scenarios):
            if _is_direct(s):
                rows[index] = self._direct(s, points)
        for track, terms in self._terms.items():
            for column, point in enumerate(points.tolist()):
                for term, reaches in terms.items():
                    known = _unit_risks(track, term, tuple(point), tuple(reaches))
                    for risk, own in zip(known, reaches.values(), strict=True):
                        rows[own, column] += risk
        return rows

    def _direct(self, scenario: Scenario, points: FloatArray) -> FloatArray:
        """Unit risk that needs no sum along a line."""
        if not scenario.at_point:
            track = self.site.track(scenario.source, scenario.track_offset_m)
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

    @cached_property
    def _terms(self) -> dict[_Track, dict[_Term, dict[Reach, list[int]]]]:
        """The rows of the scenarios that are summed along a line, by what they have in common."""
        found: dict[_Track, dict[_Term, dict[Reach, list[int]]]] = {}
        for index, s in enumerate(self.scenarios):
            route = self.routes[s.source]
            blown = s.footprint == "plume" and self.site.wind_rose
            track = _Track(self.site, s.source, s.track_offset_m, route.width_m, route.lanes)
            for held in () if _is_direct(s) else (False, True)[: 1 + bool(s.barriers)]:
                term = _Term(TURN * float(s.direction_factor) if blown else 0.0, s.barriers, held)
                reaches = found.setdefault(track, {}).setdefault(term, {})
                reaches.setdefault(s.reaches(held)[0], []).append(index)
        return found

    @cached_property
    def _rates(self) -> dict[_Track, _Rates]:
        scale = weights(self.scenarios)
        return {
            track: tuple(
                (term, tuple((reach, float(scale[rows].sum())) for reach, rows in reaches.items()))
                for term, reaches in terms.items()
            )
            for track, terms in self._terms.items()
        }


def _is_direct(scenario: Scenario) -> bool:
    return scenario.footprint == "derailment" or scenario.at_point


class _View:
    """The steps of a track, as seen from some points: a row for each point."""

    def __init__(self, track: _Track, points: FloatArray, reach_m: float, steps: Steps) -> None:
        middle, direction, length_m, on_line_m = _line(track.site, track.source).pieces(
            points, reach_m + track.width_m + track.behind_m, steps
        )
        zero_m, self._facing = track.site.frame(track.source)
        middle = middle + track.behind_m * self._facing * direction[:, ::-1] * (1, -1)
        self._dx, self._dy = points[:, :1] - middle[:, 0], points[:, 1:] - middle[:, 1]
        along2 = (self._dx * direction[:, 0] + self._dy * direction[:, 1]) ** 2
        self._right_m = self._dx * direction[:, 1] - self._dy * direction[:, 0]
        self._site, self._along_m = track.site, (on_line_m - zero_m) * self._facing
        self.lanes: list[tuple[Index, FloatArray]] = []
        """The bin of each step's distance, and its kilometres times the lane's share."""
        for behind_m, share in track.lanes:
            beside = np.maximum(np.abs(self._right_m) - (track.width_m / 2 - behind_m), 0)
            bins = (np.sqrt(along2 + beside**2) / _BIN_M).astype(np.intp)
            self.lanes.append((bins, share / 1000 * length_m))

    @cached_property
    def _bearing(self) -> Index:
        turned = (np.arctan2(self._dy, self._dx) + np.pi) * (_BEARINGS / TURN)
        return turned.astype(np.intp) % _BEARINGS

    def share(self, term: _Term) -> Any:
        """How much each step counts for the term."""
        share = _cover(self._site, term.wedge)[self._bearing] if term.wedge else 1.0
        if term.barriers:
            held = held_at(term.barriers, self._along_m, run_out=True)
            return share * (np.where(self._right_m * self._facing <= 0, *held) == term.held)
        return share


@geometry
def _kernel(rates: tuple[tuple[Reach, float], ...]) -> FloatArray:
    """By distance, how often an accident reaches that far."""
    summed = np.zeros(max(_bins(reach) for reach, _ in rates))
    for reach, rate in rates:
        summed[: _bins(reach)] += rate * _survival(reach)
    return summed


@remembered
def _along(track: _Track, rates: _Rates, xy: bytes, ends: tuple[int, ...]) -> FloatArray:
    """Risk from one track. The points are in clusters with the given ends."""
    kernels = {term: _kernel(own) for term, own in rates}
    clusters = np.split(np.frombuffer(xy).reshape(-1, 2), ends[:-1])
    return np.hstack([_summed(track, kernels, each) for each in clusters])


def _summed(track: _Track, kernels: dict[_Term, FloatArray], points: FloatArray) -> FloatArray:
    view = _View(track, points, max(map(len, kernels.values())) * _BIN_M, COARSE)
    risk = np.zeros(len(points))
    for term, kernel in kernels.items():
        share = view.share(term)
        for bins, length_km in view.lanes:
            risk += (kernel.take(bins, mode="clip") * share) @ length_km
    return risk


@lru_cache(maxsize=4)
def _close_view(track: _Track, point: tuple[float, ...]) -> _View:
    return _View(track, np.array([point]), math.inf, FINE)


@geometry
def _by_distance(
    track: _Track, term: _Term, point: tuple[float, ...]
) -> tuple[FloatArray, FloatArray]:
    """Rising distances from the point, and the kilometres of track that count at each."""
    view = _close_view(track, point)
    bins = np.concatenate([bins[0] for bins, _ in view.lanes])
    share = view.share(term)
    length_km = np.concatenate([(share * length_km).ravel() for _, length_km in view.lanes])
    order = np.argsort(bins, kind="stable")
    order = order[length_km[order] > 0]
    return (bins[order] + 0.5) * _BIN_M, length_km[order]


@remembered
def _unit_risks(
    track: _Track, term: _Term, point: tuple[float, ...], reaches: tuple[Reach, ...]
) -> FloatArray:
    distance_m, length_km = _by_distance(track, term, point)
    ends = np.searchsorted(distance_m, [reach.max_m for reach in reaches])
    each = zip(reaches, ends, strict=True)
    return np.array([reach.survival(distance_m[:end]) @ length_km[:end] for reach, end in each])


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
