"""The Monte Carlo of Briab (2024), section C.2.2, as a check on the integrated F/N.

It shares the scenarios and the strips of people with the integration, and nothing else. That is
why it has formulas of its own for the same areas.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from riskcore.method.risk.societal import CountingRules
from riskcore.method.risk.strips import Strip, Strips
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Route, Scenario

DRAWS = 1_000_000
"""As in Briab (2024), section C.2.2."""
_KM2_PER_M2 = 1e-6
_DIGITS = 9
"""Expected deaths are rounded to these first, so that rounding error adds nobody."""
_NO_REACH_M = 1e-12
"""Stands for a reach of 0 in a divisor."""


@dataclass(frozen=True)
class Simulated:
    """A simulated F/N curve: F(N) is `hits` times `per_draw`."""

    draws: int
    per_draw: float
    """The frequency per year that one draw stands for."""
    hits: FloatArray
    """Draws with at least 1, 2, ... deaths: (n,)."""


def simulate(
    scenarios: Sequence[Scenario],
    routes: Mapping[str, Route],
    people: Strips,
    rules: CountingRules,
    seed: int,
    draws: int = DRAWS,
) -> Simulated:
    """Draw each accident's scenario, period and reach. Briab (2024), section C.2.2, Tabell 17."""
    random = np.random.default_rng(seed)
    beside = {scenario: people.beside(scenario, routes, rules) for scenario in scenarios}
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
    counts = random.multinomial(draws, frequencies / frequencies.sum())
    expected = np.concatenate(
        [
            _expected_deaths(scenario, beside[scenario], rules, random, count)
            for scenario, count in zip(lethal, counts, strict=True)
        ]
    )
    if rules.counting == "poisson":
        dead = random.poisson(expected)
    else:
        rounding = np.ceil if rules.counting == "round_up" else np.floor
        dead = rounding(expected.round(_DIGITS)).astype(int)
    hits = np.cumsum(np.bincount(dead, minlength=2)[::-1])[::-1][1:]
    return Simulated(draws, float(frequencies.sum()) / draws, hits.astype(float))


def _segment_m2(reach_m: FloatArray, distance_m: float) -> FloatArray:
    """The part of a circle that lies beyond a line at the distance from its centre."""
    angle = 2 * np.arccos(np.clip(distance_m / np.maximum(reach_m, _NO_REACH_M), -1, 1))
    return reach_m**2 * (angle - np.sin(angle)) / 2


def _expected_deaths(
    scenario: Scenario,
    strips: list[Strip],
    rules: CountingRules,
    random: np.random.Generator,
    count: int,
) -> FloatArray:
    """Density times area, in each of `count` accidents."""
    by_day = random.random(count) < rules.periods(scenario)[0]
    level = random.random(count)
    to_plan = random.random(count) < 0.5 if scenario.footprint == "derailment" else None

    def area_m2(strip: Strip, radius_m: FloatArray) -> FloatArray:
        if strip.side == "round":
            return np.pi * np.maximum(np.minimum(radius_m, strip.to_m) ** 2 - strip.from_m**2, 0)
        if to_plan is None:
            area = _segment_m2(radius_m, strip.from_m) - _segment_m2(radius_m, strip.to_m)
            return 2 * area if strip.side == "both" else area
        beyond_m = max(scenario.reach.max_m - strip.from_m, 0) if strip.built else 0
        along_m = scenario.slide_m * beyond_m / scenario.reach.max_m
        swept_m2 = along_m * min(strip.to_m - strip.from_m, beyond_m)
        struck = radius_m > strip.from_m
        if strip.side != "both":
            struck &= to_plan == (strip.side == "plan")
        return np.where(struck, swept_m2, 0.0)

    reach_m = scenario.reach.quantile(level)
    expected = np.zeros(count)
    for strip in strips:
        outdoors_m2 = indoors_m2 = area_m2(strip, reach_m)
        if scenario.indoor_reach:
            indoors_m2 = area_m2(strip, scenario.indoor_reach.quantile(level))
        expected += outdoors_m2 * np.where(by_day, *strip.outdoors)
        expected += indoors_m2 * np.where(by_day, *strip.indoors) * scenario.indoor_lethality
    share = scenario.direction_factor if scenario.footprint == "plume" else 1
    return _KM2_PER_M2 * expected * share
