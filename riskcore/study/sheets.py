"""The cells of a CSV file or an Excel workbook, before anything is made of them."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from riskcore.core import limits
from riskcore.errors import Fault, StudyError
from riskcore.study.files import read_bytes, read_text

Rows = list[tuple[int, list[Any]]]
"""Each row with its line number."""

_COLUMNS = 100


class Percentage(float):
    """A workbook cell formatted as a percentage, whose value is the share itself."""


def readings(path: Path) -> Iterator[tuple[str, Rows]]:
    """Every sheet of a workbook by name, or a text file split on each likely separator."""
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        yield from _workbook(path)
        return
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        raise StudyError(Fault(str(path), "is no table that can be read. Save it as CSV or xlsx."))
    text = read_text(path, limits.TABLE_BYTES)
    if text.count("\n") > limits.TABLE_ROWS:
        raise _too_long(path)
    for separator in ";\t,|":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            yield "", [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            message = f"is not CSV ({error}). Check the quotation marks."
            raise StudyError(Fault(str(path), message, reader.line_num)) from None


def _too_long(path: Path) -> StudyError:
    return StudyError(Fault(str(path), f"is over the limit of {limits.TABLE_ROWS} rows. Cut it."))


def _workbook(path: Path) -> list[tuple[str, Rows]]:
    from openpyxl import load_workbook

    data = read_bytes(path, limits.TABLE_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > 10 * limits.TABLE_BYTES:
                raise StudyError(
                    Fault(str(path), "unpacks past the size limit. Copy the table out.")
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [(sheet.title, _rows(sheet, path)) for sheet in visible]
    except StudyError:
        raise
    except Exception:  # openpyxl lets zip, XML and key errors through as they are
        message = "is not a workbook that can be read. Save it again as xlsx, without a password."
        raise StudyError(Fault(str(path), message)) from None


def _rows(sheet: Any, path: Path) -> Rows:
    sheet.reset_dimensions()
    rows = []
    for line, cells in enumerate(sheet.iter_rows(max_col=_COLUMNS), start=1):
        values = [_value(cell) for cell in cells]
        if any(value != "" for value in values):
            if line > limits.TABLE_ROWS:
                raise _too_long(path)
            rows.append((line, values))
    return rows


def _value(cell: Any) -> Any:
    if cell.value is None:
        return ""
    if isinstance(cell.value, int | float) and "%" in cell.number_format:
        return Percentage(cell.value)
    return cell.value.strip() if isinstance(cell.value, str) else cell.value
