"""What the plan views share: the sheet, the sources, the barriers and the labels."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from shapely import Geometry, affinity

from riskcore.analysis.view.plan_map import Mark
from riskcore.analysis.view.site import Backdrop
from riskcore.analysis.view.sources import Source
from riskcore.report.figures import style
from riskcore.report.figures.style import Entries
from riskcore.report.images import load_image
from riskcore.report.text import swedish
from riskcore.words import word

HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]
BARRIER = "#6b4226"
MARKER: dict[str, Any] = {"color": "white", "markeredgecolor": "black", "zorder": 4}
EXISTING = {"facecolor": "white", "edgecolor": style.OUTLINE, "linewidth": 0.5}
PLANNED = {"facecolor": ("C0", 0.14), "edgecolor": "C0", "linewidth": 1.1, "zorder": 2}
"""Pale, so that the risk shows through."""
YARD = {"fill": False, "edgecolor": ("C0", 0.55), "hatch": "///", "linewidth": 0.7, "zorder": 2}
PLAN_AREA = {"fill": False, "edgecolor": "C0", "linewidth": 1.1, "linestyle": style.DASH_DOT}

_LEFT_CM = 1.9
"""Room for a northing of seven digits."""
_AXES_WIDTH_CM = 13.9
_LOWEST_CM = 4.0
_UNDER_AXES_CM = 1.1
_LEGEND_ROW_CM = 0.42
_LEGEND_LETTERS = {4: 21, 3: 31, 2: 52}
"""The longest label that has room, by the number of columns."""
_CM_PER_POINT = 2.54 / 72
_LETTER_WIDTH = 0.5
"""As a share of the type's size."""
_PLACES_ON_A_LINE = 24
_BACKDROP_INK = 0.4
"""How dark the black of a backdrop is."""

_MARKERS = "^sDv"
"""Of the point sources, in turn."""
_ASPHALT = "#8a8a8a"


