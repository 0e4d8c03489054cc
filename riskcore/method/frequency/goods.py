"""From the classes that a study lists to the classes that the method calculates."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field

import numpy as np

from riskcore.method.frequency.event_tree import EventTree
from riskcore.method.types.distributions import Value
from riskcore.method.types.scenario import Factor
from riskcore.read.spelling import counts_as
from riskcore.words import word


@dataclass(frozen=True)
class Occurrence:
    """A scenario's frequency, before it is given a reach."""

    id: str
    factors: tuple[Factor, ...]
    part: str = ""
    load: str = ""
    """For explosives: which loads decide the reach."""


@dataclass(frozen=True)
class GoodsClass:
    name: str
    amount: Value
    """Transports per year on a road; the share of dangerous goods on a railway."""
    counted_as: str | None


@dataclass
class Frequencies:
    """A source's scenario frequencies, and the steps to them that the report shows."""

    occurrences: list[Occurrence] = field(default_factory=list)
    goods: list[GoodsClass] = field(default_factory=list)
    trees: list[EventTree] = field(default_factory=list)
    steps: dict[str, Value] = field(default_factory=dict)

    def follow(self, tree: EventTree, initial: tuple[Factor, ...]) -> None:
        self.trees.append(tree)
        for path in tree.paths():
            if path.outcome:
                self.occurrences.append(Occurrence(path.outcome, (*initial, *path.factors)))

    def counted(self) -> dict[str, Value]:
        amounts: dict[str, Value] = {}
        for goods in self.goods:
            if goods.counted_as:
                amounts[goods.counted_as] = amounts.get(goods.counted_as, 0.0) + goods.amount
        return amounts


def thick_wall(divisor: Value) -> Factor:
    """A gas tank leaks less often than one for liquids."""
    return Factor("thick_wall", word("factor.thick_wall"), 1 / divisor)


def by_class(
    amounts: Mapping[str, Value],
    calculated: Container[str],
    scale: Value = 1.0,
    shares: bool = False,
) -> list[GoodsClass]:
    """Shares are scaled to add up to exactly one."""
    if shares:
        scale = scale / np.maximum(sum(amounts.values()), 1e-300)
    return [
        GoodsClass(name, amount * scale, group if group in calculated else None)
        for name, amount in amounts.items()
        for group in [counts_as(name)]
    ]
