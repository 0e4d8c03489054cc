"""The cells of an Excel workbook as its author sees them.

Sheets are streamed through openpyxl's own parser. Its read-only mode drops hidden rows and merged
cells, and its usual mode takes 14 times the unpacked size in memory, 700 MB at the limit. calamine
is not used: it gives neither number formats nor fonts, and those decide what a cell shows.
"""

import io
import re
import unicodedata
import warnings
import zipfile
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.rich_text import CellRichText
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser

from riskcore import limits
from riskcore.errors import Fault, StudyError
from riskcore.read.tables.sheets import MOST_ROWS, Percentage, Sheet

_COLUMNS = 100
"""A sheet is read this far to the right."""
_UNPACKED_BYTES = 10 * limits.TABLE_BYTES
_STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
_UNCALCULATED = "f"
"""openpyxl's type for a formula. One that has been calculated has its value's type."""

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
"""In a number format: text that is printed as it stands, padding, or a colour or condition."""
_OTHER_UNIT = re.compile(
    r"%|‰|\b(km(?!\^?\s?2)|ton|kg|ha|hektar|m[23²³]|tusen)\b|^ ?k$", re.IGNORECASE
)
_IN_THOUSANDS = re.compile(r"[0#?],+(?![0#?,])")
"""A comma that ends a format's digits divides by 1000."""
_ADDED_DIGITS = re.compile(r'[0#?](" ?\d+"|\\\d|("[.,]"|\\[.,])[0#?]{1,2}(?![0#?]))')
"""A format that prints digits or a decimal mark of its own."""
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def visible_sheets(path: Path, data: bytes, only: str | None) -> list[Sheet]:
    """The visible sheets, or `only` the one of that name. Raises StudyError."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > _UNPACKED_BYTES:
                message = "unpacks past the size limit. Copy the table out."
                raise StudyError(Fault(str(path), message))
            names = [name for name in archive.namelist() if name.endswith("workbook.xml")]
            about = b"".join(map(archive.read, names))
        if _STRICT in about:
            message = "is saved as Strict Open XML. In Excel, save it as Excel Workbook (.xlsx)."
            raise StudyError(Fault(str(path), message))
        # A script that cannot calculate stores 0 for a formula, and asks Excel to do the rest.
        stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', about))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, rich_text=True)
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


class _Parser(WorkSheetParser):
    """Gives stored values, and marks each formula that has none."""

    def __init__(self, xml: Any, source: Any, stale: bool) -> None:
        book = source.parent
        dates = {"epoch": book.epoch, "date_formats": book._date_formats}
        super().__init__(xml, source._shared_strings, data_only=True, rich_text=True, **dates)
        self.stale = stale
        """Whether a formula's stored 0 is no result."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        if len(element) and element.find("{*}f") is not None:
            stored = element.findtext("{*}v")
            if (not stored and element.get("t") != "str") or (self.stale and stored == "0"):
                cell |= {"value": "=", "data_type": _UNCALCULATED}
        return cell


def _sheet(source: Any, stale: bool) -> Sheet:
    """The cells of one of openpyxl's sheets, with a doubt for each that may mislead."""
    sheet = Sheet(source.title, [])
    rows: dict[int, list[Any]] = {}
    with source._get_source() as xml:
        parser = _Parser(xml, source, stale)
        for line, found in parser.parse():
            is_hidden = _is_hidden(parser.row_dimensions.pop(str(line), {}))
            values: list[Any] = [""] * _COLUMNS
            for each in found:
                if each["value"] is not None and each["column"] <= _COLUMNS:
                    cell = ReadOnlyCell(source, **each)
                    values[cell.column - 1] = value = _value(cell)
                    if value != "" and (doubt := _doubt(cell)):
                        sheet.doubts[line, cell.column - 1] = f"cell {cell.coordinate} {doubt}"
            if values.count("") == _COLUMNS:
                continue
            if is_hidden:
                doubt = f"row {line} is hidden or filtered out. Show it if it counts, or delete it."
                sheet.doubts |= {(line, index): doubt for index in range(_COLUMNS)}
            rows[line] = values
            if len(rows) == MOST_ROWS:
                break
    for columns in filter(_is_hidden, parser.column_dimensions.values()):
        last = min(int(columns["max"]), _COLUMNS)
        sheet.hidden_columns.update(range(int(columns["min"]) - 1, last))
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else []:
        _merge(sheet, rows, *merged.bounds)
    sheet.rows = list(rows.items())
    return sheet


