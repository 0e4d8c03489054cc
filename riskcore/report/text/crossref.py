"""Numbers headings, figures, tables, equations and works, and resolves `@label` and `@citation`.

It works on the Markdown, before pandoc, so that all formats and the notebook agree. A user's text
cannot match here: its `@`, `#`, `<` and `{` are escaped.
"""

import re
import string
import tomllib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache

from riskcore.errors import RunError
from riskcore.resources import TEMPLATES
from riskcore.words import word, words

Works = dict[str, dict[str, str]]

HEADING = re.compile(r"(#{1,3}) (.*?)(?: \{#(sec-[\w-]+)( \.appendix| \.unnumbered)?\})?")
DEFINITION = re.compile(r"(?<!\\)\{#((sec|fig|tbl|eq)-[\w-]+)")
_REFERENCE = re.compile(
    r"(?<!\\)@\{([\w-]+)\}"
    r"|(?<![\\\w])@([A-Za-z]+(?:-\w+)+|[A-Za-z]+\d{4}[a-z]?\b)(\.named)?(\.bare)?"
)
_LOOSE_LINK = re.compile(r"(?<!\\)\]\(#\?([\w-]*)\)")
_STANDS_FOR = re.compile(r"<!-- (section|report) stands for (.*) -->")
_CONTENTS, _BIBLIOGRAPHY = "::: contents", "::: bibliography"


@cache
def bibliography() -> Works:
    return tomllib.loads((TEMPLATES / "references.toml").read_text(encoding="utf-8"))


def slug(title: str) -> str:
    """A heading as a Markdown editor links to it.

    >>> slug("Före och efter F/N-kurvan")
    'före-och-efter-fn-kurvan'
    """
    words = re.sub(r"(?<!\\)\]\{\.[\w-]+\}|[^\w\s-]", "", title.lower())
    return "-".join(words.split())


def stands_for(labels: Iterable[str], place: str = "section") -> str:
    """A line that leads references to this section, or to the report, if their label is gone."""
    return f"<!-- {place} stands for {' '.join(labels)} -->"


