"""F/N for one kilometre of each route, by integration over the reach."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Protocol

import numpy as np

from riskcore.core import limits
from riskcore.core.distributions import FloatArray
from riskcore.core.scenario import Route, Scenario
from riskcore.errors import OutOfRangeError
from riskcore.risk.counting import Deaths, at_least
from riskcore.risk.criteria import Criteria, Zone
from riskcore.risk.individual import sum_by_source
from riskcore.study.schema.people import Counting


@dataclass(frozen=True)
class Census:
    """Which people are counted, and how."""

    counting: Counting
    depth_m: float
    day_share: float
    factor: float = 1.0
    """On every density."""
    with_new: bool = True

    @property
    def periods(self) -> tuple[float, float]:
        return self.day_share, 1 - self.day_share


class People(Hashable, Protocol):
    """Strips beside a straight route, or polygons on a map."""

    @property
    def told_apart(self) -> bool:
        """Whether the plan's people are marked. If not, measures reach everybody."""

    def deaths(
        self, scenario: Scenario, routes: Mapping[str, Route], census: Census
    ) -> list[Deaths]:
        """In each of the situations that the scenario can happen in."""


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


def require_within_limit(fatalities: float, slack: float = 1) -> None:
    if fatalities > slack * limits.FATALITIES:
        raise OutOfRangeError(
            ("population",),
            f"one accident would kill {fatalities:.0f}, over the limit of {limits.FATALITIES}. "
            "Check density, reach and depth_m.",
        )


@lru_cache(maxsize=1024)
def _given_accident(
    scenario: Scenario, routes: tuple[Route, ...], people: People, census: Census
) -> tuple[float, FloatArray]:
    """Mean deaths and P(N ≥ n). Variants of a study mostly differ in frequency, and share these."""
    situations = people.deaths(scenario, {route.name: route for route in routes}, census)
    most = max((deaths.most for deaths in situations), default=0.0)
    # The limit is on the study itself; the variants that test it get room to go past.
    require_within_limit(most, slack=8)
    mean = sum(float(deaths.weight @ deaths.mean) for deaths in situations)
    curves = [at_least(deaths, census.counting) for deaths in situations]
    return mean, _stacked(curves, max(map(len, curves), default=0)).sum(axis=0)


def _stacked(curves: list[FloatArray], size: int) -> FloatArray:
    rows = np.zeros((len(curves), size))
    for row, curve in zip(rows, curves, strict=True):
        row[: len(curve)] = curve[:size]
    return rows


def societal_risk(
    scenarios: Sequence[Scenario],
    routes: Mapping[str, Route],
    people: People,
    census: Census,
    criteria: Criteria,
) -> SocietalRisk:
    curves, means = [], np.zeros(len(scenarios))
    for index, scenario in enumerate(scenarios):
        consequence = replace(scenario, factors=(), part="")
        means[index], given = _given_accident(consequence, tuple(routes.values()), people, census)
        curves.append(scenario.societal_frequency * given)
    size = max([1, *(len(np.trim_zeros(curve, "b")) for curve in curves)])
    by_scenario = _stacked(curves, size)
    by_scenario = np.minimum.accumulate(by_scenario, axis=1)
    by_source = sum_by_source(scenarios, by_scenario)
    fatalities, frequency = np.arange(1.0, size + 1), sum(by_source.values(), np.zeros(size))
    expected = means * [scenario.societal_frequency for scenario in scenarios]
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
    )
