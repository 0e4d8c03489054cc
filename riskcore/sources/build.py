"""A source of the study becomes a route and its scenarios."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from riskcore.inputs.ledger import Ledger
from riskcore.method.frequency.goods import Frequencies
from riskcore.method.types.reach import reach_of
from riskcore.method.types.scenario import Route, Scenario
from riskcore.sources.fuel_station import station_scenarios
from riskcore.sources.rail import rail_scenarios
from riskcore.sources.road import road_scenarios
from riskcore.sources.shared.release import Consequence, consequence_of
from riskcore.study.schema.measures import AnyMeasure, LowerSpeed, SpillZone
from riskcore.study.schema.sources import AnySource, Custom, FuelStation, PointSource, Rail


@dataclass(frozen=True)
class SourceVariant:
    spec: AnySource
    route: Route
    scenarios: list[Scenario]
    frequencies: Frequencies = field(default_factory=Frequencies)


def build_source(index: int, ledger: Ledger, measures: Sequence[AnyMeasure] = ()) -> SourceVariant:
    """With the measures that change how its scenarios are worked out: speed and spill zones."""
    source, path = ledger.spec.sources[index], f"sources[{index}]"
    measures = [measure for measure in measures if measure.source in (None, source.name)]
    for name in ("building_free_m", "people_free_m", "offset_m", "width_m"):
        if getattr(source, name, 0):
            entry = ledger.given(source, name, path, source.name)
            usual = (
                entry.value == type(source).model_fields[name].default
                and entry.key not in ledger.spec.reasons
            )
            ledger.take(replace(entry, status="assumed") if usual else entry)
    route = Route(source.name, source.building_free_m, source.people_free_m, source.offset_m)
    if isinstance(source, FuelStation):
        zones = [
            m.area_m2 or ledger.take("station.spill_zone_m2")
            for m in measures
            if isinstance(m, SpillZone)
        ]
        return SourceVariant(
            source, route, station_scenarios(source, path, ledger, min(zones, default=None))
        )
    if isinstance(source, Custom | PointSource):
        return SourceVariant(source, route, _custom(source, path, ledger))
    route = replace(route, span_m=max((track.offset_m for track in source.lanes), default=0.0))
    top_speed_kmh = min(
        (m.speed_kmh for m in measures if isinstance(m, LowerSpeed)), default=math.inf
    )
    if isinstance(source, Rail):
        frequencies, scenarios = rail_scenarios(source, path, ledger, top_speed_kmh)
    else:
        frequencies, scenarios = road_scenarios(source, path, ledger, top_speed_kmh)
        route = replace(route, width_m=source.width_m)
        if source.width_m > ledger.take("road.wide_from_m"):
            route = replace(route, lanes=((0.0, 0.5), (source.width_m / 2, 0.5)))
    if frequencies.steps and not frequencies.occurrences:
        ledger.warn("nothing_counted", source=source.name)
    for name in source.scenario_reach_m:
        if all(scenario.id != name for scenario in scenarios):
            key = f"scenario_reach_m.{name}"
            ledger.warn("unused", key=key, source=source.name, variant="without_goods")
    return SourceVariant(source, route, scenarios, frequencies)


def _custom(source: Custom | PointSource, path: str, ledger: Ledger) -> list[Scenario]:
    scenarios = []
    for index, own in enumerate(source.scenarios):
        name = own.name or own.id
        owner = f"{source.name}, {name}" if len(ledger.spec.sources) > 1 else name
        given = partial(ledger.given, own, path=f"{path}.scenarios[{index}]", owner=owner)
        frequency = ledger.factor(
            given("frequency_per_km_year" if isinstance(source, Custom) else "frequency_per_year")
        )
        if own.release:
            at = f"{path}.scenarios[{index}].release"
            aimed = (own.plume_deg, own.direction_factor) != (None, None)
            does = consequence_of(own.release, at, ledger, source.name, name, aimed)
        else:
            does = Consequence(reach_of(ledger.take(given("reach_m"))), own.harm, "circle", 1.0)
        scenario = Scenario(
            source=source.name,
            id=own.id,
            name=name,
            factors=(frequency,),
            reach=does.reach,
            harm=does.harm if own.harm == "other" else own.harm,
            indoor_lethality=ledger.value(given("indoor_lethality")),
            footprint=does.footprint,
            direction_factor=does.direction_factor,
        )
        if own.plume_deg is not None:
            share = ledger.value(given("plume_deg")) / 360
            scenario = replace(scenario, footprint="plume", direction_factor=share)
        elif own.direction_factor is not None:
            share = ledger.value(given("direction_factor"))
            scenario = replace(scenario, footprint="directed", direction_factor=share)
        scenarios.append(scenario)
    return scenarios
