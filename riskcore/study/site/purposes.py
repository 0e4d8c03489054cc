"""People in buildings that have a purpose but no head count."""

import difflib
from collections import Counter

import numpy as np

from riskcore.inputs.map import PeopleLayer, Purpose
from riskcore.method.types.distributions import FloatArray
from riskcore.read.geodata.features import Features, matcher
from riskcore.study.site.building_parts import storeys_with_parts
from riskcore.study.site.reading import ByPurpose, Reading

_ATTRIBUTES = ("andamal_1t", "andamal1", "ändamål", "ändamål1", "andamal", "purpose")
"""The names that the attribute with a building's purpose goes by. The first found is read."""

_LIKENESS = 0.7
"""A name this like a purpose in the file, from 0 to 1, is taken for a misspelling of it."""
_LIKENESS_OF_WHOLE = 0.93
"""The same for a name with `;`. Different purposes often share all that is before it."""
_MOST_NAMED = 20
"""Purposes in one message."""


def heads_by_purpose(
    found: Features, layer: PeopleLayer, area_m2: FloatArray, storeys: FloatArray, reading: Reading
) -> FloatArray:
    """The people in each building by day and by night, as (2, buildings), from its floor area.

    `area_m2` is the footprint. `storeys` is NaN where a building does not give its own. The sums
    for each purpose are added to `reading`.
    """
    purposes = layer.purposes or []
    texts = _purpose_texts(found, layer)
    best = {text: _best(purposes, text) for text in dict.fromkeys(texts)}
    _refuse_near_misses(purposes, list(best), layer.file)
    heads = np.zeros((2, len(texts)))
    for purpose in purposes:
        own = np.array([best[text] is purpose for text in texts], bool)
        floor_m2 = area_m2[own] * storeys_with_parts(found.only(own), storeys[own], purpose.storeys)
        heads[:, own] = np.outer([purpose.day_per_100_m2, purpose.night_per_100_m2], floor_m2 / 100)
        day, night = map(float, heads[:, own].sum(axis=1))
        reading.purposes.append(
            ByPurpose(layer.file, purpose, int(own.sum()), float(floor_m2.sum()), day, night)
        )
    if unfitted := [text for text in texts if best[text] is None]:
        counts = Counter(_main_purpose(text) or "no purpose" for text in unfitted)
        named = ", ".join(f"{text} ({count})" for text, count in counts.most_common(_MOST_NAMED))
        raise ValueError(
            f"{layer.file} has buildings that no item of purposes fits: {named}. Add those, or an "
            'item named "*" for the rest.'
        )
    return heads


def _purpose_texts(found: Features, layer: PeopleLayer) -> list[str]:
    """Each building's purpose as the file writes it. Empty where it has none."""
    for name in _ATTRIBUTES:
        if name in found.columns:
            return found.texts(name)
    named = [purpose for purpose in layer.purposes or [] if purpose.name != "*"]
    # OpenStreetMap's tag is in English. A list in Swedish would lose every building to `*`.
    tags = found.texts("building")
    if any(_best(named, tag) for tag in set(tags) - {""}):
        return tags
    if len(found.rows) and named:
        raise ValueError(
            f"{layer.file} has no attribute with the purpose. Name it andamal in GIS, or give one "
            'item named "*", with where to pick its buildings.'
        )
    return [""] * len(found.rows)


def _main_purpose(text: str) -> str:
    return text.partition(";")[0]


def _best(purposes: list[Purpose], text: str) -> Purpose | None:
    """The purpose that fits a building's text, or None.

    A name that needs what follows the semicolon goes first, then the longest, then the earliest.
    """
    ranked = []
    for purpose in purposes:
        fits = matcher([purpose.name])
        fits_main = fits(_main_purpose(text))
        if fits_main or fits(text):
            ranked.append(((not fits_main, len(purpose.name.strip("*"))), purpose))
    return max(ranked, key=lambda entry: entry[0])[1] if ranked else None


def _refuse_near_misses(purposes: list[Purpose], texts: list[str], file: str) -> None:
    """A firm's list has names that a site lacks. A misspelt one would lose its people to `*`."""
    for purpose in purposes:
        name = purpose.name.strip("*").casefold()
        if not name or any(_best([purpose], text) for text in texts):
            continue
        for text in texts:
            if _nearly_fits(name, text, _best(purposes, text)):
                raise ValueError(
                    f"the purpose {purpose.name} fits no building of {file}, which has {text}. "
                    "Write the name as the file does, or remove the item."
                )


def _nearly_fits(name: str, text: str, taken: Purpose | None) -> bool:
    """Whether a name looks meant for a building's text, which goes to `taken` as things are."""
    if taken and ";" in taken.name:
        return False
    is_whole = ";" in name
    parts = [part.strip().casefold() for part in ([text] if is_whole else text.split(";"))]
    if taken:
        parts = [part for part in parts if part != taken.name.casefold()]
    near = difflib.get_close_matches(name, parts, 1, _LIKENESS_OF_WHOLE if is_whole else _LIKENESS)
    return bool(near) or any(part.startswith(name) for part in parts)
