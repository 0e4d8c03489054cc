"""`tables.xlsx`: inputs, curves, and each frequency as a live formula over its factors."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from riskcore.analysis.view import View
from riskcore.analysis.view.scenarios import ScenarioRisk
from riskcore.inputs.ledger import Entry
from riskcore.method.types.distributions import mean_of
from riskcore.report.formats.packing import write_zip
from riskcore.report.text.swedish import input_value
from riskcore.version import __version__
from riskcore.words import word
from riskcore.works import source_of

Columns = list[tuple[str, int]]
"""Headings with their widths."""

_RISK_FORMAT = "0.00E+00"
_SMALL = 1e-3
"""A number under this is shown with an exponent."""
_FIRST_ROW = 2
"""Of a sheet's data, under its headings."""


class Formula(str):
    """The only kind of string that a cell computes."""

    value: float

    def __new__(cls, text: str, value: float) -> "Formula":
        formula = super().__new__(cls, text)
        formula.value = value
        return formula


def write_workbook(view: View, path: Path) -> None:
    """Writes the workbook. The same study gives the same bytes."""
    book = Workbook()
    book.remove(book.active)
    about = [
        (word("workbook.title"), view.study.project.title),
        ("riskcore", __version__),
        (word("workbook.checksum"), view.checksum),
    ]
    _sheet(book, word("workbook.about"), _headings(item=22, value=70), about)
    _inputs(book, view.inputs)
    formulas = _frequencies(book, view.risks.scenarios)
    _curves(book, view)
    _save(book, formulas, view.study.report.date(view.study.project), path)


def _save(book: Workbook, formulas: list[Formula], date: datetime.date, path: Path) -> None:
    """With the report's date, where `Workbook.save` would stamp the file with the clock."""
    midnight = datetime.datetime.combine(date, datetime.time())
    book.properties.creator = "riskcore"
    book.properties.created = book.properties.modified = midnight
    buffer = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(buffer, "w")).save()
    with zipfile.ZipFile(buffer) as made, path.open("wb") as file:
        parts = (
            (name, _with_values(_in_order(made.read(name)), formulas)) for name in made.namelist()
        )
        write_zip(file, parts, date)


def _in_order(part: bytes) -> bytes:
    """openpyxl writes its default font's properties in an order that the schema does not allow."""
    font = rb"<font>(<name [^>]*><family [^>]*>)(<color [^>]*>)(<sz [^>]*>)"
    return re.sub(font, rb"<font>\3\2\1", part)


def _with_values(part: bytes, formulas: list[Formula]) -> bytes:
    """openpyxl stores no value beside a formula, and a preview or Protected View computes none."""
    values = {formula[1:].encode(): repr(formula.value).encode() for formula in formulas}
    return re.sub(
        rb"<f>([^<]*)</f><v(?: ?/>|></v>)",
        lambda found: b"<f>%s</f><v>%s</v>" % (found[1], values[found[1]]),
        part,
    )


def _headings(**widths: int) -> Columns:
    """The columns that these keys of `words.toml` name."""
    return [(word(f"workbook.{key}"), width) for key, width in widths.items()]


