"""People in strips along a straight route, and how many of them an accident kills.

Deaths are density times the area within reach, as in Briab (2024), sections C.2.1 and C.2.2. They
rise with the reach, so they are worked out once, as a curve over the reach's probability. Bands,
point sources, setbacks of bands and barriers of limited length are riskcore's own.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from riskcore.method.bounds import REACH_M
from riskcore.method.risk.arrays import stacked
from riskcore.method.risk.cache import cached_result
from riskcore.method.risk.counting import Deaths, at_least
from riskcore.method.risk.criteria import Criteria
from riskcore.method.risk.individual import struck_length_m, track_offset_on_side_m
from riskcore.method.risk.societal import (
    VARIANT_SLACK,
    CountingRules,
    GivenAccident,
    consequence_of,
    require_within_limit,
)
from riskcore.method.types.distributions import FloatArray, Value
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import SIDES, STRETCH_M, Route, Scenario, covered, merged

_RADII_M = np.geomspace(1, REACH_M, 466)
"""Deaths are taken as linear between these reaches, which are 2 % apart."""
_PAST_AN_EDGE_M = np.geomspace(0.01, 20, 24)
"""More reaches where a circle first enters a strip, since the area is far from linear there."""
_REFINED_EDGES = 8
"""Only the nearest edges get them. At the others, most of the deaths are in nearer strips."""
_BEYOND_ANY_REACH_M = 2.0 * REACH_M
"""No shelter ends further out, but for those that have no end."""
_KM2_PER_M2 = 1e-6


@dataclass(frozen=True)
class Strip:
    """People between two distances from a source."""

    from_m: float
    to_m: float
    outdoors: tuple[Value, Value]
    """People per km², by day and by night."""
    indoors: tuple[Value, Value] = (0.0, 0.0)
    side: str = "both"
    """One of `SIDES`, `both`, or `round` a point source."""
    new: bool = False
    built: bool = True
    """If not, it is verge, where a derailed train kills nobody."""
    name: str = ""
    unmarked: bool = True
    """Said to be neither new nor there already."""

    @property
    def peopled(self) -> bool:
        """Whether anybody is there at any time."""
        return any(np.any(density) for density in (*self.outdoors, *self.indoors))


def half_disc_area_m2(reach_m: FloatArray, distance_m: float) -> FloatArray:
    """The part of each circle that lies on one side of the route, within the distance.

    Briab (2024), section C.2.1, takes it off the circle for the building-free land.

    >>> round(float(2 * (half_disc_area_m2(100, 500) - half_disc_area_m2(100, 30))))
    19598
    """
    edge_m = np.clip(distance_m, -reach_m, reach_m)
    half_chord_m = np.sqrt(reach_m**2 - edge_m**2)
    return edge_m * half_chord_m + reach_m**2 * np.arctan2(edge_m, half_chord_m)


@dataclass(frozen=True)
class Strips:
    """The `People` beside straight routes: an even density, a verge and bands."""

    even: Strip | None
    """On both sides of every source, from its own building-free distance."""
    verge_per_km2: Value | None
    """People outdoors within the building-free distance."""
    bands: tuple[Strip, ...]
    """Their distances run from the outermost route on their side."""
    told_apart: bool
    """If not, measures reach the unmarked strips."""
    thinned: bool
    """A setback takes the even density away from the land that it frees."""

    @property
    def has_new(self) -> bool:
        """Whether any band is marked new."""
        return any(band.new for band in self.bands)

    def beside(
        self, scenario: Scenario, routes: Mapping[str, Route], rules: CountingRules
    ) -> list[Strip]:
        """The strips with distances from its accidents. `new` marks those that measures reach."""
        route = routes[scenario.source]
        strips = [
            replace(
                strip,
                from_m=strip.from_m + scenario.track_offset_m,
                to_m=min(strip.to_m + scenario.track_offset_m, rules.depth_m),
                side="round" if route.is_point else "both",
            )
            for strip in self._even_and_verge(route)
        ]
        if self.bands:
            bands = self._bands_beside if route.at_m is None else self._bands_from_behind
            for side in SIDES:
                strips += bands(scenario, routes, rules, side)
        return [strip for strip in strips if strip.to_m > strip.from_m]

    def _even_and_verge(self, route: Route) -> Iterator[Strip]:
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

    def _bands_beside(
        self, scenario: Scenario, routes: Mapping[str, Route], rules: CountingRules, side: str
    ) -> Iterator[Strip]:
        route = routes[scenario.source]
        shift_m = offset_on_side_m(route, routes, side)
        shift_m += track_offset_on_side_m(scenario, route, side)
        for band, moved_m in self.placed(routes, side):
            if band.new and not rules.with_new:
                continue
            # The plan's own people count at any depth, and a setback pushes nobody out.
            to_m = band.to_m if band.new else min(band.to_m, rules.depth_m - shift_m)
            yield replace(
                band,
                from_m=band.from_m + (moved_m or 0) + shift_m,
                to_m=to_m + (moved_m or 0) + shift_m,
                side=side,
                new=moved_m is not None,
            )

    def _bands_from_behind(
        self, scenario: Scenario, routes: Mapping[str, Route], rules: CountingRules, side: str
    ) -> Iterator[Strip]:
        """One side's bands as a route behind the plan has them: in front of it, and beyond it."""
        route = routes[scenario.source]
        near_edge_m = (route.at_m or 0.0) + scenario.track_offset_m
        far_edge_m = near_edge_m + route.width_m
        for band, moved_m in self.placed(routes, side):
            if band.new and not rules.with_new:
                continue
            ends_m = (m + (moved_m or 0) for m in (band.from_m, band.to_m))
            start_m, end_m = sorted(as_for_a_block_m(m, routes, side) for m in ends_m)
            depth_m = math.inf if band.new or moved_m else rules.depth_m
            parts = {
                "plan": (near_edge_m - end_m, near_edge_m - start_m),
                "opposite": (start_m - far_edge_m, end_m - far_edge_m),
            }
            for own_side, (from_m, to_m) in parts.items():
                yield replace(
                    band,
                    from_m=max(from_m, 0.0),
                    to_m=min(to_m, depth_m),
                    side=own_side,
                    new=moved_m is not None,
                )

    def placed(self, routes: Mapping[str, Route], side: str) -> list[tuple[Strip, float | None]]:
        """One side's bands, each with the metres that a setback moves it; None if not the plan's.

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

        def moved_m(band: Strip) -> float:
            return max(clear_m - fronts_m.get(band.from_m, band.from_m), 0)

        return [(band, moved_m(band) if is_planned(band) else None) for band in bands]

    def most_killed(
        self, scenarios: Sequence[Scenario], routes: Mapping[str, Route], rules: CountingRules
    ) -> float:
        """The highest expected deaths of any one accident."""
        each = dict.fromkeys(map(consequence_of, scenarios))
        return max((d.most for s in each for d in self.deaths(s, routes, rules)), default=0.0)

    def given_accidents(
        self,
        scenarios: Sequence[Scenario],
        routes: Mapping[str, Route],
        rules: CountingRules,
        criteria: Criteria,
    ) -> GivenAccident:
        """The deaths of each scenario. The people are the same along every kilometre."""
        each = [_given(self, consequence_of(s), tuple(routes.values()), rules) for s in scenarios]
        means = np.array([mean for mean, _ in each])
        return GivenAccident(means, stacked([curve for _, curve in each]), {})

    def deaths(
        self, scenario: Scenario, routes: Mapping[str, Route], rules: CountingRules
    ) -> list[Deaths]:
        """A curve for each period, side and set of barriers, weighted by its probability."""
        sides = sides_of(scenario)
        return [
            replace(deaths, weight=deaths.weight * share / len(sides))
            for held, share in _shares_held(scenario, routes[scenario.source]).items()
            for side in sides
            for deaths in self.killed(scenario, routes, rules, side, held)
            if deaths.weight[0] > 0
        ]

    def killed(
        self,
        scenario: Scenario,
        routes: Mapping[str, Route],
        rules: CountingRules,
        side: str,
        held: tuple[str, ...],
    ) -> list[Deaths]:
        """A curve for the day and one for the night, or none if nobody is in reach.

        A train derails to `side`, and a spill meets a barrier on the sides in `held`.
        """
        strips = self.beside(scenario, routes, rules)
        if held:
            strips = _one_sided(strips, SIDES)
        elif scenario.footprint == "derailment":
            strips = _one_sided(strips, (side,))
        furthest_m = max(reach.max_m for reach in scenario.reaches(held=False))
        pieces = [
            piece
            for strip in strips
            for piece in _cut_at_shelters(strip, scenario)
            if piece.from_m < furthest_m
        ]
        if scenario.footprint == "derailment":
            return _struck(scenario, [s for s in pieces if s.built and s.peopled], rules)
        return _within_reach(scenario, pieces, rules, held) if pieces else []


def sides_of(scenario: Scenario) -> tuple[str, ...]:
    """The ways that an accident can go, equally often: a train to one side, all else to both."""
    return SIDES if scenario.footprint == "derailment" else ("both",)


def offset_on_side_m(route: Route, routes: Mapping[str, Route], side: str) -> float:
    """How far a route lies behind the outermost one on a side."""
    last_m = max(other.offset_m + other.span_m for other in _lines(routes))
    return route.offset_m if side == "plan" else last_m - route.offset_m - route.span_m


def as_for_a_block_m(distance_m: float, routes: Mapping[str, Route], side: str) -> float:
    """A band's distance on a side, as one from the first source that grows towards the plan."""
    if side == "plan":
        return distance_m
    return -distance_m - max(r.offset_m + r.span_m + r.width_m for r in _lines(routes))


