"""The Swedish that code needs, from `templates/words.toml`."""

import tomllib
from functools import cache
from typing import Any

from riskcore.core.resources import TEMPLATES


@cache
def _words() -> dict[str, Any]:
    return tomllib.loads((TEMPLATES / "words.toml").read_text(encoding="utf-8"))


def word(key: str, **values: Any) -> str:
    """
    >>> word("figure.distance_from", origin="E6")
    'Avstånd från E6 (m)'
    """
    found: Any = _words()
    for step in key.split("."):
        found = found[step]
    return str(found).format(**values)
