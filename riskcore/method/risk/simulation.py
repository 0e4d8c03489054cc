"""Briab's Monte Carlo (section C.2.2), as a check on the integrated F/N.

It shares the scenarios and the strips of people with the integration, and nothing else.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from riskcore.method.risk.societal import CountingRules
from riskcore.method.risk.strips import Strip, Strips
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Route, Scenario

DRAWS = 1_000_000


@dataclass(frozen=True)
class Simulated:
    draws: int
    per_draw: float
    """The frequency that one draw stands for."""
    hits: FloatArray
    """Draws with at least 1, 2, ... deaths."""


def simulate(
    scenarios: Sequence[Scenario],
    routes: Mapping[str, Route],
    people: Strips,
    census: CountingRules,
    seed: int,
    draws: int = DRAWS,
) -> Simulated:
    random = np.random.default_rng(seed)
    beside = {s: people.beside(s, routes, census) for s in scenarios}
    # Derailments that cannot reach a building would otherwise take nearly every draw.
    lethal = [
        s
        for s in scenarios
        if s.footprint != "derailment"
        or any(strip.built and strip.from_m < s.reach.max_m for strip in beside[s])
    ]
    frequencies = np.array([scenario.societal_frequency for scenario in lethal], float)
    if not frequencies.sum():
        return Simulated(draws, 0.0, np.zeros(1))
    shares = random.multinomial(draws, frequencies / frequencies.sum())
    expected = np.concatenate(
        [
            _accidents(scenario, beside[scenario], census, random, count)
            for scenario, count in zip(lethal, shares, strict=True)
        ]
    )
    if census.counting == "poisson":
        dead = random.poisson(expected)
    else:
        rounding = np.ceil if census.counting == "round_up" else np.floor
        dead = rounding(expected.round(9)).astype(int)
    hits = np.cumsum(np.bincount(dead, minlength=2)[::-1])[::-1][1:]
    return Simulated(draws, float(frequencies.sum()) / draws, hits.astype(float))


def _segment_m2(reach_m: FloatArray, distance_m: float) -> FloatArray:
    angle = 2 * np.arccos(np.clip(distance_m / np.maximum(reach_m, 1e-12), -1, 1))
    return reach_m**2 * (angle - np.sin(angle)) / 2


def _accidents(
    scenario: Scenario,
    strips: list[Strip],
    census: CountingRules,
    random: np.random.Generator,
    count: int,
) -> FloatArray:
    by_day, level = random.random(count) < census.periods(scenario)[0], random.random(count)
    reach_m = scenario.reach.quantile(level)
    to_plan = random.random(count) < 0.5 if scenario.footprint == "derailment" else None

    def area_m2(strip: Strip, radius_m: FloatArray) -> FloatArray:
        if strip.side == "round":
            return np.pi * np.maximum(np.minimum(radius_m, strip.to_m) ** 2 - strip.from_m**2, 0)
        if to_plan is None:
            area = _segment_m2(radius_m, strip.from_m) - _segment_m2(radius_m, strip.to_m)
            return 2 * area if strip.side == "both" else area
        beyond_m = max(scenario.reach.max_m - strip.from_m, 0) * strip.built
        along_m = scenario.slide_m * beyond_m / scenario.reach.max_m
        this_side = {"plan": to_plan, "opposite": ~to_plan, "both": to_plan | ~to_plan}[strip.side]
        swept_m2 = along_m * min(strip.to_m - strip.from_m, beyond_m)
        return np.where(this_side & (radius_m > strip.from_m), swept_m2, 0.0)

    expected = np.zeros(count)
    for strip in strips:
        outside = area_m2(strip, reach_m)
        inside = (
            area_m2(strip, scenario.indoor_reach.quantile(level))
            if scenario.indoor_reach
            else outside
        )
        expected += outside * np.where(by_day, *strip.outdoors)
        expected += inside * np.where(by_day, *strip.indoors) * scenario.indoor_lethality
    return 1e-6 * expected * (scenario.direction_factor if scenario.footprint == "plume" else 1)
