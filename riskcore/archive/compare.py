"""Where two pieces of plain data differ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

from riskcore.errors import Location, dotted

RELATIVE_TOLERANCE = 1e-6
"""Above what another processor or library rounds otherwise, and below any printed digit."""
ABSOLUTE_TOLERANCE = 1e-18
"""Far below any risk that matters, and above the rounding error of a curve's last values."""
SENTENCE_LISTS = ("provisions", "agreements", "to_do")
"""The decision's lists whose items have a `text`."""

_MOST_CHARACTERS = 300
"""Of one value in a message."""
_MOST_LISTED = 3
"""Of the numbers in one list that differ. More are taken as one changed curve."""


class _Absent:
    def __repr__(self) -> str:
        return "(none)"


ABSENT: Any = _Absent()
"""Stands for a key or an item that one side lacks."""


@dataclass(frozen=True)
class Difference:
    """One place, with its value on each side."""

    location: Location
    before: Any
    after: Any
    more: int = 0
    """Further values of the same curve that differ."""

    def __str__(self) -> str:
        more = f" (and {self.more} more values)" if self.more else ""
        return f"{dotted(self.location)}: {_shown(self.before)} -> {_shown(self.after)}{more}"


def _shown(value: Any) -> str:
    text = f"{value:.8g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 3] + "..."


def _is_number(value: Any) -> bool:
    """A bool is none, nor is an integer so long that it might overflow a float."""
    return isinstance(value, float) or (type(value) is int and abs(value) < 2**63)


def differences(
    before: Any, after: Any, tolerance: float, at: Location = ()
) -> Iterator[Difference]:
    """Each place where the two differ, numbers by more than the relative `tolerance`.

    A long list of numbers gives one difference: its first.

    >>> [str(d) for d in differences({"a": [1.0, 2.0]}, {"a": [1.0, 2.5], "b": 1}, 1e-6)]
    ['a[1]: 2 -> 2.5', 'b: (none) -> 1']
    """
    if isinstance(before, dict) and isinstance(after, dict):
        for key in {**before, **after}:
            yield from differences(
                before.get(key, ABSENT), after.get(key, ABSENT), tolerance, (*at, key)
            )
    elif isinstance(before, list) and isinstance(after, list):
        pairs = enumerate(zip_longest(before, after, fillvalue=ABSENT))
        found = [d for index, pair in pairs for d in differences(*pair, tolerance, (*at, index))]
        if len(found) > _MOST_LISTED and all(map(_is_number, before + after)):
            found = [replace(found[0], more=len(found) - 1)]
        yield from found
    elif _is_number(before) and _is_number(after):
        floor = ABSOLUTE_TOLERANCE if tolerance else 0
        if not math.isclose(before, after, rel_tol=tolerance, abs_tol=floor):
            yield Difference(at, before, after)
    elif before != after or type(before) is not type(after):
        yield Difference(at, before, after)


def decision_sentences(decision: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The provisions, agreements and tasks, as one text for each kind, to be compared."""
    texts: dict[str, list[str]] = {}
    for section in SENTENCE_LISTS:
        for item in decision[section]:
            kind = item.get("kind", item.get("code"))
            texts.setdefault(f"decision.{section}.{kind}", []).append(item["text"])
    for name, sentences in texts.items():
        yield name, " ".join(sentences)
