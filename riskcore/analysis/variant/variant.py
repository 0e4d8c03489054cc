"""One variant of a study, ready to calculate, with its risks and verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

import numpy as np

from riskcore.analysis.variant.exposure import Exposed, Exposure
from riskcore.analysis.variant.people import build_people
from riskcore.inputs.ledger import Inputs, Ledger, Vary
from riskcore.measures.base import Measure
from riskcore.measures.shared.setback import with_setback
from riskcore.measures.situation import Setting
from riskcore.method.risk.criteria import Criteria, Zone, worst
from riskcore.method.risk.individual import CURVE_M, IndividualRisk, individual_risk, weights
from riskcore.method.risk.societal import CountingRules, People, SocietalRisk, societal_risk
from riskcore.method.risk.strips import Strips
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Factor, Route, Scenario
from riskcore.sources.base import Caps, SourceVariant
from riskcore.sources.build import build_source
from riskcore.sources.shared.layout import laid_out, placed
from riskcore.study.load import Study
from riskcore.study.schema.measures import LandUse
from riskcore.words import word

if TYPE_CHECKING:
    from riskcore.method.risk.map.individual import Grid
    from riskcore.method.risk.map.societal import DrawnPeople
    from riskcore.study.site.reading import StudySite


class Verdict(NamedTuple):
    """The level of each risk. Without people there is no societal risk."""

    individual: Zone
    """At the most exposed place where the plan lets people stay."""
    societal: Zone | None

    @property
    def overall(self) -> Zone:
        """The worse of the two."""
        return worst(self.individual, self.societal)


@dataclass(frozen=True, eq=False)
class Variant:
    """The study with one set of measures and choices. Each risk is worked out on first use."""

    inputs: Inputs
    sources: tuple[SourceVariant, ...]
    routes: Mapping[str, Route]
    scenarios: tuple[Scenario, ...]
    people: People | None
    counting_rules: CountingRules
    criteria: Criteria
    site: "StudySite | None"
    uses: Sequence[LandUse] = ()
    curve_m: int = CURVE_M

    @property
    def on_map(self) -> bool:
        """Whether the site is geodata, and not blocks or bands."""
        return bool(self.site and self.site.epsg)

    @property
    def one_axis(self) -> bool:
        """Whether one distance says where a place is. Not so with sources all round it."""
        return self.exposure.parallel or len(self.sources) == 1

    @property
    def strips(self) -> Strips | None:
        """The people of `population`."""
        return (
            self.people if isinstance(self.people, Strips) else getattr(self.people, "strips", None)
        )

    @cached_property
    def exposure(self) -> Exposure:
        """Where the plan lets people stay."""
        return Exposure(self.scenarios, self.routes, self.site, self.strips, self.uses)

    def _drawn_m(self, route: Route) -> float | None:
        """From a source to the nearest of the plan's buildings, where any are drawn."""
        if not self.site or not len(rows := self.site.planned_buildings):
            return None
        return self.site.from_edge_m(self.exposure.shapes[rows], route)

    @cached_property
    def front_m(self) -> float:
        """From the first source to the plan's nearest buildings. On a map: to where they may be."""
        first = next(iter(self.routes.values()))
        drawn_m = None if self.on_map else self._drawn_m(first)
        bands_m = [band.front_m for band in self.exposure.new_bands() if band.side == "plan"]
        return min([first.front_m if drawn_m is None else drawn_m, *bands_m])

    def to_buildings_m(self, route: Route) -> float:
        """From a source to the plan's nearest buildings, as drawn if they are."""
        if not self.exposure.parallel:
            drawn_m = self._drawn_m(route)
            bands_m = self.exposure.to_new_bands_m(route)
            return min([route.front_m if drawn_m is None else drawn_m, *bands_m])
        if self.site or self.front_m < next(iter(self.routes.values())).front_m:
            return self.front_m + route.offset_m
        return max(route.front_m, self.front_m + route.offset_m)

    @cached_property
    def individual(self) -> IndividualRisk:
        """Individual risk per year by distance, as beside straight routes."""
        return individual_risk(self.scenarios, self.routes, self.criteria, self.curve_m)

    @cached_property
    def societal(self) -> SocietalRisk | None:
        """The F/N curve. None without people."""
        if not self.people:
            return None
        return societal_risk(
            self.scenarios, self.routes, self.people, self.counting_rules, self.criteria
        )

    @property
    def expected_per_year(self) -> float:
        """Deaths; none without people."""
        return self.societal.expected_per_year if self.societal else 0.0

    @property
    def ratio(self) -> float | None:
        """The F/N curve's highest ratio to the lower line; none without people."""
        if not self.societal:
            return None
        return self.societal.level / self.criteria.societal_lower_per_year

    def risk_at(self, distance_m: float) -> float:
        """Individual risk per year at that distance from the outermost route."""
        return float(weights(self.scenarios) @ self.exposure.at(distance_m))

    @property
    def exposed(self) -> Exposed:
        """The plan's most exposed place."""
        return self.exposure.worst

    @property
    def unit_risk_at_buildings(self) -> FloatArray:
        """Each scenario's risk there, per unit of frequency and direction factor."""
        return self.exposed.unit

    @property
    def risk_at_buildings(self) -> float:
        """Individual risk per year at the most exposed place."""
        return float(weights(self.scenarios) @ self.unit_risk_at_buildings)

    @cached_property
    def verdict(self) -> Verdict:
        """Both risks against the criteria."""
        societal = self.societal.zone if self.societal else None
        return Verdict(self.criteria.individual_zone(self.risk_at_buildings), societal)

    @cached_property
    def point_risks(self) -> dict[str, float]:
        """Individual risk per year at each of the map's named points."""
        if not self.site:
            return {}
        points = np.array(list(self.site.points.values()))
        risks = weights(self.scenarios) @ self.exposure.field.unit_risk(points)
        return dict(zip(self.site.points, risks.tolist(), strict=True))

    @cached_property
    def grid(self) -> "Grid":
        """Individual risk over the whole map, for contours."""
        from riskcore.method.risk.map.individual import risk_grid

        return risk_grid(self.exposure.field)

    @cached_property
    def expected_by_area(self) -> tuple[FloatArray, float] | None:
        """Expected deaths per year: by scenario and polygon of the site, and among everybody."""
        return self._expected_by_area(only_planned=False)

    @cached_property
    def expected_in_plan(self) -> tuple[FloatArray, float] | None:
        """The same with 0 for the neighbours' polygons, which is much quicker."""
        return self._expected_by_area(only_planned=True)

    def _expected_by_area(self, only_planned: bool) -> tuple[FloatArray, float] | None:
        if not self.societal or isinstance(self.people, Strips):
            return None
        people = cast("DrawnPeople", self.people)
        middles_m = self.societal.middles_m
        return people.expected_by_area(
            self.scenarios, self.routes, self.counting_rules, middles_m, only_planned
        )

    def counted(self, **changes: Any) -> Self:
        """The same accidents, with people counted another way."""
        counting_rules = replace(self.counting_rules, **changes)
        return (
            self
            if counting_rules == self.counting_rules
            else self._equally_exposed(counting_rules=counting_rules)
        )

    def _equally_exposed(self, **changes: Any) -> Self:
        """A variant whose most exposed building is known already, so it is not sought again."""
        variant = replace(self, **changes)
        vars(variant)["exposure"] = self.exposure
        return variant

    def alone(self, source: str) -> Self:
        """One source as a straight route of its own, with distances from itself."""
        own = tuple(scenario for scenario in self.scenarios if scenario.source == source)
        route = self.routes[source]
        route = (
            replace(route, offset_m=0.0, along_m=0.0, plan_m=None)
            if route.is_point
            else replace(route, offset_m=0.0, at_m=None)
        )
        return replace(self, scenarios=own, routes={source: route}, people=None, site=None, uses=())

    def more_often(
        self, factor: float, only: Sequence[bool] | None = None, same_place: bool = False
    ) -> Self:
        """All scenarios, or those that `only` marks. With `same_place`, the worst place is kept."""
        more = Factor("traffic", word("factor.traffic"), factor)
        marks = only or [True] * len(self.scenarios)
        scenarios = tuple(
            replace(s, factors=(*s.factors, more)) if marked else s
            for s, marked in zip(self.scenarios, marks, strict=True)
        )
        if same_place or all(marks):
            return self._equally_exposed(scenarios=scenarios)
        return replace(self, scenarios=scenarios)

    def built_from(self, distance_m: float) -> Self:
        """With the plan's buildings starting at another distance."""
        routes = self.routes
        first = next(iter(routes.values()))
        if distance_m < first.building_free_m and not (
            self.site or (self.strips and self.strips.bands)
        ):
            routes = {**routes, first.name: replace(first, building_free_m=distance_m)}
        else:
            routes = with_setback(routes, distance_m, None, self.on_map)
        return self if routes == self.routes else replace(self, routes=routes)


