"""The values of a road, and the scenarios that they give."""

from collections.abc import Iterator
from dataclasses import replace

from riskcore.inputs.ledger import Entry, Ledger
from riskcore.method.frequency import road as formulas
from riskcore.method.frequency.explosives import DIVISIONS, RATES, Class1
from riskcore.method.frequency.goods import Frequencies, GoodsClass, Occurrence, by_class
from riskcore.method.types.distributions import Value, mean_of
from riskcore.method.types.reach import reach_of
from riskcore.method.types.scenario import Scenario
from riskcore.sources.shared.goods import (
    KINDS,
    Kind,
    carried,
    class_entries,
    default_mix,
    growth,
    in_order,
    loads_per_year,
    own_reach,
    scenario_of,
)
from riskcore.sources.shared.labels import labelled
from riskcore.sources.shared.reach import (
    PhysicalReach,
    by_substance,
    is_computed,
    published_reach,
    warn_of_idle_choices,
)
from riskcore.study.checks import PERIODS_PER_YEAR
from riskcore.study.schema.sources import Road
from riskcore.words import word


def road_scenarios(
    road: Road, path: str, ledger: Ledger, top_speed_kmh: float
) -> tuple[Frequencies, list[Scenario]]:
    traffic = _traffic(road, path, ledger)
    speed_kmh = min(ledger.take(ledger.given(road, "speed_kmh", path, road.name)), top_speed_kmh)
    tables = ledger.take("road.single_accident_share"), ledger.take("road.release_index")
    goods = _goods(road, path, ledger, traffic["trucks"])
    classes = list(Frequencies(goods=goods).counted())
    frequencies = formulas.road_frequencies(
        traffic,
        formulas.speed_row(speed_kmh, *tables),
        goods,
        {n: ledger.factor(f"road.share.{n}") for c in classes for n in formulas.SHARES[c]},
        ledger.value("road.gas_release_divisor") if {"2.1", "2.3"} & set(classes) else 1.0,
        _class_1(road, path, ledger) if "1" in classes else None,
    )
    frequencies = labelled(frequencies)
    physical = PhysicalReach(road.name, ledger, on_road=True)
    scenarios = [s for of in in_order(frequencies) for s in _scenarios(road, path, physical, of)]
    warn_of_idle_choices(road, path, ledger, scenarios)
    return frequencies, scenarios


def _traffic(road: Road, path: str, ledger: Ledger) -> dict[str, Value]:
    traffic, horizon = road.traffic, ledger.spec.project.horizon_year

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
    aadt, heavy_share = given("aadt"), given("heavy_share")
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
    if not road.accidents:
        return ledger.given(road, "accidents_per_million_vehicle_km", path, road.name)
    count, years, length_km = (
        ledger.take(ledger.given(road.accidents, name, f"{path}.accidents", road.name))
        for name in ("count", "years", "length_km")
    )
    rate = formulas.rate_from_count(
        count, mean_of(road.traffic.aadt) * 365 * years * length_km / 1e6
    )
    key, unit = f"{path}.accidents_per_million_vehicle_km", word("unit.per_million_vehicle_km")
    return Entry(
        key,
        word("factor.accident_rate"),
        rate,
        "derived",
        unit,
        at=word("input.from_accidents"),
        owner=road.name,
    )


def _goods(road: Road, path: str, ledger: Ledger, trucks_per_day: Value) -> list[GoodsClass]:
    goods, path = road.goods, f"{path}.goods"
    if goods == "unknown":
        ledger.warn("goods_unknown", source=road.name)
        per_year = 365 * trucks_per_day * ledger.value("road.unknown.share_of_heavy")
        mix = carried(default_mix("road.unknown.mix", ledger), ledger)
        return by_class(mix, formulas.SHARES, per_year, shares=True)
    grown = growth(goods, "growth_per_year", path, road.name, ledger)
    if goods.tonnes_per_year:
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
    rates, divisions = {name: ledger.factor(f"explosives.{name}") for name in RATES}, {}
    for scenario, name in DIVISIONS.items():
        if division := getattr(road.explosives, name):
            entry = ledger.given(division, "share", f"{path}.explosives.{name}", road.name)
            label = word("input.division_share", number=name[-1])
            divisions[scenario] = ledger.factor(replace(entry, label=label))
    return Class1(rates, road.explosives.model == "single_rate", divisions)


def direction_of(kind: Kind, ledger: Ledger, dense: bool = False) -> Value:
    if kind.footprint == "plume":
        return ledger.value("dispersion.dense.plume_deg" if dense else "road.plume_deg") / 360
    if kind.footprint == "directed":
        return ledger.value(f"road.{'jet' if kind.harm == 'fire' else 'splash'}_direction_factor")
    return 1.0


def _scenarios(
    road: Road, path: str, physical: PhysicalReach, of: Occurrence
) -> Iterator[Scenario]:
    ledger, kind = physical.ledger, KINDS[of.id]
    indoors: Entry | str = f"road.indoor_lethality.{kind.harm}"
    if is_computed(road, of.id):
        for substance, part in by_substance(road, path, ledger, of):
            reach, dense = physical(of.load or of.id, kind.name, substance)
            direction = direction_of(kind, ledger, dense)
            yield scenario_of(road, part, reach, ledger.value(indoors), direction)
        return
    if of.id in DIVISIONS:
        division, at = (
            getattr(road.explosives, DIVISIONS[of.id]),
            f"{path}.explosives.{DIVISIONS[of.id]}",
        )
        owner = f"{road.name}, {kind.name.lower()}"
        reach = reach_of(ledger.take(ledger.given(division, "reach_m", at, owner)))
        indoors = ledger.given(division, "indoor_lethality", at, owner, str(indoors))
    else:
        reach = own_reach(road, path, ledger, of.id) or published_reach(of.id, ledger)
    direction = direction_of(kind, ledger)
    yield scenario_of(road, of, reach, ledger.value(indoors), direction)
