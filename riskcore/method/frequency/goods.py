"""What a road and a railway share: goods by class, and the record of their frequencies."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field

import numpy as np

from riskcore.method.frequency.event_tree import EventTree
from riskcore.method.types.distributions import Value
from riskcore.method.types.scenario import Factor

_COUNTS_AS = {"1.1": "1", "1.2": "1", "1.3": "1", "1.5": "1", "5.1": "5", "5.2": "5", "6.1": "6"}
"""Sweco (2023), appendix A, sections 2.1 and 2.6, groups classes 1 and 5. The rest is assumed."""
_LEAST_TOTAL = 1e-300
"""Stands in for a sum of zero, so that shares of nothing stay zero."""


@dataclass(frozen=True)
class Occurrence:
    """A scenario's frequency, before it is given a reach."""

    id: str
    goods_class: str
    factors: tuple[Factor, ...]
    """They multiply to accidents per km and year."""
    load: str = ""
    """For explosives on a road, the loads that decide the reach: `ex2`, `ex3` or `single_rate`."""
    cause: str = ""
    """For explosives that follow a tree: `impact`, `crash_fire` or `other_fire`."""
    part: str = ""
    """The label that tells it from other occurrences of the same scenario."""


@dataclass(frozen=True)
class GoodsClass:
    """One class or division of goods, as the study lists it."""

    name: str
    amount: Value
    """Transports per year on a road; the share of dangerous goods on a railway."""
    counted_as: str | None
    """The class whose scenarios it follows. None if it is not calculated."""


@dataclass
class Frequencies:
    """A source's scenario frequencies, and the steps to them that the report shows."""

    occurrences: list[Occurrence] = field(default_factory=list)
    goods: list[GoodsClass] = field(default_factory=list)
    trees: list[EventTree] = field(default_factory=list)
    steps: dict[str, Value] = field(default_factory=dict)

    def follow(self, tree: EventTree, initial: tuple[Factor, ...]) -> None:
        """Add a class's tree and its scenarios. `initial` gives its events per km and year."""
        self.trees.append(tree)
        for path in tree.paths():
            if path.outcome:
                factors = (*initial, *path.factors)
                self.occurrences.append(Occurrence(path.outcome, tree.key, factors))

    def counted(self) -> dict[str, Value]:
        """The amount of each class that is calculated, with its divisions added together."""
        amounts: dict[str, Value] = {}
        for goods in self.goods:
            if goods.counted_as:
                amounts[goods.counted_as] = amounts.get(goods.counted_as, 0.0) + goods.amount
        return amounts


def counts_as(name: str) -> str:
    """The class whose scenarios a class or a division of goods follows.

    >>> counts_as("5.1"), counts_as("2.1")
    ('5', '2.1')
    """
    return _COUNTS_AS.get(name, name)


def thick_wall(divisor: Value) -> Factor:
    """The factor by which a gas tank leaks less often than a tank for liquids.

    It is 1/30 in Briab (2024), section A.3, and in Sweco (2023), appendix A, section 3.1.1.
    """
    return Factor("thick_wall", "", 1 / divisor)


def by_class(
    amounts: Mapping[str, Value],
    calculated: Container[str],
    scale: Value = 1.0,
    shares: bool = False,
) -> list[GoodsClass]:
    """Each listed class with its amount times `scale`, and the class that it counts as.

    Amounts that are `shares` are first made to add up to exactly one.

    >>> [(float(g.amount), g.counted_as) for g in by_class({"5.1": 1, "9": 3}, ["5"], 100, True)]
    [(25.0, '5'), (75.0, None)]
    """
    if shares:
        scale = scale / np.maximum(sum(amounts.values()), _LEAST_TOTAL)
    goods = []
    for name, amount in amounts.items():
        group = counts_as(name)
        goods.append(GoodsClass(name, amount * scale, group if group in calculated else None))
    return goods
