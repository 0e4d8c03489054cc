"""Layers of polygons and lines as a DXF, for the plan map's CAD."""

import io
import logging
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import shapely

_VERSION = "R2010"
"""Has UTF-8, so a layer's name can hold any letter."""
_FORBIDDEN = re.compile(r'[<>/\\":;?*|=,`\x00-\x1f]')
"""In the name of a layer."""
_NAME_CHARACTERS = 240
"""CAD allows 255, and a number may be added."""
_COLOURS = 6
"""The layers take turns with CAD's first colours, red to magenta."""

_NO_LOG = logging.NullHandler()
_writing = threading.Lock()
"""ezdxf's choice of a fixed date holds for the whole process."""


def write_dxf(path: Path, layers: Mapping[str, Sequence[shapely.Geometry]]) -> None:
    """Write a drawing in metres, with the same bytes for the same layers.

    Each ring of a polygon becomes a closed polyline, and each line an open one. In a layer's name,
    a character that CAD forbids becomes `_`. Raises ValueError for a point.
    """
    logging.getLogger("ezdxf").addHandler(_NO_LOG)
    import ezdxf

    text = io.StringIO()
    with _writing:
        was_fixed = ezdxf.options.write_fixed_meta_data_for_testing
        ezdxf.options.write_fixed_meta_data_for_testing = True
        try:
            _write(text, layers)
        finally:
            ezdxf.options.write_fixed_meta_data_for_testing = was_fixed
    path.write_bytes(text.getvalue().encode())


def _write(text: io.StringIO, layers: Mapping[str, Sequence[shapely.Geometry]]) -> None:
    from ezdxf import filemanagement, units, zoom

    drawing = filemanagement.new(_VERSION, units=units.M)
    model = drawing.modelspace()
    for number, (wanted, shapes) in enumerate(layers.items()):
        name = stem = _FORBIDDEN.sub("_", wanted)[:_NAME_CHARACTERS].strip() or "_"
        copy = 1
        while name in drawing.layers:
            copy += 1
            name = f"{stem} ({copy})"
        drawing.layers.add(name, color=number % _COLOURS + 1)
        for line in _lines(shapes):
            xy = shapely.get_coordinates(line)
            corners = xy[:-1] if line.is_closed else xy
            model.add_lwpolyline(corners, "xy", close=line.is_closed, dxfattribs={"layer": name})
    if len(model):
        zoom.extents(model)  # Or CAD opens at the origin, 6000 km away.
    # ezdxf lists the classes in the order of a set, which differs from run to run.
    for kind in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(kind)
    drawing.write(text)


def _lines(shapes: Sequence[shapely.Geometry]) -> Iterator[shapely.LineString]:
    """The lines and rings that the shapes consist of."""
    for shape in shapes:
        if shape.is_empty:
            continue
        if isinstance(shape, shapely.LineString):
            yield shape
        elif isinstance(shape, shapely.Polygon):
            yield from shapely.get_rings(shape)
        elif isinstance(shape, shapely.Point):
            raise ValueError("a drawing takes polygons and lines, not points")
        else:
            yield from _lines(shapely.get_parts(shape))
