"""Individual risk beside a straight route or a point: a person outdoors, unprotected, all year."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from riskcore.method.risk.criteria import ON_THE_LINE, Criteria
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Route, Scenario, covered

CURVE_M = 1000
"""The curve runs this far, and further only where the risk is not yet low."""


def lethal_chord_m(reach_m: ArrayLike, distance_m: ArrayLike) -> FloatArray:
    """Length of route from which an accident reaches a point beside it.

    Briab (2024), section A.1.3.

    >>> float(lethal_chord_m(100, 60))
    160.0
    """
    return 2 * np.sqrt(np.maximum(np.square(reach_m) - np.square(distance_m), 0))


def mean_chord_m(reach: Reach, distance_m: FloatArray) -> FloatArray:
    """The chord's mean over the reach, integrated exactly between each pair of nodes."""
    result = np.zeros(len(distance_m))
    nodes, mass = reach.distance_m, np.diff(reach.probability)
    width = np.diff(nodes)
    thin = width <= 1e-6 * nodes[1:]
    inside = np.flatnonzero(distance_m < reach.max_m)
    for rows in np.array_split(inside, 1 + len(inside) // 128):
        d = distance_m[rows, None]
        r = np.maximum(nodes, d)
        chord = lethal_chord_m(r, d)
        integral = r * chord / 2 - d**2 * np.log(np.maximum(r + chord / 2, 1e-300))
        spread = np.diff(integral)[:, ~thin] @ (mass[~thin] / width[~thin])
        result[rows] = np.maximum(spread, 0) + chord[:, 1:][:, thin] @ mass[thin]
    return result


def struck_length_m(scenario: Scenario, distance_m: FloatArray) -> FloatArray:
    """The stretch c along which a derailed train can be at the distance. COWI (2020), app. A."""
    widest_m = max(scenario.reach.max_m, 1e-9)
    return scenario.slide_m * np.maximum(1 - distance_m / widest_m, 0)


def derailment_unit_risk(scenario: Scenario, distance_m: FloatArray) -> FloatArray:
    """Half of the derailments go to each side."""
    return 0.5 * scenario.reach.survival(distance_m) * struck_length_m(scenario, distance_m) / 1000


def unit_risk(
    scenario: Scenario,
    route: Route,
    start_m: float,
    metres: int = 1,
    along_m: tuple[float, float] | None = None,
    side: str = "plan",
) -> FloatArray:
    """Risk per unit of frequency and direction factor, at each metre from `start_m` on.

    Distance runs from the first source. The risk is the highest between the ends in `along_m`,
    which are the plan's if left out.
    """
    if route.along_m is not None:
        aside_m = route.along_m - np.clip(
            route.along_m, *(along_m or route.plan_m or [route.along_m] * 2)
        )
        return scenario.reach.survival(
            np.hypot(start_m + route.offset_m + np.arange(metres), aside_m)
        )
    start_m += scenario.track_offset_m if side == "plan" else route.span_m - scenario.track_offset_m
    risk, spans = np.zeros(metres), covered(scenario.barriers, side, run_out=True)
    for behind_m, share in route.lanes:
        first_m = start_m + route.offset_m + behind_m
        distance_m = first_m + np.arange(metres, dtype=float)
        if scenario.footprint == "derailment":
            risk += share * derailment_unit_risk(scenario, distance_m)
            continue
        everywhere = spans == [(-math.inf, math.inf)]
        reach = scenario.reaches(held=everywhere)[0]
        if (first_m, metres) not in reach.chords:
            reach.chords[first_m, metres] = mean_chord_m(reach, distance_m)
        chord_m = reach.chords[first_m, metres]
        if spans and not everywhere:
            chord_m = chord_m * _share_not_held(
                scenario, distance_m, spans, along_m or route.plan_m or (0, 0)
            )
        risk += share * chord_m / 1000
    return risk


def _share_not_held(
    scenario: Scenario,
    distance_m: FloatArray,
    spans: list[tuple[float, float]],
    along_m: tuple[float, float],
) -> FloatArray:
    """What is left of the mean chord, at the place between the ends that barriers help least."""
    near, share = distance_m < scenario.reach.max_m, np.ones(len(distance_m))
    borders = np.union1d(np.linspace(0, 1, 201), 1 - np.geomspace(1e-6, 0.05, 40))
    levels, mass = (borders[1:] + borders[:-1]) / 2, np.diff(borders)
    free_m, held_m = (
        lethal_chord_m(scenario.reaches(held)[0].quantile(levels), distance_m[near, None]) / 2
        for held in (False, True)
    )
    gaps_m = [(before[1] + after[0]) / 2 for before, after in pairwise(spans)]

    def beside_m(half_chord_m: FloatArray, at_m: float) -> FloatArray:
        ends = (
            np.clip(np.reshape(span, (2, 1, 1)) - at_m, -half_chord_m, half_chord_m)
            for span in spans
        )
        return np.sum([end - start for start, end in ends], axis=0)

    left_m = [
        (2 * free_m - beside_m(free_m, at_m) + beside_m(held_m, at_m)) @ mass
        for at_m in {*along_m, *np.clip(gaps_m, *along_m)}
    ]
    whole_m = 2 * free_m @ mass
    share[near] = np.divide(
        np.max(left_m, axis=0), whole_m, np.ones(len(whole_m)), where=whole_m > 0
    )
    return share


def weights(scenarios: Sequence[Scenario]) -> FloatArray:
    """What turns each scenario's unit risk into risk per year: a row for each draw, if any."""
    each = np.broadcast_arrays(0.0, *(s.frequency * s.direction_factor for s in scenarios))
    return np.stack(each, axis=-1)[..., 1:]


def sum_by_source(scenarios: Sequence[Scenario], rows: FloatArray) -> dict[str, FloatArray]:
    sources = np.array([scenario.source for scenario in scenarios], object)
    return {name: rows[sources == name].sum(axis=0) for name in dict.fromkeys(sources)}


def passes_beyond_m(risk: FloatArray, level: float) -> int:
    """The first whole metre from which the risk stays at or under the level."""
    above = np.flatnonzero(risk > level * ON_THE_LINE)
    return int(above[-1]) + 1 if len(above) else 0


@dataclass(frozen=True)
class IndividualRisk:
    """Each curve has a value for every metre from 0."""

    unit: FloatArray
    by_scenario: FloatArray
    by_source: dict[str, FloatArray]
    total: FloatArray
    low_beyond_m: int
    tolerable_beyond_m: int


def individual_risk(
    scenarios: Sequence[Scenario],
    routes: Mapping[str, Route],
    criteria: Criteria,
    end_m: int = CURVE_M,
) -> IndividualRisk:
    rows = [unit_risk(scenario, routes[scenario.source], 0.0, end_m + 1) for scenario in scenarios]
    unit = np.reshape(rows, (len(scenarios), end_m + 1))
    by_scenario = weights(scenarios)[:, None] * unit
    by_source = sum_by_source(scenarios, by_scenario)
    total = sum(by_source.values(), np.zeros(end_m + 1))
    low_m = passes_beyond_m(total, criteria.individual_lower_per_year)
    if low_m > end_m:
        furthest_m = math.ceil(
            max(s.reach.max_m - min(routes[s.source].offset_m, 0) for s in scenarios)
        )
        return individual_risk(scenarios, routes, criteria, max(furthest_m, end_m + 1))
    tolerable_m = passes_beyond_m(total, criteria.individual_upper_per_year)
    return IndividualRisk(unit, by_scenario, by_source, total, low_m, tolerable_m)
