"""Own text in Word, as the same tree that Markdown gives.

The tree is built directly, with no Markdown between, so that no character can turn into markup.
"""

import re
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode

from riskcore import limits
from riskcore.errors import Fault, StudyError
from riskcore.read.text.markdown import OwnText, faults_in_tree, with_fields
from riskcore.read.text.word_file import (
    DAMAGED,
    Element,
    Part,
    W,
    WordFile,
    accept_changes,
    tracked_changes,
    value,
    whole,
)
from riskcore.read.text.word_runs import Piece, Runs, contents, name_of, text_of
from riskcore.words import word

_CALLED = "figur|figure|bild|karta|foto|tabell|table"
_NUMBER = r"\s*(?:[A-Z]\.?)?\d+(?:[.:-]\d+)*"
_LEAD = re.compile(rf"(?i)\s*({_CALLED})(?:((?>{_NUMBER}))\s*([.:–-]?)|(?<=[lr])(:))\s*")
"""Of a caption. Its groups: the word, the number, the sign after that, and a colon in its place."""
_MENTION = re.compile(rf"(?i)\b({_CALLED})({_NUMBER})")
_GENERATED = re.compile(r"(?i)automatiskt genererad|automatically generated|AI-gener")
"""Word describes a picture by itself, and says so."""
_BODY_LEVEL = 9
"""The outline level of text that is no heading."""
_MOST_COLUMNS = 63
"""As in Word."""
_QUOTED_CHARACTERS = 40
_LEFT_OUT = {
    "unseen": "hidden or struck-out text is left out. Delete it, or make it plain text.",
    "shape": "a drawn shape is left out. Put it into the picture, and insert that as PNG.",
}


@dataclass(eq=False)
class _Block:
    """A `paragraph`, `heading`, `item`, `quote`, `caption`, `picture` or `table`."""

    kind: str
    element: Element
    pieces: list[Piece] = field(default_factory=list)
    level: int = 0
    """Of a heading, or the indent of an item."""
    number: int | None = None
    """Of an item in a numbered list."""
    rows: "list[list[_Block]]" = field(default_factory=list)
    caption: "_Block | None" = None
    label: str = ""

    @property
    def text(self) -> str:
        return "".join(piece.text for piece in self.pieces)


def read_word(data: bytes, file: str, faults: list[Fault]) -> OwnText:
    """The text of a .docx. What is wrong in it is added to `faults`.

    Raises StudyError for a file that cannot be read at all.
    """
    try:
        return _Reader(WordFile(data), file).text(faults)
    except ValueError as error:
        raise StudyError(Fault(file, str(error))) from None


def _place(element: Element) -> str:
    """Word has no lines, so a message quotes the paragraph, or the nearest with text above it."""
    own = next(element.iterancestors(f"{W}p"), element)
    for paragraph in (own, *own.itersiblings(preceding=True)):
        if words := " ".join(text_of(paragraph).split()):
            cut = words[:_QUOTED_CHARACTERS] + "…" * (len(words) > _QUOTED_CHARACTERS)
            return f'{"at" if paragraph is own else "after"} "{cut}"'
    return ""


def _wrapped(kind: str, tag: str, inner: Iterable[Token], **keys: object) -> list[Token]:
    start = Token(f"{kind}_open", tag, 1).copy(**keys)
    return [start, *inner, Token(f"{kind}_close", tag, -1)]


def _without_start(pieces: list[Piece], length: int) -> list[Piece]:
    kept = []
    for piece in pieces:
        kept.append(replace(piece, text=piece.text[length:]))
        length = max(length - len(piece.text), 0)
    return kept


