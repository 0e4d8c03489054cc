"""The consultant's own Markdown, read as data: CommonMark with tables, footnotes and fields."""

import difflib
import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from riskcore.errors import Fault
from riskcore.read.attachments import check_image
from riskcore.read.files import Folder
from riskcore.read.spelling import suggestion
from riskcore.read.text.clipboard import as_markdown

if TYPE_CHECKING:
    from markdown_it.rules_inline import StateInline
    from markdown_it.token import Token
    from markdown_it.tree import SyntaxTreeNode

_FIELDS = ("result", "see", "cite")
"""The words that a field such as `{{see: fig-map}}` can start with."""
_MISSPELT_LIKENESS = 0.8
"""A word this like a field's is taken for a misspelling. Others in braces are plain text."""
_FIELD = re.compile(r"\{\{\s*(\w+)\s*:\s*([^{}]*?)\s*\}\}")
_LABEL = r"\s*\{#((?:fig|tbl|sec)(?:-\w+)+)\}"
_CAPTION = re.compile(r"(Tabell|Table):\s*")


@dataclass
class OwnText:
    """One text. A node's `meta` may hold its `label`, a table's `caption` and a footnote's body."""

    tree: "SyntaxTreeNode"
    fault: "Callable[[SyntaxTreeNode, str], Fault]"
    warnings: list[Fault] = field(default_factory=list)
    file: str | None = None
    """Its name in the study, unless it is written there."""

    def nodes(self, *types: str) -> "list[SyntaxTreeNode]":
        """The nodes of these types, in the order of the text."""
        return [node for node in self.tree.walk() if node.type in types]

    def lines(self) -> list[str]:
        """The words of each paragraph, heading and row of a table, for comparing two texts."""
        lines = []
        for node in self.nodes("tr", "inline", "fence"):
            if node.type == "tr":
                lines.append(" | ".join(n.content for n in node.walk() if n.type == "inline"))
            elif node.parent and node.parent.type not in ("th", "td"):
                lines.append(node.content)
        return [" ".join(line.split()) for line in lines]

    def answer(self, code: str | None) -> "list[SyntaxTreeNode]":
        """The blocks that answer that code of `to_sign`, or with None the rest.

        Empty if an answer has nothing but headings and rules.
        """
        own = [node for node in self.tree.children if node.meta.get("answers") == code]
        said = [n for n in own if n.type not in ("heading", "hr") and not n.meta.get("taken")]
        return own if said or code is None else []

    @property
    def labelled(self) -> "list[SyntaxTreeNode]":
        """The images, tables and headings that have a label."""
        return [node for node in self.nodes("image", "table", "heading") if "label" in node.meta]


def repeated_labels(texts: Iterable[OwnText]) -> Iterator[Fault]:
    """A fault for each label that an earlier one in these texts has too."""
    labels = set()
    for text in texts:
        for node in text.labelled:
            if (label := node.meta["label"]) in labels:
                yield text.fault(node, f"the label {label} is used twice. Rename one.")
            labels.add(label)


def read_markdown(
    source: str,
    folder: Folder,
    fault_at: Callable[[int, str], Fault],
    faults: list[Fault],
    beside: str = "",
) -> OwnText:
    """The text as a tree, with its images found and its captions and labels attached.

    What is wrong is added to `faults`. `fault_at` takes a line, or 0 in a text of one line. Images
    are looked for in `beside` first, which is a path within the folder.
    """
    source, origins = as_markdown(source)

    def fault(node: "SyntaxTreeNode", message: str) -> Fault:
        line = origins[min(_line(node), len(origins) - 1)]
        return fault_at(line if origins != [1] else 0, message)

    text = OwnText(_parse(source), fault)
    for node in text.nodes("image"):
        try:
            if not node.content.strip():
                raise ValueError("an image has no caption. Write ![Caption](file.png).")
            node.attrs["src"] = _find_image(unquote(str(node.attrs["src"])), beside, folder)
        except ValueError as error:
            faults.append(fault(node, str(error)))
    _take_captions(text)
    faults += [fault(*problem) for problem in _take_labels(text)]
    faults += faults_in_tree(text)
    return text


def faults_in_tree(text: OwnText) -> list[Fault]:
    """Give the footnotes their bodies, and find what cannot stand where it does."""
    _take_footnotes(text)
    return [text.fault(*problem) for problem in _misplaced(text)]


def with_fields(text: str) -> "list[Token]":
    """Plain text as tokens, in which the fields alone have a meaning."""
    from markdown_it.token import Token

    tokens = []
    start = 0
    for found in _FIELD.finditer(text):
        if kind := _field_type(found):
            tokens.append(Token("text", "", 0, content=text[start : found.start()]))
            tokens.append(Token(kind, "", 0, content=" ".join(found[2].split()), info=found[1]))
            start = found.end()
    return [*tokens, Token("text", "", 0, content=text[start:])]


def _field_type(found: re.Match[str]) -> str | None:
    """The field's word, or `misspelt`. None for other words in braces."""
    word = found[1].lower()
    if not difflib.get_close_matches(word, _FIELDS, cutoff=_MISSPELT_LIKENESS):
        return None
    return word if word in _FIELDS else "misspelt"


