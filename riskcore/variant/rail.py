"""The values of a railway's goods, and the scenarios that they give."""

from dataclasses import replace

from riskcore.core.distributions import Value
from riskcore.core.reach import reach_of
from riskcore.core.scenario import Scenario
from riskcore.frequency.goods import Frequencies, Occurrence, by_class
from riskcore.frequency.rail import OUTCOMES, rail_frequencies
from riskcore.study.data import names_under
from riskcore.study.schema.sources import Rail
from riskcore.variant.derailment import derailment_scenarios, derailments
from riskcore.variant.goods import KINDS, carried, class_entries, in_order, own_reach, scenario_of
from riskcore.variant.ledger import Ledger


def rail_scenarios(
    rail: Rail, path: str, ledger: Ledger, top_speed_kmh: float
) -> tuple[Frequencies, list[Scenario]]:
    frequencies = _frequencies(rail, path, ledger)
    scenarios = [_scenario(rail, path, ledger, each) for each in in_order(frequencies)]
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


def _scenario(rail: Rail, path: str, ledger: Ledger, of: Occurrence) -> Scenario:
    kind, own = KINDS[of.id], own_reach(rail, path, ledger, of.id)
    direction: Value = 1.0
    if kind.footprint == "plume":
        direction = ledger.value(f"rail.{kind.harm}_plume_deg") / 360
    elif kind.footprint == "directed":
        direction = ledger.value("rail.jet_direction_factor")
    reach = own or reach_of(ledger.take(f"rail.reach.{of.id}"))
    scenario = scenario_of(
        rail, of, reach, ledger.value(f"rail.indoor_lethality.{of.id}"), direction
    )
    if of.id == "explosion_1" and not own:
        return replace(
            scenario, indoor_reach=reach_of(ledger.take("rail.indoor_reach.explosion_1"))
        )
    return scenario
