"""Accidents with dangerous goods on a road. Briab (2024), sections 3.2 and 4.3 and appendix A."""

from collections.abc import Mapping

from riskcore.method.frequency import explosives
from riskcore.method.frequency.event_tree import Branch, EventTree, fork
from riskcore.method.frequency.goods import Frequencies, GoodsClass, Occurrence, thick_wall
from riskcore.method.types.distributions import Distribution, Value
from riskcore.method.types.scenario import Factor
from riskcore.words import word

Rows = tuple[tuple[float, float], ...]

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


def axle_pairs_per_truck(per_vehicle: Value, heavy_share: Value) -> Value:
    """A car has one axle pair, so the trucks have all the rest.

    >>> round(axle_pairs_per_truck(1.028, 0.065), 2)
    1.43
    """
    return 1 + (per_vehicle - 1) / heavy_share


def rate_from_count(count: int, million_vehicle_km: float) -> Distribution:
    """What a count says of the accident rate: the Poisson likelihood with Jeffreys' prior.

    No accidents do not give a rate of zero, and a short count gives a wide distribution.

    >>> rate_from_count(0, 10).mean, rate_from_count(12, 25).mean
    (0.05, 0.5)
    """
    shape = count + 0.5
    return Distribution("gamma", (shape / million_vehicle_km, shape**0.5 / million_vehicle_km))


def unloading_hours_per_year(deliveries_per_week: Value, minutes: Value) -> Value:
    """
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
    """Traffic in the horizon year. `growth` is for trucks and for cars. Section 3.2."""
    trucks = aadt * heavy_share * growth[0]
    cars = aadt * (1 - heavy_share) * growth[1]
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
    row: tuple[float, float, float],
    goods: list[GoodsClass],
    shares: Mapping[str, Factor],
    gas_divisor: Value,
    class_1: explosives.Class1 | None,
) -> Frequencies:
    """`traffic` comes from `traffic_steps`, and `row` from `speed_row`."""
    result = Frequencies(goods=goods, steps=dict(traffic))
    steps = result.steps
    steps["table_speed_kmh"], steps["ks"], steps["index"] = row
    steps["rate_with_ks"] = steps["rate_per_axle_pair"] * steps["ks"]
    accident = (
        Factor("axle_pairs_per_truck", word("factor.axle_pairs"), steps["axle_pairs_per_truck"]),
        Factor(
            "accident_rate",
            word("factor.accident_rate"),
            steps["rate_per_axle_pair"] * 1e-6,
            word("unit.per_axle_pair_km"),
        ),
        Factor("ks", word("factor.ks"), steps["ks"]),
        Factor("index", word("factor.index"), steps["index"]),
    )
    for name, count in result.counted().items():
        transports = Factor(
            "transports", word("factor.transports", name=name), count, word("unit.per_year")
        )
        if name == "1":
            assert class_1
            explosives.add_class_1(result, class_1, transports, accident)
            continue
        release: tuple[Factor, ...] = (transports, *accident)
        if name.startswith("2"):
            release += (thick_wall(gas_divisor),)
        if name in ("2.3", "8"):
            scenario = "toxic_gas" if name == "2.3" else "corrosive"
            result.occurrences.append(Occurrence(scenario, release))
        else:
            tree = EventTree(name, word("event.release", name=name), _branches(name, shares))
            result.follow(tree, release)
    return result


def _branches(goods_class: str, shares: Mapping[str, Factor]) -> tuple[Branch, ...]:
    if goods_class == "2.1":
        return fork(
            Branch(word("branch.ignition"), shares["jet_fire"], "jet_fire"),
            Branch(word("branch.late_ignition"), shares["vapour_cloud"], "vapour_cloud"),
            Branch(word("branch.tank_bursts"), shares["bleve"], "bleve"),
            Branch(word("branch.no_ignition")),
        )
    if goods_class == "3":
        toxic = fork(
            Branch(word("branch.toxic"), shares["toxic_class_3"], "toxic_vapour_3"),
            Branch(word("branch.not_toxic")),
        )
        return fork(
            Branch(word("branch.ignition"), shares["pool_fire"], "pool_fire"),
            Branch(word("branch.late_ignition"), shares["pool_fire_delayed"], "pool_fire_delayed"),
            Branch(word("branch.no_ignition"), then=toxic),
        )
    if goods_class == "5":
        blast = fork(
            Branch(word("branch.explosion"), shares["explosion_5"], "explosion_5"),
            Branch(word("branch.no_explosion")),
        )
        mixed = fork(
            Branch(word("branch.fuel_contact"), shares["fuel_contact"], then=blast),
            Branch(word("branch.no_contact")),
        )
        return fork(
            Branch(word("branch.explosive"), shares["explosive_class_5"], then=mixed),
            Branch(word("branch.stable")),
        )
    return fork(
        Branch(word("branch.liquid"), shares["liquid_class_6"], "toxic_liquid"),
        Branch(word("branch.solid")),
    )
