"""The cells of a CSV file or an Excel workbook as its author sees them."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from riskcore import limits
from riskcore.errors import Fault, StudyError

Rows = list[tuple[int, list[Any]]]
"""Each row that is not blank, with its line number."""
TextRow = tuple[int, list[str]]
Place = tuple[int, int]
"""A cell's line, and its index in the row."""

MOST_ROWS = limits.TABLE_ROWS + 200
"""A sheet is read this far: a table at its limit, with titles, sums and notes."""
SEPARATORS = ";\t,|"
"""Of a text file, in the order in which they are tried."""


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


def text_rows(text: str, separator: str, file: str) -> Iterator[TextRow]:
    """Each row of a CSV file that is not blank, with its line number. Raises StudyError."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        message = f"is not CSV ({error}). Check the quotation marks."
        raise StudyError(Fault(file, message, reader.line_num)) from None
