"""The notebook for trying things, as `riskcore explore` hands it out."""

import shutil

import nbformat
from lxml import html
from studies import cli

from riskcore.report.notebook import master as notebook
from tools.examples import REPORTS


def test_it_runs_beside_a_study(tmp_path):
    shutil.copy(REPORTS / "made-up-plan" / "study.yaml", tmp_path / "Kv Åsen.yaml")
    assert cli("explore", tmp_path).exit_code == 0
    assert cli("explore", tmp_path).exit_code == 2
    cells = nbformat.read(tmp_path / "explore.ipynb", 4).cells
    sources = [cell.source for cell in cells if cell.cell_type == "code"]
    check = "assert (np.diff(sweep['individual_risk']) < 0).all()"
    outputs, stopped = notebook.execute_apart([*sources, check], tmp_path, 300)
    assert stopped is None, outputs[stopped]
    shown = [output["data"] for cell in outputs for output in cell]
    page = html.fromstring("".join(data.get("text/html", "") for data in shown))
    assert len(page.xpath("//img")) == 7
    assert sum("image/png" in data for data in shown) == 1
    moved = page.xpath("//tr[td[2]='Kontor' and td[3]='K']/td[4]/text()")
    assert moved == ["30", "40"]
    assert page.xpath("//td[.='liquid_barrier']")
