"""Whatever riskcore has to say of a study: a code, and the values that it is about.

`templates/findings.toml` gives each code its weight, the lists that show it, and its wordings.
"""

import string
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, Literal

from riskcore.resources import TEMPLATES
from riskcore.version import FORMAT

Selection = Literal["warnings", "caveats", "to_do", "reservations", "to_sign"]
"""The lists that a row of the table can put its code in."""

MOST_NAMED = 10
"""Of the plan's parts, in findings of one code. A map can have thousands."""


@cache
def table() -> dict[str, dict[str, Any]]:
    """The rows of `templates/findings.toml`, by code. The file's head explains their keys."""
    return tomllib.loads((TEMPLATES / "findings.toml").read_text(encoding="utf-8"))


def questions() -> dict[str, dict[str, Any]]:
    """The rows of what only the consultant knows, in the order of the report."""
    return {code: row for code, row in table().items() if "to_sign" in row["lists"]}


class _English(string.Formatter):
    """`str.format`, which also writes a list or a mapping as a study file would."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list):
            return ", ".join(value)
        if isinstance(value, dict):
            pairs = (
                f"{key}: {item:g}" if isinstance(item, float) else f"{key}: {item}"
                for key, item in value.items()
            )
            return "{" + ", ".join(pairs) + "}"
        return format(value, format_spec)


@dataclass(frozen=True, eq=False)
class Finding:
    """One thing to say of a study. Two findings are equal if they say the same.

    >>> Finding("no_growth", {"source": "E6", "year": 2020, "horizon": 2040}).message
    'E6: traffic from 2020 has no growth_heavy up to 2040.'
    """

    code: str
    about: dict[str, Any] = field(default_factory=dict)
    """The values in the wordings. `variant` picks one of the row's other English wordings, and
    `case` names the case that the finding is of."""

    @property
    def weight(self) -> int:
        """How much it bears on the verdict, from 1 (least) to 4."""
        return int(table()[self.code]["weight"])

    def lists(self, study_format: int) -> set[str]:
        """The lists that show it in a study of that format.

        Before its `to_do_from_format` it is a caveat, and leaves the outcome alone.
        """
        row = table()[self.code]
        first_format = row.get("to_do_from_format", 1)
        if isinstance(first_format, dict):
            first_format = first_format.get(self.about.get("variant"), 1)
        if study_format >= first_format:
            return set(row["lists"])
        return (set(row["lists"]) - {"to_do"}) | {"caveats"}

    @cached_property
    def message(self) -> str:
        """In English, as it follows the word "warning:"."""
        row = table()[self.code]
        variant = self.about.get("variant")
        wording = row["variants"][variant] if variant else row["english"]
        if "case" in self.about:
            wording = "case {case}: " + wording
        return _English().format(wording, **self.about)

    @property
    def text(self) -> str:
        """In English, as a thing to do."""
        if heading := self.about.get("heading"):
            return f'{self.message} Or write under the heading "{heading}" in own text.'
        task = table()[self.code].get("task")
        if task is None:
            return self.message
        sentence = self.message[0].upper() + self.message[1:]
        values = {"message": self.message, "sentence": sentence, **self.about}
        return _English().format(task["english"], **values)

    @property
    def name(self) -> str | None:
        """The neighbour, use or source that it is about, if any."""
        return self.about.get("name", self.about.get("source"))

    @property
    def measure(self) -> dict[str, Any] | None:
        """The measure that it is about, if any, as a study would write it."""
        return self.about.get("measure")

    @property
    def key(self) -> str | None:
        """Of an item to sign: the first of the study's keys that close it, as a path."""
        return next(iter(self.about.get("keys", ())), None)

    @property
    def takes_reason(self) -> bool:
        """Whether those keys close it only as `{value, reason}`."""
        return bool(table()[self.code].get("reason"))

    def of_case(self, name: str) -> "Finding":
        """The same finding, said of the case `name`."""
        return Finding(self.code, {**self.about, "case": name})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Finding):
            return NotImplemented
        return (self.code, self.message) == (other.code, other.message)

    def __hash__(self) -> int:
        return hash((self.code, self.message))


def select(
    selection: Selection, findings: Iterable[Finding], study_format: int = FORMAT
) -> list[Finding]:
    """The findings that the list `selection` has in a study of that format, in the order given."""
    return [finding for finding in findings if selection in finding.lists(study_format)]


def weightiest_first(findings: Iterable[Finding]) -> list[Finding]:
    """The findings by falling weight. Those of one weight keep their order."""
    return sorted(findings, key=lambda finding: -finding.weight)


def swedish_templates() -> dict[str, str]:
    """The Swedish wordings as Jinja sources, named `finding/<code>` and `task/<code>`."""
    sources = {}
    for code, row in table().items():
        if "swedish" in row:
            sources[f"finding/{code}"] = row["swedish"]
            sources[f"task/{code}"] = row.get("task", row)["swedish"]
    return sources
