"""A road with dangerous goods: its keys, their checks, and its scenarios. After Briab (2024)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Tag, model_validator

from riskcore.findings import Finding
from riskcore.inputs.data import defaults, names_under
from riskcore.inputs.fields import Name, ReachValue, Section, Share, Within, Year, exactly_one, key
from riskcore.inputs.goods import TONNES_PERIODS, Counts, Dated, InTonnes, Shares, Yearly
from riskcore.inputs.layout import Tracks
from riskcore.inputs.ledger import Entry, Ledger
from riskcore.inputs.physics import NameOrMix
from riskcore.inputs.sourced import has_reason
from riskcore.inputs.study_keys import StudyKeys
from riskcore.inputs.validation import Problem
from riskcore.method.frequency import road as formulas
from riskcore.method.frequency.explosives import DIVISIONS, RATES, Class1
from riskcore.method.frequency.goods import Frequencies, GoodsClass, Occurrence, by_class, counts_as
from riskcore.method.types.distributions import Uncertain, Value, mean_of
from riskcore.method.types.reach import Reach, reach_of
from riskcore.method.types.scenario import Route, Scenario
from riskcore.sources.base import ROAD_CLASSES, Caps, RoadClass, SourceVariant, Surface
from riskcore.sources.shared.goods import (
    KINDS,
    carried,
    class_entries,
    default_mix,
    direction_factor,
    growth,
    in_order,
    loads_per_year,
)
from riskcore.sources.shared.goods_route import LEAST_SPEED_KMH, WORD_OR_KEYS, GoodsRoute, keys_or
from riskcore.sources.shared.labels import labelled
from riskcore.sources.shared.reach import PhysicalReach
from riskcore.words import word

PERIODS_PER_YEAR = {"per_day": 365.0, "per_week": 365 / 7, "per_year": 1.0}
_LEAST_COUNTED_RATE = "road.least_counted_rate"
_ROAD_LOAD_T = 60
"""More than any truck can take."""
_LEAST_RATE = 1e-3
"""An accident rate under this is taken to be per vehicle-km, by mistake."""
_MOST_AXLE_PAIRS = 6
"""Of one truck, as the key's own bound."""
_MOST_YEARS = 300
"""Of growth. The bounds of a year allow no more."""

Growth = Annotated[Uncertain, Within(0.2, 10)]


class RoadGoods(Dated, InTonnes):
    """Dangerous goods on a road, both directions together."""

    growth_per_year: Yearly | None = key("From `year` on, such as `1,5 %`.", None)
    per_day: Counts | None = key("By class, or a table file.", None)
    per_week: Counts | None = key("By class, or a table file.", None)
    per_year: Counts | None = key("By class, or a table file.", None)
    share_of_heavy: Share | None = key("In place of counts; needs `shares`.", None)
    shares: Shares | None = key("By class, adding up to 1.", None)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        exactly_one(self, *PERIODS_PER_YEAR, *TONNES_PERIODS, "share_of_heavy")
        if (self.tonnes_per_load or 0) > _ROAD_LOAD_T:
            raise ValueError(
                f"tonnes_per_load is more than the {_ROAD_LOAD_T} t that a truck can take. Give "
                "the mean load of one."
            )
        if self.share_of_heavy is not None and self.growth_per_year is not None:
            raise ValueError("grows with the trucks already. Remove growth_per_year.")
        if (self.share_of_heavy is None) != (self.shares is None):
            raise ValueError("share_of_heavy and shares go together. Give both, or only counts.")
        return self


class Division(Section):
    """Explosives that do not explode in mass."""

    share: Share = key("Of the class 1 transports.")
    reach_m: ReachValue = key("Lethal reach.", unit="m")
    indoor_lethality: Share | None = key("Left out: as for blast (1.2) or fire (1.3).", None)


class Explosives(Section):
    """How class 1 is calculated on a road. What is in no other division counts as 1.1."""

    model: Literal["event_trees", "single_rate"] = key(
        "Rådne's two event trees, or Briab's one rate and loads.", "event_trees"
    )
    division_1_2: Division | None = key("Fragments.", None)
    division_1_3: Division | None = key("Fire.", None)

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        divisions = filter(None, (self.division_1_2, self.division_1_3))
        if sum(mean_of(division.share) for division in divisions) > 1:
            raise ValueError("the divisions' shares add up to more than 1. Lower them.")
        return self


