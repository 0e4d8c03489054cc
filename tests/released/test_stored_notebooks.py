"""A release's notebooks run again, cell by cell."""

import ast
import json
import shutil

import matplotlib.pyplot as plt
import pytest
from releases import FORMAT_OF, bundled, example, stored

CHAPTER = "text/x-riskcore-chapter"


def shown_by(notebook, **parameters):
    """Runs the code cells in this process. Returns the forms of each value that they show."""
    values = []
    names = {"display": lambda *shown: values.extend(shown)}
    for cell in notebook["cells"]:
        if cell["cell_type"] != "code":
            continue
        code = ast.parse("".join(cell["source"]))
        last = code.body.pop() if isinstance(code.body[-1], ast.Expr) else None
        exec(compile(code, "cell", "exec"), names)
        if last:
            values.append(eval(compile(ast.Expression(last.value), "cell", "eval"), names))
        if "parameters" in cell["metadata"].get("tags", ()):
            names |= parameters
    return [forms_of(value) for value in values]


def forms_of(value):
    if hasattr(value, "_repr_mimebundle_"):
        return value._repr_mimebundle_()
    return {"text/html": value._repr_html_()} if hasattr(value, "_repr_html_") else {}


@pytest.mark.parametrize("release", FORMAT_OF)
def test_the_executed_notebook_runs_again(tmp_path, monkeypatch, release):
    shutil.unpack_archive(stored(release, "-map.zip"), tmp_path)
    run = tmp_path / "bag" / "data"
    zone = json.loads((run / "results.json").read_bytes())["zone"]
    (run / "results.json").unlink()
    monkeypatch.chdir(run)
    notebook = json.loads((run / "notebook.ipynb").read_bytes())
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", ())]
    tables = sum("text/html" in output.get("data", {}) for output in outputs)
    shown = shown_by(notebook)
    assert sum(CHAPTER in forms for forms in shown) == 16
    assert sum("text/html" in forms for forms in shown) >= tables
    assert json.loads((run / "results.json").read_bytes())["zone"] == zone


def test_the_notebook_for_trying_things_runs_again(tmp_path):
    notebook = json.loads(bundled("0.2.0", "notebooks")["explore.ipynb"])
    study = example("0.2.0", "made-up-station", tmp_path)
    plt.switch_backend("agg")
    try:
        shown = shown_by(notebook, study_file=study)
    finally:
        plt.close("all")
    pages = [forms["text/html"] for forms in shown if forms]
    assert len(pages) == 7
    assert all("<table>" in page for page in pages)
    assert "10 m längre bort" in pages[3]
