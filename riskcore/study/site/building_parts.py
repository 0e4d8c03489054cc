"""OpenStreetMap's buildings: their levels, and the parts that are drawn on top of an outline."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Mask
from riskcore.read.geodata.features import Features, printable

_LEVELS = ("building:levels", "building_levels", "building:l", "building_l")
_PART = ("building:part", "building_part", "building:p", "building_p")
"""Each tag as OpenStreetMap spells it, as some exports do, and as a Shapefile cuts those."""
_NOT_SO = ("", "no")

_UNDER_PARTS = "riskcore:under_parts"
"""A column: the share of a building's footprint that lies under parts with levels."""
_FLOORS_OF_PARTS = "riskcore:floors_of_parts"
"""A column: those parts' floor area over the building's footprint."""

_WITHIN = 0.9
"""A part with this share of its area inside outlines is theirs. Eaves may jut out a little."""
MOST_STOREYS = 100
"""A larger number is taken for a mistake."""


def _tag(found: Features, spellings: tuple[str, ...]) -> list[str]:
    return found.texts(next((name for name in spellings if name in found.columns), ""))


def levels(found: Features, file: str) -> FloatArray:
    """Each feature's `building:levels`, or NaN. Of several, as in "3;4" or "3-4", the highest."""
    numbers = np.full(len(found.rows), np.nan)
    for place, text in enumerate(_tag(found, _LEVELS)):
        if not text:
            continue
        written = re.findall(r"\d+(?:\.\d+|,5\b)?", text)
        highest = max((float(number.replace(",", ".")) for number in written), default=np.inf)
        if highest > MOST_STOREYS:
            raise ValueError(
                f"{file}, {found.label(place)}, has building:levels {printable(text)}. Write a "
                f"number up to {MOST_STOREYS}, or empty it."
            )
        numbers[place] = highest or np.nan
    return numbers


def with_parts_joined(found: Features, heads: FloatArray, new: Mask, file: str) -> Features:
    """The features without the parts that lie within a building's outline.

    `heads` is the people that each feature states. Parts that state more than their building stay.
    So does one that lies within no outline, and a `new` one on a building that is there already.
    """
    tags = zip(_tag(found, _PART), found.texts("building"), strict=True)
    is_part = np.array([part not in _NOT_SO and whole in _NOT_SO for part, whole in tags], bool)
    if not is_part.any():
        return found
    outlines = np.flatnonzero(~is_part)
    tree = shapely.STRtree(found.shapes[outlines])
    parts_of = defaultdict(list)
    for part in np.flatnonzero(is_part):
        shape = found.shapes[part]
        near = outlines[tree.query(shape, "intersects")]
        near = near[new[near] == new[part]]
        shared = shapely.intersection(found.shapes[near], shape)
        if shapely.union_all(shared).area >= _WITHIN * shape.area:
            parts_of[near[shapely.area(shared).argmax()]].append(part)

    joined = np.zeros(len(is_part), bool)
    under_parts = np.zeros(len(is_part))
    floors = np.zeros(len(is_part))
    for building, parts in parts_of.items():
        if heads[parts].sum() <= heads[building]:
            joined[parts] = True
            under_parts[building], floors[building] = _floors(
                found.shapes[building], found.only(parts), file
            )
    columns = found.columns | {_UNDER_PARTS: under_parts, _FLOORS_OF_PARTS: floors}
    return replace(found, columns=columns).without(joined, "part")


def _floors(outline: shapely.Geometry, parts: Features, file: str) -> tuple[float, float]:
    """The area under parts with levels, and their floor area, both over the outline's area.

    Where parts are stacked, the highest counts: its levels are counted from the ground.
    """
    storeys = levels(parts, file)
    rest = outline
    floor_m2 = 0.0
    for place in np.argsort(-storeys)[: np.isfinite(storeys).sum()]:
        floor_m2 += storeys[place] * rest.intersection(parts.shapes[place]).area
        rest = rest.difference(parts.shapes[place])
    return 1 - rest.area / outline.area, floor_m2 / outline.area


def storeys_with_parts(found: Features, own: FloatArray, otherwise: float) -> FloatArray:
    """Floor area over footprint of each building, and never less than its `own` storeys.

    What no part covers has the building's own storeys, or `otherwise` where that is NaN.
    """
    storeys = np.where(np.isnan(own), otherwise, own)
    if _UNDER_PARTS not in found.columns:
        return storeys
    by_parts = found.columns[_FLOORS_OF_PARTS] + (1 - found.columns[_UNDER_PARTS]) * storeys
    return np.asarray(np.fmax(own, by_parts))
