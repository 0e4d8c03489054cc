"""Joins frequency and consequence: a source of the study becomes a route and its scenarios."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from riskcore.consequence.road import PhysicalReach, published_reach
from riskcore.distributions import Value
from riskcore.frequency.derailment import derailment_scenarios
from riskcore.frequency.explosives import DIVISIONS
from riskcore.frequency.goods import Frequencies, Occurrence
from riskcore.frequency.rail import rail_frequencies
from riskcore.frequency.road import road_frequencies
from riskcore.inputs import Entry, Inputs
from riskcore.reach import Reach, reach_of
from riskcore.scenario import Footprint, Harm, Route, Scenario
from riskcore.study.schema.sources import AnySource, Custom, GoodsRoute, Rail, Road


class Kind(NamedTuple):
    name: str
    harm: Harm
    footprint: Footprint = "circle"


KINDS = {
    "explosion_1": Kind("Explosion, klass 1", "blast"),
    "fragments_1_2": Kind("Splitter, riskgrupp 1.2", "blast"),
    "fire_1_3": Kind("Brand, riskgrupp 1.3", "fire"),
    "bleve": Kind("BLEVE", "fire"),
    "jet_fire": Kind("Jetflamma", "fire", "directed"),
    "vapour_cloud": Kind("Gasmolnsexplosion", "fire", "plume"),
    "toxic_gas": Kind("Giftigt gasmoln", "toxic", "plume"),
    "pool_fire": Kind("Pölbrand", "pool_fire"),
    "pool_fire_delayed": Kind("Fördröjd pölbrand", "pool_fire"),
    "flash_fire_3": Kind("Gasmolnsbrand, klass 3", "fire", "plume"),
    "toxic_vapour_3": Kind("Giftig ånga, klass 3", "toxic", "plume"),
    "explosion_5": Kind("Explosion, klass 5", "blast"),
    "fire_5": Kind("Brand, klass 5", "fire"),
    "toxic_liquid": Kind("Giftig vätska, klass 6", "toxic", "plume"),
    "corrosive": Kind("Frätande stänk", "corrosive", "directed"),
}


@dataclass(frozen=True)
class SourceModel:
    spec: AnySource
    route: Route
    scenarios: list[Scenario]
    frequencies: Frequencies = field(default_factory=Frequencies)


def build_source(index: int, inputs: Inputs, top_speed_kmh: float = math.inf) -> SourceModel:
    source, path = inputs.spec.sources[index], f"sources[{index}]"
    for name in ("building_free_m", "people_free_m", "offset_m", "width_m"):
        if getattr(source, name, 0):
            inputs.take(inputs.given(source, name, path, source.name))
    route = Route(source.name, source.building_free_m, source.people_free_m, source.offset_m)
    if isinstance(source, Custom):
        return SourceModel(source, route, _custom(source, path, inputs))
    if isinstance(source, Rail):
        frequencies = rail_frequencies(source, path, inputs)
        scenarios = [_rail(source, path, inputs, each) for each in _in_order(frequencies)]
        scenarios += derailment_scenarios(source, path, inputs, top_speed_kmh)
    else:
        frequencies = road_frequencies(source, path, inputs, min(source.speed_kmh, top_speed_kmh))
        physical = PhysicalReach(source, inputs)
        scenarios = [_road(physical, path, each) for each in _in_order(frequencies)]
        route = replace(route, width_m=source.width_m)
        if source.width_m > inputs.take("road.wide_from_m"):
            route = replace(route, lanes=((0.0, 0.5), (source.width_m / 2, 0.5)))
    if frequencies.steps and not frequencies.occurrences:
        message = f"{source.name}: none of its goods is of a class that is calculated."
        inputs.warn("nothing_counted", message, source=source.name)
    for name in source.scenario_reach_m:
        if all(scenario.id != name for scenario in scenarios):
            message = f"{source.name}: scenario_reach_m.{name} has no effect without such goods."
            inputs.warn("unused", message, key=f"scenario_reach_m.{name}")
    return SourceModel(source, route, scenarios, frequencies)


def _in_order(frequencies: Frequencies) -> list[Occurrence]:
    return sorted(frequencies.occurrences, key=lambda each: list(KINDS).index(each.id))


def _scenario(
    source: GoodsRoute, of: Occurrence, reach: Reach, indoors: Value, k: Value
) -> Scenario:
    kind = KINDS[of.id]
    return Scenario(
        source.name,
        of.id,
        kind.name,
        of.factors,
        reach,
        kind.harm,
        indoors,
        kind.footprint,
        k,
        of.part,
    )


def _own_reach(source: GoodsRoute, path: str, inputs: Inputs, scenario: str) -> Reach | None:
    if scenario not in source.scenario_reach_m:
        return None
    key, label = f"{path}.scenario_reach_m.{scenario}", f"Konsekvensavstånd: {KINDS[scenario].name}"
    entry = Entry(key, label, source.scenario_reach_m[scenario], "given", "m", owner=source.name)
    return reach_of(inputs.take(entry))


def _road(physical: PhysicalReach, path: str, of: Occurrence) -> Scenario:
    road: Road = physical.road
    inputs, kind = physical.inputs, KINDS[of.id]
    indoors: Entry | str = f"road.indoor_lethality.{kind.harm}"
    if of.id in DIVISIONS:
        division, at = (
            getattr(road.explosives, DIVISIONS[of.id]),
            f"{path}.explosives.{DIVISIONS[of.id]}",
        )
        owner = f"{road.name}, {kind.name.lower()}"
        reach = reach_of(inputs.take(inputs.given(division, "reach_m", at, owner)))
        indoors = inputs.given(division, "indoor_lethality", at, owner, str(indoors))
    elif own := _own_reach(road, path, inputs, of.id):
        reach = own
    elif road.reach == "published":
        reach = published_reach(of.id, inputs)
    else:
        reach = physical(of.load or of.id, kind.name)
    direction: Value = 1.0
    if kind.footprint == "plume":
        direction = inputs.value("road.plume_deg") / 360
    elif kind.footprint == "directed":
        direction = inputs.value(
            f"road.{'jet' if kind.harm == 'fire' else 'splash'}_direction_factor"
        )
    return _scenario(road, of, reach, inputs.value(indoors), direction)


def _rail(rail: Rail, path: str, inputs: Inputs, of: Occurrence) -> Scenario:
    kind, own = KINDS[of.id], _own_reach(rail, path, inputs, of.id)
    direction: Value = 1.0
    if kind.footprint == "plume":
        direction = inputs.value(f"rail.{kind.harm}_plume_deg") / 360
    elif kind.footprint == "directed":
        direction = inputs.value("rail.jet_direction_factor")
    reach = own or reach_of(inputs.take(f"rail.reach.{of.id}"))
    scenario = _scenario(rail, of, reach, inputs.value(f"rail.indoor_lethality.{of.id}"), direction)
    if of.id == "explosion_1" and not own:
        return replace(
            scenario, indoor_reach=reach_of(inputs.take("rail.indoor_reach.explosion_1"))
        )
    return scenario


def _custom(source: Custom, path: str, inputs: Inputs) -> list[Scenario]:
    scenarios = []
    for index, own in enumerate(source.scenarios):
        name = own.name or own.id
        owner = f"{source.name}, {name}" if len(inputs.spec.sources) > 1 else name
        given = partial(inputs.given, own, path=f"{path}.scenarios[{index}]", owner=owner)
        scenario = Scenario(
            source=source.name,
            id=own.id,
            name=name,
            factors=(inputs.factor(given("frequency_per_km_year")),),
            reach=reach_of(inputs.take(given("reach_m"))),
            harm=own.harm,
            indoor_lethality=inputs.value(given("indoor_lethality")),
        )
        if own.plume_deg is not None:
            share = inputs.value(given("plume_deg")) / 360
            scenario = replace(scenario, footprint="plume", direction_factor=share)
        elif own.direction_factor is not None:
            share = inputs.value(given("direction_factor"))
            scenario = replace(scenario, footprint="directed", direction_factor=share)
        scenarios.append(scenario)
    return scenarios