def build_variant(
    study: Study, measures: Sequence[Measure] = (), vary: Vary | None = None
) -> Variant:
    """The study with these measures. With `vary`, its inputs have one value for each draw."""
    spec = study.spec
    ledger = Ledger(spec, study.method, vary)
    site = study.site
    sources = tuple(_source(study, index, measures, ledger) for index in range(len(spec.sources)))
    if site:
        for measure in measures:
            site = cast("StudySite", measure.on_site(site, spec.sources))
    routes: Mapping[str, Route] = {s.route.name: placed(s.route, site) for s in sources}
    scenarios = []
    for index, source in enumerate(sources):
        route = routes[source.route.name]
        scenarios += laid_out(source.spec, f"sources[{index}]", route, source.scenarios, ledger)
    people = build_people(ledger, site)
    for measure in measures:
        setting = Setting(ledger, routes, site)
        scenarios = measure.on_scenarios(scenarios, setting)
        routes = measure.on_routes(setting)
    criteria = _criteria(study, ledger, with_societal=bool(people))
    day_share = ledger.take("people.day_hours") / 24 if people else 0.0
    rules = CountingRules(spec.societal_risk.counting, spec.societal_risk.depth_m, day_share)
    return Variant(
        ledger.record,
        sources,
        routes,
        tuple(scenarios),
        people,
        rules,
        criteria,
        site,
        spec.land_use,
    )


def _source(study: Study, index: int, measures: Sequence[Measure], ledger: Ledger) -> SourceVariant:
    source = study.spec.sources[index]
    caps = Caps()
    for measure in measures:
        if measure.is_for(source.name):
            caps = measure.on_source(caps, source, ledger)
    built = build_source(source, f"sources[{index}]", ledger, caps)
    if not study.site:
        return built
    return replace(built, route=study.site.reading.widened(built.route))


def _criteria(study: Study, ledger: Ledger, with_societal: bool) -> Criteria:
    """Lines that the study is not judged by are left out of the ledger."""
    lines = {}
    for name in (line.name for line in fields(Criteria)):
        default = f"criteria.{name}"
        if with_societal or name.startswith("individual"):
            entry = ledger.given(study.spec.criteria, name, "criteria", otherwise=default)
            lines[name] = ledger.take(entry)
        else:
            lines[name] = study.method[default]
    return Criteria(**lines)


def with_measures(study: Study, base: Variant, measures: Sequence[Measure]) -> Variant:
    """Its individual risk runs as far as that of `base`, so that the curves can be compared."""
    return replace(build_variant(study, measures), curve_m=len(base.individual.total) - 1)