def _parse(source: str) -> "SyntaxTreeNode":
    """The syntax tree. Raw HTML is text, and so is an indented paragraph."""
    from markdown_it import MarkdownIt
    from markdown_it.tree import SyntaxTreeNode
    from mdit_py_plugins.footnote import footnote_plugin

    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("code")
    parser.use(footnote_plugin, inline=False, move_to_end=False, always_match_refs=True)
    parser.inline.ruler.before("emphasis", "times", _times)
    parser.inline.ruler.before("emphasis", "field", _field)
    return SyntaxTreeNode(parser.parse(source))


def _times(state: "StateInline", silent: bool) -> bool:
    """A rule for the parser: the star of 5*10-6 or L*B multiplies, and is no emphasis."""
    around = state.src[max(state.pos - 1, 0) : state.pos + 2]
    if state.src[state.pos] != "*" or not re.fullmatch(r"[\w)]\*[\w(]", around):
        return False
    if state.delimiters and around[2].isalpha() and not around[0].isdigit():
        return False
    if not silent:
        state.pending += "*"
    state.pos += 1
    return True


def _field(state: "StateInline", silent: bool) -> bool:
    """A rule for the parser: a field becomes a node of its word's type, or `misspelt`."""
    found = _FIELD.match(state.src, state.pos, state.posMax)
    if not found or not (kind := _field_type(found)):
        return False
    if not silent:
        token = state.push(kind, "", 0)
        token.info = found[1]
        token.content = " ".join(found[2].split())
        token.meta["lines_down"] = state.src.count("\n", 0, state.pos)
    state.pos = found.end()
    return True


def _line(node: "SyntaxTreeNode") -> int:
    """The line of the Markdown that a node is on, from 0."""
    down = node.meta.get("lines_down", 0)
    while not node.map and node.parent and not node.parent.is_root:
        node = node.parent
    return (node.map[0] if node.map else 0) + down


def _take_captions(text: OwnText) -> None:
    """A paragraph that starts with `Tabell:` belongs to the table under it, or else over it."""
    for node in text.nodes("paragraph"):
        first = node.children[0].children[:1]
        if not first or first[0].type != "text" or not _CAPTION.match(first[0].content):
            continue
        for table in (node.next_sibling, node.previous_sibling):
            if table and table.type == "table" and "caption" not in table.meta:
                _cut(first[0], _CAPTION.pattern)
                table.meta["caption"] = node
                node.meta["taken"] = True
                break


def _take_footnotes(text: OwnText) -> None:
    """Give each footnote's mark its body, and warn of either one without the other."""
    bodies = {node.meta["label"]: node for node in text.nodes("footnote_reference")}
    for mark in text.nodes("footnote_ref"):
        name = mark.meta["label"]
        mark.meta["body"] = bodies.get(name)
        if name not in bodies:
            message = f"the footnote [^{name}] has no text. Add a line that starts with [^{name}]:."
            text.warnings.append(text.fault(mark, message))
    used = {mark.meta["label"] for mark in text.nodes("footnote_ref")}
    for name, body in bodies.items():
        body.meta["taken"] = name in used
        if name not in used:
            message = f"nothing refers to the footnote [^{name}]. Put [^{name}] in the text."
            text.warnings.append(text.fault(body, message))


def _take_labels(text: OwnText) -> "Iterator[tuple[SyntaxTreeNode, str]]":
    """Move each `{#label}` from the text to its node. Yields the ones that are wrong."""
    for node in text.nodes("image", "heading", "table"):
        kind = {"image": "fig", "heading": "sec", "table": "tbl"}[node.type]
        if node.type == "image":
            found = _cut(node.next_sibling, "^" + _LABEL)
        else:
            line = node if node.type == "heading" else node.meta.get("caption")
            words = line.children[0].children if line else []
            found = _cut(words[-1] if words else None, _LABEL + "$")
        if found:
            node.meta["label"] = found[1]
            if not found[1].startswith(kind):
                yield node, f"the label of this {node.type} must start with {kind}-. Rename it."
            elif kind == "sec" and node.level:
                yield node, "a heading in a list or a quotation can have no label. Remove it."


def _cut(node: Any, pattern: str) -> re.Match[str] | None:
    """Remove the pattern from a text node. Returns the match, if there was one."""
    found = re.search(pattern, node.content) if node and node.type == "text" else None
    if found:
        node.token.content = node.content[: found.start()] + node.content[found.end() :]
    return found


def _misplaced(text: OwnText) -> "Iterator[tuple[SyntaxTreeNode, str]]":
    """Each misspelt field, and each node that cannot stand where it does, with the message."""
    for node in text.nodes("misspelt"):
        yield node, f"{node.info} is no field. {suggestion(node.info.lower(), _FIELDS)}"
    for place, name, barred in (
        ("heading", "a heading", ("footnote_ref", "see", "cite")),
        ("link", "a link", ("footnote_ref", "see", "cite")),
        ("footnote_reference", "a footnote", ("footnote_ref", "image", "table")),
    ):
        for node in (n for outer in text.nodes(place) for n in outer.walk() if n.type in barred):
            what = {"footnote_ref": "footnote", "see": "reference", "cite": "citation"}
            yield node, f"{name} can hold no {what.get(node.type, node.type)}. Move it to the text."


def _find_image(written: str, beside: str, folder: Folder) -> str:
    """An image's name. It is looked for beside the Markdown file, then beside the study."""
    try:
        name, path = folder.find(
            posixpath.normpath(posixpath.join(beside, written.replace("\\", "/")))
        )
    except ValueError:
        name, path = folder.find(written)
    check_image(path)
    return name
