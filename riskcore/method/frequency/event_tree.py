"""Event trees whose branches add up to one. The bookkeeping is riskcore's own."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskcore.method.types.distributions import Value
from riskcore.method.types.scenario import Factor, product

_ROUNDING = 1e-9
"""How far floating-point error may take a fork's sum from one."""


@dataclass(frozen=True)
class Branch:
    """One answer to a question of a tree, and the fork that follows it, if any."""

    key: str
    probability: Factor | None = None
    """None takes what the other branches leave, once `fork` has worked that out."""
    outcome: str = ""
    """A scenario's id, where the branch ends in one."""
    then: tuple["Branch", ...] = ()
    label: str = ""


@dataclass(frozen=True)
class Path:
    """One way from the initiating event to an end of the tree."""

    branches: tuple[Branch, ...]

    @property
    def outcome(self) -> str:
        """The id of the scenario that it ends in. Empty if nobody is harmed."""
        return self.branches[-1].outcome

    @property
    def keys(self) -> tuple[str, ...]:
        """The key of each branch, from the root."""
        return tuple(branch.key for branch in self.branches)

    @property
    def labels(self) -> tuple[str, ...]:
        """The label of each branch, from the root."""
        return tuple(branch.label for branch in self.branches)

    @property
    def factors(self) -> tuple[Factor, ...]:
        """The probability of each branch, from the root."""
        return tuple(branch.probability for branch in self.branches if branch.probability)

    @property
    def probability(self) -> Value:
        """The probability of this end, given the initiating event."""
        return product(self.factors)


@dataclass(frozen=True)
class EventTree:
    """All that can follow one initiating event. Its branches come from `fork`."""

    key: str
    """The class of goods. Class 1 on a road has two trees, `1-crash` and `1-fire`."""
    event_key: str
    branches: tuple[Branch, ...]
    event: str = ""
    """The label of the initiating event."""

    def paths(self) -> list[Path]:
        """The way to every end, harmless ones too, in the order of the branches."""
        return list(_paths(self.branches, ()))


def fork(*branches: Branch) -> tuple[Branch, ...]:
    """The branches, which exclude each other, with the complement worked out.

    Stated numbers that cannot add up to one are a `ValueError`. Draws are independent, so their
    sum can miss one by chance; such a draw is scaled back.

    >>> rest = fork(Branch("fire", Factor("p", "", 0.25)), Branch("no_fire"))[1]
    >>> float(rest.probability.value)
    0.75
    """
    stated = [branch.probability for branch in branches if branch.probability]
    if len(branches) - len(stated) > 1:
        raise ValueError("Only one branch of a fork can take the rest.")
    has_rest = len(stated) < len(branches)
    total = sum(factor.value for factor in stated)
    if np.ndim(total) == 0:
        too_little = not has_rest and total < 1 - _ROUNDING
        if too_little or total > 1 + _ROUNDING:
            raise ValueError(f"The branches of a fork add up to {total}, not to 1.")
    scale = np.maximum(total, 1.0) if has_rest else total

    def probability(branch: Branch) -> Factor:
        if branch.probability:
            return replace(branch.probability, value=branch.probability.value / scale)
        key = "not " + " or ".join(factor.key for factor in stated)
        return Factor(key, "", 1 - total / scale, branch=branch.key)

    return tuple(replace(branch, probability=probability(branch)) for branch in branches)


def _paths(branches: tuple[Branch, ...], before: tuple[Branch, ...]) -> Iterator[Path]:
    for branch in branches:
        assert branch.probability, "branches come from fork()"
        if branch.then:
            yield from _paths(branch.then, (*before, branch))
        else:
            yield Path((*before, branch))
