"""Accidents with dangerous goods on a road. Briab (2024), sections 3.2 and 4.3 and appendix A."""

from collections.abc import Mapping
from typing import NamedTuple

from riskcore.method.frequency.event_tree import Branch, EventTree, fork
from riskcore.method.frequency.explosives import Class1, class_1_frequencies
from riskcore.method.frequency.goods import Frequencies, GoodsClass, Occurrence, thick_wall
from riskcore.method.types.distributions import Distribution, Value
from riskcore.method.types.scenario import Factor

Rows = tuple[tuple[float, float], ...]
"""A table of speed limit in km/h and a value, by rising speed."""

SHARES = {
    "1": (),
    "2.1": ("jet_fire", "vapour_cloud", "bleve"),
    "2.3": (),
    "3": ("toxic_class_3", "pool_fire", "pool_fire_delayed"),
    "5": ("explosion_5", "fuel_contact", "explosive_class_5"),
    "6": ("liquid_class_6",),
    "8": (),
}
"""The classes that are calculated, each with the branch probabilities that its tree takes."""

_ONLY_OUTCOME = {"2.3": "toxic_gas", "8": "corrosive"}
"""The classes whose every release is the same scenario, so that they need no tree."""
_PER_MILLION = 1e-6
_JEFFREYS_COUNT = 0.5
"""What Jeffreys' prior for a Poisson rate adds to the count."""


class SpeedRow(NamedTuple):
    """A row of Briab (2024), Tabell 6 and 7."""

    speed_kmh: float
    ks: float
    """Vehicles in an accident: Ks = Y + 2·(1 − Y), where Y is the share of single accidents."""
    release_index: float
    """The probability that an accident makes a thin-walled tank leak."""


def speed_row(speed_kmh: float, single_shares: Rows, indices: Rows) -> SpeedRow:
    """The row of Briab (2024), Tabell 6 and 7, for a speed limit.

    Between two rows it is the one with the higher risk, which is riskcore's own rule.

    >>> speed_row(75, ((70, 0.2), (80, 0.3)), ((70, 0.12), (80, 0.22)))
    SpeedRow(speed_kmh=80, ks=1.7, release_index=0.22)
    """
    rows = [
        SpeedRow(speed, 2 - single_share, index)
        for (speed, single_share), (_, index) in zip(single_shares, indices, strict=True)
    ]
    below = [row for row in rows if row.speed_kmh <= speed_kmh]
    above = [row for row in rows if row.speed_kmh >= speed_kmh]
    return max(below[-1:] + above[:1], key=lambda row: row.ks * row.release_index)


def axle_pairs_per_truck(per_vehicle: Value, heavy_share: Value) -> Value:
    """Axle pairs per truck, if a car has one and the trucks have all the rest.

    riskcore's own reading of the counts in Briab (2024), section 3.2:

    >>> round(axle_pairs_per_truck(1.028, 0.065), 2)
    1.43
    """
    return 1 + (per_vehicle - 1) / heavy_share


def rate_from_count(count: int, million_vehicle_km: float) -> Distribution:
    """The distribution of accidents per million vehicle-km that a count gives. riskcore's own.

    It is the Poisson likelihood with Jeffreys' prior. So no accidents do not give a rate of zero,
    and a short count gives a wide distribution.

    >>> rate_from_count(0, 10).mean, rate_from_count(12, 25).mean
    (0.05, 0.5)
    """
    shape = count + _JEFFREYS_COUNT
    return Distribution("gamma", (shape / million_vehicle_km, shape**0.5 / million_vehicle_km))


def unloading_hours_per_year(deliveries_per_week: Value, minutes: Value) -> Value:
    """The hours of a year in which a tanker unloads at a fuel station. riskcore's own.

    >>> round(unloading_hours_per_year(4, 30), 1)
    104.3
    """
    return deliveries_per_week * 365 / 7 * minutes / 60


