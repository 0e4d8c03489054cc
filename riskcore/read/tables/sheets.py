"""The cells of a CSV file or an Excel workbook as its author sees them."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

from riskcore import limits
from riskcore.errors import Fault, StudyError
from riskcore.read.files import decode, require_within

Rows = list[tuple[int, list[Any]]]
"""Each row that is not blank, with its line number."""
Place = tuple[int, int]
"""A cell's line, and its index in the row."""

MOST_ROWS = limits.TABLE_ROWS + 200
"""A sheet is read this far: a table at its limit, with titles, sums and notes."""
_COLUMNS = 100
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_OTHER_UNIT = re.compile(r"%|‰|\b(km(?!\^?\s?2)|ton|kg|ha|hektar|m[23²³])\b", re.IGNORECASE)


class Percentage(float):
    """A workbook cell formatted as a percentage, whose value is the share itself."""


@dataclass
class Sheet:
    """The cells of one sheet of a workbook, or of a text file, whose title is empty."""

    title: str
    rows: Rows
    """A merged cell's value stands in its first place only."""
    merged: dict[Place, Any] = field(default_factory=dict)
    """The value that shows in each other place of a merged cell."""
    doubts: dict[Place, str] = field(default_factory=dict)
    """Why a cell's value may not be the one that is meant, and the remedy."""
    hidden_columns: set[int] = field(default_factory=set)


def readings(path: Path, data: bytes, only: str | None = None) -> Iterator[Sheet]:
    """The visible sheets of a workbook, or a text file split on each likely separator."""
    require_within(path, len(data), limits.TABLE_BYTES)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        yield from _workbook(path, data, only)
        return
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        raise StudyError(Fault(str(path), "is no table that can be read. Save it as CSV or xlsx."))
    text = decode(data, str(path))
    for separator in ";\t,|":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        rows = ((reader.line_num, [cell.strip() for cell in row]) for row in reader)
        try:
            yield Sheet("", list(islice((row for row in rows if any(row[1])), MOST_ROWS)))
        except csv.Error as error:
            message = f"is not CSV ({error}). Check the quotation marks."
            raise StudyError(Fault(str(path), message, reader.line_num)) from None


def _workbook(path: Path, data: bytes, only: str | None) -> list[Sheet]:
    """The visible sheets, or `only` the one of that name. Raises StudyError."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > 10 * limits.TABLE_BYTES:
                raise StudyError(
                    Fault(str(path), "unpacks past the size limit. Copy the table out.")
                )
            # A script that cannot calculate stores 0 for a formula, and asks Excel to do the rest.
            books = (archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml"))
            stale = any(re.search(rb'fullCalcOnLoad="(1|true)"', book) for book in books)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return [
                _sheet(sheet, stale)
                for sheet in book.worksheets
                if sheet.sheet_state == "visible" and only in (None, sheet.title)
            ]
    except StudyError:
        raise
    except Exception:  # openpyxl lets zip, XML and key errors through as they are
        message = "is not a workbook that can be read. Save it again as xlsx, without a password."
        raise StudyError(Fault(str(path), message)) from None


@dataclass
class _Layout:
    """What openpyxl leaves out when it streams a sheet. Read whole, a sheet can fill the memory."""

    filled_rows: set[int] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    uncalculated: set[Place] = field(default_factory=set)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)


def _layout(source: Any, stale: bool) -> _Layout:
    """The layout in a sheet's XML. `stale` says that a formula's stored 0 is no result."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    layout, line = _Layout(), 0
    for _, node in iterparse(source):
        tag = node.tag.rpartition("}")[2]
        size = node.get("ht") or node.get("width") or 1
        hidden = node.get("hidden") in ("1", "true") or float(size) == 0
        if tag == "col" and hidden:
            last = min(int(node.attrib["max"]), _COLUMNS)
            layout.hidden_columns.update(range(int(node.attrib["min"]) - 1, last))
        elif tag == "mergeCell" and len(layout.merged) < 10 * MOST_ROWS:
            layout.merged.append(range_boundaries(node.attrib["ref"]))
        elif tag == "row":
            line, column = int(float(node.get("r", line + 1))), 0
            for cell in node if len(layout.filled_rows) < 10 * MOST_ROWS else ():
                column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
                value, formula = cell.findtext("{*}v") or "", cell.find("{*}f") is not None
                if formula and ((not value and cell.get("t") != "str") or (stale and value == "0")):
                    layout.uncalculated.add((line, column - 1))
                if formula or "".join(cell.itertext()):
                    layout.filled_rows.add(line)
            layout.hidden_rows.update([line] * hidden)
            node.clear()
    return layout


def _sheet(source: Any, stale: bool) -> Sheet:
    """The cells of one of openpyxl's sheets, with a doubt for each that may mislead."""
    from openpyxl.utils import get_column_letter

    with source._get_source() as xml:
        layout = _layout(xml, stale)
    sheet = Sheet(source.title, [], hidden_columns=layout.hidden_columns)
    source.reset_dimensions()
    rows: dict[int, list[Any]] = {}
    last = min(max(layout.filled_rows, default=1), 2**20)
    for line, cells in enumerate(source.iter_rows(max_row=last, max_col=_COLUMNS), start=1):
        if line not in layout.filled_rows or len(rows) == MOST_ROWS:
            continue
        values = [_value(cell) for cell in cells]
        for index, cell in enumerate(cells):
            name = f"{get_column_letter(index + 1)}{line}"
            if (line, index) in layout.uncalculated:
                values[index] = "="
                doubt = (
                    f"cell {name} holds a formula that has not been calculated. Open the workbook "
                    "in Excel and save it, or type the number."
                )
            elif line in layout.hidden_rows:
                doubt = f"row {line} is hidden or filtered out. Show it if it counts, or delete it."
            elif values[index] != "" and cell.font.strike:
                doubt = f"cell {name} is struck through. Delete it, or remove the line through it."
            else:
                continue
            sheet.doubts[line, index] = doubt
        if any(value != "" for value in values):
            rows[line] = values
    _merge(sheet, rows, layout.merged)
    sheet.rows = list(rows.items())
    return sheet


def _merge(
    sheet: Sheet, rows: dict[int, list[Any]], ranges: list[tuple[int, int, int, int]]
) -> None:
    """Record what shows in each merged cell. The ranges are columns and lines from 1."""
    for left, top, right, bottom in ranges:
        if left > _COLUMNS:
            continue
        first = (top, left - 1)
        shown = rows[top][left - 1] if top in rows else ""
        lines = range(top, bottom + 1)
        for line in lines if len(lines) < len(rows) else [n for n in rows if n in lines]:
            for index in range(left - 1, min(right, _COLUMNS)) if line in rows else ():
                if (line, index) in sheet.merged:
                    raise ValueError("merged cells overlap")
                if (line, index) != first:
                    rows[line][index], sheet.merged[line, index] = "", shown
                    if first in sheet.doubts:
                        sheet.doubts[line, index] = sheet.doubts[first]


def _value(cell: Any) -> Any:
    """A cell as text, a date or a number, with any unit that its format prints."""
    value = cell.value
    if value is None or isinstance(value, str):
        return unicodedata.normalize("NFC", value or "").strip()
    if not isinstance(value, int | float):
        return value
    if "%" in _LITERAL.sub("", cell.number_format):
        return Percentage(value)
    # A format can print a unit after the number: 1 as "1 %".
    printed = "".join(map("".join, _LITERAL.findall(cell.number_format)))
    unit = _OTHER_UNIT.search(printed)
    return f"{value} {unit[0]}" if unit else value
