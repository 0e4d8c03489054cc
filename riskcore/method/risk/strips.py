"""People in strips along a straight route, and how many of them an accident kills."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from riskcore import limits
from riskcore.method.risk.cache import remembered
from riskcore.method.risk.counting import Deaths, at_least
from riskcore.method.risk.criteria import Criteria
from riskcore.method.risk.individual import struck_length_m
from riskcore.method.risk.societal import (
    CountingRules,
    GivenAccident,
    consequence_of,
    require_within_limit,
    stacked,
)
from riskcore.method.types.distributions import FloatArray, Value
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import SIDES, STRETCH_M, Route, Scenario, covered, merged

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
    """One of `SIDES`, `both`, or `round` a point source."""
    new: bool = False
    built: bool = True
    name: str = ""
    unmarked: bool = True
    """Said to be neither new nor there already."""

    @property
    def peopled(self) -> bool:
        return any(np.any(density) for density in (*self.outdoors, *self.indoors))


def half_disc_area_m2(reach_m: FloatArray, distance_m: float) -> FloatArray:
    """The part of a circle that lies on one side of the route, within the distance.

    >>> round(float(2 * (half_disc_area_m2(100, 500) - half_disc_area_m2(100, 30))))
    19598
    """
    edge_m = np.clip(distance_m, -reach_m, reach_m)
    half_chord_m = np.sqrt(reach_m**2 - edge_m**2)
    return edge_m * half_chord_m + reach_m**2 * np.arctan2(edge_m, half_chord_m)


@dataclass(frozen=True)
class Strips:
    even: Strip | None
    """On both sides of every source, from its own building-free distance."""
    verge_per_km2: Value | None
    bands: tuple[Strip, ...]
    told_apart: bool
    """If not, measures reach the unmarked strips."""
    thinned: bool
    """A setback takes the even density away from the land that it frees."""

    @property
    def has_new(self) -> bool:
        return any(band.new for band in self.bands)

    def beside(
        self, scenario: Scenario, routes: Mapping[str, Route], census: CountingRules
    ) -> list[Strip]:
        """The strips with distances from its accidents. `new` marks those that measures reach."""
        route, own_m = routes[scenario.source], scenario.track_offset_m
        strips = [
            replace(
                s,
                from_m=s.from_m + own_m,
                to_m=min(s.to_m + own_m, census.depth_m),
                side="round" if route.is_point else "both",
            )
            for s in self._even(route)
        ]
        for side in SIDES if self.bands else ():
            shift_m = offset_on_side_m(route, routes, side) + (
                own_m if side == "plan" else route.span_m - own_m
            )
            for band, moved_m in self.placed(routes, side):
                to_m = band.to_m if band.new else min(band.to_m, census.depth_m - shift_m)
                if census.with_new or not band.new:
                    from_m, to_m = (m + (moved_m or 0) + shift_m for m in (band.from_m, to_m))
                    strips.append(
                        replace(band, from_m=from_m, to_m=to_m, side=side, new=moved_m is not None)
                    )
        return [strip for strip in strips if strip.to_m > strip.from_m]

    def _even(self, route: Route) -> Iterator[Strip]:
        verge = self.verge_per_km2
        if verge is not None:
            yield Strip(route.people_free_m, route.building_free_m, (verge, verge), built=False)
        if not self.even:
            return
        front_m = route.front_m if self.thinned else route.building_free_m
        yield replace(self.even, from_m=front_m, new=not self.told_apart)
        if verge is not None:
            # Land that a setback frees becomes verge, but draws no more people out than it had.
            day, night = (np.minimum(verge, before) for before in self.even.outdoors)
            yield Strip(route.building_free_m, front_m, (day, night), built=False)

    def placed(self, routes: Mapping[str, Route], side: str) -> list[tuple[Strip, float | None]]:
        """One side's bands, each with how far a setback moves it; None if it is not the plan's.

        Bands that touch move as one.
        """
        if not self.bands:
            return []
        free_m = max(r.building_free_m - offset_on_side_m(r, routes, side) for r in _lines(routes))
        clear_m = next(iter(routes.values())).clear_m

        def is_planned(band: Strip) -> bool:
            # A band that already stands within the building-free distance is no new one.
            return band.new or (band.unmarked and not self.told_apart and band.from_m >= free_m)

        bands = [band for band in self.bands if band.side in (side, "both")]
        fronts_m = _fronts_m([band for band in bands if is_planned(band)])
        return [
            (
                band,
                max(clear_m - fronts_m.get(band.from_m, band.from_m), 0)
                if is_planned(band)
                else None,
            )
            for band in bands
        ]

    def most_killed(
        self, scenarios: Sequence[Scenario], routes: Mapping[str, Route], census: CountingRules
    ) -> float:
        each = dict.fromkeys(map(consequence_of, scenarios))
        return max((d.most for s in each for d in self.deaths(s, routes, census)), default=0.0)

    def given_accidents(
        self,
        scenarios: Sequence[Scenario],
        routes: Mapping[str, Route],
        census: CountingRules,
        criteria: Criteria,
    ) -> GivenAccident:
        each = [_given(self, consequence_of(s), tuple(routes.values()), census) for s in scenarios]
        return GivenAccident(
            np.array([mean for mean, _ in each]), stacked([curve for _, curve in each]), {}
        )

    def deaths(
        self, scenario: Scenario, routes: Mapping[str, Route], census: CountingRules
    ) -> list[Deaths]:
        """In each of the situations that the scenario can happen in."""
        sides = SIDES if scenario.footprint == "derailment" else ("both",)
        return [
            replace(deaths, weight=deaths.weight * share / len(sides))
            for held, share in _shares_held(scenario, routes[scenario.source]).items()
            for side in sides
            for deaths in self.killed(scenario, routes, census, side, held)
            if deaths.weight[0] > 0
        ]

    def killed(
        self,
        scenario: Scenario,
        routes: Mapping[str, Route],
        census: CountingRules,
        side: str,
        held: tuple[str, ...],
    ) -> list[Deaths]:
        """By day and by night, if anybody is in reach.

        A train derails to `side`, and a spill meets a barrier on the sides in `held`.
        """
        strips = self.beside(scenario, routes, census)
        if held or scenario.footprint == "derailment":
            sides = SIDES if held else (side,)
            strips = [
                replace(s, side=own) for own in sides for s in strips if s.side in (own, "both")
            ]
        furthest_m = max(reach.max_m for reach in scenario.reaches(held=False))
        pieces = [
            replace(strip, from_m=near, to_m=far)
            for strip in strips
            for cuts in [
                {s.within_m for s in scenario.shelters if strip.from_m < s.within_m < strip.to_m}
            ]
            for near, far in pairwise([strip.from_m, *sorted(cuts), strip.to_m])
            if near < furthest_m
        ]
        if scenario.footprint == "derailment":
            return _struck(scenario, [s for s in pieces if s.built and s.peopled], census)
        return _within_reach(scenario, pieces, census, held) if pieces else []


def offset_on_side_m(route: Route, routes: Mapping[str, Route], side: str) -> float:
    """How far a route lies behind the outermost one on a side."""
    last_m = max(other.offset_m + other.span_m for other in _lines(routes))
    return route.offset_m if side == "plan" else last_m - route.offset_m - route.span_m


def _lines(routes: Mapping[str, Route]) -> list[Route]:
    """Those that bands are measured from: the routes, or else the first point source."""
    return [route for route in routes.values() if not route.is_point] or [*routes.values()][:1]


def _fronts_m(strips: list[Strip]) -> dict[float, float]:
    """By a strip's own start, where the built-up land that it is part of starts."""
    wholes = merged((strip.from_m, strip.to_m) for strip in strips if strip.peopled)
    return {s.from_m: start for s in strips for start, end in wholes if start <= s.from_m <= end}


