"""Goods, population and reach tables, found by their headings among titles, blanks and sums."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from riskcore import limits
from riskcore.errors import Fault, StudyError
from riskcore.study.files import Folder
from riskcore.study.sheets import Percentage, Rows, readings
from riskcore.study.spelling import Bounds, goods_class

_SUM = re.compile(r"(summa|sum|totalt?|s:a|grand total)\b", re.IGNORECASE)
_PERIODS = {
    "per_day": r"\b(dag|dygn|day)\b",
    "per_week": r"\b(vecka|week)\b",
    "per_year": r"\b(år|year)\b",
    "shares": r"\b(andel|andelar|shares?|procent|percent)\b|%",
}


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
    found: dict[str, tuple[Rows, dict[str, int]]] = {}
    for title, rows in readings(path):
        if title not in found and sheet in (None, title):
            for start, (line, cells) in enumerate(rows):
                if positions := _positions(cells, columns, strict, str(path), line):
                    found[title] = rows[start:], positions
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


def _body(file: str, rows: Rows, positions: dict[str, int]) -> Table:
    (first_line, head), *body = rows
    width = max(index for index, cell in enumerate(head) if cell != "") + 1
    table = Table(file, {name: str(head[index]) for name, index in positions.items()}, [], [])
    for line, cells in body:
        filled = [cell for cell in cells if cell != ""]
        if not filled or cells == head or str(filled[0]).startswith("# "):
            continue
        if any(cell != "" for cell in cells[width:]):
            message = "has more cells than headings. Quote decimal commas, or separate with ;."
            raise StudyError(Fault(file, message, line))
        row = {name: cells[at] if at < len(cells) else "" for name, at in positions.items()}
        (table.sums if _SUM.match(str(filled[0])) else table.rows).append((line, row))
    if not table.rows:
        raise StudyError(Fault(file, "has headings but no rows. Add the rows.", first_line))
    return table


def goods_table(written: str, folder: Folder, key: str, bounds: Bounds) -> dict[str, float]:
    """Counts or shares by class. `key` is the study's key, which the heading must not gainsay."""
    others = {name: pattern for name, pattern in _PERIODS.items() if name != key}
    columns = {
        "amount": Column("Andel" if key == "shares" else "Antal", _PERIODS[key]),
        **{name: Column(name, pattern, required=False) for name, pattern in others.items()},
        "class": Column("Klass", r"^((adr|rid|gods)[- ]?)?(klass|class)\b|^(adr|rid)$"),
    }
    if key != "shares":
        # A bare "Antal" takes its period from the study; "Antal per månad" fits no key.
        bare = r"^(antal|count|number|transporter|transports|antal transporter)( \(?st\)?)?$"
        columns["amount"] = Column(f"Antal (or {key})", f"{_PERIODS[key]}|{bare}")
    table = read_table(written, folder, columns)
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
    "density_per_km2": Column("Täthet", r"(täthet|density|km[2²])(?!.*\b(ha|hektar)\b)"),
    "from_m": Column("Från", r"^(från|from)( \(?m\)?)?$"),
    "to_m": Column("Till", r"^(till|to)( \(?m\)?)?$"),
    "side": Column("Sida", r"^(sida|side)$", required=False),
    "new": Column("Ny", r"^(ny|nya|new|tillkommande)$", required=False),
    "name": Column("Namn", r"^(namn|name|område)$", required=False),
    "comment": Column(
        "Kommentar", r"^(kommentar|anmärkning|comments?|remarks?|notes?)$", required=False
    ),
}


def bands_table(written: str, folder: Folder, build: Callable[[dict[str, Any]], Any]) -> list[Any]:
    """Population bands. `build` makes one of a row, or raises ValueError(message, column)."""
    table = read_table(written, folder, _BAND_COLUMNS, strict=True)
    bands = []
    for line, row in table.rows[: limits.BANDS + 1]:
        given = {name: cell for name, cell in row.items() if cell != "" and name != "comment"}
        for name in ("outdoors_day", "outdoors_night"):
            if name in given:
                given[name] = table.number(line, row, name, Bounds(high=1))
        try:
            bands.append(build(given))
        except ValueError as error:
            message, column = error.args
            raise StudyError(
                Fault(table.file, message, line, table.headings.get(column, ""))
            ) from None
    return bands
