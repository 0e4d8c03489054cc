"""The map: risk contours over routes, plan area and buildings."""

from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from riskcore.report import swedish
from riskcore.report.figures import style
from riskcore.report.images import load_image
from riskcore.study.load import Study
from riskcore.variant.variant import Variant

_HALO = [patheffects.withStroke(linewidth=4.5, foreground="white")]
_CONTOURS = ("#7f1710", "#b5481c", "#111111", "#2c7a4b", "#6b4c9a", "#7a6a12")


def risk_map(variant: Variant, study: Study, close_up: bool = False) -> Figure:
    """`close_up` frames the plan area instead of the whole grid."""
    import shapely

    from riskcore.report.contours import contours

    site, figure = variant.site, style.canvas(8.2 if close_up else 10.4)
    assert site and study.spec.map
    # Fixed margins: automatic layout misplaces labels around axes of a fixed aspect.
    figure.set_layout_engine(None)
    bottom = 0.45 / figure.get_figheight()
    axes = figure.add_axes((0.125, bottom, 0.585, 0.99 - bottom), anchor="W")
    entries: list[tuple[Any, str]] = []
    if image := study.spec.map.background:
        picture = np.asarray(load_image(study.folder.attachments[image.image]))
        axes.imshow(picture, extent=(image.west, image.east, image.south, image.north), zorder=0)

    def polygons(shapes: Any, label: str, **look: Any) -> None:
        rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes)))
        if len(rings):
            outline = Path.make_compound_path(
                *(Path(shapely.get_coordinates(r), closed=True) for r in rings)
            )
            axes.add_artist(PathPatch(outline, **look))
            entries.append((Patch(**look), label))

    areas = site.areas
    existing = "Befintliga byggnader" if areas.new.any() else "Byggnader"
    polygons(
        areas.shapes[~areas.building],
        "Områden med befolkning",
        facecolor="#8888881c",
        edgecolor="#bbbbbb",
        linewidth=0.4,
    )
    polygons(
        areas.shapes[areas.building & ~areas.new],
        existing,
        facecolor="#bdbdbd",
        edgecolor="#666666",
        linewidth=0.3,
    )
    polygons(
        areas.shapes[areas.building & areas.new], "Planerade byggnader", facecolor="C0", linewidth=0
    )
    polygons(
        site.plan_area,
        "Planområde",
        fill=False,
        edgecolor="C0",
        linewidth=1.3,
        linestyle=(0, (6, 1.5, 1, 1.5)),
    )
    for source in variant.sources:
        xy = shapely.get_coordinates(site.lines[source.spec.name]).T
        handle: Any = axes.plot(
            *xy, color="#555555" if source.spec.kind == "rail" else "#999999", linewidth=2.6
        )[0]
        if source.spec.kind == "rail":
            handle = (
                handle,
                axes.plot(*xy, color="white", linewidth=1.3, linestyle=(0, (4, 4)))[0],
            )
        entries.append((handle, source.spec.name))
    for index, (level, lines) in enumerate(contours(variant).items()):
        main = level == variant.criteria.individual_lower_per_year
        dash = "-" if main else style.line_style(index + 1)["linestyle"]
        parts = [shapely.get_coordinates(part) for part in lines.geoms]
        drawn = LineCollection(
            parts,
            colors=_CONTOURS[2 if main else index],
            linewidths=1.1 if main else 0.8,
            linestyles=[dash],
            zorder=3,
        )
        entries.append((axes.add_collection(drawn), f"{swedish.number(level)} per år"))
    for number, (x, y) in enumerate(site.points.values(), start=1):
        axes.plot(x, y, "o", color="white", markeredgecolor="black", markersize=4.5, zorder=4)
        axes.annotate(
            str(number),
            (x, y),
            (4, 3),
            textcoords="offset points",
            fontweight="semibold",
            path_effects=_HALO,
            zorder=5,
        )

    half_m = np.full(2, site.size_m / 2)
    if close_up and site.plan_area:
        corners = np.reshape(site.plan_area.bounds, (2, 2))
        height_m = np.max(np.abs(corners - site.centre) / (1.45, 1)) + 45
        half_m = np.minimum(half_m, np.array([1.45, 1]) * height_m)
    axes.set(
        xlim=site.centre[0] + half_m[0] * np.array([-1, 1]),
        ylim=site.centre[1] + half_m[1] * np.array([-1, 1]),
    )
    axes.set(aspect="equal", xlabel="Östlig koordinat (m)", ylabel="Nordlig koordinat (m)")
    axes.tick_params(labelsize=8)
    axes.locator_params(nbins=5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: swedish.decimal(value))
    _scale_and_north(axes, 2 * half_m[0])
    labels = [style.short(label, 22) for _, label in entries]
    figure.legend([handle for handle, _ in entries], labels, loc="upper right", fontsize=8)
    return figure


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
