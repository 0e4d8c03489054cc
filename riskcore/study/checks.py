"""Faults that lie between keys, which no single key's type can catch."""

from collections.abc import Iterator, Sequence
from typing import Any

from riskcore import limits
from riskcore.errors import Location
from riskcore.inputs.data import names_under
from riskcore.inputs.goods import Dated
from riskcore.inputs.validation import Problem
from riskcore.method.frequency.goods import counts_as
from riskcore.method.types.distributions import mean_of
from riskcore.read.spelling import suggestion
from riskcore.study.schema.measures import (
    AnyMeasure,
    BuildingFree,
    CustomMeasure,
    GuardRail,
    LowerSpeed,
    MovedUnloading,
    SpillZone,
)
from riskcore.study.schema.root import Spec
from riskcore.study.schema.sources import (
    AnySource,
    Custom,
    FuelStation,
    Place,
    PointSource,
    Rail,
    Road,
    Traffic,
)
from riskcore.study.substances import substance_problems

PERIODS_PER_YEAR = {"per_day": 365.0, "per_week": 365 / 7, "per_year": 1.0}
_HALF_TRACK_M = 2.0


def problems_between_keys(spec: Spec, values: dict[str, Any]) -> Iterator[Problem]:
    yield from _repeats(("sources",), "name", spec.sources)
    yield from _repeats(("cases",), "name", spec.cases)
    yield from _plan(spec)
    count = sum(len(getattr(source, "scenarios", ())) for source in spec.sources)
    if limits.too_much_work(count, limits.OWN_SCENARIOS):
        message = f"have {count} scenarios, over the limit of {limits.OWN_SCENARIOS} in all."
        yield ("sources",), f"{message} Merge those that are alike. {limits.OR_ANY_SIZE}"
    if spec.sources[0].offset_m:
        message = "is measured from the first source. List the nearest first, with offset_m: 0."
        yield ("sources", 0, "offset_m"), message
    for index, source in enumerate(spec.sources):
        for location, message in _source(spec, source, values):
            yield ("sources", index, *location), message
    for index, distance in enumerate(spec.societal_risk.compare_building_free_m):
        placed = spec.map or spec.plan or (spec.population and spec.population.bands)
        least = (
            min(
                (b.distance_m for b in spec.plan if not b.outdoor),
                default=spec.sources[0].building_free_m,
            )
            if placed
            else 0
        )
        if not least <= distance < spec.societal_risk.depth_m:
            message = f"is not between {least:g} m and depth_m. Choose a distance there."
            yield ("societal_risk", "compare_building_free_m", index), message
    yield from _measures(spec)
    yield from _criteria(spec, values)
    if spec.guideline:
        own = spec.guideline.criteria
        for risk in ("individual", "societal"):
            names = [f"{risk}_{line}_per_year" for line in ("lower", "upper")]
            lower, upper = (
                getattr(own, n) or getattr(spec.criteria, n) or values[f"criteria.{n}"]
                for n in names
            )
            if lower > upper:
                yield ("guideline",), f"its {names[0]} is above {names[1]}. Give both."
    yield from _map(spec)
    yield from substance_problems(spec, values["air.pressure_kpa"])
    for index, band in enumerate(spec.population.bands if spec.population else []):
        if not band.new and band.from_m >= spec.societal_risk.depth_m:
            message = "lies beyond societal_risk.depth_m and would not count. Raise the depth."
            yield ("population", "bands", index), message


def scenario_ids(source: AnySource) -> list[str]:
    if isinstance(source, FuelStation):
        return ["pool_fire", "pool_fire_delayed"]
    if isinstance(source, Custom | PointSource):
        return [scenario.id for scenario in source.scenarios]
    if isinstance(source, Rail):
        return [*names_under("rail.reach"), "derailment"]
    return [*names_under("published_reach.quantiles"), "fragments_1_2", "fire_1_3"]


def _repeats(location: Location, key: str, items: Sequence[Any]) -> Iterator[Problem]:
    seen = set()
    for index, item in enumerate(items):
        if (name := getattr(item, key)) in seen:
            yield (*location, index, key), f"{name!r} is used twice. Give each its own {key}."
        seen.add(name)


def _plan(spec: Spec) -> Iterator[Problem]:
    yield from _repeats(("plan",), "name", spec.plan)
    if spec.plan and spec.map:
        yield ("plan",), "has no place on a map. Draw the blocks as polygons in map.buildings."
    for index, block in enumerate(spec.plan):
        for source in spec.sources:
            if isinstance(source, Rail) and block.distance_m + source.offset_m < _HALF_TRACK_M:
                yield (
                    ("plan", index, "distance_m"),
                    f"makes the block overlap the track of {source.name}. The distance runs from "
                    f"the track's centre: give {_HALF_TRACK_M:g} m or more.",
                )


