"""Picking a layer's features with `where`, and noticing what it seems to have missed."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.findings import Finding
from riskcore.read.geodata.features import Features, FloatArray, Rows, Shapes, Where, matcher
from riskcore.read.spelling import listed

_MOST_SEEN = 20_000
"""Values of an attribute that are kept to suggest from. Past that, only wanted ones are kept."""
_TRUTH = {"true": ["1"], "false": ["0"]}
"""A Shapefile has no true and false, and GDAL gives numbers for them in a column with gaps."""
_MEETING_M = 1.0
"""Links whose ends are this close meet."""
_STRAIGHT_COSINE = 0.85
"""A link that turns less than about 30 degrees from another goes straight on."""
_OTHER_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_TAGS_READ = ("building:levels", "building:part", "junction")


def value_matcher(values: list[str]) -> Callable[[str], bool]:
    """A test of whether a text is one of the values, or lists one between semicolons.

    >>> [value_matcher(["E20", "true"])(text) for text in ("E 6;E 20", "E 20.1", "1")]
    [True, False, True]
    """
    fits = matcher([*values, *(same for value in values for same in _TRUTH.get(value.lower(), []))])
    return cache(lambda text: any(map(fits, [text, *text.split(";")])))


def picked_from_a_list(found: Features, where: Where) -> bool:
    """Whether some feature is picked only because its value is a list that holds a wanted one."""
    for name, values in where.items():
        fits = matcher(values)
        columns = [found.texts(attribute) for attribute in filter(matcher([name]), found.columns)]
        for texts in zip(*columns, strict=True):
            if ";" in "".join(texts) and not any(map(fits, texts)):
                return True
    return False


def missed_links(attribute: str) -> Finding:
    """The finding that features have a wanted value in an attribute that `where` does not name."""
    return Finding("missed_links", {"attribute": attribute, "stem": attribute.rstrip("0123456789")})


def _siblings(name: str, found: Features) -> list[str]:
    """The attributes that differ from this name only in their closing number.

    Lantmäteriet puts the second road of a shared stretch in VAGNR2.
    """
    named = matcher([name])
    stem = re.sub(r"\d+$", "#", name.lower())
    return [a for a in found.columns if re.sub(r"\d+$", "#", a) == stem and not named(a)]


def _with_other_tags(found: Features, names: list[str]) -> Features:
    """The features with these tags as attributes. QGIS keeps most of OpenStreetMap's in one."""
    if "other_tags" not in found.columns:
        return found
    tags = [dict(_OTHER_TAG.findall(text)) for text in found.texts("other_tags")]
    wanted = filter(matcher(names), sorted({name for each in tags for name in each}))
    columns = {name.lower(): np.array([each.get(name) for each in tags], object) for name in wanted}
    return replace(found, columns=columns | found.columns)


def _link_ends(shapes: Shapes) -> tuple[FloatArray, Rows]:
    """Each end of a line and the corner before it, as (ends, 2, 2); and the index of its shape."""
    parts, place = shapely.get_parts(shapes, return_index=True)
    is_line = shapely.get_num_points(parts) > 1
    corners = shapely.get_point(parts[is_line, None], [0, 1, -1, -2])
    return shapely.get_coordinates(corners).reshape(-1, 2, 2), place[is_line].repeat(2)


def _outward(ends: FloatArray) -> FloatArray:
    """The direction that each of `_link_ends` points in, with length 1."""
    step = ends[:, 0] - ends[:, 1]
    return np.asarray(step / np.hypot(*step.T)[:, None])


class Picker:
    """Applies `where` to a layer part by part, and says afterwards what it did not find."""

    def __init__(self, where: Where) -> None:
        self.where = where
        self.attributes: set[str] = set()
        self.seen: dict[str, set[str]] = {name: set() for name in where}
        self._other_ends = [np.empty((0, 2, 2))]
        self._other_rows = [np.empty(0, np.intp)]

    def pick(self, found: Features) -> Features:
        """The features of this part that meet every condition."""
        found = _with_other_tags(found, [*_TAGS_READ, *self.where])
        self.attributes |= set(found.columns)
        kept = np.ones(len(found.rows), bool)
        findings = []
        for name, values in self.where.items():
            meets = self._meeting(found, name)
            kept &= meets
            for attribute in _siblings(name, found):
                if any(map(value_matcher(values), found.only(~meets).texts(attribute))):
                    findings.append(missed_links(attribute.upper()))
        ends, place = _link_ends(found.shapes[~kept])
        self._other_ends.append(ends)
        self._other_rows.append(found.rows[~kept][place])
        return replace(found.without(~kept, "not_picked"), findings=tuple(findings[:1]))

    def _meeting(self, found: Features, name: str) -> NDArray[np.bool_]:
        """Which features have a wanted value in an attribute that fits this name."""
        wanted = value_matcher(self.where[name])
        seen = self.seen[name]
        meets = np.zeros(len(found.rows), bool)
        for attribute in filter(matcher([name]), found.columns):
            texts = found.texts(attribute)
            meets |= np.fromiter(map(wanted, texts), bool, len(texts))
            seen.update(texts if len(seen) < _MOST_SEEN else filter(wanted, texts))
        return meets

    def require_found(self, whole_file: bool) -> None:
        """Raise ValueError if `where` has an attribute or a value that no feature had.

        A misspelt value among several would otherwise drop its features in silence.
        """
        for name, values in self.where.items():
            if not any(map(matcher([name]), self.attributes)):
                known = listed(name, sorted(self.attributes))
                raise ValueError(f"has no attribute {name}. Use one of: {known}.")
            absent = [v for v in values if not any(map(value_matcher([v]), self.seen[name]))]
            if absent:
                known = listed(absent[0], sorted(filter(None, self.seen[name])))
                near = "" if whole_file else " near the plan"
                raise ValueError(
                    f"has no feature{near} whose {name} is {absent[0]}. Use one of: {known}."
                )

    def links_going_on(
        self, picked: Shapes, to_map: Callable[[FloatArray], FloatArray]
    ) -> list[Finding]:
        """A finding for each place where the picked links end and another one goes straight on.

        `picked` is in metres, and `to_map` takes the file's coordinates there.
        """
        others = to_map(np.concatenate(self._other_ends).reshape(-1, 2)).reshape(-1, 2, 2)
        rows = np.concatenate(self._other_rows)
        ends, _ = _link_ends(picked)
        points = shapely.points(ends[:, 0])
        touching = shapely.STRtree(shapely.get_parts(picked)).query(points, "dwithin", _MEETING_M)
        loose = np.bincount(touching[0], minlength=len(ends)) == 1
        tree = shapely.STRtree(shapely.points(others[:, 0]))
        end, other = tree.query(points[loose], "dwithin", _MEETING_M)
        ends = ends[loose][end]
        straight = np.sum(_outward(ends) * _outward(others[other]), axis=1) < -_STRAIGHT_COSINE
        return [
            Finding("link_goes_on", {"x": round(x), "y": round(y), "feature": int(row) + 1})
            for (x, y), row in zip(ends[straight, 0], rows[other[straight]], strict=True)
        ]
