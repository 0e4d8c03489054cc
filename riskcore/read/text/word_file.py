"""A Word file, opened as data: its parts, styles and lists, with tracked changes accepted."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from riskcore import limits

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
R = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"

Element = Any
"""Of lxml, which has no types."""

SAVE_AS = "In Word, save it as Word Document (.docx)."
DAMAGED = "is damaged. Open it in Word with Open and Repair and save it, or use an earlier copy."
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""Starts a .doc, and a .docx that has a password."""
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_STRICT = "http://purl.oclc.org/ooxml/"
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    ValueError,
)
"""What zipfile raises for a damaged archive."""
_OFF = ("0", "false", "off")


def value(element: Element, path: str, attribute: str = "val") -> str | None:
    """An attribute of the child at a path such as `pPr/pStyle`. Empty if the child lacks it."""
    child = None if element is None else element.find(W + path.replace("/", f"/{W}"))
    return None if child is None else child.get(W + attribute, "")


def whole(written: str | None, otherwise: int = 0) -> int:
    """An attribute's whole number."""
    try:
        return int(written or otherwise)
    except ValueError:
        return otherwise


def is_on(written: str | None) -> bool:
    """Whether a switch such as bold is there, and not turned off."""
    return written is not None and written not in _OFF


@dataclass
class Part:
    """One XML part, and what it points to."""

    root: Element
    targets: dict[str, str] = field(default_factory=dict)
    """By the relation's id and by its type: another part's name, or an address."""


class WordFile:
    """Raises ValueError with what follows the file's name in a message, if it cannot be used."""

    def __init__(self, data: bytes) -> None:
        self._archive = _opened(data)
        self._names = {name.lower(): name for name in self._archive.namelist()}
        main = self._targets("").get("officeDocument")
        if not main:
            raise ValueError(f"is no Word document. {SAVE_AS}")
        self.document = self._part(main)
        if self.document.root.tag.startswith("{" + _STRICT):
            raise ValueError(f"is saved as Strict Open XML. {SAVE_AS}")
        if self.document.root.find(f"{W}body") is None:
            raise ValueError(f"is no Word document. {SAVE_AS}")
        self.notes = {kind: self._related(f"{kind}s") for kind in ("footnote", "endnote")}
        self.comments = self._related("comments").root
        self._numbering = self._related("numbering").root
        styles = self._related("styles").root.iter(f"{W}style")
        self._styles = {style.get(f"{W}styleId"): style for style in styles}

    def read(self, name: str) -> bytes:
        """The bytes of a part."""
        try:
            return self._archive.read(self._names[name.lower()])
        except _UNREADABLE:
            raise ValueError(DAMAGED) from None

    def _xml(self, name: str) -> Element:
        from lxml import etree

        data = self.read(name)
        if len(data) > limits.WORD_XML_BYTES:
            most = limits.WORD_XML_BYTES // limits.MIB
            raise ValueError(f"is over the limit of {most} MiB of text and formatting. Split it.")
        parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
        try:
            root = etree.fromstring(data, parser)
        except etree.XMLSyntaxError:
            raise ValueError(DAMAGED) from None
        if root.getroottree().docinfo.doctype:  # Word writes none, and refuses one.
            raise ValueError(DAMAGED)
        return root

    def _targets(self, name: str) -> dict[str, str]:
        folder, file = posixpath.split(name)
        listing = posixpath.join(folder, "_rels", f"{file}.rels")
        targets = {}
        for relation in self._xml(listing) if listing.lower() in self._names else ():
            target = relation.get("Target", "")
            if relation.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join(folder, unquote(target))).lstrip("/")
            targets[relation.get("Id")] = target
            targets[posixpath.basename(relation.get("Type", ""))] = target
        return targets

    def _part(self, name: str) -> Part:
        return Part(self._xml(name), self._targets(name))

    def _related(self, kind: str) -> Part:
        name = self.document.targets.get(kind)
        return self._part(name) if name else Part(self.document.root.makeelement(kind))

    def styles(self, name: str | None) -> Iterator[Element]:
        """The style with that id, and then those that it is based on."""
        seen = set()
        while name in self._styles and name not in seen:
            seen.add(name)
            yield self._styles[name]
            name = value(self._styles[name], "basedOn")

    def setting(self, element: Element, path: str) -> str | None:
        """A paragraph's or a run's property, such as `pPr/jc`: its own, or else its style's."""
        style = value(element, "pPr/pStyle" if element.tag == f"{W}p" else "rPr/rStyle")
        found = (value(holder, path) for holder in (element, *self.styles(style)))
        return next((each for each in found if each is not None), None)

    def list_level(self, number: str, level: int) -> Element | None:
        """The definition of one level of a list."""
        lists = {each.get(f"{W}numId"): each for each in self._numbering.findall(f"{W}num")}
        wanted = value(lists.get(number), "abstractNumId")
        for definition in self._numbering.findall(f"{W}abstractNum"):
            if definition.get(f"{W}abstractNumId") == wanted:
                return definition.find(f"{W}lvl[@{W}ilvl='{level}']")
        return None


def _opened(data: bytes) -> zipfile.ZipFile:
    if data.startswith(_COMPOUND_FILE):
        if _ENCRYPTED in data:
            raise ValueError(
                "is locked with a password or a protecting label. Save a copy without."
            )
        raise ValueError(f"is in Word's old format, or has a password. Remove any. {SAVE_AS}")
    if not data.startswith(b"PK"):
        raise ValueError(f"is {'no Word document' if data else 'empty'}. {SAVE_AS}")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _UNREADABLE:
        raise ValueError(DAMAGED) from None
    if any(item.flag_bits & 1 for item in archive.infolist()):
        raise ValueError("is locked with a password. Save a copy without.")
    if sum(item.file_size for item in archive.infolist()) > limits.ATTACHMENT_BYTES:
        most = limits.ATTACHMENT_BYTES // limits.MIB
        raise ValueError(f"unpacks past the size limit of {most} MiB. Make it smaller.")
    return archive


_REMOVED = (f"{W}del", f"{W}moveFrom")
_KEPT = tuple(
    W + name
    for name in (
        *("ins", "moveTo", "cellIns", "cellDel", "cellMerge", "rPrChange", "pPrChange"),
        *("tblPrChange", "trPrChange", "tcPrChange", "sectPrChange"),
    )
)


def tracked_changes(root: Element) -> list[Element]:
    """Each of them, in the order of the text."""
    return list(root.iter(*_REMOVED, *_KEPT))


def accept_changes(root: Element) -> None:
    """Take out what is marked as deleted. What is marked as inserted reads as any other text."""
    joined = []
    for mark in list(root.iter(*_REMOVED, f"{W}cellDel")):
        holder = mark.getparent()
        if holder.tag == f"{W}rPr":  # Of a paragraph's end.
            joined += list(holder.iterancestors(f"{W}p"))[:1]
            continue
        gone = holder.getparent() if holder.tag in (f"{W}trPr", f"{W}tcPr") else mark
        if gone.getparent() is not None:
            gone.getparent().remove(gone)
    for paragraph in joined:
        after = paragraph.getnext()
        if after is not None and after.tag == f"{W}p":
            start = int(after.find(f"{W}pPr") is not None)
            after[start:start] = [child for child in paragraph if child.tag != f"{W}pPr"]
            paragraph.getparent().remove(paragraph)
