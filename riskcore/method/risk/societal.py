"""Societal risk: how often an accident kills N people or more, for one kilometre of each route.

F(N) is the sum over scenarios of the frequency times P(N deaths or more | accident). The people
give that probability: `strips.Strips` beside a straight route, or `map.societal.DrawnPeople`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from riskcore.errors import OutOfRangeError
from riskcore.method.bounds import FATALITIES
from riskcore.method.risk.counting import Counting
from riskcore.method.risk.criteria import Criteria, Zone
from riskcore.method.risk.individual import sum_by_source
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Route, Scenario

VARIANT_SLACK = 8
"""The limit on deaths is on the study itself. The variants that test it may go this far past."""


@dataclass(frozen=True)
class CountingRules:
    """Which people are counted, and how. Day and night are as in Briab (2024), section C.2.1."""

    counting: Counting
    depth_m: float
    """How far from a source the people round the plan are counted."""
    day_share: float
    """Of the 24 hours."""
    factor: float = 1.0
    """On every density."""
    with_new: bool = True
    """Whether the people that the plan brings are counted."""

    def periods(self, scenario: Scenario) -> tuple[float, float]:
        """The share of the scenario's accidents that happen by day, and by night."""
        day = self.day_share if scenario.day_share is None else scenario.day_share
        return day, 1 - day


class GivenAccident(NamedTuple):
    """The deaths of each scenario, given that its accident happens."""

    mean: FloatArray
    """Expected deaths: (scenarios,)."""
    at_least: FloatArray
    """P(N ≥ n) for n = 1, 2, ...: (scenarios, n)."""
    middles_m: dict[str, float]
    """By source, the middle of the kilometre that is counted, where one is worse than another."""


class People(Protocol):
    """Strips beside a straight route, or polygons with any strips round them."""

    @property
    def told_apart(self) -> bool:
        """Whether measures reach only those who are marked new."""

    @property
    def has_new(self) -> bool:
        """Whether anybody is marked new."""

    def most_killed(
        self, scenarios: Sequence[Scenario], routes: Mapping[str, Route], rules: CountingRules
    ) -> float:
        """The highest expected deaths of any one accident."""

    def given_accidents(
        self,
        scenarios: Sequence[Scenario],
        routes: Mapping[str, Route],
        rules: CountingRules,
        criteria: Criteria,
    ) -> GivenAccident:
        """The deaths of each scenario, on the kilometres that are worst by the criteria."""


@dataclass(frozen=True)
class SocietalRisk:
    """An F/N curve and its parts. Frequencies are per year."""

    fatalities: FloatArray
    """N = 1, 2, ...: (n,)."""
    frequency: FloatArray
    """Of N deaths or more: (n,)."""
    by_scenario: FloatArray
    """(scenarios, n)."""
    by_source: dict[str, FloatArray]
    """Each is (n,)."""
    mean_fatalities: FloatArray
    """In one accident, before rounding: (scenarios,)."""
    expected_by_scenario: FloatArray
    """Deaths per year: (scenarios,)."""
    expected_per_year: float
    level: float
    """The highest F·N, or its like for another slope."""
    critical_n: int
    """The N at which the level is reached."""
    zone: Zone
    middles_m: dict[str, float]
    """As in `GivenAccident`."""


def require_within_limit(fatalities: float, slack: float = 1) -> None:
    """Refuse an accident with more deaths than a curve may be long. riskcore's own limit."""
    if fatalities > slack * FATALITIES:
        raise OutOfRangeError(
            ("population",),
            f"one accident would kill {fatalities:.0f}, over the limit of {FATALITIES}. "
            "Check density, reach and depth_m.",
        )


def consequence_of(scenario: Scenario) -> Scenario:
    """The scenario without its frequency, as a key under which variants share its deaths."""
    return replace(scenario, factors=(), part="")


def societal_risk(
    scenarios: Sequence[Scenario],
    routes: Mapping[str, Route],
    people: People,
    rules: CountingRules,
    criteria: Criteria,
) -> SocietalRisk:
    """The F/N curve of all sources together, and its zone.

    The model is that of Briab (2024), section C.2. It is integrated here and simulated there.
    """
    given = people.given_accidents(scenarios, routes, rules, criteria)
    rates = np.array([scenario.societal_frequency for scenario in scenarios], float)
    # The curve ends at the last N that can occur. If nobody can die, it is a zero at N = 1.
    curves = np.pad(rates[:, None] * given.at_least, ((0, 0), (0, 1)))
    size = int(np.flatnonzero(curves.any(axis=0)).max(initial=0)) + 1
    # Rounding error must not make it rise.
    by_scenario = np.minimum.accumulate(curves[:, :size], axis=1)
    by_source = sum_by_source(scenarios, by_scenario)
    fatalities = np.arange(1.0, size + 1)
    frequency = sum(by_source.values(), np.zeros(size))
    expected = given.mean * rates
    weighted = criteria.weighted(fatalities, frequency)
    return SocietalRisk(
        fatalities=fatalities,
        frequency=frequency,
        by_scenario=by_scenario,
        by_source=by_source,
        mean_fatalities=given.mean,
        expected_by_scenario=expected,
        expected_per_year=float(sum(sum_by_source(scenarios, expected).values())),
        level=float(weighted.max()),
        critical_n=int(weighted.argmax()) + 1,
        zone=criteria.societal_zone(float(weighted.max())),
        middles_m=given.middles_m,
    )