class Traffic(Section):
    """Road traffic, both directions together."""

    year: Year | None = key("Year of the count.", None)
    aadt: Annotated[Uncertain, Within(high=500_000, positive=True)] = key(
        "Vehicles per day.", unit=word("unit.vehicles_per_day")
    )
    heavy_share: Annotated[Uncertain, Within(high=1, positive=True)] = key("Share of trucks.")
    axle_pairs_per_vehicle: Annotated[Uncertain, Within(1, 6)] | None = key(
        "Mean over all vehicles. Left out: 1.43 per truck.", None
    )
    growth_heavy: Growth | None = key("Total factor to the horizon year. Left out: 1.", None)
    growth_light: Growth | None = key("Total factor to the horizon year. Left out: 1.", None)
    growth_heavy_per_year: Yearly | None = key("In place of the total, such as `1,5 %`.", None)
    growth_light_per_year: Yearly | None = key("In place of the total.", None)

    @model_validator(mode="after")
    def _grows_once(self) -> Self:
        for name in ("growth_heavy", "growth_light"):
            if None not in (getattr(self, name), getattr(self, f"{name}_per_year")):
                raise ValueError(f"has both {name} and {name}_per_year. Keep one.")
        return self


class Accidents(Section):
    """Accidents counted on a stretch, in the traffic of `traffic.aadt`."""

    count: Annotated[int, Within(high=100_000)] = key("0 will do.")
    years: Annotated[float, Within(0.5, 100)] = key("Of the count.", unit=word("unit.years"))
    length_km: Annotated[float, Within(0.05, 500)] = key("Of the count.", unit="km")


AccidentsOrUnknown = Annotated[
    Annotated[Accidents, Tag("<keys>")] | Annotated[Literal["unknown"], Tag("<word>")],
    WORD_OR_KEYS,
    keys_or(("unknown",), "Give count, years and length_km, or write accidents: unknown."),
]


class SubstanceChoice(Section):
    """Which substance stands for each kind of goods, when reach is computed."""

    flammable_gas: Name = key("Class 2.1.", "lpg")
    toxic_gas: NameOrMix = key("Class 2.3: a name, or shares by name.", "sulphur_dioxide")
    flammable_liquid: Name = key("Class 3.", "petrol")
    volatile_toxic_liquid: Name = key("Class 3.", "propylene_oxide")
    toxic_liquid: Name = key("Class 6.", "dimethyl_sulphate")


