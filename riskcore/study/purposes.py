"""People in buildings that have a purpose but no head count."""

from collections import Counter

import numpy as np

from riskcore.core.distributions import FloatArray
from riskcore.core.reading import ByPurpose, Reading
from riskcore.study.features import Features, as_text, matcher
from riskcore.study.schema.site import PeopleLayer

_ATTRIBUTES = ("andamal_1t", "andamal1", "ändamål", "ändamål1", "andamal", "purpose")


def heads_by_purpose(
    found: Features, layer: PeopleLayer, area_m2: FloatArray, storeys: FloatArray, reading: Reading
) -> FloatArray:
    """By day and by night. `storeys` is NaN where a building does not give its own."""
    purposes = sorted(layer.purposes or [], key=lambda purpose: -len(purpose.name.strip("*")))
    column = next((found.columns[n] for n in _ATTRIBUTES if n in found.columns), None)
    texts = [""] * len(area_m2) if column is None else [as_text(value) for value in column]
    heads, left = np.zeros((2, len(texts))), np.ones(len(texts), bool)
    totals = {}
    for purpose in purposes:
        fits = matcher([purpose.name])
        own = left & np.array([fits(t) or fits(t.partition(";")[0]) for t in texts], bool)
        floor_m2 = area_m2[own] * np.where(np.isnan(storeys[own]), purpose.storeys, storeys[own])
        heads[:, own] = np.outer([purpose.day_per_100_m2, purpose.night_per_100_m2], floor_m2 / 100)
        left &= ~own
        sums = floor_m2.sum(), *heads[:, own].sum(axis=1)
        totals[purpose.name] = ByPurpose(layer.file, purpose, int(own.sum()), *map(float, sums))
    if left.any():
        counts = Counter(texts[at].partition(";")[0] or "no purpose" for at in np.flatnonzero(left))
        named = ", ".join(f"{text} ({count})" for text, count in counts.most_common(20))
        raise ValueError(
            f"{layer.file} has buildings that no item of purposes fits: {named}. Add those, or an "
            'item named "*" for the rest.'
        )
    reading.purposes.extend(totals[purpose.name] for purpose in layer.purposes or [])
    return heads
