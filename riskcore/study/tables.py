"""Goods, population and reach tables, found by their headings among titles, blanks and sums."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from riskcore.core import limits
from riskcore.errors import Fault, StudyError
from riskcore.study.files import Folder
from riskcore.study.sheets import MOST_ROWS, Percentage, Sheet, readings
from riskcore.study.spelling import Bounds, goods_class, interval

_SUM = re.compile(r"(summa|sum|totalt?|s:a|grand total)\b", re.IGNORECASE)
_REMARK = re.compile(
    r"(käll(a|or)|sources?|not|notes?|anm|anmärkning|kommentar|obs)\b|[*¹²³]|# ", re.IGNORECASE
)
_PLAIN_UNIT = re.compile(r",? ?(\((m|meter|metres|st|pers\.?|personer|antal|ja/nej|-)\)| i meter)$")
_OTHER_LENGTH = r"(km(?! ?\^? ?2)|kilomet(er|res?)|[cdm]m|mil|ft|fot|feet)\b"
_OTHER_AREA = "ha|hektar|hectares?|m[2²]|kvm|kvadratmeter"
_THOUSANDS = r"\b(tusental|tusen|1 ?000-tal|1 ?000 ton|thousands?|kton|miljoner)\b"
# Not "30 ton", which is a remark on a load.
_WEIGHT = r"(?<!\d)(?<!\d )\b((netto)?ton|tonnes?|tons|kg|m[3³]|kubikmeter|liter)\b"
_PERIODS = {
    "per_day": "dag|dygn|day",
    "per_week": "vecka|week",
    "per_year": "år|year",
    "per_month": "månad|month",
}
_SPANS = {
    "per_day": r"(?<=per )h|(?<=/)h|timm(e|ar)|maxtimme|hours?",
    "per_week": r"(års|vardags)?(medel)?dygn\w*|ådt|dagar|daglig\w*|vardag\w*|days|daily",
    "per_year": (
        r"veck(a|or|ovis)|week(s|ly)?|månad\w*|month\w*|kvartal\w*|quarter\w*|halvår\w*|"
        r"januar[iy]|februar[iy]|mar(s|ch)|april|maj|jun[ie]|jul[iy]|augusti?|sept?|september|"
        r"o[ck]tober|november|december"
    ),
}
"""Words for a time that is shorter than this period, and than those after it."""
_ONE_WAY = (
    r"\b((per|en|ena|enkel|one) ?(kör)?(riktning(en)?|direction)|(norr|söder|syd|öst(er)?|"
    r"väst(er)?)(gående|ut)|(north|south|east|west)bound)\b"
)
_BOTH_WAYS = r"båda|bägge|both|dubbelrikt|- och (söder|syd|norr|väst|öst)"
_SWALLOWED_ROW = re.compile(r"\n([^\n]*[;\t|] ?|[\d.]+,)\d")
_COUNT = r"(antal|antal transporter|transporter|count|number|(number of )?transports)"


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
        raise _NoTable(Fault(str(path), f"no row {where}has the headings {wanted}. Add them.", 1))
    table = _body(str(path), *next(iter(found.values())), columns)
    folder.understood[written] = f"{len(table.rows)} rows under " + ", ".join(
        table.headings.values()
    )
    return table


class _NoTable(StudyError):
    pass


def _plain(cell: Any) -> str:
    return " ".join(str(cell).lower().translate(str.maketrans("_[]", " ()")).split())


def _column_of(heading: Any, columns: dict[str, Column]) -> str | None:
    """The first that matches, as written or without its unit. `_body` refuses a wrong length."""
    plain = _plain(heading)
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
    caption = _plain(" | ".join(map(str, around)))
    _require_metres(file, first_line, list(headings.values()), caption)
    text = _plain(" | ".join(str(cell) for _, cells in sheet.rows for cell in cells if cell != ""))
    return Table(file, headings, rows, sums, text, caption, _plain(" | ".join(map(str, head))))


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
        if said := re.search(rf"\b{_OTHER_LENGTH}", _plain(heading)):
            message = f"the heading says {said[0]}. Give distances in metres."
            raise StudyError(Fault(file, message, line, heading))
    said = re.search(rf"(\(|\bin? ){_OTHER_LENGTH}(?! ?\d)", caption)
    if said and not any(_PLAIN_UNIT.search(_plain(heading)) for heading in headings):
        message = f"the table says {said[2]}. Give distances in metres, with (m) in the heading."
        raise StudyError(Fault(file, message, line))


_GOODS = Column("Klass", r"^((adr|rid|gods)(-s)?[- ]?)?(klass|class)\b|^(adr|rid)$")
_TONNES = Column(
    "Ton per år", rf"{_WEIGHT}|{_THOUSANDS}|^(gods)?mängd|^(per |/)(år|year)", True, True
)


def goods_table(written: str, folder: Folder, key: str, bounds: Bounds) -> dict[str, Any]:
    """Counts, tonnes or shares by class, each as it would be written in the study.

    `key` is the study's, which the table must not gainsay.
    """
    if key == "shares":
        amount = Column("Andel", r"\b(andel|andelar|shares?|procent|percent)\b|%", adds_up=True)
        table = read_table(written, folder, {"amount": amount, "class": _GOODS})
    else:
        table = (
            _tonnes(written, folder) if key == "tonnes_per_year" else _counts(written, folder, key)
        )
        _require_period(table, written, key)
        _require_both_ways(table, written)
    amounts: dict[str, float] = {}
    ends: dict[str, list[float]] = {}
    lines: dict[str, int] = {}
    for line, row in table.rows:
        with table.cell(line, "class"):
            name = goods_class(row["class"], whole_class_2=True)
            if name in amounts:
                raise ValueError(f"class {name} stands twice. Keep one row.")
        ends[name], lines[name] = table.ends(line, row, "amount", bounds), line
        amounts[name] = fmean(ends[name])
    for name, line in lines.items():
        with table.cell(line, "class"):
            if _is_subtotal(name, amounts):
                del amounts[name]
            else:
                goods_class(name)
    for line, row in table.sums:
        if row["amount"] != "":
            stated, added = fmean(table.ends(line, row, "amount", bounds)), sum(amounts.values())
            with table.cell(line, "amount"):
                if _differ(stated, added):
                    raise ValueError(
                        f"the rows add up to {added:g}, not {stated:g}. Mend the table."
                    )
    total = f"{len(amounts)} classes, in all {sum(amounts.values()):g} ({key})"
    if intervals := {name: {"uniform": ends[name]} for name in amounts if len(ends[name]) == 2}:
        total += f", with {len(intervals)} intervals at their middle"
    folder.understood[written] += f"; {total}"
    return {**amounts, **intervals}


def _is_subtotal(name: str, amounts: dict[str, float]) -> bool:
    parts = {part: n for part, n in amounts.items() if part.startswith(f"{name}.") and n}
    if parts and amounts[name] and _differ(amounts[name], sum(parts.values())):
        raise ValueError(
            f"class {name} stands beside its own {' and '.join(parts)}, which add up to "
            f"{sum(parts.values()):g}, not {amounts[name]:g}. Keep the class or its parts."
        )
    return bool(parts)


def _differ(stated: float, added: float) -> bool:
    return abs(stated - added) > 0.01 * stated


def _counts(written: str, folder: Folder, key: str) -> Table:
    def weighed(said: str) -> ValueError:
        return ValueError(
            f"{written} says {said!r}, but {key} counts transports. Use the key tonnes_per_year "
            "with tonnes_per_load or, if these are counts, head the column Antal transporter."
        )

    # Spelt out whole, so that neither tonnes a year nor a column of years passes for a count.
    period = rf"\(?(st ?)?(per |/ ?)({_PERIODS[key]})\)?"
    pattern = rf"^({_COUNT}( \(?st\)?)?|({_COUNT},? ?)?{period})( \(?\d{{4}}\)?)?$"
    amount = Column(f"Antal (or {key})", pattern, adds_up=True)
    try:
        table = read_table(written, folder, {"amount": amount, "class": _GOODS})
    except _NoTable:
        with suppress(StudyError):
            other = read_table(written, folder, {"amount": _TONNES, "class": _GOODS})
            if re.search(_WEIGHT, _plain(other.headings["amount"])):
                raise weighed(other.headings["amount"]) from None
        raise
    heading = _plain(table.headings["amount"])
    # Beside a column of tonnes, one headed Antal is the count.
    beside = re.match(_COUNT, heading) and re.search(_WEIGHT, table.heading_row)
    said = re.search(f"{_WEIGHT}|{_THOUSANDS}", table.text)
    if said and not beside and not re.search(r"transport|\bst\b", heading):
        raise weighed(said[0])
    if said := re.search(_THOUSANDS + "(?! ton)(?<! ton)", table.caption):
        raise ValueError(f"{written} says {said[0]!r}. Write the numbers out in full.")
    return table


def _tonnes(written: str, folder: Folder) -> Table:
    table = read_table(written, folder, {"amount": _TONNES, "class": _GOODS})
    text = f"{_plain(table.headings['amount'])} {table.caption}"
    said = re.search(_THOUSANDS, text) or re.search(_WEIGHT, text)
    if not said or not re.fullmatch(r"(netto)?ton(nes?|s)?", said[0]):
        problem = f"says {said[0]!r}" if said else "does not say that it holds tonnes"
        raise ValueError(f"{written} {problem}. Give whole tonnes, headed Ton per år.")
    heading = table.headings["amount"]
    if re.search(
        r"\b(min|minst|lägst|låg|från|undre|low(er)?|from)\b(?! *[-–/] *\w)", _plain(heading)
    ):
        raise ValueError(
            f"{written} has a lower end alone under {heading!r}. Write both in one cell: 100–900."
        )
    return table


def _require_period(table: Table, written: str, key: str) -> None:
    """MSB's flows are those of one month, which only a title may say."""
    period, heading = key.removeprefix("tonnes_"), _plain(table.headings["amount"])
    if re.search(rf"\b({_PERIODS[period]})\b(?! ?\d)", heading):
        return
    text = f"{table.text} | {table.caption}"
    others = "|".join(words for other, words in _PERIODS.items() if other != period)
    said = re.search(rf"(per |/ ?)({others})\b", text)
    if not said and not re.search(rf"(per |/ ?)({_PERIODS[period]})\b", text):
        shorter = "|".join(list(_SPANS.values())[: list(_SPANS).index(period) + 1])
        said = re.search(rf"\b({shorter})\b", f"{heading} | {table.caption}")
    if said:
        raise ValueError(
            f"{written} says {said[0]!r}, but the key is {key}. Make them agree, and end the "
            f"column's heading with {period.replace('_', ' ')}."
        )


def _require_both_ways(table: Table, written: str) -> None:
    text = f"{_plain(table.headings['amount'])} | {table.caption}"
    if (said := re.search(_ONE_WAY, text)) and not re.search(_BOTH_WAYS, text):
        raise ValueError(
            f"{written} says {said[0]!r}, but goods are those of both directions. Add them up in "
            "one column, and write båda riktningar in a title."
        )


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
        if re.search(rf"(\b|(?<=\d))({_OTHER_AREA})\b", _plain(heading)):
            raise ValueError(f"the heading {heading!r} in {written} is not per km². Convert it.")
    density = " | ".join(_plain(h) for name, h in table.headings.items() if "density" in name)
    said = re.search(
        rf"{_THOUSANDS}|\b1 ?000\b|\b(lgh|(lägenheter|bostäder|hushåll)(?= ?(/|per )))", density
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
