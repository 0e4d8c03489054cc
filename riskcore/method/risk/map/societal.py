"""F/N among drawn people and their surroundings, for the worst kilometre beside the plan."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from riskcore.method.risk.cache import remembered
from riskcore.method.risk.counting import at_least_of_tally, tally
from riskcore.method.risk.criteria import Criteria
from riskcore.method.risk.map.accidents import (
    Killed,
    distinct,
    killed_by_part,
    killed_in,
    pairs_seen,
)
from riskcore.method.risk.map.crowd import Crowd, crowd_of
from riskcore.method.risk.map.derailment import struck
from riskcore.method.risk.map.lattice import situations_of, strata_of
from riskcore.method.risk.map.polar import Index
from riskcore.method.risk.map.stretch import Stretch, stretch_of
from riskcore.method.risk.societal import (
    CountingRules,
    GivenAccident,
    consequence_of,
    require_within_limit,
    stacked,
)
from riskcore.method.risk.strips import Strips
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import SIDES, STRETCH_M, Route, Scenario, held_at
from riskcore.method.types.setback import clearances
from riskcore.method.types.site import Site

_NOBODY = 1e-7
"""The signed sums leave rounding error where there is nobody, which `round_up` would count."""


class Sample(NamedTuple):
    """Accidents with their expected deaths: by day and by night, by stratum, by situation."""

    expected: FloatArray
    mass: FloatArray
    weight: FloatArray
    """Of each situation; or of each section, where every situation can occur in every one."""
    section: Index | None


class Work(NamedTuple):
    """What a scenario's F/N takes."""

    seen_of_others: float
    seen_of_plan: float
    accidents: int
    sections: int


