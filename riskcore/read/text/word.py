"""Own text in Word, as the same tree that Markdown gives.

The tree is built directly, with no Markdown between, so that no character can turn into markup.
pandoc's reader is not used, since nothing may change in silence: it passes over a picture's
cropping, prints hidden text, and cannot say at which paragraph a fault lies.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode

from riskcore.errors import Fault, StudyError
from riskcore.read.text.markdown import OwnText, faults_in_tree, with_fields
from riskcore.read.text.word_blocks import CALLED, NUMBER, Block, Body, place_of
from riskcore.read.text.word_file import (
    W,
    WordFile,
)
from riskcore.read.text.word_runs import Piece
from riskcore.words import word

_MENTION = re.compile(rf"(?i)\b({CALLED})({NUMBER})")
_GENERATED = re.compile(r"(?i)automatiskt genererad|automatically generated|AI-gener")
"""Word describes a picture by itself, and says so."""


def read_word(data: bytes, file: str, faults: list[Fault]) -> OwnText:
    """The text of a .docx. What is wrong in it is added to `faults`.

    Raises StudyError for a file that cannot be read at all.
    """
    try:
        return _Tree(WordFile(data), file).text(faults)
    except ValueError as error:
        raise StudyError(Fault(file, str(error))) from None


def _wrapped(kind: str, tag: str, inner: Iterable[Token], **keys: object) -> list[Token]:
    start = Token(f"{kind}_open", tag, 1).copy(**keys)
    return [start, *inner, Token(f"{kind}_close", tag, -1)]


class _Tree:
    """Writes a file's blocks as markdown-it's tokens."""

    def __init__(self, file: WordFile, name: str) -> None:
        self._file = file
        self._name = name
        self._body = Body(file, name)
        self._notes: list[Token] = []

    def text(self, faults: list[Fault]) -> OwnText:
        tokens = self._tokens(self._body.blocks)
        text = OwnText(SyntaxTreeNode(tokens + self._notes), self._fault, self._body.warnings)
        faults += self._body.faults + faults_in_tree(text)
        return text

    def _fault(self, node: SyntaxTreeNode, message: str) -> Fault:
        while "element" not in node.meta and node.parent and not node.parent.is_root:
            node = node.parent
        element = node.meta.get("element")
        return Fault(self._name, message, key="" if element is None else place_of(element))

    def _tokens(self, blocks: list[Block]) -> list[Token]:
        tokens = []
        for is_list, run in groupby(blocks, lambda block: block.kind == "item"):
            own = list(run)
            tokens += self._list(own) if is_list else [t for b in own for t in self._block(b)]
        return tokens

    def _list(self, items: list[Block]) -> list[Token]:
        """The items, each with the more indented ones that follow it."""
        outer: list[tuple[Block, list[Block]]] = []
        for item in items:
            if outer and item.level > outer[-1][0].level:
                outer[-1][1].append(item)
            else:
                outer.append((item, []))
        tokens = []
        for is_bulleted, run in groupby(outer, lambda pair: pair[0].number is None):
            pairs = list(run)
            body = [
                token
                for item, inner in pairs
                for token in _wrapped("list_item", "li", self._block(item) + self._list(inner))
            ]
            if is_bulleted:
                tokens += _wrapped("bullet_list", "ul", body)
            else:
                tokens += _wrapped("ordered_list", "ol", body, attrs={"start": pairs[0][0].number})
        return tokens

    def _block(self, block: Block) -> list[Token]:
        meta = {"element": block.element} | ({"label": block.label} if block.label else {})
        if block.kind == "heading":
            return _wrapped("heading", f"h{block.level}", [self._line(block, True)], meta=meta)
        if block.kind == "table":
            return self._grid(block, meta)
        line = self._figure(block, meta) if block.kind == "picture" else self._line(block)
        paragraph = _wrapped("paragraph", "p", [line], meta={"element": block.element})
        return (
            _wrapped("blockquote", "blockquote", paragraph) if block.kind == "quote" else paragraph
        )

    def _grid(self, table: Block, meta: dict[str, object]) -> list[Token]:
        sides = [
            next((self._file.setting(p, "pPr/jc") for p in cell.element.findall(f"{W}p")), None)
            for cell in table.rows[-1]
        ]
        rows = []
        for row in table.rows:
            cells = []
            for cell, side in zip(row, sides, strict=True):
                style = {"style": "right" if side in ("right", "end") else "left"}
                line = self._line(cell, row is table.rows[0])
                cells += _wrapped("td", "td", [line], attrs=style, meta={"element": cell.element})
            rows += _wrapped("tr", "tr", cells)
        caption = []
        if table.caption:
            line = self._line(table.caption, True)
            caption = _wrapped("paragraph", "p", [line], meta={"taken": True})
            meta["caption"] = SyntaxTreeNode(caption).children[0]
        return caption + _wrapped("table", "table", _wrapped("tbody", "tbody", rows), meta=meta)

    def _figure(self, block: Block, meta: dict[str, object]) -> Token:
        picture = block.pieces[0].holds
        described = "" if _GENERATED.search(picture.description) else picture.description
        caption = block.caption
        if not caption or not caption.text.strip():
            caption = replace(block, pieces=[Piece(text=described or word("text.picture"))])
            if not described:
                self._body.warn(
                    block.element, "a picture has no caption. Use Insert Caption under it."
                )
        line = self._line(caption, True)
        attrs: dict[str, str | int | float] = {"src": word("text.picture"), "title": described}
        image = Token("image", "img", 0, attrs, children=line.children, content=line.content)
        image.meta = {**meta, "picture": picture}
        content = f"[picture {picture.fingerprint}] {line.content}"
        return Token("inline", "", 0, children=[image], content=content)

    def _line(self, block: Block, plain: bool = False) -> Token:
        """A block's text. The report sets what is `plain` in its own weight and slant."""
        pieces = [piece for piece in block.pieces if piece.kind != "text" or piece.text]
        for end in (0, -1):
            while pieces and pieces[end].kind != "note" and not pieces[end].text.strip():
                pieces.pop(end)
        if plain:
            pieces = [replace(p, marks=tuple({"sup", "sub"} & {*p.marks})) for p in pieces]
        tokens: list[Token] = []
        content = ""
        for piece in _joined(pieces):
            tokens += self._inline(piece, block, tokens, content)
            raised = "^" if piece.text and "sup" in piece.marks else ""
            content += " " if piece.kind == "break" else raised + piece.text
        return Token("inline", "", 0, children=tokens, content=content)

    def _inline(self, piece: Piece, block: Block, before: list[Token], said: str) -> list[Token]:
        if piece.kind == "break":
            return [Token("hardbreak", "br", 0)]
        if piece.kind == "note":
            return [self._note(*piece.holds)]
        target = self._body.bookmarks.get(piece.bookmark or piece.address.removeprefix("#"))
        is_number = re.fullmatch(rf"(?i)\s*({CALLED})?{NUMBER}\.?\s*", piece.text)
        if target and target.label and is_number and block.kind != "heading":
            return _reference(target.label, before, said)
        for mention in _MENTION.finditer(piece.text):
            if (mention[1].lower(), mention[2].strip()) in self._body.old_numbers:
                message = f"{mention[0]} is typed, and the report renumbers the captions. If it "
                self._body.warn(
                    block.element, message + "means one of them, use a cross-reference."
                )
        tokens = with_fields(piece.text)
        for mark in piece.marks:
            tokens = _wrapped(mark, mark, tokens)
        address = f"#{target.label}" if target and target.label else piece.address
        if address and (target or not address.startswith("#")):
            return _wrapped("link", "a", tokens, attrs={"href": address})
        return tokens

    def _note(self, kind: str, number: str) -> Token:
        """The mark of a footnote or an endnote. Its text goes last in the tree."""
        label = {"label": f"{kind}{number}"}
        if body := self._tokens(self._body.take_note(kind, number)):
            self._notes += _wrapped("footnote_reference", "", body, meta=dict(label))
        return Token("footnote_ref", "", 0, meta=label)


def _joined(pieces: list[Piece]) -> Iterator[Piece]:
    """Word splits text anywhere, so like pieces are joined. Spaces stay outside marks and links."""
    for same, run in groupby(pieces, lambda piece: replace(piece, text="")):
        text = "".join(piece.text for piece in run)
        if same.kind != "text" or same == Piece():
            yield replace(same, text=text)
            continue
        if text[0] == " ":
            yield Piece(text=" ")
        if text.strip(" "):
            yield replace(same, text=text.strip(" "))
            yield from [Piece(text=" ")] if text[-1] == " " else []


def _reference(label: str, before: list[Token], said: str) -> list[Token]:
    """The report writes both word and number, so a word typed before the number is taken off."""
    typed = re.compile(rf"(?i)\b({CALLED}|avsnitt|kapitel)\s*$")
    if before and before[-1].type == "text":
        before[-1].content = typed.sub("", before[-1].content)
    starts_sentence = re.search(r"(^|[.!?]\s)\s*$", typed.sub("", said))
    return [Token("see", "", 0, content=label, info="See" if starts_sentence else "see")]
