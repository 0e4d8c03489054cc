"""The method's defaults: each with its value, unit, status and source."""

import math
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

from riskcore.method.types.distributions import TABLES, Distribution
from riskcore.read.spelling import Bounds

Status = Literal["published", "derived", "calibrated", "constant", "assumed"]


@dataclass(frozen=True)
class Default:
    """One of the method's values, with its source and the bounds for a study's own."""

    key: str
    value: Any
    label: str
    status: Status
    unit: str = ""
    cite: str = ""
    """The publication, as a key of `templates/references.toml`."""
    at: str = ""
    """The place in the publication, or how the value was chosen."""
    originals: tuple[str, ...] = ()
    """The works that the publication names as the value's source."""
    kind: Literal["uncertain", "number", "rows"] = "uncertain"
    min: float = 0.0
    max: float = math.inf
    positive: bool = False
    branch_of: str = ""
    """Defaults with the same name here add up to at most one; a last branch takes the rest."""
    share_of: str = ""
    """Defaults with the same name here add up to one."""


@cache
def defaults() -> dict[str, Default]:
    """Every default in this folder's TOML files, by its dotted key."""
    found = {}
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        for key, entry in _entries(tomllib.loads(path.read_text(encoding="utf-8"))):
            entry["value"] = _value(entry["value"])
            entry["originals"] = tuple(entry.get("originals", ()))
            found[key] = Default(key=key, **entry)
    return found


@cache
def catalogue(name: str) -> dict[str, Any]:
    """Data that is no default, and that a study cannot override."""
    path = Path(__file__).parent / "catalogue" / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


def names_under(prefix: str) -> list[str]:
    """The next step of every key that starts with the prefix, in the order of the data."""
    rests = (key[len(prefix) + 1 :] for key in defaults() if key.startswith(prefix + "."))
    return list(dict.fromkeys(rest.split(".")[0] for rest in rests))


def _entries(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    """Each table that has a `value`, after its dotted key."""
    for name, item in table.items():
        if "value" in item:
            yield prefix + name, item
        else:
            yield from _entries(item, f"{prefix}{name}.")


def _value(written: Any) -> Any:
    """A TOML value as a number, a distribution or a tuple of those."""
    if isinstance(written, list):
        return tuple(map(_value, written))
    if not isinstance(written, dict):
        return float(written)
    ((kind, numbers),) = written.items()
    if kind in TABLES:
        return Distribution(kind, *zip(*_value(numbers), strict=True))
    return Distribution(kind, _value(numbers))


def bounds_of_default(default: Default) -> Bounds:
    """The numbers that a study may give in place of this default."""
    return Bounds(default.min, min(default.max, Bounds.high), default.positive)
