"""The report's words for the factors, branches, events and causes that the method names by key."""

from dataclasses import replace
from functools import cache

from riskcore.method.frequency.event_tree import Branch, EventTree
from riskcore.method.frequency.goods import Frequencies, Occurrence
from riskcore.method.types.scenario import Factor
from riskcore.words import word

_VEHICLES = {"ex2": "EX/II", "ex3": "EX/III"}
"""ADR's names for the vehicles that carry explosives, which are the same in every language."""
_WORD_OF_FACTOR = {"axle_pairs_per_truck": "axle_pairs"}
"""Any other factor's word has the factor's own key."""
_UNIT_OF_FACTOR = {"accident_rate": "per_axle_pair_km", "transports": "per_year"}


def labelled(frequencies: Frequencies) -> Frequencies:
    """The same frequencies, with every label, unit and part that the method left empty."""
    return replace(
        frequencies,
        occurrences=[_occurrence(each) for each in frequencies.occurrences],
        trees=[_tree(tree) for tree in frequencies.trees],
    )


def _occurrence(occurrence: Occurrence) -> Occurrence:
    factors = tuple(_factor(factor, occurrence.goods_class) for factor in occurrence.factors)
    if not occurrence.cause:
        return replace(occurrence, factors=factors)
    part = f"{_VEHICLES[occurrence.load]}, {word(f'part.{occurrence.cause}')}"
    return replace(occurrence, factors=factors, part=part)


def _tree(tree: EventTree) -> EventTree:
    event = word(f"event.{tree.event_key}", name=tree.key)
    return replace(tree, event=event, branches=_branches(tree.branches))


def _branches(branches: tuple[Branch, ...]) -> tuple[Branch, ...]:
    return tuple(
        replace(
            branch,
            label=_branch_label(branch.key),
            probability=_factor(branch.probability) if branch.probability else None,
            then=_branches(branch.then),
        )
        for branch in branches
    )


def _factor(factor: Factor, goods_class: str = "") -> Factor:
    """An input has its label already."""
    if factor.label:
        return factor
    if factor.branch:
        return replace(factor, label=_branch_label(factor.branch))
    label, unit = _label_and_unit(factor.key, goods_class)
    return Factor(factor.key, label, factor.value, unit)


@cache
def _label_and_unit(key: str, goods_class: str) -> tuple[str, str]:
    label = word(f"factor.{_WORD_OF_FACTOR.get(key, key)}", name=goods_class)
    unit = word(f"unit.{_UNIT_OF_FACTOR[key]}") if key in _UNIT_OF_FACTOR else ""
    return label, unit


@cache
def _branch_label(key: str) -> str:
    if key in _VEHICLES:
        return _VEHICLES[key]
    if key.startswith("division_"):
        return word("branch.division", number=key[-1])
    return word(f"branch.{key}")
