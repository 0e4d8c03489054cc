"""People in strips along a straight route, and how many of them an accident kills."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from riskcore.core import limits
from riskcore.core.distributions import FloatArray, Value
from riskcore.core.scenario import Route, Scenario
from riskcore.risk.counting import Deaths
from riskcore.risk.individual import struck_length_m
from riskcore.risk.societal import Census

# Deaths are linear between nodes: 2 % apart, and closer where a circle first enters a strip.
_RADII_M = np.geomspace(1, limits.REACH_M, 466)
_PAST_AN_EDGE_M = np.geomspace(0.01, 20, 24)


@dataclass(frozen=True)
class Strip:
    """People per km² by day and by night, between two distances."""

    from_m: float
    to_m: float
    outdoors: tuple[Value, Value]
    indoors: tuple[Value, Value] = (0.0, 0.0)
    side: str = "both"
    new: bool = False
    built: bool = True
    name: str = ""


def half_disc_area_m2(reach_m: FloatArray, distance_m: float) -> FloatArray:
    """The part of a circle that lies on one side of the route, within the distance.

    >>> round(float(2 * (half_disc_area_m2(100, 500) - half_disc_area_m2(100, 30))))
    19598
    """
    edge_m = np.minimum(distance_m, reach_m)
    half_chord_m = np.sqrt(reach_m**2 - edge_m**2)
    return edge_m * half_chord_m + reach_m**2 * np.arctan2(edge_m, half_chord_m)


@dataclass(frozen=True)
class Strips:
    even: Strip | None
    """On both sides of every source, from its own building-free distance."""
    verge_per_km2: Value | None
    bands: tuple[Strip, ...]

    @property
    def told_apart(self) -> bool:
        return any(band.new for band in self.bands)

    def beside(self, route: Route, routes: Mapping[str, Route], census: Census) -> list[Strip]:
        """The strips with distances from this route. `new` marks those that measures reach."""
        strips = [*self._even(route), *self._bands(route, routes, census)]
        strips = [replace(strip, to_m=min(strip.to_m, census.depth_m)) for strip in strips]
        return [strip for strip in strips if strip.to_m > strip.from_m]

    def _even(self, route: Route) -> Iterator[Strip]:
        verge = self.verge_per_km2
        if verge is not None:
            yield Strip(route.people_free_m, route.building_free_m, (verge, verge), built=False)
        if not self.even:
            return
        front_m = route.building_free_m if self.told_apart else route.front_m
        yield replace(self.even, from_m=front_m, new=not self.told_apart)
        if verge is not None:
            # Land that a setback frees becomes verge, but draws no more people out than it had.
            day, night = (np.minimum(verge, before) for before in self.even.outdoors)
            yield Strip(route.building_free_m, front_m, (day, night), built=False)

    def _bands(self, route: Route, routes: Mapping[str, Route], census: Census) -> Iterator[Strip]:
        last_m = max(other.offset_m for other in routes.values())
        setback_m = next(iter(routes.values())).setback_m
        for side in ("plan", "opposite"):
            behind_m = {
                name: other.offset_m if side == "plan" else last_m - other.offset_m
                for name, other in routes.items()
            }
            clear_m = max(other.building_free_m - behind_m[name] for name, other in routes.items())
            for band in self.bands:
                if band.side in (side, "both") and (census.with_new or not band.new):
                    # A band that already stands within the building-free distance is no new one.
                    moves = band.new or (not self.told_apart and band.from_m >= clear_m)
                    from_m = max(band.from_m, clear_m if band.new else 0, setback_m if moves else 0)
                    shift_m = behind_m[route.name]
                    yield replace(
                        band,
                        from_m=from_m + shift_m,
                        to_m=band.to_m + shift_m,
                        side=side,
                        new=moves,
                    )

    def deaths(
        self, scenario: Scenario, routes: Mapping[str, Route], census: Census
    ) -> list[Deaths]:
        strips, fronts_m = [], []
        for strip in self.beside(routes[scenario.source], routes, census):
            cuts = {s.within_m for s in scenario.shelters if strip.from_m < s.within_m < strip.to_m}
            for near, far in pairwise([strip.from_m, *sorted(cuts), strip.to_m]):
                if near < _furthest_m(scenario):
                    strips.append(replace(strip, from_m=near, to_m=far))
                    fronts_m.append(strip.from_m)
        if scenario.footprint != "derailment":
            return _within_reach(scenario, strips, census) if strips else []
        sides = ("plan", "opposite")
        return [
            d for side in sides for d in _struck(scenario, strips, np.array(fronts_m), side, census)
        ]


def _furthest_m(scenario: Scenario) -> float:
    return max(scenario.reach.max_m, scenario.reach_inside.max_m)


def _within_reach(scenario: Scenario, strips: list[Strip], census: Census) -> list[Deaths]:
    edges = np.unique([edge for strip in strips for edge in (strip.from_m, strip.to_m)])
    nodes = np.r_[_RADII_M, edges, np.add.outer(edges[:8], _PAST_AN_EDGE_M).ravel()]
    outside = scenario.reach.with_nodes(nodes)
    probability, radii = outside.probability, [outside.distance_m]
    if scenario.indoor_reach:
        # The same load decides both reaches, so they are taken at the same probability.
        inside = scenario.indoor_reach.with_nodes(nodes)
        probability = np.union1d(probability, inside.probability)
        radii = [outside.quantile(probability), inside.quantile(probability)]
    areas_m2 = [
        np.array(
            [
                (2 if strip.side == "both" else 1)
                * (half_disc_area_m2(r, strip.to_m) - half_disc_area_m2(r, strip.from_m))
                for strip in strips
            ]
        )
        for r in radii
    ]
    areas = np.maximum.accumulate(np.vstack([areas_m2[0], areas_m2[-1]]), axis=1)
    share = scenario.direction_factor if scenario.footprint == "plume" else 1.0
    return _by_period(scenario, strips, census, areas, probability, share=share)


def _struck(
    scenario: Scenario, strips: list[Strip], fronts_m: FloatArray, side: str, census: Census
) -> list[Deaths]:
    """A train that passes the front a of a built-up strip sweeps the rectangle c·(b − a) of it."""
    here = [i for i, strip in enumerate(strips) if strip.built and strip.side in (side, "both")]
    if not here:
        return []
    built, fronts_m = [strips[i] for i in here], fronts_m[here]
    depths_m = [min(strip.to_m, scenario.reach.max_m) - strip.from_m for strip in built]
    probability, passed = passing(scenario, fronts_m)
    areas = (struck_length_m(scenario, fronts_m) * depths_m)[:, None] * passed
    return _by_period(scenario, built, census, np.vstack([areas, areas]), probability, chance=0.5)


def passing(scenario: Scenario, fronts_m: FloatArray) -> tuple[FloatArray, NDArray[np.bool_]]:
    """Nodes of probability, and whether a derailed train has passed each front at each node."""
    steps = np.unique(fronts_m)
    probability = np.r_[np.repeat(1 - scenario.reach.survival(steps), 2), 1]
    return probability, fronts_m[:, None] <= np.r_[-1, np.repeat(steps, 2)]


def _by_period(
    scenario: Scenario,
    strips: list[Strip],
    census: Census,
    areas_m2: FloatArray,
    probability: FloatArray,
    share: Value = 1.0,
    chance: float = 1.0,
) -> list[Deaths]:
    """`areas_m2` has a row for each strip outdoors, and then one for each indoors."""
    result = []
    for period, time_share in enumerate(census.periods):
        killed = [strip.outdoors[period] for strip in strips] + [
            strip.indoors[period] * scenario.lethality_inside(strip.from_m, strip.new)
            for strip in strips
        ]
        per_m2 = np.column_stack(np.broadcast_arrays(*(k * share for k in killed)))
        expected = per_m2 * (census.factor * 1e-6) @ areas_m2
        result.append(Deaths(np.array([chance * time_share]), probability, expected))
    return [deaths for deaths in result if deaths.weight[0] > 0]