def _is_hidden(dimensions: dict[str, str]) -> bool:
    """Whether a row or a run of columns is hidden, or has no height or width."""
    size = dimensions.get("ht") or dimensions.get("width") or 1
    return dimensions.get("hidden") in ("1", "true") or float(size) == 0


def _merge(
    sheet: Sheet, rows: dict[int, list[Any]], left: int, top: int, right: int, bottom: int
) -> None:
    """Record what shows in each place of a merged cell. Columns and lines count from 1."""
    if left > _COLUMNS:
        return
    first = (top, left - 1)
    shown = rows[top][left - 1] if top in rows else ""
    lines = range(top, bottom + 1)
    shorter = lines if len(lines) < len(rows) else rows
    for line in [line for line in shorter if line in lines and line in rows]:
        for index in range(left - 1, min(right, _COLUMNS)):
            if (line, index) in sheet.merged:
                raise ValueError("merged cells overlap")
            if (line, index) != first:
                rows[line][index] = ""
                sheet.merged[line, index] = shown
                if first in sheet.doubts:
                    sheet.doubts[line, index] = sheet.doubts[first]


def _doubt(cell: Any) -> str | None:
    """Why a filled cell's value may not be the one that is meant, and the remedy."""
    if cell.data_type == _UNCALCULATED:
        return (
            "holds a formula that has not been calculated. Open the workbook in Excel and save "
            "it, or type the number."
        )
    is_rich = isinstance(cell.value, CellRichText)
    is_struck = not _standing_text(cell) if is_rich else cell.font.strike
    if is_struck:
        return "is struck through. Delete it, or remove the line through it."
    if isinstance(cell.value, int | float) and cell.value and _misleads(cell.number_format):
        return (
            f"holds {cell.value:g}, but its format ({cell.number_format}) shows something else. "
            "Format it as General, and type the number that is meant."
        )
    return None


def _misleads(number_format: str) -> bool:
    """Whether a format shows a positive number as another number, or not at all.

    >>> [_misleads(each) for each in ("#,##0", "#,##0,", '0"000"', ";;;", '0" st";;')]
    [False, True, True, True, False]
    """
    digits = _LITERAL.sub("", number_format).split(";")[0]
    shows_it = re.search(r"[0#?@]|General", digits, re.IGNORECASE)
    return bool(not shows_it or _IN_THOUSANDS.search(digits) or _ADDED_DIGITS.search(number_format))


def _standing_text(cell: Any) -> str:
    """A cell's text in several fonts, less what is struck out. A footnote's digit stays raised."""
    kept = []
    for run in cell.value:
        font = getattr(run, "font", None) or cell.font
        if not font.strike:
            is_raised = font.vertAlign == "superscript"
            kept.append(str(run).translate(_RAISED) if is_raised else str(run))
    return "".join(kept).strip()


def _value(cell: Any) -> Any:
    """A cell as text, a date or a number, with any unit that its format prints."""
    value = cell.value
    if isinstance(value, CellRichText):
        value = _standing_text(cell) or str(value)
    if isinstance(value, str):
        # Excel stores a carriage return as _x000D_.
        return unicodedata.normalize("NFC", unescape(value)).replace("\r", "").strip()
    if not isinstance(value, int | float):
        return value
    if "%" in _LITERAL.sub("", cell.number_format):
        return Percentage(value)
    # A format can print a unit after the number: 1 as "1 %".
    printed = "".join(map("".join, _LITERAL.findall(cell.number_format)))
    unit = _OTHER_UNIT.search(printed)
    return f"{value} {unit[0].strip()}" if unit else value
