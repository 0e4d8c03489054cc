"""A layer's shapes and attributes, and picking among them with `where`."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from riskcore.method.types.site import Shapes
from riskcore.read.spelling import listed

Kind = Literal["lines", "polygons"]
Rows = NDArray[np.intp]
Where = dict[str, list[str]]


@dataclass(frozen=True)
class Features:
    shapes: Shapes
    columns: dict[str, Any]
    """By name in lower case."""
    rows: Rows
    """Each feature's place in its file, from 0."""
    within_m: float | None = None
    """Of the plan, where only a part of a large file is read."""
    missed: str = ""
    """An attribute that has the wanted value on features that `where` does not pick."""

    def only(self, kept: Any) -> "Features":
        columns = {name: values[kept] for name, values in self.columns.items()}
        return replace(self, shapes=self.shapes[kept], columns=columns, rows=self.rows[kept])


def together(parts: list[Features]) -> Features:
    names = dict.fromkeys(name for part in parts for name in part.columns)
    columns = {
        name: np.concatenate([p.columns.get(name, np.full(len(p.rows), None)) for p in parts])
        for name in names
    }
    shapes, rows = (np.concatenate([getattr(p, key) for p in parts]) for key in ("shapes", "rows"))
    return Features(shapes, columns, rows, missed=max(part.missed for part in parts))


def blank(value: Any) -> bool:
    return value is None or value != value or str(value).strip() == ""


def as_text(value: Any) -> str:
    """
    >>> [as_text(value) for value in (45.0, None, " E  45 ")]
    ['45', '', 'E 45']
    """
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return "" if blank(value) else " ".join(str(value).split())


def mended(value: Any) -> Any:
    """Without a .cpg, GDAL takes UTF-8 for Latin-1. Real Latin-1 is never valid as UTF-8.

    >>> [mended(text) for text in ("FÃ¶rskola", "Förskola")]
    ['Förskola', 'Förskola']
    """
    if not isinstance(value, str):
        return value if value is None or isinstance(value, int | float) else str(value)
    for encoding in ("latin-1", "cp1252") if "Ã" in value or "Â" in value else ():
        with suppress(UnicodeError):
            return value.encode(encoding).removesuffix(b"\xc3").decode()
    return value


def chosen(layer: str | None, names: list[str], fitting: list[str], kind: str) -> str:
    if not layer and len(names) == 1:
        return names[0]
    same = [name for name in names if name.casefold() == (layer or "").casefold()]
    if layer in names or len(same) == 1:
        return layer if layer in names else same[0]
    if not fitting:
        raise ValueError(f"has no layer of {kind}. Check that it is the right file.")
    problem = f"has no layer {layer}" if layer else f"has {len(names)} layers"
    known = listed(layer or "", fitting)
    raise ValueError(f"{problem}. Write layer: and one of those with {kind}: {known}.")


def matcher(patterns: list[str]) -> Callable[[str], bool]:
    """In any case and spacing, with `*` for any text.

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


class Picker:
    """Applies `where` to a layer part by part, and says afterwards what it did not find."""

    def __init__(self, where: Where) -> None:
        self.where = where
        self.attributes: set[str] = set()
        self.seen: dict[str, set[str]] = {name: set() for name in where}

    def pick(self, found: Features) -> Features:
        self.attributes |= set(found.columns)
        kept, by_sibling, missed = np.ones(len(found.rows), bool), {}, ""
        for name, values in self.where.items():
            hit, wanted, named = np.zeros_like(kept), matcher(values), matcher([name])
            for attribute, column in found.columns.items():
                # Lantmäteriet puts the second road of a shared stretch in VAGNR2.
                sibling = re.sub(r"\d+$", "#", attribute) == re.sub(r"\d+$", "#", name.lower())
                if named(attribute) or sibling:
                    texts = [as_text(value) for value in column]
                    has = np.fromiter(map(wanted, texts), bool, len(texts))
                    if named(attribute):
                        hit |= has
                        seen = self.seen[name]
                        seen.update(texts if len(seen) < 20_000 else filter(wanted, texts))
                    else:
                        by_sibling[attribute] = has, hit
            kept &= hit
        for attribute, (has, hit) in by_sibling.items():
            missed = missed or (attribute.upper() if (has & ~hit).any() else "")
        return replace(found.only(kept), missed=missed)

    def require_found(self, whole_file: bool) -> None:
        """A misspelt value among several would drop its features in silence."""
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
