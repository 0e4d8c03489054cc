"""The deaths of one scenario among drawn people and their surroundings, section by section.

N is the deaths of one accident among everybody, so the plan's people, the others and the
surroundings are added accident by accident, before any counting. The accidents then go into a
histogram for each section of route, from which any kilometre can be summed.

The accidents are cached apart from their histograms, since the variants that count another way or
scale the densities have the same ones. riskcore's own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from riskcore.method.risk.arrays import Index, add_to_columns, distinct
from riskcore.method.risk.cache import cached_result
from riskcore.method.risk.counting import SUM_ROUNDING_ERROR, histogram, histogram_columns
from riskcore.method.risk.map.accidents import Killed, added, killed_by_part, killed_in
from riskcore.method.risk.map.derailment import struck
from riskcore.method.risk.map.lattice import Situations, Strata, situations_of, strata_of
from riskcore.method.risk.map.occupants import Occupants, occupants_of
from riskcore.method.risk.map.stretch import Stretch, stretch_of
from riskcore.method.risk.societal import (
    VARIANT_SLACK,
    CountingRules,
    require_within_limit,
)
from riskcore.method.risk.strips import Strips, sides_of
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import SIDES, Route, Scenario, held_at
from riskcore.method.types.setback import clearances
from riskcore.method.types.site import Mask, Site


class BySection(NamedTuple):
    """A scenario's accidents on each section of route, weighted by their kilometres."""

    histogram: FloatArray
    """Kilometres by the number of deaths: (sections, columns). See `counting.histogram`."""
    expected: FloatArray
    """Kilometres times expected deaths: (sections,)."""


class _Accidents(NamedTuple):
    expected: FloatArray
    """Deaths: (periods, strata, situations)."""
    mass: FloatArray
    """The probability of each stratum."""
    weight: FloatArray
    """The kilometres of each situation; or of each section, if `section` is None."""
    section: Index | None
    """Of each situation. None where every situation occurs in every section."""


