"""Where two pieces of plain data differ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

from riskcore.errors import Location, dotted

RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-18
"""Far below any risk that matters, and above the rounding error of a curve's last values."""

_ITEMS_BY = {
    "caveats": ("code", "text"),
    "robustness": ("change", "value"),
    "one_at_a_time": ("key",),
    "rank_correlations": ("key",),
}
"""Lists that a later release may add to, and the keys that tell their items apart."""

ABSENT: Any = type("Absent", (), {"__repr__": lambda _: "(none)"})()


@dataclass(frozen=True)
class Difference:
    location: Location
    before: Any
    after: Any
    more: int = 0
    """Further values of the same curve that differ."""

    def __str__(self) -> str:
        more = f" (and {self.more} more values)" if self.more else ""
        return f"{dotted(self.location)}: {_shown(self.before)} -> {_shown(self.after)}{more}"


def _shown(value: Any) -> str:
    text = f"{value:.8g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 300 else text[:297] + "..."


def _is_number(value: Any) -> bool:
    return isinstance(value, float) or (type(value) is int and abs(value) < 2**63)


def differences(
    before: Any, after: Any, tolerance: float, at: Location = ()
) -> Iterator[Difference]:
    """A long list of numbers gives one difference: its first.

    >>> [str(d) for d in differences({"a": [1.0, 2.0]}, {"a": [1.0, 2.5], "b": 1}, 1e-6)]
    ['a[1]: 2 -> 2.5', 'b: (none) -> 1']
    """
    if isinstance(before, dict) and isinstance(after, dict):
        for key in {**before, **after}:
            yield from differences(
                before.get(key, ABSENT), after.get(key, ABSENT), tolerance, (*at, key)
            )
    elif isinstance(before, list) and isinstance(after, list):
        pairs = enumerate(zip_longest(before, after, fillvalue=ABSENT))
        found = [d for index, pair in pairs for d in differences(*pair, tolerance, (*at, index))]
        if len(found) > 3 and all(map(_is_number, before + after)):
            found = [replace(found[0], more=len(found) - 1)]
        yield from found
    elif _is_number(before) and _is_number(after):
        floor = ABSOLUTE_TOLERANCE if tolerance else 0
        if not math.isclose(before, after, rel_tol=tolerance, abs_tol=floor):
            yield Difference(at, before, after)
    elif before != after or type(before) is not type(after):
        yield Difference(at, before, after)


def as_released(stored: dict[str, Any], now: dict[str, Any]) -> dict[str, Any]:
    """Today's results less what a later release may add: keys, trials, caveats, warnings."""

    def kept(before: Any, after: Any, key: str = "") -> Any:
        if isinstance(before, dict) and isinstance(after, dict):
            return {name: kept(before[name], after[name], name) for name in before if name in after}
        if not (isinstance(before, list) and isinstance(after, list)):
            return after
        if identity := _ITEMS_BY.get(key):
            known = [
                [item.get(name) for name in identity] for item in before if isinstance(item, dict)
            ]
            after = [item for item in after if [item[name] for name in identity] in known]
        return [*map(kept, before, after), *after[len(before) :]]

    about_release = {
        key: stored[key] for key in ("riskcore", "input_sha256", "warnings") if key in stored
    }
    return {**kept(stored, now), **about_release}
