"""A map study's decision as layers, for the planner to lay under the plan map."""

from pathlib import Path
from typing import get_args

import numpy as np
import shapely

from riskcore.analysis.view import View
from riskcore.analysis.view.plan_map import Kind, Mark
from riskcore.report.formats.dxf import write_dxf
from riskcore.report.formats.geopackage import Layer, write_geopackage
from riskcore.words import word, words

_POLYGONS = ("strip", "spill_zone", "held", "excepted")


def write_decision(view: View, folder: Path) -> None:
    """Writes `decision.gpkg`, with a layer for each kind of mark, and `decision.dxf`.

    A kind that the decision lacks has no layer, but for the strip: a GeoPackage needs one.
    """
    plan_map = view.plan_map
    kinds = [kind for kind in get_args(Kind) if plan_map.of(kind) or kind == "strip"]
    layers = {word(f"layers.{kind}"): _layer(kind, plan_map.of(kind)) for kind in kinds}
    write_geopackage(folder / "decision.gpkg", layers, view)
    in_cad: dict[str, list[shapely.Geometry]] = {}
    for mark in plan_map.marks:
        in_cad.setdefault(_cad_layer(mark), []).append(mark.shape)
    write_dxf(folder / "decision.dxf", in_cad)


def _layer(kind: Kind, marks: list[Mark]) -> Layer:
    names = words("layers.column")
    columns = {
        names["symbol"]: np.array([_symbol(mark) for mark in marks], object),
        names["source"]: np.array([mark.source for mark in marks], object),
        names["distance"]: np.array([mark.distance_m for mark in marks], float),
        names["applies_to"]: np.array([mark.applies_to for mark in marks], object),
        names["text"]: np.array([mark.text for mark in marks], object),
    }
    shapes = [mark.shape for mark in marks]
    return Layer("MultiPolygon" if kind in _POLYGONS else "MultiLineString", shapes, columns)


def _symbol(mark: Mark) -> str:
    return mark.symbol or word("layers.agreed")


def _cad_layer(mark: Mark) -> str:
    """A drawing has no attributes, so the layer's name says which provision it is."""
    distance = "" if mark.distance_m is None else f"{mark.distance_m:g} m"
    parts = word(f"layers.{mark.kind}"), _symbol(mark), mark.source, distance
    return " ".join(part for part in parts if part)
