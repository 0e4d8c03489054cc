"""A result that own text quotes by its path in `results.json`, as the report writes it."""

import re
from typing import Any

from riskcore.errors import StudyError
from riskcore.method.risk.criteria import Criteria
from riskcore.read.spelling import suggestion
from riskcore.report.text import swedish
from riskcore.study.load import Study
from riskcore.words import words

_STEP = re.compile(r"""\[?["'”“](.+?)["'”“]\]?|\[(.+?)\]|([^.\[\]]+)""")
"""One step of a path: in quotes, in brackets or bare."""
_NAMING_KEYS = ("name", "id", "zone", "kind", "source", "code", "key", "building_free_m")
"""The keys by which a path can name an item of a list, in the order that they are tried."""
_MOST_INDEX_DIGITS = 9
"""No list is longer, and Python refuses to read a very long number."""


def quote_all(study: Study, results: dict[str, Any], criteria: Criteria) -> dict[str, str]:
    """The text of each result that the study's texts quote, by the path as it is written.

    Raises StudyError with every path that leads to no value.
    """
    quotes = {}
    faults = []
    for text in study.texts.values():
        for node in text.nodes("result"):
            try:
                quotes[node.content] = quoted(node.content, results, criteria)
            except ValueError as error:
                faults.append(text.fault(node, str(error)))
    if faults:
        raise StudyError(*faults)
    return quotes


def quoted(written: str, results: dict[str, Any], criteria: Criteria) -> str:
    """The result at a path, as text without its unit. Raises ValueError with the remedy."""
    path = written.removesuffix(" as percent")
    as_percent = path != written
    key, value = _look_up(path, results)
    if isinstance(value, bool | str):
        if as_percent:
            raise ValueError(f"{path} is no number. Remove as percent.")
        word = str(value).lower() if isinstance(value, bool) else value
        return word if key == "name" else words("result").get(word, word)
    if as_percent:
        return swedish.rough_percent(value)
    if key.endswith("_m") or ".reach_m." in path:
        return swedish.decimal(value, 1, keep_zeros=False)
    if "ratio" in key.split("_"):
        return swedish.number(value, swedish.digits_to_tell(value, 1))
    if 0 < value < swedish.SMALLEST_DECIMAL:
        lines = criteria.individual_lower_per_year, criteria.individual_upper_per_year
        return swedish.scientific(value, swedish.digits_to_tell(value, *lines))
    return swedish.number(value)


def _look_up(path: str, value: Any) -> tuple[str, Any]:
    """The last key of the path, and the single value that it leads to."""
    key = ""
    for in_quotes, in_brackets, bare in _STEP.findall(path):
        step = (in_quotes or in_brackets or bare).strip()
        if isinstance(value, list):
            value = _item(value, step, by_name=bool(in_quotes) or not step.isdecimal())
        elif isinstance(value, dict) and step in value:
            key, value = step, value[step]
        elif isinstance(value, dict):
            raise ValueError(f"the results have no {step} in {path}. {suggestion(step, value)}")
        elif value is not None:
            raise ValueError(f"{key} holds no {step}. End the path at {key}.")
    if value is None:
        raise ValueError(f"{key} has no value in this study. Rewrite the sentence without it.")
    if isinstance(value, dict):
        raise ValueError(f"{path} is no single value. Add one of: {', '.join(value)}.")
    if isinstance(value, list):
        raise ValueError(f"{path} is a list. Add [0] for its first item, or an item's name.")
    return key, value


def _item(items: list[Any], step: str, by_name: bool) -> Any:
    if not by_name:
        if len(step) > _MOST_INDEX_DIGITS or int(step) >= len(items):
            raise ValueError(f"the list has {len(items)} items, and no [{step}]. Count from 0.")
        return items[int(step)]
    known: list[str] = []
    for key in _NAMING_KEYS:
        named = [
            (_name(item[key]), item) for item in items if isinstance(item, dict) and key in item
        ]
        found = [item for name, item in named if name == step]
        if len(found) > 1:
            raise ValueError(f"{len(found)} items are named {step}. Give an index, like [0].")
        if found:
            return found[0]
        known = known or [name for name, _ in named]
    raise ValueError(f"the list has no item {step}. {suggestion(step, known)}")


def _name(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
