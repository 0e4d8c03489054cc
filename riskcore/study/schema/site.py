"""The map."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from riskcore.core import limits
from riskcore.study.files import portable_name
from riskcore.study.schema.fields import (
    Attachment,
    Flag,
    Fraction,
    Name,
    Section,
    Text,
    Within,
    key,
)
from riskcore.study.schema.people import NEW_MEANS

Coordinate = Annotated[float, Within(-1e7, 1e7)]
PerFloor = Annotated[float, Within(high=400)]


class Point(Section):
    """A place whose individual risk is reported."""

    name: Name = key("Namn", "Shown in the report.")
    x: Coordinate = key("Östlig koordinat", "Easting, in `crs`.")
    y: Coordinate = key("Nordlig koordinat", "Northing, in `crs`.")


def _where(written: Any) -> Any:
    if not isinstance(written, dict) or not written:
        raise ValueError("takes attributes with values. Write {VAGNR1: E45}, say.")
    return {name: value if isinstance(value, list) else [value] for name, value in written.items()}


Where = Annotated[
    dict[str, Annotated[list[Name], Field(min_length=1, max_length=200)]],
    BeforeValidator(_where, json_schema_input_type=dict[str, Any]),
]


class Layer(Section):
    """A geodata file: GeoJSON, GeoPackage, Shapefile, a zip of those two, or DXF."""

    file: Annotated[Text, AfterValidator(portable_name)] = key(
        "Fil", "The path alone will do in place of these keys."
    )
    layer: Name | None = key("Lager", "Where the file has several.", None)
    where: Where | None = key(
        "Urval", "Attributes, each with a value or a list of them; `*` is any text.", None
    )
    crs: Name | None = key("Koordinatsystem", "For a DXF, or another file that has none.", None)


class Purpose(Section):
    """People by floor area, for buildings with no head count."""

    name: Name = key("Ändamål", "The whole text, or its part before `;`. `*` is any text.")
    storeys: Annotated[float, Within(high=100, positive=True)] = key(
        "Våningar", "Floor area over footprint."
    )
    day_per_100_m2: PerFloor = key("Personer, dag", "Of floor area.", unit="per 100 m²")
    night_per_100_m2: PerFloor = key("Personer, natt", "Of floor area.", unit="per 100 m²")
    reason: Text | None = key("Underlag", "Printed in the report. Left out: assumed.", None)


def _each_once(purposes: list[Purpose]) -> list[Purpose]:
    if len({purpose.name.casefold() for purpose in purposes}) < len(purposes):
        raise ValueError("names a purpose twice. Keep one.")
    return purposes


class PeopleLayer(Layer):
    """Polygons with people. A polygon's own attributes go before the keys here."""

    new: Flag | None = key("Tillkommande", NEW_MEANS, None)
    outdoors_day: Fraction | None = key("Andel utomhus, dag", "Left out: 7 %.", None)
    outdoors_night: Fraction | None = key("Andel utomhus, natt", "Left out: 1 %.", None)
    purposes: Annotated[list[Purpose], Field(max_length=100), AfterValidator(_each_once)] | None = (
        key("Ändamål", "For the polygons that say nothing of their people.", None)
    )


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
