"""The values of a railway's goods, and the scenarios that they give."""

from collections.abc import Iterator
from dataclasses import replace

from riskcore.core.distributions import Value
from riskcore.core.reach import reach_of
from riskcore.core.scenario import Scenario
from riskcore.frequency.goods import Frequencies, Occurrence, by_class
from riskcore.frequency.rail import OUTCOMES, rail_frequencies
from riskcore.study.data import names_under
from riskcore.study.schema.sources import Rail
from riskcore.variant.derailment import derailment_scenarios, derailments
from riskcore.variant.goods import (
    KINDS,
    Kind,
    carried,
    class_entries,
    in_order,
    own_reach,
    scenario_of,
)
from riskcore.variant.ledger import Ledger
from riskcore.variant.reach import (
    ROLES,
    PhysicalReach,
    by_substance,
    is_computed,
    warn_of_idle_choices,
)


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
    share = ledger.value(ledger.given(rail.goods, "share_of_wagons", f"{path}.goods", rail.name))
    wagons, freight = (
        ledger.value("rail.wagons_derailed"),
        derailments(rail, "freight", path, ledger),
    )
    if rail.goods.shares:
        entries = class_entries(
            rail.goods.shares, f"{path}.goods.shares", rail.name, "Andel av farligt gods"
        )
    else:
        entries = {
            name.replace("_", "."): ledger.default(f"rail.class_share.{name}")
            for name in names_under("rail.class_share")
        }
    goods = by_class(carried(entries, ledger), OUTCOMES, shares=True)
    classes = list(Frequencies(goods=goods).counted())
    shares = {"release": ledger.factor("rail.release")} if set(classes) - {"1"} else {}
    divisor = ledger.value("rail.gas_release_divisor") if {"2.1", "2.3"} & set(classes) else 1.0
    shares |= {n: ledger.factor(f"rail.share.{n}") for c in classes for n in OUTCOMES[c]}
    return rail_frequencies(freight, share, wagons, goods, shares, divisor)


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
