"""What a study's own cells call to put a text, a table or a figure in the report."""

import base64
import math
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from riskcore import limits
from riskcore.report.figures import style
from riskcore.report.notebook.own_cells import IMAGE, OWN_TYPE, literal
from riskcore.report.text import swedish
from riskcore.study.load import Study
from riskcore.table import Record, Table, is_number, png_of, records_of
from riskcore.words import word

_PRINT_DPI = 250
"""Sharp on paper."""


def house_style(study: Study) -> AbstractContextManager[None]:
    """The report's typeface and colours, for figures that are drawn inside `with`."""
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(pyplot.figure())  # Its first figure sets Jupyter up, which `with` would undo.
    return style.house_style(study.spec.report.colour)


def report_text(markdown: str) -> None:
    """As any own text: with headings, footnotes, `{{see: ...}}` and the other fields."""
    _show(_required(markdown, "the text"), {"text/markdown": markdown})


def report_table(table: Any, caption: str, label: str | None = None) -> None:
    """From records, a dict of columns or a DataFrame. Numbers get three digits, in Swedish form."""
    caption = _required(caption, "the caption")
    records = _records(table)
    names = list(dict.fromkeys(name for record in records for name in record))
    if not names or len(records) > limits.TABLE_ROWS:
        raise ValueError(f"the table has {len(records)} rows. Give 1 to {limits.TABLE_ROWS}.")
    rows = [{str(name): _swedish(record.get(name)) for name in names} for record in records]
    rules = ["--:" if any(is_number(r.get(name)) for r in records) else ":--" for name in names]
    lines = [map(literal, rows[0]), rules, *(map(literal, row.values()) for row in rows)]
    grid = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    markdown = f"Tabell: {literal(caption)} {_label(label, 'tbl')}\n\n{grid}"
    _show(markdown, {"text/html": Table(rows, caption)._repr_html_()})


def report_figure(figure: Figure, caption: str, alt: str, label: str | None = None) -> None:
    """`alt` says what the figure shows, to a reader who cannot see it."""
    if not isinstance(figure, Figure):
        raise TypeError(f"this is a {type(figure).__name__}. Give a matplotlib Figure.")
    caption = _required(caption, "the caption")
    alt = _required(alt, "the alternative text")
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            style.swedish_ticks(axis)
    png = base64.b64encode(png_of(figure, _PRINT_DPI)).decode()
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(figure)  # Or the cell would show it once more.
    markdown = f'![{literal(caption)}]({IMAGE} "{literal(alt)}"){_label(label, "fig")}'
    _show(markdown, {"image/png": png}, {"image/png": {"width": 600}})


def _show(markdown: str, forms: dict[str, str], metadata: Any = None) -> None:
    """Displays `forms` in the notebook, with the Markdown that the report takes beside them."""
    from IPython.display import display

    display({OWN_TYPE: markdown, **forms}, raw=True, metadata=metadata)


def _required(text: Any, what: str) -> str:
    if not isinstance(text, str) or not text.strip():
        raise ValueError(f"{what} is missing. Give it as a string.")
    return text


def _label(label: str | None, kind: str) -> str:
    """The label as Markdown, or nothing if there is none. `kind` is `tbl` or `fig`."""
    if label is not None and not re.fullmatch(rf"{kind}(-[^\W_]+)+", label):
        raise ValueError(f"{label!r} is no label. Write it like {kind}-own-sum.")
    return f"{{#{label}}}" if label else ""


def _records(table: Any) -> list[Record]:
    if hasattr(table, "reset_index"):  # From pandas. An index that only counts the rows is no data.
        counts = table.index.names == [None] and table.index.dtype.kind == "i"
        table = table if counts and table.ndim == 2 else table.reset_index()
        return list(table.to_dict("records"))
    if isinstance(table, Mapping):
        return records_of(table)
    records = list(table) if isinstance(table, Iterable) else [table]
    if not all(isinstance(record, Mapping) for record in records):
        raise TypeError("this is no table. Give a list of dicts, a dict of columns or a DataFrame.")
    return records


def _swedish(value: Any) -> str:
    """A cell's text in the report."""
    if value is None or (is_number(value) and math.isnan(value)):
        return "–"
    if isinstance(value, bool | np.bool_):
        return word(f"result.{'true' if value else 'false'}")
    if is_number(value) and math.isinf(value):
        raise ValueError("the table holds an infinite number. Mend the calculation.")
    return swedish.number(float(value)) if is_number(value) else str(value)