@dataclass(frozen=True)
class Outcomes:
    """A scenario with all that decides its deaths. Equal ones share their cached results."""

    scenario: Scenario
    """As `consequence_of` gives it."""
    routes: tuple[Route, ...]
    rules: CountingRules
    site: Site
    outdoors: tuple[float, float]
    """The share by day and by night, for polygons that give none of their own."""
    surroundings: Strips | None

    def lattice(self) -> tuple[Stretch, Situations, Strata]:
        """The accidents that are tried."""
        stretch = stretch_of(self.site, self.scenario)
        return stretch, situations_of(self.site, stretch, self.scenario), strata_of(self.scenario)

    def occupants(self) -> list[Occupants]:
        """The people who are there already and then, if they are counted, the plan's."""
        groups = [self._occupants(planned=False)]
        if self.rules.with_new:
            groups.append(self._occupants(planned=True))
        return groups

    def _occupants(self, planned: bool) -> Occupants:
        site, source = self.site, self.scenario.source
        width_m = next(route.width_m for route in self.routes if route.name == source)
        # What makes no difference to them is left out, so that more variants share them.
        depth_m = None if site.own[site.planned == planned].all() else self.rules.depth_m
        if not planned:
            site = site.for_accidents(source)
            return occupants_of(site, source, width_m, planned, (), depth_m, (), self.outdoors)
        ends_m = tuple(sorted({s.within_m for s in self.scenario.shelters} - {0, np.inf}))
        setbacks = clearances(self.routes)
        return occupants_of(
            site, source, width_m, planned, setbacks, depth_m, ends_m, self.outdoors
        )

    def most_killed(self) -> float:
        """The highest expected deaths of any one accident."""
        return float(self.rules.factor * max(a.expected.max(initial=0) for a in self._accidents()))

    @cached_result
    def by_section(self) -> BySection:
        """The deaths of all accidents on each section, as the rules count them."""
        rules = self.rules
        most = self.most_killed()
        require_within_limit(most, VARIANT_SLACK)
        sections = stretch_of(self.site, self.scenario).sections
        columns = histogram_columns(most, rules.counting)
        counts = np.zeros((sections, columns))
        mean = np.zeros(sections)
        for expected, mass, weight, section in self._accidents():
            chance = np.multiply.outer(rules.periods(self.scenario), mass)[..., None]
            if rules.factor != 1:
                expected = rules.factor * expected
            by_situation = np.tensordot(chance[..., 0], expected, 2)
            if section is None:
                per_km = histogram(expected, chance, 0, (1, columns), rules.counting)
                counts += weight[:, None] * per_km
                mean += weight * by_situation.sum()
            else:
                counts += histogram(
                    expected, chance * weight, section, counts.shape, rules.counting
                )
                mean += np.bincount(section, weight * by_situation, sections)
        return BySection(counts, mean)

    def by_polygon(self, frequency: float, counted: Mask, only_planned: bool) -> FloatArray:
        """Expected deaths per year from the places that are flagged: (the site's polygons,)."""
        stretch, situations, strata = self.lattice()
        rate = self.rules.factor * frequency * np.array(self.rules.periods(self.scenario))
        result = np.zeros(len(self.site.areas.shapes))
        if self.scenario.footprint != "derailment":
            for group in self.occupants():
                if only_planned and not group.planned:
                    continue
                scenario = self._as_met_by(group)
                flags = counted.tobytes()
                killed = killed_by_part(scenario, group, stretch, situations, strata, flags)
                np.add.at(result, group.rows, rate @ killed)
        elif hit := struck(self.scenario, self.occupants(), stretch, self.site):
            weight = (situations.weight * counted[:, None]).ravel()
            chance = weight[hit.situation] * self.scenario.reach.survival(hit.front_m)
            np.add.at(result, hit.row, chance * (rate @ hit.killed))
        return result * self.site.planned if only_planned else result

    def _as_met_by(self, group: Occupants) -> Scenario:
        """Without what makes no difference to the group, so that more variants share its deaths."""
        shelters = self.scenario.shelters if group.planned else ()
        return replace(self.scenario, shelters=shelters, day_share=None)

    def _accidents(self) -> list[_Accidents]:
        """Before the factor on densities, and whatever the counting."""
        rules = replace(self.rules, factor=1.0, counting="mean")
        return replace(self, rules=rules)._among_everybody()

    @cached_result
    def _among_everybody(self) -> list[_Accidents]:
        stretch, situations, strata = self.lattice()
        weight = situations.weight.ravel()
        section = np.repeat(stretch.section, situations.directions)
        series = strata.series(situations)
        found, expected = added(self._among_drawn(), len(strata.mass))
        # The signed sums leave rounding error where there is nobody, which `round_up` would count.
        expected[expected < SUM_ROUNDING_ERROR] = 0
        result = []
        for alike, around in self._among_surroundings():
            hit = np.flatnonzero(alike[found])
            add_to_columns(expected, hit, around.take(series[found[hit]], axis=2))
            # Situations that reach nobody who is drawn differ in nothing, and take all series.
            alike[found] = False
            by_section = np.bincount(section[alike], weight[alike], stretch.sections).astype(float)
            result.append(_Accidents(around, strata.mass / around.shape[2], by_section, None))
        lethal = expected.any(axis=(0, 2))
        if not lethal.all():
            expected = expected.compress(lethal, axis=1)
        return [*result, _Accidents(expected, strata.mass[lethal], weight[found], section[found])]

    def _among_drawn(self) -> list[Killed]:
        stretch, situations, strata = self.lattice()
        if self.scenario.footprint != "derailment":
            return [
                killed_in(self._as_met_by(group), group, stretch, situations, strata)
                for group in self.occupants()
            ]
        hit = struck(self.scenario, self.occupants(), stretch, self.site)
        if not hit:
            return []
        found, row = distinct(hit.situation)
        series = strata.series(situations)[hit.situation]
        passes = strata.radii_m(self.scenario.reach)[:, series] > hit.front_m
        expected = np.zeros((2, len(strata.mass), len(found)))
        np.add.at(expected.T, row, (hit.killed[:, None] * passes).T)
        return [Killed(found, expected)]

    def _among_surroundings(self) -> Iterator[tuple[Mask, FloatArray]]:
        """Situations alike in barriers and side, and their deaths: (periods, strata, series)."""
        if not self.surroundings:
            return
        stretch, situations, strata = self.lattice()
        routes = {route.name: route for route in self.routes}
        barriers_at = held_at(self.scenario.barriers, stretch.along_m, run_out=False).T
        # np.unique is slow on rows, and most scenarios have no barrier.
        for barriers in np.unique(barriers_at, axis=0) if barriers_at.any() else barriers_at[:1]:
            held = tuple(side for side, stands in zip(SIDES, barriers, strict=True) if stands)
            places = (barriers_at == barriers).all(axis=1)
            for column, side in enumerate(sides_of(self.scenario)):
                alike = np.zeros(situations.weight.shape, bool)
                alike[places, slice(None) if side == "both" else column] = True
                curves = self.surroundings.killed(self.scenario, routes, self.rules, side, held)
                around = [np.interp(strata.levels, c.probability, c.expected[0]) for c in curves]
                if np.any(around):
                    yield alike.ravel(), np.array(around)
