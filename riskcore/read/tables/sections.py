"""A list of the study as a table, with a row for each item and a column for each key."""

import re
from collections.abc import Callable
from typing import Any

from riskcore.errors import Fault, StudyError
from riskcore.read.files import Folder
from riskcore.read.spelling import Bounds
from riskcore.read.tables.headings import THOUSANDS, Column, Row, Table, plain_text, read_table

OUTDOOR_COLUMNS = {
    "outdoors_night": Column("Utomhus natt", r"(utomhus|outdoors).*(natt|night)", required=False),
    "outdoors_day": Column("Utomhus dag", r"(utomhus|outdoors).*(dag|day)", required=False),
}
"""The shares of the people who are outdoors, whose headings may say that they are in per cent."""

_COMMENT = Column(
    "Kommentar", r"^(kommentar|anmärkning|comments?|remarks?|notes?)$", required=False
)
_OTHER_AREA = "ha|hektar|hectares?|m[2²]|kvm|kvadratmeter"
_NOT_SINGLE_PEOPLE = rf"{THOUSANDS}|\b1 ?000\b|\b(lgh|(lägenheter|bostäder|hushåll)(?= ?(/|per )))"
_IN_THOUSANDS = r"\bi (tusental|1 ?000-tal)|\bin thousands|\(tusental\)"

Build = Callable[[Row], Any]
"""Makes a section of a row, or raises ValueError(message, column)."""


def sections_table(
    written: str, folder: Folder, columns: dict[str, Column], build: Build, most: int
) -> list[Any]:
    """What `build` makes of each row's filled cells.

    One row more than `most` is read, so that the schema can refuse the list as too long.
    """
    table = read_table(written, folder, {**columns, "comment": _COMMENT}, strict=True)
    _require_people_per_km2(table, written)
    sections = [_section(table, line, row, build) for line, row in table.rows[: most + 1]]
    for name, heading in table.headings.items():
        if name in columns and columns[name].adds_up:
            total = sum(getattr(section, name) or 0 for section in sections)
            folder.understood[written] += f"; {heading} in all {total:g}"
    return sections


def _section(table: Table, line: int, row: Row, build: Build) -> Any:
    given = {name: cell for name, cell in row.items() if cell != "" and name != "comment"}
    for name in sorted(OUTDOOR_COLUMNS):
        if name in given:
            given[name] = table.number(line, row, name, Bounds(high=1))
    try:
        return build(given)
    except ValueError as error:
        message, column = error.args
        raise StudyError(Fault(table.file, message, line, table.headings.get(column, ""))) from None


def _require_people_per_km2(table: Table, written: str) -> None:
    """Refuse a table that counts by another area, in thousands or in dwellings."""
    for heading in table.headings.values():
        if re.search(rf"(\b|(?<=\d))({_OTHER_AREA})\b", plain_text(heading)):
            raise ValueError(f"the heading {heading!r} in {written} is not per km². Convert it.")
    density = " | ".join(plain_text(h) for name, h in table.headings.items() if "density" in name)
    said = re.search(_NOT_SINGLE_PEOPLE, density) or re.search(_IN_THOUSANDS, table.caption)
    if said:
        raise ValueError(f"{written} says {said[0]!r}. Give people, with the numbers in full.")
    said = re.search(rf"(per |/ ?)(\d[\d ]*)?({_OTHER_AREA})\b", table.caption)
    if said and "km" not in table.headings.get("density_per_km2", "km").lower():
        raise ValueError(f"{written} says {said[0]!r}. Convert it, and put km² in the heading.")