def traffic_steps(
    aadt: Value,
    heavy_share: Value,
    growth: tuple[Value, Value],
    pairs_per_truck: Value,
    rate_per_vehicle: Value,
) -> dict[str, Value]:
    """Traffic per day, as counted and in the horizon year, and accidents per million km.

    `aadt` is the counted vehicles per day, and `growth` the factors for trucks and for cars.
    Briab (2024), Tabell 1 and section 4.3.1, which gets 0.68 accidents per million axle-pair km:

    >>> round(traffic_steps(21_000, 0.065, (1.39, 1.16), 1.43, 0.7)["rate_per_axle_pair"], 2)
    0.68
    """
    truck_growth, car_growth = growth
    trucks = aadt * heavy_share * truck_growth
    cars = aadt * (1 - heavy_share) * car_growth
    axle_pairs = cars + trucks * pairs_per_truck
    return {
        "counted_vehicles": aadt,
        "counted_trucks": aadt * heavy_share,
        "vehicles": cars + trucks,
        "trucks": trucks,
        "axle_pairs": axle_pairs,
        "axle_pairs_per_truck": pairs_per_truck,
        "rate_per_vehicle": rate_per_vehicle,
        "rate_per_axle_pair": rate_per_vehicle * (cars + trucks) / axle_pairs,
    }


def road_frequencies(
    traffic: Mapping[str, Value],
    row: SpeedRow,
    goods: list[GoodsClass],
    shares: Mapping[str, Factor],
    gas_divisor: Value,
    class_1: Class1 | None,
) -> Frequencies:
    """Each scenario's frequency per km and year. Briab (2024), section A.3.1, without direction.

    `traffic` comes from `traffic_steps`, and `shares` has the probabilities that `SHARES` names.
    """
    steps = {
        **traffic,
        "table_speed_kmh": row.speed_kmh,
        "ks": row.ks,
        "index": row.release_index,
        "rate_with_ks": traffic["rate_per_axle_pair"] * row.ks,
    }
    accident = (
        Factor("axle_pairs_per_truck", "", traffic["axle_pairs_per_truck"]),
        Factor("accident_rate", "", traffic["rate_per_axle_pair"] * _PER_MILLION),
        Factor("ks", "", row.ks),
        Factor("index", "", row.release_index),
    )
    result = Frequencies(goods=goods, steps=steps)
    for name, count in result.counted().items():
        transports = Factor("transports", "", count)
        if name == "1":
            assert class_1
            explosions = class_1_frequencies(class_1, transports, accident)
            result.occurrences += explosions.occurrences
            result.trees += explosions.trees
            result.steps |= explosions.steps
            continue
        release: tuple[Factor, ...] = (transports, *accident)
        if name.startswith("2"):
            release += (thick_wall(gas_divisor),)
        if name in _ONLY_OUTCOME:
            result.occurrences.append(Occurrence(_ONLY_OUTCOME[name], name, release))
        else:
            result.follow(EventTree(name, "release", _after_release(name, shares)), release)
    return result


def _after_release(goods_class: str, shares: Mapping[str, Factor]) -> tuple[Branch, ...]:
    """The branches for class 2.1, 3, 5 or 6. Briab (2024), section A.2."""
    if goods_class == "2.1":
        return fork(
            Branch("ignition", shares["jet_fire"], "jet_fire"),
            Branch("late_ignition", shares["vapour_cloud"], "vapour_cloud"),
            Branch("tank_bursts", shares["bleve"], "bleve"),
            Branch("no_ignition"),
        )
    if goods_class == "3":
        toxic = fork(
            Branch("toxic", shares["toxic_class_3"], "toxic_vapour_3"),
            Branch("not_toxic"),
        )
        return fork(
            Branch("ignition", shares["pool_fire"], "pool_fire"),
            Branch("late_ignition", shares["pool_fire_delayed"], "pool_fire_delayed"),
            Branch("no_ignition", then=toxic),
        )
    if goods_class == "5":
        blast = fork(
            Branch("explosion", shares["explosion_5"], "explosion_5"),
            Branch("no_explosion"),
        )
        mixed = fork(
            Branch("fuel_contact", shares["fuel_contact"], then=blast),
            Branch("no_contact"),
        )
        return fork(
            Branch("explosive", shares["explosive_class_5"], then=mixed),
            Branch("stable"),
        )
    return fork(
        Branch("liquid", shares["liquid_class_6"], "toxic_liquid"),
        Branch("solid"),
    )