def _source(spec: Spec, source: AnySource, values: dict[str, Any]) -> Iterator[Problem]:
    if spec.population and source.building_free_m >= spec.societal_risk.depth_m:
        yield ("building_free_m",), "is beyond societal_risk.depth_m. Lower it or raise the depth."
    if isinstance(source, Place):
        yield from _place(spec, source)
    if not isinstance(source, Road | Rail):
        yield from _repeats(("scenarios",), "id", getattr(source, "scenarios", []))
        return
    yield from _years(spec, source)
    own_key = {"derailment", "fragments_1_2", "fire_1_3"}
    replaceable = [name for name in scenario_ids(source) if name not in own_key]
    for name in source.scenario_reach_m:
        if name not in replaceable:
            yield (
                ("scenario_reach_m", name),
                f"is no such scenario. {suggestion(name, replaceable)}",
            )
    if isinstance(source, Road):
        yield from _road(spec, source, values)
    elif source.goods != "none" and source.goods.tonnes_per_year and source.freight:
        goods, trains = source.goods, 366 * mean_of(source.freight.trains_per_day)
        loads = sum(map(mean_of, source.goods.tonnes_per_year.values())) / (
            goods.tonnes_per_load or 1
        )
        if loads > trains * (goods.wagons_per_train or 0):
            yield (
                ("goods",),
                "makes more wagons than the freight trains have. Check tonnes and load.",
            )


def _place(spec: Spec, source: Place) -> Iterator[Problem]:
    at, is_first = source.at, source is spec.sources[0]
    if spec.map and not (at and at.x is not None):
        yield ("at",), "is needed on a map. Write at: {x: ..., y: ...} in the map's coordinates."
    elif not spec.map and at and at.x is not None:
        yield ("at",), "has coordinates, but the study has no map. Give distance_m and along_m."
    elif not spec.map and is_first and at and (at.distance_m or at.along_m):
        yield ("at",), "distances run from the first source. Remove at, or list a route first."
    elif not at and not is_first:
        yield ("at",), "is missing. Write at: {distance_m: ..., along_m: ...}, as for a block."
    for block in () if spec.map else spec.plan:
        x, y = (at.along_m or 0, at.distance_m or 0) if at else (0, 0)
        if abs(x - block.along_m) < block.length_m / 2 and 0 < y - block.distance_m < block.depth_m:
            yield ("at",), f"lies inside the block {block.name}. Move one of them."


def _years(spec: Spec, source: Road | Rail) -> Iterator[Problem]:
    horizon = spec.project.horizon_year
    for name in ("traffic", "goods", "freight", "passenger"):
        section = getattr(source, name, None)
        if not isinstance(section, Dated | Traffic):
            continue
        grows = any(
            value is not None
            for key, value in section
            if key.startswith("growth") and key.endswith("year")
        )
        if grows and not (section.year and horizon):
            yield (name,), "has a yearly growth but no years. Give year and project.horizon_year."
        elif section.year and horizon and section.year > horizon:
            yield (name, "year"), f"is after the horizon year {horizon}. Mend one of them."
        elif isinstance(section, Dated) and section.year not in (None, horizon) and not grows:
            yield (name, "year"), "is not the horizon year. Give growth_per_year; 0 for none."


def _road(spec: Spec, road: Road, values: dict[str, Any]) -> Iterator[Problem]:
    traffic = road.traffic
    if road.speed_kmh > values["road.release_index"][-1][0]:
        yield ("speed_kmh",), "is above the last row of road.release_index. Add a row."
    if 0 < mean_of(road.accidents_per_million_vehicle_km or 0) < 1e-3:
        yield (
            ("accidents_per_million_vehicle_km",),
            "is too small to be per million km. Multiply it by 1e6.",
        )
    ways = (*PERIODS_PER_YEAR, "tonnes_per_year", "shares")
    listed = [name for way in ways for name in getattr(road.goods, way, None) or ()]
    class_1 = {name for name in listed if counts_as(name) == "1"}
    if (road.explosives.division_1_2 or road.explosives.division_1_3) and class_1 != {"1"}:
        yield ("explosives",), 'divides the goods of class "1". List class 1 there, undivided.'
    heavy_share = mean_of(traffic.heavy_share)
    if 1 + (mean_of(traffic.axle_pairs_per_vehicle or 1) - 1) / heavy_share > 6:
        message = "gives each truck more than 6 axle pairs. Check it against heavy_share."
        yield ("traffic", "axle_pairs_per_vehicle"), message
    years = (spec.project.horizon_year or 0) - (traffic.year or 0)
    grown = mean_of(traffic.growth_heavy or 1) * (
        1 + mean_of(traffic.growth_heavy_per_year or 0)
    ) ** min(max(years, 0), 300)
    trucks = 365 * mean_of(traffic.aadt) * heavy_share * grown
    per_tonne = 1 / (getattr(road.goods, "tonnes_per_load", None) or 1)
    for period, per_year in {**PERIODS_PER_YEAR, "tonnes_per_year": per_tonne}.items():
        counts = getattr(road.goods, period, None) or {}
        if (transports := per_year * sum(map(mean_of, counts.values()))) > trucks:
            yield (
                ("goods", period),
                f"makes {transports:.0f} transports a year, on a road with {trucks:.0f} trucks. "
                "Check the period, aadt and heavy_share.",
            )