def _shares_held(scenario: Scenario, route: Route) -> dict[tuple[str, ...], float]:
    """The share of the kilometre that has barriers on each set of sides, where it has least."""
    spans = {side: covered(scenario.barriers, side, run_out=False) for side in SIDES}
    found = []
    for middle_m in route.plan_m or (0.0,):
        ends_m = middle_m - STRETCH_M / 2, middle_m + STRETCH_M / 2
        cuts_m = {
            m for own in spans.values() for span in own for m in span if ends_m[0] < m < ends_m[1]
        }
        shares: dict[tuple[str, ...], float] = defaultdict(float)
        for start, end in pairwise(sorted({*ends_m, *cuts_m})):
            held = tuple(s for s in SIDES if any(a <= start and end <= b for a, b in spans[s]))
            shares[held] += (end - start) / STRETCH_M
        found.append(shares)
    return min(found, key=lambda shares: sum(len(held) * share for held, share in shares.items()))


@remembered
def _given(
    people: Strips, scenario: Scenario, routes: tuple[Route, ...], census: CountingRules
) -> tuple[float, FloatArray]:
    situations = people.deaths(scenario, {route.name: route for route in routes}, census)
    # The limit is on the study itself; the variants that test it get room to go past.
    require_within_limit(max((deaths.most for deaths in situations), default=0.0), slack=8)
    mean = sum(float(deaths.weight @ deaths.mean) for deaths in situations)
    return mean, stacked([at_least(deaths, census.counting) for deaths in situations]).sum(axis=0)


