"""Event trees whose branches add up to one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskcore.method.types.distributions import Value
from riskcore.method.types.scenario import Factor, product


@dataclass(frozen=True)
class Branch:
    label: str
    probability: Factor | None = None
    """None takes what the other branches leave."""
    outcome: str = ""
    """A scenario's id, where the branch ends in one."""
    then: tuple["Branch", ...] = ()


@dataclass(frozen=True)
class Path:
    """One way from the initiating event to an end of the tree."""

    outcome: str
    labels: tuple[str, ...]
    factors: tuple[Factor, ...]

    @property
    def probability(self) -> Value:
        return product(self.factors)


@dataclass(frozen=True)
class EventTree:
    key: str
    event: str
    branches: tuple[Branch, ...]

    def paths(self) -> list[Path]:
        return list(_paths(self.branches, Path("", (), ())))


def fork(*branches: Branch) -> tuple[Branch, ...]:
    """Branches that exclude each other, with the complement worked out.

    A draw in which the stated branches pass one is scaled back to one.

    >>> rest = fork(Branch("Brand", Factor("p", "Brand", 0.25)), Branch("Ingen brand"))[1]
    >>> float(rest.probability.value)
    0.75
    """
    stated = [branch.probability for branch in branches if branch.probability]
    total = sum(factor.value for factor in stated)
    open_branches = len(branches) - len(stated)
    if open_branches > 1:
        raise ValueError("Only one branch of a fork can take the rest.")
    if np.ndim(total) == 0 and (total > 1 + 1e-9 or (not open_branches and total < 1 - 1e-9)):
        raise ValueError(f"The branches of a fork add up to {total}, not to 1.")
    scale = np.maximum(total, 1.0) if open_branches else total
    rest_key = "not " + " or ".join(factor.key for factor in stated)
    return tuple(
        replace(
            branch,
            probability=replace(branch.probability, value=branch.probability.value / scale)
            if branch.probability
            else Factor(rest_key, branch.label, 1 - total / scale),
        )
        for branch in branches
    )


def _paths(branches: tuple[Branch, ...], so_far: Path) -> Iterator[Path]:
    for branch in branches:
        assert branch.probability, "branches come from fork()"
        path = Path(
            branch.outcome, (*so_far.labels, branch.label), (*so_far.factors, branch.probability)
        )
        yield from _paths(branch.then, path) if branch.then else [path]
