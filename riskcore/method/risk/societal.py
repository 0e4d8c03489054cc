"""F/N for one kilometre of each route, by integration over the reach."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from riskcore import limits
from riskcore.errors import OutOfRangeError
from riskcore.method.risk.counting import Counting
from riskcore.method.risk.criteria import Criteria, Zone
from riskcore.method.risk.individual import sum_by_source
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Route, Scenario


@dataclass(frozen=True)
class CountingRules:
    """Which people are counted, and how."""

    counting: Counting
    depth_m: float
    day_share: float
    factor: float = 1.0
    """On every density."""
    with_new: bool = True

    def periods(self, scenario: Scenario) -> tuple[float, float]:
        """The share of its accidents that happen by day, and by night."""
        day = self.day_share if scenario.day_share is None else scenario.day_share
        return day, 1 - day


class GivenAccident(NamedTuple):
    """For each scenario, its mean deaths and a row of P(N ≥ n)."""

    mean: FloatArray
    at_least: FloatArray
    middles_m: dict[str, float]
    """Of each source's kilometre, where one is worse than another."""


class People(Protocol):
    """Strips beside a straight route, or polygons with any strips round them."""

    @property
    def told_apart(self) -> bool:
        """Whether measures reach only those who are marked new."""

    @property
    def has_new(self) -> bool:
        """Whether anybody is marked new."""

    def most_killed(
        self, scenarios: Sequence[Scenario], routes: Mapping[str, Route], census: CountingRules
    ) -> float:
        """The highest expected deaths of any one accident."""

    def given_accidents(
        self,
        scenarios: Sequence[Scenario],
        routes: Mapping[str, Route],
        census: CountingRules,
        criteria: Criteria,
    ) -> GivenAccident: ...


@dataclass(frozen=True)
class SocietalRisk:
    fatalities: FloatArray
    frequency: FloatArray
    by_scenario: FloatArray
    by_source: dict[str, FloatArray]
    mean_fatalities: FloatArray
    """For each scenario, before rounding."""
    expected_by_scenario: FloatArray
    expected_per_year: float
    level: float
    """The highest F·N, or its like for another slope."""
    critical_n: int
    """Where that is."""
    zone: Zone
    middles_m: dict[str, float]


def require_within_limit(fatalities: float, slack: float = 1) -> None:
    if fatalities > slack * limits.FATALITIES:
        raise OutOfRangeError(
            ("population",),
            f"one accident would kill {fatalities:.0f}, over the limit of {limits.FATALITIES}. "
            "Check density, reach and depth_m.",
        )


def consequence_of(scenario: Scenario) -> Scenario:
    """Variants of a study mostly differ in frequency, and share what is worked out from this."""
    return replace(scenario, factors=(), part="")


def stacked(curves: Sequence[FloatArray]) -> FloatArray:
    rows = np.zeros((len(curves), max(map(len, curves), default=0)))
    for row, curve in zip(rows, curves, strict=True):
        row[: len(curve)] = curve
    return rows


def societal_risk(
    scenarios: Sequence[Scenario],
    routes: Mapping[str, Route],
    people: People,
    census: CountingRules,
    criteria: Criteria,
) -> SocietalRisk:
    means, given, middles_m = people.given_accidents(scenarios, routes, census, criteria)
    rates = np.array([scenario.societal_frequency for scenario in scenarios], float)
    curves = np.pad(rates[:, None] * given, ((0, 0), (0, 1)))
    size = int(np.flatnonzero(curves.any(axis=0)).max(initial=0)) + 1
    by_scenario = np.minimum.accumulate(curves[:, :size], axis=1)
    by_source = sum_by_source(scenarios, by_scenario)
    fatalities, frequency = np.arange(1.0, size + 1), sum(by_source.values(), np.zeros(size))
    expected = means * rates
    weighted = criteria.weighted(fatalities, frequency)
    return SocietalRisk(
        fatalities=fatalities,
        frequency=frequency,
        by_scenario=by_scenario,
        by_source=by_source,
        mean_fatalities=means,
        expected_by_scenario=expected,
        expected_per_year=float(sum(sum_by_source(scenarios, expected).values())),
        level=float(weighted.max()),
        critical_n=int(weighted.argmax()) + 1,
        zone=criteria.societal_zone(float(weighted.max())),
        middles_m=middles_m,
    )
