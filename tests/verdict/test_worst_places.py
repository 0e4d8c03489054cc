"""Places that the provisions allow, and that no straight move to a limit comes to.

Each plan is built there, and calculated as an ordinary study.
"""

import numpy as np
from shapely import box
from sites import on_map
from test_fixed_reach import FROM_25_M, house, limits_under, route, study, tank
from test_limit_search import PLUME, guideline

ROSE = {"N": 0.06, "NO": 0.06, "O": 0.06, "SO": 0.14, "S": 0.34, "SV": 0.2, "V": 0.06, "NV": 0.08}
FIRE = {"id": "fire", "reach_m": {"lognormal_p50_p95": [35, 70]}, "indoor_lethality": 1}
GAS = {"id": "gas", "indoor_lethality": 0.1, "plume_deg": 22}


def limits_m(assessment, index=0):
    return [limit.needed_m for limit in assessment.decision.uses[index].limits]


def is_free_to_move(assessment):
    return "own_land" not in [provision.kind for provision in assessment.decision.provisions]


# A second hump


def test_a_plume_is_followed_from_a_route_that_the_wind_blows_across(tmp_path):
    """F/N falls with the fires at first, and is then more than twice as high 200 m out."""
    source = route(3.9e-7, 400, event=GAS, more=[FIRE | {"frequency_per_km_year": 2e-8}])
    data = {"format": 2, "project": {"title": "Prov", "date": "2026-12-20"}, "sources": [source]}
    data |= {"weather": {"wind_rose": ROSE}, "societal_risk": {"counting": "mean"}}

    def built_at(y):
        offices = [(box(-50, y, 50, y + 30), {"people": 600, "new": True, "use": "K"})]
        return on_map(tmp_path, data, {"population": {"density_per_km2": 0}}, buildings=offices)

    (limit_m,) = limits_m(built_at(450))
    assert built_at(15).final.ratio < 0.5 < 1 < built_at(200).final.ratio
    assert limit_m > 200
    assert built_at(limit_m).final.ratio <= 1


def test_a_plume_is_followed_from_a_plant_however_low_it_begins():
    """Steep lines weigh the many who die where the plume has grown as wide as the house."""
    fire = {"id": "fire", "frequency_per_year": 5e-9, "reach_m": 12, "indoor_lethality": 0.2}
    gas = GAS | {"frequency_per_year": 1.2e-8, "reach_m": 400, "plume_deg": 20}

    def built_at(distance_m):
        offices = house(distance_m, 600, "K", length_m=150, depth_m=20)
        return study([tank(scenarios=[fire, gas])], offices, criteria={"societal_slope": -2})

    assert built_at(15).final.ratio < 0.25 < 1 < built_at(350).final.ratio
    assert limits_m(built_at(450))[0] > 350


def test_a_hump_between_two_steps_is_found_behind_a_higher_step(monkeypatch):
    """The steps go 25, 40, 60, 90, 135, 205 and 310 m."""
    ratios = {25: 0.99, 90: 0.6, 135: 0.9, 170: 1.01, 205: 0.85, 310: 0}
    own = study([route(event=PLUME)], house(300), **FROM_25_M)

    def ratio_at(distance_m):
        return np.interp(distance_m, list(ratios), list(ratios.values()))

    assert limits_under(monkeypatch, ratio_at, own)[0][0].needed_m == 175


# Behind a building that is excepted


def test_homes_may_be_built_behind_an_excepted_office_beside_a_route():
    def with_homes(homes):
        return study([route(2.4e-7)], house(15, 200, "K", "Kontor"), homes, **FROM_25_M)

    drawn = with_homes(house(200, 100, along_m=400))
    (limit_m,) = limits_m(drawn, 1)
    assert is_free_to_move(drawn)
    ratios = [with_homes(house(m, 100)).final.ratio for m in (limit_m - 5, limit_m)]
    assert ratios[0] > 10 >= ratios[1]


def test_offices_may_be_built_in_the_plume_that_reaches_excepted_homes():
    leak = tank(1.1e-6, {"lognormal_p50_p95": [60, 120]})
    leak["scenarios"][0]["plume_deg"] = 30

    def with_offices(offices):
        homes = house(50, 220, departure="Prov")
        return study([leak], homes, offices, guideline=guideline(25, B=150))

    drawn = with_offices(house(20, 110, "K", "Kontor", along_m=300))
    (limit_m,) = limits_m(drawn, 1)
    assert is_free_to_move(drawn)
    places_m = 50, limit_m, limit_m + 25
    ratios = [with_offices(house(m, 110, "K", "Kontor")).final.ratio for m in places_m]
    assert ratios[0] > 10 >= max(ratios[1:])


# Between a plant and a route


def beside_both(block, along_m=300, distance_m=120, **keys):
    """The tank gives 6e-8 within 100 m. The route gives 4e-8 at 91.7 m, and 9.7e-8 at 25 m."""
    plant = tank(6e-8, name="b", at={"distance_m": distance_m, "along_m": along_m})
    return study([route(5e-7), plant], block, **FROM_25_M, **keys)


def test_a_limit_holds_in_the_gap_between_a_plant_and_a_route():
    assert beside_both(house(25, 0.1, along_m=300)).final.verdict.individual == "alarp"
    drawn = beside_both(house(150, 0.1))
    assert (drawn.decision.outcome, is_free_to_move(drawn)) == ("suitable", True)
    from_route_m, from_plant_m = limits_m(drawn)
    assert from_route_m >= 95 or from_plant_m >= 100
