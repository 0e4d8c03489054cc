"""The plan view: individual risk over sources, plan area and buildings, on a map or as blocks."""

from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.site import Backdrop, Drawing
from riskcore.analysis.view.sources import Source
from riskcore.method.types.distributions import FloatArray
from riskcore.report.figures import style
from riskcore.report.figures.style import Entries
from riskcore.report.images import load_image
from riskcore.report.text import swedish
from riskcore.words import word

# On a map, more numbers or a smaller scale would hide the buildings.
_MOST_NUMBERED = 30
_NUMBERED_WITHIN_M = 800

_AXES_SHARE = 0.585
"""Of the figure's width. The legend stands to the right."""
_AXES_WIDTH_CM = 9.36
"""That share of the figure's 16 cm."""
_TALLEST_AXES_CM = 9.4
_MARGIN_M = 25
"""The room round blocks beside routes."""
_WIDE_MARGIN_M = 45
"""The room on a map and round a point source, whose risk spreads in all directions."""
_LEAST_PROPORTIONS = (1.3, 0.5)
"""A close-up's least width over its height, and its least height over its width."""
_OPPOSITE_CORNERS = np.array([[-1], [1]])
_LEAST_RATIO = 1e-2
"""A floor under risk over level, which keeps a step to zero near midway between grid points."""

_HALO = [patheffects.withStroke(linewidth=3, foreground="white")]
_RISK_FILLS = ("#fbe9a9", "#efa873", "#b8453a")
"""From the lower line up. They differ in lightness, so that grey print tells them apart."""
_MARKERS = "^sDv"
"""Of the point sources, in turn."""
_MARKER: dict[str, Any] = {"color": "white", "markeredgecolor": "black", "zorder": 4}
_EXISTING = {"facecolor": "white", "edgecolor": style.OUTLINE, "linewidth": 0.5}
_LAND: dict[str, dict[str, Any]] = {
    "areas": {"fill": False, "edgecolor": "#aaaaaa", "linewidth": 0.3},
    "existing": _EXISTING,
    "buildings": _EXISTING,
    "yards": {"fill": False, "edgecolor": "C0", "hatch": "////", "linewidth": 0.7},
    "planned": {"facecolor": "C0", "edgecolor": "white", "linewidth": 0.7},
    "plan_area": {"fill": False, "edgecolor": "C0", "linewidth": 1.3, "linestyle": style.DASH_DOT},
}
_LINKS: dict[str, dict[str, Any]] = {
    "used": {"color": style.INK, "linewidth": 0.5, "linestyle": "-"},
    "left_out": {"color": "#a3197a", "linewidth": 1.3, "linestyle": ":"},
}


