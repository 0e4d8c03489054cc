"""A table of goods by class: what it counts, over which time, and which rows are subtotals."""

import re
from contextlib import suppress
from statistics import fmean
from typing import Any

from riskcore.errors import StudyError
from riskcore.read.files import Folder
from riskcore.read.spelling import Bounds, goods_class
from riskcore.read.tables.headings import THOUSANDS, Column, NoTable, Table, plain_text, read_table

# Not "30 ton", which is a remark on a load.
_WEIGHT = r"(?<!\d)(?<!\d )\b((netto)?ton|tonnes?|tons|kg|m[3³]|kubikmeter|liter)\b"
_PERIODS = {
    "per_day": "dag|dygn|day",
    "per_week": "vecka|week",
    "per_year": "år|year",
    "per_month": "månad|month",
}
"""The words for the period of each of the study's keys."""
_SPANS = {
    "per_day": r"(?<=per )h|(?<=/)h|timm(e|ar)|maxtimme|hours?",
    "per_week": r"(års|vardags)?(medel)?dygn\w*|ådt|dagar|daglig\w*|vardag\w*|days|daily",
    "per_month": r"veck(a|or|ovis)|week(s|ly)?",
    "per_year": (
        r"månad\w*|month\w*|kvartal\w*|quarter\w*|halvår\w*|"
        r"januar[iy]|februar[iy]|mar(s|ch)|april|maj|jun[ie]|jul[iy]|augusti?|sept?|september|"
        r"o[ck]tober|november|december"
    ),
}
"""Words for a time that is shorter than this period, and than those after it."""
_OVER_A_MONTH = r"kvartal\w*|quarter\w*|halvår\w*|helår\w*|årlig\w*|årsvis|yearly|annual\w*"
_ONE_WAY = (
    r"\b((per|en|ena|enkel|one) ?(kör)?(riktning(en)?|direction)|(norr|söder|syd|öst(er)?|"
    r"väst(er)?)(gående|ut)|(north|south|east|west)bound)\b"
)
_BOTH_WAYS = r"båda|bägge|both|dubbelrikt|- och (söder|syd|norr|väst|öst)"
_COUNT = r"(antal|antal transporter|transporter|count|number|(number of )?transports)"
_GOODS = Column("Klass", r"^((adr|rid|gods)(-s)?[- ]?)?(klass|class)\b|^(adr|rid)$")
_TONNES = Column(
    "Ton per år",
    rf"{_WEIGHT}|{THOUSANDS}|^(gods)?mängd|^(per |/)(år|year|månad|month)",
    adds_up=True,
)
_SUM_TOLERANCE = 0.01
"""A stated sum may differ this much from its rows, as a share, since each is rounded."""


def goods_table(written: str, folder: Folder, key: str, bounds: Bounds) -> dict[str, Any]:
    """Counts, tonnes or shares by class, each as it would be written in the study.

    `key` is the study's, which the table must not gainsay.
    """
    table = _table_for(key, written, folder)
    ends = _ends_by_class(table, bounds)
    amounts = {name: fmean(numbers) for name, numbers in ends.items()}
    _require_stated_sums(table, sum(amounts.values()), bounds)
    total = f"{len(amounts)} classes, in all {sum(amounts.values()):g} ({key})"
    if intervals := {name: {"uniform": ends[name]} for name in amounts if len(ends[name]) == 2}:
        total += f", with {len(intervals)} intervals at their middle"
    folder.understood[written] += f"; {total}"
    return {**amounts, **intervals}


def _table_for(key: str, written: str, folder: Folder) -> Table:
    """The table, with the columns `class` and `amount`, if it holds what the key asks for."""
    if key == "shares":
        amount = Column("Andel", r"\b(andel|andelar|shares?|procent|percent)\b|%", adds_up=True)
        return read_table(written, folder, {"amount": amount, "class": _GOODS})
    table = _tonnes(written, folder) if key.startswith("tonnes") else _counts(written, folder, key)
    _require_period(table, written, key)
    _require_both_ways(table, written)
    return table


def _ends_by_class(table: Table, bounds: Bounds) -> dict[str, list[float]]:
    """Each class's amount, or the two ends of its interval. Subtotals are left out."""
    ends: dict[str, list[float]] = {}
    lines: dict[str, int] = {}
    for line, row in table.rows:
        with table.cell(line, "class"):
            name = goods_class(row["class"], whole_class_2=True)
            if name in ends:
                raise ValueError(f"class {name} stands twice. Keep one row.")
        ends[name] = table.ends(line, row, "amount", bounds)
        lines[name] = line
    amounts = {name: fmean(numbers) for name, numbers in ends.items()}
    for name, line in lines.items():
        with table.cell(line, "class"):
            if _is_subtotal(name, amounts):
                del amounts[name]
            else:
                goods_class(name)  # Refuses a class 2 that is not split.
    return {name: ends[name] for name in amounts}


