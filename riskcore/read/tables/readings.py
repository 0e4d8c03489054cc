"""Opens a table's file by its kind: a workbook, or text with separators."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from riskcore import limits
from riskcore.errors import Fault, StudyError
from riskcore.read.files import decode, require_within
from riskcore.read.tables.sheets import MOST_ROWS, SEPARATORS, Sheet, text_rows


def readings(path: Path, data: bytes, only: str | None = None) -> Iterator[Sheet]:
    """The visible sheets of a workbook, or a text file split on each likely separator."""
    require_within(path, len(data), limits.TABLE_BYTES)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        from riskcore.read.tables.excel import visible_sheets

        yield from visible_sheets(path, data, only)
        return
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        raise StudyError(Fault(str(path), "is no table that can be read. Save it as CSV or xlsx."))
    text = decode(data, str(path))
    for separator in SEPARATORS:
        yield Sheet("", list(islice(text_rows(text, separator, str(path)), MOST_ROWS)))
