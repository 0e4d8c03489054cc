"""The map."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from riskcore.core import limits
from riskcore.study.schema.fields import Attachment, Flag, Fraction, Name, Section, Within, key
from riskcore.study.schema.people import NEW_MEANS

Coordinate = Annotated[float, Within(-1e7, 1e7)]


class Point(Section):
    """A place whose individual risk is reported."""

    name: Name = key("Namn", "Shown in the report.")
    x: Coordinate = key("Östlig koordinat", "Easting, in `crs`.")
    y: Coordinate = key("Nordlig koordinat", "Northing, in `crs`.")


class Layer(Section):
    """A geodata file: GeoJSON, GeoPackage or Shapefile."""

    file: Attachment = key("Fil", "The path alone will do in place of these keys.")
    layer: Name | None = key("Lager", "Where a GeoPackage has several.", None)


class PeopleLayer(Layer):
    """Polygons with people. A polygon's own attributes go before the keys here."""

    new: Flag | None = key("Tillkommande", NEW_MEANS, None)
    outdoors_day: Fraction | None = key("Andel utomhus, dag", "Left out: 7 %.", None)
    outdoors_night: Fraction | None = key("Andel utomhus, natt", "Left out: 1 %.", None)


def _layer(written: Any) -> Any:
    return {"file": written} if isinstance(written, str) else written


def _layers(written: Any) -> Any:
    return [_layer(item) for item in (written if isinstance(written, list) else [written])]


LayerOrFile = Annotated[Layer, BeforeValidator(_layer, json_schema_input_type=Layer | str)]
PeopleLayers = Annotated[
    list[PeopleLayer],
    BeforeValidator(_layers, json_schema_input_type=list[PeopleLayer | str] | PeopleLayer | str),
]


class Background(Section):
    """An image under the map, north up."""

    image: Attachment = key("Bild", "PNG or JPEG.")
    west: Coordinate = key("Västlig kant", "In `crs`.")
    south: Coordinate = key("Sydlig kant", "In `crs`.")
    east: Coordinate = key("Östlig kant", "In `crs`.")
    north: Coordinate = key("Nordlig kant", "In `crs`.")
    credit: Name | None = key("Källa", "Printed in the caption.", None)


class Map(Section):
    """Risk on the real map. Every source then needs a `line`."""

    crs: Name = key("Koordinatsystem", "SWEREF 99 TM, a local zone, or WGS 84.", "EPSG:3006")
    points: list[Point] = key("Punkter", "Named places.", list, max_length=limits.MAP_POINTS)
    plan_area: LayerOrFile | None = key("Planområde", "Polygons.", None)
    buildings: PeopleLayers = key("Byggnader", "People who are where they are drawn.", list)
    population: PeopleLayers = key(
        "Befolkning",
        "Areas, such as SCB's grid. Their people keep off the building-free strips.",
        list,
    )
    background: Background | None = key("Bakgrundsbild", "The user's own.", None)
    size_m: Annotated[float, Within(50, 5000)] = key(
        "Kartans sida", "A square around the plan.", 1000.0, unit="m"
    )
    grid_m: Annotated[float, Within(0.5, 100)] = key("Rutstorlek", "Of the grid.", 5.0, unit="m")
