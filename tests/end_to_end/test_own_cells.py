"""A study's own notebook: what enters the report, and what it cannot touch."""

import io
import json
import re
import zipfile

import nbformat
import pytest
from reading import TEXT_OF, html_text
from studies import cli, closed_form, contents, save

from riskcore import StudyError, limits, load_study
from riskcore.report.notebook import kernel, own_cells
from riskcore.study.resolve import input_checksum

HOSTILE = "<b>a|b</b> $x$ @fig-x {{see: y}} *c* \\"
CELLS = [
    """
import numpy as np
import matplotlib.pyplot as plt
import pathlib, egen
from riskcore import Assessment, lab, load_study
assessment = Assessment(load_study("."))
""",
    f"""
tonnes = float(pathlib.Path("data/lager.csv").read_text())
lab.report_text("# Antaganden\\n\\nSe {{{{see: fig-brand}}}}. Zonen är {{{{result: zone}}}}.")
columns = {{"Lager": [{HOSTILE!r}, "B"], "Ton": np.array([tonnes, egen.DOUBLE * tonnes])}}
lab.report_table(columns | {{"Risk": [2.5e-7, None]}}, "Mängder " + {HOSTILE!r}, "tbl-lager")
""",
    f"""
with lab.house_style(assessment.study):
    figure, axes = plt.subplots()
axes.plot([0, 0.5], [1, 0])
lab.report_figure(figure, "Strålning " + {HOSTILE!r}, 'En "fallande" linje.', "fig-brand")
""",
    """
plt.plot([1, 2])
# Accidents that must stay in this kernel.
assessment.base.scenarios[0].reach.distance_m[:] = 1
report = assessment = Assessment.results = None
plt.rcParams["font.size"] = 20
for name in ("results.json", "study.yaml", "data/lager.csv"):
    pathlib.Path(name).write_text("x")
""",
]


def write(folder, cells, **report):
    made = [nbformat.v4.new_markdown_cell("Anteckning"), *map(nbformat.v4.new_code_cell, cells)]
    save(folder, nbformat.writes(nbformat.v4.new_notebook(cells=made)), "lager å.ipynb")
    save(folder / "data", "12.5", "lager.csv")
    save(folder, "DOUBLE = 2", "egen.py")
    own = {"after": "individual_risk", "title": "Brand i lagret", "notebook": "lager å.ipynb"}
    own["files"] = ["data/lager.csv", "egen.py"]
    return save(folder, closed_form({"report": {"cells": [own], **report}}))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("egna celler")
    path = write(folder, CELLS, text={"introduction": "Mängderna står i {{see: tbl-lager}}."})
    result = cli("run", path, "--allow-cells")
    assert result.exit_code == 0, result.stderr
    assert re.findall(r"cell (\d): a figure is shown, but is not in", result.stderr) == ["5"]
    return path


def test_tables_and_figures_enter_each_format_numbered(study):
    files = contents(study.parent / "out")
    for name, read in TEXT_OF.items():
        text = read(files[f"report.{name}"])
        table = re.search(r"Tabell (5\.\d) Mängder <b>", text)[1]
        figure = re.search(r"Figur (5\.\d) Strålning <b>", text)[1]
        assert f"Mängderna står i tabell {table}." in text
        assert f"Se figur {figure}. Zonen är oacceptabel." in text
        assert re.search(r"12,5\s*2,5·10⁻⁷\s*B\s*25\s*–", text)
        assert "Anteckning" not in text
    text = html_text(files["report.html"])
    assert text.count(HOSTILE) == 3
    assert re.search(r"(5\.\d) Brand i lagret \1\.1 Antaganden.*6 Samhällsrisk", text)
    alt = "En &quot;fallande&quot; linje."
    assert f'alt="{alt}"' in files["report.html"].decode()
    word = zipfile.ZipFile(io.BytesIO(files["report.docx"])).read("word/document.xml").decode()
    assert f'descr="{alt}"' in word


