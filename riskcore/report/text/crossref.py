"""Numbers headings, figures, tables, equations and works, and resolves `@label` and `@citation`.

It works on the Markdown, before pandoc, so that all formats and the notebook agree. A user's text
cannot match here: its `@`, `#`, `<` and `{` are escaped.
"""

import re
import string
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from riskcore.errors import RunError
from riskcore.words import listing, word, words
from riskcore.works import Works, as_checked, bibliography

HEADING = re.compile(r"(#{1,3}) (.*?)(?: \{#(sec-[\w-]+)( \.appendix| \.unnumbered)?\})?")
"""Its groups are the marks, the title, the label and the class."""
DEFINITION = re.compile(r"(?<!\\)\{#((sec|fig|tbl|eq)-[\w-]+)")
"""Its groups are the label and its kind."""
_REFERENCE = re.compile(
    r"(?<!\\)@\{(?P<braced>[\w-]+)\}"
    r"|(?<![\\\w])@(?P<plain>[A-Za-z]+(?:-\w+)+|[A-Za-z]+\d{4}[a-z]?\b)"
    r"(?P<named>\.named)?(?P<bare>\.bare)?"
)
"""Templates write `@fig-map` and `@briab2024`. Own text writes `@{...}`, and may name a heading."""
_LOOSE_LINK = re.compile(r"(?<!\\)\]\(#\?([\w-]*)\)")
"""A link of own text, `[text](#?target)`, whose target may be missing."""
_CITATION = r"\[\\\[\d+\\\]\]\(#ref-[\w-]+\)"
"""A work's number as a link, once `link` has written it."""
_STANDS_FOR = re.compile(r"<!-- (section|report) stands for (.*) -->")
_IN_NOTEBOOK = {"note": " ({})", "sup": "<sup>{}</sup>", "sub": "<sub>{}</sub>"}
"""What a span of each class becomes there. Any other is its text alone."""
_CONTENTS = "::: contents"
_BIBLIOGRAPHY = "::: bibliography"
_WORKS_KNOWN = "<!-- how the works are known -->"
"""Where an appendix says so. In a report that lacks this line, that follows the list of works."""
_APPENDIX = " .appendix"
_WHOLE_REPORT = ""
"""Where a reference leads when no section stands for its label."""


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


def labels_in(line: str) -> list[str]:
    """The labels that a line defines, or that it stands for."""
    if gone := _STANDS_FOR.fullmatch(line):
        return gone[2].split()
    return [label for label, _ in DEFINITION.findall(line)]


