"""Individual risk beside a straight route: a person outdoors, unprotected, all year."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskcore.core.distributions import FloatArray
from riskcore.core.reach import Reach
from riskcore.core.scenario import Route, Scenario
from riskcore.risk.criteria import ON_THE_LINE, Criteria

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


def unit_risk(scenario: Scenario, route: Route, start_m: float, metres: int = 1) -> FloatArray:
    """Risk per unit of frequency and direction factor, at each metre from `start_m` on.

    Distance runs from the first source.
    """
    risk = np.zeros(metres)
    for behind_m, share in route.lanes:
        first_m = start_m + route.offset_m + behind_m
        if scenario.footprint == "derailment":
            risk += share * derailment_unit_risk(scenario, first_m + np.arange(metres, dtype=float))
            continue
        known = scenario.reach.chords
        if (first_m, metres) not in known:
            known[first_m, metres] = mean_chord_m(
                scenario.reach, first_m + np.arange(metres, dtype=float)
            )
        risk += share * known[first_m, metres] / 1000
    return risk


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
        furthest_m = math.ceil(max(scenario.reach.max_m for scenario in scenarios))
        return individual_risk(scenarios, routes, criteria, max(furthest_m, end_m + 1))
    tolerable_m = passes_beyond_m(total, criteria.individual_upper_per_year)
    return IndividualRisk(unit, by_scenario, by_source, total, low_m, tolerable_m)
