"""People in buildings that have a purpose but no head count."""

import difflib
from collections import Counter

import numpy as np

from riskcore.inputs.map import PeopleLayer, Purpose
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reading import ByPurpose, Reading
from riskcore.read.geodata.features import Features, as_text, matcher

_ATTRIBUTES = ("andamal_1t", "andamal1", "ändamål", "ändamål1", "andamal", "purpose")


def heads_by_purpose(
    found: Features, layer: PeopleLayer, area_m2: FloatArray, storeys: FloatArray, reading: Reading
) -> FloatArray:
    """By day and by night. `storeys` is NaN where a building does not give its own."""
    purposes = layer.purposes or []
    column = next((found.columns[n] for n in _ATTRIBUTES if n in found.columns), None)
    if column is None and len(area_m2) and any(purpose.name != "*" for purpose in purposes):
        raise ValueError(
            f"{layer.file} has no attribute with the purpose. Name it andamal in GIS, or give one "
            'item named "*", with where to pick its buildings.'
        )
    texts = [""] * len(area_m2) if column is None else [as_text(value) for value in column]
    best = {text: _best(purposes, text) for text in dict.fromkeys(texts)}
    _refuse_near_misses(purposes, list(best), layer.file)
    heads, left = np.zeros((2, len(texts))), np.ones(len(texts), bool)
    for purpose in purposes:
        own = np.array([best[text] is purpose for text in texts], bool)
        floor_m2 = area_m2[own] * np.where(np.isnan(storeys[own]), purpose.storeys, storeys[own])
        heads[:, own] = np.outer([purpose.day_per_100_m2, purpose.night_per_100_m2], floor_m2 / 100)
        left &= ~own
        sums = floor_m2.sum(), *heads[:, own].sum(axis=1)
        reading.purposes.append(ByPurpose(layer.file, purpose, int(own.sum()), *map(float, sums)))
    if left.any():
        counts = Counter(texts[at].partition(";")[0] or "no purpose" for at in np.flatnonzero(left))
        named = ", ".join(f"{text} ({count})" for text, count in counts.most_common(20))
        raise ValueError(
            f"{layer.file} has buildings that no item of purposes fits: {named}. Add those, or an "
            'item named "*" for the rest.'
        )
    return heads


def _best(purposes: list[Purpose], text: str) -> Purpose | None:
    """A name that needs what follows the semicolon goes first, and then the longest."""
    ranked = [
        (not fits(text.partition(";")[0]), len(purpose.name.strip("*")), -at)
        for at, purpose in enumerate(purposes)
        if (fits := matcher([purpose.name]))(text) or fits(text.partition(";")[0])
    ]
    return purposes[-max(ranked)[2]] if ranked else None


def _refuse_near_misses(purposes: list[Purpose], texts: list[str], file: str) -> None:
    """A firm's list has names that a site lacks. A misspelt one would lose its people to `*`."""
    for purpose in purposes:
        if any(_best([purpose], text) for text in texts):
            continue
        name = purpose.name.strip("*").casefold()
        for text in texts if name else ():
            if (taken := _best(purposes, text)) and ";" in taken.name:
                continue
            parts = [p.strip().casefold() for p in ([text] if ";" in name else text.split(";"))]
            parts = [part for part in parts if not taken or part != taken.name.casefold()]
            near = difflib.get_close_matches(name, parts, 1, 0.93 if ";" in name else 0.7)
            if near or any(part.startswith(name) for part in parts):
                raise ValueError(
                    f"the purpose {purpose.name} fits no building of {file}, which has {text}. "
                    "Write the name as the file does, or remove the item."
                )
