"""A layer's shapes and attributes, and picking among them with `where`."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from riskcore.read.geodata.account import SetAside, summed
from riskcore.read.spelling import listed

Kind = Literal["lines", "polygons"]
FloatArray = NDArray[np.float64]
Shapes = NDArray[np.object_]
Rows = NDArray[np.intp]
Where = dict[str, list[str]]
"""By attribute, the values that are wanted. A feature must have one of them for each."""

LABEL = "riskcore:label"
"""The column in which a reader can say what messages call each feature, as in "LWPOLYLINE 2F"."""
HIDDEN_LAYER = "riskcore:hidden_layer"
"""The column that names a drawing's layer, if it is read though it is frozen or off."""
_NAMING = ("name", "namn", "@id")
"""Attributes that help a user to find a feature."""
_NAME_CHARACTERS = 200
"""What is quoted of a file is kept short."""

_MOST_SEEN = 20_000
"""Values of an attribute that are kept to suggest from. Past that, only wanted ones are kept."""


@dataclass(frozen=True)
class Features:
    """Shapes with their attributes. Each array has one item for each feature."""

    shapes: Shapes
    columns: dict[str, Any]
    """By name in lower case."""
    rows: Rows
    """Each feature's place in its file, from 0."""
    within_m: float | None = None
    """Of the plan, where only a part of a large file is read."""
    missed: str = ""
    """An attribute that has the wanted value on features that `where` does not pick."""
    set_aside: tuple[SetAside, ...] = ()
    """The layer's other features, and what became of them."""

    def texts(self, attribute: str) -> list[str]:
        """Each feature's value as text; empty where it has none."""
        return [as_text(value) for value in self.columns.get(attribute, [None] * len(self.rows))]

    def label(self, place: Any) -> str:
        """What a message calls the feature at this index, or the first that a mask picks."""
        one = self.only(np.flatnonzero(place)[:1] if np.ndim(place) else [place])
        if own := one.texts(LABEL)[0]:
            return printable(own)
        name = next(filter(None, (one.texts(attribute)[0] for attribute in _NAMING)), None)
        number = f"feature {one.rows[0] + 1}"
        return f'{number} "{printable(name)}"' if name else number

    def without(self, dropped: NDArray[np.bool_], reason: str) -> "Features":
        """The other features, with the dropped ones entered in the account under this reason."""
        if not dropped.any():
            return self
        entry = SetAside(reason, int(dropped.sum()), self.label(dropped))
        return replace(self.only(~dropped), set_aside=summed([*self.set_aside, entry]))

    def only(self, kept: Any) -> "Features":
        """The features that a mask or a list of indices picks. To drop some, use `without`."""
        columns = {name: values[kept] for name, values in self.columns.items()}
        return replace(self, shapes=self.shapes[kept], columns=columns, rows=self.rows[kept])


def together(parts: list[Features]) -> Features:
    """The parts as one, in order. An attribute that a part lacks is None there."""
    names = dict.fromkeys(name for part in parts for name in part.columns)
    columns = {
        name: np.concatenate([p.columns.get(name, np.full(len(p.rows), None)) for p in parts])
        for name in names
    }
    shapes = np.concatenate([part.shapes for part in parts])
    rows = np.concatenate([part.rows for part in parts])
    missed = max(part.missed for part in parts)
    set_aside = summed(entry for part in parts for entry in part.set_aside)
    return Features(shapes, columns, rows, missed=missed, set_aside=set_aside)


def blank(value: Any) -> bool:
    """Whether an attribute's value is None, NaN or nothing but spaces."""
    return value is None or value != value or str(value).strip() == ""


def as_text(value: Any) -> str:
    """An attribute's value as text, with single spaces and no decimals on a whole number.

    >>> [as_text(value) for value in (45.0, None, " E  45 ")]
    ['45', '', 'E 45']
    """
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return "" if blank(value) else " ".join(str(value).split())


def printable(value: Any) -> str:
    """A value from a file as one short line of text."""
    text = "".join(c if c.isprintable() else " " for c in str(value))
    return " ".join(text.split())[:_NAME_CHARACTERS]


