"""The scenarios: how often each happens, how far it reaches and what it adds to the risks."""

from collections.abc import Iterable
from dataclasses import dataclass

from riskcore.analysis.variant.scenario_rows import ScenarioRow
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Factor, Footprint, Harm, Scenario

_MOST_LEADING = 3
"""A sentence names no more scenarios than this."""
_LEAST_LEADING_SHARE = 0.1
"""A scenario with a smaller share of a risk is not worth naming."""


@dataclass(frozen=True, eq=False)
class Part:
    """One way to a scenario, such as one type of train or one substance."""

    id: str
    """Of its scenario."""
    title: str
    """Its scenario's name."""
    name: str
    """What tells it from the scenario's other parts; empty if nothing does."""
    footprint: Footprint
    """The shape of the area that it kills in."""
    factors: tuple[Factor, ...]
    """Their product is the frequency."""
    frequency: float
    """Per km and year, or per year at a point source, before any direction factor."""
    direction_factor: float
    """A plume's angle over 360°, or the share of releases that point at people."""
    reach: Reach
    """How far it kills outdoors, in m."""


@dataclass(frozen=True, eq=False)
class ScenarioRisk:
    """All the ways to one outcome at one source."""

    source: str
    """The source's name."""
    id: str
    """As results and measures name it."""
    title: str
    """Its own name."""
    name: str
    """The title, with the source if the study has several."""
    footprint: Footprint
    """The shape of the area that it kills in."""
    harm: Harm
    """How it kills."""
    at_point: bool
    """Whether it happens at a point source."""
    parts: list[Part]
    """The ways to it, on each track or carriageway."""
    frequency: float
    """Per km and year, or per year at a point source, before any direction factor."""
    direction_factor: float
    """Of its first part."""
    indoor_lethality: float
    """The share that dies of those who are indoors within reach."""
    reach: Reach
    """How far it kills outdoors, in m; past a barrier if there is one."""
    has_indoor_reach: bool
    """Whether it has a reach of its own indoors."""
    contained: bool
    """Whether a barrier or a cutting holds its spill."""
    individual: FloatArray
    """Its individual risk per year, for each metre from 0."""
    at_buildings: float
    """Its individual risk per year at the plan's most exposed place."""
    societal: FloatArray | None
    """Its F per year, for each N from 1. None without people."""
    mean_fatalities: float | None
    """Deaths in one accident, before rounding. None without people."""
    expected: float
    """Deaths per year."""
    at_critical_n: float
    """Its part of F, per year, where the F/N curve stands highest against the lines."""

    @property
    def far_m(self) -> float:
        """The reach that 95 % of its accidents stay within."""
        return float(self.reach.quantile(0.95))


def part_of(scenario: Scenario) -> Part:
    """The record of one of the method's scenarios."""
    return Part(
        id=scenario.id,
        title=scenario.name,
        name=scenario.part,
        footprint=scenario.footprint,
        factors=scenario.factors,
        frequency=float(scenario.frequency),
        direction_factor=float(scenario.direction_factor),
        reach=scenario.reach,
    )


def scenario_risk(row: ScenarioRow) -> ScenarioRisk:
    """The record of one row of a variant's scenarios."""
    first = row.first
    return ScenarioRisk(
        source=first.source,
        id=first.id,
        title=first.name,
        name=row.name,
        footprint=first.footprint,
        harm=first.harm,
        at_point=first.at_point,
        parts=[part_of(part) for part in row.parts],
        frequency=row.frequency,
        direction_factor=float(first.direction_factor),
        indoor_lethality=float(first.indoor_lethality),
        reach=row.reach,
        has_indoor_reach=any(part.indoor_reach for part in row.parts),
        contained=any(part.contained for part in row.parts),
        individual=row.individual,
        at_buildings=row.at_buildings,
        societal=row.societal if row.variant.societal else None,
        mean_fatalities=row.mean_fatalities,
        expected=row.expected,
        at_critical_n=row.at_critical_n,
    )


def leading(rows: Iterable[ScenarioRisk], risk: str) -> list[tuple[ScenarioRisk, float]]:
    """The few scenarios that make up most of a risk, each with its share, the largest first.

    `risk` is `at_buildings`, `expected` or `at_critical_n`. A risk of zero has none.
    """
    ranked = sorted(rows, key=lambda row: -getattr(row, risk))
    total = sum(getattr(row, risk) for row in ranked)
    if not total:
        return []
    large = [row for row in ranked if getattr(row, risk) > _LEAST_LEADING_SHARE * total]
    return [(row, getattr(row, risk) / total) for row in large[:_MOST_LEADING] or ranked[:1]]
