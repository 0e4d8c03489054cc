"""`python -m tools.benchmark`: time and memory. Every figure comes from a process of its own.

Commands that are compared take turns. Memory is measured in a run of its own, which must give the
same manifest as the one before. A save changes the building-free distance or, on the map, the
road's traffic. A DXF's houses are by turns a polyline, four lines, a hatch and a block.
"""

import compileall
import json
import os
import platform
import re
import shutil
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import psutil
from ruamel.yaml import YAML

from riskcore import Assessment, load_study
from riskcore.analysis.size import size_of
from riskcore.analysis.variant.variant import build_variant
from riskcore.resources import PACKAGE
from tools import browser, hard_studies, pages
from tools.examples import REPORTS

REPEATS = 5

Command = Sequence[str | Path]
Row = tuple[str, ...]

_RISKCORE = "-m", "riskcore"
_BARE_IMPORTS = "import numpy, scipy.stats\nimport matplotlib.pyplot as plt"
_BARE_CELL = """
figure, axes = plt.subplots(figsize=(6.3, 3))
axes.plot(numpy.arange(1, 200), 1 / numpy.arange(1, 200))
figure.savefig("figure-{number}.svg")
plt.close(figure)
"""
_TIMED = """
import sys, time, scipy.special
from riskcore import Assessment, load_study
from riskcore.analysis.variant.variant import build_variant
study = load_study(sys.argv[1])
assessment = Assessment(study)
{setup}
start = time.perf_counter()
{work}
print(time.perf_counter() - start)
"""
_DRAWING = """
import pathlib, sys, time, psutil, threading
from riskcore.read.geodata.dxf import Drawing
process = psutil.Process()
held = [process.memory_info().rss]
def watch():
    while True:
        held.append(process.memory_info().rss)
        time.sleep(0.02)
threading.Thread(target=watch, daemon=True).start()
start = time.process_time()
drawing = Drawing(pathlib.Path(sys.argv[1]), "HUS", "polygons")
print(drawing.count, time.process_time() - start, (max(held) - held[0]) / 1e6)
"""
_TENFOLD = 12
"""About ten: sorting and spatial indexes grow a little faster than their input."""


def _start(command: Command, folder: Path, **streams: Any) -> psutil.Popen:
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return psutil.Popen([sys.executable, *command], cwd=folder, **quiet | streams)


def seconds(folder: Path, *commands: Command) -> list[float]:
    """The median of each. They take turns, so that they meet the machine in the same state."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(REPEATS):
        for command, own in zip(commands, times, strict=True):
            start = time.perf_counter()
            with _start(command, folder) as process:
                process.communicate()
            own.append(time.perf_counter() - start)
            if process.returncode:
                raise SystemExit(f"{command} failed")
    return [statistics.median(own) for own in times]


def watched(folder: Path, command: Command, status: int = 0) -> tuple[float, float]:
    """The time of one run, and the most megabytes that it and its children held at once."""
    peak, start = 0, time.perf_counter()
    with _start(command, folder) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                held = (each.memory_info().rss for each in (process, *process.children(True)))
                peak = max(peak, sum(held))
            time.sleep(0.02)
    if process.returncode != status:
        raise SystemExit(f"{command} ended with status {process.returncode}")
    return time.perf_counter() - start, peak / 1e6


def timed(study: Path, work: str, setup: str = "") -> float:
    """Without imports."""
    command = [sys.executable, "-c", _TIMED.format(setup=setup, work=work), study]
    return statistics.median(float(subprocess.check_output(command)) for _ in range(REPEATS))


def after_a_save(folder: Path, study: Path) -> float:
    """From saving another building-free distance, or traffic on a map, until the run is out."""
    saved, times = study.read_text(encoding="utf-8"), []
    key = "aadt" if load_study(study).spec.map else "building_free_m"
    command = [*_RISKCORE, "run", study, "--watch", "--out", "watch"]
    with _start(command, folder, stderr=subprocess.PIPE) as process:
        for number in range(REPEATS + 1):
            start = time.perf_counter()
            if number:
                more = re.sub(rf"(?<={key}: )\d+", lambda n, by=number: str(int(n[0]) + by), saved)
                study.write_text(more, encoding="utf-8")
            next(line for line in process.stderr if line.startswith(b"Wrote"))
            times.append(time.perf_counter() - start)
            time.sleep(1)
        process.terminate()
    study.write_text(saved, encoding="utf-8")
    return statistics.median(times[1:])


def _aim(found: float, most: float, unit: str = "") -> str:
    return f"at most {most:.3g}{unit}: {'met' if found <= most else '**not met**'}"


def _bare_notebook(folder: Path) -> Command:
    sources = [_BARE_IMPORTS, *(_BARE_CELL.format(number=number) for number in range(12))]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    cells = list(map(nbformat.v4.new_code_cell, sources))
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / "bare.ipynb")
    return "-m", "papermill", "bare.ipynb", "bare-out.ipynb"


def _road_study(folder: Path) -> Path:
    """The road example's published inputs alone."""
    data = YAML().load(REPORTS / "nabbensberg" / "study.yaml")
    for key in ("inventory", "measures", "cases", "report"):
        data.pop(key, None)
    YAML().dump(data, folder / "road.yaml")
    return folder / "road.yaml"


