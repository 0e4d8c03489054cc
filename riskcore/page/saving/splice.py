"""Changing one value in a YAML text, and leaving every other character as it is.

Dumping the data again would move comments and respell values. So the parser only says where each
node stands, and the new text is spliced in there.
"""

import json
import re
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from riskcore.errors import Location

_PLAIN = re.compile(r"(?!null$)(-?\d|[^\W_])[\w ./%–+-]*(?<! )", re.IGNORECASE)
"""Text that needs no quotes, between brackets either."""
_LINE_END = re.compile(r"\r?\n|\Z")
_STEP = "  "


def spliced(text: str, location: Location, value: Any) -> str:
    """The text with a value set, or removed if it is None. An index past the end appends.

    >>> spliced("a: {b: 1}  # why\\n", ("a", "c"), "0,5")
    'a: {b: 1, c: "0,5"}  # why\\n'
    """
    return _Text(text).changed(location, value)


def inline(value: Any) -> str:
    """Mappings, lists and text on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_key(k)}: {inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    if value is None:
        return "null"
    return value if _PLAIN.fullmatch(value) else _quoted(value)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _key(name: str) -> str:
    """A class of goods is quoted, so that no other reader takes it for a number."""
    return _quoted(name) if name[:1].isdigit() else inline(name)


def _after_key(value: Any, location: Location, indent: str) -> tuple[str, list[str]]:
    """What follows a key that starts at `indent`: on its own line, and on the lines below."""
    inner = indent + _STEP
    if isinstance(value, str) and "\n" in value and value == value.strip():
        return " |-", [inner + line if line else "" for line in value.split("\n")]
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "", [line for item in value for line in _item(item, location, inner)]
    if isinstance(value, dict) and value and location[:-1] in ((), ("report",)):
        return "", [line for k, v in value.items() for line in _entry(v, (*location, k), inner)]
    return " " + inline(value), []


def _entry(value: Any, location: Location, indent: str) -> list[str]:
    beside, below = _after_key(value, location, indent)
    return [f"{indent}{_key(str(location[-1]))}:{beside}", *below]


def _item(value: Any, of: Location, indent: str) -> list[str]:
    """A source has many keys, and gets a line for each. Any other item is one line."""
    if of != ("sources",):
        return [f"{indent}- {inline(value)}"]
    lines = [line for k, v in value.items() for line in _entry(v, (*of, 0, k), indent + _STEP)]
    return [f"{indent}- {lines[0].lstrip()}", *lines[1:]]


def _nested(steps: Location, value: Any) -> Any:
    for step in reversed(steps):
        value = [value] if isinstance(step, int) else {step: value}
    return value


def _entries(node: Node) -> list[tuple[Node, Node]]:
    """Each key with its value. An item of a list stands for both."""
    return list(node.value) if isinstance(node, MappingNode) else [(n, n) for n in node.value]


def _position(node: Node, step: str | int) -> int | None:
    if isinstance(node, SequenceNode):
        return step if isinstance(step, int) and step < len(node.value) else None
    names = [str(key.value).strip() for key, _ in node.value]
    return names.index(step) if step in names else None


def _is_block(node: Node) -> bool:
    return isinstance(node, MappingNode | SequenceNode) and not node.flow_style


class _Text:
    """A YAML text, and where its nodes stand in it."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.newline = "\r\n" if "\r\n" in text else "\n"

    def changed(self, location: Location, value: Any) -> str:
        node = YAML(typ="safe", pure=True).compose(self.text)
        for depth, step in enumerate(location, 1):
            here, rest = location[:depth], location[depth:]
            position = _position(node, step)
            if position is None:
                return self.text if value is None else self._added(node, here, _nested(rest, value))
            child = _entries(node)[position][1]
            is_last = not rest or isinstance(child, ScalarNode)
            if is_last and value is not None:
                return self._replaced(node, position, here, _nested(rest, value))
            if is_last:
                return self.text if rest else self._removed(node, position)
            if value is None and len(rest) == len(child.value) == 1 and _is_block(child):
                empty: Any = {} if isinstance(child, MappingNode) else []
                return self._replaced(node, position, here, empty)
            node = child
        return self.text

    def _end(self, node: Node) -> int:
        """Just after its last character. The parser's own mark can lie past comments."""
        if _is_block(node):
            return self._entry_end(*_entries(node)[-1])
        return len(self.text[: node.end_mark.index].rstrip())

    def _entry_end(self, key: Node, value: Node) -> int:
        is_blank = value.start_mark.index == value.end_mark.index
        return self._after_colon(key) if is_blank else self._end(value)

    def _after_colon(self, key: Node) -> int:
        return self.text.index(":", key.end_mark.index) + 1

    def _line_end(self, index: int) -> int:
        found = _LINE_END.search(self.text, index)
        assert found
        return found.start()

    def _line_before(self, index: int) -> int:
        """The end of the line above the one that holds the index."""
        return max(self.text.rfind(self.newline, 0, index), 0)

    def _lines(self, lines: list[str]) -> str:
        return "".join(self.newline + line for line in lines)

    def _with(self, start: int, end: int, new: str) -> str:
        return self.text[:start] + new + self.text[end:]

    def _replaced(self, parent: Node, position: int, location: Location, value: Any) -> str:
        key, old = _entries(parent)[position]
        end = self._entry_end(key, old)
        if isinstance(parent, SequenceNode):
            return self._with(old.start_mark.index, end, inline(value))
        if _is_block(old) and isinstance(value, dict) and list(value) == ["value", "reason"]:
            return self._with_reason(old, value["reason"])
        colon = self._after_colon(key)
        beside, below = " " + inline(value), list[str]()
        if _is_block(parent):
            beside, below = _after_key(value, location, " " * key.start_mark.column)
        if isinstance(value, str) and getattr(old, "style", None) == '"' and not below:
            beside = " " + _quoted(value)
        has_lines = _is_block(old) or getattr(old, "style", None) in ("|", ">")
        if not has_lines and not below and old.value:
            return self._with(old.start_mark.index, end, beside.lstrip())
        # What is kept is the comment on the key's line.
        start = colon if has_lines else end
        found = re.search(r"\s+#.*", self.text[start : self._line_end(start)])
        comment = found[0] if found else ""
        end = self._line_end(end)
        return self._with(colon, end, beside + comment + self._lines(below))

    def _with_reason(self, section: Node, reason: str) -> str:
        """The section's lines one step further in, under `value`, so that its comments stay."""
        start = self._line_before(section.start_mark.index)
        end = self._line_end(self._end(section))
        indent = " " * section.start_mark.column
        lines = [_STEP + line for line in self.text[start:end].split(self.newline)[1:]]
        lines = [f"{indent}value:", *lines, f"{indent}reason: {inline(reason)}"]
        return self._with(start, end, self._lines(lines))

    def _added(self, parent: Node, location: Location, value: Any) -> str:
        entries = _entries(parent)
        is_list = isinstance(parent, SequenceNode)
        if not _is_block(parent):
            new = inline(value) if is_list else inline({location[-1]: value})[1:-1]
            at = self._entry_end(*entries[-1]) if entries else parent.end_mark.index - 1
            return self._with(at, at, ", " + new if entries else new)
        first = entries[0][0].start_mark
        if is_list:
            dash = self.text.rindex("-", 0, first.index)
            lines = _item(value, location[:-1], " " * (dash - self.text.rfind("\n", 0, dash) - 1))
        else:
            lines = _entry(value, location, " " * first.column)
        at = self._line_end(self._end(parent))
        return self._with(at, at, self._lines(lines))

    def _removed(self, parent: Node, position: int) -> str:
        entries = _entries(parent)
        start = entries[position][0].start_mark.index
        end = self._entry_end(*entries[position])
        if _is_block(parent) and isinstance(parent, SequenceNode):
            start = self.text.rindex("-", 0, start)
        starts_its_line = not self.text[self.text.rfind("\n", 0, start) + 1 : start].strip()
        if _is_block(parent) and starts_its_line:
            if "\n" not in self.text[:start]:
                return self.text[self._line_end(end) :].removeprefix(self.newline)
            return self._with(self._line_before(start), self._line_end(end), "")
        if position:
            return self._with(self._entry_end(*entries[position - 1]), end, "")
        return self._with(start, entries[1][0].start_mark.index if entries[1:] else end, "")
