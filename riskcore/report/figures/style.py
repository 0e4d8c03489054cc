"""One look for all figures. Lines differ in dash and zones in lightness, so grey print works."""

import json
import logging
import math
import os
import pickle
import sys
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager, ticker
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from riskcore.analysis.variant.variant import Variant
from riskcore.report.fonts import FAMILY, font_file
from riskcore.report.formats.figure_files import DEFER, SUFFIX
from riskcore.report.text import swedish
from riskcore.words import word

WIDTH_CM = 16
ZONE_FILLS = {"intolerable": "#eec3bd", "alarp": "#fbf1cc", "low": "#f8fcf7"}
GREY = "#555555"

_COLOURS = ("#222222", "#b5481c", "#2c7a4b", "#6b4c9a", "#7a6a12", "#0e7c93")
_DASHES = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.3)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (2.5, 1.5)),
    (0, (9, 2)),
    (0, (4, 1, 1, 1, 1, 1)),
)


@cache
def _register_fonts() -> None:
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    for name in ("Regular", "Semibold", "It"):
        font_manager.fontManager.addfont(font_file(name))


@contextmanager
def house_style(accent: str) -> Iterator[None]:
    _register_fonts()
    own: dict[Any, Any] = {
        "font.family": [FAMILY, "DejaVu Sans"],
        "font.size": 9,
        "text.parse_math": False,
        "axes.prop_cycle": f"cycler(color={[accent, *_COLOURS]})",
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
    return Figure(figsize=(WIDTH_CM / 2.54, height_cm / 2.54), layout="constrained")


def line_style(index: int) -> dict[str, Any]:
    """The first line is the main one. Past seven lines, the dashes meet other colours."""
    colour = f"C{(index + index // len(_DASHES)) % len(_DASHES)}"
    width = 1.9 if index == 0 else 1.2
    return {"color": colour, "linestyle": _DASHES[index % len(_DASHES)], "linewidth": width}


def short(name: str, width: int = 38, lines: int = 2) -> str:
    return textwrap.fill(name, width, max_lines=lines, placeholder="…")


def origin(variant: Variant) -> str:
    """What distances run from."""
    first = variant.sources[0].spec
    return word(f"edge.{first.kind}") if len(variant.sources) == 1 else first.name


def legend_below(figure: Figure, entries: list[tuple[Any, str]], columns: int = 0) -> None:
    """The figure grows to hold the legend, so that the axes keep their size."""
    labels = [short(label, 46) for _, label in entries]
    longest = max(map(len, labels))
    columns = columns or (5 if longest < 12 else 3 if longest < 27 else 2)
    rows = math.ceil(sum(1 + label.count("\n") for label in labels) / columns)
    figure.set_figheight(figure.get_figheight() + 0.19 * rows)
    figure.legend(
        [handle for handle, _ in entries], labels, loc="outside lower center", ncols=columns
    )


def _tick(value: float, _: object) -> str:
    return swedish.number(value, 6) if abs(value) > 1e-9 else "0"


def whole_tick(value: float, _: object) -> str:
    return swedish.decimal(value)


def swedish_ticks(axis: Axis) -> None:
    """A figure is pickled, so it must hold no lambda."""
    axis.set_major_formatter(_tick)
    axis.set_minor_locator(ticker.NullLocator())


def decade_ticks(axis: Axis, low: int, high: int) -> None:
    exponents = range(low, high + 1, 1 + (high - low) // 12)
    axis.set_ticks([10.0**e for e in exponents], [swedish.power_of_ten(e) for e in exponents])
    axis.set_minor_locator(ticker.NullLocator())


def save(figure: Figure, stem: Path) -> None:
    """As SVG: at once or, in a run, by the process that `serve`s it."""
    if DEFER not in os.environ:
        return _draw(figure, f"{stem}.svg")
    accent = mpl.rcParams["axes.prop_cycle"].by_key()["color"][0]
    # Renamed once it is whole, since it is taken as soon as it is seen.
    part = Path(f"{stem}.part")
    part.write_bytes(pickle.dumps(accent) + pickle.dumps(figure))
    part.replace(f"{stem}{SUFFIX}")


def serve() -> None:
    """Draw the figure that each line of input names, and answer with what went wrong."""
    for line in sys.stdin:
        path, problem = Path(json.loads(line)), ""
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