@dataclass
class Numbering:
    """The numbers of one document. Give it each part with `number`, and then use `link`."""

    own_works: Works = field(default_factory=dict)
    checked: Collection[str] = ()
    """The works that the consultant has read in the original."""
    labels: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The word and the number of each label. An unnumbered heading has its title instead."""
    contents: list[tuple[int, str, str]] = field(default_factory=list)
    """The level, title and label of each entry in the table of contents."""
    cited: list[str] = field(default_factory=list)
    slugs: dict[str, str] = field(default_factory=dict)
    """The label of each heading, by its `slug`."""
    _stand_ins: dict[str, str] = field(default_factory=dict)
    """The label that takes the place of each one that is gone. One that ends in - is a prefix."""
    _counts: Counter[str] = field(default_factory=Counter)
    _chapter: str = ""
    """The number or letter of the chapter being read, if it has one."""
    _section: str = ""
    """The label of the latest heading."""
    _has_works_known: bool = False

    @property
    def works(self) -> Works:
        """All that can be cited: the built-in works and the study's own."""
        return as_checked(bibliography() | self.own_works, self.checked)

    def number(self, markdown: str) -> str:
        """The next part of the document, with its headings and captions numbered."""
        names = (_name(found) for found in _REFERENCE.finditer(markdown))
        self.cited += filter(self.works.__contains__, names)
        self._has_works_known |= _WORKS_KNOWN in markdown.split("\n")
        return "\n".join(map(self._numbered, markdown.split("\n")))

    def _numbered(self, line: str) -> str:
        if heading := HEADING.fullmatch(line):
            return self._heading(*heading.groups())
        if gone := _STANDS_FOR.fullmatch(line):
            for label in gone[2].split():
                if gone[1] == "section":
                    self._stand_ins[label] = self._section
                else:
                    self._stand_ins.setdefault(label, _WHOLE_REPORT)
            return ""
        found = DEFINITION.search(line)
        if found and found[2] != "sec":
            return self._caption(line, *found.groups())
        return line

    def _caption(self, line: str, label: str, kind: str) -> str:
        """The line of a figure, a table or an equation, with its number in it."""
        if not self._chapter and kind != "eq":
            # In a chapter without a number, such as the summary, captions have none either.
            self._define(label, word(f"unnumbered.{kind}"), "")
            return line
        number = f"{self._chapter}.{self._next(kind + self._chapter)}".lstrip(".")
        called = word(f"numbered.{kind}")
        self._define(label, called, number)
        if kind == "eq":
            return line.replace(" .equation", f' .equation number="{number}"', 1)
        lead = f"[{called.title()}\xa0{number}]{{.label}} "
        return re.sub(r"!\[|^[ >]*: ", lambda start: start[0] + lead, line, count=1)

    def _heading(self, marks: str, title: str, label: str | None, kind: str | None) -> str:
        level = len(marks)
        ordinal = self._next("headings")
        label = label or f"sec-{ordinal}"
        self._section = label
        self.slugs.setdefault(slug(title), label)
        number = self._heading_number(level, kind)
        is_appendix = level == 1 and kind == _APPENDIX
        if number:
            part = "appendix" if is_appendix else "chapter"
            called = word(f"numbered.{part if level == 1 else 'sec'}")
            self._define(label, called, number)
            shown = f"{called.title()} {number}" if is_appendix else number
            title = f"[{shown}]{{.number}} {title}"
        else:
            self._define(label, word("unnumbered.sec"), title)
        if level == 1 or (level == 2 and self._chapter.isdigit()):
            self.contents.append((level, title, label))
        return f"{marks} {title} {{#{label}{_APPENDIX if is_appendix else ''}}}"

    def _heading_number(self, level: int, kind: str | None) -> str:
        """Of the next heading, such as 4.2 or B.1.3. Empty in a chapter that has no number."""
        counts = self._counts
        if level == 1:
            self._chapter = self._chapter_number(kind)
            counts["sections"] = counts["subsections"] = 0
        elif level == 2:
            counts["sections"] += 1
            counts["subsections"] = 0
        else:
            counts["subsections"] += 1
        steps = [self._chapter, str(counts["sections"]), str(counts["subsections"])]
        return ".".join(steps[:level]) if self._chapter else ""

    def _chapter_number(self, kind: str | None) -> str:
        if kind == _APPENDIX:
            letters = string.ascii_uppercase
            return letters[(self._next("appendices") - 1) % len(letters)]
        return "" if kind else str(self._next("chapters"))

    def _next(self, counter: str) -> int:
        self._counts[counter] += 1
        return self._counts[counter]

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
        """The numbered text with its references, its contents and its list of works written out.

        `@Fig-x` starts with a capital. `@key.named` has author and year before its number. A label
        that is not known raises RunError if `strict`, and else gets … for a number.
        """
        works = self.works
        listed = self._listed()

        def reference(found: re.Match[str]) -> str:
            if work := works.get(_name(found)):
                return _citation(found, work, listed)
            return self._cross_reference(found, strict)

        def loose(found: re.Match[str]) -> str:
            label = self.find(found[1])
            return f"](#{label})" if label else "]{.plain}"

        contents = "".join(
            f"\n\n::: contents-{level}\n[{title}](#{label})\n:::"
            for level, title, label in self.contents
        )
        entries = "".join(_entry(name, works[name], n) for n, name in enumerate(listed, 1))
        known = _how_known({name: works[name] for name in listed}, self.checked)
        if not self._has_works_known:
            entries += f"\n\n{known}\n"
        filled = {
            _CONTENTS: _CONTENTS + contents,
            _BIBLIOGRAPHY: _BIBLIOGRAPHY + entries,
            _WORKS_KNOWN: known,
        }
        text = "\n".join(filled.get(line, line) for line in markdown.split("\n"))
        text = _REFERENCE.sub(reference, text)
        text = _LOOSE_LINK.sub(loose, text)
        # A citation has brackets of its own, and stays on the line of the word before it.
        text = re.sub(rf"(?<!\\)\(({_CITATION})\)", r"\1", text)
        return re.sub(rf"(?<=[^\s|:.-]) (?={_CITATION})", "\xa0", text)

    def _cross_reference(self, found: re.Match[str], strict: bool) -> str:
        name = _name(found)
        label = (self.find(name) if found["braced"] else None) or self._stand_in(name)
        if label is None and strict:
            raise RunError(f"the report refers to @{name}, which it lacks. Mend the template.")
        if label == _WHOLE_REPORT:
            text = word("unnumbered.report")
        else:
            called = words("numbered").get(name.split("-")[0], word("numbered.sec"))
            text = "\xa0".join(filter(None, self.labels.get(label or name, (called, "…"))))
        if (found["braced"] or found["plain"])[0].isupper():
            text = text[0].upper() + text[1:]
        return text if label == _WHOLE_REPORT else f"[{text}](#{label or name})"

    def _stand_in(self, name: str) -> str | None:
        """The label itself, or the one that stands for it. None if there is neither."""
        if name in self.labels:
            return name
        near = [k for k in self._stand_ins if k == name or (k[-1] == "-" and name.startswith(k))]
        return self._stand_ins[max(near, key=len)] if near else None