def _lines(routes: Mapping[str, Route]) -> list[Route]:
    """Those that bands are measured from: the routes before the plan, or else the first source."""
    lines = [route for route in routes.values() if route.beside_the_first]
    return lines or [*routes.values()][:1]


def _one_sided(strips: list[Strip], sides: tuple[str, ...]) -> list[Strip]:
    return [replace(s, side=side) for side in sides for s in strips if s.side in (side, "both")]


def _cut_at_shelters(strip: Strip, scenario: Scenario) -> list[Strip]:
    """Pieces that each have one indoor lethality."""
    cuts_m = {s.within_m for s in scenario.shelters if strip.from_m < s.within_m < strip.to_m}
    edges_m = [strip.from_m, *sorted(cuts_m), strip.to_m]
    return [replace(strip, from_m=near_m, to_m=far_m) for near_m, far_m in pairwise(edges_m)]


def _fronts_m(strips: list[Strip]) -> dict[float, float]:
    """By a strip's own start, where the built-up land that it is part of starts."""
    wholes = merged((strip.from_m, strip.to_m) for strip in strips if strip.peopled)
    return {s.from_m: start for s in strips for start, end in wholes if start <= s.from_m <= end}


def _shares_held(scenario: Scenario, route: Route) -> dict[tuple[str, ...], float]:
    """The share of the kilometre that has barriers on each set of sides.

    Of the kilometres that are centred on the plan's two ends, it is the one with less barrier.
    """
    spans = {side: covered(scenario.barriers, side, run_out=False) for side in SIDES}
    barrier_ends_m = {end_m for side in SIDES for span in spans[side] for end_m in span}
    kilometres = []
    for middle_m in route.plan_m or (0.0,):
        first_m, last_m = middle_m - STRETCH_M / 2, middle_m + STRETCH_M / 2
        cuts_m = sorted(end_m for end_m in barrier_ends_m if first_m < end_m < last_m)
        shares: dict[tuple[str, ...], float] = defaultdict(float)
        for start, end in pairwise([first_m, *cuts_m, last_m]):
            held = tuple(s for s in SIDES if any(a <= start and end <= b for a, b in spans[s]))
            shares[held] += (end - start) / STRETCH_M
        kilometres.append(shares)
    return min(kilometres, key=lambda km: sum(len(held) * share for held, share in km.items()))


