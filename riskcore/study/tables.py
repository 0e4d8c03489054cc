"""Goods, population and reach tables, found by their headings among titles, blanks and sums."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from riskcore.core import limits
from riskcore.errors import Fault, StudyError
from riskcore.study.files import Folder
from riskcore.study.sheets import Percentage, Rows, readings
from riskcore.study.spelling import Bounds, goods_class

_SUM = re.compile(r"(summa|sum|totalt?|s:a|grand total)\b", re.IGNORECASE)
_PERIODS = {
    "per_day": "dag|dygn|day",
    "per_week": "vecka|week",
    "per_year": "år|year",
    "per_month": "månad|month",
}
_COUNT = r"(antal|antal transporter|transporter|count|number|(number of )?transports)"


@dataclass(frozen=True)
class Column:
    example: str
    """A heading that is understood, for messages."""
    pattern: str
    """Searched for in the heading, lower case and with `_` as a space."""
    required: bool = True


@dataclass(frozen=True)
class Table:
    file: str
    headings: dict[str, str]
    rows: list[tuple[int, dict[str, Any]]]
    sums: list[tuple[int, dict[str, Any]]]
    text: str
    """Every cell of the sheet, titles too, in lower case."""

    @contextmanager
    def cell(self, line: int, column: str) -> Iterator[None]:
        """Turn a ValueError into a fault at this cell."""
        try:
            yield
        except ValueError as error:
            raise StudyError(Fault(self.file, str(error), line, self.headings[column])) from None

    def number(self, line: int, row: dict[str, Any], column: str, bounds: Bounds) -> float:
        percent = bounds.high == 1 and re.search("%|procent|percent", self.headings[column].lower())
        with self.cell(line, column):
            return bounds.read(
                row[column], bool(percent) and not isinstance(row[column], Percentage)
            )


def read_table(
    written: str, folder: Folder, columns: dict[str, Column], strict: bool = False
) -> Table:
    """The table in `file` or `file.xlsx#Sheet`. `strict` refuses headings that are not known."""
    name, sheet = re.fullmatch(r"(.*?)(?:(?<=\.xls[xm])#(.*))?", written, re.DOTALL).groups()  # type: ignore[union-attr]
    path = folder.find(name, table=True)[1]
    found: dict[str, tuple[Rows, int, dict[str, int]]] = {}
    for title, rows in readings(path):
        if title not in found and sheet in (None, title):
            for start, (line, cells) in enumerate(rows):
                if positions := _positions(cells, columns, strict, str(path), line):
                    found[title] = rows, start, positions
                    break
    if len(found) > 1:
        raise ValueError(f"several sheets hold such a table. Name one: {name}#{next(iter(found))}.")
    if not found:
        wanted = " and ".join(column.example for column in columns.values() if column.required)
        where = f"in a sheet named {sheet} " if sheet else ""
        raise StudyError(Fault(str(path), f"no row {where}has the headings {wanted}. Add them.", 1))
    return _body(str(path), *next(iter(found.values())))


def _plain(cell: Any) -> str:
    return " ".join(str(cell).lower().replace("_", " ").split())


def _positions(
    cells: list[Any], columns: dict[str, Column], strict: bool, file: str, line: int
) -> dict[str, int] | None:
    """Where each column is, if this is the row of headings. A heading takes its first match."""
    named: dict[str, list[int]] = {}
    unknown = []
    for index, cell in enumerate(cells):
        name = next((n for n, c in columns.items() if re.search(c.pattern, _plain(cell))), None)
        if name:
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


def _body(file: str, rows: Rows, start: int, positions: dict[str, int]) -> Table:
    (first_line, head), *body = rows[start:]
    text = _plain(" ".join(str(cell) for _, cells in rows for cell in cells))
    width = max(index for index, cell in enumerate(head) if cell != "") + 1
    table = Table(file, {name: str(head[index]) for name, index in positions.items()}, [], [], text)
    for line, cells in body:
        filled = [cell for cell in cells if cell != ""]
        if not filled or cells == head or (len(filled) == 1 and str(filled[0]).startswith("# ")):
            continue
        if any(cell != "" for cell in cells[width:]):
            message = "has more cells than headings. Quote decimal commas, or separate with ;."
            raise StudyError(Fault(file, message, line))
        row = {name: cells[at] if at < len(cells) else "" for name, at in positions.items()}
        # "Total Fitness" may name a row, but not one that lacks its numbers.
        named = (
            "name" in row
            and row["name"] == filled[0]
            and row.get("from_m", row.get("distance_m")) != ""
        )
        is_sum = (_SUM.fullmatch if named else _SUM.match)(str(filled[0]).rstrip(":"))
        (table.sums if is_sum else table.rows).append((line, row))
    if not table.rows:
        raise StudyError(Fault(file, "has headings but no rows. Add the rows.", first_line))
    return table


def goods_table(written: str, folder: Folder, key: str, bounds: Bounds) -> dict[str, float]:
    """Counts or shares by class. `key` is the study's key, which the heading must not gainsay."""
    amount = Column("Andel", r"\b(andel|andelar|shares?|procent|percent)\b|%")
    if key != "shares":
        # Spelt out whole, so that neither tonnes a year nor a column of years passes for a count.
        period = rf"\(?(st ?)?(per |/ ?)({_PERIODS[key]})\)?"
        amount = Column(
            f"Antal (or {key})",
            rf"^({_COUNT}( \(?st\)?)?|({_COUNT},? ?)?{period})( \(?\d{{4}}\)?)?$",
        )
    goods = Column("Klass", r"^((adr|rid|gods)[- ]?)?(klass|class)\b|^(adr|rid)$")
    table = read_table(written, folder, {"amount": amount, "class": goods})
    if key != "shares" and not re.search(_PERIODS[key], _plain(table.headings["amount"])):
        for other, words in _PERIODS.items():
            if other != key and (said := re.search(rf"(per |/ ?)({words})\b", table.text)):
                raise ValueError(
                    f"{written} says {said[0]!r}, but the key is {key}. Make them agree."
                )
    amounts: dict[str, float] = {}
    for line, row in table.rows:
        with table.cell(line, "class"):
            name = goods_class(row["class"])
            if name in amounts:
                raise ValueError(f"class {name} stands twice. Keep one row.")
        amounts[name] = table.number(line, row, "amount", bounds)
    for line, row in table.sums:
        if row["amount"] != "":
            stated, added = table.number(line, row, "amount", bounds), sum(amounts.values())
            with table.cell(line, "amount"):
                if abs(stated - added) > 0.01 * stated:
                    raise ValueError(
                        f"the rows add up to {added:g}, not {stated:g}. Mend the table."
                    )
    return amounts


