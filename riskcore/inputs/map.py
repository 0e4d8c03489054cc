"""The keys of a study's map: its layers, named points and background."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from riskcore import limits
from riskcore.inputs.fields import Attachment, Flag, Fraction, Name, Section, Text, Within, key
from riskcore.inputs.people import NEW_MEANS
from riskcore.read.files import portable_name

Coordinate = Annotated[float, Within(-1e7, 1e7)]
PerFloor = Annotated[float, Within(high=400)]


class Point(Section):
    """A place whose individual risk is reported."""

    name: Name = key("Shown in the report.")
    x: Coordinate = key("Easting, in `crs`.")
    y: Coordinate = key("Northing, in `crs`.")


def _where(written: Any) -> Any:
    """The wanted values of each attribute, always as a list."""
    if not isinstance(written, dict) or not written:
        raise ValueError("takes attributes with values. Write {VAGNR1: E45}, say.")
    return {name: value if isinstance(value, list) else [value] for name, value in written.items()}


Where = Annotated[
    dict[str, Annotated[list[Name], Field(min_length=1, max_length=200)]],
    BeforeValidator(_where, json_schema_input_type=dict[str, Any]),
]


class Layer(Section):
    """A geodata file: GeoJSON, GeoPackage, Shapefile, a zip of those two, KML, KMZ or DXF."""

    file: Annotated[Text, AfterValidator(portable_name)] = key(
        "The path alone will do in place of these keys."
    )
    layer: Name | None = key("Where the file has several; in KML, a folder.", None)
    where: Where | None = key(
        "Attributes, each with a value or a list of them; `*` is any text.", None
    )
    crs: Name | None = key("For a DXF, or a file with none or an unknown datum.", None)


class Purpose(Section):
    """People by floor area, for buildings with no head count."""

    name: Name = key("The whole text, or its part before `;`. `*` is any text.")
    storeys: Annotated[float, Within(high=100, positive=True)] = key("Floor area over footprint.")
    day_per_100_m2: PerFloor = key("Of floor area.", unit="per 100 m²")
    night_per_100_m2: PerFloor = key("Of floor area.", unit="per 100 m²")
    reason: Text | None = key("Printed in the report. Left out: assumed.", None)


def _each_once(purposes: list[Purpose]) -> list[Purpose]:
    if len({purpose.name.casefold() for purpose in purposes}) < len(purposes):
        raise ValueError("names a purpose twice. Keep one.")
    return purposes


class PeopleLayer(Layer):
    """Polygons with people. A polygon's own attributes go before the keys here."""

    new: Flag | None = key(NEW_MEANS, None)
    outdoors_day: Fraction | None = key("Left out: 7 %.", None)
    outdoors_night: Fraction | None = key("Left out: 1 %.", None)
    purposes: Annotated[list[Purpose], Field(max_length=100), AfterValidator(_each_once)] | None = (
        key("For the polygons that say nothing of their people.", None)
    )


def _layer(written: Any) -> Any:
    """A layer's keys, for which a path alone may stand."""
    return {"file": written} if isinstance(written, str) else written


def _layers(written: Any) -> Any:
    """A list of layers, for which one layer may stand."""
    return [_layer(item) for item in (written if isinstance(written, list) else [written])]


LayerOrFile = Annotated[Layer, BeforeValidator(_layer, json_schema_input_type=Layer | str)]
PeopleLayers = Annotated[
    list[PeopleLayer],
    BeforeValidator(_layers, json_schema_input_type=list[PeopleLayer | str] | PeopleLayer | str),
]


class Background(Section):
    """An image under the map, north up."""

    image: Attachment = key("PNG, JPEG, HEIC or a PDF's first page.")
    west: Coordinate = key("In `crs`.")
    south: Coordinate = key("In `crs`.")
    east: Coordinate = key("In `crs`.")
    north: Coordinate = key("In `crs`.")
    credit: Name | None = key("Printed in the caption.", None)


class Picture(Section):
    """The architect's picture, under the plan's figures. It changes no number."""

    image: Attachment = key("PNG or JPEG.")
    width_m: Annotated[float, Within(5, 20_000)] | None = key(
        "Of the whole picture, on the ground. Left out: it is not shown.", None, unit="m"
    )
    x_m: Coordinate | None = key(
        "Of its middle: along the route, or a map's easting. Left out: it is not shown.",
        None,
        unit="m",
    )
    y_m: Coordinate = key(
        "Of its middle: from the first source, or a map's northing.", 0.0, unit="m"
    )
    turn_deg: Annotated[float, Within(-360, 360)] = key(
        "Anticlockwise, about its middle.", 0.0, unit="°"
    )


class Map(Section):
    """Risk on the real map. Every source then needs a `line`."""

    crs: Name = key("SWEREF 99 TM, a local zone, or WGS 84.", "EPSG:3006")
    points: list[Point] = key("Named places.", list, max_length=limits.MAP_POINTS)
    plan_area: LayerOrFile | None = key("Polygons.", None)
    buildings: PeopleLayers = key("People who are where they are drawn.", list)
    population: PeopleLayers = key(
        "Areas, such as SCB's grid. Their people keep off the building-free strips.", list
    )
    background: Background | None = key("The user's own.", None)
    size_m: Annotated[float, Within(50, 5000)] = key("A square around the plan.", 1000.0, unit="m")
    grid_m: Annotated[float, Within(0.5, 100)] = key("Of the grid.", 5.0, unit="m")
