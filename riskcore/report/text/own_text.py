"""The consultant's CommonMark, written again as pandoc Markdown in which all text is escaped."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import quote, unquote

from markdown_it.tree import SyntaxTreeNode
from markupsafe import Markup

from riskcore.errors import Fault, StudyError
from riskcore.read.attachments import Picture
from riskcore.read.spelling import suggestion
from riskcore.report.text.crossref import Numbering, slug, stands_for
from riskcore.report.text.markdown import column_groups, escape, grid, image
from riskcore.study.load import Study
from riskcore.works import Works, bibliography

_MARKS = {"em": "[{}]{{.emphasis}}", "strong": "[{}]{{.strong}}", "inline": "{}"}
_MARKS |= {"sup": "[{}]{{.sup}}", "sub": "[{}]{{.sub}}"}
_DEEPEST_HEADING = 3
"""The report numbers three levels. A heading below them is set as strong text."""
_INDENT = 4
"""Of what a list item holds, as pandoc wants it."""


def own_works(study: Study) -> Works:
    """The study's literature, in the form of `references.toml`."""

    def sentence(text: str) -> str:
        return str(escape(text if text[-1] in ".!?/" or "://" in text else text + "."))

    works = {}
    for name, work in study.spec.report.literature.items():
        text = _MARKS["em"].format(sentence(work.title))
        if work.details:
            text += f" {sentence(work.details)}"
        entry = {"author": str(escape(work.author)), "year": str(escape(work.year)), "text": text}
        if work.via:
            entry["via"] = _work(study, work.via)
        works[_work(study, name)] = entry
    return works


def numbering_of(study: Study) -> Numbering:
    """An empty numbering, which knows the study's literature and what the consultant has read."""
    checked = {_work(study, name) for name in study.spec.report.checked}
    return Numbering(own_works(study), checked)


def _work(study: Study, name: str) -> str:
    """The report's key for a work that the study cites."""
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
    texts = study.texts.values()
    targets = {_target(node) for text in texts for node in text.nodes("see", "link")}
    quotes = any(text.nodes("result") for text in texts)
    return bool(study.spec.report.sections or quotes or targets - {None, *_labels(study)})


def check_text(study: Study, tell: Callable[[str], None]) -> None:
    """Raise the faults, and tell the warnings, that show without the chapters."""
    check_citations(study)
    for text in study.texts.values():
        for warning in text.warnings:
            tell(f"warning: {warning}")


def check_citations(study: Study) -> None:
    """Raise StudyError with each citation of a work that is not listed."""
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
    """A warning for each link to nothing, which reads as its text.

    Raises StudyError for a reference to nothing, since it has no text of its own.
    """
    own = _labels(study)
    faults: list[Fault] = []
    warnings: list[Fault] = []
    # Labels that riskcore has numbered are nothing to suggest.
    named = [label for label in numbering.labels if not re.search(r"(sec|own|text)-\d+$", label)]
    for text in study.texts.values():
        for node in text.nodes("see", "link"):
            name = _target(node)
            if name is None or name in own or numbering.find(slug(name)):
                continue
            remedy = suggestion(name, [*own, *named, *numbering.slugs])
            remedy = remedy.replace("study-reference", "text-reference")
            problem = text.fault(node, f"this report has no label or heading {name}. {remedy}")
            if node.type == "see":
                faults.append(problem)
            else:
                warnings.append(problem)
    if faults:
        raise StudyError(*faults)
    return warnings


