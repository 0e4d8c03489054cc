"""The page's Swedish, from `templates/page.toml`."""

import re
import tomllib
from functools import cache
from typing import Any

from riskcore.resources import TEMPLATES


@cache
def texts() -> dict[str, Any]:
    """The whole file."""
    return tomllib.loads((TEMPLATES / "page.toml").read_text(encoding="utf-8"))


def say(key: str, /, **values: Any) -> str:
    """One entry by its table and name, with its `{}` fields filled in."""
    table, name = key.split(".", 1)
    return str(texts()[table][name]).format(**values)


def in_swedish(message: str, terms: dict[str, str]) -> str:
    """A fault's message, with the `terms` for the keys that it names. An unusual one stays English.

    >>> in_swedish("130.5 is more than 120. Check the value and its unit.", {})
    '130,5 är mer än 120. Kontrollera värdet och enheten.'
    """
    for pattern, wording in texts()["fault"].items():
        if found := re.match(pattern, message):
            parts = [
                re.sub(r"\w+", lambda name: terms.get(name[0], name[0]), part or "")
                for part in found.groups()
            ]
            return str(wording).format(*(re.sub(r"(?<=\d)\.(?=\d)", ",", part) for part in parts))
    return say("form.english_fault", message=message)