def _name(found: re.Match[str]) -> str:
    written = found["braced"] or found["plain"]
    return written[0].lower() + written[1:]


def _citation(found: re.Match[str], work: dict[str, str], listed: list[str]) -> str:
    name = _name(found)
    number = listed.index(name) + 1 if name in listed else "…"
    link = f"[\\[{number}\\]](#ref-{name})"
    if not found["named"]:
        return link
    year = work["year"] if found["bare"] else f"({work['year']})"
    return f"{work['author']} {year} {link}"


def _entry(name: str, work: dict[str, str], number: int) -> str:
    via = " " + word("reference.via", work=f"@{{{work['via']}}}") if "via" in work else ""
    text = f"{work['author']} ({work['year']}). {work['text']}{via}"
    return f"\n\n::: {{#ref-{name} .work}}\n[\\[{number}\\]]{{.work-number}} {text}\n:::"


def _how_known(works: Works, checked: Collection[str]) -> str:
    """Which of the listed works were read in the original, and how the others are known."""

    def named(name: str) -> str:
        return f"{works[name]['author']} ({works[name]['year']}) @{{{name}}}"

    sentences = []
    if read := [named(name) for name in works if name in checked]:
        sentences.append(word("reference.checked", works=listing(read)))
    if any("via" in work for work in works.values()):
        sentences.append(word("reference.known_via"))
    alike: dict[str, list[str]] = {}
    for name, work in works.items():
        if "known" in work:
            alike.setdefault(work["known"], []).append(named(name))
    others = [f"- {listing(names)} {known}" for known, names in alike.items()]
    if others:
        sentences.append(word("reference.known_otherwise"))
    return " ".join(sentences) + "\n\n" + "\n".join(others)


def for_notebook(markdown: str) -> str:
    """The text without the pandoc attributes and blocks that Jupyter would show as they stand."""
    markdown = re.sub(r"^(:::|<!--).*$", "", markdown, flags=re.MULTILINE)
    # Spans can lie inside each other, so the innermost are taken off until none is left.
    inner = r"(?:\\.|[^\[\]\\]|\[(?:\\.|[^\[\]\\])*\]\()*"
    count = 1
    while count:
        markdown, count = re.subn(
            rf"(?<!\\)\[({inner})\]\{{\.([\w-]+)\}}",
            lambda span: _IN_NOTEBOOK.get(span[2], "{}").format(span[1]),
            markdown,
        )
    markdown = re.sub(r" ?(?<!\\)\{(#|alt=|width=).*\}$", "", markdown, flags=re.MULTILINE)
    # Jupyter shows no caption, so it goes under the picture as text.
    markdown = re.sub(r"^!\[(.*)\](\(figures/.*\))$", r"![]\2\n\n\1", markdown, flags=re.MULTILINE)
    # Jupyter opens a formula at an escaped dollar too.
    markdown = re.sub(r"\\.", lambda c: "<span>&#36;</span>" if c[0][1] == "$" else c[0], markdown)
    return re.sub(r"^: ", "", markdown, flags=re.MULTILINE)
