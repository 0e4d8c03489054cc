"""Geodata for tests, drawn in metres from a made-up origin."""

import json

import numpy as np
import pyogrio
import shapely
from shapely import affinity
from studies import changed, save

from riskcore import Assessment, load_study

ORIGIN = (400_000.0, 6_500_000.0)
STRAIGHT = shapely.LineString([(-4000, 0), (4000, 0)])
EVERYWHERE = shapely.box(-4000, -700, 4000, 700)


def placed(shape, turn=0.0, origin=ORIGIN):
    return affinity.translate(affinity.rotate(shape, turn, origin=(0, 0)), *origin)


def write_geojson(path, features, epsg=3006):
    data = {
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__}
            for shape, properties in features
        ],
    }
    if epsg:
        data["crs"] = {"type": "name", "properties": {"name": f"EPSG:{epsg}"}}
    path.write_text(json.dumps(data), encoding="utf-8")


def write_layer(path, shapes, columns=None, crs="EPSG:3006", **options):
    columns = columns or {}
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(np.array(shapes, object)),
        [np.array(values) for values in columns.values()],
        list(columns),
        geometry_type=shapes[0].geom_type,
        crs=crs,
        **options,
    )


def site_data(
    folder, data, lines=(STRAIGHT,), points=((0, 60),), turn=0.0, origin=ORIGIN, **layers
):
    """The study on a map. Each layer is a list of shapes with their attributes."""
    folder.mkdir(parents=True, exist_ok=True)
    data = changed(data, {"population": None} if layers and "population" in data else {})
    for index, line in enumerate(lines):
        write_geojson(folder / f"line{index}.geojson", [(placed(line, turn, origin), {})])
        data["sources"][index]["line"] = f"line{index}.geojson"
    spots = [placed(shapely.Point(point), turn, origin) for point in points]
    data["map"] = {"points": [{"name": f"P{i}", "x": p.x, "y": p.y} for i, p in enumerate(spots)]}
    for name, features in layers.items():
        write_geojson(
            folder / f"{name}.geojson", [(placed(s, turn, origin), p) for s, p in features]
        )
        data["map"][name] = f"{name}.geojson"
    return data


def on_map(folder, data, changes=None, **site):
    return Assessment(
        load_study(save(folder, changed(site_data(folder, data, **site), changes or {})))
    )
