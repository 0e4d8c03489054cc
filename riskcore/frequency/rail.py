"""Accidents with dangerous goods on a railway. Sweco (2023), appendix A."""

from riskcore.data import names_under
from riskcore.distributions import Value
from riskcore.frequency.derailment import derailments
from riskcore.frequency.event_tree import Branch, EventTree, fork
from riskcore.frequency.goods import Frequencies, Occurrence, by_class, class_entries, thick_wall
from riskcore.inputs import Inputs
from riskcore.scenario import Factor, product
from riskcore.study.schema.sources import Rail

_OUTCOMES = {
    "1": {"explosion_1": "Stöt eller brand"},
    "2.1": {
        "jet_fire": "Direkt antändning",
        "vapour_cloud": "Fördröjd antändning",
        "bleve": "Tanken brister",
    },
    "2.3": {},
    "3": {"pool_fire": "Direkt antändning", "flash_fire_3": "Fördröjd antändning"},
    "5": {"explosion_5": "Explosion", "fire_5": "Brand"},
}


def goods_involved(share_of_wagons: Value, wagons_derailed: Value) -> Value:
    """Probability that a derailment takes in a wagon of dangerous goods. Section 3.1.

    >>> round(goods_involved(0.03, 3.5), 2)
    0.1
    """
    return 1 - (1 - share_of_wagons) ** wagons_derailed


def rail_frequencies(rail: Rail, path: str, inputs: Inputs) -> Frequencies:
    result = Frequencies()
    if rail.goods == "none":
        return result
    goods, goods_path = rail.goods, f"{path}.goods"
    share = inputs.value(inputs.given(goods, "share_of_wagons", goods_path, rail.name))
    involved = goods_involved(share, inputs.value("rail.wagons_derailed"))
    freight = derailments(rail, "freight", path, inputs)
    accident = (*freight, Factor("involved", "Farligt gods i urspårningen", involved))
    result.steps = {
        "derailments": product(freight),
        "share_of_wagons": share,
        "involved": involved,
        "accidents": product(accident),
    }
    if goods.shares:
        entries = class_entries(
            goods.shares, f"{goods_path}.shares", rail.name, "Andel av farligt gods"
        )
    else:
        entries = {
            name.replace("_", "."): inputs.default(f"rail.class_share.{name}")
            for name in names_under("rail.class_share")
        }
    result.goods = by_class(inputs, entries, _OUTCOMES, shares=True)
    for name, class_share in result.counted().items():
        initial = (*accident, Factor("class_share", f"Andel i klass {name}", class_share))
        if name != "1":
            initial += (inputs.factor("rail.release"),)
        if name.startswith("2"):
            initial += (thick_wall(inputs, "rail"),)
        if name == "2.3":
            result.occurrences.append(Occurrence("toxic_gas", initial))
            continue
        branches = [
            Branch(label, inputs.factor(f"rail.share.{scenario}"), scenario)
            for scenario, label in _OUTCOMES[name].items()
        ]
        event = f"{'Urspårning' if name == '1' else 'Utsläpp'}, klass {name}"
        result.follow(EventTree(name, event, fork(*branches, Branch("Ingen antändning"))), initial)
    return result
