"""A program that was written against release 0.2.0 finds what it calls, as it was."""

import json
import subprocess
import sys

import interface
import pytest
from releases import example, stored

RELEASED = json.loads(stored("0.2.0", "-interface.json").read_bytes())


def breaks(then, now):
    """What would stop a caller. Both hold functions, commands or sections, and what they take."""
    found = [f"{name} is gone" for name in then if name not in now]
    for name in then.keys() & now.keys():
        found += [f"{name}: {key} is gone" for key in then[name] if key not in now[name]]
        for key, today in now[name].items():
            if key == "kind":  # Each kind is a section of its own, which is missed if it is gone.
                today = today | {"choices": []}
            found += [f"{name}: {key} {how}" for how in changes(then[name].get(key), today)]
    return sorted(found)


def changes(then, now):
    """A parameter may be added, become optional or take more words."""
    if now["required"] and not (then and then["required"]):
        yield "is now required"
    if then is None:
        return
    if now.get("choices"):
        yield from (f"refuses {word}" for word in then["choices"] if word not in now["choices"])
    if not then["required"] and then.get("default") != now.get("default"):
        yield "has another default"
    for trait in ("position", "kind", "values"):
        if then.get(trait) != now.get(trait):
            yield f"differs in {trait}"


@pytest.mark.parametrize("part", ["commands", "exported", "study_keys"])
def test_what_was_accepted_is_accepted(part):
    assert RELEASED[part]
    assert breaks(RELEASED[part], getattr(interface, part)()) == []


def test_a_break_is_noticed_and_an_addition_is_not():
    flag = {"required": False, "default": "a", "choices": ["a", "b"]}
    then = {"new": {"--kind": flag}}
    wider = {"new": {"--kind": flag | {"choices": ["a", "b", "c"]}, "--more": flag}, "open": {}}
    narrower = {"new": {"--kind": {"required": True, "default": None, "choices": ["a"]}}}
    assert breaks(then, wider) == []
    assert breaks(then, {}) == ["new is gone"]
    assert breaks(then, {"new": {}}) == ["new: --kind is gone"]
    assert breaks(then, narrower) == [
        "new: --kind has another default",
        "new: --kind is now required",
        "new: --kind refuses b",
    ]


def test_what_lab_returns_has_its_attributes_and_columns(tmp_path):
    now = interface.returned(example("0.2.0", "made-up-plan", tmp_path))
    for name, released in RELEASED["returned"].items():
        assert set(released) <= set(now[name]), name


def test_a_study_and_an_assessment_show_themselves_before_lab_is_imported(tmp_path):
    code = """
import json, sys
from riskcore import Assessment, load_study
study = load_study(sys.argv[1])
print(json.dumps([study._repr_html_(), Assessment(study)._repr_html_()]))
"""
    folder = example("0.2.0", "frihamnen", tmp_path)
    study, assessment = json.loads(subprocess.check_output([sys.executable, "-c", code, folder]))
    assert "<table>" in study
    assert "Hamnbanan" in study
    assert "Outcome: " in assessment
    assert "Individual risk per year" in assessment
