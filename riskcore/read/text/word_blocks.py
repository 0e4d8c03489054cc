"""A Word file's headings, paragraphs, lists, tables and pictures, told apart by their styles."""

import re
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from riskcore import limits
from riskcore.errors import Fault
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

CALLED = "figur|figure|bild|karta|foto|tabell|table"
NUMBER = r"\s*(?:[A-Z]\.?)?\d+(?:[.:-]\d+)*"
_LEAD = re.compile(rf"(?i)\s*({CALLED})(?:((?>{NUMBER}))\s*([.:–-]?)|(?<=[lr])(:))\s*")
"""Of a caption. Its groups: the word, the number, the sign after that, and a colon in its place."""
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
class Block:
    """A `paragraph`, `heading`, `item`, `quote`, `caption`, `picture` or `table`."""

    kind: str
    element: Element
    pieces: list[Piece] = field(default_factory=list)
    level: int = 0
    """Of a heading, or the indent of an item."""
    number: int | None = None
    """Of an item in a numbered list."""
    rows: "list[list[Block]]" = field(default_factory=list)
    caption: "Block | None" = None
    label: str = ""

    @property
    def text(self) -> str:
        """Without its marks."""
        return "".join(piece.text for piece in self.pieces)


def place_of(element: Element) -> str:
    """Word has no lines, so a message quotes the paragraph, or the nearest with text above it."""
    own = next(element.iterancestors(f"{W}p"), element)
    for paragraph in (own, *own.itersiblings(preceding=True)):
        if words := " ".join(text_of(paragraph).split()):
            cut = words[:_QUOTED_CHARACTERS] + "…" * (len(words) > _QUOTED_CHARACTERS)
            return f'{"at" if paragraph is own else "after"} "{cut}"'
    return ""


