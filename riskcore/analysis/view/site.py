"""The site as it is drawn, on a map or as blocks. All coordinates are in metres."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from riskcore.analysis.variant.variant import Variant
from riskcore.method.types.distributions import FloatArray
from riskcore.read.attachments import height_over_width
from riskcore.study.load import Study

if TYPE_CHECKING:
    from shapely import Geometry, LineString, Point

    from riskcore.method.types.site import Areas, Shapes
    from riskcore.study.site.reading import Reading


@dataclass(frozen=True, eq=False)
class Drawing:
    """Sources, plan and polygons, where a variant's measures have put them."""

    epsg: int | None
    """None for blocks, which lie on no map."""
    crs_name: str
    """Of the map's coordinates."""
    centre: FloatArray
    """Of the square that risk is calculated in: x and y."""
    size_m: float
    """That square's side."""
    lines: "dict[str, LineString]"
    """Each route's centre line, by source."""
    tracks: "dict[str, list[Geometry]]"
    """Each route's tracks or carriageways, or else its one line, by source."""
    places: "dict[str, Point]"
    """The point sources, by name."""
    points: dict[str, FloatArray]
    """The map's named points: x and y."""
    plan_area: "Geometry | None"
    """The plan's outline, if the map has it."""
    plan: "Geometry"
    """All that is drawn of the plan, or else what marks its place."""
    has_plan: bool
    """Whether anything of the plan is drawn."""
    has_planned_buildings: bool
    """Whether any of the plan's buildings are."""
    areas: "Areas"
    """The polygons with people, as the study draws them."""
    shapes: "Shapes"
    """The same polygons, after any setback."""
    wind_rose: dict[str, float] | None
    """The share of the time with wind from each direction."""
    reading: "Reading"
    """How the map's files were understood."""


@dataclass(frozen=True)
class Backdrop:
    """An image under the plan."""

    path: Path
    """Its file."""
    extent: tuple[float, float, float, float]
    """Its west, east, south and north edges, before it is turned."""
    turn_deg: float = 0.0
    """Anticlockwise, about its middle."""


def backdrop_of(study: Study) -> Backdrop | None:
    """The study's picture if it is placed, or else the map's background if there is one."""
    picture = study.spec.picture
    if picture and picture.width_m and picture.x_m is not None:
        path = study.folder.attachments[picture.image]
        half_x = picture.width_m / 2
        half_y = half_x * height_over_width(path)
        x, y = picture.x_m, picture.y_m
        return Backdrop(path, (x - half_x, x + half_x, y - half_y, y + half_y), picture.turn_deg)
    image = study.spec.map.background if study.spec.map else None
    if not image:
        return None
    extent = (image.west, image.east, image.south, image.north)
    return Backdrop(study.folder.attachments[image.image], extent)


def drawing_of(variant: Variant) -> Drawing | None:
    """The variant's site, or None if its sources are straight routes with nothing drawn."""
    site = variant.site
    if not site:
        return None
    tracks = {}
    for source in variant.sources:
        name = source.spec.name
        if name in site.lines:
            offsets_m = [lane.offset_m for lane in getattr(source.spec, "lanes", [])] or [0.0]
            tracks[name] = [site.track(name, offset_m) for offset_m in offsets_m]
    return Drawing(
        epsg=site.epsg,
        crs_name=site.crs_name,
        centre=site.centre,
        size_m=site.size_m,
        lines=site.lines,
        tracks=tracks,
        places=site.places,
        points=site.points,
        plan_area=site.plan_area,
        plan=site.plan,
        has_plan=site.has_plan,
        has_planned_buildings=len(site.planned_buildings) > 0,
        areas=site.areas,
        shapes=variant.exposure.shapes,
        wind_rose=site.wind_rose,
        reading=site.reading,
    )