class Road(GoodsRoute):
    """A road with dangerous goods."""

    lanes_key: ClassVar[str] = "carriageways"
    default_prefixes: ClassVar[tuple[str, ...]] = ("road.", "explosives.")
    calculated_classes: ClassVar[tuple[str, ...]] = tuple(formulas.SHARES)
    unknown_rate_default: ClassVar[str] = "road.unknown.accident_rate"
    counts_transports: ClassVar[bool] = True
    surface: ClassVar[Surface] = "paved"

    kind: Literal["road"] = key("A road.")
    speed_kmh: Annotated[float, Within(5, 120)] = key("Speed limit.", unit="km/h")
    width_m: Annotated[float, Within(high=200)] = key(
        "Edge to edge. Left out: every accident lies at the near edge.", 0.0, unit="m"
    )
    accidents_per_million_vehicle_km: Annotated[Uncertain, Within(high=100)] | None = key(
        "Accident rate. Give this or `accidents`.", None, unit=word("unit.per_million_vehicle_km")
    )
    accidents: AccidentsOrUnknown | None = key(
        "Gives the rate: in format 3, at least 0.25. `unknown` assumes 0.7.", None
    )
    road_class: RoadClass = key("As a route for dangerous goods. Also primär, sekundär.", None)
    carriageways: Tracks = key("`width_m` is then that of each.", list)
    traffic: Traffic = key("Count and forecast.")
    goods: Annotated[
        Annotated[RoadGoods, Tag("<keys>")] | Annotated[Literal["unknown"], Tag("<word>")],
        WORD_OR_KEYS,
        keys_or(("unknown",), "Describe the dangerous goods, or write goods: unknown."),
    ] = key("`unknown` assumes a share and a mix, for an early study.")
    reach: Literal["physical", "published"] = key(
        "Computed from physics, or as printed by Briab (2024).", "physical"
    )
    explosives: Explosives = key("Class 1.", Explosives)
    substances: SubstanceChoice = key("By name.", SubstanceChoice)

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if self.accidents is None and self.accidents_per_million_vehicle_km is None:
            raise ValueError(
                "has no accident rate. Give accidents_per_million_vehicle_km, or a count as "
                "accidents, or write accidents: unknown."
            )
        exactly_one(self, "accidents_per_million_vehicle_km", "accidents")
        return self

    def scenario_ids(self) -> list[str]:
        return [*names_under("published_reach.quantiles"), *DIVISIONS]

    def customary_defaults(self, zone: str) -> tuple[str, ...]:
        return ("criteria.road_clearance_m",)

    def dated_sections(self) -> dict[str, Any]:
        if self.goods == "unknown":
            return {"traffic": self.traffic}
        return {"traffic": self.traffic, "goods": self.goods}

    def to_sign(self, path: str, study: StudyKeys) -> Iterator[Finding]:
        yield from super().to_sign(path, study)
        if not self.road_class:
            yield Finding("road_status", {"keys": [f"{path}.road_class"]})
        if not has_reason(at := f"{path}.traffic.aadt", study.reasons):
            yield Finding("traffic_source", {"keys": [at]})
        growths = "growth_heavy", "growth_heavy_per_year"
        yield from self.forecast_to_sign(f"{path}.traffic", self.traffic, growths, study)
        rate = "accidents" if self.accidents else "accidents_per_million_vehicle_km"
        if not has_reason(at := f"{path}.{rate}", study.reasons):
            yield Finding("accident_source", {"keys": [at]})

    def problems(self, study: StudyKeys, method: dict[str, Any]) -> Iterator[Problem]:
        yield from super().problems(study, method)
        yield from _problems_of_traffic(self, method)
        yield from _problems_of_goods(self, study.project.horizon_year)

    def build(self, route: Route, path: str, ledger: Ledger, caps: Caps) -> SourceVariant:
        frequencies = _frequencies(self, path, ledger, caps.speed_kmh)
        physical = PhysicalReach(self.name, ledger, on_road=True)
        scenarios = [
            scenario
            for occurrence in in_order(frequencies)
            for scenario in _scenarios(self, occurrence, path, physical)
        ]
        self.warn_of_idle_choices(scenarios, path, ledger)
        route = replace(route, width_m=self.width_m)
        if self.width_m > ledger.take("road.wide_from_m"):
            # Half of the accidents lie at the near edge, and half in the middle.
            route = replace(route, lanes=((0.0, 0.5), (self.width_m / 2, 0.5)))
        built = SourceVariant(self, route, scenarios, frequencies)
        self.warn_of_missing_goods(built, ledger)
        return built

    @property
    def paved_width_m(self) -> float:
        return self.width_m

    @property
    def classed_as(self) -> tuple[str, ...]:
        return (self.road_class,) if self.road_class else ROAD_CLASSES

    @property
    def goods_are_assumed(self) -> bool:
        return self.goods == "unknown"

    @property
    def top_speed_kmh(self) -> float:
        return self.speed_kmh

    def with_speed_changed(self, step_kmh: float) -> Self:
        speed_kmh = max(self.speed_kmh + step_kmh, LEAST_SPEED_KMH)
        return self.model_copy(update={"speed_kmh": speed_kmh})

    @property
    def reach_to_vary(self) -> str:
        return self.reach


def _problems_of_traffic(road: Road, method: dict[str, Any]) -> Iterator[Problem]:
    if road.speed_kmh > method["road.release_index"][-1][0]:
        yield ("speed_kmh",), "is above the last row of road.release_index. Add a row."
    if 0 < mean_of(road.accidents_per_million_vehicle_km or 0) < _LEAST_RATE:
        message = "is too small to be per million km. Multiply it by 1e6."
        yield ("accidents_per_million_vehicle_km",), message
    per_vehicle = mean_of(road.traffic.axle_pairs_per_vehicle or 1)
    per_truck = formulas.axle_pairs_per_truck(per_vehicle, mean_of(road.traffic.heavy_share))
    if per_truck > _MOST_AXLE_PAIRS:
        message = f"gives each truck more than {_MOST_AXLE_PAIRS} axle pairs."
        yield ("traffic", "axle_pairs_per_vehicle"), f"{message} Check it against heavy_share."


