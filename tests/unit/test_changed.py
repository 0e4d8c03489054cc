"""`study.changed` gives what editing the files would, and leaves the study alone."""

import json
import shutil

import numpy as np
import pytest
from pytest import approx
from studies import closed_form, save

from riskcore import Assessment, StudyError, load_study
from riskcore.study.resolve import input_checksum, resolved_bytes
from tools.examples import REPORTS


@pytest.mark.parametrize("name", sorted(path.name for path in REPORTS.iterdir()))
def test_no_change_gives_the_same_study(name):
    study = load_study(REPORTS / name)
    assert resolved_bytes(study.changed({})) == resolved_bytes(study)


def test_a_block_moves_and_the_study_does_not(tmp_path):
    block = {"name": "A", "use": "B", "distance_m": 60, "length_m": 9, "depth_m": 9, "people": 5}
    study = load_study(save(tmp_path, closed_form({"plan": [block]})))
    before = resolved_bytes(study)
    further = study.changed({"plan.A.distance_m": np.int64(80)})
    assert Assessment(further).base.risk_at_buildings == approx(1e-5 * 0.12, abs=0)
    assert Assessment(study).base.risk_at_buildings == approx(1e-5 * 0.16, abs=0)
    assert resolved_bytes(study) == before
    edited = load_study(save(tmp_path, closed_form({"plan": [block | {"distance_m": 80}]})))
    assert input_checksum(further) == input_checksum(edited) != input_checksum(study)
    assert resolved_bytes(further.changed({"plan[0].distance_m": "60,0"})) == before


def test_another_map_file_takes_the_place_of_the_first(tmp_path):
    folder = shutil.copytree(REPORTS / "made-up-crossing", tmp_path / "map")
    study, road = load_study(folder), json.loads((folder / "road.geojson").read_bytes())
    line = road["features"][0]["geometry"]
    line["coordinates"] = [[x, y - 40] for x, y in line["coordinates"]]
    save(folder, road, "moved.geojson")
    before = resolved_bytes(study)
    moved = study.changed({"sources[0].line": "moved.geojson"})
    south = [own.site.lines["Exempelvägen"].bounds[1] for own in (study, moved)]
    assert south[0] - south[1] == approx(40)
    assert moved.cases["50 km/h på vägen"].site is moved.site
    assert resolved_bytes(study) == before
    text = (folder / "study.yaml").read_text(encoding="utf-8")
    edited = load_study(save(folder, text.replace("road.geojson", "moved.geojson")))
    assert resolved_bytes(moved) == resolved_bytes(edited)


def test_a_changed_value_loses_its_reason():
    study = load_study(REPORTS / "made-up-junction")
    assert "sources[0].speed_kmh" not in study.changed({"sources[0].speed_kmh": 50}).spec.reasons
    assert "sources[0].speed_kmh" in study.spec.reasons


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sources[0].sped_kmh": 50}, r"changed: sources\[0\].sped_kmh: unknown key. .*speed_kmh"),
        ({"sources[3].speed_kmh": 50}, r"changed: sources\[3\].speed_kmh: the list has no item 3"),
        ({"sources[0].speed_kmh": float("nan")}, r"changed: sources\[0\].speed_kmh: "),
        ({"sources[0].speed_kmh": object()}, r"changed: sources\[0\].speed_kmh: "),
        ({"format": 2}, "Set an input of the calculation"),
        ([("terrain", "open")], "takes paths with values"),
    ],
)
def test_a_bad_change_has_a_remedy(changes, message):
    with pytest.raises(StudyError, match=message):
        load_study(REPORTS / "nabbensberg").changed(changes)


def test_a_case_that_no_longer_fits_can_be_left_out():
    study = load_study(REPORTS / "made-up-crossing")
    changes = {"sources[0].name": "Ny", "measures": []}
    with pytest.raises(StudyError, match=r'study.yaml:\d+: cases.*add "cases": None'):
        study.changed(changes)
    assert study.changed(changes | {"cases": None}).cases == {}
