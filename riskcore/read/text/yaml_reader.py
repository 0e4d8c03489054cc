"""YAML as plain mappings, lists and strings, with the line of every key.

No scalar is given a type here. The schema knows that `NO` is a wind direction and `0,7` a number.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.reader import ReaderError

from riskcore import limits
from riskcore.errors import Fault, Location, StudyError, dotted

_DECIMAL_COMMA = 'Between [ ] or { } a comma separates items. Write 0.25, or "0,25" in quotes.'
_NO_BREAK = "Replace the no-break spaces with ordinary ones. They come with pasted text."
_NO_BREAK_INDENT = re.compile(r"^[ -]*\xa0[ \xa0]*[^\s#]|:\xa0", re.MULTILINE)
"""A no-break space where YAML needs an ordinary one: before a key, or after its colon."""
_STANDARD_TAG = re.compile(r"tag:yaml.org,2002:(str|int|float|bool|null|map|seq|timestamp)")


class CutScalar(str):
    """An unquoted value that YAML ended at a `#`, as in `Kv. Eken #3`."""


@dataclass
class Document:
    """A YAML file's data, the line of each key, and the faults that did not stop the reading."""

    file: str
    data: Any = None
    lines: dict[Location, int] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)

    def fault(self, location: Location, message: str) -> Fault:
        """A fault at the key, or at the nearest key above it that the file has."""
        above = (location[:end] for end in range(len(location), -1, -1))
        line = next((self.lines[key] for key in above if key in self.lines), 1)
        return Fault(self.file, message, line, dotted(location))


def read_yaml(text: str, file: str) -> Document:
    """The text as a document. Raises StudyError where it is not YAML or is over a limit."""
    try:
        return _Reader(text, file).document()
    except MarkedYAMLError as error:
        raise StudyError(_syntax_fault(error, text, file)) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise StudyError(Fault(file, "holds a control character. Delete it.", line)) from None
    except (YAMLError, AssertionError, ValueError) as error:
        raise StudyError(Fault(file, f"is not YAML ({error}). Mend or remove that.", 1)) from None


def _syntax_fault(error: MarkedYAMLError, text: str, file: str) -> Fault:
    """The parser's error, at the line that most likely caused it and with a likely remedy."""
    opened = error.context_mark and any(word in error.context for word in ("quoted", "flow", "key"))
    line = (error.context_mark if opened else error.problem_mark).line
    written = "".join(text.split("\n")[line : line + 1])
    if no_break := _NO_BREAK_INDENT.search(text):
        line = text.count("\n", 0, no_break.start())
        written = "\xa0"
    if "\t" in written:
        remedy = "Use spaces, not tabs."
    elif "\xa0" in written:
        remedy = _NO_BREAK
    elif "escape" in str(error.problem) or "hexdecimal" in str(error.problem):
        remedy = "Write paths with / or in single quotes."
    else:
        remedy = "Check indentation and brackets, and put text that holds : or # in quotes."
    return Fault(file, f"not valid YAML ({error.problem}). {remedy}", line + 1)