class _Reader:
    """Reads the body into blocks, gives the captions their places, and then writes tokens."""

    def __init__(self, file: WordFile, name: str) -> None:
        self._file = file
        self._name = name
        self._faults: list[tuple[Element, str]] = []
        self._left_out: list[tuple[Element, str]] = []
        self._warnings: list[Fault] = []
        self._counts: Counter[tuple[str, int]] = Counter()
        """The items so far, by list and level."""
        self._bookmarks: dict[str, _Block] = {}
        self._old_numbers: set[tuple[str, ...]] = set()
        """The word and the number that each caption has in the file."""
        self._notes: list[Token] = []

    def text(self, faults: list[Fault]) -> OwnText:
        document = self._file.document
        self._require_within_limits()
        self._tell_of_review()
        runs = self._runs(document)
        blocks = self._captioned(self._blocks(document.root.find(f"{W}body"), runs))
        if runs.is_in_instruction:  # A field that never ends has swallowed the rest.
            raise ValueError(DAMAGED)
        self._label_referred(blocks)
        tokens = self._tokens(blocks)
        for kind, message in _LEFT_OUT.items():
            for place in dict.fromkeys(_place(at) for at, own in self._left_out if own == kind):
                self._warnings.append(Fault(self._name, message, key=place))

        def fault(node: SyntaxTreeNode, message: str) -> Fault:
            while "element" not in node.meta and node.parent and not node.parent.is_root:
                node = node.parent
            element = node.meta.get("element")
            return Fault(self._name, message, key="" if element is None else _place(element))

        text = OwnText(SyntaxTreeNode(tokens + self._notes), fault, self._warnings)
        faults += [Fault(self._name, message, key=_place(at)) for at, message in self._faults]
        faults += faults_in_tree(text)
        return text

    def _runs(self, part: Part) -> Runs:
        return Runs(self._file, part, self._faults, self._left_out)

    def _warn(self, element: Element, message: str) -> None:
        self._warnings.append(Fault(self._name, message, key=_place(element)))

    @property
    def _roots(self) -> list[Element]:
        return [part.root for part in (self._file.document, *self._file.notes.values())]

    def _require_within_limits(self) -> None:
        for what, tag, most in (
            ("paragraphs and cells", f"{W}p", limits.WORD_PARAGRAPHS),
            ("runs of formatting", f"{W}r", limits.WORD_RUNS),
            ("pictures", "{*}blip", limits.WORD_PICTURES),
        ):
            if sum(1 for root in self._roots for _ in root.iter(tag)) > most:
                raise ValueError(f"is over the limit of {most} {what}. Split it.")
        if sum(len(text_of(root)) for root in self._roots) > limits.WORD_CHARACTERS:
            raise ValueError(f"is over the limit of {limits.WORD_CHARACTERS} characters. Split it.")

    def _tell_of_review(self) -> None:
        """Warn of tracked changes and comments, and accept the changes."""

        def counted(marks: list[Element], what: str) -> str:
            authors = ", ".join(dict.fromkeys(filter(None, (m.get(f"{W}author") for m in marks))))
            return (
                f"has {len(marks)} {what}{'s' * (len(marks) > 1)}{f' by {authors}' * bool(authors)}"
            )

        if changes := [change for root in self._roots for change in tracked_changes(root)]:
            remedy = "printed as if accepted. Accept or reject each in Word."
            self._warn(changes[0], f"{counted(changes, 'tracked change')}, {remedy}")
        if comments := self._file.comments.findall(f"{W}comment"):
            marks = (mark for root in self._roots for mark in root.iter(f"{W}commentReference"))
            remedy = "not printed, but archived with the file. Delete each in Word."
            self._warn(next(marks, comments[0]), f"{counted(comments, 'comment')}, {remedy}")
        for root in self._roots:
            accept_changes(root)

    # From Word to blocks

    def _blocks(self, parent: Element, runs: Runs) -> list[_Block]:
        blocks: list[_Block] = []
        for child in contents(parent):
            if name_of(child) == "p":
                blocks += self._paragraph(child, runs)
            elif name_of(child) == "tbl":
                blocks += self._table(child, runs)
            elif name_of(child) == "altChunk":
                message = "holds another file that is not merged in. Open it in Word and save it."
                self._faults.append((child, message))
        return blocks

    def _paragraph(self, element: Element, runs: Runs) -> Iterator[_Block]:
        """The paragraph's text, and then its pictures and what its text boxes hold."""
        pieces = list(runs.pieces(element))
        block = _Block(
            "paragraph", element, [p for p in pieces if p.kind not in ("picture", "box")]
        )
        style = value(element, "pPr/pStyle")
        names = [(value(each, "name") or "").lower() for each in self._file.styles(style)]
        if any(name.startswith(("toc ", "table of figures")) for name in names):
            return  # The report has its own contents.
        if block.text.strip() or any(piece.kind == "note" for piece in pieces):
            yield self._by_style(block, names)
        for piece in pieces:
            if piece.kind == "picture":
                yield _Block("picture", element, [piece])
            elif piece.kind == "box":
                yield from self._blocks(piece.holds, runs)

    def _by_style(self, block: _Block, styles: list[str]) -> _Block:
        element = block.element
        outline = whole(self._file.setting(element, "pPr/outlineLvl"), _BODY_LEVEL)
        named = next(filter(None, (re.fullmatch(r"heading (\d)", name) for name in styles)), None)
        if named or outline < _BODY_LEVEL:
            return replace(block, kind="heading", level=int(named[1]) if named else outline + 1)
        if "title" in styles:
            return replace(block, kind="heading", level=1)
        lead = _LEAD.match(block.text)
        counts = b"SEQ " in "".join(element.xpath(".//text() | .//@*")).encode()
        if "caption" in styles or (lead and (counts or lead[3] or lead[4])):
            return replace(block, kind="caption")
        number = self._file.setting(element, "pPr/numPr/numId") or "0"
        if number != "0":
            return self._item(block, number)
        return replace(block, kind="quote") if {"quote", "intense quote"} & set(styles) else block

    def _item(self, block: _Block, number: str) -> _Block:
        level = whole(self._file.setting(block.element, "pPr/numPr/ilvl"))
        definition = self._file.list_level(number, level)
        indent = value(definition, "pPr/ind", "left") or value(definition, "pPr/ind", "start")
        item = replace(block, kind="item", level=whole(indent) + level)
        for deeper in [key for key in self._counts if key[0] == number and key[1] > level]:
            del self._counts[deeper]
        if value(definition, "numFmt") not in (None, "bullet", "none"):
            item.number = max(whole(value(definition, "start"), 1), 0) + self._counts[number, level]
        self._counts[number, level] += 1
        return item

    def _table(self, element: Element, runs: Runs) -> list[_Block]:
        """A merged cell's text stands in its first cell. Pictures follow the table."""
        rows = []
        inside: list[_Block] = []
        for row in (child for child in contents(element) if name_of(child) == "tr"):
            empty = _Block("paragraph", row)
            cells = [empty] * min(whole(value(row, "trPr/gridBefore")), _MOST_COLUMNS)
            for cell in (child for child in contents(row) if name_of(child) == "tc"):
                blocks = self._blocks(cell, runs)
                inside += blocks
                span = min(whole(value(cell, "tcPr/gridSpan"), 1), _MOST_COLUMNS)
                cells += [_Block("paragraph", cell, _in_one_line(blocks)), *[empty] * (span - 1)]
            rows.append(cells)
        width = max(map(len, rows), default=0)
        has_data = any(block.kind not in ("picture", "caption") for block in inside)
        if width < 2 or not has_data:
            return inside  # It is a frame, or holds pictures side by side.
        rows = [row + [_Block("paragraph", element)] * (width - len(row)) for row in rows]
        return [_Block("table", element, rows=rows), *(b for b in inside if b.kind == "picture")]

    def _captioned(self, blocks: list[_Block]) -> list[_Block]:
        """Each caption goes to the table under it or the picture over it, or else the other way."""
        kept = []
        for index, block in enumerate(blocks):
            owner = _owner(blocks, index) if block.kind == "caption" else None
            if not owner:
                kept.append(block)
                continue
            owner.caption = block
            if lead := _LEAD.match(block.text):
                self._old_numbers.add((lead[1].lower(), (lead[2] or "").strip()))
                block.pieces = _without_start(block.pieces, lead.end())
        return kept

    def _label_referred(self, blocks: list[_Block]) -> None:
        """Find what each bookmark stands in, for Word's own cross-references and links."""
        for block in blocks:
            if holder := block if block.kind == "heading" else block.caption:
                for mark in holder.element.iter(f"{W}bookmarkStart"):
                    self._bookmarks[mark.get(f"{W}name")] = block
        roots = (
            root.xpath(".//*[local-name() != 'bookmarkStart']/@* | .//text()")
            for root in self._roots
        )
        mentioned = {name for found in roots for text in found for name in text.split()}
        for name, block in self._bookmarks.items():
            if name in mentioned and not name.startswith("_Toc"):
                kind = {"heading": "sec", "picture": "fig", "table": "tbl"}[block.kind]
                block.label = f"{kind}-word{zlib.crc32((self._name + name).encode())}"

    # From blocks to tokens

    def _tokens(self, blocks: list[_Block]) -> list[Token]:
        tokens = []
        for is_list, run in groupby(blocks, lambda block: block.kind == "item"):
            own = list(run)
            tokens += self._list(own) if is_list else [t for b in own for t in self._block(b)]
        return tokens

    def _list(self, items: list[_Block]) -> list[Token]:
        """The items, each with the more indented ones that follow it."""
        outer: list[tuple[_Block, list[_Block]]] = []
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

    def _block(self, block: _Block) -> list[Token]:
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

    def _grid(self, table: _Block, meta: dict[str, object]) -> list[Token]:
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

    def _figure(self, block: _Block, meta: dict[str, object]) -> Token:
        picture = block.pieces[0].holds
        described = "" if _GENERATED.search(picture.description) else picture.description
        caption = block.caption
        if not caption or not caption.text.strip():
            caption = replace(block, pieces=[Piece(text=described or word("text.picture"))])
            if not described:
                self._warn(block.element, "a picture has no caption. Use Insert Caption under it.")
        line = self._line(caption, True)
        attrs: dict[str, str | int | float] = {"src": word("text.picture"), "title": described}
        image = Token("image", "img", 0, attrs, children=line.children, content=line.content)
        image.meta = {**meta, "picture": picture}
        content = f"[picture {picture.fingerprint}] {line.content}"
        return Token("inline", "", 0, children=[image], content=content)

    def _line(self, block: _Block, plain: bool = False) -> Token:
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

    def _inline(self, piece: Piece, block: _Block, before: list[Token], said: str) -> list[Token]:
        if piece.kind == "break":
            return [Token("hardbreak", "br", 0)]
        if piece.kind == "note":
            return [self._note(*piece.holds)]
        target = self._bookmarks.get(piece.bookmark or piece.address.removeprefix("#"))
        is_number = re.fullmatch(rf"(?i)\s*({_CALLED})?{_NUMBER}\.?\s*", piece.text)
        if target and target.label and is_number and block.kind != "heading":
            return _reference(target.label, before, said)
        for mention in _MENTION.finditer(piece.text):
            if (mention[1].lower(), mention[2].strip()) in self._old_numbers:
                message = f"{mention[0]} is typed, and the report renumbers the captions. If it "
                self._warn(block.element, message + "means one of them, use a cross-reference.")
        tokens = with_fields(piece.text)
        for mark in piece.marks:
            tokens = _wrapped(mark, mark, tokens)
        address = f"#{target.label}" if target and target.label else piece.address
        if address and (target or not address.startswith("#")):
            return _wrapped("link", "a", tokens, attrs={"href": address})
        return tokens

    def _note(self, kind: str, number: str) -> Token:
        """The mark of a footnote or an endnote. Its text goes last in the tree."""
        part = self._file.notes[kind]
        label = {"label": f"{kind}{number}"}
        for note in part.root.findall(f"{W}{kind}"):
            if note.get(f"{W}id") == number:
                part.root.remove(note)  # So that no note can hold itself.
                body = self._tokens(self._blocks(note, self._runs(part)))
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


