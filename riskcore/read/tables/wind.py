"""A wind rose from hourly observations, as SMHI's open data has them."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice

from riskcore import limits
from riskcore.errors import Fault, StudyError
from riskcore.read.files import Folder
from riskcore.read.spelling import COMPASS, Bounds
from riskcore.read.tables.headings import plain_text
from riskcore.read.tables.sheets import SEPARATORS, TextRow, text_rows

_POINTS = COMPASS[::2]
_SECTOR_DEG = 360 / len(_POINTS)
_COLUMNS = {"Vindriktning": Bounds(high=360), "Vindhastighet": Bounds(high=100)}
"""In degrees clockwise from north, and in metres per second."""
_OPENING_ROWS = 200
"""The headings are looked for this far. Before them, SMHI lists each place the station has had."""


def wind_rose_table(written: str, folder: Folder) -> dict[str, float]:
    """The share of the hours with wind that it blows from each of eight directions.

    An hour at speed 0 is calm, and one that lacks a value is passed over, whatever its quality
    code. Raises StudyError or ValueError.
    """
    name, path = folder.find(written, table=True)
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        raise ValueError(f"{written} is no CSV file. Use SMHI's own file, or save it as CSV.")
    hours = Counter(_kinds_of_hour(folder.text(name, limits.WIND_BYTES), str(path)))
    windy = sum(hours[point] for point in _POINTS)
    if not windy:
        raise ValueError(f"{written} has no hour with wind. Use another station or period.")
    rose = {point: hours[point] / windy for point in _POINTS}
    shares = ", ".join(f"{point} {share:.3f}" for point, share in rose.items())
    folder.understood[written] = (
        f"{windy} hours with wind, from {shares}; passed over are {hours['calm']} calm hours, "
        f"and {hours['missing']} that lack a value"
    )
    return rose


def _kinds_of_hour(text: str, file: str) -> Iterator[str]:
    """For each row, the point that the wind blows from, or `calm` or `missing`."""
    rows, positions = _under_headings(text, file)
    read = cache(Bounds.read)
    for line, cells in rows:
        numbers = []
        for (heading, bounds), index in zip(_COLUMNS.items(), positions, strict=True):
            try:
                if index < len(cells) and cells[index]:
                    numbers.append(read(bounds, cells[index]))
            except ValueError as error:
                raise StudyError(Fault(file, str(error), line, heading)) from None
        if len(numbers) < len(_COLUMNS):
            yield "missing"
            continue
        degrees, speed = numbers
        yield _POINTS[int(degrees / _SECTOR_DEG + 0.5) % len(_POINTS)] if speed else "calm"


def _under_headings(text: str, file: str) -> tuple[Iterator[TextRow], list[int]]:
    """The rows that follow the headings, and where in a row each of `_COLUMNS` is."""
    for separator in SEPARATORS:
        rows = text_rows(text, separator, file)
        for line, cells in islice(rows, _OPENING_ROWS):
            names = [plain_text(cell).split("(")[0].strip().capitalize() for cell in cells]
            if not set(_COLUMNS) <= set(names):
                continue
            if any(names.count(heading) > 1 for heading in _COLUMNS):
                raise StudyError(Fault(file, "has a heading twice. Keep one station.", line))
            hours = _whole_rows(rows, cells, file)
            return hours, [names.index(heading) for heading in _COLUMNS]
    message = (
        f"no row has the headings {' and '.join(_COLUMNS)}. Download both from SMHI in one file."
    )
    raise StudyError(Fault(file, message, 1))


def _whole_rows(rows: Iterator[TextRow], headings: list[str], file: str) -> Iterator[TextRow]:
    """The rows, less repeated headings. Refuses one whose cells have slipped out of place."""
    for line, cells in rows:
        if any(cells[len(headings) :]) or any("\n" in cell for cell in cells):
            message = "does not fit the headings. Check its separators and quotation marks."
            raise StudyError(Fault(file, message, line))
        if cells != headings:
            yield line, cells
