"""`tables.xlsx`: inputs, curves, and each frequency as a live formula over its factors."""

import datetime
import io
import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from riskcore.analysis.view import View
from riskcore.analysis.view.scenarios import ScenarioRisk
from riskcore.inputs.ledger import Entry
from riskcore.method.types.distributions import mean_of
from riskcore.report.formats.packing import steady_zip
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


class Formula(NamedTuple):
    """A formula, and the value that a preview or Protected View shows, since they compute none."""

    text: str
    value: float


def write_workbook(view: View, path: Path) -> None:
    """Writes the workbook. It has the report's date, so the same study gives the same bytes."""
    date = view.study.report.date(view.study.project)
    buffer = io.BytesIO()
    book = Workbook(buffer, {"in_memory": True, "nan_inf_to_errors": True})
    midnight = datetime.datetime.combine(date, datetime.time())
    book.set_properties({"author": "riskcore", "created": midnight})
    about = [
        (word("workbook.title"), view.study.project.title),
        ("riskcore", __version__),
        (word("workbook.checksum"), view.checksum),
    ]
    _sheet(book, word("workbook.about"), _headings(item=22, value=70), about)
    _inputs(book, view.inputs)
    _frequencies(book, view.risks.scenarios)
    _curves(book, view)
    book.close()
    path.write_bytes(steady_zip(buffer.getvalue(), date))


def _headings(**widths: int) -> Columns:
    """The columns that these keys of `words.toml` name."""
    return [(word(f"workbook.{key}"), width) for key, width in widths.items()]


def _sheet(book: Workbook, title: str, columns: Columns, rows: Iterable[Sequence[Any]]) -> None:
    """Adds a sheet. A string stays text, whatever it starts with."""
    sheet = book.add_worksheet(title)
    bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
    risk = book.add_format({"num_format": _RISK_FORMAT})
    quoted = book.add_format({"quote_prefix": True})
    for column, (heading, width) in enumerate(columns):
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, _as_text(heading), bold)
    for row, values in enumerate(rows, start=1):
        for column, value in enumerate(values):
            if isinstance(value, Formula):
                sheet.write_formula(row, column, value.text, risk, value.value)
            elif isinstance(value, str):
                looks_computed = value.startswith(("=", "+", "-", "@"))
                sheet.write_string(row, column, _as_text(value), quoted if looks_computed else None)
            elif value is not None:
                sheet.write_number(row, column, value, risk if 0 < value < _SMALL else None)
    sheet.freeze_panes(1, 0)


def _as_text(text: str) -> str:
    """XlsxWriter takes a string between <r> and </r> for its own XML. A space prevents that."""
    return text + " " if text.endswith("</r>") else text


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


def _frequencies(book: Workbook, scenarios: list[ScenarioRisk]) -> None:
    """A sheet of scenarios, whose formulas refer to a sheet of their factors."""
    factor_rows: list[list[Any]] = []
    scenario_rows = []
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
