"""Accidents with dangerous goods on a road. Briab (2024), sections 3.2 and 4.3 and appendix A."""

from riskcore.distributions import Value
from riskcore.frequency import explosives
from riskcore.frequency.event_tree import Branch, EventTree, fork
from riskcore.frequency.goods import (
    Frequencies,
    GoodsClass,
    Occurrence,
    by_class,
    class_entries,
    thick_wall,
)
from riskcore.inputs import Inputs
from riskcore.scenario import Factor
from riskcore.study.checks import PERIODS_PER_YEAR
from riskcore.study.schema.sources import Road

Rows = tuple[tuple[float, float], ...]

_CALCULATED = ("1", "2.1", "2.3", "3", "5", "6", "8")
_PERIOD_UNITS = {"per_day": "per dygn", "per_week": "per vecka", "per_year": "per år"}


def speed_row(speed_kmh: float, single_shares: Rows, indices: Rows) -> tuple[float, float, float]:
    """The table speed, Ks and release index. Between two rows, the one with the higher risk.

    Briab (2024), Tabell 6 and 7, with Ks = Y + 2·(1 − Y).

    >>> speed_row(75, ((70, 0.2), (80, 0.3)), ((70, 0.12), (80, 0.22)))
    (80, 1.7, 0.22)
    """
    rows = [(v, 2 - y, i) for (v, y), (_, i) in zip(single_shares, indices, strict=True)]
    below = [row for row in rows if row[0] <= speed_kmh][-1:]
    above = [row for row in rows if row[0] >= speed_kmh][:1]
    return max(below + above, key=lambda row: row[1] * row[2])


def road_frequencies(road: Road, path: str, inputs: Inputs, speed_kmh: float) -> Frequencies:
    result = Frequencies(steps=_traffic(road, path, inputs))
    steps = result.steps
    inputs.take(inputs.given(road, "speed_kmh", path, road.name))
    tables = inputs.take("road.single_accident_share"), inputs.take("road.release_index")
    steps["table_speed_kmh"], steps["ks"], steps["index"] = speed_row(speed_kmh, *tables)
    steps["rate_with_ks"] = steps["rate_per_axle_pair"] * steps["ks"]
    result.goods = _goods(road, path, inputs, steps["trucks"])
    accident = (
        Factor("axle_pairs_per_truck", "Axelpar per lastbil", steps["axle_pairs_per_truck"]),
        Factor("accident_rate", "Olyckskvot", steps["rate_per_axle_pair"] * 1e-6, "per axelparskm"),
        Factor("ks", "Korrigering för olyckor med flera fordon", steps["ks"]),
        Factor("index", "Index för farligt godsolycka", steps["index"]),
    )
    for name, count in result.counted().items():
        transports = Factor("transports", f"Transporter i klass {name}", count, "per år")
        if name == "1":
            explosives.add_class_1(result, road, path, inputs, transports, accident)
            continue
        release: tuple[Factor, ...] = (transports, *accident)
        if name.startswith("2"):
            release += (thick_wall(inputs, "road"),)
        if name in ("2.3", "8"):
            scenario = "toxic_gas" if name == "2.3" else "corrosive"
            result.occurrences.append(Occurrence(scenario, release))
        else:
            tree = EventTree(name, f"Utsläpp, klass {name}", _branches(name, inputs))
            result.follow(tree, release)
    return result


def _traffic(road: Road, path: str, inputs: Inputs) -> dict[str, Value]:
    traffic, horizon = road.traffic, inputs.spec.project.horizon_year

    def given(name: str) -> Value:
        if getattr(traffic, name) is None:
            return 1.0
        return inputs.value(inputs.given(traffic, name, f"{path}.traffic", road.name))

    if traffic.year and horizon and traffic.year < horizon and traffic.growth_heavy is None:
        message = f"{road.name}: traffic from {traffic.year} has no growth_heavy up to {horizon}."
        inputs.warn("no_growth", message, source=road.name, year=traffic.year)
    counted, heavy_share = given("aadt"), given("heavy_share")
    trucks = counted * heavy_share * given("growth_heavy")
    cars = counted * (1 - heavy_share) * given("growth_light")
    if traffic.axle_pairs_per_vehicle is None:
        pairs = inputs.value("road.axle_pairs_per_truck")
    else:
        # A car has one axle pair, so the trucks have all the rest.
        pairs = 1 + (given("axle_pairs_per_vehicle") - 1) / heavy_share
    rate = inputs.value(inputs.given(road, "accidents_per_million_vehicle_km", path, road.name))
    return {
        "counted_vehicles": counted,
        "counted_trucks": counted * heavy_share,
        "vehicles": cars + trucks,
        "trucks": trucks,
        "axle_pairs": cars + trucks * pairs,
        "axle_pairs_per_truck": pairs,
        "rate_per_vehicle": rate,
        "rate_per_axle_pair": rate * (cars + trucks) / (cars + trucks * pairs),
    }


def _goods(road: Road, path: str, inputs: Inputs, trucks_per_day: Value) -> list[GoodsClass]:
    goods, path = road.goods, f"{path}.goods"
    if goods.shares:
        share = inputs.value(inputs.given(goods, "share_of_heavy", path, road.name))
        entries = class_entries(goods.shares, f"{path}.shares", road.name, "Andel av farligt gods")
        return by_class(inputs, entries, _CALCULATED, 365 * trucks_per_day * share, shares=True)
    period = next(name for name in PERIODS_PER_YEAR if getattr(goods, name))
    entries = class_entries(
        getattr(goods, period), f"{path}.{period}", road.name, "Transporter", _PERIOD_UNITS[period]
    )
    return by_class(inputs, entries, _CALCULATED, PERIODS_PER_YEAR[period])


def _branches(goods_class: str, inputs: Inputs) -> tuple[Branch, ...]:
    def share(name: str) -> Factor:
        return inputs.factor(f"road.share.{name}")

    if goods_class == "2.1":
        return fork(
            Branch("Direkt antändning", share("jet_fire"), "jet_fire"),
            Branch("Fördröjd antändning", share("vapour_cloud"), "vapour_cloud"),
            Branch("Tanken brister", share("bleve"), "bleve"),
            Branch("Ingen antändning"),
        )
    if goods_class == "3":
        toxic = fork(
            Branch("Giftig", share("toxic_class_3"), "toxic_vapour_3"), Branch("Inte giftig")
        )
        return fork(
            Branch("Direkt antändning", share("pool_fire"), "pool_fire"),
            Branch("Fördröjd antändning", share("pool_fire_delayed"), "pool_fire_delayed"),
            Branch("Ingen antändning", then=toxic),
        )
    if goods_class == "5":
        blast = fork(
            Branch("Explosion", share("explosion_5"), "explosion_5"), Branch("Ingen explosion")
        )
        mixed = fork(
            Branch("Drivmedelskontakt", share("fuel_contact"), then=blast), Branch("Ingen kontakt")
        )
        return fork(
            Branch("Explosionsbenäget", share("explosive_class_5"), then=mixed), Branch("Stabilt")
        )
    return fork(Branch("Flytande", share("liquid_class_6"), "toxic_liquid"), Branch("Fast ämne"))
