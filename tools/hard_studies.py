"""Studies that are as hard as the limits allow, for the benchmark."""

import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely

from riskcore import limits
from tools.examples import REPORTS, changed, example_data

Data = dict[str, Any]

_MIDDLE = np.array([450_150, 6_450_130])
_PROJECT = {"title": "Prov", "date": "2026-12-20", "horizon_year": 2045}


def study(sources: list[Data], **keys: Any) -> Data:
    people = {"density_per_km2": 2500}
    return {"format": 2, "project": _PROJECT, "sources": sources, "population": people, **keys}


def own_sources(
    count: int, scenarios: int, reach_m: float = 300, kind: str = "custom"
) -> list[Data]:
    """No two scenarios are alike, every frequency is uncertain, and every other one is a plume."""
    rate = "frequency_per_km_year" if kind == "custom" else "frequency_per_year"

    def scenario(number: int) -> Data:
        most_m = reach_m * (1 - 0.5 * number / (count * scenarios))
        return {
            "id": f"s{number}",
            rate: {"pert": [1e-9, 1e-8, 1e-7]},
            "reach_m": {"pert": [0.05 * most_m, 0.3 * most_m, most_m]},
            "indoor_lethality": {"uniform": [0.5, 1]},
            "harm": ("pool_fire", "toxic")[number % 2],
        } | ({"plume_deg": 15 + number % 60} if number % 2 else {})

    return [
        {
            "name": f"Källa {i}",
            "kind": kind,
            "building_free_m": 20 + 3 * i,
            "scenarios": [scenario(i * scenarios + j) for j in range(scenarios)],
        }
        | ({"offset_m": 3 * i} if kind == "custom" else {"at": at} if i else {})
        for i in range(count)
        for at in [{"distance_m": 5, "along_m": 9 * i}]
    ]


def routes(count: int, tracks: int = 1) -> list[Data]:
    """Roads and railways by turns, with all classes of goods and each with its own speed."""
    road, rail = example_data("made-up-crossing")["sources"]
    lanes = [{"offset_m": 4.5 * i, "share": 1 / tracks} for i in range(tracks)]
    rail |= {"tracks": lanes} if tracks > 1 else {}
    found = []
    for i in range(count):
        speed = {"freight.speed_kmh": 100 - i} if i % 2 else {"speed_kmh": 70 + i}
        place = {
            "name": f"Led {i}",
            "line": None,
            "offset_m": 20 * i,
            "building_free_m": 25 + 20 * i,
        }
        found.append(changed((road, rail)[i % 2], speed | place))
    return found