def _plain(measure: AnyMeasure) -> dict[str, Any]:
    return {k: v for k, v in measure if k not in ("reason", "cost_sek", "annual_cost_sek")}


def _measures(spec: Spec) -> Iterator[Problem]:
    names = [source.name for source in spec.sources]
    lists = {"measures": spec.own_measures, "rejected_measures": spec.rejected_measures}
    for here, measure in (((key, i), m) for key in lists for i, m in enumerate(lists[key])):
        if here[0] == "rejected_measures" and not measure.reason:
            yield here, "has no reason. Add reason: the report prints why it is set aside."
        if here[0] == "rejected_measures" and _plain(measure) in map(_plain, spec.own_measures):
            yield here, "is among the chosen measures too. Remove one of them."
        if measure.source not in (None, *names):
            yield (*here, "source"), f"is no source. {suggestion(measure.source or '', names)}"
            continue
        sources = [source for source in spec.sources if measure.source in (None, source.name)]
        ids = list(dict.fromkeys(name for source in sources for name in scenario_ids(source)))
        for name in getattr(measure, "scenarios", []):
            if name not in ids:
                yield (*here, "scenarios"), f"{name!r} is no scenario. {suggestion(name, ids)}"
        kinds = {source.kind for source in sources}
        if isinstance(measure, LowerSpeed | GuardRail) and {"road", "rail"} <= kinds:
            yield here, "would apply to both road and railway. Name one with source."
        if (
            isinstance(measure, CustomMeasure)
            and measure.within_m is not None
            and (measure.frequency_factor, measure.reach_factor) != (None, None)
        ):
            message = "limits only the indoor factor. Give the others a measure of their own."
            yield (*here, "within_m"), message
        if isinstance(measure, SpillZone) and "fuel_station" not in kinds:
            yield here, "is for a fuel station. Name one with source, or use a custom measure."
        if isinstance(measure, MovedUnloading) and not (
            kinds & {"fuel_station", "point"} and (spec.plan or spec.map)
        ):
            yield here, "needs a point source and a plan that is drawn. Use building_free."
        if isinstance(measure, BuildingFree) and measure.distance_m >= spec.societal_risk.depth_m:
            yield (*here, "distance_m"), "is beyond societal_risk.depth_m. Give a shorter one."


def _criteria(spec: Spec, values: dict[str, Any]) -> Iterator[Problem]:
    for risk in ("individual", "societal"):
        names = [f"{risk}_{line}_per_year" for line in ("lower", "upper")]
        lower, upper = (getattr(spec.criteria, n) or values[f"criteria.{n}"] for n in names)
        if lower > upper:
            overridden = [
                ("overrides", key) for n in names if (key := f"criteria.{n}") in spec.overrides
            ]
            yield (
                next(iter(overridden), ("criteria",)),
                f"{names[0]} is above {names[1]}. Make it the smaller.",
            )


def _map(spec: Spec) -> Iterator[Problem]:
    site = spec.map
    points = [point.name for point in site.points] if site else []
    for index, use in enumerate(spec.land_use):
        if use.point and use.point not in points:
            yield ("land_use", index, "point"), f"is no map point. {suggestion(use.point, points)}"
        if site and not use.point:
            message = "says too little on a map, where risk differs along the route. Name a point."
            yield ("land_use", index, "distance_m"), message
    if not site:
        return
    yield from _repeats(("map", "points"), "name", site.points)
    for index, source in enumerate(spec.sources):
        if source.offset_m:
            yield (
                ("sources", index, "offset_m"),
                "has no meaning on a map, where the line places it. Remove it.",
            )
        if not source.line and not isinstance(source, Place):
            yield ("sources", index, "line"), "is missing. On a map, give each source's line."
    if (site.size_m / site.grid_m) ** 2 > limits.MAP_CELLS:
        yield ("map", "grid_m"), f"makes over {limits.MAP_CELLS} cells, the limit. Raise it."
    image = site.background
    if image and (image.west >= image.east or image.south >= image.north):
        yield (
            ("map", "background"),
            "its edges are in the wrong order. Check west, south, east, north.",
        )
