"""What a reader needs in order to weigh the measures and to trust the levels."""

import re

import pytest
import yaml

from tests.verdict.test_one_story import ROAD, rendered, table
from tools.examples import REPORTS, assess

OFFICE = {"name": "Kontor", "use": "K", "distance_m": 40, "length_m": 60, "depth_m": 15}


def study(goods, **keys):
    return {
        "format": 3,
        "project": {"title": "Prov", "date": "2026-12-20"},
        "sources": [ROAD | {"building_free_m": 30, "goods": {"per_week": goods}}],
        "plan": [OFFICE | {"people": 100}],
        "population": {"density_per_km2": 0},
        "inventory": "none",
    } | keys


def test_blast_protection_is_weighed_against_an_explosion_in_class_5():
    rejected = [{"kind": "blast_protection", "reason": "Ryms inte."}]
    assessment = assess(study({"5": 50}, rejected_measures=rejected))
    (row,) = (m for m in assessment.results()["decision"]["measures"] if m["status"] == "rejected")
    blasts = [each.expected for each in assessment.view.risks.scenarios if each.harm == "blast"]
    assert row["acts_on_per_year"] == pytest.approx(sum(blasts), rel=1e-6)
    assert sum(blasts) > 0


def test_a_rejected_measure_shows_the_risk_that_choosing_it_would_give():
    goods, barrier = {"2.1": 8, "3": 60}, {"kind": "liquid_barrier"}
    speed = {"kind": "lower_speed", "speed_kmh": 60, "reason": "Avstyrkt."}
    rail = {"kind": "guard_rail", "reason": "Ryms inte."}
    view = assess(study(goods, measures=[barrier], rejected_measures=[speed, rail])).view
    chosen = assess(study(goods, measures=[barrier, speed])).view.with_measures
    ((_, risks),) = view.forgone
    assert risks.expected_per_year == chosen.expected_per_year < view.risks.expected_per_year


@pytest.fixture(scope="module")
def near_the_line():
    """The complete example on kinder choices, which put its F/N just under the lower line."""
    data = yaml.safe_load((REPORTS / "made-up-complete" / "study.yaml").read_text("utf-8"))
    del data["report"], data["picture"], data["cases"], data["sources"][0]["day_share"]
    data["project"]["date"] = "2026-12-20"
    return rendered(data | {"terrain": "built_up"})


def test_a_use_that_is_held_on_its_land_has_that_one_distance(near_the_line):
    rows = table(near_the_line["summary"], "summary-zones")
    assert [row["Minsta avstånd"] for row in rows[:5]] == ["15 m", "35 m", "65 m", "95 m", "115 m"]
    wordings = [row["Lydelse"] for row in table(near_the_line["conclusions"], "provisions")]
    assert "Byggnad ska placeras inom markerad yta." in wordings
    assert "Största bruttoarea är 11 000 m²." in wordings
    assert not [each for each in wordings if re.search("placeras minst|inte användas", each)]
    assert not [each for each in wordings if "Yta för vistelse" in each]


def test_a_level_that_most_trials_overturn_is_called_uncertain_and_has_its_margin(near_the_line):
    assert "Värderingen är osäker för samhällsrisken" in near_the_line["summary"]
    assert "Samhällsrisken kan öka med omkring 20 %" in near_the_line["conclusions"]