@cached_result
def _given(
    people: Strips, scenario: Scenario, routes: tuple[Route, ...], rules: CountingRules
) -> tuple[float, FloatArray]:
    """The expected deaths of one accident, and P(N ≥ n)."""
    situations = people.deaths(scenario, {route.name: route for route in routes}, rules)
    require_within_limit(max((deaths.most for deaths in situations), default=0.0), VARIANT_SLACK)
    mean = sum(float(deaths.weight @ deaths.mean) for deaths in situations)
    return mean, stacked([at_least(deaths, rules.counting) for deaths in situations]).sum(axis=0)


def _within_reach(
    scenario: Scenario, strips: list[Strip], rules: CountingRules, held: tuple[str, ...]
) -> list[Deaths]:
    """Deaths in a circle, or in a plume's share of one. Briab (2024), section C.2.1."""
    reaches = [scenario.reaches(strip.side in held) for strip in strips]
    probability, radii_m = _nodes({reach for pair in reaches for reach in pair}, strips)
    pairs = list(zip(strips, reaches, strict=True))
    outdoors = indoors = [_area_m2(strip, radii_m[reach]) for strip, (reach, _) in pairs]
    if scenario.indoor_reach:
        indoors = [_area_m2(strip, radii_m[reach]) for strip, (_, reach) in pairs]
    # Rounding error must not make an area shrink as the reach grows.
    areas_m2 = np.maximum.accumulate(np.array(outdoors + indoors), axis=1)
    share = scenario.direction_factor if scenario.footprint == "plume" else 1.0
    return _by_period(scenario, strips, rules, areas_m2, probability, share)


