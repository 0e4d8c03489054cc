"""A table pasted from Excel, read by the reader that reads a table file."""

from pathlib import Path
from typing import Any

from pydantic import create_model

from riskcore.errors import Fault, StudyError
from riskcore.inputs.fields import Section
from riskcore.inputs.validation import validate
from riskcore.page.form.keys import Key, as_text
from riskcore.read.files import Folder

_NAME = "excel.tsv"
"""Excel puts its cells on the clipboard with tabs between them."""


class _Clipboard(Folder):
    """A folder whose only file is the pasted text."""

    def find(self, written: str, table: bool = False) -> tuple[str, Path]:
        return _NAME, Path(_NAME)


def pasted(key: Key, text: str) -> Any:
    """The key's value as a study would write it. Raises StudyError."""
    field = _section(key.section).model_fields[key.name]
    fields: dict[str, Any] = {key.name: (field.annotation, field)}
    only_this_key = create_model("Pasted", __base__=Section, **fields)
    folder = _Clipboard(Path(), contents={_NAME: text.encode()})
    read, problems = validate({key.name: _NAME}, folder, only_this_key)
    if not read:
        raise StudyError(*(p if isinstance(p, Fault) else Fault(_NAME, p[1]) for p in problems))
    value = read.model_dump(mode="json", exclude_unset=True, exclude_none=True)[key.name]
    return as_text(value)


def _section(name: str) -> type[Section]:
    classes: list[type[Section]] = [Section]
    while (found := classes.pop(0)).__name__ != name:
        classes += found.__subclasses__()
    return found
