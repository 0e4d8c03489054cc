"""One look for all figures. Lines differ in dash and zones in lightness, so grey print works."""

import colorsys
import json
import logging
import math
import os
import pickle
import sys
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
from matplotlib import font_manager, ticker
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from riskcore.report.fonts import FAMILY, font_file
from riskcore.report.formats.figure_files import DEFER, SUFFIX
from riskcore.report.text import swedish
from riskcore.words import word

if TYPE_CHECKING:  # The process that only draws has no use for the calculation.
    from riskcore.analysis.view.sources import Source

Entries = list[tuple[Any, str]]
"""Of a legend: each one's handle and label."""

WIDTH_CM = 16
"""That of the page's text."""
SMALL_PT = 8
"""The size of notes within a figure."""
ZONE_FILLS = {"intolerable": "#eec3bd", "alarp": "#fbf1cc", "low": "#f8fcf7"}
"""Red, yellow and green mean these three levels, and nothing else in any figure."""
DARKEST = "#222222"
INK = "#333333"
OUTLINE = "#444444"
GREY = "#555555"
DASH_DOT = (0, (6, 1.5, 1, 1.5))
STRIP: dict[str, Any] = {
    "facecolor": ("#e9e9e9", 0.7),
    "edgecolor": "#8c8c8c",
    "hatch": "..",
    "hatch_linewidth": 0.1,
    "linewidth": 0,
}
"""Land without buildings is dotted, as on a plan map."""
ROUND_LENGTHS_M = [step * 10**power for power in range(5) for step in (1, 2, 5)]
"""For ticks and scale bars."""

_CM_PER_INCH = 2.54
_LEGEND_ROW_INCHES = 0.19
_COLOURS = (DARKEST, "#0e7c93", "#6b4c9a", "#707070", "#3d7fd9", "#a05fb4")
"""They follow the study's own colour, which is C0. None is a level's red, yellow or green."""
_NEUTRAL = "#1f4e79"
"""Takes the place of a study's own colour that could be read as a level's."""
_LEVEL_HUES = (335, 175)
"""In degrees, from crimson through red and yellow to green."""
_GREYISH = 0.25
"""Under this saturation a colour has no hue to speak of."""
_DASHES = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.3)),
    DASH_DOT,
    (0, (2.5, 1.5)),
    (0, (9, 2)),
    (0, (4, 1, 1, 1, 1, 1)),
)


@cache
def _register_fonts() -> None:
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    for name in ("Regular", "Semibold", "It"):
        font_manager.fontManager.addfont(font_file(name))


def _unlike_a_level(colour: str) -> str:
    """
    >>> _unlike_a_level("#c00000"), _unlike_a_level("#4b2e83")
    ('#1f4e79', '#4b2e83')
    """
    hue, saturation, _ = colorsys.rgb_to_hsv(*mpl.colors.to_rgb(colour))
    is_level = saturation > _GREYISH and not _LEVEL_HUES[1] < 360 * hue < _LEVEL_HUES[0]
    return _NEUTRAL if is_level else colour


@contextmanager
def house_style(accent: str) -> Iterator[None]:
    """Figures that are made within it get the report's typeface, and `accent` as colour C0."""
    _register_fonts()
    own: dict[Any, Any] = {
        "font.family": [FAMILY, "DejaVu Sans"],
        "font.size": 9,
        "text.parse_math": False,
        "axes.prop_cycle": f"cycler(color={[_unlike_a_level(accent), *_COLOURS]})",
        "axes.edgecolor": GREY,
        "axes.linewidth": 0.6,
        "axes.axisbelow": True,
        "grid.color": "#c9c9c9",
        "grid.linewidth": 0.4,
        "legend.frameon": False,
        "legend.handlelength": 3,
        "svg.hashsalt": "riskcore",
    }
    with mpl.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        mpl.rcdefaults()
        mpl.rcParams.update(own)
        yield