def mended(value: Any) -> Any:
    """A value from GDAL as text, a number or None, with garbled letters put right.

    Without a .cpg, GDAL takes UTF-8 for Latin-1. Real Latin-1 is never valid as UTF-8.

    >>> [mended(text) for text in ("FÃ¶rskola", "Förskola")]
    ['Förskola', 'Förskola']
    """
    if not isinstance(value, str):
        return value if value is None or isinstance(value, int | float) else str(value)
    if "Ã" not in value and "Â" not in value:
        return value
    for encoding in ("latin-1", "cp1252"):
        with suppress(UnicodeError):
            # A Shapefile may cut a text in the middle of a letter, after its first byte.
            return value.encode(encoding).removesuffix(b"\xc3").decode()
    return value


def chosen(layer: str | None, names: list[str], fitting: list[str], kind: str) -> str:
    """The name of the layer to read: the one asked for, in any case, or else the only one.

    Otherwise raises ValueError, which lists the `fitting` layers: those that hold `kind`.
    """
    if not layer and len(names) == 1:
        return names[0]
    same = [name for name in names if name.casefold() == (layer or "").casefold()]
    if layer in names:
        return layer
    if len(same) == 1:
        return same[0]
    if not fitting:
        raise ValueError(f"has no layer of {kind}. Check that it is the right file.")
    problem = f"has no layer {layer}" if layer else f"has {len(names)} layers"
    known = listed(layer or "", fitting)
    raise ValueError(f"{problem}. Write layer: and one of those with {kind}: {known}.")


def matcher(patterns: list[str]) -> Callable[[str], bool]:
    """A test of whether a text fits a pattern, in any case and spacing. `*` is any text.

    >>> [matcher(["E6", "väg*"])(text) for text in ("e 6", "E6.21", "Väg 40")]
    [True, False, True]
    """

    def fits(text: str, pattern: str) -> bool:
        first, *rest = pattern.casefold().replace(" ", "").split("*")
        if not rest or not text.startswith(first):
            return text == first
        text = text[len(first) :]
        for part in filter(None, rest[:-1]):
            _, found, text = text.partition(part)
            if not found:
                return False
        return text.endswith(rest[-1])

    return cache(lambda text: any(fits(text.casefold().replace(" ", ""), p) for p in patterns))


def _siblings(name: str, found: Features) -> list[str]:
    """The attributes that differ from this name only in their closing number.

    Lantmäteriet puts the second road of a shared stretch in VAGNR2.
    """
    named = matcher([name])
    stem = re.sub(r"\d+$", "#", name.lower())
    return [a for a in found.columns if re.sub(r"\d+$", "#", a) == stem and not named(a)]


class Picker:
    """Applies `where` to a layer part by part, and says afterwards what it did not find."""

    def __init__(self, where: Where) -> None:
        self.where = where
        self.attributes: set[str] = set()
        self.seen: dict[str, set[str]] = {name: set() for name in where}

    def pick(self, found: Features) -> Features:
        """The features of this part that meet every condition."""
        self.attributes |= set(found.columns)
        kept = np.ones(len(found.rows), bool)
        passed_over: dict[str, bool] = {}
        for name, values in self.where.items():
            meets = self._meeting(found, name)
            kept &= meets
            wanted = matcher(values)
            for attribute in _siblings(name, found):
                others = found.columns[attribute][~meets]
                passed_over[attribute] = any(wanted(as_text(value)) for value in others)
        missed = next((attribute for attribute, lost in passed_over.items() if lost), "")
        return replace(found.without(~kept, "not_picked"), missed=missed.upper())

    def _meeting(self, found: Features, name: str) -> NDArray[np.bool_]:
        """Which features have a wanted value in an attribute that fits this name."""
        wanted = matcher(self.where[name])
        seen = self.seen[name]
        meets = np.zeros(len(found.rows), bool)
        for attribute in filter(matcher([name]), found.columns):
            texts = [as_text(value) for value in found.columns[attribute]]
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
            absent = [value for value in values if not any(map(matcher([value]), self.seen[name]))]
            if absent:
                known = listed(absent[0], sorted(filter(None, self.seen[name])))
                near = "" if whole_file else " near the plan"
                raise ValueError(
                    f"has no feature{near} whose {name} is {absent[0]}. Use one of: {known}."
                )
