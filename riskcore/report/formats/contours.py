"""Lines of equal individual risk, for the map and for the municipality's GIS."""

from pathlib import Path

import numpy as np
import shapely
from contourpy import contour_generator

from riskcore.analysis.variant.variant import Variant
from riskcore.assessment import Assessment
from riskcore.version import __version__


def contours(variant: Variant) -> dict[float, shapely.MultiLineString]:
    """By level, the highest first: the two criteria and the powers of ten around them."""
    grid, criteria = variant.grid, variant.criteria
    levels = {
        1e-5,
        1e-6,
        1e-7,
        1e-8,
        criteria.individual_upper_per_year,
        criteria.individual_lower_per_year,
    }
    # Risk falls about exponentially between grid points; the floor keeps a step near its middle.
    found = {}
    for level in sorted(levels, reverse=True):
        surface = np.log10(np.maximum(grid.risk / level, 1e-2))
        lines = contour_generator(grid.x_m, grid.y_m, surface, line_type="Separate").lines(0.0)
        if len(lines):
            found[level] = shapely.MultiLineString(lines)
    return found


def write_contours(assessment: Assessment, path: Path) -> None:
    import pyogrio

    base, final = assessment.base, assessment.final
    assert base.site
    layers = {"individrisk": base} | (
        {"individrisk_med_atgarder": final} if final is not base else {}
    )
    date = assessment.study.spec.project.date.isoformat()
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{date}T12:00:00.000Z"})
    path.unlink(missing_ok=True)
    for layer, variant in layers.items():
        found = contours(variant)
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(np.array(list(found.values()), object)),
            [np.array(list(found), float)],
            ["risk_per_ar"],
            layer=layer,
            driver="GPKG",
            geometry_type="MultiLineString",
            crs=f"EPSG:{base.site.epsg}",
            layer_metadata={"riskcore": __version__, "input_sha256": assessment.checksum},
            dataset_options={"VERSION": "1.2"},
        )