def _within_reach(
    scenario: Scenario, strips: list[Strip], census: CountingRules, held: tuple[str, ...]
) -> list[Deaths]:
    edges = np.unique([abs(edge) for strip in strips for edge in (strip.from_m, strip.to_m)])
    nodes = np.r_[_RADII_M, edges, np.add.outer(edges[:8], _PAST_AN_EDGE_M).ravel()]
    own = [scenario.reaches(strip.side in held) for strip in strips]
    fine = {reach: reach.with_nodes(nodes) for reach in {r for pair in own for r in pair}}
    probability = next(iter(fine.values())).probability
    radii_m = {reach: refined.distance_m for reach, refined in fine.items()}
    if len(fine) > 1:
        # One accident decides all the reaches, so they are taken at the same probability.
        probability = np.unique(np.concatenate([refined.probability for refined in fine.values()]))
        radii_m = {reach: refined.quantile(probability) for reach, refined in fine.items()}

    def area_m2(strip: Strip, reach: Reach) -> FloatArray:
        if strip.side == "round":
            return np.pi * (
                np.clip(radii_m[reach], strip.from_m, strip.to_m) ** 2 - strip.from_m**2
            )
        near, far = (half_disc_area_m2(radii_m[reach], m) for m in (strip.from_m, strip.to_m))
        return (2 if strip.side == "both" else 1) * (far - near)

    outdoors = [area_m2(strip, pair[0]) for strip, pair in zip(strips, own, strict=True)]
    indoors = (
        [area_m2(s, pair[1]) for s, pair in zip(strips, own, strict=True)]
        if scenario.indoor_reach
        else outdoors
    )
    areas = np.maximum.accumulate(np.array(outdoors + indoors), axis=1)
    share = scenario.direction_factor if scenario.footprint == "plume" else 1.0
    return _by_period(scenario, strips, census, areas, probability, share)


def _struck(scenario: Scenario, strips: list[Strip], census: CountingRules) -> list[Deaths]:
    """A train that passes the front a of built-up land sweeps the rectangle c·(b − a) of it."""
    if not strips:
        return []
    fronts = _fronts_m(strips)
    fronts_m = np.array([fronts[strip.from_m] for strip in strips])
    depths_m = [min(strip.to_m, scenario.reach.max_m) - strip.from_m for strip in strips]
    steps = np.unique(fronts_m)
    probability = np.r_[np.repeat(1 - scenario.reach.survival(steps), 2), 1]
    passed = fronts_m[:, None] <= np.r_[-1, np.repeat(steps, 2)]
    areas = (struck_length_m(scenario, fronts_m) * depths_m)[:, None] * passed
    return _by_period(scenario, strips, census, np.vstack([areas, areas]), probability)


def _from_m(strip: Strip, scenario: Scenario) -> float:
    """A band passes a point source, so no distance from the point shelters the whole of it."""
    return limits.REACH_M * 2.0 if scenario.at_point and strip.side != "round" else strip.from_m


def _by_period(
    scenario: Scenario,
    strips: list[Strip],
    census: CountingRules,
    areas_m2: FloatArray,
    probability: FloatArray,
    share: Value = 1.0,
) -> list[Deaths]:
    """`areas_m2` has a row for each strip outdoors, and then one for each indoors."""
    result = []
    for period, time_share in enumerate(census.periods(scenario)):
        killed = [strip.outdoors[period] for strip in strips] + [
            strip.indoors[period] * scenario.lethality_inside(_from_m(strip, scenario), strip.new)
            for strip in strips
        ]
        per_m2 = np.column_stack(np.broadcast_arrays(*(k * share for k in killed)))
        expected = per_m2 * (census.factor * 1e-6) @ areas_m2
        result.append(Deaths(np.array([time_share]), probability, expected))
    return result
