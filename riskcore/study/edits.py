"""Setting a key by its path, as a case and `Study.changed` do."""

import os
import re
from collections.abc import Mapping
from typing import Any

from riskcore.errors import Location, dotted
from riskcore.inputs.sourced import BY_CLASS, is_within
from riskcore.read.spelling import closest, goods_class, suggestion

_STEP = re.compile(r"""\[["']?(.*?)["']?\]\.?|"(.*?)"\.?|([^.\[]+)\.?""")
"""One step of a path: in brackets, in quotes, or bare."""
_FIXED = ("format", "cases", "defaults", "files", "report")
"""Sections that all cases share."""


class EditError(ValueError):
    """A change that cannot be made, and its path as it was written."""

    def __init__(self, path: str, message: str) -> None:
        super().__init__(message)
        self.path = path


def apply(data: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Location]:
    """Make the changes, and drop the reasons for the old values. Returns where each path led."""
    places: dict[str, Location] = {}
    for path, value in changes.items():
        try:
            place = locate(data, path)
            if any(overlap(place, other) for other in places.values()):
                raise ValueError("overlaps another path of this case. Set it in one of them.")
            put(data, place, _plain(value))
        except ValueError as error:
            raise EditError(path, str(error)) from None
        places[path] = place
        reasons = data["reasons"] if isinstance(data.get("reasons"), dict) else {}
        data["reasons"] = {
            key: reason for key, reason in reasons.items() if not is_within(key, dotted(place))
        }
    return places


def reworded(data: dict[str, Any], location: Location, message: str) -> str:
    """The schema's message, where an unknown key is matched against those that are set.

    The schema suggests only unused keys, but a change most often means one that is set.
    """
    if not message.startswith("unknown key"):
        return message
    others = [key for key in get(data, location[:-1], ()) if key != location[-1]]
    near = closest(str(location[-1]), others)
    return f"unknown key. Did you mean {near}?" if near else message


def _plain(value: Any) -> Any:
    """A copy as YAML would give it, of what may hold numpy's numbers, tuples and paths."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def locate(data: dict[str, Any], path: str) -> Location:
    """The steps of a path. An item of a list goes by index, name or id.

    >>> locate({"sources": [{"name": "E6", "goods": {}}]}, "sources.E6.goods.per_week.2.1")
    ('sources', 0, 'goods', 'per_week', '2.1')
    """
    location: Location = ()
    node: Any = data
    rest = path.strip()
    while rest:
        step: str | int
        step, rest = _first_step(rest, location)
        if isinstance(node, list):
            step = _index(node, step)
            node = node[step]
        elif isinstance(node, dict):
            node = node.get(step, {})
        else:
            raise ValueError(f"{location[-1]} holds no keys. Set {location[-1]} as a whole.")
        location = (*location, step)
    if not location or location[0] in _FIXED:
        raise ValueError("cannot differ between cases. Set an input of the calculation.")
    return location


def value_at(data: dict[str, Any], path: str) -> Any:
    """What a path leads to, or None if the study does not set it.

    >>> value_at({"plan": [{"name": "Hus", "distance_m": 30}]}, "plan.Hus.distance_m")
    30
    """
    return get(data, locate(data, path), None)


def _first_step(path: str, above: Location) -> tuple[str, str]:
    """The first step of a path that starts at `above`, and the rest of the path."""
    # A default's key and a class of goods hold dots of their own.
    if above == ("overrides",):
        return path.strip("[]\"'"), ""
    if above and above[-1] in BY_CLASS:
        return goods_class(path.strip("[]\"'")), ""
    match = _STEP.match(path)
    if not match:
        raise ValueError("is not a path. Write it like sources[0].speed_kmh.")
    step = next(group for group in match.groups() if group is not None)
    return step, path[match.end() :]


def _index(items: list[Any], step: str) -> int:
    """The index of the item that a step names, by its number, name or id."""
    if step.isdecimal() and int(step) < len(items):
        return int(step)
    names = [
        [str(item[key]) for key in ("name", "id") if isinstance(item, dict) and key in item]
        for item in items
    ]
    for index, own in enumerate(names):
        if step in own:
            return index
    known = [*map(str, range(len(items))), *(name for own in names for name in own)]
    raise ValueError(f"the list has no item {step}. {suggestion(step, known)}")


def put(data: Any, location: Location, value: Any) -> None:
    """Set a value, making the sections above it. None removes the key."""
    *above, last = location
    for step in above:
        data = data[step] if isinstance(step, int) else data.setdefault(step, {})
    if value is not None:
        data[last] = value
    elif isinstance(last, int):
        raise ValueError("cannot remove one item of a list. Set the whole list.")
    elif last in data:
        del data[last]
    else:
        raise ValueError("is not in the study, so there is nothing to remove. Check the path.")


def get(data: Any, location: Location, otherwise: Any) -> Any:
    """The value at a location, or `otherwise` if there is none."""
    try:
        for step in location:
            data = data[step]
    except (LookupError, TypeError):
        return otherwise
    return data


def overlap(one: Location, other: Location) -> bool:
    """Whether one place is the other, or lies within it."""
    return one[: len(other)] == other[: len(one)]
