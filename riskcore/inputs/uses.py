"""Uses of land, as Boverket's letters, and the zone that each belongs in."""

import re
from typing import Any

from riskcore.inputs.data import catalogue
from riskcore.read.spelling import closest
from riskcore.words import words

_MOST_UNSORTED = 3
"""More capitals than this are a word, unless they stand in alphabetical order."""
_JOINT = "+"
"""Stands between the row of letters and each use that is a word: BC+PARK."""


def use_letters(written: Any) -> str:
    """Boverket's letters, sorted, for one use or several given by letter or Swedish name.

    A use that is a word follows the letters, so take the result apart with `parts_of`.

    >>> [use_letters(text) for text in ("b", "Skola", "K, H", "BC", "bostäder och centrum", "S1")]
    ['B', 'S', 'HK', 'BC', 'BC', 'S']
    >>> [use_letters(text) for text in ("äldreboende", "TORG", "park, C, B", "Camping")]
    ['D', 'TORG', 'BC+PARK', 'camping']
    """
    uses = catalogue("uses")
    text = str(written).strip()
    keys = {word: key for key, use in uses.items() for word in (use["name"], *use.get("also", ()))}
    parts = [text] if text.lower() in keys else re.split(r"\s*[,+/]\s*|\s+och\s+", text)
    letters: set[str] = set()
    for part in parts:
        bare = re.sub(r"[\d\s]", "", part)
        if part.lower() in keys:
            letters.add(keys[part.lower()])
        elif len(bare) > 1 and bare in uses:
            letters.add(bare)
        elif _is_letters(bare) and set(bare.upper()) <= set(uses):
            letters |= set(bare.upper())
        else:
            near = closest(part, keys)
            known = ", ".join(f"{key} {use['name']}" for key, use in designations().items())
            remedy = f"Did you mean {near}?" if near else f"Write a letter or a name: {known}."
            raise ValueError(f"{part!r} is no use of land. {remedy}")
    row = "".join(sorted(key for key in letters if len(key) == 1))
    return _JOINT.join(filter(None, [row, *sorted(key for key in letters if len(key) > 1)]))


def designations() -> dict[str, dict[str, Any]]:
    """The catalogue's rows for the uses that a plan map can show, by their designation."""
    return {key: use for key, use in catalogue("uses").items() if "under" not in use}


def parts_of(letters: str) -> tuple[str, ...]:
    """The plan map's designation of each use in a result of `use_letters`.

    >>> parts_of("BC+PARK"), parts_of("TORG"), parts_of("K+camping"), parts_of("")
    (('B', 'C', 'PARK'), ('TORG',), ('K', 'N'), ())
    """
    return tuple(dict.fromkeys(use.get("under", key) for key, use in _rows(letters).items()))


def names_of(letters: str) -> list[str]:
    """The Swedish name of each use."""
    return [use["name"] for use in _rows(letters).values()]


def zone_is_assumed(letters: str) -> bool:
    """Whether the zone of these uses rests on one that no publication gives a zone.

    >>> zone_is_assumed("PARK"), zone_is_assumed("B+PARK"), zone_is_assumed("K+TORG")
    (True, False, True)
    """
    uses = _rows(letters).values()
    published = max((use["zone"] for use in uses if not use.get("assumed")), default="")
    return any(use["zone"] > published for use in uses)


def _rows(letters: str) -> dict[str, dict[str, Any]]:
    """The catalogue's row for each use in a result of `use_letters`."""
    uses = catalogue("uses")
    keys: list[str] = []
    for part in letters.split(_JOINT):
        keys += [part] if part in uses else list(part)
    return {key: uses[key] for key in keys}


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
    uses = _rows(letters).values()
    least = max((use.get("least", use["zone"]) for use in uses), default="A")
    if own and not (own in ("A", "B", "C") and own >= least):
        raise ValueError(f"use {letters} belongs in zone {least} at the least. Remove zone.")
    return own or max((_usual_zone(use, outdoor) for use in uses), default="C")


def kinds_in_zone(letters: str, outdoor: bool, zone: str) -> list[tuple[str, str]]:
    """The letter of each use that is usually more sensitive, and the kind that the zone takes.

    >>> kinds_in_zone("HK", False, "B"), kinds_in_zone("H", False, "C")
    ([('H', 'sällanköpshandel')], [])
    """
    return [
        (key, use["lesser"][zone])
        for key, use in _rows(letters).items()
        if zone < _usual_zone(use, outdoor)
    ]


def _usual_zone(use: dict[str, Any], outdoor: bool) -> str:
    return str(use.get("outdoor" if outdoor else "zone", use["zone"]))


def is_care_or_school(letters: str) -> bool:
    """Whether any of the uses is care (D) or a school (S), whose people cannot get out alone.

    >>> is_care_or_school("BS"), is_care_or_school("K")
    (True, False)
    """
    return bool({"D", "S"} & set(parts_of(letters)))


def in_sentence(name: str) -> str:
    """A name that begins with a common noun is no proper name.

    >>> [in_sentence(name) for name in ("Parkering", "Spårväg med hållplatser", "Kv. Eken")]
    ['parkering', 'spårväg med hållplatser', 'Kv. Eken']
    """
    uses = catalogue("uses").values()
    common = {word for use in uses for word in (use["name"], *use.get("also", ()))}
    first = name.partition(" ")[0].lower()
    return name[0].lower() + name[1:] if first in common or first in words("definite") else name


def definite(name: str) -> str:
    """The same for a sentence about that very thing. A name of several words stays as it is.

    >>> [definite(name) for name in ("Drivmedelsstation", "Kvarter 1", "Exempelmacken")]
    ['drivmedelsstationen', 'Kvarter 1', 'Exempelmacken']
    """
    return str(words("definite").get(name.lower(), name))
