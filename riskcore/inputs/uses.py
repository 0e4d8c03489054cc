"""Uses of land, as Boverket's letters, and the zone that each belongs in."""

import re
from typing import Any

from riskcore.inputs.data import catalogue
from riskcore.read.spelling import closest


def use_letters(written: Any) -> str:
    """One use or several, each by its letter or its Swedish name.

    >>> [use_letters(text) for text in ("b", "Skola", "K, H", "BC", "bostäder och centrum", "S1")]
    ['B', 'S', 'HK', 'BC', 'BC', 'S']
    """
    uses, text = catalogue("uses"), str(written).strip()
    words = {word: key for key, use in uses.items() for word in (use["name"], *use.get("also", ()))}
    letters: set[str] = set()
    for part in [text] if text.lower() in words else re.split(r"\s*[,+/]\s*|\s+och\s+", text):
        bare = re.sub(r"[\d\s]", "", part)
        # A word in capitals, such as TORG, is no row of letters.
        is_letters = len(bare) == 1 or (
            bare.isupper() and (len(bare) < 4 or sorted(bare) == [*bare])
        )
        if part.lower() in words:
            letters.add(words[part.lower()])
        elif bare and is_letters and set(bare.upper()) <= set(uses):
            letters |= set(bare.upper())
        else:
            near = closest(part, words)
            known = ", ".join(f"{key} {use['name']}" for key, use in uses.items())
            remedy = f"Did you mean {near}?" if near else f"Write a letter or a name: {known}."
            raise ValueError(f"{part!r} is no use of land. {remedy}")
    return "".join(sorted(letters))


def zone_of(letters: str, outdoor: bool, own: str | None = None) -> str:
    """A, B or C. An unknown use counts as the most sensitive.

    >>> zone_of("P", outdoor=True), zone_of("KP", outdoor=False), zone_of("H", False, own="B")
    ('A', 'B', 'B')
    """
    uses = [catalogue("uses")[letter] for letter in letters]
    least = max((use.get("least", use["zone"]) for use in uses), default="A")
    if own and not (own in ("A", "B", "C") and own >= least):
        raise ValueError(f"use {letters} belongs in zone {least} at the least. Remove zone.")
    usual = (use.get("outdoor" if outdoor else "zone", use["zone"]) for use in uses)
    return own or max(usual, default="C")