@dataclass
class Numbering:
    own_works: Works = field(default_factory=dict)
    labels: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The word and the number of each label. An unnumbered heading has its title instead."""
    contents: list[tuple[int, str, str]] = field(default_factory=list)
    cited: list[str] = field(default_factory=list)
    slugs: dict[str, str] = field(default_factory=dict)
    _stand_ins: dict[str, str] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)
    _chapter: str = ""
    _section: str = ""

    @property
    def works(self) -> Works:
        return bibliography() | self.own_works

    def number(self, markdown: str) -> str:
        """Call for each part of the document in order, and `link` when all have been numbered."""
        names = (_name(found) for found in _REFERENCE.finditer(markdown))
        self.cited += filter(self.works.__contains__, names)
        return "\n".join(map(self._numbered, markdown.split("\n")))

    def _numbered(self, line: str) -> str:
        if heading := HEADING.fullmatch(line):
            return self._heading(*heading.groups())
        if gone := _STANDS_FOR.fullmatch(line):
            for label in gone[2].split():
                if gone[1] == "section" or label not in self._stand_ins:
                    self._stand_ins[label] = self._section if gone[1] == "section" else ""
            return ""
        if not (found := DEFINITION.search(line)) or found[2] == "sec":
            return line
        label, kind = found.groups()
        if not self._chapter and kind != "eq":
            # In a chapter without a number, such as the summary, captions have none either.
            self._define(label, word(f"unnumbered.{kind}"), "")
            return line
        self._counts[kind + self._chapter] += 1
        number = f"{self._chapter}.{self._counts[kind + self._chapter]}".lstrip(".")
        self._define(label, word(f"numbered.{kind}"), number)
        if kind == "eq":
            return line.replace(" .equation", f' .equation number="{number}"', 1)
        lead = f"[{word(f'numbered.{kind}').title()}\xa0{number}]{{.label}} "
        return re.sub(r"!\[|^[ >]*: ", lambda start: start[0] + lead, line, count=1)

    def _heading(self, marks: str, title: str, label: str | None, kind: str | None) -> str:
        level, counts = len(marks), self._counts
        counts["headings"] += 1
        self._section = label = label or f"sec-{counts['headings']}"
        if level == 1:
            counts[str(kind)] += 1
            letter = string.ascii_uppercase[(counts[str(kind)] - 1) % 26]
            self._chapter = {None: str(counts["None"]), " .appendix": letter}.get(kind, "")
            counts["2"] = 0
        counts[str(level)] += 1
        counts["3"] *= level == 3
        steps = [self._chapter, str(counts["2"]), str(counts["3"])][:level]
        number = ".".join(steps) if self._chapter else ""
        part = "sec" if level > 1 else "appendix" if kind == " .appendix" else "chapter"
        called = word(f"numbered.{part}")
        self._define(label, *((called, number) if number else (word("unnumbered.sec"), title)))
        self.slugs.setdefault(slug(title), label)
        shown = f"{called.title()} {number}" if part == "appendix" else number
        title = f"[{shown}]{{.number}} {title}" if number else title
        if level == 1 or (level == 2 and self._chapter.isdigit()):
            self.contents.append((level, title, label))
        return f"{marks} {title} {{#{label}{' .appendix' if part == 'appendix' else ''}}}"

    def _define(self, label: str, called: str, number: str) -> None:
        if label in self.labels:
            raise RunError(f"the report defines {label} twice. Rename one in the chapter template.")
        self.labels[label] = called, number

    def find(self, name: str) -> str | None:
        """The label that own text means by a label or a heading."""
        return name if name in self.labels else self.slugs.get(name)

    def _listed(self) -> list[str]:
        """In the order of their first citation, and then those that they were read in."""
        listed = list(dict.fromkeys([*self.cited, *self.own_works]))
        for name in listed:
            if (via := self.works[name].get("via")) and via not in listed:
                listed.append(via)
        return listed

    def link(self, markdown: str, strict: bool = True) -> str:
        """`@Fig-x` starts with a capital. `@key.named` has author and year before its number."""
        works, listed = self.works, self._listed()

        def reference(found: re.Match[str]) -> str:
            name = _name(found)
            if work := works.get(name):
                number = f"[\\[{listed.index(name) + 1 if name in listed else '…'}\\]](#ref-{name})"
                year = work["year"] if found[4] else f"({work['year']})"
                return f"{work['author']} {year} {number}" if found[3] else number
            label = (self.find(name) if found[1] else None) or self._stand_in(name)
            if label is None and strict:
                raise RunError(f"the report refers to @{name}, which it lacks. Mend the template.")
            unknown = words("numbered").get(name.split("-")[0], word("numbered.sec")), "…"
            text = "\xa0".join(filter(None, self.labels.get(label or name, unknown)))
            text = word("unnumbered.report") if label == "" else text
            text = text[0].upper() + text[1:] if (found[1] or found[2])[0].isupper() else text
            return text if label == "" else f"[{text}](#{label or name})"

        def loose(found: re.Match[str]) -> str:
            return f"](#{label})" if (label := self.find(found[1])) else "]{.plain}"

        contents = "".join(
            f"\n\n::: contents-{level}\n[{title}](#{label})\n:::"
            for level, title, label in self.contents
        )
        entries = "".join(_entry(name, works[name], n) for n, name in enumerate(listed, 1))
        filled = {_CONTENTS: _CONTENTS + contents, _BIBLIOGRAPHY: _BIBLIOGRAPHY + entries}
        lines = (filled.get(line, line) for line in markdown.split("\n"))
        linked = _LOOSE_LINK.sub(loose, _REFERENCE.sub(reference, "\n".join(lines)))
        citation = r"\[\\\[\d+\\\]\]\(#ref-[\w-]+\)"
        linked = re.sub(rf"(?<!\\)\(({citation})\)", r"\1", linked)
        return re.sub(rf"(?<=[^\s|:.-]) (?={citation})", "\xa0", linked)

    def _stand_in(self, name: str) -> str | None:
        if name in self.labels:
            return name
        near = [k for k in self._stand_ins if k == name or (k[-1] == "-" and name.startswith(k))]
        return self._stand_ins[max(near, key=len)] if near else None


def _name(found: re.Match[str]) -> str:
    written = found[1] or found[2]
    return written[0].lower() + written[1:]


def _entry(name: str, work: dict[str, str], number: int) -> str:
    via = " " + word("reference.via", work=f"@{{{work['via']}}}") if "via" in work else ""
    text = f"{work['author']} ({work['year']}). {work['text']}{via}"
    return f"\n\n::: {{#ref-{name} .work}}\n[\\[{number}\\]]{{.work-number}} {text}\n:::"


def for_notebook(markdown: str) -> str:
    """Without the pandoc attributes and blocks that Jupyter would show as they stand."""
    markdown = re.sub(r"^(:::|<!--).*$", "", markdown, flags=re.MULTILINE)
    inner = r"(?:\\.|[^\[\]\\]|\[(?:\\.|[^\[\]\\])*\]\()*"
    count = 1
    while count:
        markdown, count = re.subn(
            rf"(?<!\\)\[({inner})\]\{{\.([\w-]+)\}}",
            lambda span: f" ({span[1]})" if span[2] == "note" else span[1],
            markdown,
        )
    markdown = re.sub(r" ?(?<!\\)\{(#|alt=|width=).*\}$", "", markdown, flags=re.MULTILINE)
    markdown = re.sub(r"^!\[(.*)\](\(figures/.*\))$", r"![]\2\n\n\1", markdown, flags=re.MULTILINE)
    # Jupyter opens a formula at an escaped dollar too.
    markdown = re.sub(r"\\.", lambda c: "<span>&#36;</span>" if c[0][1] == "$" else c[0], markdown)
    return re.sub(r"^: ", "", markdown, flags=re.MULTILINE)