def risk_map(risks: Risks, backdrop: Backdrop | None, close_up: bool = False) -> Figure:
    """The plan view of a study that has a drawing, over the `backdrop` if there is one.

    `close_up` frames the plan instead of a map's whole grid.
    """
    drawing = risks.drawing
    assert drawing
    corners = _frame(drawing, close_up)
    width_m, height_m = np.ptp(corners, axis=0)
    figure = style.canvas(min(_AXES_WIDTH_CM * height_m / width_m, _TALLEST_AXES_CM) + 1.3)
    # Fixed margins: automatic layout misplaces labels around axes of a fixed aspect.
    figure.set_layout_engine(None)
    bottom = 0.45 / figure.get_figheight()
    axes = figure.add_axes((0.125, bottom, _AXES_SHARE, 0.99 - bottom), anchor="W")
    if backdrop:
        _backdrop(axes, backdrop)
    entries = [
        *_risk(axes, risks, alpha=0.55 if backdrop else 1),
        *_land(axes, drawing),
        *((_source(axes, source, drawing), source.name) for source in risks.sources),
        *_links(axes, drawing, corners),
    ]
    _numbers(axes, drawing, width_m)
    axes.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal")
    if drawing.epsg:
        axes.set(xlabel=word("figure.east"), ylabel=word("figure.north"))
        _scale_bar(axes, width_m)
        _north_arrow(axes)
    else:
        origin = style.short(style.origin(risks.sources), 18, 1)
        axes.set(xlabel=word("figure.along"), ylabel=word("figure.distance_from", origin=origin))
    axes.tick_params(labelsize=style.SMALL_PT)
    axes.locator_params(nbins=5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(style.whole_tick)
    handles = [handle for handle, _ in entries]
    labels = [style.short(label, 24) for _, label in entries]
    figure.legend(handles, labels, loc="upper right", fontsize=style.SMALL_PT, handlelength=2.2)
    return figure


def decades_over(risk: FloatArray, level: float) -> FloatArray:
    """The surface whose zero line is the contour of `level`, for a grid of individual risk.

    It is a logarithm, since risk falls about exponentially between grid points.
    """
    return np.log10(np.maximum(risk / level, _LEAST_RATIO))


def _backdrop(axes: Axes, backdrop: Backdrop) -> None:
    image = axes.imshow(np.asarray(load_image(backdrop.path)), extent=backdrop.extent, zorder=0)
    west, east, south, north = backdrop.extent
    turn = Affine2D().rotate_deg_around((west + east) / 2, (south + north) / 2, backdrop.turn_deg)
    image.set_transform(turn + axes.transData)


def _frame(drawing: Drawing, close_up: bool) -> FloatArray:
    """The south-west and north-east corners. Blocks are always seen close up."""
    import shapely

    whole = drawing.centre + drawing.size_m / 2 * _OPPOSITE_CORNERS
    if drawing.epsg and not (close_up and drawing.has_plan):
        return whole
    shown = [drawing.plan, *drawing.places.values()]
    shown += [shapely.shortest_line(drawing.plan, line) for line in drawing.lines.values()]
    corners = np.reshape(shapely.total_bounds(shown), (2, 2))
    margin_m = _WIDE_MARGIN_M if drawing.places or drawing.epsg else _MARGIN_M
    half_m = np.ptp(corners, axis=0) / 2 + margin_m
    half_m = np.maximum(half_m, half_m[::-1] * _LEAST_PROPORTIONS)
    return np.clip(corners.mean(axis=0) + half_m * _OPPOSITE_CORNERS, *whole)


def _risk(axes: Axes, risks: Risks, alpha: float) -> Entries:
    """Fills the land over each of the criteria's lines and the level midway between them."""
    grid = risks.grid
    assert grid
    lower = risks.criteria.individual_lower_per_year
    middle = float(f"{risks.criteria.individual_middle_per_year:.6g}")
    levels = sorted({lower, middle, risks.criteria.individual_upper_per_year})
    entries = []
    for level, fill in zip(levels, _RISK_FILLS, strict=False):
        if level >= grid.risk.max():
            break
        surface = grid.x_m, grid.y_m, decades_over(grid.risk, level)
        width = 1.1 if level == lower else 0.5
        axes.contourf(*surface, [0, 99], colors=[fill], alpha=alpha, zorder=0.5)
        axes.contour(*surface, [0], colors=style.DARKEST, linewidths=width, zorder=3)
        handle = Patch(facecolor=fill, edgecolor=style.DARKEST, linewidth=width)
        entries.append((handle, word("map.above", level=swedish.number(level, 2))))
    return entries[::-1]


def _land(axes: Axes, drawing: Drawing) -> Entries:
    """Draws the polygons with people, and the plan's outline."""
    import shapely

    areas = drawing.areas
    existing = "existing" if areas.new.any() else "buildings"
    layers: dict[str, Any] = {
        "areas": drawing.shapes[~areas.building],
        existing: drawing.shapes[areas.building & ~areas.new],
        "yards": drawing.shapes[areas.new & areas.outdoor],
        "planned": drawing.shapes[areas.building & areas.new & ~areas.outdoor],
        "plan_area": drawing.plan_area,
    }
    entries = []
    for name, shapes in layers.items():
        rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes)))
        if len(rings):
            paths = (Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
            axes.add_artist(PathPatch(Path.make_compound_path(*paths), **_LAND[name]))
            entries.append((Patch(**_LAND[name]), word(f"map.{name}")))
    return entries


def _source(axes: Axes, source: Source, drawing: Drawing) -> Any:
    """Draws a point source or each track of a route, and returns its handle for the legend."""
    import shapely

    if not source.is_route:
        marker = _MARKERS[list(drawing.places).index(source.name) % len(_MARKERS)]
        x, y = drawing.places[source.name].coords[0]
        return axes.plot(x, y, marker, markersize=6.5, **_MARKER)[0]
    for track in drawing.tracks[source.name]:
        xy = shapely.get_coordinates(track).T
        lines = axes.plot(*xy, color=style.INK, linewidth=2.4)
        if style.route_look(source.kind).rails:
            lines += axes.plot(*xy, color="white", linewidth=1.2, linestyle=(0, (4, 4)))
    return tuple(lines)


def _links(axes: Axes, drawing: Drawing, corners: FloatArray) -> Entries:
    """Draws the links of a network file that a route was made of, and those that were left out."""
    import shapely

    frame = shapely.box(*corners.ravel())
    entries: Entries = []
    for name, look in _LINKS.items():
        links = [getattr(course, name) for course in drawing.reading.courses.values()]
        parts = shapely.get_parts(np.array(links, object))
        in_frame = parts[shapely.intersects(parts, frame)]
        drawn = [axes.plot(*part.xy, zorder=2.5, **look)[0] for part in in_frame]
        if drawn:
            entries.append((drawn[0], word(f"figure.links_{name}")))
    return entries


def _numbers(axes: Axes, drawing: Drawing, width_m: float) -> None:
    """Numbers a map's named points and then the plan's parts, as the tables do."""
    look: dict[str, Any] = {"fontweight": "semibold", "path_effects": _HALO, "zorder": 5}
    for number, (x, y) in enumerate(drawing.points.values(), start=1):
        axes.plot(x, y, "o", markersize=4.5, **_MARKER)
        axes.annotate(str(number), (x, y), (4, 3), textcoords="offset points", **look)
    parts = drawing.shapes[drawing.areas.new]
    if drawing.epsg and (len(parts) > _MOST_NUMBERED or width_m > _NUMBERED_WITHIN_M):
        return
    for number, shape in enumerate(parts, start=len(drawing.points) + 1):
        axes.text(shape.centroid.x, shape.centroid.y, str(number), ha="center", va="center", **look)


def _scale_bar(axes: Axes, width_m: float) -> None:
    """In the lower left corner: the longest round length within a quarter of the width."""
    bar_m = max(length_m for length_m in style.ROUND_LENGTHS_M if length_m <= width_m / 4)
    left = 0.04
    share = bar_m / width_m
    look: dict[str, Any] = {"transform": axes.transAxes, "zorder": 6, "path_effects": _HALO}
    ends = [left, left + share]
    axes.plot(ends, [0.03, 0.03], color="black", linewidth=3, solid_capstyle="butt", **look)
    axes.text(left + share / 2, 0.043, swedish.metres(bar_m), ha="center", va="bottom", **look)


def _north_arrow(axes: Axes) -> None:
    arrow = {"width": 3, "headwidth": 10, "headlength": 12}
    axes.annotate(
        "N",
        (0.95, 0.97),
        (0.95, 0.86),
        "axes fraction",
        ha="center",
        va="center",
        fontsize=11,
        arrowprops={"facecolor": "black", "edgecolor": "white", **arrow},
        path_effects=_HALO,
        zorder=6,
    )
