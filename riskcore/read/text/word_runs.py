"""What a Word paragraph holds, as a flat list of pieces. All that is left out is told of."""

import re
import unicodedata
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from riskcore.read.attachments import Picture
from riskcore.read.text.clipboard import plain_characters
from riskcore.read.text.word_file import Element, Part, R, W, WordFile, is_on, value, whole

_SIGNS = {"tab": " ", "ptab": " ", "noBreakHyphen": "-"}
_MARKS = {"strong": "rPr/b", "em": "rPr/i"}
_SCRIPTS = {"superscript": "sup", "subscript": "sub"}
_SIMPLE_MATHS = ("oMathPara", "oMath", "sSup", "sSub", "sSubSup", "e", "sup", "sub", "r", "t")
"""What an equation can be made of and still be one line of text."""
_EMU_PER_CM = 360_000
_WHOLE_SIDE = 100_000
"""Of a picture, in the unit of its cropping."""
_UNITS_PER_DEGREE = 60_000
_AS_PICTURE = "Paste it as a picture (PNG), or type it as text."
_HINT = "riskcore "


def hint_tag(text: str) -> str:
    """Marks a content control as a hint, which is no text of the user's while it reads the same."""
    return f"{_HINT}{zlib.crc32(text.encode())}"


def name_of(element: Element) -> str:
    """Its tag without the namespace."""
    return str(element.tag).rpartition("}")[2]


def text_of(element: Element) -> str:
    """All the letters in it, however they are marked."""
    return "".join(each.text or "" for each in element.iter("{*}t", f"{W}delText"))


def _is_hint(control: Element) -> bool:
    tag = value(control, "sdtPr/tag") or ""
    if tag.startswith(_HINT):
        return tag == hint_tag(text_of(control)) and control.find(f".//{W}drawing") is None
    return is_on(value(control, "sdtPr/showingPlcHdr"))


def contents(element: Element) -> Iterator[Element]:
    """Its children, with content controls opened. One that only shows its hint is empty."""
    for child in element:
        name = name_of(child)
        if name == "sdt":
            if not _is_hint(child):
                yield from contents(child)
        elif name in ("sdtContent", "customXml", "smartTag", "ins", "moveTo", "dir", "bdo"):
            yield from contents(child)
        elif name == "AlternateContent":  # The same thing twice, for new and for old programs.
            yield from contents(child[0]) if len(child) else ()
        elif not name.endswith("Pr"):
            yield child


@dataclass(frozen=True)
class Piece:
    """Some text, or a `break`, `note`, `picture` or text `box`."""

    kind: str = "text"
    text: str = ""
    marks: tuple[str, ...] = ()
    address: str = ""
    """Of the link that it is in."""
    bookmark: str = ""
    """Of the cross-reference that it is the shown text of."""
    holds: Any = None
    """A picture, a box's element, or a note's kind and id."""


