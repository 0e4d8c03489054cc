"""Text as it comes from Word's clipboard, made into the Markdown that was meant."""

import re
from collections.abc import Iterator
from itertools import groupby

# Word keeps a character of the fonts Symbol and Wingdings in Unicode's private use area.
_SYMBOLS = str.maketrans(
    "\uf0b7\uf0a7\uf02d\uf0b0\uf0b1\uf0a3\uf0b3\uf0b4\uf0d7\uf0bb\uf0ae\uf0e0"
    "\uf061\uf062\uf06d\uf044\u2011\u2028",
    "•▪–°±≤≥×·≈→→αβµΔ- ",
    "\xad\u200b\ufeff",
)
_BULLET = re.compile(r"\s*(?:([•●◦▪■])\s*|([·o§–\uf000-\uf0ff])(?:\t|\s{3})\s*)(?=\S)")
_DEPTHS = {"o": 1, "◦": 1, "▪": 2, "§": 2}
"""The level at which Word uses each bullet. Any other is of the outermost level, 0."""
_ITEM = re.compile(r"\s*([-+*]|\d+[.)])\s")
_LETTERED = re.compile(r"\s*[a-zA-Z][.)]\t")
_FENCE = re.compile(r"\s*(```|~~~)")
_SPACED_IMAGE = re.compile(r"(?i)(!\[.*?\]\()([^<>\"\]]+?\.(?:png|jpe?g|svg))(?=\)| \")")
"""An image's path, which needs < > around it if it holds a space."""
_TIED = re.compile(r"[^ \t\n]{60,}")
"""Words that no-break spaces would keep on one line, past the margin."""
_UNWRAPPED_CHARACTERS = 160
"""Nobody who wraps lines by hand lets one grow this long."""
_HEADING_CHARACTERS = 50
"""A shorter line with no full stop is taken for a heading, and not for half a sentence."""
_FENCED = -1
"""In place of a count of tabs, for a line of a code block."""

Numbered = tuple[int, str]
"""A line, after the number of the line that it came from."""


def plain_characters(text: str) -> str:
    """The text with Word's symbols as Unicode, and with a place to break every long line."""
    return _TIED.sub(lambda run: run[0].replace("\xa0", " "), text.translate(_SYMBOLS))


def as_markdown(text: str) -> tuple[str, list[int]]:
    """The Markdown, and for each of its lines the number of the line that it came from.

    >>> print(as_markdown("Krav:\\n•\\tDike\\no\\tTätt\\nSlut.")[0])
    Krav:
    - Dike
      - Tätt
    <BLANKLINE>
    Slut.
    """
    text = re.sub("(?m)^(#{1,6})\xa0", r"\1 ", text)  # A Mac types this space after a #.
    lines = plain_characters(text).split("\n")
    unwrapped = any(
        (len(line) > _UNWRAPPED_CHARACTERS and _is_sentence(line)) or _BULLET.match(line)
        for line in lines
    )
    made: list[Numbered] = []
    depths: list[int] = []  # of the bulleted lists that are open
    before = ""
    for tabs, rows in _runs_by_tabs(lines):
        if tabs == _FENCED or (tabs and len(rows) > 1):
            made += rows if tabs == _FENCED else _table(rows)
            before = ""
            continue
        for number, line in rows:
            if bullet := _BULLET.match(line):
                depth = _DEPTHS.get(bullet[1] or bullet[2], 0)
                depths = [*(other for other in depths if other < depth), depth]
                written = "  " * (len(depths) - 1) + "- " + line[bullet.end() :]
            else:
                written = line
                if line.strip():
                    depths = []
                if _starts_paragraph(before, line, unwrapped):
                    made.append((number, ""))
            made.append((number, _SPACED_IMAGE.sub(r"\1<\2>", written)))
            before = line
    return "\n".join(line for _, line in made), [number for number, _ in made]


def _runs_by_tabs(lines: list[str]) -> Iterator[tuple[int, list[Numbered]]]:
    """Each run of lines with equally many tabs between cells, after that count."""
    fenced = False
    counted = []
    for number, line in enumerate(lines, 1):
        if _FENCE.match(line) and line.count("```") < 2:
            fenced = not fenced
        counted.append((_FENCED if fenced else _tabs(line), number, line))
    for tabs, run in groupby(counted, key=lambda entry: entry[0]):
        yield tabs, [(number, line) for _, number, line in run]


def _is_sentence(line: str) -> bool:
    return bool(re.search(r"[.!?:][”\")]?(\[\^\w+\])?\s*$", line)) and "|" not in line


def _starts_paragraph(before: str, line: str, unwrapped: bool) -> bool:
    """Word ends a paragraph with one line break, where Markdown needs two."""
    if not before.strip() or not line.strip() or line[0] in " >" or _ITEM.match(line):
        return False
    if _BULLET.match(before) or _LETTERED.match(line) or _LETTERED.match(before):
        return True
    if line[0] == "\t":
        return not before.startswith("\t") or _is_sentence(before)
    short_heading = (
        len(before) < _HEADING_CHARACTERS and before[0].isalnum() and before[-1].isalnum()
    )
    ended = _is_sentence(before) or short_heading or bool(_ITEM.match(before))
    return unwrapped and ended and (line[0].isupper() or line[0].isdigit())


def _tabs(line: str) -> int:
    """How many tabs part the line's cells, if it could be a row of a table."""
    listed = _BULLET.match(line) or _ITEM.match(line) or _LETTERED.match(line)
    if listed or "|" in line or line.startswith(("#", "[^")):
        return 0
    return line.count("\t") if "\t" in line.strip() else 0


def _table(rows: list[Numbered]) -> Iterator[Numbered]:
    """Lines with tabs as a Markdown table, headed by the first and set off by blank lines."""
    yield rows[0][0], ""
    for number, line in rows:
        yield number, "| " + line.replace("\t", " | ") + " |"
        if number == rows[0][0]:
            yield number, "|---" * (line.count("\t") + 1) + "|"
    yield rows[-1][0], ""
