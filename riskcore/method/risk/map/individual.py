"""Individual risk at points of the map.

A route is cut into steps, and each adds its length times the probability that an accident there
reaches the point. Beside a straight route, that sum is the mean chord of Briab (2024), sections
A.1.3 and C.1.1.

There are two ways to the sum. `Field.unit_risk` takes fine steps for one point, and keeps the
scenarios apart. `Field.risk` serves a map's thousands of points: it first adds the scenarios up in
one table by distance, and takes coarser steps that neighbouring points share. riskcore's own.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import shapely

from riskcore.method.risk.arrays import Index
from riskcore.method.risk.cache import cached_geometry, cached_result
from riskcore.method.risk.individual import derailment_unit_risk, weights
from riskcore.method.risk.map.steps import BEARINGS, BIN_M, Fineness, SeenSteps, Track
from riskcore.method.risk.map.wind import TURN, downwind_share
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Barrier, Route, Scenario
from riskcore.method.types.site import Site

_TILE_CELLS = 10
"""A grid is worked out in tiles of 10 by 10 points, which share the steps of a route."""
_BUFFER_SLACK = 1.1
"""A buffer is a polygon, and falls short of its distance by a percent or so."""
_MICROMETRES = 6
"""Decimals of the distance to a point source, so that a point at a fixed reach is not within it."""
_FINE = Fineness(0.001, 0.02)
_COARSE = Fineness(0.02, 0.5)


@dataclass(frozen=True)
class Grid:
    """Individual risk on a square of the map."""

    x_m: FloatArray
    y_m: FloatArray
    risk: FloatArray
    """Per year: (y, x)."""


class _Term(NamedTuple):
    """What scenarios that can be summed along a line together have in common."""

    wedge: float
    """A plume's angle where the wind matters, or else 0."""
    barriers: tuple[Barrier, ...]
    held: bool
    """It is for the accidents beside the barriers, or for all others."""


_Rates = tuple[tuple[_Term, tuple[tuple[Reach, float], ...]], ...]
"""For each term of a track, how often each reach occurs."""


class Field:
    """Individual risk anywhere on a site. riskcore's own."""

    def __init__(
        self, site: Site, scenarios: Sequence[Scenario], routes: Mapping[str, Route]
    ) -> None:
        self.site = site
        self.scenarios = scenarios
        self.routes = routes

    def risk(self, clusters: Sequence[FloatArray]) -> FloatArray:
        """Risk per year, within about 1 %, at each point of all clusters in turn: (points,).

        A cluster is a group of near neighbours, as (points, 2).
        """
        points = np.vstack(clusters)
        risk = np.zeros(len(points))
        for s in filter(_is_direct, self.scenarios):
            risk += s.frequency * s.direction_factor * self._direct(s, points)
        ends = tuple(accumulate(map(len, clusters)))
        for track, rates in self._rates.items():
            risk += _risk_from_track(track, rates, points.astype(float).tobytes(), ends)
        return risk

    def unit_risk(self, points: FloatArray) -> FloatArray:
        """Risk per unit of frequency and direction factor: (scenarios, points)."""
        result = np.zeros((len(self.scenarios), len(points)))
        if not len(points):
            return result
        for row, scenario in enumerate(self.scenarios):
            if _is_direct(scenario):
                result[row] = self._direct(scenario, points)
        for track, terms in self._terms.items():
            for column, point in enumerate(points.tolist()):
                for term, reaches in terms.items():
                    risks = _unit_risks(track, term, tuple(point), tuple(reaches))
                    for risk, rows in zip(risks, reaches.values(), strict=True):
                        result[rows, column] += risk
        return result

    def _direct(self, scenario: Scenario, points: FloatArray) -> FloatArray:
        """The unit risk of a derailment or a point source, which needs no sum along a line."""
        if not scenario.at_point:
            return self._of_derailment(scenario, points)
        dx, dy = (points - self.site.places[scenario.source].coords[0]).T
        reached = scenario.reach.survival(np.hypot(dx, dy).round(_MICROMETRES))
        if scenario.footprint != "plume":
            return reached
        wedge = TURN * float(scenario.direction_factor)
        downwind = downwind_share(self.site.wind_rose, np.arctan2(dy, dx), wedge)
        return reached * downwind * TURN / wedge

    def _of_derailment(self, scenario: Scenario, points: FloatArray) -> FloatArray:
        """Few points are within its reach, and only their distances are measured."""
        half_m = self.routes[scenario.source].width_m / 2
        within_m = half_m + scenario.reach.max_m
        track, beside = _beside(self.site, scenario.source, scenario.track_offset_m, within_m)
        near = shapely.contains_xy(beside, points)
        risk = np.zeros(len(points))
        if near.any():
            from_track_m = shapely.distance(shapely.points(points[near]), track) - half_m
            risk[near] = derailment_unit_risk(scenario, np.maximum(from_track_m, 0))
        return risk

    @cached_property
    def _terms(self) -> dict[Track, dict[_Term, dict[Reach, list[int]]]]:
        """The rows of the scenarios that are summed along a line, by what they have in common."""
        found: dict[Track, dict[_Term, dict[Reach, list[int]]]] = {}
        for row, s in enumerate(self.scenarios):
            if _is_direct(s):
                continue
            route = self.routes[s.source]
            track = Track(self.site, s.source, s.track_offset_m, route.width_m, route.lanes)
            blown = s.footprint == "plume" and self.site.wind_rose
            wedge = TURN * float(s.direction_factor) if blown else 0.0
            reaches = {False: s.reach}
            if s.barriers:
                reaches[True], _ = s.reaches(held=True)
            for held, reach in reaches.items():
                rows = found.setdefault(track, {}).setdefault(_Term(wedge, s.barriers, held), {})
                rows.setdefault(reach, []).append(row)
        return found

    @cached_property
    def _rates(self) -> dict[Track, _Rates]:
        weight = weights(self.scenarios)
        return {
            track: tuple(
                (term, tuple((reach, float(weight[rows].sum())) for reach, rows in reaches.items()))
                for term, reaches in terms.items()
            )
            for track, terms in self._terms.items()
        }


