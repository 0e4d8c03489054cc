"""A study's files as bytes, and what an edit makes of them. Nothing here touches the disk.

The files are the study's own and the map files that the page has drawn. Together they are one
tree of data, in which a drawn file stands under its name beside the study's sections.
"""

import codecs
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from riskcore.errors import Fault, Location, StudyError, dotted
from riskcore.page.saving.splice import spliced
from riskcore.read.files import decode, encodings_of
from riskcore.read.text.yaml_reader import read_yaml
from riskcore.study.edits import get

DRAWN = re.compile(r"\britad-[a-z0-9-]+\.geojson")
"""The name of a map file that the page has written, and may therefore write again."""
UNSPLICEABLE = "cannot be changed here without changing something else. Use a text editor."


class Edit(NamedTuple):
    """A new value for one place. None removes it, and an index past the end appends."""

    location: Location
    value: Any


@dataclass(frozen=True)
class Draft:
    """One state of the files."""

    name: str
    """Of the study's own file."""
    files: dict[str, bytes]

    @cached_property
    def data(self) -> dict[str, Any]:
        """Empty where the study is no YAML."""
        try:
            data = read_yaml(decode(self.files[self.name], self.name), self.name).data
            drawn = {n: json.loads(saved) for n, saved in self.files.items() if n != self.name}
        except (StudyError, ValueError):
            return {}
        return data | drawn if isinstance(data, dict) else {}

    def value(self, location: Location) -> Any:
        """What is written at a place, without its reason. None if nothing is."""
        node = get(self.data, self._as_written(location), None)
        return node["value"] if _has_reason(node) else node

    def reason(self, location: Location) -> str:
        """The reason that is written beside a value, if any."""
        node = get(self.data, self._as_written(location), None)
        return str(node.get("reason") or "") if _has_reason(node) else ""

    def _as_written(self, location: Location) -> Location:
        """The location with a step through each `{value, reason}` that lies above it."""
        steps: Location = ()
        for step in location:
            if _has_reason(get(self.data, steps, None)):
                steps = (*steps, "value")
            steps = (*steps, step)
        return steps

    def edited(self, edit: Edit) -> "Draft":
        """Raises StudyError if the text cannot take the change, as where an alias shares it."""
        location, value = self._least(edit)
        wanted = json.loads(json.dumps(self.data))  # A copy in which aliases share nothing.
        try:
            _put(wanted, location, value)
            file = str(location[0])
            if DRAWN.fullmatch(file):
                return Draft(self.name, self.files | {file: _geojson(wanted[file])})
            saved = _respelt(self.files[self.name], location, value)
            changed = Draft(self.name, self.files | {self.name: saved})
            if changed.data == wanted:
                return changed
        except Exception:  # Whatever the text holds that the splice does not expect.
            pass
        raise StudyError(Fault(self.name, UNSPLICEABLE, key=dotted(edit.location)))

    def _least(self, edit: Edit) -> Edit:
        """The edit as the file needs it: a new value keeps its reason, and a reason its value."""
        location = self._as_written(edit.location)
        old, new = get(self.data, location, None), edit.value
        if _has_reason(new) and not new["reason"]:
            return Edit(location, new["value"])
        if new is None or not _has_reason(old):
            return Edit(location, new)
        if _has_reason(new):
            return Edit((*location, "reason"), new["reason"])
        return Edit((*location, "value"), new)

    def leaves(self, location: Location) -> Iterator[Location]:
        """The place of each single value at or below a location."""
        node = self.value(location)
        if isinstance(node, dict | list):
            for step in node if isinstance(node, dict) else range(len(node)):
                yield from self.leaves((*location, step))
        elif node is not None:
            yield location


def _has_reason(node: Any) -> bool:
    return isinstance(node, dict) and "value" in node and set(node) <= {"value", "reason"}


def _put(data: Any, location: Location, value: Any) -> None:
    step, rest = location[0], location[1:]
    is_there = step < len(data) if isinstance(step, int) else step in data
    if value is None and not (is_there and (not rest or isinstance(data[step], dict | list))):
        return
    if not is_there and isinstance(step, int):
        data.append(None)
    if rest:
        if not isinstance(get(data, (step,), None), dict | list):
            data[step] = [] if isinstance(rest[0], int) else {}
        _put(data[step], rest, value)
    elif value is None:
        del data[step]
    else:
        data[step] = value


def _respelt(saved: bytes, location: Location, value: Any) -> bytes:
    """The study with one change, in the encoding that it had if that has the new letters."""
    encoding = encodings_of(saved)[0].removesuffix("-sig")
    if encoding == "utf-16":
        encoding += "-le" if saved.startswith(codecs.BOM_UTF16_LE) else "-be"
    try:
        text = saved.decode(encoding)
    except UnicodeDecodeError:
        encoding = "cp1252"
        text = saved.decode(encoding)
    mark = "\ufeff" if text.startswith("\ufeff") else ""
    text = mark + spliced(text.removeprefix(mark), location, value)
    try:
        return text.encode(encoding)
    except UnicodeEncodeError:
        return text.encode()


def _geojson(layer: dict[str, Any]) -> bytes:
    """With a line for each feature, so that two versions can be compared."""
    head = json.dumps({name: value for name, value in layer.items() if name != "features"})
    features = ",\n".join(json.dumps(each, ensure_ascii=False) for each in layer["features"])
    return f'{head[:-1]}, "features": [\n{features}\n]}}\n'.encode()