def _sheet(book: Workbook, title: str, columns: Columns, rows: Iterable[Sequence[Any]]) -> None:
    """Adds a sheet. A string stays text, whatever it starts with, unless it is a `Formula`."""
    sheet = book.create_sheet(title)
    for number, row in enumerate([[heading for heading, _ in columns], *rows], start=1):
        for column, value in enumerate(row, start=1):
            cell = sheet.cell(number, column, str(value) if isinstance(value, str) else value)
            if isinstance(value, str) and not isinstance(value, Formula):
                cell.data_type = "s"
                cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
            elif isinstance(value, Formula) or (isinstance(value, float) and 0 < value < _SMALL):
                cell.number_format = _RISK_FORMAT
    for column, (_, width) in enumerate(columns, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.cell(1, column).font = Font(bold=True)
        sheet.cell(1, column).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.freeze_panes = f"A{_FIRST_ROW}"


def _inputs(book: Workbook, entries: list[Entry]) -> None:
    """A sheet with every value that was read, and where it comes from."""

    def row(entry: Entry) -> list[Any]:
        mean = None if isinstance(entry.value, tuple) else float(mean_of(entry.value))
        written = None if isinstance(entry.value, int | float) else input_value(entry.value)
        status = word(f"status.{entry.status}")
        source = source_of(entry.cite, entry.at, entry.originals)
        reason = ", ".join(filter(None, [source, entry.reason]))
        usual = None if entry.replaces is None else input_value(entry.replaces)
        return [
            entry.key,
            entry.label,
            entry.owner,
            mean,
            entry.unit,
            written,
            status,
            reason,
            usual,
        ]

    columns = _headings(key=44, quantity=52, owner=20, mean=14, unit=18)
    columns += _headings(distribution=36, status=12, reason=44, default=20)
    _sheet(book, word("workbook.inputs"), columns, map(row, entries))


def _frequency_unit(scenarios: list[ScenarioRisk]) -> str:
    at_point = {scenario.at_point for scenario in scenarios}
    if len(at_point) > 1:
        return word("workbook.mixed_unit")
    return word("unit.per_year") if True in at_point else word("unit.per_km_year")


def _frequencies(book: Workbook, scenarios: list[ScenarioRisk]) -> list[Formula]:
    """A sheet of scenarios, and one of their factors. Returns the formulas that join the two."""
    factor_rows: list[list[Any]] = []
    scenario_rows = []
    formulas = []
    for scenario in scenarios:
        products = []
        for part in scenario.parts:
            first = _FIRST_ROW + len(factor_rows)
            last = first + len(part.factors) - 1
            factor_rows += [
                [
                    scenario.source,
                    part.id,
                    part.name,
                    factor.label,
                    float(factor.value),
                    factor.unit,
                ]
                for factor in part.factors
            ]
            products.append(f"PRODUCT({word('workbook.factors')}!E{first}:E{last})")
        value = sum(math.prod(float(f.value) for f in part.factors) for part in scenario.parts)
        formula = Formula("=" + "+".join(products), value)
        formulas.append(formula)
        scenario_rows.append(
            [
                scenario.source,
                scenario.id,
                scenario.title,
                formula,
                scenario.frequency,
                scenario.direction_factor,
                scenario.reach.mean_m,
                *scenario.reach.quantile([0.5, 0.95]).tolist(),
                scenario.mean_fatalities,
            ]
        )
    unit = _frequency_unit(scenarios)
    columns = _headings(source=22, id=20, scenario=26)
    columns += [
        (word("workbook.formula", unit=unit), 18),
        (word("workbook.reported", unit=unit), 18),
    ]
    columns += _headings(direction=15, mean_reach=14, median_reach=14, long_reach=14)
    columns += _headings(mean_fatalities=14)
    _sheet(book, word("workbook.scenarios"), columns, scenario_rows)
    columns = _headings(source=22, id=20, part=26, factor=52, value=14, unit=18)
    _sheet(book, word("workbook.factors"), columns, factor_rows)
    return formulas


def _curves(book: Workbook, view: View) -> None:
    """A sheet for each risk: the study's curve, with measures, for each case and by scenario."""
    variants = [(word("workbook.total"), view.risks)]
    if view.measured:
        variants.append((word("figure.with_measures"), view.with_measures))
    variants += [(case.name, case.risks) for case in view.cases]

    curves: list[tuple[str, Any]] = [(name, risks.individual.total) for name, risks in variants]
    curves += [(scenario.name, scenario.individual) for scenario in view.risks.scenarios]
    _curve_sheet(book, word("workbook.individual"), word("workbook.distance"), 0, curves)
    if view.risks.societal:
        curves = [(name, risks.societal.frequency) for name, risks in variants if risks.societal]
        curves += [(scenario.name, scenario.societal) for scenario in view.risks.scenarios]
        _curve_sheet(book, word("workbook.societal"), word("workbook.fatalities"), 1, curves)


def _curve_sheet(
    book: Workbook, title: str, axis: str, first: int, curves: list[tuple[str, Any]]
) -> None:
    """A column that counts up from `first`, and one for each named curve."""
    rows = zip_longest(*(values.tolist() for _, values in curves))
    headings = [(axis, 12), *((name, 16) for name, _ in curves)]
    _sheet(book, title, headings, ([x, *row] for x, row in enumerate(rows, first)))
