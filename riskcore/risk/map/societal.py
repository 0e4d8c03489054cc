"""Deaths among the map's people, by place of accident and wind direction."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from riskcore.core import limits
from riskcore.core.distributions import FloatArray
from riskcore.core.scenario import Route, Scenario
from riskcore.core.site import Site
from riskcore.risk.counting import Deaths
from riskcore.risk.map.crowd import (
    PLACES,
    RADII_M,
    Group,
    crowd_of,
    places_on,
    table_of,
)
from riskcore.risk.map.derailment import struck
from riskcore.risk.map.polar import SECTORS, Edges, edges_of, wedges
from riskcore.risk.map.wind import TURN, downwind_share
from riskcore.risk.societal import Census
from riskcore.risk.strips import passing

_AXES = np.arange(1, SECTORS, 2)
"""Wind directions, in sectors: 36 of them, each between two sectors."""
_TAIL = np.r_[1 - np.geomspace(0.2, 1e-6, 40), 1]


def _at_radii(radii_m: FloatArray, people: NDArray[np.floating], reach_m: FloatArray) -> FloatArray:
    position = np.interp(reach_m**2, radii_m[: len(people)] ** 2, np.arange(len(people)))
    below = np.minimum(position.astype(np.intp), len(people) - 2)
    part = (position - below).astype(people.dtype)[:, None, None]
    return people[below] * (1 - part) + people[below + 1] * part


def _window(share_of_turn: float) -> FloatArray:
    """How much of each sector a plume covers, for each wind direction."""
    apart = np.subtract.outer(np.arange(SECTORS), _AXES) % SECTORS
    starts, half = np.stack([apart, apart - SECTORS]), share_of_turn * SECTORS / 2
    return np.maximum(np.minimum(starts + 1, half) - np.maximum(starts, -half), 0).sum(axis=0)


@dataclass(frozen=True)
class MapPeople:
    site: Site
    outdoors: tuple[float, float]
    """By day and by night, for polygons that give no share of their own."""
    exact_radii_m: tuple[float, ...]
    """Fixed reaches, at which people are counted without interpolation."""

    @property
    def told_apart(self) -> bool:
        return bool(self.site.areas.new.any())

    def _groups(
        self, scenario: Scenario, routes: Mapping[str, Route], census: Census
    ) -> Iterator[Group]:
        route = replace(routes[scenario.source], setback_m=0.0)
        if self.told_apart:
            yield Group(self.site, route, False, (), 0.0, census.depth_m, self.outdoors)
        if census.with_new:
            setbacks = tuple(other for other in routes.values() if other.setback_m)
            cuts = sorted(
                {s.within_m for s in scenario.shelters if 0 < s.within_m < census.depth_m}
            )
            for near, far in pairwise([0.0, *cuts, census.depth_m]):
                yield Group(self.site, route, True, setbacks, near, far, self.outdoors)

    @property
    def _wind(self) -> FloatArray:
        axes = self.site.heading + _AXES * TURN / SECTORS
        return downwind_share(self.site.wind_rose, axes, TURN / len(_AXES))

    def deaths(
        self, scenario: Scenario, routes: Mapping[str, Route], census: Census
    ) -> list[Deaths]:
        groups = list(self._groups(scenario, routes, census))
        if scenario.footprint == "derailment":
            return [
                Deaths(
                    np.array([share / (2 * PLACES)]),
                    probability,
                    census.factor * (dead @ passed)[None],
                )
                for _, fronts_m, killed in struck(scenario, groups)
                for probability, passed in [passing(scenario, fronts_m)]
                for share, dead in zip(census.periods, killed, strict=True)
            ]
        reaches = scenario.reach, scenario.reach_inside
        radii_m = np.union1d(RADII_M, self.exact_radii_m)
        levels = [1 - reach.survival(radii_m) for reach in reaches]
        probability = np.unique(np.r_[0, _TAIL, *levels])
        outside_m, inside_m = (reach.quantile(probability) for reach in reaches)
        plume, furthest_m = scenario.footprint == "plume", max(outside_m[-1], inside_m[-1])
        tables = [(group, table_of(group, self.exact_radii_m)) for group in groups]
        result = []
        for period, time_share in enumerate(census.periods):
            parts = []
            for group, table in tables:
                if table:
                    people: NDArray[np.floating] = table.by_sector if plume else table.all_round
                    lethality = float(scenario.lethality_inside(group.from_m, group.planned))
                    near = people[period::2, : np.searchsorted(table.radii_m, furthest_m) + 2]
                    if scenario.indoor_reach:
                        parts.append(_at_radii(table.radii_m, near[0], outside_m))
                        parts.append(_at_radii(table.radii_m, lethality * near[1], inside_m))
                        continue
                    both = near[0] + lethality * near[1]
                    if plume:
                        both = both @ _window(float(scenario.direction_factor)).astype(both.dtype)
                    parts.append(_at_radii(table.radii_m, both, outside_m))
            if not parts:
                break
            dead, weight = sum(parts[1:], parts[0]), np.full(PLACES, time_share / PLACES)
            if plume:
                weight = np.outer(weight, self._wind).ravel()
            dead = np.maximum.accumulate(dead.reshape(len(probability), -1), axis=0)
            lethal = (dead[-1] > 0) & (weight > 0)
            if lethal.any():
                expected = census.factor * dead[:, lethal].T.astype(float)
                result.append(Deaths(weight[lethal], probability, expected))
        return result

    def expected_by_area(
        self, scenarios: Sequence[Scenario], routes: Mapping[str, Route], census: Census
    ) -> FloatArray:
        """Expected deaths per year in each polygon."""
        expected = np.zeros(len(self.site.areas.shapes))
        by_group: dict[Group, list[Scenario]] = {}
        for scenario in scenarios:
            groups = list(self._groups(scenario, routes, census))
            if scenario.footprint == "derailment":
                for rows, fronts_m, killed in struck(scenario, groups):
                    rate = scenario.frequency * scenario.reach.survival(fronts_m) / (2 * PLACES)
                    np.add.at(expected, rows, rate * (np.array(census.periods) @ killed))
            else:
                for group in groups:
                    by_group.setdefault(group, []).append(scenario)
        for group, own in by_group.items():
            crowd = crowd_of(group)
            if len(crowd.shapes):
                lethal_m2 = self._lethal_area_m2(
                    group, edges_of(crowd.shapes), len(crowd.rows), own
                )
                per_m2 = np.array(census.periods) @ crowd.per_m2.reshape(2, 2, -1)
                expected[crowd.rows] += np.maximum(lethal_m2 * per_m2, 0).sum(axis=0)
        return census.factor * expected

    def _lethal_area_m2(
        self, group: Group, edges: Edges, count: int, own: list[Scenario]
    ) -> FloatArray:
        """Each polygon's area that is struck per year, outdoors and indoors."""
        radius_m = np.r_[np.arange(0, 200, 0.1), np.geomspace(200, 2 * limits.REACH_M, 1000)]
        rate = np.zeros((2, SECTORS, len(radius_m) - 1))
        for scenario in own:
            blown = scenario.footprint == "plume"
            cover = (
                _window(float(scenario.direction_factor)) @ self._wind
                if blown
                else np.ones(SECTORS)
            )
            inside = scenario.lethality_inside(group.from_m, group.planned)
            for kind, (reach, share) in enumerate(
                [(scenario.reach, 1.0), (scenario.reach_inside, inside)]
            ):
                survival = reach.survival((radius_m[1:] + radius_m[:-1]) / 2)
                rate[kind] += scenario.societal_frequency * share * np.outer(cover, survival)
        rings = rate * np.diff(radius_m**2) / 2
        before = np.cumsum(rings, axis=2) - rings
        area_m2 = np.zeros((2, count))
        for place in places_on(self.site, group.route.name):
            seen = wedges(edges, place, self.site.heading)
            reached_m = np.minimum(seen.radius_m, radius_m[-2])
            ring = np.searchsorted(radius_m, reached_m, side="right") - 1
            last = rate[:, seen.sector, ring] * (reached_m**2 - radius_m[ring] ** 2) / 2
            for kind, swept in enumerate(seen.angle * (before[:, seen.sector, ring] + last)):
                area_m2[kind] += np.bincount(seen.owner, swept, count) / PLACES
        return area_m2