class Sheet:
    """A plan view as wide as the page, which shows at least `bounds`: west, south, east, north.

    Its margins are fixed, since automatic layout misplaces labels round axes of a fixed aspect.
    `margin_cm` is taken from the axes' width, for tags beside them.
    """

    def __init__(self, bounds: Sequence[float], tallest_cm: float, margin_cm: float = 0) -> None:
        self._width_cm = _AXES_WIDTH_CM - margin_cm
        west, south, east, north = bounds
        self._m_per_cm = max((east - west) / self._width_cm, (north - south) / tallest_cm)
        self._height_cm = max((north - south) / self._m_per_cm, _LOWEST_CM)
        half_m = np.array([self._width_cm, self._height_cm]) * self._m_per_cm / 2
        middle = np.array([west + east, south + north]) / 2
        self.frame = shapely.box(*(middle - half_m), *(middle + half_m))
        self.figure = style.canvas(self._height_cm)
        self.figure.set_layout_engine(None)
        self.axes: Axes = self.figure.add_axes((0, 0, 1, 1))
        self._labels: list[Geometry] = []
        self._routes: list[Geometry] = []
        self._is_turned = False
        """Half round, so that the picture under it is not upside down."""
        self.busy: list[Geometry] = []
        """What labels keep off, where they can."""

    def keep_within(self, bounds: Sequence[float]) -> None:
        """Show nothing outside these bounds, as where no risk is calculated."""
        self.frame &= shapely.box(*bounds)

    def backdrop(self, backdrop: Backdrop | None) -> None:
        """The study's own image, if it has one: as grey ink, so that colours keep their meaning."""
        if backdrop:
            lightness = np.asarray(load_image(backdrop.path).convert("L"))
            pixels = np.zeros((*lightness.shape, 4), np.uint8)
            pixels[..., 3] = _BACKDROP_INK * (255 - lightness)
            image = self.axes.imshow(pixels, extent=backdrop.extent, zorder=0.6)
            west, east, south, north = backdrop.extent
            middle = (west + east) / 2, (south + north) / 2
            turn = Affine2D().rotate_deg_around(*middle, backdrop.turn_deg)
            image.set_transform(turn + self.axes.transData)
            self._is_turned = 90 < backdrop.turn_deg % 360 < 270

    def fill(self, shapes: Any, label: str, look: Mapping[str, Any]) -> Entries:
        """Draws polygons. Gives their entry in the legend, unless none is in the frame."""
        parts = shapely.get_parts(shapes)
        parts = parts[shapely.intersects(parts, self.frame)]
        rings = shapely.get_rings(shapely.orient_polygons(parts))
        if not len(rings):
            return []
        paths = (Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
        self.axes.add_artist(PathPatch(Path.make_compound_path(*paths), **look))
        return [(Patch(**look), label)]

    def stroke(self, shapes: Any, label: str, look: Mapping[str, Any]) -> Entries:
        """The same for lines."""
        parts = shapely.get_parts(shapely.intersection(shapes, self.frame))
        drawn = [self.axes.plot(*part.xy, **look)[0] for part in parts if part.length]
        return [(drawn[0], label)] if drawn else []

    def source(self, source: Source, shape: Any, number: int) -> Entries:
        """Draws a point source, or each track or carriageway of a route. `number` is from 0."""
        if not source.is_route:
            marker = _MARKERS[number % len(_MARKERS)]
            (point,) = self.axes.plot(shape.x, shape.y, marker, markersize=6.5, **MARKER)
            self.busy.append(shape.buffer(self.metres(5)))
            return [(point, source.name)]
        self._routes += list(shapely.buffer(shapely.get_parts(shape), source.width_m / 2 + 1))
        bed: dict[str, Any] = {"color": style.INK, "linewidth": 2.6, "solid_capstyle": "butt"}
        dashes: dict[str, Any] = {"color": "white", "linewidth": 1.3, "linestyle": (0, (4, 4))}
        if source.surface == "paved":
            bed |= {"color": _ASPHALT, "linewidth": 5}
            dashes |= {"linewidth": 0.6, "linestyle": (0, (7, 7))}
        looks = [bed] if source.surface == "bare" else [bed, dashes]
        if source.width_m:
            edges = shapely.buffer(shape, source.width_m / 2, cap_style="flat")
            self.fill(edges, "", {"facecolor": _ASPHALT, "linewidth": 0, "zorder": 2})
        for look in looks:
            self.stroke(shape, "", look)
        return [(tuple(Line2D([], [], **look) for look in looks), source.name)]

    def holds_spills(self, marks: Iterable[Mark], with_symbols: bool = False) -> Entries:
        """Draws the barriers and spill zones among the marks."""
        marks = list(marks)
        entries = []
        look: dict[str, Any] = {"color": BARRIER, "linewidth": 2.6, "zorder": 3.5}
        for agreed, dashes in ((False, "-"), (True, (0, (1.2, 1.2)))):
            own = [m for m in marks if m.kind == "barrier" and m.is_agreed == agreed]
            label = word("plan_map.barrier_agreed" if agreed else "plan_map.barrier")
            if with_symbols and own and not agreed:
                furthest = swedish.metres(max(mark.distance_m or 0.0 for mark in own))
                label = with_symbol(own, word("plan_map.at_most", label=label, distance=furthest))
            line = look | {"linestyle": dashes, "solid_capstyle": "butt"}
            entries += self.stroke([mark.shape for mark in own], label, line)
        # A pool can be smaller on paper than the source's own marker.
        pools = [mark.shape for mark in marks if mark.kind == "spill_zone"]
        pools = [pool | pool.centroid.buffer(self.metres(7)) for pool in pools]
        fill = {"facecolor": "#d9c3b0", "edgecolor": BARRIER, "linewidth": 1.2, "zorder": 3.5}
        return entries + self.fill(pools, word("plan_map.spill_zone"), fill)

    def metres(self, points: float) -> float:
        """A length on paper, on the ground."""
        return points * _CM_PER_POINT * self._m_per_cm

    def label(self, text: str, places: Iterable[tuple[float, float, float]], **look: Any) -> bool:
        """Writes the text at the first place (x, y, degrees) where it covers the least.

        It never covers another label or the frame's edge. False if no place will do.
        """
        lines = text.splitlines()
        half_m = (
            self.metres(style.SMALL_PT * _LETTER_WIDTH * max(map(len, lines)) / 2 + 1),
            self.metres(style.SMALL_PT * 0.6 * len(lines)),
        )
        box = shapely.box(-half_m[0], -half_m[1], *half_m)
        free = []
        for x, y, degrees in places:
            covers = affinity.translate(affinity.rotate(box, degrees), x, y)
            if self.frame.contains(covers) and not shapely.intersects(covers, self._labels).any():
                free.append((shapely.intersects(covers, self.busy).sum(), x, y, degrees, covers))
        if not free:
            return False
        _, x, y, degrees, covers = min(free, key=lambda place: place[0])
        self._labels.append(covers)
        look = {"fontsize": style.SMALL_PT, "zorder": 5, "rotation_mode": "anchor", **look}
        self.axes.text(x, y, text, rotation=degrees, ha="center", va="center", **look)
        return True

    def in_margin(self, tags: Iterable[tuple[tuple[float, float], str]]) -> None:
        """Writes each text to the right of the axes, led to its point. They keep a line apart."""
        _, south, _, north = self.frame.bounds
        line = self.metres(1.25 * style.SMALL_PT) / (north - south)
        leader = {"arrowstyle": "-", "linewidth": 0.4, "relpos": (0, 0.5), "shrinkB": 0}
        look: dict[str, Any] = {"fontsize": style.SMALL_PT, "va": "center", "arrowprops": leader}
        foot = north if self._is_turned else south
        at = 0.0
        for point, text in sorted(tags, key=lambda tag: abs(tag[0][1] - foot)):
            more = line * text.count("\n") / 2
            at = max(abs(point[1] - foot) / (north - south), at + more)
            self.axes.annotate(
                text, point, (1.03, at), "data", "axes fraction", annotation_clip=False, **look
            )
            at += line + more

    def right_ends(self, shape: Geometry, anywhere: bool) -> list[tuple[float, float]]:
        """Where its lines end at the sheet's right edge, or `anywhere` else on their right."""
        west, _, east, _ = self.frame.bounds
        edge = west if self._is_turned else east
        ends = []
        for line in shapely.get_parts(shapely.line_merge(shape & self.frame)):
            x, y = min(line.coords, key=lambda point: abs(point[0] - edge))
            if anywhere or math.isclose(x, edge):
                ends.append((x, y))
        return list({round(y, 1): (x, y) for x, y in ends}.values())

    def along(self, line: Geometry) -> Iterator[tuple[float, float, float]]:
        """Places for a label on the line, the nearest the middle first, each turned to be read."""
        line = shapely.line_merge(line & self.frame)
        shares = (np.arange(_PLACES_ON_A_LINE) + 0.5) / _PLACES_ON_A_LINE
        here, ahead = (
            shapely.get_coordinates(shapely.line_interpolate_point(line, at, normalized=True))
            for at in (shares, shares + 1e-4)
        )
        for index in np.argsort(shapely.distance(shapely.points(here), self.frame.centroid)):
            (x, y), (east, north) = here[index], ahead[index] - here[index]
            yield x, y, (math.degrees(math.atan2(north, east)) + 90) % 180 - 90

    def finished(self, entries: Entries, on_map: bool, sources: Sequence[Source]) -> Figure:
        """The figure, with its axes named and its legend below."""
        labels = [style.short(label, _LEGEND_LETTERS[2]) for _, label in entries]
        longest = max(map(len, labels))
        columns = next((n for n, letters in _LEGEND_LETTERS.items() if longest <= letters), 2)
        in_columns = np.array_split([1 + label.count("\n") for label in labels], columns)
        under_cm = _UNDER_AXES_CM if self.axes.xaxis.get_visible() else 0.1
        bottom_cm = under_cm + _LEGEND_ROW_CM * max(map(sum, in_columns)) + 0.15
        whole_cm = bottom_cm + self._height_cm + 0.15
        self.figure.set_figheight(whole_cm / 2.54)
        left, width = _LEFT_CM / style.WIDTH_CM, self._width_cm / style.WIDTH_CM
        axes = self.axes
        axes.set_position((left, bottom_cm / whole_cm, width, self._height_cm / whole_cm))
        west, south, east, north = self.frame.bounds
        axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
        if on_map:
            axes.set(xlabel=word("figure.east"), ylabel=word("figure.north"))
            self._scale_bar()
            _north_arrow(axes)
        else:
            origin = style.short(style.origin(sources), 18, 1)
            if self._is_turned:
                axes.set(xlim=(east, west), ylim=(north, south))
            axes.set_xlabel(word("figure.along"))
            axes.set_ylabel(word("figure.distance_from", origin=origin))
        axes.tick_params(labelsize=style.SMALL_PT)
        axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(style.whole_tick)
        self.figure.legend(
            [handle for handle, _ in entries],
            labels,
            loc="lower center",
            ncols=columns,
            fontsize=style.SMALL_PT,
            handlelength=2.4,
            borderaxespad=0,
        )
        return self.figure

    def _scale_bar(self) -> None:
        """The longest round length within a fifth of the width, in a corner that no route is in."""
        west, south, east, north = self.frame.bounds
        bar_m = max(each_m for each_m in style.ROUND_LENGTHS_M if each_m <= (east - west) / 5)
        margin_m, height_m = self.metres(8), self.metres(14)
        left, low = west + margin_m, south + margin_m
        corners = (left, low), (east - margin_m - bar_m, low), (left, north - margin_m - height_m)

        def crossings(corner: tuple[float, float]) -> int:
            box = shapely.box(*corner, corner[0] + bar_m, corner[1] + height_m)
            return int(shapely.intersects(box, self._routes).sum())

        x, y = min(corners, key=crossings)
        look: dict[str, Any] = {"zorder": 6, "path_effects": HALO}
        self.axes.plot([x, x + bar_m], [y, y], "k", linewidth=2, solid_capstyle="butt", **look)
        text = swedish.metres(bar_m)
        self.axes.text(x + bar_m / 2, y + self.metres(3), text, ha="center", va="bottom", **look)


def with_symbol(marks: Sequence[Mark], label: str) -> str:
    """The label, followed by the symbols of the provisions that it stands for."""
    symbols = ", ".join(dict.fromkeys(mark.symbol for mark in marks if mark.symbol))
    return f"{label}: {symbols}" if symbols else label


def _north_arrow(axes: Axes) -> None:
    arrow = {"width": 3, "headwidth": 10, "headlength": 12}
    axes.annotate(
        "N",
        (0.965, 0.97),
        (0, -30),
        "axes fraction",
        "offset points",
        ha="center",
        va="center",
        fontsize=11,
        arrowprops={"facecolor": "black", "edgecolor": "white", **arrow},
        path_effects=HALO,
        zorder=6,
    )
