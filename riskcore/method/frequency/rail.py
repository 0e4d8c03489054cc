"""Accidents with dangerous goods on a railway. Sweco (2023), appendix A."""

from collections.abc import Mapping

from riskcore.method.frequency.event_tree import Branch, EventTree, fork
from riskcore.method.frequency.goods import Frequencies, GoodsClass, Occurrence, thick_wall
from riskcore.method.types.distributions import Value
from riskcore.method.types.scenario import Factor, product
from riskcore.words import word

OUTCOMES = {
    "1": {"explosion_1": word("branch.impact_or_fire")},
    "2.1": {
        "jet_fire": word("branch.ignition"),
        "vapour_cloud": word("branch.late_ignition"),
        "bleve": word("branch.tank_bursts"),
    },
    "2.3": {},
    "3": {"pool_fire": word("branch.ignition"), "flash_fire_3": word("branch.late_ignition")},
    "5": {"explosion_5": word("branch.explosion"), "fire_5": word("branch.fire")},
}


def goods_involved(share_of_wagons: Value, wagons_derailed: Value) -> Value:
    """Probability that a derailment takes in a wagon of dangerous goods. Section 3.1.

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
    """`shares` has the probability of a `release`, and of each scenario by its id."""
    involved = goods_involved(share_of_wagons, wagons_derailed)
    accident = (*derailments, Factor("involved", word("factor.involved"), involved))
    steps = {
        "derailments": product(derailments),
        "share_of_wagons": share_of_wagons,
        "involved": involved,
        "accidents": product(accident),
    }
    result = Frequencies(goods=goods, steps=steps)
    for name, class_share in result.counted().items():
        initial = (
            *accident,
            Factor("class_share", word("factor.class_share", name=name), class_share),
        )
        if name != "1":
            initial += (shares["release"],)
        if name.startswith("2"):
            initial += (thick_wall(gas_divisor),)
        if name == "2.3":
            result.occurrences.append(Occurrence("toxic_gas", initial))
            continue
        branches = [
            Branch(label, shares[scenario], scenario) for scenario, label in OUTCOMES[name].items()
        ]
        event = (
            word("event.derailment", name=name) if name == "1" else word("event.release", name=name)
        )
        result.follow(
            EventTree(name, event, fork(*branches, Branch(word("branch.no_ignition")))), initial
        )
    return result
