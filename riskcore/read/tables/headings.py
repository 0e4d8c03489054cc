"""Tables, found by their headings among titles, blanks and sums."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from riskcore import limits
from riskcore.errors import Fault, StudyError
from riskcore.read.files import Folder
from riskcore.read.spelling import Bounds, interval
from riskcore.read.tables.readings import readings
from riskcore.read.tables.sheets import MOST_ROWS, Percentage, Sheet

_SUM = re.compile(r"(summa|sum|totalt?|s:a|grand total)\b", re.IGNORECASE)
_REMARK = re.compile(
    r"(käll(a|or)|sources?|not|notes?|anm|anmärkning|kommentar|obs)\b|[*¹²³]|# ", re.IGNORECASE
)
_PLAIN_UNIT = re.compile(r",? ?(\((m|meter|metres|st|pers\.?|personer|antal|ja/nej|-)\)| i meter)$")
_OTHER_LENGTH = r"(km(?! ?\^? ?2)|kilomet(er|res?)|[cdm]m|mil|ft|fot|feet)\b"
THOUSANDS = r"\b(tusental|tusen|1 ?000-tal|1 ?000 ton|thousands?|kton|miljoner)\b"
"""Words that say that the numbers are not written in full."""
_SWALLOWED_ROW = re.compile(r"\n([^\n]*[;\t|] ?|[\d.]+,)\d")
"""A further row of a text file, inside a cell whose quotation mark was never closed."""
_TEXT_COLUMNS = ("class", "name", "use", "comment")
"""A point in these says nothing of how the table writes its numbers."""

Row = dict[str, Any]
"""Cells by the name of their column. A blank cell is the empty text."""


@dataclass(frozen=True)
class Column:
    """A column to look for, by its heading."""

    example: str
    """A heading that is understood, for messages."""
    pattern: str
    """Searched for in the heading, lower case and with `_` as a space."""
    required: bool = True
    adds_up: bool = False
    """A count, which a cell merged over several rows cannot give to each of them."""


@dataclass(frozen=True)
class Table:
    """A table that was found: each column's heading as written, and each row after its line."""

    file: str
    headings: dict[str, str]
    rows: list[tuple[int, Row]]
    sums: list[tuple[int, Row]]
    text: str
    """Every cell of the sheet, titles too, in lower case."""
    caption: str = ""
    """The sheet's name, its titles and the remarks under the table, in lower case."""
    heading_row: str = ""
    """With the headings that are not read, in lower case."""

    @contextmanager
    def cell(self, line: int, column: str) -> Iterator[None]:
        """Turn a ValueError into a fault at this cell."""
        try:
            yield
        except ValueError as error:
            raise StudyError(Fault(self.file, str(error), line, self.headings[column])) from None

    def number(self, line: int, row: Row, column: str, bounds: Bounds) -> float:
        """The cell's number. Under a heading in per cent, a bare number is a percentage."""
        says_percent = re.search("%|procent|percent", self.headings[column].lower())
        is_share_already = isinstance(row[column], Percentage)
        percent = bounds.high == 1 and bool(says_percent) and not is_share_already
        with self.cell(line, column):
            return bounds.read(row[column], percent)

    def ends(self, line: int, row: Row, column: str, bounds: Bounds) -> list[float]:
        """A number, or the two ends of an interval."""
        cells = interval(row[column]) or [row[column]]
        ends = [self.number(line, {column: cell}, column, bounds) for cell in cells]
        with self.cell(line, column):
            if len(ends) == 2 and ends[0] >= ends[1]:
                raise ValueError(f"{row[column]} does not rise. Write the lower end first.")
        return ends


@dataclass(frozen=True)
class _Header:
    """The row of headings in a sheet."""

    file: str
    sheet: Sheet
    start: int
    """Its index among the sheet's rows."""
    positions: dict[str, int]
    """Each column's index in a row."""

    @cached_property
    def cells(self) -> list[Any]:
        return self.sheet.rows[self.start][1]

    @cached_property
    def headings(self) -> dict[str, str]:
        return {name: str(self.cells[index]) for name, index in self.positions.items()}

    @cached_property
    def width(self) -> int:
        return max(index for index, cell in enumerate(self.cells) if cell != "") + 1


