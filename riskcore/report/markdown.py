"""The pandoc Markdown that chapters are made of. A plain string is text; only Markup is syntax."""

import re
import string
from collections.abc import Callable, Sequence
from typing import Any

from markupsafe import Markup

_PUNCTUATION = re.compile("[" + re.escape(string.punctuation.replace(",", "")) + "]")
_CELL_BORDER = re.compile(r"(?<!\\)\|")
_RULES = {"l": ":{}-", "r": "-{}:"}
_LINE_CHARACTERS = 100
"""About what fits across the page in a table."""


def escape(value: Any) -> Markup:
    """
    >>> print(escape("$a$ @b <i>"))
    \\$a\\$ \\@b \\<i\\>
    """
    if isinstance(value, Markup):
        return Markup(str(value).strip())
    return Markup(_PUNCTUATION.sub(r"\\\g<0>", re.sub(r"[\n\t\u2028\u2029]", " ", str(value))))


def _lines(block: str) -> list[str]:
    return [line.strip() for line in str(block).split("\n") if line.strip()]


def table(label: str, align: str, caller: Callable[[], str]) -> Markup:
    """The block holds the caption, the headings and the rows, with `|` between cells."""
    caption, *lines = _lines(caller())
    rows = [[cell.strip() for cell in _CELL_BORDER.split(line)] for line in lines]
    if any(len(row) != len(rows[0]) for row in rows):
        raise ValueError(f"the rows of the table {label} differ in length")
    return Markup(f"\n\n{grid(rows, align)}\n\n: {caption} {{#tbl-{label}}}\n\n")


def grid(rows: Sequence[Sequence[str]], align: str) -> str:
    """A pipe table. `align` has l or r for each column; its last letter serves the rest."""
    widths = _widths(rows)
    rules = [_RULES[align[min(i, len(align) - 1)]].format("-" * w) for i, w in enumerate(widths)]
    return "\n".join("| " + " | ".join(row) + " |" for row in (rows[0], rules, *rows[1:]))


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    """No column is narrower than its longest word. Spare room goes where most text would wrap."""
    least, most = [], []
    for column in zip(*rows, strict=True):
        cells = [re.sub(r"\\(?=\W)|\]\{[^}]*\}|[\[*]", "", cell) for cell in column]
        longest_word = max(len(word) for cell in cells for word in cell.split(" "))
        least.append(min(longest_word, 28) * 1.12 + 3.5)
        most.append(max(least[-1], min(max(map(len, cells[1:]), default=0), 70) + 3))
    wish = [high - low for low, high in zip(least, most, strict=True)]
    spare = max(_LINE_CHARACTERS - sum(least), 0)
    granted = min(spare / sum(wish), 1) if sum(wish) else 0
    over = (spare - granted * sum(wish)) / len(least)
    return [round(3 * (low + granted * more + over)) for low, more in zip(least, wish, strict=True)]


def image(label: str, file: str, caption: str, alt: str, width: str = "100%") -> Markup:
    return Markup(f'\n\n![{caption}]({file}){{#fig-{label} alt="{alt}" width="{width}"}}\n\n')


def equation(label: str, spoken: str, caller: Callable[[], str]) -> Markup:
    """The block is TeX; `spoken` is what a screen reader says instead."""
    tex = re.sub(r"\d+,\d+", r"\\text{\g<0>}", " ".join(_lines(caller())))
    return Markup(f'\n\n::: {{#eq-{label} .equation alt="{escape(spoken)}"}}\n$${tex}$$\n:::\n\n')