def blocks(count: int) -> list[Data]:
    return [
        {
            "name": f"Kvarter {i}",
            "use": "B",
            "distance_m": 26 + 22 * (i // 20) + 0.1 * (i % 20),
            "along_m": 45 * (i % 20),
            "length_m": 35,
            "depth_m": 14,
            "dwellings": 30,
        }
        for i in range(count)
    ]


def bands(count: int) -> Data:
    edges_m = np.linspace(20, 500, count + 1).tolist()
    each = [
        {"from_m": edges_m[i], "to_m": edges_m[i + 1], "new": i % 3 == 0}
        | {"density_per_km2": {"uniform": [1000, 4000 + i]}}
        for i in range(count)
    ]
    return {"bands": each}


def measures(count: int) -> list[Data]:
    """Each changes every reach or moves the buildings, so none shares another's work."""
    return [
        {"kind": "building_free", "distance_m": 30 + i}
        if i % 2
        else {"kind": "custom", "reach_factor": 0.99 - i / 1000, "reason": "Prov."}
        for i in range(count)
    ]


def cases(count: int) -> list[Data]:
    return [{"name": f"Fall {i}", "set": {"societal_risk.depth_m": 450 + i}} for i in range(count)]


def town(folder: Path, buildings: int, new_share: float = 0.1, corners: int = 4) -> Data:
    """The map example's routes, with houses spread over its square kilometre."""
    example = REPORTS / "made-up-crossing"
    for file in example.glob("*.geojson"):
        (folder / file.name).write_bytes(file.read_bytes())
    layer = json.loads((example / "buildings.geojson").read_text(encoding="utf-8"))
    lines = [
        shapely.from_geojson((example / f"{n}.geojson").read_bytes()) for n in ("road", "rail")
    ]
    random = np.random.default_rng(1)
    middles = shapely.points(random.uniform(-500, 500, (2 * buildings, 2)) + _MIDDLE)
    houses = shapely.buffer(middles, min(7, 250 / buildings**0.5), quad_segs=corners // 4)
    people = {"people_day": 2500 / buildings, "people_night": 5000 / buildings}
    layer["features"] = [
        {
            "type": "Feature",
            "properties": {**people, "new": bool(random.random() < new_share)},
            "geometry": house.__geo_interface__,
        }
        for house in houses[shapely.distance(houses, shapely.union_all(lines)) > 32][:buildings]
    ]
    name = f"houses-{buildings}-{new_share}-{corners}.geojson"
    (folder / name).write_text(json.dumps(layer), encoding="utf-8")
    return example_data("made-up-crossing", {"map.buildings": name, "map.population": []})


def drawing(path: Path, houses: int, trees: int = 0) -> None:
    """A DXF whose houses are by turns a polyline, four lines, a hatch and a block.

    The trees are blocks on another layer.
    """
    doc = ezdxf.new()
    model = doc.modelspace()
    corners = np.array([(0, 0), (12, 0), (12, 8), (0, 8)])
    doc.blocks.new("HUS").add_lwpolyline(corners, close=True)
    doc.blocks.new("TRÄD").add_circle((0, 0), 2)
    on_layer = {"layer": "HUS"}
    for number in range(houses):
        at = _MIDDLE + 20 * np.array(divmod(number, 200))
        outline = (corners + at).tolist()
        if number % 4 == 0:
            model.add_lwpolyline(outline, close=True, dxfattribs=on_layer)
        elif number % 4 == 1:
            for start, end in pairwise([*outline, outline[0]]):
                model.add_line(start, end, on_layer)
        elif number % 4 == 2:
            model.add_hatch(dxfattribs=on_layer).paths.add_polyline_path(outline)
        else:
            model.add_blockref("HUS", outline[0], on_layer)
    for number in range(trees):
        model.add_blockref("TRÄD", (_MIDDLE + divmod(number, 200)).tolist(), {"layer": "TRÄD"})
    doc.saveas(path)


def at_the_limits(folder: Path) -> Iterator[tuple[str, Data]]:
    """Each has a count at its limit, or a size near the limit."""
    proposed = {"measures": "proposed"}
    far = {"population": {"density_per_km2": 820}, "societal_risk": {"depth_m": limits.REACH_M}}
    yield "20 sources of 10 own scenarios", study(own_sources(20, 10), **proposed)
    yield "Nearly 200 000 deaths, 14 scenarios", study(own_sources(2, 7, limits.REACH_M), **far)
    yield "10 roads and railways of 4 tracks, proposed measures", study(routes(10, 4), **proposed)
    yield (
        "3 routes, 40 measures, 20 cases, 20 000 draws",
        study(routes(3), measures=measures(40), cases=cases(20), uncertainty={"draws": 20_000}),
    )
    yield (
        "6 routes, 100 bands, proposed measures",
        study(routes(6), population=bands(100), **proposed),
    )
    yield (
        "3 routes, 200 blocks, proposed measures",
        study(routes(3, 2), plan=blocks(200), **proposed),
    )
    yield "Map: 20 000 buildings", town(folder, 20_000, 0.002)
    yield "Map: 5000 buildings, 2500 of them new", town(folder, 5000, 0.5)
    yield (
        "Map: 300 buildings, 2 measures, 5 cases",
        town(folder, 300) | {"measures": measures(2), "cases": cases(5)},
    )
    yield (
        "Map: 600 round buildings, 4 measures, 9 cases",
        town(folder, 600, 0.01, corners=32) | {"measures": measures(4), "cases": cases(9)},
    )
    yield (
        "Map: 1200 buildings, 6 measures, 4 cases",
        town(folder, 1200, 0.05, corners=8) | {"measures": measures(6), "cases": cases(4)},
    )


def past_the_limits(folder: Path) -> Iterator[tuple[str, Data]]:
    yield "20 sources of 100 own scenarios", study(own_sources(20, 100))
    yield (
        "20 routes of 8 tracks, 200 blocks, 40 measures, 20 cases",
        study(routes(20, 8), plan=blocks(200), measures=measures(40), cases=cases(20)),
    )
    yield (
        "Map: 20 000 buildings, 40 measures, 20 cases",
        town(folder, 20_000, 0.002) | {"measures": measures(40), "cases": cases(20)},
    )