def _in_one_line(blocks: list[_Block]) -> list[Piece]:
    pieces: list[Piece] = []
    for block in blocks:
        if block.kind == "table":
            pieces += _in_one_line([cell for row in block.rows for cell in row])
        elif block.kind != "picture":
            pieces += [*block.pieces, Piece(text=" ")]
    return pieces


def _owner(blocks: list[_Block], index: int) -> _Block | None:
    """The table or picture that the caption at this index is of."""
    lead = _LEAD.match(blocks[index].text)
    of_table = lead and lead[1].lower().startswith("tab")
    places = [("table", 1), ("table", -1)], [("picture", -1), ("picture", 1)]
    for kind, step in [*places[0], *places[1]] if of_table else [*places[1], *places[0]]:
        near = blocks[index + step] if 0 <= index + step < len(blocks) else None
        if near and near.kind == kind and not near.caption:
            return near
    return None


def _reference(label: str, before: list[Token], said: str) -> list[Token]:
    """The report writes both word and number, so a word typed before the number is taken off."""
    typed = re.compile(rf"(?i)\b({_CALLED}|avsnitt|kapitel)\s*$")
    if before and before[-1].type == "text":
        before[-1].content = typed.sub("", before[-1].content)
    starts_sentence = re.search(r"(^|[.!?]\s)\s*$", typed.sub("", said))
    return [Token("see", "", 0, content=label, info="See" if starts_sentence else "see")]