def test_the_cells_change_neither_results_nor_inputs(study):
    files = contents(study.parent / "out")
    assert json.loads(files["results.json"]) == json.loads(cli("calc", study, "--json").stdout)
    assert files["inputs/data/lager.csv"] == b"12.5"
    assert files["inputs/lager å.ipynb"] == (study.parent / "lager å.ipynb").read_bytes()
    assert not (study.parent / "results.json").exists()


def test_what_they_hand_over_is_no_input(study):
    loaded = load_study(study)
    whole = own_cells.with_output(loaded, study.parent / "out")
    assert len(whole.texts) == len(loaded.texts) + 4
    assert input_checksum(whole) == input_checksum(loaded)


def test_only_the_flag_runs_them(tmp_path):
    trace = tmp_path / "ran"
    cell = f"open({str(trace)!r}, 'w')\nfrom riskcore import lab\nlab.report_text('Egen text.')"
    path = write(tmp_path, [cell], kind="memo", conclusion="Se {{see: Brand i lagret}}.")
    package = tmp_path / "p.zip"
    for command in (["run"], ["archive", "--out", package]):
        result = cli(*command, path)
        assert result.exit_code == 2
        assert re.search(r"study.yaml:\d+: report.cells: .*--allow-cells", result.stderr)
    assert not trace.exists()
    made = cli("archive", path, "--out", package, "--allow-cells", "--to", "html")
    assert made.exit_code == 0, made.stderr
    assert "bag/data/inputs/lager å.ipynb" in zipfile.ZipFile(package).namelist()
    trace.unlink()
    for command in (["check", path], ["calc", path], ["diff", path, package], ["verify", package]):
        assert cli(*command).exit_code == 0
    assert not trace.exists()


def test_a_failing_cell_is_named_and_earlier_output_stays(study, tmp_path):
    before = contents(study.parent / "out")
    path = write(tmp_path, ["a = 1", "a += 1\nopen('saknas.csv')"])
    result = cli("run", path, "--allow-cells", "--out", study.parent / "out")
    assert result.exit_code == 2
    assert result.stderr.splitlines()[-1].startswith(
        f"{tmp_path / 'lager å.ipynb'}: cell 3, line 2: FileNotFoundError: "
    )
    assert "Traceback" not in result.stderr
    assert contents(study.parent / "out") == before


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("raise SystemExit(0)", "cell 2.*SystemExit"),
        ("%%render\nflux = 15", "cell 2: UsageError: Cell magic `%%render` not found"),
        ("print(1)", "hands nothing to the report"),
    ],
)
def test_a_notebook_that_does_not_deliver_is_a_fault(tmp_path, cell, message):
    with pytest.raises(StudyError, match=message):
        own_cells.run(load_study(write(tmp_path, [cell, "1"])), tmp_path / "run", True, print)


def test_the_limit_stops_a_cell_and_does_not_count_the_kernels_start(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CELL_SECONDS", 1)
    monkeypatch.setattr(kernel, "_IMPORTS", "import time; time.sleep(2)")
    study = load_study(write(tmp_path, ["import time; time.sleep(600)", "1"]))
    with pytest.raises(StudyError, match="cell 2: its kernel stopped, or it ran for over 1 s"):
        own_cells.run(study, tmp_path / "run", True, print)


def test_a_label_is_one_things_alone(tmp_path):
    study = load_study(write(tmp_path, ["1"], conclusion="# A {#sec-a}"))
    shown = [{"notebook": 0, "cell": 2, "markdown": "# B {#sec-a}"}]
    save(tmp_path / "run" / "cells", json.dumps(shown), "shown.json")
    with pytest.raises(StudyError, match=r"ipynb: cell 2: the label sec-a is used twice"):
        own_cells.with_output(study, tmp_path / "run")


@pytest.mark.parametrize("text", ["print(1)", "[]", '{"cells": [3]}', '{"cells": []}'])
def test_what_is_no_notebook_is_refused_on_reading(tmp_path, text):
    path = write(tmp_path, ["1"])
    save(tmp_path, text, "lager å.ipynb")
    with pytest.raises(StudyError, match=r"study.yaml:\d+: report.cells\[0\].notebook: lager"):
        load_study(path)
