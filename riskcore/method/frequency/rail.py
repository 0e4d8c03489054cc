"""Accidents with dangerous goods on a railway. Sweco (2023), appendix A."""

from collections.abc import Mapping

from riskcore.method.frequency.event_tree import Branch, EventTree, fork
from riskcore.method.frequency.goods import Frequencies, GoodsClass, Occurrence, thick_wall
from riskcore.method.types.distributions import Value
from riskcore.method.types.scenario import Factor, product

OUTCOMES: dict[str, dict[str, str]] = {
    "1": {"explosion_1": "impact_or_fire"},
    "2.1": {"jet_fire": "ignition", "vapour_cloud": "late_ignition", "bleve": "tank_bursts"},
    "2.3": {},
    "3": {"pool_fire": "ignition", "flash_fire_3": "late_ignition"},
    "5": {"explosion_5": "explosion", "fire_5": "fire"},
}
"""The classes of Tabell A-3, each with its scenarios and the key of the branch to each.

Class 2.3 needs no tree, since every release of it is a toxic cloud.
"""


def goods_involved(share_of_wagons: Value, wagons_derailed: Value) -> Value:
    """Probability that a derailment takes in a wagon of dangerous goods.

    Sweco (2023), appendix A, section 3.1, which gets 10 %:

    >>> round(goods_involved(0.03, 3.5), 2)
    0.1
    """
    return 1 - (1 - share_of_wagons) ** wagons_derailed


def rail_frequencies(
    derailments: tuple[Factor, ...],
    share_of_wagons: Value,
    wagons_derailed: Value,
    goods: list[GoodsClass],
    shares: Mapping[str, Factor],
    gas_divisor: Value,
) -> Frequencies:
    """Each scenario's frequency per km and year. Sweco (2023), appendix A, sections 3.1 and 3.2.

    `derailments` multiplies to derailed freight trains per km and year. `shares` has the
    probability of a `release`, and of each scenario by its id. Class 1 needs no release.
    """
    involved = goods_involved(share_of_wagons, wagons_derailed)
    accident = (*derailments, Factor("involved", "", involved))
    steps = {
        "derailments": product(derailments),
        "share_of_wagons": share_of_wagons,
        "involved": involved,
        "accidents": product(accident),
    }
    result = Frequencies(goods=goods, steps=steps)
    for name, class_share in result.counted().items():
        initial = (*accident, Factor("class_share", "", class_share))
        if name != "1":
            initial += (shares["release"],)
        if name.startswith("2"):
            initial += (thick_wall(gas_divisor),)
        if name == "2.3":
            result.occurrences.append(Occurrence("toxic_gas", name, initial))
        else:
            result.follow(_tree(name, shares), initial)
    return result


def _tree(goods_class: str, shares: Mapping[str, Factor]) -> EventTree:
    outcomes = OUTCOMES[goods_class]
    harmful = [Branch(key, shares[scenario], scenario) for scenario, key in outcomes.items()]
    event = "derailment" if goods_class == "1" else "release"
    return EventTree(goods_class, event, fork(*harmful, Branch("no_ignition")))
