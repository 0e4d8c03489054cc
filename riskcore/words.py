"""The Swedish that code needs, from `templates/words.toml`."""

import tomllib
from collections.abc import Iterable
from functools import cache
from typing import Any

from riskcore.resources import TEMPLATES


@cache
def _words() -> dict[str, Any]:
    return tomllib.loads((TEMPLATES / "words.toml").read_text(encoding="utf-8"))


def words(table: str) -> dict[str, Any]:
    """A whole table of the file, by its dotted name."""
    found: dict[str, Any] = _words()
    for step in table.split("."):
        found = found[step]
    return found


def word(key: str, /, *in_order: Any, **values: Any) -> str:
    """One entry by its dotted key, with its `{}` fields filled in.

    >>> word("figure.distance_from", origin="E6")
    'Avstånd från E6 (m)'
    """
    table, _, name = key.rpartition(".")
    return str(words(table)[name]).format(*in_order, **values)


def listing(items: Iterable[Any], conjunction: str = "") -> str:
    """The items as a sentence lists them. The conjunction is "and" unless another is given.

    >>> listing(["a", "b", "c"])
    'a, b och c'
    """
    names = [str(item) for item in items]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} {conjunction or word('text.and')} {names[-1]}"
