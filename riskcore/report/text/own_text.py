"""The consultant's CommonMark, written again as pandoc Markdown in which all text is escaped."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import quote, unquote

from markdown_it.tree import SyntaxTreeNode
from markupsafe import Markup

from riskcore.errors import Fault, StudyError
from riskcore.read.spelling import suggestion
from riskcore.report.text.crossref import Numbering, Works, bibliography, slug, stands_for
from riskcore.report.text.markdown import column_groups, escape, grid, image
from riskcore.study.load import Study

_MARKS = {"em": "[{}]{{.emphasis}}", "strong": "[{}]{{.strong}}", "inline": "{}"}
_DEEPEST_HEADING = 3


def own_works(study: Study) -> Works:
    """The study's literature, in the form of `references.toml`."""

    def sentence(text: str) -> str:
        return str(escape(text if text[-1] in ".!?/" or "://" in text else text + "."))

    return {
        _work(study, name): {
            "author": str(escape(work.author)),
            "year": str(escape(work.year)),
            "text": _MARKS["em"].format(sentence(work.title))
            + (f" {sentence(work.details)}" if work.details else ""),
            **({"via": _work(study, work.via)} if work.via else {}),
        }
        for name, work in study.spec.report.literature.items()
    }


def _work(study: Study, name: str) -> str:
    own = list(study.spec.report.literature)
    return f"work-{own.index(name) + 1}" if name in own else name


def _labels(study: Study) -> dict[str, str]:
    """The report's label for each of the study's own, which so cannot clash with a built-in one."""
    written = [node.meta["label"] for text in study.texts.values() for node in text.labelled]
    return {label: f"{label[:3]}-text-{number}" for number, label in enumerate(written, 1)}


def _target(node: SyntaxTreeNode) -> str | None:
    """The label or heading that a reference or a link leads to."""
    if node.type == "see":
        return node.content.lstrip("#")
    href = unquote(str(node.attrs["href"]))
    return href[1:] if href.startswith("#") else None


def needs_the_report(study: Study) -> bool:
    """Whether own text can have a fault that shows only when the chapters have been written."""
    own, texts = _labels(study), study.texts.values()
    targets = {_target(node) for text in texts for node in text.nodes("see", "link")}
    quotes = any(text.nodes("result") for text in texts)
    return bool(study.spec.report.sections or quotes or targets - {None, *own})


def check_citations(study: Study) -> None:
    literature = study.spec.report.literature
    known = [*literature, *bibliography()]

    def message(name: str) -> str:
        return f"{name} is not in report.literature. {suggestion(name, known)}"

    faults = [
        text.fault(node, message(node.content))
        for text in study.texts.values()
        for node in text.nodes("cite")
        if node.content not in known
    ]
    faults += [
        study.fault(("report", "literature", name, "via"), message(work.via))
        for name, work in literature.items()
        if work.via and work.via not in known
    ]
    if faults:
        raise StudyError(*faults)


def check_references(study: Study, numbering: Numbering) -> list[Fault]:
    """Raises for a reference to nothing. A link to nothing reads as its text, with a warning."""
    own, faults, warnings = _labels(study), list[Fault](), list[Fault]()
    named = [label for label in numbering.labels if not re.search(r"(sec|own|text)-\d+$", label)]
    for text in study.texts.values():
        for node in text.nodes("see", "link"):
            if (name := _target(node)) is None or name in own or numbering.find(slug(name)):
                continue
            remedy = suggestion(name, [*own, *named, *numbering.slugs]).replace(
                "study-reference", "own-text"
            )
            problem = text.fault(node, f"this report has no label or heading {name}. {remedy}")
            (faults if node.type == "see" else warnings).append(problem)
    if faults:
        raise StudyError(*faults)
    return warnings