@dataclass(frozen=True)
class DrawnPeople:
    site: Site
    outdoors: tuple[float, float]
    """By day and by night, for polygons that give no share of their own."""
    strips: Strips | None
    """The surroundings, which are counted as beside a straight route."""

    @property
    def told_apart(self) -> bool:
        return not self.site.presumes_new

    @property
    def has_new(self) -> bool:
        return bool(self.site.areas.new.any() or (self.strips and self.strips.has_new))

    def __getattr__(self, name: str) -> Any:
        """Chapters that were copied from release 0.1.0 look for the surroundings here."""
        if name not in ("verge_per_km2", "bands"):
            raise AttributeError(name)
        return getattr(self.strips, name, None)

    def _crowds(
        self, scenario: Scenario, routes: Sequence[Route], census: CountingRules
    ) -> list[Crowd]:
        site, crowds = self.site, []
        width_m = next(route.width_m for route in routes if route.name == scenario.source)
        borders_m = tuple(sorted({s.within_m for s in scenario.shelters} - {0, np.inf}))
        for planned in (False, True)[: 1 + census.with_new]:
            depth_m = None if site.own[site.planned == planned].all() else census.depth_m
            kept, borders = (clearances(routes), borders_m) if planned else ((), ())
            crowds.append(
                crowd_of(
                    site, scenario.source, width_m, planned, kept, depth_m, borders, self.outdoors
                )
            )
        return crowds

    def work(self, scenario: Scenario, routes: Mapping[str, Route], census: CountingRules) -> Work:
        stretch = stretch_of(self.site, scenario)
        situations = situations_of(self.site, stretch, scenario)
        crowds = self._crowds(scenario, tuple(routes.values()), census)
        others, plan = (pairs_seen(scenario, crowd, stretch, situations) for crowd in crowds)
        accidents = situations.weight.size * len(strata_of(scenario).mass)
        return Work(others, plan, accidents, stretch.sections)

    def most_killed(
        self, scenarios: Sequence[Scenario], routes: Mapping[str, Route], census: CountingRules
    ) -> float:
        each = (consequence_of(scenario) for scenario in scenarios)
        return max((_most(self, s, tuple(routes.values()), census) for s in each), default=0.0)

    def given_accidents(
        self,
        scenarios: Sequence[Scenario],
        routes: Mapping[str, Route],
        census: CountingRules,
        criteria: Criteria,
    ) -> GivenAccident:
        tallies = [
            _tally(self, consequence_of(s), tuple(routes.values()), census) for s in scenarios
        ]
        size = max((counts.shape[1] for counts, _ in tallies), default=1)
        stretches = {s.source: stretch_of(self.site, s) for s in scenarios}
        curves, expected = {}, {}
        for source, stretch in stretches.items():
            counts, mean = np.zeros((stretch.sections, size)), np.zeros(stretch.sections)
            for scenario, (own, own_mean) in zip(scenarios, tallies, strict=True):
                if scenario.source == source:
                    counts[:, : own.shape[1]] += scenario.societal_frequency * own
                    mean += scenario.societal_frequency * own_mean
            curves[source] = at_least_of_tally(stretch.by_kilometre(counts), census.counting)
            expected[source] = stretch.by_kilometre(mean)
        # At any one N, each route's worst kilometre can be chosen on its own.
        highest = stacked([curve.max(axis=0) for curve in curves.values()]).sum(axis=0)
        n = _rounded(criteria.weighted(np.arange(1, len(highest) + 1), highest)).argmax()
        worst = {
            source: np.lexsort(
                (
                    -np.abs(stretch.middles_m - stretch.middles_m.mean()).round(3),
                    _rounded(expected[source]),
                    _rounded(curves[source][:, n : n + 1].sum(axis=1)),
                )
            )[-1]
            for source, stretch in stretches.items()
        }
        within = [slice(*stretches[s.source].kilometres[worst[s.source]]) for s in scenarios]
        pairs = list(zip(tallies, within, strict=True))
        return GivenAccident(
            np.array([mean[sections].sum() for (_, mean), sections in pairs]),
            at_least_of_tally(
                stacked([counts[at].sum(axis=0) for (counts, _), at in pairs]), census.counting
            ),
            {
                source: float(stretches[source].middles_m[index])
                for source, index in worst.items()
                if source in self.site.lines
            },
        )

    def expected_by_area(
        self,
        scenarios: Sequence[Scenario],
        routes: Mapping[str, Route],
        census: CountingRules,
        middles_m: Mapping[str, float],
    ) -> tuple[FloatArray, float]:
        """Expected deaths per year: by scenario and polygon, and among everybody.

        They are those of the kilometres with the given middles. Where the plan runs past its
        kilometre they are those of the whole stretch, so that no block is left out.
        """
        site, all_routes = self.site, tuple(routes.values())
        expected, total = np.zeros((len(scenarios), len(site.areas.shapes))), 0.0
        for scenario, own in zip(scenarios, expected, strict=True):
            stretch, middle_m = stretch_of(site, scenario), middles_m.get(scenario.source, 0.0)
            counted = np.abs(stretch.along_m - middle_m) < STRETCH_M / 2
            counted |= (
                np.abs(np.subtract(site.plan_along_m(scenario.source), middle_m)).max()
                > STRETCH_M / 2
            )
            means = _tally(self, consequence_of(scenario), all_routes, census)[1]
            total += (
                float(scenario.societal_frequency)
                * means[np.unique(stretch.section[counted])].sum()
            )
            situations, crowds = (
                situations_of(site, stretch, scenario),
                self._crowds(scenario, all_routes, census),
            )
            weight = (situations.weight * counted[:, None]).ravel()
            rate = census.factor * scenario.societal_frequency * np.array(census.periods(scenario))
            if scenario.footprint != "derailment":
                for crowd in crowds:
                    killed = killed_by_part(
                        _as_met_by(crowd, scenario),
                        crowd,
                        stretch,
                        situations,
                        strata_of(scenario),
                        counted.tobytes(),
                    )
                    np.add.at(own, crowd.rows, rate @ killed)
            elif hit := struck(scenario, crowds, stretch, site):
                chance = weight[hit.situation] * scenario.reach.survival(hit.front_m)
                np.add.at(own, hit.row, chance * (rate @ hit.killed))
        return expected, total

    def _killed(
        self, scenario: Scenario, routes: Sequence[Route], census: CountingRules, stretch: Stretch
    ) -> list[Killed]:
        situations, strata = situations_of(self.site, stretch, scenario), strata_of(scenario)
        crowds = self._crowds(scenario, routes, census)
        if scenario.footprint != "derailment":
            return [
                k
                for crowd in crowds
                for k in killed_in(_as_met_by(crowd, scenario), crowd, stretch, situations, strata)
            ]
        if not (hit := struck(scenario, crowds, stretch, self.site)):
            return []
        found, row = distinct(hit.situation, situations.weight.size)
        lateral_m = strata.radii_m(scenario.reach)[
            :, strata.series(situations.shift.ravel()[hit.situation])
        ]
        expected = np.zeros((2, len(strata.mass), len(found)))
        np.add.at(expected.T, row, (hit.killed[:, None] * (lateral_m > hit.front_m)).T)
        return [Killed(found, expected)]

    def _around(
        self, scenario: Scenario, routes: Sequence[Route], census: CountingRules, stretch: Stretch
    ) -> Iterator[tuple[np.ndarray, FloatArray]]:
        """Situations that are alike to the surroundings, and the deaths there at each level."""
        shape = situations_of(self.site, stretch, scenario).weight.shape
        levels, held = (
            strata_of(scenario).levels,
            held_at(scenario.barriers, stretch.along_m, run_out=False).T,
        )
        if not self.strips:
            yield np.ones(shape, bool).ravel(), np.zeros((2, *levels.shape))
            return
        for sides in np.unique(held, axis=0) if held.any() else held[:1]:
            names = tuple(side for side, is_held in zip(SIDES, sides, strict=True) if is_held)
            for column, side in enumerate(
                SIDES if scenario.footprint == "derailment" else ["both"]
            ):
                alike = np.repeat((held == sides).all(axis=1)[:, None], shape[1], axis=1)
                alike &= side == "both" or np.arange(shape[1]) == column
                found = self.strips.killed(
                    scenario, {r.name: r for r in routes}, census, side, names
                )
                expected = [np.interp(levels, d.probability, d.expected[0]) for d in found]
                yield alike.ravel(), np.array(expected or np.zeros((2, *levels.shape)))


