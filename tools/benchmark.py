"""`python -m tools.benchmark`: time and memory. Every figure comes from a process of its own."""

import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import nbformat
import numpy as np
import psutil
import shapely

from tools import pages
from tools.examples import REPORTS, changed, example_data

REPEATS = 3

_TIMED = """
import sys, time, scipy.special
from riskcore import Assessment, load_study
from riskcore.variant.variant import build_variant
study = load_study(sys.argv[1])
assessment = Assessment(study)
{setup}
start = time.perf_counter()
{work}
print(time.perf_counter() - start)
"""
_MAP = "base = Assessment(load_study(sys.argv[1])).base; base.grid, base.verdict, base.point_risks"
_MAP += "; base.people.expected_by_area(base.scenarios, base.routes, base.census)"
_BARE_CELL = """
import matplotlib.pyplot as plt
figure, axes = plt.subplots(figsize=(6.3, 3), layout="constrained")
axes.loglog(range(1, 200), [1e-5 / n for n in range(1, 200)])
figure.savefig("figure.svg")
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        shown = f"{self.seconds * 1000:.1f} ms" if self.seconds < 0.1 else f"{self.seconds:.2f} s"
        return f"{shown}, {self.megabytes:.0f} MB"


def measure(*arguments: str | Path, reports_time: bool = False, cwd: Path | None = None) -> Cost:
    """The median time, and the most memory that the process and its children held at once."""
    times, peak = [], 0
    for _ in range(REPEATS):
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            process = psutil.Popen(
                [sys.executable, *arguments], stdout=output, stderr=subprocess.DEVNULL, cwd=cwd
            )
            while process.poll() is None:
                with suppress(psutil.Error):
                    peak = max(
                        peak, sum(p.memory_info().rss for p in (process, *process.children(True)))
                    )
                time.sleep(0.02)
            elapsed = time.perf_counter() - start
            if process.returncode:
                raise SystemExit(f"{arguments} failed")
            output.seek(0)
            times.append(float(output.read()) if reports_time else elapsed)
    return Cost(statistics.median(times), peak / 1e6)


def timed(study: Path, work: str, setup: str = "") -> Cost:
    return measure("-c", _TIMED.format(setup=setup, work=work), study, reports_time=True)


def saved(folder: Path, name: str, data: dict) -> Path:
    (folder / f"{name}.yaml").write_text(json.dumps(data), encoding="utf-8")
    return folder / f"{name}.yaml"


def town(folder: Path, buildings: int, grid_m: float) -> Path:
    """The map example's routes, with houses spread over its square kilometre."""
    example = REPORTS / "made-up-crossing"
    for file in example.glob("*.geojson"):
        (folder / file.name).write_bytes(file.read_bytes())
    layer = json.loads((example / "buildings.geojson").read_text(encoding="utf-8"))
    routes = shapely.union_all(
        [shapely.from_geojson((example / f"{n}.geojson").read_bytes()) for n in ("road", "rail")]
    )
    corners = np.random.default_rng(1).uniform(-500, 500, (2 * buildings, 2)) + np.array(
        [450_150, 6_450_130]
    )
    houses = shapely.box(*corners.T, *(corners + np.array([12, 9])).T)
    people = {"people_day": 2500 / buildings, "people_night": 5000 / buildings}
    layer["features"] = [
        {
            "type": "Feature",
            "properties": {**people, "new": i % 10 == 0},
            "geometry": house.__geo_interface__,
        }
        for i, house in enumerate(houses[shapely.distance(houses, routes) > 32][:buildings])
    ]
    (folder / f"houses-{buildings}.geojson").write_text(json.dumps(layer), encoding="utf-8")
    changes = {
        "map.buildings": f"houses-{buildings}.geojson",
        "map.population": [],
        "map.grid_m": grid_m,
    }
    return saved(folder, f"town-{buildings}-{grid_m}", example_data("made-up-crossing", changes))


