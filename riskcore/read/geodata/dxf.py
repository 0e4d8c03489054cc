"""One layer of a DXF. A ValueError's message follows the file's name."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely

from riskcore.read.geodata.account import SetAside
from riskcore.read.geodata.features import Features, FloatArray, Kind, Rows, chosen, mended

_NOT_READ = re.compile(r"REGION|3DSOLID|BODY|MESH|\w*SURFACE|ACAD_PROXY_ENTITY|AECC?_\w+")
"""Entities that can show a building, and that GDAL passes over without a word."""


class Drawing:
    """One layer's shapes. Texts and points are passed over, and outlines become polygons."""

    crs: str | None = None
    set_aside: tuple[SetAside, ...] = ()

    def __init__(self, path: Path, layer: str | None, kind: Kind) -> None:
        unread = _unread(path)
        # What is in a block shows on its own layer, and on that of the block.
        names, shapes = map(
            np.concatenate, zip(_drawn(path, False), _drawn(path, True), strict=True)
        )
        layers = np.array([name.casefold() for name in names], object)
        known = sorted({name.casefold(): name for name in [*unread, *names]}.values())
        layer = chosen(layer, known, known, kind)
        for name, entity in unread.items():
            if name.casefold() == layer.casefold():
                raise ValueError(
                    f"has {entity} on layer {layer}, which cannot be read. Bind and explode it, "
                    "or draw its outline as a closed polyline and move it to another layer."
                )
        shapes = shapes[layers == layer.casefold()]
        shapes = shapely.from_wkb(list(dict.fromkeys(shapely.to_wkb(shapes))))
        while (shapely.get_type_id(shapes) > 3).any():
            shapes = shapely.get_parts(shapes)
        if np.abs(shapely.total_bounds(shapes)).max() > 1e9:  # No northing in metres is that large.
            shapes = shapely.transform(shapes, lambda millimetres: millimetres / 1000)
        lines = shapes[shapely.get_dimensions(shapes) == 1]
        self.shapes = lines if kind == "lines" else _outlined(shapes, lines)
        self.count = len(self.shapes)

    def bounds(self) -> FloatArray:
        """West, south, east and north of each shape, as (count, 4)."""
        return np.asarray(shapely.bounds(self.shapes))

    def take(self, rows: Rows) -> Features:
        """The features at these rows. A drawing gives them no attributes."""
        return Features(self.shapes[rows], {}, rows)


def _drawn(path: Path, whole_blocks: bool) -> tuple[Any, Any]:
    """The layer and the shape of each line and surface in the model."""
    pyogrio.set_gdal_config_options({"DXF_MERGE_BLOCK_GEOMETRIES": whole_blocks})
    try:
        read = pyogrio.raw.read(path, columns=["Layer", "PaperSpace"], force_2d=True)
    finally:
        pyogrio.set_gdal_config_options({"DXF_MERGE_BLOCK_GEOMETRIES": None})
    shapes, (names, paper) = shapely.from_wkb(read[2], on_invalid="fix"), read[3]
    drawn = (shapely.get_dimensions(shapes) > 0) & (paper != 1)
    return np.array([str(mended(name)) for name in names[drawn]], object), shapes[drawn]


def _records(path: Path) -> Iterator[dict[str, str]]:
    """Each record of a text DXF, as its first value of each group code."""
    record: dict[str, str] = {}
    with path.open(encoding="latin-1") as file:
        for code, value in zip(file, file, strict=False):
            if (code := code.strip()) == "0":
                yield record
                record = {}
            if code in ("0", "1", "2", "8"):
                record.setdefault(code, value.strip(" \t\n\x1a"))
    yield record


def _unread(path: Path) -> dict[str, str]:
    """By layer, something on it that would be lost."""
    with path.open("rb") as file:
        if file.read(14) == b"AutoCAD Binary":
            raise ValueError("is a binary DXF. Save it as ASCII DXF.")
    unread: dict[str, str] = {}
    references = set()
    for record in _records(path):
        entity, layer = record.get("0", ""), mended(record.get("8", "0"))
        if entity == "EOF":
            return unread
        if entity == "BLOCK" and record.get("1"):
            references.add(record.get("2"))
        elif entity == "INSERT" and record.get("2") in references:
            unread[layer] = "a reference to another drawing"
        elif _NOT_READ.fullmatch(entity) and "8" in record:
            unread[layer] = f"an entity of type {entity}"
    raise ValueError("is cut short. Export or copy it again.")


def _outlined(shapes: Any, lines: Any) -> Any:
    """The polygons that are drawn. A hatch, courtyard or tower in an outline adds nothing."""
    closed = shapely.is_closed(lines) & (shapely.get_num_points(lines) > 3)
    loose = shapely.union_all(lines[~closed], grid_size=0.01)
    filled = [
        *(shapely.Polygon(line.coords) for line in lines[closed]),
        *shapes[shapely.get_dimensions(shapes) == 2],
        *shapely.get_parts(shapely.polygonize([loose])),
    ]
    polygons = shapely.make_valid(
        np.array(filled, object), method="structure", keep_collapsed=False
    )
    grown = shapely.buffer(polygons, 0.05)
    if not (stray := loose.difference(shapely.union_all(grown))).is_empty:
        x, y = shapely.get_coordinates(stray)[0]
        raise ValueError(
            f"has an outline that is not closed, at ({x:.0f}, {y:.0f}). Close it, or move the line "
            "to another layer."
        )
    outer, inner = shapely.STRtree(polygons).query(grown, "contains")
    rank = np.argsort(np.argsort(-shapely.area(polygons), kind="stable"))
    polygons = np.delete(polygons, inner[rank[outer] < rank[inner]])
    return polygons[shapely.area(polygons) >= 0.01]
