"""What release 0.1.0 wrote, and what was written against it, still works.

The files in `tests/data` were made by that release, and are never replaced.
"""

import io
import json
import shutil
import zipfile
from pathlib import Path

import pytest
from pytest import approx
from reading import html_text
from studies import cli, closed_form, save

from riskcore import Assessment, load_study
from riskcore.archive.compare import as_released, differences
from riskcore.archive.corrections import zone_changes
from riskcore.report.notebook import master as notebook

DATA = Path(__file__).parent.parent / "data"
CORRECTED = {
    "frihamnen": (),
    "kniven": (),
    "nabbensberg": (),
    "made-up-road-and-rail": ("by_building_free_distance", "expected_fatalities[1]"),
    "made-up-crossing": ("societal", "fatalities", "probability_under"),
}
"""Each example, with the keys that a correction has moved: the setback, and F/N on a map."""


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


def keys_of(data, above=""):
    if isinstance(data, list):
        return {key for item in data if isinstance(item, dict) for key in keys_of(item, above)}
    if isinstance(data, dict):
        return {key for name, item in data.items() for key in keys_of(item, f"{above}.{name}")}
    return {above}


@pytest.mark.parametrize("name", CORRECTED)
def test_an_example_gives_the_results_that_it_gave(examples, name):
    stored = json.loads((examples / name / "results.json").read_bytes())
    now = Assessment(load_study(examples / name)).results()
    found = differences(stored, as_released(stored, now), 1e-6)
    assert [str(d) for d in found if not any(key in str(d) for key in CORRECTED[name])] == []
    assert keys_of(stored) <= keys_of(now)
    assert zone_changes(stored, now) == []
    for key in (
        ("ratio_to_lower_line", "expected_fatalities_per_year") if now["societal_risk"] else ()
    ):
        assert now["societal_risk"][key] == approx(stored["societal_risk"][key], rel=0.05)


def test_a_package_verifies():
    result = cli("verify", DATA / "format-1.zip")
    assert result.exit_code == 0, result.stderr


def test_a_package_with_a_corrected_result_opens_and_says_what_was_corrected():
    result = cli("verify", DATA / "format-1-map.zip")
    assert result.exit_code == 1
    for words in (
        "Cause: version",
        "Corrected since: F/N on a map smeared",
        "No zone has changed.",
    ):
        assert words in result.stderr


def test_an_added_key_trial_or_warning_is_no_difference_but_a_lost_one_is():
    trial, other = ({"change": name, "value": 2.0, "holds": True} for name in ("traffic", "new"))
    stored = {"robustness": [trial], "warnings": [], "zone": "low"}
    now = {"robustness": [other, trial | {"more": 1}], "warnings": ["a"], "zone": "low", "plan": []}
    assert as_released(stored, now) == stored
    assert as_released(stored, now | {"robustness": [other]}) != stored
    assert as_released(stored, {"robustness": [trial]}) != stored


def test_a_changed_zone_is_named(examples):
    stored = json.loads((examples / "kniven" / "results.json").read_bytes())
    assert zone_changes(stored, stored | {"zone": "alarp"}) == ["the zone was low and is alarp"]


@pytest.mark.parametrize(("own", "read"), [({}, None), ({"new": False}, False)])
def test_a_resolved_study_gets_back_the_marks_that_its_author_wrote(tmp_path, own, read):
    band = {"from_m": 30, "to_m": 90, "density_per_km2": 100}
    save(tmp_path / "inputs", closed_form({"population.bands": [band | own]}))
    save(tmp_path, {"riskcore": "0.1.0", "study_file": "inputs/study.yaml"}, "manifest.json")
    resolved = closed_form(
        {"population.bands": [band | {"new": False}], "defaults": {"people.day_hours": 10.5}}
    )
    assert (
        load_study(save(tmp_path, resolved, "study.resolved.yaml")).spec.population.bands[0].new
        is read
    )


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