def bare_notebook(folder: Path, figures: int) -> Cost:
    cells = [nbformat.v4.new_code_cell(_BARE_CELL) for _ in range(figures)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / "bare.ipynb")
    return measure("-m", "papermill", "bare.ipynb", "bare-out.ipynb", cwd=folder)


def rows(folder: Path) -> Iterator[tuple[str, Cost, str]]:
    def aim(cost: Cost, seconds: float, megabytes: float = np.inf) -> str:
        met = cost.seconds < seconds and cost.megabytes < megabytes
        memory = " and 1 GB" if megabytes < np.inf else ""
        return f"under {seconds:g} s{memory}: {'met' if met else '**not met**'}"

    def growth(cost: Cost, usual: Cost) -> str:
        ratio = cost.seconds / usual.seconds
        return f"at most 10 times: {'met' if ratio <= 10 else '**not met**'}, {ratio:.1f}"

    road, rail = REPORTS / "nabbensberg", REPORTS / "kniven"
    yield "`riskcore --help`", (cost := measure("-m", "riskcore", "--help")), aim(cost, 0.7)
    yield (
        "`riskcore check`, road example",
        (cost := measure("-m", "riskcore", "check", road)),
        aim(cost, 0.7),
    )
    yield (
        "`riskcore calc`, road example, computing",
        (cost := timed(road, "assessment.results()")),
        aim(cost, 0.5),
    )
    yield "The same, whole command", measure("-m", "riskcore", "calc", road), ""
    cost = timed(rail, "assessment.bands", "assessment.base.individual")
    yield "Bands from 2000 draws, rail example", cost, aim(cost, 1)
    simulated = timed(road, "assessment.simulated", "assessment.base")
    yield "F/N from a million vectorised draws, road example", simulated, ""
    cost = timed(road, "model.societal", "model = build_variant(study)")
    faster = simulated.seconds / cost.seconds
    yield (
        "F/N by integration",
        cost,
        f"10 times faster: {'met' if faster >= 10 else '**not met**'}, {faster:.0f}",
    )
    cost = measure("-m", "riskcore", "run", road, "--out", folder / "out")
    yield "`riskcore run`, road example, all formats", cost, aim(cost, 12, 1000)
    figures = len(list((folder / "out" / "figures").glob("*.svg")))
    yield (
        f"A bare notebook that draws as many figures ({figures})",
        bare_notebook(folder, figures),
        "",
    )

    pair = example_data("made-up-road-and-rail", {"cost_benefit": None})
    many = [
        {**source, "name": f"{source['name']} {i}", "offset_m": source["offset_m"] + 5 * i}
        for i in range(10)
        for source in pair["sources"]
    ]
    usual = timed(saved(folder, "two", pair), "assessment.results()")
    yield "All results, 2 sources", usual, ""
    cost = timed(saved(folder, "twenty", changed(pair, {"sources": many})), "assessment.results()")
    yield "All results, 20 sources", cost, growth(cost, usual)
    usual = timed(town(folder, 500, 5), _MAP)
    yield "Map: 2 routes, 1 km² at 5 m, 500 buildings", usual, aim(usual, 10)
    yield "Map: 5000 buildings", (cost := timed(town(folder, 5000, 5), _MAP)), growth(cost, usual)
    yield (
        "Map: 10 times the cells",
        (cost := timed(town(folder, 500, 1.58), _MAP)),
        growth(cost, usual),
    )
    cost = measure("-m", "riskcore", "run", town(folder, 500, 5), "--out", folder / "map")
    yield "`riskcore run`, that map with 500 buildings", cost, aim(cost, 12, 1000)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        measured = []
        for row in rows(Path(folder)):
            print(*row, sep="; ")
            measured.append(row)
    machine = f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores"
    text = f"\nMeasured on {machine}, with Python {platform.python_version()}.\n\n"
    pages.write(
        "performance.md", text + pages.table(("What", "Time, peak memory", "Aim"), measured)
    )


if __name__ == "__main__":
    main()