def _require_stated_sums(table: Table, added: float, bounds: Bounds) -> None:
    for line, row in table.sums:
        if row["amount"] == "":
            continue
        stated = fmean(table.ends(line, row, "amount", bounds))
        with table.cell(line, "amount"):
            if _differ(stated, added):
                raise ValueError(f"the rows add up to {added:g}, not {stated:g}. Mend the table.")


def _is_subtotal(name: str, amounts: dict[str, float]) -> bool:
    """Whether the class stands beside its own divisions. Refuses one that is not their sum."""
    parts = {part: n for part, n in amounts.items() if part.startswith(f"{name}.") and n}
    if parts and amounts[name] and _differ(amounts[name], sum(parts.values())):
        raise ValueError(
            f"class {name} stands beside its own {' and '.join(parts)}, which add up to "
            f"{sum(parts.values()):g}, not {amounts[name]:g}. Keep the class or its parts."
        )
    return bool(parts)


def _differ(stated: float, added: float) -> bool:
    return abs(stated - added) > _SUM_TOLERANCE * stated


def _counts(written: str, folder: Folder, key: str) -> Table:
    """The table, if it counts transports and not their weight."""

    def weight_error(said: str) -> ValueError:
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
    except NoTable:
        with suppress(StudyError):
            other = read_table(written, folder, {"amount": _TONNES, "class": _GOODS})
            if re.search(_WEIGHT, plain_text(other.headings["amount"])):
                raise weight_error(other.headings["amount"]) from None
        raise
    heading = plain_text(table.headings["amount"])
    # Beside a column of tonnes, one headed Antal is the count.
    beside = re.match(_COUNT, heading) and re.search(_WEIGHT, table.heading_row)
    said = re.search(f"{_WEIGHT}|{THOUSANDS}", table.text)
    if said and not beside and not re.search(r"transport|\bst\b", heading):
        raise weight_error(said[0])
    if said := re.search(THOUSANDS + "(?! ton)(?<! ton)", table.caption):
        raise ValueError(f"{written} says {said[0]!r}. Write the numbers out in full.")
    return table


def _tonnes(written: str, folder: Folder) -> Table:
    """The table, if it holds whole tonnes and not just the lower end of an interval."""
    table = read_table(written, folder, {"amount": _TONNES, "class": _GOODS})
    text = f"{plain_text(table.headings['amount'])} {table.caption}"
    said = re.search(THOUSANDS, text) or re.search(_WEIGHT, text)
    if not said or not re.fullmatch(r"(netto)?ton(nes?|s)?", said[0]):
        problem = f"says {said[0]!r}" if said else "does not say that it holds tonnes"
        raise ValueError(
            f"{written} {problem}. Give whole tonnes, headed Ton per år or Ton per månad."
        )
    heading = table.headings["amount"]
    if re.search(
        r"\b(min|minst|lägst|låg|från|undre|low(er)?|from)\b(?! *[-–/] *\w)", plain_text(heading)
    ):
        raise ValueError(
            f"{written} has a lower end alone under {heading!r}. Write both in one cell: 100–900."
        )
    return table


def _require_period(table: Table, written: str, key: str) -> None:
    """MSB's flows are those of one month, which only a title may say."""
    period = key.removeprefix("tonnes_")
    heading = plain_text(table.headings["amount"])
    if re.search(rf"\b({_PERIODS[period]})\b(?! ?\d)", heading):
        return
    text = f"{table.text} | {table.caption}"
    others = "|".join(words for other, words in _PERIODS.items() if other != period)
    said = re.search(rf"(per |/ ?)({others})\b", text)
    if not said and not re.search(rf"(per |/ ?)({_PERIODS[period]})\b", text):
        spans = list(_SPANS.values())[: list(_SPANS).index(period) + 1]
        if period == "per_month":
            spans.append(_OVER_A_MONTH)
        said = re.search(rf"\b({'|'.join(spans)})\b", f"{heading} | {table.caption}")
    if said:
        monthly = (
            " One month's tonnes go under tonnes_per_month." if key == "tonnes_per_year" else ""
        )
        raise ValueError(
            f"{written} says {said[0]!r}, but the key is {key}. Make them agree, and end the "
            f"column's heading with {period.replace('_', ' ')}.{monthly}"
        )


def _require_both_ways(table: Table, written: str) -> None:
    text = f"{plain_text(table.headings['amount'])} | {table.caption}"
    if (said := re.search(_ONE_WAY, text)) and not re.search(_BOTH_WAYS, text):
        raise ValueError(
            f"{written} says {said[0]!r}, but goods are those of both directions. Add them up in "
            "one column, and write båda riktningar in a title."
        )