def runs(folder: Path, road: Path) -> Iterator[Row]:
    on_map = Path(shutil.copytree(REPORTS / "made-up-crossing", folder / "map")) / "study.yaml"
    studies = {
        "The road study": (road, 1.6),
        "`nabbensberg`": (REPORTS / "nabbensberg", None),
        "`made-up-crossing`, the map example": (on_map, 3.21),
        "`made-up-junction`": (REPORTS / "made-up-junction", None),
    }
    commands = [
        [*_RISKCORE, "run", path, "--out", f"out-{i}"]
        for i, (path, _) in enumerate(studies.values())
    ]
    notebook = _bare_notebook(folder)
    bare, *times = seconds(folder, notebook, *commands)
    yield "The bare notebook", f"{bare:.1f} s", f"{watched(folder, notebook)[1]:.0f} MB", "", ""
    for (name, (path, most)), command, own in zip(studies.items(), commands, times, strict=True):
        first = (folder / command[-1] / "manifest.json").read_bytes()
        megabytes = watched(folder, command)[1]
        if first != (folder / command[-1] / "manifest.json").read_bytes():
            raise SystemExit(f"two runs of {path} differ")
        aim = f"{_aim(own / bare, most)}; {_aim(megabytes / 1000, 1, ' GB')}" if most else ""
        yield name, f"{own:.1f} s", f"{megabytes:.0f} MB", f"{own / bare:.2f} × bare", aim
        if most:
            again = after_a_save(folder, path)
            ratio = f"{again / own:.2f} × its run"
            yield "… a save, with `--watch`", f"{again:.1f} s", "", ratio, _aim(again / own, 1 / 3)


def calculations(folder: Path, road: Path) -> Iterator[Row]:
    def calc(study: Path, first: str = "") -> Command:
        return "-c", f"{first}from riskcore.cli import main; main()", "calc", study

    names = "made-up-plan", "made-up-crossing", "made-up-junction"
    commands = [(*_RISKCORE, "--help"), (*_RISKCORE, "check", road), calc(road)]
    shown, checked, usual, *others = seconds(folder, *commands, *(calc(REPORTS / n) for n in names))
    yield "`--help`", f"{shown:.2f} s", "", _aim(shown, 0.7, " s")
    yield "`check`, the road study", f"{checked:.2f} s", "", _aim(checked, 0.7, " s")
    yield "`calc`, the road study", f"{usual:.2f} s", "", ""
    for name, own in zip(names, others, strict=True):
        aim = _aim(own / usual, 2) if name == "made-up-plan" else ""
        yield f"`calc`, `{name}`", f"{own:.2f} s", f"{own / usual:.2f} × road", aim
    loaded = "from riskcore.analysis import sensitivity; "
    for name, study in (
        ("the road study", road),
        ("`made-up-open-country`", REPORTS / "made-up-open-country"),
    ):
        own, without = seconds(
            folder, calc(study, loaded), calc(study, loaded + "sensitivity.GAS_CLOUDS = (); ")
        )
        ratio = f"{own / without:.2f} × without"
        aim = _aim(own / without, 1.25)
        yield f"`calc` with the trial of the other terrain, {name}", f"{own:.2f} s", ratio, aim
    own = timed(road, "assessment.results()")
    yield "All results without imports, the road study", f"{own:.2f} s", "", _aim(own, 0.5, " s")
    own = timed(REPORTS / "kniven", "assessment.bands", "assessment.base.individual")
    yield "Bands from 2000 draws, `kniven`", f"{own:.2f} s", "", _aim(own, 1, " s")
    drawn = timed(road, "assessment.simulated", "assessment.base")
    own = timed(road, "variant.societal", "variant = build_variant(study)")
    ratio = f"{own / drawn:.3f} × a million draws"
    yield (
        "F/N by integration, the road study",
        f"{1000 * own:.1f} ms",
        ratio,
        _aim(own / drawn, 0.1),
    )


_MOVE_A_BLOCK = """async (key) => {
    const status = document.querySelector(".status");
    const reached = (...states) => new Promise((done) => {
        const look = () => states.includes(status.dataset.state) && done(performance.now());
        new MutationObserver(look).observe(status, { attributes: true });
    });
    const shown = [reached("outcome", "current"), reached("current")];
    const block = document.querySelectorAll(".shape path")[1];
    block.dispatchEvent(new KeyboardEvent("keydown", { key }));
    const start = performance.now();
    block.dispatchEvent(new FocusEvent("blur"));  // Ends the move, as letting go of the mouse does.
    return (await Promise.all(shown)).map((time) => (time - start) / 1000);
}"""


