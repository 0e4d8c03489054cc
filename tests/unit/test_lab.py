"""What the notebooks show, and the master notebook's hand check."""

import json
import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import html
from pytest import approx
from studies import BLAST, closed_form, derailment, road

from riskcore import Assessment, RunError, lab, load_study
from riskcore.method.risk import individual
from riskcore.resources import NOTEBOOKS
from tools.examples import REPORTS, assess

EXAMPLES = sorted(path.name for path in REPORTS.iterdir())
CELLS = [
    "".join(cell["source"])
    for cell in json.loads((NOTEBOOKS / "master.ipynb").read_bytes())["cells"]
    if cell["cell_type"] == "code"
]
POINT = {
    "name": "Kyla",
    "kind": "point",
    "building_free_m": 40,
    "scenarios": [
        {
            "id": "leak",
            "frequency_per_year": 2e-6,
            "reach_m": {"uniform": [0, 160]},
            "indoor_lethality": 0.1,
            "plume_deg": 36,
        }
    ],
}


@cache
def example(name):
    return Assessment(load_study(REPORTS / name))


def shown_by(cell, assessment):
    shown = []
    names = {"np": np, "lab": lab, "assessment": assessment, "display": lambda *t: shown.extend(t)}
    body, _, last = cell.rpartition("\n")
    exec(body, names)
    return shown if (value := eval(last, names)) is None else [value]


def hand_check(assessment):
    (cell,) = (cell for cell in CELLS if "leading_scenario" in cell)
    return shown_by(cell, assessment)[0]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_hand_check_holds_for_each_example(name):
    (row,) = hand_check(example(name))
    assert row["by_hand"] == approx(row["riskcore"], rel=2e-3, abs=0)
    assert row["riskcore"] > 0


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (closed_form, 1e-5 * 2 * math.sqrt(100**2 - 30**2) / 1000),
        (lambda: closed_form({"sources": [POINT]}), 2e-6 * 0.1 * 0.75),
        (derailment, 4.23e-8),  # COWI (2020), Tabell 1, at 10 m
        (lambda: closed_form({f"{BLAST}.reach_m": 25}), 1e-5 * 2 * 20 / 1000),  # at 15 m
    ],
)
def test_the_hand_check_gives_the_closed_form(data, expected):
    assert hand_check(assess(data()))[0]["by_hand"] == approx(expected, rel=2e-3, abs=0)


@pytest.mark.parametrize(
    ("data", "broken"), [(road, "mean_chord_m"), (derailment, "struck_length_m")]
)
def test_the_hand_check_catches_an_engine_that_is_one_percent_low(data, broken, monkeypatch):
    whole = getattr(individual, broken)
    assessment = assess(data())
    for scenario in assessment.base.scenarios:
        monkeypatch.setitem(vars(scenario.reach), "chords", {})
    monkeypatch.setattr(individual, broken, lambda *arguments: 0.99 * whole(*arguments))
    with pytest.raises(RunError, match="the hand check gives"):
        hand_check(assessment)


@given(
    st.sampled_from(["uniform", "lognormal_p50_p95", "normal_p5_p95"]),
    st.floats(1, 300),
    st.floats(1.001, 3),
    st.integers(0, 1500),
)
def test_the_hand_check_raises_no_false_alarm(kind, low_m, ratio, front_m):
    changes = {f"{BLAST}.reach_m": {kind: [low_m, low_m * ratio]}, "population": None}
    (row,) = hand_check(assess(closed_form(changes | {"sources.0.building_free_m": front_m})))
    assert abs(row["percent_off"]) < 0.2


def test_the_hand_check_says_when_it_does_not_apply():
    table = hand_check(assess(closed_form({f"{BLAST}.frequency_per_km_year": 0})))
    assert (list(table), table.title) == ([], "No hand check")


def test_a_runs_steps_draw_no_figure():
    cells = [cell for cell in CELLS if "lab." in cell]
    tables = [table for cell in cells for table in shown_by(cell, example("made-up-plan"))]
    assert len(tables) == 9
    assert all(len(table) and table.figure() is None for table in tables)


def test_the_tables_hold_the_closed_form():
    assessment = assess(closed_form())
    curve = lab.individual_risk(assessment)
    assert curve["total"][curve["distance_m"] == 60] == approx([1e-5 * 0.16], abs=0)
    assert lab.reach(assessment)["p95_m"].tolist() == [100]
    assert lab.factors(assessment, "blast")["product"].tolist() == [1e-5]
    assert lab.societal_risk(assessment)[9] == approx(
        {"fatalities": 10, "frequency": 1e-5, "lower_line": 1e-7, "upper_line": 1e-5}, abs=1e-15
    )
    with pytest.raises(KeyError, match="Use one of: distance_m, total"):
        curve["risk"]


def test_the_roads_accidents_follow_from_the_published_rate():
    """Briab (2024): 2190 transports a year, and 1.224 per million axle-pair km."""
    last = lab.traffic(example("nabbensberg"))[-1]
    assert last["value"] == approx(2190 * 1.43 * 1.224e-6, rel=0.01)


def test_users_text_stays_text():
    name = '<img src=x onerror="a()"> $x$ &amp;'
    block = {"name": name, "use": "B", "distance_m": 40, "length_m": 9, "depth_m": 9, "people": 5}
    assessment = assess(
        closed_form({"project.title": name, "sources.0.name": name, "plan": [block]})
    )
    views = (lab.scenarios, lab.plan, lab.decision)
    tables = [lab.traffic(assessment), *(view(assessment, figure=False) for view in views)]
    for shown in (*tables, hand_check(assessment), assessment.study):
        page = html.fromstring(shown._repr_html_())
        assert name in page.text_content()
        assert not page.xpath("//img")
