"""Uses of land, as Boverket's letters, and the zone that each belongs in."""

import re
from typing import Any

from riskcore.inputs.data import catalogue
from riskcore.read.spelling import closest

_MOST_UNSORTED = 3
"""More capitals than this are a word, unless they stand in alphabetical order."""


def use_letters(written: Any) -> str:
    """Boverket's letters, sorted, for one use or several given by letter or Swedish name.

    >>> [use_letters(text) for text in ("b", "Skola", "K, H", "BC", "bostäder och centrum", "S1")]
    ['B', 'S', 'HK', 'BC', 'BC', 'S']
    """
    uses = catalogue("uses")
    text = str(written).strip()
    words = {word: key for key, use in uses.items() for word in (use["name"], *use.get("also", ()))}
    parts = [text] if text.lower() in words else re.split(r"\s*[,+/]\s*|\s+och\s+", text)
    letters: set[str] = set()
    for part in parts:
        bare = re.sub(r"[\d\s]", "", part)
        if part.lower() in words:
            letters.add(words[part.lower()])
        elif _is_letters(bare) and set(bare.upper()) <= set(uses):
            letters |= set(bare.upper())
        else:
            near = closest(part, words)
            known = ", ".join(f"{key} {use['name']}" for key, use in uses.items())
            remedy = f"Did you mean {near}?" if near else f"Write a letter or a name: {known}."
            raise ValueError(f"{part!r} is no use of land. {remedy}")
    return "".join(sorted(letters))


def _is_letters(text: str) -> bool:
    """Whether this is a row of letters such as BCK, and not a word in capitals such as TORG."""
    in_order = sorted(text) == list(text)
    return len(text) == 1 or (text.isupper() and (len(text) <= _MOST_UNSORTED or in_order))


def zone_of(letters: str, outdoor: bool, own: str | None = None) -> str:
    """The zone, A, B or C, of the most sensitive of these uses. An unknown use is in C.

    `own` is the study's choice, which holds if the uses allow it. Raises ValueError if not.

    >>> zone_of("P", outdoor=True), zone_of("KP", outdoor=False), zone_of("H", False, own="B")
    ('A', 'B', 'B')
    """
    uses = [catalogue("uses")[letter] for letter in letters]
    least = max((use.get("least", use["zone"]) for use in uses), default="A")
    if own and not (own in ("A", "B", "C") and own >= least):
        raise ValueError(f"use {letters} belongs in zone {least} at the least. Remove zone.")
    usual = (use.get("outdoor" if outdoor else "zone", use["zone"]) for use in uses)
    return own or max(usual, default="C")
