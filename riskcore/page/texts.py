"""The page's Swedish, from `templates/page.toml`."""

import re
import tomllib
from functools import cache
from typing import Any

from riskcore.resources import TEMPLATES
from riskcore.words import words


@cache
def texts() -> dict[str, Any]:
    """The whole file."""
    return tomllib.loads((TEMPLATES / "page.toml").read_text(encoding="utf-8"))


def say(key: str, /, **values: Any) -> str:
    """One entry by its table and name, with its `{}` fields filled in."""
    table, name = key.split(".", 1)
    return str(texts()[table][name]).format(**values)


def in_swedish(message: str) -> str:
    """A fault's message. An unusual one stays English.

    >>> in_swedish("130.5 is more than 120. Check the value and its unit.")
    '130,5 är mer än 120. Kontrollera värdet och enheten.'
    >>> in_swedish("judgement and ground go together. Give both.")
    'Ange både ”Bedömning” och ”Grund”.'
    """
    for table, translate in (("fault_with_keys", _terms), ("fault", _decimal_commas)):
        for pattern, wording in texts()[table].items():
            if found := re.match(pattern, message):
                return str(wording).format(*map(translate, found.groups()))
    return say("form.english_fault", message=message)


def _decimal_commas(text: str) -> str:
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


def _terms(keys: str) -> str:
    """Each key by its term, in the first section that has it."""
    terms = {key: term for own in reversed(words("term").values()) for key, term in own.items()}
    return re.sub(r"\w+", lambda key: f"”{terms.get(key[0], key[0])}”", keys)