@dataclass
class Writer:
    study: Study
    place: Callable[[str], tuple[str, str, str]]
    """Copies an image into the report, and gives its label, file and width."""
    result: Callable[[str], str]
    _under: int = 1
    _open_headings: list[str] = field(default_factory=list)

    def markdown(self, name: str, under: int = 1) -> Markup:
        """One of the study's texts, for a section of the level `under`."""
        self._under, self._open_headings = under, []
        text = self.study.texts.get(name)
        return Markup(self.blocks(text.tree) if text else "")

    def label(self, node: SyntaxTreeNode) -> str | None:
        return _labels(self.study)[node.meta["label"]] if "label" in node.meta else None

    def blocks(self, parent: SyntaxTreeNode) -> str:
        shown = (node for node in parent.children if not node.meta.get("taken"))
        text = ""
        for node in shown:
            if block := self.block(node):
                # A blank line before a list in a list would space out all of its items.
                tight = parent.type == "list_item" and node.type == "bullet_list"
                text += ("\n" if tight else "\n\n") * bool(text) + block
        return text

    def block(self, node: SyntaxTreeNode) -> str:
        if node.type in ("bullet_list", "ordered_list"):
            start = int(node.attrs.get("start", 1))
            items = []
            for number, item in enumerate(node.children, start):
                marker = "- " if node.type == "bullet_list" else f"{number}. "
                body = textwrap.indent(self.blocks(item), " " * 4)
                items.append(marker.ljust(4) + body.lstrip(" "))
            return "\n".join(items)
        if node.type == "blockquote":
            return textwrap.indent(self.blocks(node), "> ", lambda _: True)
        if node.type == "footnote_reference":
            return self.blocks(node)
        if node.type == "fence":
            lines = re.sub(r"(?m)^ | (?= )", "\xa0", node.content.rstrip("\n")).split("\n")
            return "\\\n".join(f"[{escape(line)}]{{.code}}" for line in lines)
        if node.type == "hr":
            return ""
        # A figure cannot stand inside a line, a heading or a cell, so it follows its block.
        figures = [self.figure(child) for child in node.walk() if child.type == "image"]
        write = {"table": self.table, "heading": self.heading}.get(node.type, self.inlines)
        return "\n\n".join(filter(None, [write(node).strip(), *figures]))

    def heading(self, node: SyntaxTreeNode) -> str:
        """Its level is how deep it lies among the text's headings, so that none is skipped."""
        text, label = self.line(node), self.label(node)
        if not text:
            return ""
        if node.parent and node.parent.is_root and self._under < _DEEPEST_HEADING:
            self._open_headings = [*(t for t in self._open_headings if t < node.tag), node.tag]
            level = min(self._under + len(self._open_headings), _DEEPEST_HEADING)
            return "#" * level + " " + text + (f" {{#{label}}}" if label else "")
        return _MARKS["strong"].format(text) + (f"\n\n{stands_for([label])}" if label else "")

    def table(self, node: SyntaxTreeNode) -> str:
        rows = [row.children for part in node.children for row in part.children]
        align = ["r" if "right" in str(cell.attrs.get("style")) else "l" for cell in rows[0]]
        cells = [[self.line(cell) for cell in row] for row in rows]
        parts = [
            grid([[row[i] for i in group] for row in cells], "".join(align[i] for i in group))
            for group in column_groups(cells)
        ]
        if caption := node.meta.get("caption"):
            tables = [t for text in self.study.texts.values() for t in text.nodes("table")]
            label = self.label(node) or f"tbl-own-{tables.index(node) + 1}"
            parts[0] += f"\n\n: {self.line(caption)} {{#{label}}}"
        return "\n\n".join(parts)

    def figure(self, node: SyntaxTreeNode) -> str:
        label, file, width = self.place(str(node.attrs["src"]))
        words = "".join(
            self.result(n.content) if n.type == "result" else n.content or " "
            for n in node.walk(include_self=False)
            if n.type in ("text", "code_inline", "result", "softbreak")
        )
        alt = escape(node.attrs.get("title") or words.strip() or node.attrs["src"])
        label = (self.label(node) or label).removeprefix("fig-")
        return image(label, file, self.line(node), alt, width)

    def line(self, parent: SyntaxTreeNode) -> str:
        return self.inlines(parent).replace("\\\n", " ").strip()

    def inlines(self, parent: SyntaxTreeNode) -> str:
        return "".join(map(self.inline, parent.children))

    def inline(self, node: SyntaxTreeNode) -> str:
        if node.type in _MARKS:
            return _MARKS[node.type].format(self.inlines(node))
        if node.type in ("link", "see"):
            return self.link(node)
        if node.type == "cite":
            return f"@{{{_work(self.study, node.content)}}}"
        if node.type == "result":
            return str(escape(self.result(node.content)))
        if node.type == "footnote_ref":
            if not (body := node.meta["body"]):
                return str(escape(f"[^{node.meta['label']}]"))
            return f"[{' '.join(self.line(n) for n in body.walk() if n.type == 'inline')}]{{.note}}"
        if node.type == "code_inline":
            return f"[{escape(node.content)}]{{.code}}"
        breaks = {"softbreak": " ", "hardbreak": "\\\n", "image": ""}
        return breaks.get(node.type, str(escape(node.content)))

    def link(self, node: SyntaxTreeNode) -> str:
        text = self.inlines(node)
        if (name := _target(node)) is not None:
            label = _labels(self.study).get(name) or slug(name)
            if node.type == "link":
                return f"[{text}](#?{label})" if text else ""
            return f"@{{{label[:1].upper() + label[1:] if node.info[0].isupper() else label}}}"
        target = str(node.attrs["href"])
        if text and target.lower().startswith(("https://", "http://", "mailto:")):
            return f"[{text}]({quote(target, safe=':/?&=%#+,;')})"
        return f"{text} {escape(f'({target})')}"
