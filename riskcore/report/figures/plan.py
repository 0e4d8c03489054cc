"""The plan view: individual risk over sources, plan area and buildings, on a map or as blocks."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from riskcore.analysis.variant.variant import Variant
from riskcore.method.types.distributions import FloatArray
from riskcore.report.chapters.images import load_image
from riskcore.report.figures import style
from riskcore.report.text import swedish
from riskcore.study.load import Study
from riskcore.words import word

if TYPE_CHECKING:
    from riskcore.method.types.site import Site
    from riskcore.study.site.reading import StudySite

Entries = list[tuple[Any, str]]

_MOST_NUMBERED, _NUMBERED_WITHIN_M = 30, 800
"""On a map, more numbers or a smaller scale would hide the buildings."""

_HALO = [patheffects.withStroke(linewidth=3, foreground="white")]
_RISK_FILLS = ("#fbe9a9", "#efa873", "#b8453a")
"""From the lower line up. They differ in lightness, so that grey print tells them apart."""


def risk_map(variant: Variant, study: Study, close_up: bool = False) -> Figure:
    """`close_up` frames the plan instead of a map's whole grid."""
    site = variant.site
    assert site
    corners = _frame(site, close_up)
    width_m, height_m = np.ptp(corners, axis=0)
    figure = style.canvas(min(9.36 * height_m / width_m, 9.4) + 1.3)
    # Fixed margins: automatic layout misplaces labels around axes of a fixed aspect.
    figure.set_layout_engine(None)
    bottom = 0.45 / figure.get_figheight()
    axes = figure.add_axes((0.125, bottom, 0.585, 0.99 - bottom), anchor="W")
    if image := study.spec.map and study.spec.map.background:
        picture = np.asarray(load_image(study.folder.attachments[image.image]))
        axes.imshow(picture, extent=(image.west, image.east, image.south, image.north), zorder=0)
    entries = [
        *_risk(axes, variant, 0.55 if image else 1),
        *_land(axes, variant, site),
        *_sources(axes, variant, site),
        *_links(axes, site, corners),
    ]
    _numbers(axes, variant, site, width_m)
    axes.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal")
    if site.epsg:
        axes.set(xlabel=word("figure.east"), ylabel=word("figure.north"))
        _scale_and_north(axes, width_m)
    else:
        across = word("figure.distance_from", origin=style.short(style.origin(variant), 18, 1))
        axes.set(xlabel=word("figure.along"), ylabel=across)
    axes.tick_params(labelsize=8)
    axes.locator_params(nbins=5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(style.whole_tick)
    labels = [style.short(label, 24) for _, label in entries]
    figure.legend(
        [handle for handle, _ in entries], labels, loc="upper right", fontsize=8, handlelength=2.2
    )
    return figure


def _frame(site: "Site", close_up: bool) -> FloatArray:
    """The south-west and north-east corners."""
    import shapely

    whole = site.centre + site.size_m / 2 * np.array([[-1], [1]])
    if site.epsg and not (close_up and site.has_plan):
        return whole
    shown = [site.plan, *site.places.values()]
    shown += [shapely.shortest_line(site.plan, line) for line in site.lines.values()]
    corners = np.reshape(shapely.total_bounds(shown), (2, 2))
    half_m = np.ptp(corners, axis=0) / 2 + (45 if site.places or site.epsg else 25)
    half_m = np.maximum(half_m, half_m[::-1] * (1.3, 0.5))
    return np.clip(corners.mean(axis=0) + half_m * np.array([[-1], [1]]), *whole)


def _risk(axes: Axes, variant: Variant, alpha: float) -> Entries:
    grid, criteria = variant.grid, variant.criteria
    lower, upper = criteria.individual_lower_per_year, criteria.individual_upper_per_year
    levels = sorted({lower, float(f"{criteria.individual_middle_per_year:.6g}"), upper})
    entries = []
    for index, level in enumerate(level for level in levels if level < grid.risk.max()):
        # Risk falls about exponentially between grid points; the floor keeps a step midway.
        surface = grid.x_m, grid.y_m, np.log10(np.maximum(grid.risk / level, 1e-2))
        fill, width = _RISK_FILLS[index], 1.1 if level == lower else 0.5
        axes.contourf(*surface, [0, 99], colors=[fill], alpha=alpha, zorder=0.5)
        axes.contour(*surface, [0], colors="#222222", linewidths=width, zorder=3)
        handle = Patch(facecolor=fill, edgecolor="#222222", linewidth=width)
        entries.append((handle, word("map.above", level=swedish.number(level, 2))))
    return entries[::-1]


def _land(axes: Axes, variant: Variant, site: "Site") -> Entries:
    import shapely

    areas, shapes, entries = site.areas, variant.exposure.shapes, []
    layers: list[tuple[Any, str, dict[str, Any]]] = [
        (
            shapes[~areas.building],
            "areas",
            {"fill": False, "edgecolor": "#aaaaaa", "linewidth": 0.3},
        ),
        (
            shapes[areas.building & ~areas.new],
            "existing" if areas.new.any() else "buildings",
            {"facecolor": "white", "edgecolor": "#444444", "linewidth": 0.5},
        ),
        (
            shapes[areas.new & areas.outdoor],
            "yards",
            {"fill": False, "edgecolor": "C0", "hatch": "////", "linewidth": 0.7},
        ),
        (
            shapes[areas.building & areas.new & ~areas.outdoor],
            "planned",
            {"facecolor": "C0", "edgecolor": "white", "linewidth": 0.7},
        ),
        (
            site.plan_area,
            "plan_area",
            {
                "fill": False,
                "edgecolor": "C0",
                "linewidth": 1.3,
                "linestyle": (0, (6, 1.5, 1, 1.5)),
            },
        ),
    ]
    for own, name, look in layers:
        rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(own)))
        if len(rings):
            paths = (Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
            axes.add_artist(PathPatch(Path.make_compound_path(*paths), **look))
            entries.append((Patch(**look), word(f"map.{name}")))
    return entries


def _sources(axes: Axes, variant: Variant, site: "Site") -> Entries:
    import shapely

    entries: Entries = []
    for source in (source.spec for source in variant.sources):
        if source.name in site.places:
            look: dict[str, Any] = {
                "color": "white",
                "markeredgecolor": "black",
                "markersize": 6.5,
                "zorder": 4,
            }
            marker = "^sDv"[list(site.places).index(source.name) % 4]
            entries.append(
                (axes.plot(*site.places[source.name].coords[0], marker, **look)[0], source.name)
            )
            continue
        for behind_m in [track.offset_m for track in getattr(source, "lanes", [])] or [0.0]:
            xy = shapely.get_coordinates(site.track(source.name, behind_m)).T
            handle: Any = axes.plot(*xy, color="#333333", linewidth=2.4)[0]
            if source.kind == "rail":
                handle = (
                    handle,
                    axes.plot(*xy, color="white", linewidth=1.2, linestyle=(0, (4, 4)))[0],
                )
        entries.append((handle, source.name))
    return entries


def _links(axes: Axes, site: "StudySite", corners: Any) -> Entries:
    """Those of a network file that a route was made of, and those that were left out."""
    import shapely

    entries: Entries = []
    looks = {"used": ("#333333", 0.5, "-"), "left_out": ("#a3197a", 1.3, ":")}
    for name, (colour, width, dash) in looks.items():
        links = [getattr(course, name) for course in site.reading.courses.values()]
        parts = shapely.get_parts(np.array(links, object))
        drawn = [
            axes.plot(*part.xy, color=colour, linewidth=width, linestyle=dash, zorder=2.5)[0]
            for part in parts[shapely.intersects(parts, shapely.box(*corners.ravel()))]
        ]
        entries += [(handle, word(f"figure.links_{name}")) for handle in drawn[:1]]
    return entries


def _numbers(axes: Axes, variant: Variant, site: "Site", width_m: float) -> None:
    """A map's named points and then the plan's parts, as the tables number them."""
    look: dict[str, Any] = {"fontweight": "semibold", "path_effects": _HALO, "zorder": 5}
    for number, (x, y) in enumerate(site.points.values(), start=1):
        axes.plot(x, y, "o", color="white", markeredgecolor="black", markersize=4.5, zorder=4)
        axes.annotate(str(number), (x, y), (4, 3), textcoords="offset points", **look)
    parts = variant.exposure.shapes[site.areas.new]
    if site.epsg and (len(parts) > _MOST_NUMBERED or width_m > _NUMBERED_WITHIN_M):
        return
    for number, shape in enumerate(parts, start=len(site.points) + 1):
        axes.text(shape.centroid.x, shape.centroid.y, str(number), ha="center", va="center", **look)


def _scale_and_north(axes: Axes, width_m: float) -> None:
    bar_m = max(s * 10**p for p in range(5) for s in (1, 2, 5) if s * 10**p <= width_m / 4)
    on_axes: dict[str, Any] = {"transform": axes.transAxes, "zorder": 6, "path_effects": _HALO}
    axes.plot(
        [0.04, 0.04 + bar_m / width_m],
        [0.03, 0.03],
        color="black",
        linewidth=3,
        solid_capstyle="butt",
        **on_axes,
    )
    axes.text(
        0.04 + bar_m / width_m / 2,
        0.043,
        swedish.metres(bar_m),
        ha="center",
        va="bottom",
        **on_axes,
    )
    arrow = {
        "facecolor": "black",
        "edgecolor": "white",
        "width": 3,
        "headwidth": 10,
        "headlength": 12,
    }
    axes.annotate(
        "N",
        (0.95, 0.97),
        (0.95, 0.86),
        "axes fraction",
        ha="center",
        va="center",
        fontsize=11,
        arrowprops=arrow,
        path_effects=_HALO,
        zorder=6,
    )
