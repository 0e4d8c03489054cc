"""Tables, found by their headings among titles, blanks and sums."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from riskcore import limits
from riskcore.errors import Fault, StudyError
from riskcore.read.files import Folder
from riskcore.read.spelling import Bounds, interval
from riskcore.read.tables.sheets import MOST_ROWS, Percentage, Sheet, readings

_SUM = re.compile(r"(summa|sum|totalt?|s:a|grand total)\b", re.IGNORECASE)
_REMARK = re.compile(
    r"(käll(a|or)|sources?|not|notes?|anm|anmärkning|kommentar|obs)\b|[*¹²³]|# ", re.IGNORECASE
)
_PLAIN_UNIT = re.compile(r",? ?(\((m|meter|metres|st|pers\.?|personer|antal|ja/nej|-)\)| i meter)$")
_OTHER_LENGTH = r"(km(?! ?\^? ?2)|kilomet(er|res?)|[cdm]m|mil|ft|fot|feet)\b"
_OTHER_AREA = "ha|hektar|hectares?|m[2²]|kvm|kvadratmeter"
THOUSANDS = r"\b(tusental|tusen|1 ?000-tal|1 ?000 ton|thousands?|kton|miljoner)\b"
_SWALLOWED_ROW = re.compile(r"\n([^\n]*[;\t|] ?|[\d.]+,)\d")


@dataclass(frozen=True)
class Column:
    example: str
    """A heading that is understood, for messages."""
    pattern: str
    """Searched for in the heading, lower case and with `_` as a space."""
    required: bool = True
    adds_up: bool = False
    """A count, which a cell merged over several rows cannot give to each of them."""


@dataclass(frozen=True)
class Table:
    file: str
    headings: dict[str, str]
    rows: list[tuple[int, dict[str, Any]]]
    sums: list[tuple[int, dict[str, Any]]]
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

    def number(self, line: int, row: dict[str, Any], column: str, bounds: Bounds) -> float:
        percent = bounds.high == 1 and re.search("%|procent|percent", self.headings[column].lower())
        with self.cell(line, column):
            return bounds.read(
                row[column], bool(percent) and not isinstance(row[column], Percentage)
            )

    def ends(self, line: int, row: dict[str, Any], column: str, bounds: Bounds) -> list[float]:
        """A number, or the two ends of an interval."""
        cells = interval(row[column]) or [row[column]]
        ends = [self.number(line, {column: cell}, column, bounds) for cell in cells]
        with self.cell(line, column):
            if len(ends) == 2 and ends[0] >= ends[1]:
                raise ValueError(f"{row[column]} does not rise. Write the lower end first.")
        return ends


def read_table(
    written: str, folder: Folder, columns: dict[str, Column], strict: bool = False
) -> Table:
    """The table in `file` or `file.xlsx#Sheet`. `strict` refuses headings that are not known."""
    name, sheet = re.fullmatch(r"(.*?)(?:(?<=\.xls[xm])#(.*))?", written, re.DOTALL).groups()  # type: ignore[union-attr]
    name, path = folder.find(name, table=True)
    found: dict[str, tuple[Sheet, int, dict[str, int]]] = {}
    for reading in readings(path, folder.contents[name], sheet):
        for start, (line, cells) in enumerate(reading.rows if reading.title not in found else []):
            seen = [
                "" if index in reading.hidden_columns and not _column_of(cell, columns) else cell
                for index, cell in enumerate(cells)
            ]
            if positions := _positions(seen, columns, strict, str(path), line):
                found[reading.title] = reading, start, positions
                break
    if len(found) > 1:
        raise ValueError(f"several sheets hold such a table. Name one: {name}#{next(iter(found))}.")
    if not found:
        wanted = " and ".join(column.example for column in columns.values() if column.required)
        where = f"in a sheet named {sheet} " if sheet else ""
        raise NoTable(Fault(str(path), f"no row {where}has the headings {wanted}. Add them.", 1))
    table = _body(str(path), *next(iter(found.values())), columns)
    folder.understood[written] = f"{len(table.rows)} rows under " + ", ".join(
        table.headings.values()
    )
    return table


class NoTable(StudyError):
    pass


def plain_text(cell: Any) -> str:
    return " ".join(str(cell).lower().translate(str.maketrans("_[]", " ()")).split())


def _column_of(heading: Any, columns: dict[str, Column]) -> str | None:
    """The first that matches, as written or without its unit. `_body` refuses a wrong length."""
    plain = plain_text(heading)
    bare = re.sub(rf",? ?\(?\b(i )?{_OTHER_LENGTH}\)?$", "", _PLAIN_UNIT.sub("", plain))
    matches = (
        n for text in (plain, bare) for n, c in columns.items() if re.search(c.pattern, text)
    )
    return next(matches, None) if plain else None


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


def _body(
    file: str, sheet: Sheet, start: int, positions: dict[str, int], columns: dict[str, Column]
) -> Table:
    (first_line, head), *body = sheet.rows[start:]
    headings = {name: str(head[index]) for name, index in positions.items()}
    width = max(index for index, cell in enumerate(head) if cell != "") + 1
    around = [sheet.title, *(cell for _, cells in sheet.rows[:start] for cell in cells)]
    rows: list[tuple[int, dict[str, Any]]] = []
    sums: list[tuple[int, dict[str, Any]]] = []
    for line, cells in body:
        filled = [cell for cell in cells if cell != ""]
        if not sheet.title and any(map(_SWALLOWED_ROW.search, filled)):
            message = (
                "a quotation mark makes one cell of several rows up to here. Close or delete it."
            )
            raise StudyError(Fault(file, message, line))
        if not filled or cells == head or _is_remark(filled):
            around += filled if cells != head else []
            continue
        if any(
            c != "" and i not in sheet.hidden_columns for i, c in enumerate(cells) if i >= width
        ):
            message = "has more cells than headings. Quote decimal commas, or separate with ;."
            raise StudyError(Fault(file, message, line))
        row = {name: cells[at] if at < len(cells) else "" for name, at in positions.items()}
        # "Total Fitness" may name a row, but not one that lacks its numbers.
        placed = row.get("from_m", row.get("distance_m")) != ""
        named = "name" in row and row["name"] == filled[0] and placed
        if (_SUM.fullmatch if named else _SUM.match)(str(filled[0]).rstrip(":")):
            known = {n: "" if (line, at) in sheet.doubts else row[n] for n, at in positions.items()}
            sums.append((line, known))
            continue
        for name, at in positions.items():
            row[name] = sheet.merged.get((line, at), row[name])
            doubt = sheet.doubts.get((line, at))
            if at in sheet.hidden_columns and row[name] != "" and name != "name":
                doubt = "the column is hidden. Show it if it counts, or delete it."
            if columns[name].adds_up and (line, at) in sheet.merged:
                doubt = "shares a merged cell with another. Give each row a number of its own."
            if doubt and name != "comment":
                raise StudyError(Fault(file, doubt, line, headings[name]))
        rows.append((line, row))
    if len(rows) > limits.TABLE_ROWS or len(sheet.rows) == MOST_ROWS:
        raise StudyError(Fault(file, f"is over the limit of {limits.TABLE_ROWS} rows. Cut it."))
    if not rows:
        raise StudyError(Fault(file, "has headings but no rows. Add the rows.", first_line))
    _refuse_points_for_thousands(file, headings, rows)
    caption = plain_text(" | ".join(map(str, around)))
    _require_metres(file, first_line, list(headings.values()), caption)
    text = plain_text(
        " | ".join(str(cell) for _, cells in sheet.rows for cell in cells if cell != "")
    )
    return Table(file, headings, rows, sums, text, caption, plain_text(" | ".join(map(str, head))))


def _refuse_points_for_thousands(
    file: str, headings: dict[str, str], rows: list[tuple[int, dict[str, Any]]]
) -> None:
    """1.234 may be 1 234, unless another number shows that the table has decimal points."""
    pointed = [
        (line, name, number)
        for line, row in rows
        for name, cell in row.items()
        if isinstance(cell, str) and name not in ("class", "name", "use", "comment")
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
    for heading in headings:
        if said := re.search(rf"\b{_OTHER_LENGTH}", plain_text(heading)):
            message = f"the heading says {said[0]}. Give distances in metres."
            raise StudyError(Fault(file, message, line, heading))
    said = re.search(rf"(\(|\bin? ){_OTHER_LENGTH}(?! ?\d)", caption)
    if said and not any(_PLAIN_UNIT.search(plain_text(heading)) for heading in headings):
        message = f"the table says {said[2]}. Give distances in metres, with (m) in the heading."
        raise StudyError(Fault(file, message, line))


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
        if other != kind and re.search(pattern, plain_text(table.headings["share"])):
            raise ValueError(f"the heading in {written} says {other}. Write {other}, not {kind}.")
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
    bands = sections_table(written, folder, _BAND_COLUMNS, build, limits.BANDS)
    people = sum(b.density_per_km2 * (b.to_m - b.from_m) * (1 + (b.side == "both")) for b in bands)
    folder.understood[written] += f"; {people / 1000:.0f} people by day along a kilometre"
    return bands


def sections_table(
    written: str, folder: Folder, columns: dict[str, Column], build: Build, most: int
) -> list[Any]:
    """A list of the study, with a row for each item and a column for each key."""
    table = read_table(written, folder, {**columns, "comment": _COMMENT}, strict=True)
    for heading in table.headings.values():
        if re.search(rf"(\b|(?<=\d))({_OTHER_AREA})\b", plain_text(heading)):
            raise ValueError(f"the heading {heading!r} in {written} is not per km². Convert it.")
    density = " | ".join(plain_text(h) for name, h in table.headings.items() if "density" in name)
    said = re.search(
        rf"{THOUSANDS}|\b1 ?000\b|\b(lgh|(lägenheter|bostäder|hushåll)(?= ?(/|per )))", density
    )
    if said := said or re.search(
        r"\bi (tusental|1 ?000-tal)|\bin thousands|\(tusental\)", table.caption
    ):
        raise ValueError(f"{written} says {said[0]!r}. Give people, with the numbers in full.")
    said = re.search(rf"(per |/ ?)(\d[\d ]*)?({_OTHER_AREA})\b", table.caption)
    if said and "km" not in table.headings.get("density_per_km2", "km").lower():
        raise ValueError(f"{written} says {said[0]!r}. Convert it, and put km² in the heading.")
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
    for name in (name for name in table.headings if name in columns and columns[name].adds_up):
        total = sum(getattr(section, name) or 0 for section in sections)
        folder.understood[written] += f"; {table.headings[name]} in all {total:g}"
    return sections
