"""What release 0.1.0 wrote, and what was written against it, still works.

The files in `tests/data` were made by that release, and are never replaced.
"""

import io
import json
import shutil
import zipfile
from pathlib import Path

import pytest
from reading import html_text
from studies import cli, save

from riskcore import Assessment, load_study
from riskcore.archive.compare import ABSENT, differences
from riskcore.report import notebook

DATA = Path(__file__).parent.parent / "data"
EXAMPLES = ["frihamnen", "kniven", "made-up-crossing", "made-up-road-and-rail", "nabbensberg"]
ABOUT_THE_RELEASE = ("riskcore", "input_sha256", "warnings")


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    """The release's example studies, each with the `results.json` that it gave."""
    folder = tmp_path_factory.mktemp("examples")
    shutil.unpack_archive(DATA / "format-1-examples.tar.xz", folder, filter="data")
    return folder


@pytest.fixture(scope="session")
def chapters():
    """The release's chapter templates, from the wheel in one of its packages."""
    package = zipfile.ZipFile(DATA / "format-1-map.zip")
    wheel = zipfile.ZipFile(io.BytesIO(package.read("bag/data/riskcore-0.1.0-py3-none-any.whl")))
    folder = zipfile.Path(wheel, "riskcore/bundled/templates/chapters/")
    return {
        path.name.removesuffix(".md.j2"): path.read_text(encoding="utf-8")
        for path in folder.iterdir()
        if path.is_file() and not path.name.startswith("cover")
    }


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_gives_the_results_that_it_gave(examples, name):
    stored = json.loads((examples / name / "results.json").read_bytes())
    found = differences(stored, Assessment(load_study(examples / name)).results(), 1e-6)
    changed = [d for d in found if d.before is not ABSENT or isinstance(d.location[-1], int)]
    assert not [str(d) for d in changed if d.location[0] not in ABOUT_THE_RELEASE]


@pytest.mark.parametrize("package", ["format-1.zip", "format-1-map.zip"])
def test_a_package_opens(package):
    result = cli("verify", DATA / package)
    assert result.exit_code == 0, result.stderr


@pytest.mark.parametrize("name", ["frihamnen", "made-up-crossing", "made-up-road-and-rail"])
def test_the_chapter_templates_render_as_a_studys_own(examples, chapters, tmp_path, name):
    folder = shutil.copytree(examples / name, tmp_path / name)
    data = load_study(folder).spec.written()
    for chapter, source in chapters.items():
        save(folder, f"{source}\n\nKopia av {chapter}.\n", f"{chapter}.j2")
        data["report"]["templates"][chapter] = f"{chapter}.j2"
    result = cli("run", save(folder, data), "--to", "html", "--allow-templates")
    assert result.exit_code == 0, result.stderr
    text = html_text((folder / "out" / "report.html").read_bytes())
    assert [chapter for chapter in chapters if f"Kopia av {chapter}." not in text] == []


def test_the_executed_notebook_runs_again(tmp_path, monkeypatch):
    shutil.unpack_archive(DATA / "format-1-map.zip", tmp_path)
    run = tmp_path / "bag" / "data"
    (run / "results.json").unlink()
    monkeypatch.chdir(run)
    names, shown = {}, []
    for cell in json.loads((run / "notebook.ipynb").read_bytes())["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "code" and source.startswith("report."):
            shown.append(eval(source, names)._repr_mimebundle_())
        elif cell["cell_type"] == "code":
            exec(source, names)
    assert sum(notebook.CHAPTER_TYPE in forms for forms in shown) == 16
    assert json.loads((run / "results.json").read_bytes())["zone"] == "alarp"