def _problems_of_goods(road: Road, horizon: int | None) -> Iterator[Problem]:
    ways = (*PERIODS_PER_YEAR, *TONNES_PERIODS, "shares")
    listed = [name for way in ways for name in getattr(road.goods, way, None) or ()]
    class_1 = {name for name in listed if counts_as(name) == "1"}
    if (road.explosives.division_1_2 or road.explosives.division_1_3) and class_1 != {"1"}:
        yield ("explosives",), 'divides the goods of class "1". List class 1 there, undivided.'
    trucks = _trucks_per_year(road.traffic, horizon)
    per_tonne = 1 / (getattr(road.goods, "tonnes_per_load", None) or 1)
    by_weight = {period: per_year * per_tonne for period, per_year in TONNES_PERIODS.items()}
    for period, per_year in {**PERIODS_PER_YEAR, **by_weight}.items():
        counts = getattr(road.goods, period, None) or {}
        transports = per_year * sum(map(mean_of, counts.values()))
        if transports > trucks:
            yield (
                ("goods", period),
                f"makes {transports:.0f} transports a year, on a road with {trucks:.0f} trucks. "
                "Check the period, aadt and heavy_share.",
            )


def _trucks_per_year(traffic: Traffic, horizon: int | None) -> float:
    years = min(max((horizon or 0) - (traffic.year or 0), 0), _MOST_YEARS)
    yearly = 1 + mean_of(traffic.growth_heavy_per_year or 0)
    grown = mean_of(traffic.growth_heavy or 1) * yearly**years
    return 365 * mean_of(traffic.aadt) * mean_of(traffic.heavy_share) * grown


def _frequencies(road: Road, path: str, ledger: Ledger, top_speed_kmh: float) -> Frequencies:
    traffic = _traffic(road, path, ledger)
    speed_kmh = min(ledger.take(ledger.given(road, "speed_kmh", path, road.name)), top_speed_kmh)
    single_shares = ledger.take("road.single_accident_share")
    indices = ledger.take("road.release_index")
    goods = _goods(road, path, ledger, traffic["trucks"])
    classes = list(Frequencies(goods=goods).counted())
    branches = [branch for name in classes for branch in formulas.SHARES[name]]
    frequencies = formulas.road_frequencies(
        traffic,
        formulas.speed_row(speed_kmh, single_shares, indices),
        goods,
        {branch: ledger.factor(f"road.share.{branch}") for branch in branches},
        ledger.value("road.gas_release_divisor") if {"2.1", "2.3"} & set(classes) else 1.0,
        _class_1(road, path, ledger) if "1" in classes else None,
    )
    return labelled(frequencies)


def _traffic(road: Road, path: str, ledger: Ledger) -> dict[str, Value]:
    traffic = road.traffic
    horizon = ledger.spec.project.horizon_year

    def given(name: str) -> Value:
        if getattr(traffic, name) is None:
            return 1.0
        return ledger.value(ledger.given(traffic, name, f"{path}.traffic", road.name))

    if (
        traffic.year
        and horizon
        and traffic.year < horizon
        and (traffic.growth_heavy, traffic.growth_heavy_per_year) == (None, None)
    ):
        ledger.warn("no_growth", source=road.name, year=traffic.year, horizon=horizon)
    aadt = given("aadt")
    heavy_share = given("heavy_share")
    heavy, light = (
        given(name) * growth(traffic, f"{name}_per_year", f"{path}.traffic", road.name, ledger)
        for name in ("growth_heavy", "growth_light")
    )
    if traffic.axle_pairs_per_vehicle is None:
        pairs = ledger.value("road.axle_pairs_per_truck")
    else:
        pairs = formulas.axle_pairs_per_truck(given("axle_pairs_per_vehicle"), heavy_share)
    rate = ledger.value(_rate(road, path, ledger))
    return formulas.traffic_steps(aadt, heavy_share, (heavy, light), pairs, rate)


