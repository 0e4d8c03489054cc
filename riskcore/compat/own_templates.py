"""Lets a study's own chapter templates, copied from any release, stand among the built-in ones."""

import re
import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, FileSystemLoader
from jinja2.sandbox import SandboxedEnvironment

from riskcore.assessment import Assessment
from riskcore.compat import template_names
from riskcore.compat.renamed import RenamingSandbox
from riskcore.report.text.crossref import DEFINITION, HEADING, stands_for
from riskcore.resources import TEMPLATES
from riskcore.works import bibliography

BY_NUMBER = "{## cite by number ##}"

_KINDS = {"table": "tbl", "figure": "fig", "equation": "eq"}
_RELEASED = Path(__file__).parent / "templates"
"""The macros that released chapters import as `parts/`, and the labels of those chapters."""


class OwnTemplates:
    """Renders own templates with the released names, and keeps the chapters' labels apart."""

    def __init__(
        self,
        assessment: Assessment,
        environment: Callable[[type[SandboxedEnvironment]], SandboxedEnvironment],
    ) -> None:
        """`environment` makes the built-in chapters' environment, of the class that it is given."""
        self._assessment = assessment
        self._jinja = environment(RenamingSandbox)
        assert self._jinja.loader
        self._jinja.loader = ChoiceLoader([self._jinja.loader, FileSystemLoader(_RELEASED)])
        self._jinja.globals.update(template_names.of_every_chapter(assessment))
        self._labels: dict[str, set[str]] = {}
        """What each chapter has defined."""

    def render(self, chapter: str, source: str, names: dict[str, Any]) -> str:
        """The Markdown of the template `source`. `names` go before the released ones."""
        released = template_names.of_chapter(chapter, self._assessment)
        return self._jinja.from_string(_with_authors(source)).render(released | names)

    def fitted(self, chapter: str, text: str) -> str:
        """Any chapter's Markdown, with labels that fit those of the chapters before it."""
        taken = [labels for other, labels in self._labels.items() if other != chapter]
        text = _fitted(chapter, text, set().union(*taken))
        self._labels[chapter] = {label for label, _ in DEFINITION.findall(text)}
        return text


def _with_authors(source: str) -> str:
    """A template may make `@key` the subject of a sentence, unless it says that it does not."""

    def named(found: re.Match[str]) -> str:
        return found[0] + ".named" * (found[1].lower() in bibliography())

    if BY_NUMBER in source:
        return source
    return re.sub(r"(?<![\\\w])@(\w+)\b(?!\.named)", named, source)


@cache
def _built_in_labels() -> dict[str, list[str]]:
    """By chapter or part, of this release and earlier ones. One that ends in - is a prefix."""
    released = tomllib.loads((_RELEASED / "labels.toml").read_text(encoding="utf-8"))
    labels = {name: written.split() for name, written in released.items()}
    for path in sorted((TEMPLATES / "chapters").rglob("*.md.j2")):
        source = path.read_text(encoding="utf-8")
        calls = re.findall(r"\b(table|figure|equation)\(\s*[\"']([\w-]+)", source)
        labels.setdefault(path.name.removesuffix(".md.j2"), []).extend(
            [label for label, _ in DEFINITION.findall(source)]
            + [f"{_KINDS[call]}-{name}" for call, name in calls]
        )
    return labels


def _fitted(name: str, chapter: str, taken: set[str]) -> str:
    """The chapter, standing in for the labels that it has had, and with none that is `taken`."""
    known = sorted({label for labels in _built_in_labels().values() for label in labels})
    seen: set[str] = set()
    moved: dict[str, str] = {}

    def define(found: re.Match[str]) -> str:
        label = found[1]
        if any(label == k or (k[-1] == "-" and label.startswith(k)) for k in known):
            while label in taken or label in seen:
                label += "-again"
        seen.add(label)
        moved.setdefault(found[1], label)
        return "{#" + label

    def refer(found: re.Match[str]) -> str:
        label = found[1].lower() + found[2]
        return "@" + found[1] + moved.get(label, label)[1:]

    chapter = DEFINITION.sub(define, chapter)
    lines = re.sub(r"(?<![\\\w])@([A-Za-z])([a-z]+(?:-\w+)+)", refer, chapter).split("\n")
    if (
        first := next((i for i, ln in enumerate(lines) if HEADING.fullmatch(ln)), None)
    ) is not None:
        lines.insert(first + 1, stands_for(_built_in_labels().get(name, [])))
    return "\n".join([*lines, "", stands_for(known, "report")] if name == "cover" else lines)
