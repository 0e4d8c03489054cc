"""Individual risk beside a straight route or a point: a person outdoors, unprotected, all year.

The risk is the sum over scenarios of frequency · direction factor · unit risk. A *unit risk* is the
kilometres of route from which the accident reaches the person, on average, or at a point source
the probability that it does. It is kept apart because the variants and draws of a study mostly
differ in frequency alone.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from riskcore.method.risk.arrays import TINY, midpoints
from riskcore.method.risk.criteria import ON_THE_LINE, Criteria
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Route, Scenario, covered

CURVE_M = 1000
"""The curve runs this far, and further only where the risk is not yet low."""
M_PER_KM = 1000
NO_LENGTH_M = 1e-9
"""Stands for a length of 0 in a divisor."""

_SAME_REACH = 1e-6
"""Nodes closer than this share of their reach count as one reach: their integrals would cancel."""
_DISTANCES_AT_ONCE = 128
"""So that an array of distances by nodes fits a processor's cache."""
_BARRIER_LEVELS = np.union1d(np.linspace(0, 1, 201), 1 - np.geomspace(1e-6, 0.05, 40))
"""Steps in the reach's probability. They shrink in the tail, which decides the risk far out."""


def lethal_chord_m(reach_m: ArrayLike, distance_m: ArrayLike) -> FloatArray:
    """Length of route from which an accident reaches a point beside it.

    Briab (2024), section A.1.3.

    >>> float(lethal_chord_m(100, 60))
    160.0
    """
    return 2 * np.sqrt(np.maximum(np.square(reach_m) - np.square(distance_m), 0))