def read_table(
    written: str, folder: Folder, columns: dict[str, Column], strict: bool = False
) -> Table:
    """The table in `file` or `file.xlsx#Sheet`. `strict` refuses headings that are not known."""
    in_sheet = re.fullmatch(r"(.*?\.xls[xm])#(.*)", written, re.DOTALL | re.IGNORECASE)
    sheet = in_sheet[2] if in_sheet else None
    name, path = folder.find(in_sheet[1] if in_sheet else written, table=True)
    found: dict[str, _Header] = {}
    for candidate in readings(path, folder.contents[name], sheet):
        if candidate.title in found:
            continue  # A text file comes once for each separator, and the first that fits counts.
        if header := _find_header(candidate, columns, strict, str(path)):
            found[candidate.title] = header
    if len(found) > 1:
        raise ValueError(f"several sheets hold such a table. Name one: {name}#{next(iter(found))}.")
    if not found:
        *first, last = (column.example for column in columns.values() if column.required)
        wanted = f"{', '.join(first)} and {last}" if first else last
        where = f"in a sheet named {sheet} " if sheet else ""
        raise NoTable(Fault(str(path), f"no row {where}has the headings {wanted}. Add them.", 1))
    (header,) = found.values()
    table = _table_under(header, columns)
    headings = ", ".join(table.headings.values())
    folder.understood[written] = f"{len(table.rows)} rows under {headings}"
    return table


class NoTable(StudyError):
    """No row of the file has the required headings."""


def plain_text(cell: Any) -> str:
    """A cell in lower case, with single spaces, `_` as a space and round brackets only."""
    return " ".join(str(cell).lower().translate(str.maketrans("_[]", " ()")).split())


def _column_of(heading: Any, columns: dict[str, Column]) -> str | None:
    """The name of the first column that fits the heading, as written or without its unit.

    A wrong unit of length fits too, so that `_require_metres` can say what is wrong.
    """
    plain = plain_text(heading)
    bare = re.sub(rf",? ?\(?\b(i )?{_OTHER_LENGTH}\)?$", "", _PLAIN_UNIT.sub("", plain))
    if not plain:
        return None
    for text in (plain, bare):
        for name, column in columns.items():
            if re.search(column.pattern, text):
                return name
    return None


def _find_header(
    sheet: Sheet, columns: dict[str, Column], strict: bool, file: str
) -> _Header | None:
    """The first row that has the required headings. Unknown hidden columns are passed over."""
    for start, (line, cells) in enumerate(sheet.rows):
        seen = [
            "" if index in sheet.hidden_columns and not _column_of(cell, columns) else cell
            for index, cell in enumerate(cells)
        ]
        if positions := _positions(seen, columns, strict, file, line):
            return _Header(file, sheet, start, positions)
    return None


def _positions(
    cells: list[Any], columns: dict[str, Column], strict: bool, file: str, line: int
) -> dict[str, int] | None:
    """Where each column is, if this is the row of headings."""
    named: dict[str, list[int]] = {}
    unknown = []
    for index, cell in enumerate(cells):
        if cell != "" and (name := _column_of(cell, columns)):
            named.setdefault(name, []).append(index)
        elif cell != "":
            unknown.append(cell)
    if any(column.required and name not in named for name, column in columns.items()):
        return None
    for name, indices in named.items():
        if len(indices) > 1:
            both = " and ".join(repr(cells[index]) for index in indices)
            message = f"the headings {both} both read as {columns[name].example}. Keep one."
            raise StudyError(Fault(file, message, line))
    if strict and unknown:
        known = ", ".join(column.example for column in columns.values())
        raise StudyError(Fault(file, f"unknown heading {unknown[0]!r}. Use: {known}.", line))
    return {name: indices[0] for name, indices in named.items()}


def _is_remark(filled: list[Any]) -> bool:
    """A source or a footnote. A row with a number in a cell of its own is never one."""
    numbers = (re.fullmatch(r"[-+\d\s.,%eE]+", str(cell)) for cell in filled)
    labelled = len(filled) == 1 or str(filled[0]).endswith(":")
    return labelled and bool(_REMARK.match(str(filled[0]))) and not any(numbers)


