"""The pandoc Markdown that chapters are made of. A plain string is text; only Markup is syntax."""

import re
import string
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

_PUNCTUATION = re.compile("[" + re.escape(string.punctuation.replace(",", "")) + "]")
_CELL_BORDER = re.compile(r"(?<!\\)\|")
_RULES = {"l": ":{}-", "r": "-{}:", "c": ":{}:"}

# A table's widths are in characters, and are estimates: the typeface is not measured.
_LINE_CHARACTERS = 106
"""About what fits across the page in a table."""
_PADDING = 2
_LONGEST_WORD = 28
"""A longer one, such as an address, does not get to widen its column."""
_WIDE_LETTERS = 1.1
"""One word may have wider letters than the average, and must still fit."""
_RAGGED_LINES = 1.06
"""Text needs more room than its length, since lines end between words."""
_PART_LINE_WEIGHT = 0.3
"""Of room that shortens a cell without yet saving a whole line."""
_WIDENING_STEPS = (1, 3, 8)
"""A column may need several characters more before it saves a line."""
_SHORT_TEXT = 34
"""A column of shorter texts is centred if it follows numbers, which it would otherwise crowd."""
_DASHES_PER_CHARACTER = 3
"""pandoc takes the columns' relative widths from the dashes under the headings."""


def escape(value: Any) -> Markup:
    """The value as Markdown that reads as its text. Markup is only stripped.

    >>> print(escape("$a$ @b <i>"))
    \\$a\\$ \\@b \\<i\\>
    """
    if isinstance(value, Markup):
        return Markup(str(value).strip())
    return Markup(_PUNCTUATION.sub(r"\\\g<0>", re.sub(r"[\n\t\u2028\u2029]", " ", str(value))))


def _lines(block: str) -> list[str]:
    return [line.strip() for line in str(block).split("\n") if line.strip()]


def table(label: str, align: str, caller: Callable[[], str]) -> Markup:
    """A numbered table, from a template's `call` block.

    The block holds the caption, the headings and the rows, a line each, with `|` between cells.
    """
    caption, *lines = _lines(caller())
    rows = [[cell.strip() for cell in _CELL_BORDER.split(line)] for line in lines]
    if any(len(row) != len(rows[0]) for row in rows):
        raise ValueError(f"the rows of the table {label} differ in length")
    return Markup(f"\n\n{grid(rows, align)}\n\n: {caption} {{#tbl-{label}}}\n\n")


def _shown(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """About what each cell will read."""

    def shown(cell: str) -> str:
        # Notes, link targets and marks take no room. A reference takes that of a typical one.
        cell = re.sub(r"\[(?:\\.|[^\[\]\\])*\]\{\.note\}|(?<=\])\([^)]*\)", "", cell)
        cell = re.sub(r"\\(?=\W)|\]\{[^}]*\}|[\[*~]", "", cell)
        cell = re.sub(r"@([a-z]+)(\d{4})\.named\S*", r"\1 (\2) [10]", cell)
        cell = re.sub(r"@\{?(fig|tbl|sec|eq)-[\w-]+\}?", "avsnitt\xa01.1", cell)
        return re.sub(r"@[a-z]+\d{4}(\.bare)?|@\{.*?\}", "[10]", cell)

    return [list(map(shown, row)) for row in rows]


def column_groups(rows: Sequence[Sequence[str]]) -> list[list[int]]:
    """The columns of each part of a table that is too wide for the page. All have the first."""
    needed = _narrowest(_shown(rows)) + _PADDING
    for count in range(1, len(needed)):
        groups = [[0, *part.tolist()] for part in np.array_split(range(1, len(needed)), count)]
        if all(needed[group].sum() <= _LINE_CHARACTERS for group in groups):
            return groups
    return [list(range(len(needed)))]


def _narrowest(rows: Sequence[Sequence[str]]) -> Any:
    """The least width of each column: that of its longest word."""
    words = np.array([[max(map(len, cell.split(" "))) for cell in row] for row in rows])
    return np.minimum(words.max(axis=0), _LONGEST_WORD) * _WIDE_LETTERS + 1


def grid(rows: Sequence[Sequence[str]], align: str) -> str:
    """A pipe table. `align` has l or r for each column; its last letter serves the rest."""
    shown = _shown(rows)
    sides = list(align.ljust(len(rows[0]), align[-1]))
    for index, column in enumerate(zip(*shown, strict=True)):
        follows_numbers = index > 0 and sides[index - 1 : index + 1] == ["r", "l"]
        if follows_numbers and max(map(len, column)) < _SHORT_TEXT:
            sides[index] = "c"
    rules = [
        _RULES[side].format("-" * _DASHES_PER_CHARACTER * width)
        for side, width in zip(sides, _widths(shown), strict=False)
    ]
    return "\n".join("| " + " | ".join(row) + " |" for row in (rows[0], rules, *rows[1:]))


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    """No column is narrower than its longest word. Spare room goes where it saves most lines."""
    lengths = np.array([[len(cell) for cell in row] for row in rows]) * _RAGGED_LINES
    widths = _narrowest(rows)

    def lines(trials: Any) -> Any:
        """The table's height with each row of `trials` as its widths."""
        needed = np.maximum(lengths / trials[:, None], 1)
        whole_lines = np.ceil(needed).max(axis=2).sum(axis=1)
        return whole_lines + _PART_LINE_WEIGHT * needed.sum(axis=(1, 2))

    while (spare := _LINE_CHARACTERS - (widths + _PADDING).sum()) >= 1:
        steps = np.vstack([size * np.eye(len(widths)) for size in _WIDENING_STEPS if size <= spare])
        more = lines(widths + steps) - lines(widths[None])
        best = (more / steps.sum(axis=1)).argmin()
        widths += steps[best] if more[best] < 0 else spare / len(widths)
    return [round(width) + _PADDING for width in widths]


def image(label: str, file: str, caption: str, alt: str, width: str = "100%") -> Markup:
    """A numbered figure. The caption and `alt` are Markdown already."""
    return Markup(f'\n\n![{caption}]({file}){{#fig-{label} alt="{alt}" width="{width}"}}\n\n')


def equation(label: str, spoken: str, caller: Callable[[], str]) -> Markup:
    """A numbered equation, from a `call` block of TeX. A screen reader says `spoken` instead."""
    # TeX would set a space after a decimal comma.
    tex = re.sub(r"\d+,\d+", r"\\text{\g<0>}", " ".join(_lines(caller())))
    return Markup(f'\n\n::: {{#eq-{label} .equation alt="{escape(spoken)}"}}\n$${tex}$$\n:::\n\n')
