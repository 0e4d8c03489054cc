"""`{value, reason}` in place of any input: the value, and where it came from."""

from contextlib import suppress
from typing import Any

from riskcore.errors import Location, dotted
from riskcore.read.spelling import goods_class

BY_CLASS = ("per_day", "per_week", "per_year", "tonnes_per_year", "tonnes_per_month", "shares")
"""Sections whose keys are classes of goods."""
_AS_THEY_ARE = ("overrides", "defaults", "files", "cases", "reasons")
"""Sections that hold no such pairs, or that read their own."""


def without_reasons(data: dict[str, Any]) -> dict[str, Any]:
    """The study with plain values, and each reason under `reasons` by its input's path."""
    found: dict[str, Any] = {}

    def plain(node: Any, at: Location) -> Any:
        if isinstance(node, list):
            return [plain(item, (*at, index)) for index, item in enumerate(node)]
        if not isinstance(node, dict):
            return node
        if at and set(node) == {"value", "reason"}:
            found[dotted(at)] = node["reason"]
            return plain(node["value"], at)
        return {name: plain(item, (*at, _standard(name, at))) for name, item in node.items()}

    result = {
        name: section if name in _AS_THEY_ARE else plain(section, (name,))
        for name, section in data.items()
    }
    earlier = data.get("reasons") or {}
    return {**result, "reasons": earlier | found} if isinstance(earlier, dict) else result


def _standard(name: str, at: Location) -> str:
    """A key as the validated study spells it, which differs only for a class of goods."""
    if at[-1] in BY_CLASS:
        with suppress(ValueError):
            return goods_class(name)
    return name


def is_within(path: str, above: str) -> bool:
    """Whether a path is `above` or lies in it. A division of goods is not within its class.

    >>> is_within("a[0].b", "a[0]"), is_within("a.bc", "a.b"), is_within("shares.5.1", "shares.5")
    (True, False, False)
    """
    rest = path.removeprefix(above)
    is_division = rest[1:].isdecimal() and not above.endswith(BY_CLASS)
    return path.startswith(above) and rest[:1] in ("", ".", "[") and not is_division


def has_reason(path: str, reasons: dict[str, str]) -> bool:
    """Whether a reason is given for the input or section, for a part of it, or above it."""
    return any(is_within(path, other) or is_within(other, path) for other in reasons)


def reason_for(path: str, reasons: dict[str, str]) -> str:
    """An input's own reason, or that of the nearest section that it is in. Empty if none."""
    nearest = max((above for above in reasons if is_within(path, above)), key=len, default="")
    return reasons.get(nearest, "")