def _rate(road: Road, path: str, ledger: Ledger) -> Entry:
    """Accidents per million vehicle-km: as given, assumed, or from a count."""
    if not road.accidents:
        return ledger.given(road, "accidents_per_million_vehicle_km", path, road.name)
    if road.accidents == "unknown":
        assumed = ledger.default(road.unknown_rate_default)
        ledger.warn("accidents_unknown", source=road.name, rate=mean_of(assumed.value))
        return assumed
    count, years, length_km = (
        ledger.take(ledger.given(road.accidents, name, f"{path}.accidents", road.name))
        for name in ("count", "years", "length_km")
    )
    rate = formulas.rate_from_count(
        count, mean_of(road.traffic.aadt) * 365 * years * length_km / 1e6
    )
    if rate.mean < (least := ledger.take(_LEAST_COUNTED_RATE)):
        variant = "raised" if ledger.spec.format >= 3 else None
        ledger.warn(
            "low_accident_rate", source=road.name, rate=rate.mean, least=least, variant=variant
        )
        if variant:
            return ledger.default(_LEAST_COUNTED_RATE)
    return Entry(
        f"{path}.accidents_per_million_vehicle_km",
        word("factor.accident_rate"),
        rate,
        "derived",
        word("unit.per_million_vehicle_km"),
        at=word("input.from_accidents"),
        owner=road.name,
    )


def _goods(road: Road, path: str, ledger: Ledger, trucks_per_day: Value) -> list[GoodsClass]:
    goods = road.goods
    path = f"{path}.goods"
    if goods == "unknown":
        ledger.warn("goods_unknown", source=road.name)
        per_year = 365 * trucks_per_day * ledger.value("road.unknown.share_of_heavy")
        mix = carried(default_mix("road.unknown.mix", ledger), ledger)
        return by_class(mix, formulas.SHARES, per_year, shares=True)
    grown = growth(goods, "growth_per_year", path, road.name, ledger)
    if goods.tonnes_key:
        return by_class(loads_per_year(goods, path, road.name, ledger), formulas.SHARES, grown)
    if goods.shares:
        share = ledger.value(ledger.given(goods, "share_of_heavy", path, road.name))
        entries = class_entries(
            goods.shares, f"{path}.shares", road.name, word("input.goods_share")
        )
        per_year = 365 * trucks_per_day * share
        return by_class(carried(entries, ledger), formulas.SHARES, per_year, shares=True)
    period = next(name for name in PERIODS_PER_YEAR if getattr(goods, name))
    entries = class_entries(
        getattr(goods, period),
        f"{path}.{period}",
        road.name,
        word("input.transports"),
        word(f"unit.{period}"),
    )
    return by_class(carried(entries, ledger), formulas.SHARES, PERIODS_PER_YEAR[period] * grown)


def _class_1(road: Road, path: str, ledger: Ledger) -> Class1:
    rates = {name: ledger.factor(f"explosives.{name}") for name in RATES}
    divisions = {}
    for scenario, name in DIVISIONS.items():
        if division := getattr(road.explosives, name):
            entry = ledger.given(division, "share", f"{path}.explosives.{name}", road.name)
            label = word("input.division_share", number=name[-1])
            divisions[scenario] = ledger.factor(replace(entry, label=label))
    return Class1(rates, road.explosives.model == "single_rate", divisions)


def _scenarios(
    road: Road, occurrence: Occurrence, path: str, physical: PhysicalReach
) -> Iterator[Scenario]:
    """One scenario, or one for each substance of a mix."""
    ledger = physical.ledger
    kind = KINDS[occurrence.id]
    indoors: Entry | str = f"road.indoor_lethality.{kind.harm}"
    if road.is_computed(occurrence.id):
        for substance, part in road.by_substance(occurrence, path, ledger):
            reach, dense = physical(occurrence.load or occurrence.id, kind.name, substance)
            direction = direction_factor(kind, ledger, dense)
            yield road.scenario_of(part, reach, ledger.value(indoors), direction)
        return
    if name := DIVISIONS.get(occurrence.id):
        division = getattr(road.explosives, name)
        at = f"{path}.explosives.{name}"
        owner = f"{road.name}, {kind.name.lower()}"
        reach = reach_of(ledger.take(ledger.given(division, "reach_m", at, owner)))
        indoors = ledger.given(division, "indoor_lethality", at, owner, str(indoors))
    else:
        own = road.own_reach(occurrence.id, path, ledger)
        reach = own or _published_reach(occurrence.id, ledger)
    direction = direction_factor(kind, ledger)
    yield road.scenario_of(occurrence, reach, ledger.value(indoors), direction)


def _published_reach(scenario: str, ledger: Ledger) -> Reach:
    """Briab's Tabell 16 where it has the scenario, otherwise a lognormal through Tabell 15."""
    table = f"published_reach.open.{scenario}"
    key = table if table in defaults() else f"published_reach.quantiles.{scenario}"
    return reach_of(ledger.take(key), ledger.take("published_reach.cap_m"))