@dataclass
class Writer:
    """Writes a study's texts as the report's Markdown, with a method for each kind of node."""

    study: Study
    place: Callable[[str | Picture], tuple[str, str, str]]
    """Copies an image into the report, and gives its label, file and width."""
    result: Callable[[str], str]
    """Gives the text of a quoted result, by its path."""
    _under: int = 1
    _open_headings: list[str] = field(default_factory=list)

    def markdown(self, name: str, under: int = 1) -> Markup:
        """One of the study's texts, for a section of the level `under`."""
        self._under = under
        self._open_headings = []
        text = self.study.texts.get(name)
        return Markup(self._blocks(text.tree, text.answer(None)) if text else "")

    def answer(self, code: str, under: int) -> Markup:
        """All that the study's texts have for a code of `to_sign`, without its heading."""
        self._under = under
        parts = []
        for text in self.study.texts.values():
            self._open_headings = []
            blocks = text.answer(code)
            headings = [
                node for node in blocks if node.type == "heading" and node.meta.get("taken")
            ]
            parts += [stands_for([label]) for label in map(self._label, headings) if label]
            parts.append(self._blocks(text.tree, blocks))
        return Markup("\n\n".join(filter(None, parts)))

    def _label(self, node: SyntaxTreeNode) -> str | None:
        return _labels(self.study)[node.meta["label"]] if "label" in node.meta else None

    def _blocks(self, parent: SyntaxTreeNode, only: list[SyntaxTreeNode] | None = None) -> str:
        nodes = parent.children if only is None else only
        shown = (node for node in nodes if not node.meta.get("taken"))
        text = ""
        for node in shown:
            if block := self._block(node):
                # A blank line before a list in a list would space out all of its items.
                tight = parent.type == "list_item" and node.type == "bullet_list"
                if text:
                    text += "\n" if tight else "\n\n"
                text += block
        return text

    def _block(self, node: SyntaxTreeNode) -> str:
        if node.type in ("bullet_list", "ordered_list"):
            return self._list(node)
        if node.type == "blockquote":
            return textwrap.indent(self._blocks(node), "> ", lambda _: True)
        if node.type == "footnote_reference":
            return self._blocks(node)
        if node.type == "fence":
            lines = re.sub(r"(?m)^ | (?= )", "\xa0", node.content.rstrip("\n")).split("\n")
            return "\\\n".join(f"[{escape(line)}]{{.code}}" for line in lines)
        if node.type == "hr":
            return ""
        # A figure cannot stand inside a line, a heading or a cell, so it follows its block.
        figures = [self._figure(child) for child in node.walk() if child.type == "image"]
        write = {"table": self._table, "heading": self._heading}.get(node.type, self._inlines)
        return "\n\n".join(filter(None, [write(node).strip(), *figures]))

    def _list(self, node: SyntaxTreeNode) -> str:
        items = []
        for number, item in enumerate(node.children, int(node.attrs.get("start", 1))):
            marker = "- " if node.type == "bullet_list" else f"{number}. "
            body = textwrap.indent(self._blocks(item), " " * _INDENT)
            items.append(marker.ljust(_INDENT) + body.lstrip(" "))
        return "\n".join(items)

    def _heading(self, node: SyntaxTreeNode) -> str:
        """Its level is how deep it lies among the text's headings, so that none is skipped."""
        text = self._line(node)
        label = self._label(node)
        if not text:
            return ""
        if node.parent and node.parent.is_root and self._under < _DEEPEST_HEADING:
            self._open_headings = [*(t for t in self._open_headings if t < node.tag), node.tag]
            level = min(self._under + len(self._open_headings), _DEEPEST_HEADING)
            return "#" * level + " " + text + (f" {{#{label}}}" if label else "")
        return _MARKS["strong"].format(text) + (f"\n\n{stands_for([label])}" if label else "")

    def _table(self, node: SyntaxTreeNode) -> str:
        rows = [row.children for part in node.children for row in part.children]
        align = ["r" if "right" in str(cell.attrs.get("style")) else "l" for cell in rows[0]]
        cells = [[self._line(cell) for cell in row] for row in rows]
        parts = [
            grid([[row[i] for i in group] for row in cells], "".join(align[i] for i in group))
            for group in column_groups(cells)
        ]
        if caption := node.meta.get("caption"):
            tables = [t for text in self.study.texts.values() for t in text.nodes("table")]
            label = self._label(node) or f"tbl-own-{tables.index(node) + 1}"
            parts[0] += f"\n\n: {self._line(caption)} {{#{label}}}"
        return "\n\n".join(parts)

    def _figure(self, node: SyntaxTreeNode) -> str:
        label, file, width = self.place(node.meta.get("picture") or str(node.attrs["src"]))
        words = "".join(
            self.result(n.content) if n.type == "result" else n.content or " "
            for n in node.walk(include_self=False)
            if n.type in ("text", "code_inline", "result", "softbreak")
        )
        alt = escape(node.attrs.get("title") or words.strip() or node.attrs["src"])
        label = (self._label(node) or label).removeprefix("fig-")
        return image(label, file, self._line(node), alt, width)

    def _line(self, parent: SyntaxTreeNode) -> str:
        return self._inlines(parent).replace("\\\n", " ").strip()

    def _inlines(self, parent: SyntaxTreeNode) -> str:
        return "".join(map(self._inline, parent.children))

    def _inline(self, node: SyntaxTreeNode) -> str:
        if node.type in _MARKS:
            return _MARKS[node.type].format(self._inlines(node))
        if node.type in ("link", "see"):
            return self._link(node)
        if node.type == "cite":
            return f"@{{{_work(self.study, node.content)}}}"
        if node.type == "result":
            return str(escape(self.result(node.content)))
        if node.type == "footnote_ref":
            return self._footnote(node)
        if node.type == "code_inline":
            return f"[{escape(node.content)}]{{.code}}"
        breaks = {"softbreak": " ", "hardbreak": "\\\n", "image": ""}
        return breaks.get(node.type, str(escape(node.content)))

    def _footnote(self, node: SyntaxTreeNode) -> str:
        body = node.meta["body"]
        if not body:
            return str(escape(f"[^{node.meta['label']}]"))
        paragraphs = (self._line(each) for each in body.walk() if each.type == "inline")
        return f"[{' '.join(paragraphs)}]{{.note}}"

    def _link(self, node: SyntaxTreeNode) -> str:
        text = self._inlines(node)
        if (name := _target(node)) is not None:
            label = _labels(self.study).get(name) or slug(name)
            if node.type == "link":
                return f"[{text}](#?{label})" if text else ""
            if node.info[0].isupper():  # Written as See, at the start of a sentence.
                label = label[:1].upper() + label[1:]
            return f"@{{{label}}}"
        target = str(node.attrs["href"])
        if text and target.lower().startswith(("https://", "http://", "mailto:")):
            return f"[{text}]({quote(target, safe=':/?&=%#+,;')})"
        return f"{text} {escape(f'({target})')}"
