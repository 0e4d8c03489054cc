"""Lines of equal individual risk, for the municipality's GIS."""

from pathlib import Path

import numpy as np
import shapely
from contourpy import contour_generator

from riskcore.analysis.view import View
from riskcore.analysis.view.risks import Risks
from riskcore.report.figures.plan import decades_over
from riskcore.version import __version__
from riskcore.words import word

_LEVELS_PER_YEAR = (1e-5, 1e-6, 1e-7, 1e-8)
"""The powers of ten around the usual criteria."""


def contours(risks: Risks) -> dict[float, shapely.MultiLineString]:
    """The lines of each level that the map reaches, the highest first.

    The levels are the study's two criteria and the powers of ten around the usual ones.
    """
    grid = risks.grid
    assert grid
    criteria = risks.criteria.individual_upper_per_year, risks.criteria.individual_lower_per_year
    found = {}
    for level in sorted({*_LEVELS_PER_YEAR, *criteria}, reverse=True):
        surface = decades_over(grid.risk, level)
        lines = contour_generator(grid.x_m, grid.y_m, surface, line_type="Separate").lines(0.0)
        if len(lines):
            found[level] = shapely.MultiLineString(lines)
    return found


def write_contours(view: View, path: Path) -> None:
    """Writes a map study's GeoPackage: one layer without measures, and one with if they matter."""
    import pyogrio

    drawing = view.risks.drawing
    assert drawing
    layers = {word("contours.layer"): view.risks}
    if view.measured:
        layers[word("contours.layer_with_measures")] = view.with_measures
    # GDAL would stamp the file with the clock.
    date = view.study.project.date.isoformat()
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{date}T12:00:00.000Z"})
    path.unlink(missing_ok=True)
    for layer, risks in layers.items():
        found = contours(risks)
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(np.array(list(found.values()), object)),
            [np.array(list(found), float)],
            [word("contours.level")],
            layer=layer,
            driver="GPKG",
            geometry_type="MultiLineString",
            crs=f"EPSG:{drawing.epsg}",
            layer_metadata={"riskcore": __version__, "input_sha256": view.checksum},
            dataset_options={"VERSION": "1.2"},
        )