def canvas(height_cm: float) -> Figure:
    """An empty figure as wide as the page's text."""
    inches = (WIDTH_CM / _CM_PER_INCH, height_cm / _CM_PER_INCH)
    return Figure(figsize=inches, layout="constrained")


def line_style(index: int) -> dict[str, Any]:
    """The first line is the main one. Past seven lines, the dashes meet other colours."""
    colour = f"C{(index + index // len(_DASHES)) % len(_DASHES)}"
    width = 1.9 if index == 0 else 1.2
    return {"color": colour, "linestyle": _DASHES[index % len(_DASHES)], "linewidth": width}


def short(name: str, width: int = 38, lines: int = 2) -> str:
    """The name wrapped to `width` letters, and cut off after so many `lines`."""
    return textwrap.fill(name, width, max_lines=lines, placeholder="…")


def origin(sources: "Sequence[Source]") -> str:
    """What distances run from: the edge of the only source, or the name of the first."""
    return word(f"source.{sources[0].kind}.edge") if len(sources) == 1 else sources[0].name


def legend_below(figure: Figure, entries: Entries, columns: int = 0) -> None:
    """Adds a legend, by default in as many columns as its labels allow.

    The figure grows to hold it, so that the axes keep their size.
    """
    labels = [short(label, 46, 4) for _, label in entries]
    if not columns:
        longest = max(map(len, labels))
        columns = 5 if longest < 12 else 4 if longest < 18 else 3 if longest < 27 else 2
    rows = math.ceil(sum(1 + label.count("\n") for label in labels) / columns)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_INCHES * rows)
    figure.legend(
        [handle for handle, _ in entries], labels, loc="outside lower center", ncols=columns
    )


def _tick(value: float, _: object) -> str:
    return swedish.number(value, 6) if abs(value) > 1e-9 else "0"


def whole_tick(value: float, _: object) -> str:
    """A tick's label as a whole number, in Swedish form."""
    return swedish.decimal(value)


def swedish_ticks(axis: Axis) -> None:
    """Labels an axis in Swedish form. A figure is pickled, so it must hold no lambda."""
    axis.set_major_formatter(_tick)
    axis.set_minor_locator(ticker.NullLocator())


def decade_ticks(axis: Axis, low: int, high: int) -> None:
    """Ticks at powers of ten, from the exponent `low` to `high`, thinned to at most twelve."""
    exponents = range(low, high + 1, 1 + (high - low) // 12)
    axis.set_ticks([10.0**e for e in exponents], [swedish.power_of_ten(e) for e in exponents])
    axis.set_minor_locator(ticker.NullLocator())


def save(figure: Figure, stem: Path) -> None:
    """As SVG: at once or, in a run, by the process that `serve`s it."""
    if DEFER not in os.environ:
        _draw(figure, f"{stem}.svg")
        return
    accent = mpl.rcParams["axes.prop_cycle"].by_key()["color"][0]
    # Renamed once it is whole, since it is taken as soon as it is seen.
    part = Path(f"{stem}.part")
    part.write_bytes(pickle.dumps(accent) + pickle.dumps(figure))
    part.replace(f"{stem}{SUFFIX}")


def serve() -> None:
    """Draw the figure that each line of input names, and answer with what went wrong."""
    for line in sys.stdin:
        path = Path(json.loads(line))
        problem = ""
        try:
            with path.open("rb") as file, house_style(pickle.load(file)):
                _draw(pickle.load(file), str(path.with_suffix(".svg")))
            path.unlink()
        except Exception as error:
            problem = f"{type(error).__name__}: {error}"
        print(json.dumps(problem), flush=True)


def _draw(figure: Figure, file: str) -> None:
    """`savefig` would lay the figure out twice and draw it twice, so the layout is done here."""
    FigureCanvasSVG(figure)
    figure.set_dpi(72)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(file, dpi=200, metadata={"Date": None, "Creator": None, "Type": None})
