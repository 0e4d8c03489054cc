"""Studies to start from, and ways to run them."""

import json
import subprocess
import sys
from functools import cache

import numpy as np
from typer.testing import CliRunner

from riskcore.cli import app
from tools.examples import assess, changed, example_data

CLOSED_FORM = {
    "format": 1,
    "project": {"title": "Räkneexempel", "date": "2026-12-20"},
    "sources": [
        {
            "name": "Provsträcka",
            "kind": "custom",
            "building_free_m": 30,
            "scenarios": [
                {
                    "id": "blast",
                    "name": "Explosion",
                    "frequency_per_km_year": 1e-5,
                    "reach_m": 100,
                    "indoor_lethality": 1,
                }
            ],
        }
    ],
    "population": {"density_per_km2": 5000},
}
BLAST = "sources.0.scenarios.0"

ROAD = {
    "name": "Vägen",
    "kind": "road",
    "speed_kmh": 80,
    "width_m": 10,
    "building_free_m": 30,
    "accidents_per_million_vehicle_km": 0.5,
    "traffic": {"aadt": 14000, "heavy_share": 0.08},
    "goods": {"per_week": {"2.1": 10, "2.3": 1, "3": 60, "8": 6}},
}
RAILWAY = {
    "name": "Banan",
    "kind": "rail",
    "building_free_m": 30,
    "switches": True,
    "freight": {"trains_per_day": 50, "speed_kmh": 100},
    "passenger": {"trains_per_day": 150, "speed_kmh": 200},
    "goods": {"share_of_wagons": 0.05},
}

ROAD_YAML = """\
format: 1
project:
  title: Växjö
  date: 2026-12-20
sources:
  - name: Vägen
    kind: road
    speed_kmh: 70
    building_free_m: 30
    accidents_per_million_vehicle_km: 0.7
    reach: published
    traffic:
      aadt: 21000
      heavy_share: 0.065
    goods:
      per_week: {"2.1": 8, "3": 24.5}
population:
  density_per_km2: 5000
"""

_example = cache(example_data)


def closed_form(changes=None):
    return changed(CLOSED_FORM, changes or {})


def road(changes=None):
    return changed(_example("nabbensberg"), changes or {})


def rail(changes=None):
    return changed(_example("kniven"), changes or {})


def derailment(changes=None):
    return changed(_example("frihamnen"), changes or {})


def base(data):
    return assess(data).base


def thin(assessment):
    """The codes of its caveats, less those that say where and how large the plan may be."""
    codes = [caveat.code for caveat in assessment.caveats]
    return [code for code in codes if code not in ("too_near", "no_floor_area")]


def by_id(data):
    return {row.first.id: row for row in assess(data).scenarios}


def save(folder, data, name="study.yaml"):
    folder.mkdir(parents=True, exist_ok=True)
    text = data if isinstance(data, str) else json.dumps(data, ensure_ascii=False, indent=1)
    (folder / name).write_bytes(text.encode())
    return folder / name


def padded(*curves):
    size = max(map(len, curves))
    return [np.pad(np.asarray(curve, float), (0, size - len(curve))) for curve in curves]


def segment_m2(radius, distance):
    """The part of a circle beyond a line."""
    radius = np.maximum(radius, distance + 1e-12)
    return radius**2 * np.arccos(distance / radius) - distance * np.sqrt(radius**2 - distance**2)


def cli(*arguments):
    """A command in this process."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def command(*arguments, **options):
    """A command in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "riskcore", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
        **options,
    )


def contents(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }
