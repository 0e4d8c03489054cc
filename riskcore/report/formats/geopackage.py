"""Layers as a GeoPackage in the study's coordinates, with the same bytes on a rerun."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from riskcore.analysis.view import View
from riskcore.version import __version__


class Layer(NamedTuple):
    """Shapes of one type, each with a value in every column."""

    geometry_type: str
    shapes: Sequence[shapely.Geometry]
    columns: Mapping[str, Any]


def write_geopackage(path: Path, layers: Mapping[str, Layer], view: View) -> None:
    """The study must have a map. Each layer is stamped with its checksum."""
    import pyogrio

    assert view.map
    # GDAL would stamp the file with the clock.
    date = view.study.project.date.isoformat()
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{date}T12:00:00.000Z"})
    path.unlink(missing_ok=True)
    for name, layer in layers.items():
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(np.array(layer.shapes, object)),
            list(layer.columns.values()),
            list(layer.columns),
            layer=name,
            driver="GPKG",
            geometry_type=layer.geometry_type,
            promote_to_multi=True,
            crs=f"EPSG:{view.map.epsg}",
            layer_metadata={"riskcore": __version__, "input_sha256": view.checksum},
            dataset_options={"VERSION": "1.2"},
        )