def _nodes(reaches: set[Reach], strips: list[Strip]) -> tuple[FloatArray, dict[Reach, FloatArray]]:
    """The probabilities that deaths are worked out at, and each reach's radii there."""
    edges_m = np.unique([abs(edge) for strip in strips for edge in (strip.from_m, strip.to_m)])
    past_edges_m = np.add.outer(edges_m[:_REFINED_EDGES], _PAST_AN_EDGE_M).ravel()
    nodes_m = np.r_[_RADII_M, edges_m, past_edges_m]
    refined = {reach: reach.with_nodes(nodes_m) for reach in reaches}
    if len(refined) == 1:
        [(reach, fine)] = refined.items()
        return fine.probability, {reach: fine.distance_m}
    # One accident decides all the reaches, so they are taken at the same probability.
    probability = np.unique(np.concatenate([fine.probability for fine in refined.values()]))
    return probability, {reach: fine.quantile(probability) for reach, fine in refined.items()}


def _area_m2(strip: Strip, radii_m: FloatArray) -> FloatArray:
    """The part of the strip that lies within each radius."""
    if strip.side == "round":
        return np.pi * (np.clip(radii_m, strip.from_m, strip.to_m) ** 2 - strip.from_m**2)
    area_m2 = half_disc_area_m2(radii_m, strip.to_m) - half_disc_area_m2(radii_m, strip.from_m)
    return 2 * area_m2 if strip.side == "both" else area_m2


def _struck(scenario: Scenario, strips: list[Strip], rules: CountingRules) -> list[Deaths]:
    """A train that passes the front a of built-up land sweeps the rectangle c·(b − a) of it.

    The lengths are those of COWI (2020), Bilaga A. The rectangle is riskcore's own.
    """
    if not strips:
        return []
    fronts = _fronts_m(strips)
    fronts_m = np.array([fronts[strip.from_m] for strip in strips])
    depths_m = [min(strip.to_m, scenario.reach.max_m) - strip.from_m for strip in strips]
    # Deaths jump at each front, so it has two nodes: one before it is passed, and one after.
    steps_m = np.unique(fronts_m)
    probability = np.r_[np.repeat(1 - scenario.reach.survival(steps_m), 2), 1]
    passed = fronts_m[:, None] <= np.r_[-1, np.repeat(steps_m, 2)]
    swept_m2 = struck_length_m(scenario, fronts_m) * depths_m
    areas_m2 = np.where(passed, swept_m2[:, None], 0.0)
    return _by_period(scenario, strips, rules, np.vstack([areas_m2, areas_m2]), probability)


def _indoor_lethality(strip: Strip, scenario: Scenario) -> Value:
    # A band passes a point source, so no distance from the point shelters the whole of it.
    passes_by = scenario.at_point and strip.side != "round"
    return scenario.lethality_inside(_BEYOND_ANY_REACH_M if passes_by else strip.from_m, strip.new)


def _by_period(
    scenario: Scenario,
    strips: list[Strip],
    rules: CountingRules,
    areas_m2: FloatArray,
    probability: FloatArray,
    share: Value = 1.0,
) -> list[Deaths]:
    """Everybody outdoors in the area dies, and a share of those indoors. Briab (2024), C.2.2.

    `areas_m2` has a row for each strip outdoors, and then one for each indoors.
    """
    result = []
    for period, time_share in enumerate(rules.periods(scenario)):
        killed = [strip.outdoors[period] for strip in strips]
        killed += [strip.indoors[period] * _indoor_lethality(strip, scenario) for strip in strips]
        per_km2 = np.column_stack(np.broadcast_arrays(*(each * share for each in killed)))
        expected = per_km2 * (rules.factor * _KM2_PER_M2) @ areas_m2
        result.append(Deaths(np.array([time_share]), probability, expected))
    return result