def _table_under(header: _Header, columns: dict[str, Column]) -> Table:
    """Sorts what follows the headings into rows, sums and remarks. Raises StudyError."""
    file, sheet = header.file, header.sheet
    heading_line = sheet.rows[header.start][0]
    around = [sheet.title, *(cell for _, cells in sheet.rows[: header.start] for cell in cells)]
    rows: list[tuple[int, Row]] = []
    sums: list[tuple[int, Row]] = []
    for line, cells in sheet.rows[header.start + 1 :]:
        filled = [cell for cell in cells if cell != ""]
        if not sheet.title and any(map(_SWALLOWED_ROW.search, filled)):
            message = (
                "a quotation mark makes one cell of several rows up to here. Close or delete it."
            )
            raise StudyError(Fault(file, message, line))
        if not filled or cells == header.cells:
            continue
        if _is_remark(filled):
            around += filled
            continue
        row = _row(header, line, cells)
        if _is_sum(row, filled[0]):
            doubted = [name for name, at in header.positions.items() if (line, at) in sheet.doubts]
            sums.append((line, row | dict.fromkeys(doubted, "")))
        else:
            rows.append((line, _as_shown(header, line, row, columns)))
    if len(rows) > limits.TABLE_ROWS or len(sheet.rows) == MOST_ROWS:
        raise StudyError(Fault(file, f"is over the limit of {limits.TABLE_ROWS} rows. Cut it."))
    if not rows:
        raise StudyError(Fault(file, "has headings but no rows. Add the rows.", heading_line))
    _refuse_points_for_thousands(file, header.headings, rows)
    caption = _joined(around)
    _require_metres(file, heading_line, list(header.headings.values()), caption)
    text = _joined(cell for _, cells in sheet.rows for cell in cells if cell != "")
    return Table(file, header.headings, rows, sums, text, caption, _joined(header.cells))


def _joined(cells: Iterable[Any]) -> str:
    return plain_text(" | ".join(map(str, cells)))


def _row(header: _Header, line: int, cells: list[Any]) -> Row:
    """The cells under the headings. Refuses any that show to the right of the last heading."""
    for index in range(header.width, len(cells)):
        if cells[index] != "" and index not in header.sheet.hidden_columns:
            message = "has more cells than headings. Quote decimal commas, or separate with ;."
            raise StudyError(Fault(header.file, message, line))
    return {name: cells[at] if at < len(cells) else "" for name, at in header.positions.items()}


def _is_sum(row: Row, first_filled: Any) -> bool:
    """A name such as "Total Fitness" makes no sum of a row, unless the row lacks its distance."""
    if _SUM.match(str(row.get("class"))):
        return True
    label = str(first_filled).rstrip(":")
    has_distance = row.get("from_m", row.get("distance_m")) != ""
    if "name" in row and row["name"] == first_filled and has_distance:
        return bool(_SUM.fullmatch(label))
    return bool(_SUM.match(label))


def _as_shown(header: _Header, line: int, row: Row, columns: dict[str, Column]) -> Row:
    """The row with its merged cells filled in. Refuses a cell that may not be what was meant."""
    sheet = header.sheet
    shown = {}
    for name, at in header.positions.items():
        shown[name] = sheet.merged.get((line, at), row[name])
        doubt = sheet.doubts.get((line, at))
        if at in sheet.hidden_columns and shown[name] != "" and name != "name":
            doubt = "the column is hidden. Show it if it counts, or delete it."
        if columns[name].adds_up and (line, at) in sheet.merged:
            doubt = "shares a merged cell with another. Give each row a number of its own."
        if doubt and name != "comment":
            raise StudyError(Fault(header.file, doubt, line, header.headings[name]))
    return shown


def _refuse_points_for_thousands(
    file: str, headings: dict[str, str], rows: list[tuple[int, Row]]
) -> None:
    """1.234 may be 1 234, unless another number shows that the table has decimal points."""
    pointed = [
        (line, name, number)
        for line, row in rows
        for name, cell in row.items()
        if isinstance(cell, str) and name not in _TEXT_COLUMNS
        for number in re.findall(r"\d*\.\d+", cell)
    ]
    if pointed and all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", number) for *_, number in pointed):
        line, name, number = pointed[0]
        message = (
            f"{number} is ambiguous: the point may separate thousands or decimals. "
            f"Write {number.replace('.', '')} or {number}0."
        )
        raise StudyError(Fault(file, message, line, headings[name]))


def _require_metres(file: str, line: int, headings: list[str], caption: str) -> None:
    """Refuse a table whose headings or titles name another unit of length."""
    for heading in headings:
        if said := re.search(rf"\b{_OTHER_LENGTH}", plain_text(heading)):
            message = f"the heading says {said[0]}. Give distances in metres."
            raise StudyError(Fault(file, message, line, heading))
    said = re.search(rf"(\(|\bin? ){_OTHER_LENGTH}(?! ?\d)", caption)
    if said and not any(_PLAIN_UNIT.search(plain_text(heading)) for heading in headings):
        message = f"the table says {said[2]}. Give distances in metres, with (m) in the heading."
        raise StudyError(Fault(file, message, line))
