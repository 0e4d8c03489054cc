"""Individual risk at points of the map: each survival function, summed along its line."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from riskcore.core.distributions import FloatArray
from riskcore.core.scenario import Route, Scenario
from riskcore.core.site import Shapes, Site
from riskcore.risk.individual import derailment_unit_risk, weights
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
        """Middle, direction and length of each step within reach of a cluster of points."""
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
        return self.at(middle_m[near]), direction, np.diff(cuts_m)[near]


def _along_line(
    site: Site,
    route: Route,
    terms: list[tuple[FloatArray, float]],
    clusters: Sequence[FloatArray],
    steps: Steps,
) -> FloatArray:
    """A row for each term: its kernel by distance, and its plume angle where the wind matters."""
    line, last = _Line(site.lines[route.name]), len(terms[0][0]) - 1
    bearings = (np.arange(_BEARINGS) + 0.5) * TURN / _BEARINGS - np.pi
    covers = {a: downwind_share(site.wind_rose, bearings, a) * TURN / a for _, a in terms if a}
    blocks = []
    for points in clusters:
        middle, direction, length_m = line.pieces(points, last * _BIN_M + route.width_m, steps)
        dx, dy = points[:, :1] - middle[:, 0], points[:, 1:] - middle[:, 1]
        along2 = (dx * direction[:, 0] + dy * direction[:, 1]) ** 2
        across = np.abs(dx * direction[:, 1] - dy * direction[:, 0])
        if covers:
            bearing = ((np.arctan2(dy, dx) + np.pi) * (_BEARINGS / TURN)).astype(
                np.intp
            ) % _BEARINGS
        block = np.zeros((len(terms), len(points)))
        for behind_m, share in route.lanes:
            beside = np.maximum(across - (route.width_m / 2 - behind_m), 0)
            bins = np.minimum((np.sqrt(along2 + beside**2) / _BIN_M).astype(np.intp), last)
            for row, (kernel, angle) in enumerate(terms):
                hit = kernel[bins] * covers[angle][bearing] if angle else kernel[bins]
                block[row] += share / 1000 * (hit @ length_m)
        blocks.append(block)
    return np.hstack(blocks)


def _risk_rows(
    site: Site,
    scenarios: Sequence[Scenario],
    routes: Mapping[str, Route],
    clusters: Sequence[FloatArray],
    steps: Steps,
    summed: bool,
) -> FloatArray:
    """Unit risk for each scenario or, if `summed`, rows that add up to the risk."""
    points = np.vstack(clusters)
    rows = np.zeros((1 if summed else len(scenarios), len(points)))
    scale = weights(scenarios) if summed else np.ones(len(scenarios))
    for name, route in routes.items():
        own = [(i, scenario) for i, scenario in enumerate(scenarios) if scenario.source == name]
        furthest_m = max((scenario.reach.max_m for _, scenario in own), default=0.0)
        distance_m = (np.arange(math.ceil(furthest_m / _BIN_M) + 1) + 0.5) * _BIN_M
        kernels: dict[tuple[int, float], FloatArray] = {}
        for index, scenario in own:
            row = 0 if summed else index
            if scenario.footprint == "derailment":
                from_track_m = shapely.distance(shapely.points(points), site.lines[name])
                rows[row] += scale[index] * derailment_unit_risk(scenario, from_track_m)
                continue
            blown = scenario.footprint == "plume" and site.wind_rose
            term = row, TURN * float(scenario.direction_factor) if blown else 0.0
            kernels[term] = kernels.get(term, 0) + scale[index] * scenario.reach.survival(
                distance_m
            )
        if kernels:
            terms = [(kernel, angle) for (_, angle), kernel in kernels.items()]
            found = _along_line(site, route, terms, clusters, steps)
            np.add.at(rows, [row for row, _ in kernels], found)
    return rows


def unit_risk_at(
    site: Site,
    scenarios: Sequence[Scenario],
    routes: Mapping[str, Route],
    points: FloatArray,
    steps: Steps = FINE,
) -> FloatArray:
    """Risk per unit of frequency and direction factor: scenarios by points."""
    if not len(points):
        return np.zeros((len(scenarios), 0))
    return _risk_rows(site, scenarios, routes, list(points[:, None]), steps, summed=False)


def risk_grid(site: Site, scenarios: Sequence[Scenario], routes: Mapping[str, Route]) -> Grid:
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
    risk[np.concatenate(tiles)] = _risk_rows(site, scenarios, routes, clusters, COARSE, True)[0]
    return Grid(x_m, y_m, risk.reshape(index.shape))


def most_exposed(
    site: Site, scenarios: Sequence[Scenario], routes: Mapping[str, Route]
) -> tuple[str, FloatArray] | None:
    """The planned building where the risk is highest, and the unit risks at its worst point.

    Where none is drawn, the part of the plan area that may be built on stands in, with no name.
    """
    names = np.array(site.areas.names, object)[site.planned_buildings]
    shapes, limits = site.areas.shapes[site.planned_buildings], tuple(routes.values())
    if not len(shapes) and site.plan_area:
        names, shapes = np.array([""], object), np.array([site.plan_area])
        limits = tuple(replace(route, setback_m=route.front_m) for route in limits)
    shapes = site.set_back(shapes, limits)
    names, shapes = names[~shapely.is_empty(shapes)], shapes[~shapely.is_empty(shapes)]
    if not len(shapes):
        return None

    def worst(points: FloatArray, count: int) -> FloatArray:
        rough = weights(scenarios) @ unit_risk_at(site, scenarios, routes, points, COARSE)
        return points[np.argsort(-rough, kind="stable")[:count]]

    nearest = worst(np.vstack([_nearest_points(shapes, line) for line in site.lines.values()]), 4)
    near = shapes[shapely.dwithin(shapes, shapely.multipoints(nearest), 0.01)]
    corners = shapely.get_coordinates(shapely.simplify(near, 0.5))
    points = worst(np.unique(np.vstack([nearest, corners]), axis=0), 4)
    unit = unit_risk_at(site, scenarios, routes, points)
    best = np.argmax(weights(scenarios) @ unit)
    return names[shapely.distance(shapes, shapely.Point(points[best])).argmin()], unit[:, best]


def _nearest_points(shapes: Shapes, line: shapely.LineString) -> FloatArray:
    """The shapes' point nearest the line, on each side of each 50 m of it.

    Risk falls with distance, but wind, bends and other routes make it differ along the line.
    """
    point, foot = (
        shapely.get_coordinates(shapely.shortest_line(shapes, line))
        .reshape(-1, 2, 2)
        .transpose(1, 0, 2)
    )
    along_m = shapely.line_locate_point(line, shapely.points(foot))
    ahead = shapely.get_coordinates(shapely.line_interpolate_point(line, along_m + 1)) - foot
    away = point - foot
    left = ahead[:, 0] * away[:, 1] > ahead[:, 1] * away[:, 0]
    order = np.argsort(np.hypot(*away.T), kind="stable")
    first = np.unique((2 * (along_m // 50) + left)[order], return_index=True)[1]
    return point[order[first]]
