"""F/N among drawn people and their surroundings, for the worst kilometre beside the plan.

The criteria apply to 1 km of route with the plan at its middle (Briab 2024, section 2.4.5). A drawn
plan has a length, so every kilometre whose middle lies beside it is tried. With several routes the
kilometres are not tried in all combinations: at any one N the routes' frequencies add, so each
route's worst can be chosen on its own. The N where their sum is highest against the criteria then
decides the kilometres. riskcore's own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from riskcore.method.risk.arrays import for_ranking, stacked
from riskcore.method.risk.counting import Counting, at_least_of_histogram
from riskcore.method.risk.criteria import Criteria
from riskcore.method.risk.map.accidents import pairs_seen
from riskcore.method.risk.map.outcomes import BySection, Outcomes
from riskcore.method.risk.map.stretch import MILLIMETRES, Stretch, stretch_of
from riskcore.method.risk.societal import CountingRules, GivenAccident, consequence_of
from riskcore.method.risk.strips import Strips
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import STRETCH_M, Route, Scenario
from riskcore.method.types.site import Site


class Work(NamedTuple):
    """Counts that tell the time that a scenario's F/N takes."""

    seen_of_others: float
    """Edges looked at, of the people who are there already."""
    seen_of_plan: float
    accidents: int
    sections: int


@dataclass(frozen=True)
class DrawnPeople:
    """The `People` of a site's polygons, with any strips round them."""

    site: Site
    outdoors: tuple[float, float]
    """The share by day and by night, for polygons that give none of their own."""
    strips: Strips | None
    """The surroundings, which are counted as beside a straight route."""

    @property
    def told_apart(self) -> bool:
        """Whether measures reach only those who are marked new."""
        return not self.site.presumes_new

    @property
    def has_new(self) -> bool:
        """Whether any polygon or band is marked new."""
        return bool(self.site.areas.new.any() or (self.strips and self.strips.has_new))

    def __getattr__(self, name: str) -> Any:
        """Chapters that were copied from release 0.1.0 look for the surroundings here."""
        if name not in ("verge_per_km2", "bands"):
            raise AttributeError(name)
        return getattr(self.strips, name, None)

    def _outcomes(
        self, scenario: Scenario, routes: Mapping[str, Route], rules: CountingRules
    ) -> Outcomes:
        scenario = consequence_of(scenario)
        return Outcomes(scenario, (*routes.values(),), rules, self.site, self.outdoors, self.strips)

    def work(self, scenario: Scenario, routes: Mapping[str, Route], rules: CountingRules) -> Work:
        """The size of a scenario's calculation, found without doing it."""
        outcomes = self._outcomes(scenario, routes, rules)
        stretch, situations, strata = outcomes.lattice()
        others, plan = (pairs_seen(scenario, g, stretch, situations) for g in outcomes.occupants())
        return Work(others, plan, situations.weight.size * len(strata.mass), stretch.sections)

    def most_killed(
        self, scenarios: Sequence[Scenario], routes: Mapping[str, Route], rules: CountingRules
    ) -> float:
        """The highest expected deaths of any one accident."""
        return max((self._outcomes(s, routes, rules).most_killed() for s in scenarios), default=0.0)

    def given_accidents(
        self,
        scenarios: Sequence[Scenario],
        routes: Mapping[str, Route],
        rules: CountingRules,
        criteria: Criteria,
    ) -> GivenAccident:
        """The deaths of each scenario, on the worst kilometre of its route. riskcore's own."""
        outcomes = [(s, self._outcomes(s, routes, rules).by_section()) for s in scenarios]
        stretches = {s.source: stretch_of(self.site, s) for s in scenarios}
        worst = _worst_kilometres(outcomes, stretches, rules.counting, criteria)
        means, histograms = [], []
        for scenario, by_section in outcomes:
            sections = slice(*stretches[scenario.source].kilometres[worst[scenario.source]])
            means.append(by_section.expected[sections].sum())
            histograms.append(by_section.histogram[sections].sum(axis=0))
        middles_m = {
            source: float(stretches[source].middles_m[kilometre])
            for source, kilometre in worst.items()
            if source in self.site.lines
        }
        at_least = at_least_of_histogram(stacked(histograms), rules.counting)
        return GivenAccident(np.array(means), at_least, middles_m)

    def expected_by_area(
        self,
        scenarios: Sequence[Scenario],
        routes: Mapping[str, Route],
        rules: CountingRules,
        middles_m: Mapping[str, float],
        only_planned: bool = False,
    ) -> tuple[FloatArray, float]:
        """Expected deaths per year: as (scenarios, polygons), and among everybody. riskcore's own.

        They are those of the kilometres with the given middles. Where the plan runs past its
        kilometre they are those of the whole stretch, so that no block is left out. With
        `only_planned`, the other polygons get 0. In a town they take most of the time.
        """
        expected = np.zeros((len(scenarios), len(self.site.areas.shapes)))
        total = 0.0
        for row, scenario in enumerate(scenarios):
            stretch = stretch_of(self.site, scenario)
            middle_m = middles_m.get(scenario.source, 0.0)
            counted = np.abs(stretch.along_m - middle_m) < STRETCH_M / 2
            plan_ends_m = self.site.plan_along_m(scenario.source)
            if any(abs(end_m - middle_m) > STRETCH_M / 2 for end_m in plan_ends_m):
                counted[:] = True
            outcomes = self._outcomes(scenario, routes, rules)
            frequency = float(scenario.societal_frequency)
            sections = np.unique(stretch.section[counted])
            total += frequency * outcomes.by_section().expected[sections].sum()
            expected[row] = outcomes.by_polygon(frequency, counted, only_planned)
        return expected, total


def _worst_kilometres(
    outcomes: list[tuple[Scenario, BySection]],
    stretches: Mapping[str, Stretch],
    counting: Counting,
    criteria: Criteria,
) -> dict[str, int]:
    """By source, the index of its worst kilometre."""
    columns = max((by_section.histogram.shape[1] for _, by_section in outcomes), default=1)
    curves, expected = {}, {}
    for source, stretch in stretches.items():
        counts = np.zeros((stretch.sections, columns))
        deaths = np.zeros(stretch.sections)
        for scenario, own in outcomes:
            if scenario.source == source:
                counts[:, : own.histogram.shape[1]] += scenario.societal_frequency * own.histogram
                deaths += scenario.societal_frequency * own.expected
        curves[source] = at_least_of_histogram(stretch.by_kilometre(counts), counting)
        expected[source] = stretch.by_kilometre(deaths)
    highest = stacked([curve.max(axis=0) for curve in curves.values()]).sum(axis=0)
    weighted = criteria.weighted(np.arange(1, len(highest) + 1), highest)
    critical = for_ranking(weighted).argmax() if len(weighted) else 0
    worst = {}
    for source, stretch in stretches.items():
        # A route's curve may end before the critical N, and its frequency there is then 0.
        frequency = curves[source][:, critical : critical + 1].sum(axis=1)
        off_centre_m = np.abs(stretch.middles_m - stretch.middles_m.mean()).round(MILLIMETRES)
        # A tie in frequency goes to more expected deaths, and then to the more central kilometre.
        order = np.lexsort((-off_centre_m, for_ranking(expected[source]), for_ranking(frequency)))
        worst[source] = int(order[-1])
    return worst
