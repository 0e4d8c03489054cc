"""The values of a railway's goods, and the scenarios that they give."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskcore.inputs.goods import RailGoods
from riskcore.inputs.ledger import Ledger
from riskcore.method.frequency.goods import Frequencies, Occurrence, by_class
from riskcore.method.frequency.rail import OUTCOMES, rail_frequencies
from riskcore.method.types.distributions import Value, mean_of
from riskcore.method.types.reach import reach_of
from riskcore.method.types.scenario import Scenario
from riskcore.sources.shared.derailment import derailment_scenarios, derailments
from riskcore.sources.shared.goods import (
    KINDS,
    Kind,
    carried,
    class_entries,
    default_mix,
    in_order,
    loads_per_year,
    own_reach,
    scenario_of,
)
from riskcore.sources.shared.labels import labelled
from riskcore.sources.shared.reach import (
    ROLES,
    PhysicalReach,
    by_substance,
    is_computed,
    warn_of_idle_choices,
)
from riskcore.study.schema.sources import Rail
from riskcore.words import word


def rail_scenarios(
    rail: Rail, path: str, ledger: Ledger, top_speed_kmh: float
) -> tuple[Frequencies, list[Scenario]]:
    frequencies = _frequencies(rail, path, ledger)
    physical = PhysicalReach(rail.name, ledger)
    scenarios = [s for of in in_order(frequencies) for s in _scenarios(rail, path, physical, of)]
    warn_of_idle_choices(rail, path, ledger, scenarios)
    return frequencies, scenarios + derailment_scenarios(rail, path, ledger, top_speed_kmh)


def _frequencies(rail: Rail, path: str, ledger: Ledger) -> Frequencies:
    if rail.goods == "none":
        return Frequencies()
    share, amounts = _goods(rail, rail.goods, path, ledger)
    wagons = ledger.value("rail.wagons_derailed")
    freight = derailments(rail, "freight", path, ledger)
    goods = by_class(amounts, OUTCOMES, shares=True)
    classes = list(Frequencies(goods=goods).counted())
    shares = {"release": ledger.factor("rail.release")} if set(classes) - {"1"} else {}
    divisor = ledger.value("rail.gas_release_divisor") if {"2.1", "2.3"} & set(classes) else 1.0
    shares |= {n: ledger.factor(f"rail.share.{n}") for c in classes for n in OUTCOMES[c]}
    return labelled(rail_frequencies(freight, share, wagons, goods, shares, divisor))


def _goods(
    rail: Rail, goods: RailGoods, path: str, ledger: Ledger
) -> tuple[Value, dict[str, Value]]:
    """The share of the wagons that carry dangerous goods, and the amount of each class."""
    at = f"{path}.goods"
    if goods.tonnes_per_year:
        assert rail.freight
        loads = loads_per_year(goods, at, rail.name, ledger)
        days = ledger.given(rail, "days_per_year", path, rail.name, "rail.days_per_year").value
        trains = mean_of(rail.freight.trains_per_day) * mean_of(days)
        wagons = trains * ledger.value(ledger.given(goods, "wagons_per_train", at, rail.name))
        return np.minimum(sum(loads.values()) / np.maximum(wagons, 1e-9), 1), loads
    share = ledger.value(ledger.given(goods, "share_of_wagons", at, rail.name))
    if not goods.shares:
        return share, carried(default_mix("rail.class_share", ledger), ledger)
    return share, carried(
        class_entries(goods.shares, f"{at}.shares", rail.name, word("input.goods_share")), ledger
    )


def _direction(kind: Kind, ledger: Ledger, dense: bool = False) -> Value:
    if kind.footprint == "plume":
        key = "dispersion.dense.plume_deg" if dense else f"rail.{kind.harm}_plume_deg"
        return ledger.value(key) / 360
    return ledger.value("rail.jet_direction_factor") if kind.footprint == "directed" else 1.0


def _scenarios(
    rail: Rail, path: str, physical: PhysicalReach, of: Occurrence
) -> Iterator[Scenario]:
    ledger, kind, indoors = physical.ledger, KINDS[of.id], f"rail.indoor_lethality.{of.id}"
    if is_computed(rail, of.id):
        wagon = {"release.tank_load_kg": ledger.default(f"rail.load.{ROLES[of.id]}_kg")}
        for substance, part in by_substance(rail, path, ledger, of):
            reach, dense = physical(of.id, kind.name, substance, wagon)
            direction = _direction(kind, ledger, dense)
            yield scenario_of(rail, part, reach, ledger.value(indoors), direction)
        return
    own, direction = own_reach(rail, path, ledger, of.id), _direction(kind, ledger)
    reach = own or reach_of(ledger.take(f"rail.reach.{of.id}"))
    scenario = scenario_of(rail, of, reach, ledger.value(indoors), direction)
    if of.id == "explosion_1" and not own:
        inside = reach_of(ledger.take("rail.indoor_reach.explosion_1"))
        scenario = replace(scenario, indoor_reach=inside)
    yield scenario