class Body:
    """A file's blocks, with captions in their places. Raises ValueError as `WordFile` does."""

    def __init__(self, file: WordFile, name: str) -> None:
        self._file = file
        self._name = name
        self._faults: list[tuple[Element, str]] = []
        self._left_out: list[tuple[Element, str]] = []
        self._warnings: list[Fault] = []
        self._counts: Counter[tuple[str, int]] = Counter()
        """The items so far, by list and level."""
        self.bookmarks: dict[str, Block] = {}
        self.old_numbers: set[tuple[str, ...]] = set()
        """The word and the number that each caption has in the file."""
        self._require_within_limits()
        self._tell_of_review()
        runs = self._runs(file.document)
        self.blocks = self._captioned(self._blocks(file.document.root.find(f"{W}body"), runs))
        if runs.is_in_instruction:  # A field that never ends has swallowed the rest.
            raise ValueError(DAMAGED)
        self._label_referred(self.blocks)

    def take_note(self, kind: str, number: str) -> list[Block]:
        """The text of a footnote or an endnote. It is given once, so no note can hold itself."""
        part = self._file.notes[kind]
        for note in part.root.findall(f"{W}{kind}"):
            if note.get(f"{W}id") == number:
                part.root.remove(note)
                return self._blocks(note, self._runs(part))
        return []

    @property
    def faults(self) -> list[Fault]:
        """What cannot be carried over, in all that is read so far."""
        return [Fault(self._name, message, key=place_of(at)) for at, message in self._faults]

    @property
    def warnings(self) -> list[Fault]:
        """What is changed or left out, once for each paragraph."""
        left_out = (
            Fault(self._name, _LEFT_OUT[kind], key=place_of(at)) for at, kind in self._left_out
        )
        return list(dict.fromkeys([*self._warnings, *left_out]))

    def _runs(self, part: Part) -> Runs:
        return Runs(self._file, part, self._faults, self._left_out)

    def warn(self, element: Element, message: str) -> None:
        """Add a warning that names the paragraph of the element."""
        self._warnings.append(Fault(self._name, message, key=place_of(element)))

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
            self.warn(changes[0], f"{counted(changes, 'tracked change')}, {remedy}")
        if comments := self._file.comments.findall(f"{W}comment"):
            marks = (mark for root in self._roots for mark in root.iter(f"{W}commentReference"))
            remedy = "not printed, but archived with the file. Delete each in Word."
            self.warn(next(marks, comments[0]), f"{counted(comments, 'comment')}, {remedy}")
        for root in self._roots:
            accept_changes(root)

    def _blocks(self, parent: Element, runs: Runs) -> list[Block]:
        blocks: list[Block] = []
        for child in contents(parent):
            if name_of(child) == "p":
                blocks += self._paragraph(child, runs)
            elif name_of(child) == "tbl":
                blocks += self._table(child, runs)
            elif name_of(child) == "altChunk":
                message = "holds another file that is not merged in. Open it in Word and save it."
                self._faults.append((child, message))
        return blocks

    def _paragraph(self, element: Element, runs: Runs) -> Iterator[Block]:
        """The paragraph's text, and then its pictures and what its text boxes hold."""
        pieces = list(runs.pieces(element))
        block = Block("paragraph", element, [p for p in pieces if p.kind not in ("picture", "box")])
        style = value(element, "pPr/pStyle")
        names = [(value(each, "name") or "").lower() for each in self._file.styles(style)]
        if any(name.startswith(("toc ", "table of figures")) for name in names):
            return  # The report has its own contents.
        if block.text.strip() or any(piece.kind == "note" for piece in pieces):
            yield self._by_style(block, names)
        for piece in pieces:
            if piece.kind == "picture":
                yield Block("picture", element, [piece])
            elif piece.kind == "box":
                yield from self._blocks(piece.holds, runs)

    def _by_style(self, block: Block, styles: list[str]) -> Block:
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

    def _item(self, block: Block, number: str) -> Block:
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

    def _table(self, element: Element, runs: Runs) -> list[Block]:
        """A merged cell's text stands in its first cell. Pictures follow the table."""
        rows = []
        inside: list[Block] = []
        for row in (child for child in contents(element) if name_of(child) == "tr"):
            empty = Block("paragraph", row)
            cells = [empty] * min(whole(value(row, "trPr/gridBefore")), _MOST_COLUMNS)
            for cell in (child for child in contents(row) if name_of(child) == "tc"):
                blocks = self._blocks(cell, runs)
                inside += blocks
                span = min(whole(value(cell, "tcPr/gridSpan"), 1), _MOST_COLUMNS)
                cells += [Block("paragraph", cell, _in_one_line(blocks)), *[empty] * (span - 1)]
            rows.append(cells)
        width = max(map(len, rows), default=0)
        has_data = any(block.kind not in ("picture", "caption") for block in inside)
        if width < 2 or not has_data:
            return inside  # It is a frame, or holds pictures side by side.
        rows = [row + [Block("paragraph", element)] * (width - len(row)) for row in rows]
        return [Block("table", element, rows=rows), *(b for b in inside if b.kind == "picture")]

    def _captioned(self, blocks: list[Block]) -> list[Block]:
        """Each caption goes to the table under it or the picture over it, or else the other way."""
        kept = []
        for index, block in enumerate(blocks):
            owner = _owner(blocks, index) if block.kind == "caption" else None
            if not owner:
                kept.append(block)
                continue
            owner.caption = block
            if lead := _LEAD.match(block.text):
                self.old_numbers.add((lead[1].lower(), (lead[2] or "").strip()))
                block.pieces = _without_start(block.pieces, lead.end())
        return kept

    def _label_referred(self, blocks: list[Block]) -> None:
        """Find what each bookmark stands in, for Word's own cross-references and links."""
        for block in blocks:
            if holder := block if block.kind == "heading" else block.caption:
                for mark in holder.element.iter(f"{W}bookmarkStart"):
                    self.bookmarks[mark.get(f"{W}name")] = block
        roots = (
            root.xpath(".//*[local-name() != 'bookmarkStart']/@* | .//text()")
            for root in self._roots
        )
        mentioned = {name for found in roots for text in found for name in text.split()}
        for name, block in self.bookmarks.items():
            if name in mentioned and not name.startswith("_Toc"):
                kind = {"heading": "sec", "picture": "fig", "table": "tbl"}[block.kind]
                block.label = f"{kind}-word{zlib.crc32((self._name + name).encode())}"


def _without_start(pieces: list[Piece], length: int) -> list[Piece]:
    kept = []
    for piece in pieces:
        kept.append(replace(piece, text=piece.text[length:]))
        length = max(length - len(piece.text), 0)
    return kept


def _in_one_line(blocks: list[Block]) -> list[Piece]:
    pieces: list[Piece] = []
    for block in blocks:
        if block.kind == "table":
            pieces += _in_one_line([cell for row in block.rows for cell in row])
        elif block.kind != "picture":
            pieces += [*block.pieces, Piece(text=" ")]
    return pieces


def _owner(blocks: list[Block], index: int) -> Block | None:
    """The table or picture that the caption at this index is of."""
    lead = _LEAD.match(blocks[index].text)
    of_table = lead and lead[1].lower().startswith("tab")
    places = [("table", 1), ("table", -1)], [("picture", -1), ("picture", 1)]
    for kind, step in [*places[0], *places[1]] if of_table else [*places[1], *places[0]]:
        near = blocks[index + step] if 0 <= index + step < len(blocks) else None
        if near and near.kind == kind and not near.caption:
            return near
    return None
