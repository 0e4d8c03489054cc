"""Run the schema, and put what pydantic finds in a consultant's words."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from riskcore.errors import Fault, Location
from riskcore.inputs.fields import Section, TableError
from riskcore.inputs.goods import ItemError
from riskcore.read.files import Folder
from riskcore.read.spelling import closest, suggestion

Problem = tuple[Location, str]
"""A place in the study and what is wrong there, not yet tied to a line."""

S = TypeVar("S", bound=Section)

_MISSING = {
    "goods": "is missing. Describe the dangerous goods, or write goods: unknown; for derailment "
    "alone, write goods: none.",
    "format": "is missing. Start the file with format: 3.",
}


def validate(data: Any, folder: Folder, section: type[S]) -> tuple[S | None, list[Problem | Fault]]:
    """The section and no problems, or None and every problem. A fault is in another file."""
    try:
        return section.model_validate(data, context=folder), []
    except ValidationError as failure:
        errors = [(*_locate(data, error["loc"]), error) for error in failure.errors()]
    # A required key that is misspelt is reported as unknown, and not as missing too.
    misspelt = {
        (*location[:-1], closest(str(location[-1]), _keys_beside(section, location, parent)))
        for location, parent, error in errors
        if error["type"] == "extra_forbidden"
    }
    found: list[Problem | Fault] = []
    for location, parent, error in errors:
        cause = error.get("ctx", {}).get("error")
        if isinstance(cause, TableError):
            found.extend(cause.faults)
        elif isinstance(cause, ItemError):
            found.append(((*location, cause.item), str(cause)))
        elif error["type"].startswith("union_tag"):
            found.append(((*location, "kind"), _message(section, error, location, parent)))
        elif error["type"] != "missing" or location not in misspelt:
            found.append((location, _message(section, error, location, parent)))
    return None, found


def _locate(data: Any, steps: Location) -> tuple[Location, Any]:
    """The location without pydantic's names for union members, and the mapping it ends in."""
    location: Location = ()
    parent = None
    tagged = None  # The mapping whose kind has been passed over, which happens once for each.
    for step in steps:
        is_kind = isinstance(data, dict) and data.get("kind") == step and data is not tagged
        if is_kind:
            tagged = data
        if is_kind or step == "[key]" or str(step).startswith("<"):
            continue
        location = (*location, step)
        parent = data
        if isinstance(data, dict):
            data = data.get(step)
        else:
            data = data[step] if isinstance(data, list) and isinstance(step, int) else None
    return location, parent


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    """Every section that a type mentions, through unions, lists and `Annotated`."""
    if (
        isinstance(annotation, type)
        and not get_args(annotation)
        and issubclass(annotation, Section)
    ):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)


def _keys_beside(root: type[Section], location: Location, mapping: Any) -> list[str]:
    """The unused keys of the section that the key at this location stands in."""
    written = mapping if isinstance(mapping, dict) else {}
    sections = [root]
    for step in location[:-1]:
        # A list's index, or a name of the user's own, stays in the same sections.
        fields = [s.model_fields[str(step)] for s in sections if step in s.model_fields]
        sections = [s for field in fields for s in _sections_in(field.annotation)] or sections

    def likeness(section: type[Section]) -> tuple[bool, float]:
        """Whether it is of the written kind, and its count of the keys. A near miss is a half."""
        keys = section.model_fields
        of_kind = "kind" in keys and written.get("kind") in get_args(keys["kind"].annotation)
        return of_kind, sum(1 if n in keys else 0.5 * bool(closest(n, keys)) for n in written)

    return [name for name in max(sections, key=likeness).model_fields if name not in written]


def _message(root: type[Section], error: Any, location: Location, parent: Any) -> str:
    """One of pydantic's errors as a message that ends with the remedy."""
    kind = error["type"]
    context = error.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "extra_forbidden":
        return f"unknown key. {suggestion(str(location[-1]), _keys_beside(root, location, parent))}"
    if kind == "missing":
        return _MISSING.get(str(location[-1]), f"is missing. Add the key {location[-1]}.")
    if kind == "union_tag_not_found":
        return "is missing. Add the key kind."
    if kind in ("union_tag_invalid", "literal_error"):
        known = context.get("expected_tags") or context["expected"].replace(" or ", ", ")
        written = str(context.get("tag", error["input"]))
        remedy = suggestion(written, known.replace("'", "").split(", "))
        return f"{written!r} is not known. {remedy}"
    if kind == "too_long":
        return f"is over the limit of {context['max_length']} items. Use fewer."
    if kind == "string_too_long":
        return f"is over the limit of {context['max_length']} characters. Shorten it."
    if kind == "too_short":
        return "is empty. Add at least one item."
    if kind == "list_type":
        return "takes a list. Start each item on its own line with a dash."
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        return "takes keys with values. Write them as key: value, indented below it."
    return f"{error['msg']}. See docs/study-reference.md."


def repeats(location: Location, key: str, items: Sequence[Any]) -> Iterator[Problem]:
    """A problem for each item of the list at `location` whose `key` an earlier one has."""
    seen = set()
    for index, item in enumerate(items):
        name = getattr(item, key)
        if name in seen:
            yield (*location, index, key), f"{name!r} is used twice. Give each its own {key}."
        seen.add(name)