def page(folder: Path) -> Iterator[Row]:
    """From the end of a move until the browser has the result. Each place is a new one."""
    study = Path(shutil.copytree(REPORTS / "made-up-plan", folder / "page"))
    (cold,) = seconds(folder, (*_RISKCORE, "calc", study))
    if not browser.installed():
        raise SystemExit("the page's benchmark needs Chromium or Edge")
    times = []
    with browser.served(study) as address, browser.browser() as launched:
        tab = launched.new_page(viewport=browser.LAPTOP)
        tab.goto(address)
        for _ in range(REPEATS):
            tab.wait_for_selector(".sheet .over_lower:not(.stale)", state="attached", timeout=0)
            times.append(tab.evaluate(_MOVE_A_BLOCK, "ArrowUp"))
    outcome, whole = map(statistics.median, zip(*times, strict=True))
    aims = f"{_aim(outcome / cold, 1 / 3)}; {_aim(outcome, 0.1, ' s')}"
    yield "The outcome", f"{outcome:.2f} s", f"{outcome / cold:.2f} × a cold `calc`", aims
    yield "Limits, provisions and F/N", f"{whole:.2f} s", f"{whole / cold:.2f} × a cold `calc`", ""


def hard(folder: Path) -> Iterator[Row]:
    path = folder / "hard.yaml"
    for refused, studies in enumerate((hard_studies.at_the_limits, hard_studies.past_the_limits)):
        for name, data in studies(folder):
            path.write_text(json.dumps(data), encoding="utf-8")
            own, megabytes = watched(folder, (*_RISKCORE, "calc", "--json", path), 2 * refused)
            met = "met" if own <= 60 and megabytes <= 1500 else "**not met**"
            verdict = ("", "refused") if refused else (f"{_size(path):.0f}", met)
            yield name, f"{own:.1f} s", f"{megabytes:.0f} MB", *verdict


def _reading(folder: Path, houses: int, trees: int = 0) -> list[float]:
    """The processor's seconds and the added megabytes to read a drawing, without imports."""
    path = folder / "hus.dxf"
    hard_studies.drawing(path, houses, trees)
    command = [sys.executable, "-c", _DRAWING, path]
    measured = [map(float, subprocess.check_output(command).split()) for _ in range(REPEATS)]
    count, *costs = map(statistics.median, zip(*measured, strict=True))
    if count != houses:
        raise SystemExit(f"{count:.0f} of {houses} houses were read")
    return costs


def drawings(folder: Path) -> Iterator[Row]:
    few_s, few_mb = _reading(folder, 2000)
    yield "2000 houses", f"{few_s:.2f} s", f"{few_mb:.0f} MB", "", ""
    own_s, own_mb = _reading(folder, 20_000)
    ratios = f"{own_s / few_s:.1f} × the time, {own_mb / few_mb:.1f} × the memory"
    aim = _aim(max(own_s / few_s, own_mb / few_mb), _TENFOLD)
    yield "20 000 houses", f"{own_s:.2f} s", f"{own_mb:.0f} MB", ratios, aim
    own_s, own_mb = _reading(folder, 2000, trees=20_000)
    name = "2000 houses, and 20 000 trees on another layer"
    yield name, f"{own_s:.2f} s", f"{own_mb:.0f} MB", f"{own_s / few_s:.1f} × the time", ""


def _size(path: Path) -> float:
    study = load_study(path)
    studies = [(each.spec, build_variant(each)) for each in (study, *study.cases.values())]
    return sum(size_of(studies, Assessment(study).most_deaths).values())


def _processor() -> str:
    with suppress(OSError, TypeError):
        return re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[1]
    return platform.processor() or platform.machine()


def main() -> None:
    # As pip does. Without bytecode, imports take most of the bare notebook's time.
    for code in (PACKAGE, sysconfig.get_path("purelib")):
        compileall.compile_dir(code, quiet=2)
    memory = psutil.virtual_memory().total / 2**30
    text = (
        f"\nMeasured on {platform.system()} with Python {platform.python_version()}: "
        f"{os.cpu_count()} cores of an {_processor()}, and {memory:.0f} GB.\n"
    )
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        road = _road_study(folder)
        for title, headings, rows in (
            ("A run to PDF, HTML and Word", ("Memory", "Ratio", "Aim"), runs(folder, road)),
            ("Calculating", ("Ratio", "Aim"), calculations(folder, road)),
            ("The page, after moving a block of `made-up-plan`", ("Ratio", "Aim"), page(folder)),
            ("`calc` at the limits", ("Memory", "Size", "60 s and 1.5 GB"), hard(folder)),
            ("Reading a DXF", ("Memory", "Ratio", "Aim"), drawings(folder)),
        ):
            measured = []
            for row in rows:
                print(*row, sep="; ", flush=True)
                measured.append(row)
            text += f"\n### {title}\n\n" + pages.table(("What", "Time", *headings), measured)
    pages.write("performance.md", text)


if __name__ == "__main__":
    main()