@dataclass
class Runs:
    """Reads the paragraphs of one part, in order, since a field can span several."""

    file: WordFile
    part: Part
    faults: list[tuple[Element, str]]
    left_out: list[tuple[Element, str]]
    """Each with the kind of thing that it is."""
    _fields: list[tuple[str, bool]] = field(default_factory=list)
    """Of each open field: its instruction so far, and whether its shown text has begun."""

    @property
    def is_in_instruction(self) -> bool:
        """Whether what comes now belongs to a field's instruction, which does not show."""
        return not all(shown for _, shown in self._fields)

    def pieces(self, parent: Element) -> Iterator[Piece]:
        """Of a paragraph, or of something in one."""
        for child in contents(parent):
            name = name_of(child)
            if name == "r":
                yield from self._run(child)
            elif name == "hyperlink":
                address = self.part.targets.get(child.get(f"{R}id", ""), "")
                if anchor := child.get(f"{W}anchor"):
                    address += f"#{anchor}"
                yield from (replace(piece, address=address) for piece in self.pieces(child))
            elif name == "fldSimple":
                bookmark = _referred(child.get(f"{W}instr", ""))
                yield from (replace(piece, bookmark=bookmark) for piece in self.pieces(child))
            elif name in _SIMPLE_MATHS:
                yield from self._maths(child, ())

    def _run(self, run: Element) -> Iterator[Piece]:
        def has(path: str) -> bool:
            return is_on(self.file.setting(run, path))

        marks = [mark for mark, path in _MARKS.items() if has(path)]
        marks += filter(None, [_SCRIPTS.get(self.file.setting(run, "rPr/vertAlign") or "")])
        unseen = has("rPr/vanish") or has("rPr/strike") or has("rPr/dstrike")
        for child in contents(run):
            self._follow_field(child)
            if self.is_in_instruction:
                continue
            bookmark = _referred(self._fields[-1][0]) if self._fields else ""
            for piece in self._in_run(child):
                if not unseen:
                    yield replace(piece, marks=tuple(marks), bookmark=bookmark)
                elif piece.text.strip() or piece.holds is not None:
                    self.left_out.append((run, "unseen"))

    def _follow_field(self, child: Element) -> None:
        step = child.get(f"{W}fldCharType")
        if step == "begin":
            self._fields.append(("", False))
        elif self._fields and (step or name_of(child) == "instrText"):
            instruction, shown = self._fields.pop()
            if step != "end":
                more = "" if step else child.text or ""
                self._fields.append((instruction + more, shown or bool(step)))

    def _in_run(self, child: Element) -> Iterator[Piece]:
        name = name_of(child)
        if name == "t":
            yield Piece(text=_clean(child.text or ""))
        elif name in _SIGNS:
            yield Piece(text=_SIGNS[name])
        elif name == "sym" and re.fullmatch(
            "[0-9A-Ca-cFf][0-9A-Fa-f]{3}", child.get(f"{W}char", "")
        ):
            yield Piece(text=_clean(chr(int(child.get(f"{W}char"), 16))))
        elif name in ("br", "cr"):
            yield Piece(text=" ") if child.get(f"{W}type") in ("page", "column") else Piece("break")
        elif name in ("footnoteReference", "endnoteReference"):
            yield Piece("note", holds=(name.removesuffix("Reference"), child.get(f"{W}id")))
        elif name in ("drawing", "pict"):
            yield from self._drawing(child)
        elif name in ("object", "contentPart", "ruby"):
            self.faults.append((child, f"an embedded object cannot be read. {_AS_PICTURE}"))

    def _maths(self, element: Element, marks: tuple[str, ...]) -> Iterator[Piece]:
        name = name_of(element)
        if name not in _SIMPLE_MATHS:
            message = f"an equation with more than indices cannot be read. {_AS_PICTURE}"
            self.faults.append((element, message))
        elif name == "r":
            yield Piece(text=_clean(text_of(element)), marks=marks)
        else:
            for child in contents(element):
                if not child.tag.startswith(W):
                    yield from self._maths(child, (name,) if name in ("sup", "sub") else marks)

    def _drawing(self, drawing: Element) -> Iterator[Piece]:
        def outermost(*tags: str) -> list[Element]:
            inner = {e for box in drawing.iter(f"{W}txbxContent") for e in box.iterdescendants()}
            return [each for each in drawing.iter(*tags) if each not in inner]

        if outermost("{*}chart", "{*}relIds"):
            self.faults.append((drawing, f"a chart or SmartArt cannot be read. {_AS_PICTURE}"))
            return
        images = outermost("{*}blip", "{*}imagedata")
        boxes = outermost(f"{W}txbxContent")
        if len(outermost("{*}wsp")) > len(boxes) or not (images or boxes):
            self.left_out.append((drawing, "shape"))
        for image in images:
            try:
                yield Piece("picture", holds=self._picture(drawing, image))
            except ValueError as error:
                self.faults.append((drawing, str(error)))
        yield from (Piece("box", holds=box) for box in boxes)

    def _picture(self, drawing: Element, image: Element) -> Picture:
        def attribute(within: Element, tag: str, name: str) -> str:
            return next((each.get(name, "") for each in within.iter("{*}" + tag)), "")

        part = self.part.targets.get(image.get(f"{R}embed") or image.get(f"{R}id") or "")
        if not part:
            raise ValueError("a picture is only a link to a file. Insert the picture itself.")
        own = image.getparent().getparent()
        left, top, right, bottom = (
            whole(attribute(own, "srcRect", s)) / _WHOLE_SIDE for s in "ltrb"
        )
        picture = Picture(
            self.file.read(part),
            crop=(left, top, 1 - right, 1 - bottom),
            flips=tuple(attribute(own, "xfrm", f"flip{way}") in ("1", "true") for way in "HV"),
            degrees=whole(attribute(own, "xfrm", "rot")) / _UNITS_PER_DEGREE,
            width_cm=whole(attribute(drawing, "extent", "cx")) / _EMU_PER_CM,
            description=_clean(attribute(drawing, "docPr", "descr")).strip(),
        )
        picture.opened()  # Raises for one that cannot be drawn.
        return picture


def _referred(instruction: str) -> str:
    found = re.match(r"\s*REF\s+(\S+)", instruction)
    return found[1] if found else ""


def _clean(text: str) -> str:
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", plain_characters(text))
    return unicodedata.normalize("NFC", text)