def risk_grid(field: Field) -> Grid:
    """Individual risk on the site's square, at the site's grid spacing. riskcore's own."""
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
    risk[np.concatenate(tiles)] = field.risk([points[tile] for tile in tiles])
    return Grid(x_m, y_m, risk.reshape(index.shape))


def _is_direct(scenario: Scenario) -> bool:
    return scenario.footprint == "derailment" or scenario.at_point


@lru_cache(maxsize=64)
def _beside(
    site: Site, source: str, offset_m: float, within_m: float
) -> tuple[shapely.Geometry, shapely.Geometry]:
    """A track, and a polygon that holds all points within a distance of it."""
    track = site.track(source, offset_m)
    land = track.buffer(_BUFFER_SLACK * max(within_m, BIN_M))
    shapely.prepare(land)
    return track, land


def _share(seen: SeenSteps, site: Site, term: _Term) -> FloatArray | None:
    """How much each step counts for the term: (points, steps). None where all count in full."""
    share = _wind_factor(site, term.wedge).take(seen.bearing) if term.wedge else None
    if not term.barriers:
        return share
    return np.where(seen.behind(term.barriers) == term.held, 1.0 if share is None else share, 0.0)


@lru_cache(maxsize=64)
def _wind_factor(site: Site, wedge: float) -> FloatArray:
    """By bearing, how much more often a plume passes than it would in an even wind."""
    return downwind_share(site.wind_rose, BEARINGS, wedge) * TURN / wedge


def _bins(reach: Reach) -> int:
    """How many a reach needs. The last lies beyond it."""
    return math.ceil(reach.max_m / BIN_M) + 1


@cached_geometry
def _survival(reach: Reach) -> FloatArray:
    return reach.survival((np.arange(_bins(reach)) + 0.5) * BIN_M)


@cached_geometry
def _reaching(rates: tuple[tuple[Reach, float], ...]) -> FloatArray:
    """By bin of distance, how often an accident reaches that far, per km and year."""
    summed = np.zeros(max(_bins(reach) for reach, _ in rates))
    for reach, rate in rates:
        summed[: _bins(reach)] += rate * _survival(reach)
    return summed


@cached_result
def _risk_from_track(track: Track, rates: _Rates, xy: bytes, ends: tuple[int, ...]) -> FloatArray:
    """Risk per year. The points come as bytes, to be a cache's key, in clusters with these ends."""
    tables = {term: _reaching(by_reach) for term, by_reach in rates}
    clusters = np.split(np.frombuffer(xy).reshape(-1, 2), ends[:-1])
    return np.hstack([_risk_in_cluster(track, tables, points) for points in clusters])


def _risk_in_cluster(
    track: Track, tables: dict[_Term, FloatArray], points: FloatArray
) -> FloatArray:
    seen = SeenSteps(track, points, max(map(len, tables.values())) * BIN_M, _COARSE)
    risk = np.zeros(len(points))
    for term, reaching in tables.items():
        share = _share(seen, track.site, term)
        for bins, length_km in seen.lanes:
            rate = reaching.take(bins, mode="clip")
            if share is not None:
                rate *= share
            risk += rate @ length_km
    return risk


@lru_cache(maxsize=4)
def _fine_steps(track: Track, point: tuple[float, ...]) -> SeenSteps:
    return SeenSteps(track, np.array([point]), math.inf, _FINE)


@cached_geometry
def _by_distance(track: Track, term: _Term, point: tuple[float, ...]) -> tuple[Index, FloatArray]:
    """Rising bins of distance from the point, and the kilometres of track that count in each."""
    seen = _fine_steps(track, point)
    share = _share(seen, track.site, term)
    bins = np.concatenate([bins[0] for bins, _ in seen.lanes])
    length_km = np.concatenate([length_km for _, length_km in seen.lanes])
    if share is not None:
        length_km *= np.tile(share[0], len(seen.lanes))
    order = np.argsort(bins, kind="stable")
    order = order[length_km[order] > 0]
    return bins[order], length_km[order]


@cached_result
def _unit_risks(
    track: Track, term: _Term, point: tuple[float, ...], reaches: tuple[Reach, ...]
) -> FloatArray:
    """For each reach, the kilometres of track from which it gets to the point, on average."""
    bins, length_km = _by_distance(track, term, point)
    ends = np.searchsorted(bins, [_bins(reach) for reach in reaches])
    each = zip(reaches, ends, strict=True)
    return np.array([_survival(reach)[bins[:end]] @ length_km[:end] for reach, end in each])
