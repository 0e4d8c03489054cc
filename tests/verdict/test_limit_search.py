"""The rarer paths to a limit, beside sources with a fixed reach."""

import numpy as np
import pytest
from pytest import approx
from shapely import box
from sites import ORIGIN, on_map, site_data
from studies import closed_form, save, segment_m2
from test_fixed_reach import (
    FROM_25_M,
    band,
    house,
    limits_under,
    rings,
    route,
    shifted,
    study,
    tank,
    trials,
)

from riskcore import Assessment, load_study
from riskcore.analysis.decision import candidates, zones
from riskcore.analysis.decision.surroundings import plan_alone_ratio
from riskcore.analysis.decision.worst_plan.placements import Placement, Placements
from tools.examples import assess

SHELTER = {"kind": "custom", "indoor_lethality_factor": 0.5, "reason": "Prov"}
PLUME = {"plume_deg": 20}


def guideline(for_all_m, **by_use_m):
    rules = [{"use": use, "distance_m": m} for use, m in by_use_m.items()]
    return {"name": "Länets", "rules": [{"distance_m": for_all_m}, *rules]}


def test_places_beyond_the_limit_leave_individual_risk_as_it_is_at_the_limit():
    own = study([route(1e-8)], house(150), measures=[SHELTER | {"within_m": 60}], **FROM_25_M)
    at_25_m = 2e-11 * np.sqrt(100**2 - 25**2)
    assert own.decision.permitted.individual_risk == approx(at_25_m, rel=0.01, abs=0)


@pytest.mark.parametrize(("ends_m", "needed_m"), [([120], [60, 125]), ([120, 150], [40, 155])])
def test_an_excepted_use_is_left_in_place_only_in_the_second_step(monkeypatch, ends_m, needed_m):
    """With both moved, the office needs 60 m, or 40 m if the homes must keep 125 m in any case."""

    def ratio_at(k, b):
        if k == 30:
            return 2 * (120 <= b < 125)
        return 2 * ((k < 60 and b < 125) or (150 in ends_m and k == b == 150))

    blocks = house(30, 2, "K", "Kontor"), house(200, 9)
    measures = [SHELTER | {"within_m": m} for m in ends_m]
    own = study([route()], *blocks, measures=measures, guideline=guideline(25, K=40))
    assert [limit.needed_m for limit in limits_under(monkeypatch, ratio_at, own)[0]] == needed_m


def test_a_use_that_is_drawn_on_its_first_limit_may_still_come_back(monkeypatch):
    """The store needs 50 m until the homes go out to 90 m, for the office that stays at 30 m."""

    def ratio_at(k, z, b):
        return 2 * ((k < 40 and k != 30) or (b < 90 and (k == 30 or z < 50)))

    blocks = house(30, 2, "K", "Kontor"), house(50, 3, "Z", "Lager"), house(200, 9)
    limits, _ = limits_under(monkeypatch, ratio_at, study([route()], *blocks, **FROM_25_M))
    assert [limit.needed_m for limit in limits] == [40, 25, 90]


@pytest.mark.parametrize(
    ("least_m", "ratios", "needed_m"),
    [(5, {5: 0.4, 15: 0.3, 20: 1.01, 25: 0}, 25), (25, {25: 0.95, 35: 1.01, 40: 0.9, 60: 0}, 40)],
    ids=["past a dip beside the source", "between the limit and the first step"],
)
def test_a_plumes_peak_is_found_near_the_limit(monkeypatch, least_m, ratios, needed_m):
    def ratio_at(distance_m):
        return np.interp(distance_m, list(ratios), list(ratios.values()))

    source = tank()
    source["scenarios"][0] |= PLUME
    own = study([source], house(300), guideline=guideline(least_m))
    assert limits_under(monkeypatch, ratio_at, own)[0][0].needed_m == needed_m


def test_a_plume_is_followed_past_a_limit_that_a_step_ends_on(monkeypatch):
    """The steps go 25, 40, 60, 90, 135 and 205 m."""
    blocks = house(300, 2, "K", "Kontor"), house(300, 9)
    own = study([route(event=PLUME)], *blocks, guideline=guideline(25, B=135))
    limits, _ = limits_under(monkeypatch, lambda k, b: 2 * (200 <= b < 210), own)
    assert [limit.needed_m for limit in limits] == [25, 210]


def test_the_zone_of_a_route_grows_from_nothing_where_a_tank_adds_to_it():
    """The tank gives half the lower line everywhere, and the route the other half out to 78 m."""
    sources = [route(4e-7), tank(5e-8, 900, "b", at={"distance_m": 0, "along_m": 0})]
    variant = study(sources, house(0, length_m=200, depth_m=100)).base
    assert zones.under_from_m(variant, 1e-7) == {"a": 80, "b": 0}


