"""Numbers headings, figures, tables and equations, and resolves `@label` and `@citation`.

It works on the Markdown, before pandoc, so that all formats and the notebook agree. A user's text
cannot match here: its `@`, `#` and `{` are escaped.
"""

import re
import string
import tomllib
from collections import Counter
from dataclasses import dataclass, field
from functools import cache

from riskcore.core.resources import TEMPLATES
from riskcore.errors import RunError

_HEADING = re.compile(r"(#{1,3}) (.*?)(?: \{#(sec-[\w-]+)( \.appendix| \.unnumbered)?\})?")
_NUMBERED = re.compile(r"(?<!\\)\{#((fig|tbl|eq)-[\w-]+)")
_REFERENCE = re.compile(r"(?<![\\\w])@([A-Za-z]+(?:-\w+)+|[A-Za-z]+\d{4})(\.bare)?")
_WORDS = {"fig": "figur", "tbl": "tabell", "eq": "ekvation"}
_CONTENTS, _BIBLIOGRAPHY = "::: contents", "::: bibliography"


@cache
def bibliography() -> dict[str, dict[str, str]]:
    return tomllib.loads((TEMPLATES / "references.toml").read_text(encoding="utf-8"))


@dataclass
class Numbering:
    labels: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The word and the number of each label."""
    contents: list[tuple[int, str, str]] = field(default_factory=list)
    cited: set[str] = field(default_factory=set)
    _counts: Counter[str] = field(default_factory=Counter)
    _chapter: str = ""

    def number(self, markdown: str) -> str:
        """Call for each part of the document in order, and `link` when all have been numbered."""
        self.cited |= {name.lower() for name, _ in _REFERENCE.findall(markdown)} & set(
            bibliography()
        )
        return "\n".join(map(self._numbered, markdown.split("\n")))

    def _numbered(self, line: str) -> str:
        if heading := _HEADING.fullmatch(line):
            return self._heading(*heading.groups())
        if not (found := _NUMBERED.search(line)):
            return line
        label, kind = found.groups()
        self._counts[kind + self._chapter] += 1
        number = f"{self._chapter}.{self._counts[kind + self._chapter]}".lstrip(".")
        self._define(label, _WORDS[kind], number)
        if kind == "eq":
            return line.replace(" .equation", f' .equation number="{number}"', 1)
        lead = f"[{_WORDS[kind].title()}\xa0{number}]{{.label}} "
        return re.sub(r"!\[|^: ", lambda start: start[0] + lead, line, count=1)

    def _heading(self, marks: str, title: str, label: str | None, kind: str | None) -> str:
        level, counts = len(marks), self._counts
        counts["headings"] += 1
        label = label or f"sec-{counts['headings']}"
        if level == 1:
            counts[str(kind)] += 1
            letter = string.ascii_uppercase[(counts[str(kind)] - 1) % 26]
            self._chapter = {None: str(counts["None"]), " .appendix": letter}.get(kind, "")
            counts["2"] = 0
        counts[str(level)] += 1
        counts["3"] *= level == 3
        steps = [self._chapter, str(counts["2"]), str(counts["3"])][:level]
        number = ".".join(steps) if self._chapter else ""
        word = "avsnitt" if level > 1 else "bilaga" if kind == " .appendix" else "kapitel"
        self._define(label, word, number)
        shown = f"Bilaga {number}" if word == "bilaga" else number
        title = f"[{shown}]{{.number}} {title}" if number else title
        if level == 1 or (level == 2 and self._chapter.isdigit()):
            self.contents.append((level, title, label))
        return f"{marks} {title} {{#{label}{' .appendix' if word == 'bilaga' else ''}}}"

    def _define(self, label: str, word: str, number: str) -> None:
        if label in self.labels:
            raise RunError(f"the report defines {label} twice. Rename one in the chapter template.")
        self.labels[label] = word, number

    def link(self, markdown: str, strict: bool = True) -> str:
        """`@Fig-x` starts with a capital, and `@key.bare` is a citation without its brackets."""

        def reference(found: re.Match[str]) -> str:
            name = found[1][0].lower() + found[1][1:]
            if work := bibliography().get(name):
                year = work["year"] if found[2] else f"({work['year']})"
                return f"[{work['author']} {year}](#ref-{name})"
            if name not in self.labels and strict:
                raise RunError(f"the report refers to @{name}, which it lacks. Mend the template.")
            text = "\xa0".join(
                self.labels.get(name, [_WORDS.get(name.split("-")[0], "avsnitt"), "…"])
            )
            return f"[{text if name == found[1] else text[0].upper() + text[1:]}](#{name})"

        contents = "".join(
            f"\n\n::: contents-{level}\n[{title}](#{label})\n:::"
            for level, title, label in self.contents
        )
        lines = markdown.split("\n")
        filled = {_CONTENTS: _CONTENTS + contents, _BIBLIOGRAPHY: _BIBLIOGRAPHY + self._works()}
        return _REFERENCE.sub(reference, "\n".join(filled.get(line, line) for line in lines))

    def _works(self) -> str:
        works = bibliography()
        cited = self.cited | {works[name]["via"] for name in self.cited if "via" in works[name]}
        entries = []
        for name in sorted(cited, key=lambda name: works[name]["author"].replace("å", "ä")):
            work = works[name]
            via = f" Återgiven i @{work['via']}." if "via" in work else ""
            text = f"{work['author']} ({work['year']}). {work['text']}{via}"
            entries.append(f"\n\n::: {{#ref-{name} .work}}\n{text}\n:::")
        return "".join(entries)


def for_notebook(markdown: str) -> str:
    """Without the pandoc attributes and blocks that Jupyter would show as they stand."""
    markdown = re.sub(r"^:::.*$", "", markdown, flags=re.MULTILINE)
    markdown = re.sub(r"(?<!\\)\[((?:\\.|[^\[\]\\])*)\]\{\.[\w-]+\}", r"\1", markdown)
    markdown = re.sub(r" ?(?<!\\)\{(#|alt=|width=).*\}$", "", markdown, flags=re.MULTILINE)
    markdown = re.sub(r"^!\[(.*)\](\(figures/.*\))$", r"![]\2\n\n\1", markdown, flags=re.MULTILINE)
    return re.sub(r"^: ", "", markdown, flags=re.MULTILINE)
