"""Lines of equal individual risk, for the municipality's GIS."""

from pathlib import Path

import numpy as np
import shapely
from contourpy import contour_generator

from riskcore.analysis.view import View
from riskcore.analysis.view.risks import Risks
from riskcore.report.figures.plan import decades_over
from riskcore.report.formats.geopackage import Layer, write_geopackage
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
    variants = {word("contours.layer"): view.risks}
    if view.measured:
        variants[word("contours.layer_with_measures")] = view.with_measures
    layers = {}
    for name, risks in variants.items():
        found = contours(risks)
        levels = {word("contours.level"): np.array(list(found), float)}
        layers[name] = Layer("MultiLineString", list(found.values()), levels)
    write_geopackage(path, layers, view)