def _as_met_by(crowd: Crowd, scenario: Scenario) -> Scenario:
    """Without what makes no difference to the crowd, so that more variants share its deaths."""
    shelters = scenario.shelters if crowd.planned else ()
    return replace(consequence_of(scenario), shelters=shelters, day_share=None)


def _rounded(values: FloatArray) -> FloatArray:
    """So that rounding error, which differs between processors, breaks no tie."""
    return (values / max(values.max(initial=0), 1e-300)).round(8) if len(values) else np.zeros(1)


@remembered
def _samples(
    people: DrawnPeople, scenario: Scenario, routes: tuple[Route, ...], census: CountingRules
) -> list[Sample]:
    stretch = stretch_of(people.site, scenario)
    situations, strata = situations_of(people.site, stretch, scenario), strata_of(scenario)
    weight, series = situations.weight.ravel(), strata.series(situations.shift.ravel())
    section = np.repeat(stretch.section, situations.weight.shape[1])
    killed = people._killed(scenario, routes, census, stretch)
    found, row = distinct(
        np.concatenate([np.empty(0, np.intp), *(k.situations for k in killed)]), len(weight)
    )
    expected = np.zeros((2, len(strata.mass), len(found)))
    for each in killed:
        rows, row = row[: len(each.situations)], row[len(each.situations) :]
        expected[..., rows if len(rows) < len(found) else slice(None)] += each.expected
    expected[expected < _NOBODY] = 0
    samples = []
    for alike, around in people._around(scenario, routes, census, stretch):
        if around.any():
            hit = np.flatnonzero(alike[found])
            expected[..., hit if len(hit) < len(found) else slice(None)] += around.take(
                series[found[hit]], axis=2
            )
            alike[found] = False
            by_section = np.bincount(section[alike], weight[alike], stretch.sections).astype(float)
            samples.append(Sample(around, strata.mass / around.shape[2], by_section, None))
    lethal = expected.any(axis=(0, 2))
    expected = expected if lethal.all() else expected.compress(lethal, axis=1)
    return [*samples, Sample(expected, strata.mass[lethal], weight[found], section[found])]


def _plain(census: CountingRules) -> CountingRules:
    return replace(census, factor=1.0, counting="mean")


def _most(
    people: DrawnPeople, scenario: Scenario, routes: tuple[Route, ...], census: CountingRules
) -> float:
    samples = _samples(people, scenario, routes, _plain(census))
    return float(census.factor * max(sample.expected.max(initial=0) for sample in samples))


@remembered
def _tally(
    people: DrawnPeople, scenario: Scenario, routes: tuple[Route, ...], census: CountingRules
) -> tuple[FloatArray, FloatArray]:
    """For each section: its kilometres by the number of deaths, and times their mean."""
    samples = _samples(people, scenario, routes, _plain(census))
    most = census.factor * max(sample.expected.max(initial=0) for sample in samples)
    require_within_limit(most, slack=8)
    sections = stretch_of(people.site, scenario).sections
    counts, mean = (
        tally(np.zeros(0), np.zeros(0), 0, sections, most, census.counting),
        np.zeros(sections),
    )
    for expected, mass, weight, section in samples:
        chance = np.multiply.outer(census.periods(scenario), mass)[..., None]
        expected = expected if census.factor == 1 else census.factor * expected
        each = np.tensordot(chance[..., 0], expected, 2)
        if section is None:
            counts += weight[:, None] * tally(expected, chance, 0, 1, most, census.counting)
            mean += weight * each.sum()
        else:
            counts += tally(expected, chance * weight, section, sections, most, census.counting)
            mean += np.bincount(section, weight * each, sections)
    return counts, mean
