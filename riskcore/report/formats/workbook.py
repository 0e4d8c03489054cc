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

from riskcore.assessment import Assessment
from riskcore.inputs.ledger import Entry
from riskcore.method.types.distributions import mean_of
from riskcore.report.formats.packing import write_zip
from riskcore.report.text.crossref import bibliography
from riskcore.report.text.swedish import input_value
from riskcore.version import __version__
from riskcore.words import word

Columns = list[tuple[str, int]]
"""Headings with their widths."""

_RISK_FORMAT = "0.00E+00"


class Formula(str):
    """The only kind of string that a cell computes."""

    value: float

    def __new__(cls, text: str, value: float) -> "Formula":
        formula = super().__new__(cls, text)
        formula.value = value
        return formula


def write_workbook(assessment: Assessment, path: Path) -> None:
    book, project = Workbook(), assessment.study.spec.project
    date = assessment.study.spec.report.date(project)
    book.remove(book.active)
    about = [
        (word("workbook.title"), project.title),
        ("riskcore", __version__),
        (word("workbook.checksum"), assessment.checksum),
    ]
    _sheet(book, word("workbook.about"), _headings(item=22, value=70), about)
    _inputs(book, assessment.inputs_used)
    formulas = _frequencies(book, assessment)
    _curves(book, assessment)
    book.properties.creator = "riskcore"
    book.properties.created = book.properties.modified = datetime.datetime.combine(
        date, datetime.time()
    )
    buffer = io.BytesIO()
    # Workbook.save would stamp the file with the clock.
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
    return [(word(f"workbook.{key}"), width) for key, width in widths.items()]


def _sheet(book: Workbook, title: str, columns: Columns, rows: Iterable[Sequence[Any]]) -> None:
    sheet = book.create_sheet(title)
    for number, row in enumerate([[heading for heading, _ in columns], *rows], start=1):
        for column, value in enumerate(row, start=1):
            cell = sheet.cell(number, column, str(value) if isinstance(value, str) else value)
            if isinstance(value, str) and not isinstance(value, Formula):
                cell.data_type = "s"
                cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
            elif isinstance(value, Formula) or (isinstance(value, float) and 0 < value < 1e-3):
                cell.number_format = _RISK_FORMAT
    for column, (_, width) in enumerate(columns, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.cell(1, column).font = Font(bold=True)
        sheet.cell(1, column).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.freeze_panes = "A2"


def _inputs(book: Workbook, entries: list[Entry]) -> None:
    def row(entry: Entry) -> list[Any]:
        work = bibliography().get(entry.cite)
        source = [f"{work['author']} ({work['year']})" if work else "", entry.at, entry.reason]
        return [
            *(entry.key, entry.label, entry.owner),
            None if isinstance(entry.value, tuple) else float(mean_of(entry.value)),
            entry.unit,
            None if isinstance(entry.value, int | float) else input_value(entry.value),
            *(word(f"status.{entry.status}"), ", ".join(filter(None, source))),
            None if entry.replaces is None else input_value(entry.replaces),
        ]

    columns = _headings(key=44, quantity=52, owner=20, mean=14, unit=18)
    columns += _headings(distribution=36, status=12, reason=44, default=20)
    _sheet(book, word("workbook.inputs"), columns, map(row, entries))


def _frequency_unit(at_point: set[bool]) -> str:
    if len(at_point) > 1:
        return word("workbook.mixed_unit")
    return word("unit.per_year") if True in at_point else word("unit.per_km_year")


def _frequencies(book: Workbook, assessment: Assessment) -> list[Formula]:
    factors: list[list[Any]] = []
    scenarios = []
    for summary in assessment.scenarios:
        products, first = [], summary.first
        for part in summary.parts:
            start = len(factors) + 2
            factors += [
                [part.source, part.id, part.part, f.label, float(f.value), f.unit]
                for f in part.factors
            ]
            products.append(f"PRODUCT({word('workbook.factors')}!E{start}:E{len(factors) + 1})")
        value = sum(math.prod(float(f.value) for f in part.factors) for part in summary.parts)
        scenarios.append(
            [
                *(
                    first.source,
                    first.id,
                    first.name,
                    Formula("=" + "+".join(products), value),
                    summary.frequency,
                ),
                *(float(first.direction_factor), summary.reach.mean_m),
                *(*summary.reach.quantile([0.5, 0.95]).tolist(), summary.mean_fatalities),
            ]
        )
    unit = _frequency_unit({summary.first.at_point for summary in assessment.scenarios})
    columns = _headings(source=22, id=20, scenario=26)
    columns += [
        (word("workbook.formula", unit=unit), 18),
        (word("workbook.reported", unit=unit), 18),
    ]
    columns += _headings(direction=15, mean_reach=14, median_reach=14, long_reach=14)
    columns += _headings(mean_fatalities=14)
    _sheet(book, word("workbook.scenarios"), columns, scenarios)
    columns = _headings(source=22, id=20, part=26, factor=52, value=14, unit=18)
    _sheet(book, word("workbook.factors"), columns, factors)
    return [cell for row in scenarios for cell in row if isinstance(cell, Formula)]


def _curves(book: Workbook, assessment: Assessment) -> None:
    base, rows = assessment.base, assessment.scenarios
    others = [(word("figure.with_measures"), assessment.final)] * (assessment.final is not base)
    variants = [
        (word("workbook.total"), base),
        *others,
        *((n, case.base) for n, case in assessment.cases.items()),
    ]

    def curves(title: str, axis: str, first: int, named: list[tuple[str, Any]]) -> None:
        columns = zip_longest(*(values.tolist() for _, values in named))
        headings = [(axis, 12), *((name, 16) for name, _ in named)]
        _sheet(book, title, headings, ([x, *row] for x, row in enumerate(columns, first)))

    totals = [(name, variant.individual.total) for name, variant in variants]
    curves(
        word("workbook.individual"),
        word("workbook.distance"),
        0,
        totals + [(row.name, row.individual) for row in rows],
    )
    if base.societal:
        totals = [
            (name, variant.societal.frequency) for name, variant in variants if variant.societal
        ]
        curves(
            word("workbook.societal"),
            word("workbook.fatalities"),
            1,
            totals + [(row.name, row.societal) for row in rows],
        )