class _Reader:
    """Builds a document from the parser's events, within the limits on size and nesting."""

    def __init__(self, text: str, file: str) -> None:
        self.text = text
        self.events = iter(YAML(typ="safe", pure=True).parse(text))
        self.result = Document(file)
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        """By name: the value, how many values it holds, and how many levels deep it is."""
        self.aliases = 0
        self.values = 0
        self.deepest = 0

    def document(self) -> Document:
        """The file's only document. Empty ones around it are passed over."""
        for event in self.events:
            if isinstance(event, events.DocumentStartEvent):
                first = next(self.events)
                data = self.node(first, ())
                if data and self.result.data:
                    raise self.refuse(first, "a second document starts here. Remove the ---.")
                self.result.data = self.result.data or data
        return self.result

    def refuse(self, event: Any, message: str) -> StudyError:
        """The error to raise for a fault that stops the reading."""
        return StudyError(Fault(self.result.file, message, event.start_mark.line + 1))

    def note(self, event: Any, location: Location, message: str) -> None:
        """Record a fault that lets the reading go on."""
        line = event.start_mark.line + 1
        self.result.faults.append(Fault(self.result.file, message, line, dotted(location)))

    def count(self, event: Any, values: int, depth: int) -> None:
        """Add to the values read so far, and refuse a file that is over a limit."""
        self.values += values
        self.deepest = max(self.deepest, depth)
        for used, limit, what in (
            (depth, limits.NESTING, "levels of nesting"),
            (self.aliases, limits.ALIASES, "aliases"),
            (self.values, limits.VALUES, "values, aliases expanded"),
        ):
            if used > limit:
                raise self.refuse(event, f"over the limit of {limit} {what}. Simplify the study.")

    def node(self, event: Any, location: Location) -> Any:
        """The value that starts with this event."""
        self.result.lines.setdefault(location, event.start_mark.line + 1)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                message = f"*{event.anchor} names no earlier anchor. Put text with * in quotes."
                raise self.refuse(event, message)
            value, size, height = self.anchors[event.anchor]
            self.aliases += 1
            self.count(event, size, len(location) + height)
            return value
        if event.tag and not _STANDARD_TAG.fullmatch(str(event.tag)):
            raise self.refuse(
                event, "YAML tags are not read. Put text that starts with ! in quotes."
            )
        before = self.values
        outer_deepest = self.deepest
        self.deepest = 0
        self.count(event, 1, len(location))
        if isinstance(event, events.ScalarEvent):
            value = self.scalar(event)
        elif isinstance(event, events.SequenceStartEvent):
            value = self.sequence(event, location)
        else:
            value = self.mapping(event, location)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - before, self.deepest - len(location))
        self.deepest = max(self.deepest, outer_deepest)
        return value

    def scalar(self, event: Any) -> str | None:
        """The text as it is written, or None for YAML's null."""
        if event.style:
            return str(event.value)
        if event.value in ("~", "null", "Null", "NULL"):
            return None
        end = event.end_mark.index
        cut = event.value and re.match(r" #\S", self.text[end : end + 3])
        return CutScalar(event.value) if cut else str(event.value)

    def sequence(self, start: Any, location: Location) -> list[Any]:
        """The list that starts here."""
        items: list[Any] = []
        heads = []
        while not isinstance(event := next(self.events), events.SequenceEndEvent):
            heads.append(event)
            items.append(self.node(event, (*location, len(items))))
        glued = [self.glued(*pair) for pair in pairwise(heads)]
        # [1,2,3] is a list with no spaces, but [0,5, 1] holds a decimal comma.
        if start.flow_style and any(glued) and not all(glued):
            self.note(start, location, f"a decimal comma splits a number in two. {_DECIMAL_COMMA}")
        return items

    def glued(self, before: Any, after: Any) -> bool:
        """Whether nothing but a comma stands between two digits."""
        end = before.end_mark.index
        between = self.text[end - 1 : end + 2]
        return after.start_mark.index == end + 1 and bool(re.fullmatch(r"\d,\d", between))

    def mapping(self, start: Any, location: Location) -> dict[str, Any]:
        """The mapping that starts here, with what `<<` merges into it."""
        items: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self.events), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self.refuse(event, "a key must be a word. Put text with [ or { in quotes.")
            if not event.style and re.match(r"\xa0\s", event.value):
                raise self.refuse(event, f"YAML does not see this key as indented. {_NO_BREAK}")
            key = event.value.strip()
            here = (*location, key)
            self.result.lines.setdefault(here, event.start_mark.line + 1)
            value = self.node(next(self.events), here)
            if key == "<<":
                for other in value if isinstance(value, list) else [value]:
                    if not isinstance(other, dict):
                        raise self.refuse(event, "<< merges keys. Point it at a mapping.")
                    merged = {**other, **merged}
            elif start.flow_style and value == "" and key[:1].isdigit():
                self.note(event, location, f"{key} stands alone after a comma. {_DECIMAL_COMMA}")
            elif key in items:
                first = self.result.lines[here]
                self.note(event, here, f"duplicate key, also on line {first}. Keep only one.")
            else:
                items[key] = value
        return {**merged, **items}
