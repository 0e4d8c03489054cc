"""Records that show themselves in a notebook."""

import base64
import html
import io
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Record = dict[str, Any]

_MOST_ROWS = 40
"""That a notebook shows of a table, unless the table picks its own."""
_MOST_ITEMS = 8
"""That a cell shows of a list."""
_FIGURE_DPI = 160
"""Sharp at 600 pixels' width, also on a dense screen."""


class Table(list[Record]):
    """A list of records with the same keys, so `pandas.DataFrame(table)` takes it as it is.

    >>> table = Table([{"id": "bleve", "reach_m": 285.66}, {"id": "jet_fire", "reach_m": 9.0}])
    >>> table["reach_m"].tolist(), table[0]["id"]
    ([285.66, 9.0], 'bleve')
    >>> table
    id        reach_m
    bleve     286
    jet_fire  9
    """

    def __init__(
        self,
        records: Iterable[Record] = (),
        title: str = "",
        notes: Iterable[str] = (),
        draw: "Callable[[], Figure] | None" = None,
        shown: Sequence[int] | None = None,
    ) -> None:
        """`shown` picks the rows that a notebook shows of a long table."""
        super().__init__(records)
        self.title = title
        self.notes = list(notes)
        self._draw = draw
        self._shown = shown

    def __getitem__(self, key: Any) -> Any:
        """A row by its index, or a column by its name, as an array."""
        if not isinstance(key, str):
            return super().__getitem__(key)
        if self and key not in self[0]:
            raise KeyError(f"no column {key}. Use one of: {', '.join(self[0])}.")
        return np.array([record[key] for record in self])

    def figure(self) -> "Figure | None":
        """The report's figure of these results, drawn anew. None where it has none."""
        return self._draw() if self._draw else None

    def _visible(self) -> tuple[list[Record], list[str]]:
        """The rows that are shown, and the notes under them."""
        picked = range(_MOST_ROWS) if self._shown is None else self._shown
        rows = [self[index] for index in picked if index < len(self)]
        if len(rows) < len(self):
            return rows, [*self.notes, f"{len(rows)} of {len(self)} rows."]
        return rows, self.notes

    def __repr__(self) -> str:
        rows, notes = self._visible()
        columns = [[name, *(_text(row.get(name)) for row in rows)] for name in _names(rows)]
        padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
        lines = ("  ".join(cells).rstrip() for cells in zip(*padded, strict=True))
        return "\n".join(filter(None, [self.title, *lines, *notes]))

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        rows, notes = self._visible()
        title = table = picture = under = ""
        if self.title:
            title = f"<p><strong>{_escaped(self.title)}</strong></p>"
        if rows:
            table = _html_table(rows)
        if figure := self.figure():
            png = base64.b64encode(png_of(figure, _FIGURE_DPI)).decode()
            source = f"data:image/png;base64,{png}"
            picture = f'<div><img src="{source}" alt="{html.escape(self.title)}" width="600"></div>'
        if notes:
            under = f'<p style="font-size:90%">{"<br>".join(map(_escaped, notes))}</p>'
        beside = f'<div style="display:flex;flex-wrap:wrap;gap:0 1em">{table}{picture}</div>'
        return f'<div class="mathjax_ignore tex2jax_ignore">{title}{beside}{under}</div>'


def _html_table(rows: list[Record]) -> str:
    """A column with any number in it is set to the right."""
    sides = {
        name: "right" if any(is_number(row.get(name)) for row in rows) else "left"
        for name in _names(rows)
    }

    def line(tag: str, cells: Mapping[str, Any]) -> str:
        each = (
            f'<{tag} style="text-align:{side}">{_escaped(_text(cells.get(name)))}</{tag}>'
            for name, side in sides.items()
        )
        return f"<tr>{''.join(each)}</tr>"

    head = line("th", {name: name for name in sides})
    body = "".join(line("td", row) for row in rows)
    return f"<div><table><thead>{head}</thead><tbody>{body}</tbody></table></div>"


def records_of(columns: Mapping[str, NDArray[Any] | Sequence[Any]]) -> list[Record]:
    """The rows of named columns, which must be equally long."""
    plain = (own.tolist() if isinstance(own, np.ndarray) else own for own in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*plain, strict=True)]


def png_of(figure: "Figure", dpi: int) -> bytes:
    """The figure as a PNG file on white, which names no software."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=dpi, facecolor="white", metadata={"Software": None})
    return file.getvalue()


def _names(rows: list[Record]) -> list[str]:
    """Of the columns that hold anything."""
    held = dict.fromkeys(name for row in rows for name in row)
    return [name for name in held if any(row.get(name) not in (None, "") for row in rows)]


def is_number(value: Any) -> bool:
    """Whether a cell holds a number, Python's or numpy's. True and False are none."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def in_brief(value: Any) -> str:
    """Inputs on one line, about as a study writes them.

    >>> in_brief({"kind": "lower_speed", "speed_kmh": 60.0})
    '{kind: lower_speed, speed_kmh: 60}'
    """
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {in_brief(own)}" for key, own in value.items()) + "}"
    if isinstance(value, list):
        more = ", …" if len(value) > _MOST_ITEMS else ""
        return "[" + ", ".join(map(in_brief, value[:_MOST_ITEMS])) + more + "]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _text(value: Any) -> str:
    """A cell's text. A float gets three significant digits, and keeps all of its whole ones."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return "" if value is None else in_brief(value)
    if value and abs(value) < 1e-3:
        return f"{value:.2e}"
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _escaped(text: str) -> str:
    """A dollar in an element of its own cannot open a formula."""
    return html.escape(text).replace("$", "<span>$</span>")