def test_a_moved_plan_has_the_risk_of_its_land_use_outside_zone_a():
    """The risk is 7e-8 on the land in zone A, 3e-8 on that in zone C, and 1e-8 at the house."""
    uses = [{"name": n, "zone": n, "distance_m": m} for n, m in (("A", 20), ("C", 100))]
    sources = rings((4e-8, 50), (2e-8, 150), (1e-8, 300), building_free_m=100)
    own = trials(study(sources, house(200), land_use=uses))
    assert own.fault(shifted(-20)) is None
    assert own.risks[shifted(-20)] == approx(3e-8, rel=0.01, abs=0)


@pytest.mark.parametrize("order", [1, -1])
def test_a_block_far_behind_a_tank_is_tried_in_the_corner_beside_it(tmp_path, order):
    """Its nearest corner is drawn at (50, 900), and the limits meet at (40, 30)."""
    sources = [route(), tank(name="b", at={"x": ORIGIN[0], "y": ORIGIN[1] + 30})]
    buildings = [(box(50, 900, 60, 910), {"people": 5, "new": True})]
    data = site_data(tmp_path, closed_form({"sources": sources}), buildings=buildings)
    data["sources"] = data["sources"][::order]
    own = Placements(Assessment(load_study(save(tmp_path, data)))._plan)
    tried = own.at({own.uses[0]: {"a": 30, "b": 40}}, True)
    assert (-10, -870) in {tuple(round(m) for m in each.shifts[0]) for each in tried}


def test_an_unmarked_building_is_the_plans_wherever_it_is_moved(tmp_path):
    data = closed_form({"sources.0.scenarios.0.frequency_per_km_year": 1e-8})
    own = on_map(tmp_path, data, buildings=[(box(0, 60, 10, 70), {"people": 5})])
    assert Placements(own._plan).study_of(shifted(-20)).site.areas.new.tolist() == [True]


def test_a_band_on_a_map_is_counted_alone_and_moved(tmp_path):
    changes = {"format": 2, "sources.0.scenarios.0.frequency_per_km_year": 1e-8}
    changes |= {"population": {"density_per_km2": 0, "bands": [band(60, 100)]}}
    own = on_map(tmp_path, closed_form(changes | {"societal_risk": {"counting": "mean"}}))
    assert plan_alone_ratio(own.base) == approx(1e-5 * segment_m2(100, 60), rel=0.15)
    moved_m2 = segment_m2(100, 40) - segment_m2(100, 80)
    assert trials(own).ratio(Placement((), (-20,))) == approx(1e-5 * moved_m2, rel=0.15)


def test_extent_matters_where_twice_the_people_more_than_double_the_ratio():
    """N·P(at least N die) is at most 6.24 for a Poisson mean of 10, and 13.5 for one of 20."""
    own = study([tank(7.7e-8)], house(50, 10), societal_risk={"counting": "poisson"})
    assert own.decision.permitted.ratio_to_lower_line == approx(0.48, rel=0.01)
    assert own.decision.permitted.extent_matters


def test_extent_matters_under_lines_that_hardly_slope():
    """With a slope of −1/4, 10 people give 0.92 of the lower line, and 20 give 1.10."""
    own = study([tank(5.2e-7)], house(50, 10), criteria={"societal_slope": -0.25})
    assert own.decision.permitted.extent_matters


def test_a_costly_measure_that_cannot_be_worth_it_is_set_aside_from_format_3():
    """A fiftieth of a person at 2e-7 a year is worth some tens of kronor."""
    for study_format, statuses in ((2, {"open"}), (3, {"set_aside"})):
        own = study([tank(2e-7)], house(50, 0.02), format=study_format, measures=[])
        rows = candidates.weigh(own._plan)
        assert {row.status for row in rows if row.measure.effort == "costly"} == statuses


def test_todays_risk_leaves_out_the_plans_people():
    few, more = (study([tank(5e-9)], house(50, n), density=9000).decision for n in (0.1, 1.9))
    assert more.todays_risk.ratio_to_lower_line == approx(few.todays_risk.ratio_to_lower_line)


def test_homes_beside_a_station_are_told_the_shorter_of_their_guide_distances():
    decision = study([{"name": "a", "kind": "fuel_station"}], house(20)).decision
    assert [each.advised_m for each in decision.advised] == [25, 50]


@pytest.mark.parametrize("order", [1, -1])
def test_two_uses_of_one_name_get_the_greater_limit_in_either_order(order):
    uses = [{"name": "Hus", "zone": "C", "distance_m": m} for m in (80, 35)][::order]
    changes = {"sources.0.scenarios.0.frequency_per_km_year": 1e-12, "land_use": uses}
    rule = {"name": "Länets", "rules": [{"zone": "C", "distance_m": 50}]}
    decision = assess(closed_form(changes | {"guideline": rule})).decision
    placements = [each for each in decision.provisions if each.kind == "placement"]
    assert 50 in [each.values["distance_m"] for each in placements if "Hus" in each.uses]