def distribution_table(
    written: str, folder: Folder, kind: str, bounds: Bounds
) -> list[list[float]]:
    """Rows of value and probability. A heading that names another kind of table is refused."""
    kinds = {"exceedance": r"överskrid|exceed|survival", "cumulative": r"\back\b|ackum|kumul|cumul"}
    either = "|".join(kinds.values())
    table = read_table(
        written,
        folder,
        {
            "share": Column("Sannolikhet", rf"sannolikhet|probability|andel|share|{either}"),
            "value": Column("Avstånd (or Värde)", r"avstånd|räckvidd|distance|reach|värde|value"),
        },
    )
    for other, pattern in kinds.items():
        if other != kind and re.search(pattern, _plain(table.headings["share"])):
            raise ValueError(f"the heading in {written} says {other}. Write {other}, not {kind}.")
    if re.search(r"\b(km|kilometer)\b", _plain(table.headings["value"])):
        raise ValueError(f"the heading in {written} says km. Give distances in metres.")
    return [
        [table.number(line, row, "value", bounds), table.number(line, row, "share", Bounds(high=1))]
        for line, row in table.rows
    ]


_BAND_COLUMNS = {
    "outdoors_night": Column("Utomhus natt", r"(utomhus|outdoors).*(natt|night)", required=False),
    "outdoors_day": Column("Utomhus dag", r"(utomhus|outdoors).*(dag|day)", required=False),
    "night_density_per_km2": Column(
        "Täthet natt", r"^(?=.*(natt|night)).*(täthet|density|km[2²])", required=False
    ),
    "density_per_km2": Column("Täthet", r"täthet|density|km[2²]"),
    "from_m": Column("Från", r"^(från|from)( \(?m\)?)?$"),
    "to_m": Column("Till", r"^(till|to)( \(?m\)?)?$"),
    "side": Column("Sida", r"^(sida|side)$", required=False),
    "new": Column("Ny", r"^(ny|nya|new|tillkommande)$", required=False),
    "name": Column("Namn", r"^(namn|name|område)$", required=False),
}
_COMMENT = Column("Kommentar", r"^(kommentar|anmärkning|comments?|remarks?|notes?)$", False)

Build = Callable[[dict[str, Any]], Any]
"""Makes a section of a row, or raises ValueError(message, column)."""


def bands_table(written: str, folder: Folder, build: Build) -> list[Any]:
    return sections_table(written, folder, _BAND_COLUMNS, build, limits.BANDS)


def sections_table(
    written: str, folder: Folder, columns: dict[str, Column], build: Build, most: int
) -> list[Any]:
    """A list of the study, with a row for each item and a column for each key."""
    table = read_table(written, folder, {**columns, "comment": _COMMENT}, strict=True)
    for heading in table.headings.values():
        if re.search(r"\b(ha|hektar|hectare|m[2²]|kvm)\b", _plain(heading)):
            raise ValueError(f"the heading {heading!r} in {written} is not per km². Convert it.")
    sections = []
    for line, row in table.rows[: most + 1]:
        given = {name: cell for name, cell in row.items() if cell != "" and name != "comment"}
        for name in ("outdoors_day", "outdoors_night"):
            if name in given:
                given[name] = table.number(line, row, name, Bounds(high=1))
        try:
            sections.append(build(given))
        except ValueError as error:
            message, column = error.args
            raise StudyError(
                Fault(table.file, message, line, table.headings.get(column, ""))
            ) from None
    return sections