def mean_chord_m(reach: Reach, distance_m: FloatArray) -> FloatArray:
    """The lethal chord's mean over the reach: (distances,). Briab (2024), section C.1.1.

    The reach is uniform between each pair of nodes, where the chord has an exact integral:
    ∫ 2√(r² − d²) dr = r√(r² − d²) − d² ln(r + √(r² − d²)).
    """
    result = np.zeros(len(distance_m))
    nodes_m = reach.distance_m
    mass = np.diff(reach.probability)
    width_m = np.diff(nodes_m)
    single = width_m <= _SAME_REACH * nodes_m[1:]
    reached = np.flatnonzero(distance_m < reach.max_m)
    for rows in np.array_split(reached, 1 + len(reached) // _DISTANCES_AT_ONCE):
        d = distance_m[rows, None]
        r = np.maximum(nodes_m, d)
        chord = lethal_chord_m(r, d)
        integral = r * chord / 2 - d**2 * np.log(np.maximum(r + chord / 2, TINY))
        spread = np.diff(integral)[:, ~single] @ (mass[~single] / width_m[~single])
        result[rows] = np.maximum(spread, 0) + chord[:, 1:][:, single] @ mass[single]
    return result


def struck_length_m(scenario: Scenario, distance_m: FloatArray) -> FloatArray:
    """The length of track from which a derailed train can strike at each distance a.

    COWI (2020), Bilaga A: c = d (b − a) / b, with d the longest slide and b the widest reach.
    """
    widest_m = max(scenario.reach.max_m, NO_LENGTH_M)
    return scenario.slide_m * np.maximum(1 - distance_m / widest_m, 0)


def derailment_unit_risk(scenario: Scenario, distance_m: FloatArray) -> FloatArray:
    """Unit risk in km at each distance from the track. Half of the derailments go to each side.

    COWI (2020), Bilaga A: F₁ = F₂ · P₁ over the frequency per km, in which d cancels.
    """
    passing = 0.5 * scenario.reach.survival(distance_m)
    return passing * struck_length_m(scenario, distance_m) / M_PER_KM


def unit_risk(
    scenario: Scenario,
    route: Route,
    start_m: float,
    metres: int = 1,
    along_m: tuple[float, float] | None = None,
    side: str = "plan",
) -> FloatArray:
    """Risk per unit of frequency and direction factor, at each metre from `start_m`: (metres,).

    Distance runs from the first source. The worst place is sought between the ends in `along_m`,
    which are the plan's if left out. Lanes are as in Briab (2024), section C.1; point sources and
    barriers of limited length are riskcore's own.
    """
    ends_m = along_m or route.plan_m
    if route.along_m is not None:
        aside_m = route.along_m - np.clip(route.along_m, *ends_m) if ends_m else 0.0
        across_m = start_m + route.offset_m + np.arange(metres)
        return scenario.reach.survival(np.hypot(across_m, aside_m))
    start_m += track_offset_on_side_m(scenario, route, side)
    spans = covered(scenario.barriers, side, run_out=True)
    everywhere = spans == [(-math.inf, math.inf)]
    reach, _ = scenario.reaches(held=everywhere)
    risk = np.zeros(metres)
    for lane_m, share in route.lanes:
        first_m = start_m + route.offset_m + lane_m
        distance_m = first_m + np.arange(metres, dtype=float)
        if scenario.footprint == "derailment":
            risk += share * derailment_unit_risk(scenario, distance_m)
            continue
        if (first_m, metres) not in reach.chords:
            reach.chords[first_m, metres] = mean_chord_m(reach, distance_m)
        chord_m = reach.chords[first_m, metres]
        if spans and not everywhere:
            chord_m = chord_m * _share_not_held(scenario, distance_m, spans, ends_m or (0, 0))
        risk += share * chord_m / M_PER_KM
    return risk


def track_offset_on_side_m(scenario: Scenario, route: Route, side: str) -> float:
    """How far the scenario's track or carriageway lies behind its route's outermost on a side."""
    return scenario.track_offset_m if side == "plan" else route.span_m - scenario.track_offset_m


def _share_not_held(
    scenario: Scenario,
    distance_m: FloatArray,
    spans: list[tuple[float, float]],
    ends_m: tuple[float, float],
) -> FloatArray:
    """What is left of the mean chord, at the worst of the ends and the middles of gaps.

    Along the barriers' spans, the chord of the open reach gives way to that of the held reach.
    """
    near = distance_m < scenario.reach.max_m
    mass = np.diff(_BARRIER_LEVELS)

    def half_chord_m(held: bool) -> FloatArray:
        reach, _ = scenario.reaches(held)
        reach_m = reach.quantile(midpoints(_BARRIER_LEVELS))
        return lethal_chord_m(reach_m, distance_m[near, None]) / 2

    def along_barriers_m(half_m: FloatArray, at_m: float) -> FloatArray:
        lengths_m = [
            np.clip(end - at_m, -half_m, half_m) - np.clip(start - at_m, -half_m, half_m)
            for start, end in spans
        ]
        return np.sum(lengths_m, axis=0)

    open_m, held_m = half_chord_m(held=False), half_chord_m(held=True)
    gaps_m = [(before[1] + after[0]) / 2 for before, after in pairwise(spans)]
    left_m = [
        (2 * open_m - along_barriers_m(open_m, at_m) + along_barriers_m(held_m, at_m)) @ mass
        for at_m in {*ends_m, *np.clip(gaps_m, *ends_m)}
    ]
    whole_m = 2 * open_m @ mass
    share = np.ones(len(distance_m))
    share[near] = np.divide(
        np.max(left_m, axis=0), whole_m, out=np.ones(len(whole_m)), where=whole_m > 0
    )
    return share


def weights(scenarios: Sequence[Scenario]) -> FloatArray:
    """What turns unit risks into risk per year: (scenarios,), or (draws, scenarios).

    It is the frequency times the direction factor of Briab (2024), section A.1.1.
    """
    # The leading zero lets there be no scenarios.
    each = np.broadcast_arrays(0.0, *(s.frequency * s.direction_factor for s in scenarios))
    return np.stack(each, axis=-1)[..., 1:]


def sum_by_source(scenarios: Sequence[Scenario], rows: FloatArray) -> dict[str, FloatArray]:
    """The sum of each source's rows, from an array with a row for each scenario."""
    sources = np.array([scenario.source for scenario in scenarios], object)
    return {name: rows[sources == name].sum(axis=0) for name in dict.fromkeys(sources)}


def passes_beyond_m(risk: FloatArray, level: float) -> int:
    """The first whole metre from which a curve by the metre stays at or under the level."""
    above = np.flatnonzero(risk > level * ON_THE_LINE)
    return int(above[-1]) + 1 if len(above) else 0


@dataclass(frozen=True)
class IndividualRisk:
    """Individual risk per year on the plan's side, at every metre from the first source."""

    unit: FloatArray
    """Unit risks: (scenarios, metres)."""
    by_scenario: FloatArray
    """(scenarios, metres)."""
    by_source: dict[str, FloatArray]
    """Each is (metres,)."""
    total: FloatArray
    """(metres,)."""
    low_beyond_m: int
    """From here on, the risk is at or under the lower line."""
    tolerable_beyond_m: int
    """The same for the upper line."""


def individual_risk(
    scenarios: Sequence[Scenario],
    routes: Mapping[str, Route],
    criteria: Criteria,
    end_m: int = CURVE_M,
) -> IndividualRisk:
    """The curve of all sources together, out to `end_m` or until the risk is low.

    Briab (2024), section C.1.2, with steps of 1 m for its 5 m.
    """
    rows = [unit_risk(scenario, routes[scenario.source], 0.0, end_m + 1) for scenario in scenarios]
    unit = np.reshape(rows, (len(scenarios), end_m + 1))
    by_scenario = weights(scenarios)[:, None] * unit
    by_source = sum_by_source(scenarios, by_scenario)
    total = sum(by_source.values(), np.zeros(end_m + 1))
    low_m = passes_beyond_m(total, criteria.individual_lower_per_year)
    if low_m > end_m:
        furthest_m = max(s.reach.max_m - min(routes[s.source].offset_m, 0) for s in scenarios)
        return individual_risk(scenarios, routes, criteria, max(math.ceil(furthest_m), end_m + 1))
    tolerable_m = passes_beyond_m(total, criteria.individual_upper_per_year)
    return IndividualRisk(unit, by_scenario, by_source, total, low_m, tolerable_m)
