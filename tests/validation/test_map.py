import numpy as np
import pytest
import shapely
from pytest import approx
from sites import EVERYWHERE, ORIGIN, STRAIGHT, on_map
from studies import BLAST, base, closed_form, derailment, padded, rail, road, segment_m2

from riskcore.analysis.view.risks import Risks
from riskcore.report.formats.contours import contours

EAST_WIND = {"N": 0, "O": 1, "S": 0, "V": 0}


def even(data):
    given = data["population"]
    shares = {key: given[key] for key in ("outdoors_day", "outdoors_night") if key in given}
    return [(EVERYWHERE, {"density_per_km2": given["density_per_km2"], **shares})]


@pytest.mark.parametrize(
    "data",
    [
        closed_form,
        road,
        lambda: road({"sources.0.reach": "published", "sources.0.width_m": 8}),
        lambda: rail({"population.verge_density_per_km2": None}),
        lambda: derailment(
            {"sources.0.building_free_m": 5, "population": {"density_per_km2": 2e4}}
        ),
    ],
)
def test_a_long_straight_line_gives_the_straight_line_risks(tmp_path, data):
    data, distances = data(), [2, 8, 20, 45, 60, 95, 300]
    edge_m = data["sources"][0].get("width_m", 0) / 2
    points = [(0, edge_m + distance) for distance in distances]
    mapped, straight = on_map(tmp_path, data, points=points, population=even(data)), base(data)
    risks = list(mapped.base.point_risks.values())
    assert risks == approx(straight.individual.total[distances], rel=0.02, abs=0)
    assert mapped.base.societal.expected_per_year == approx(
        straight.societal.expected_per_year, rel=0.02
    )
    assert mapped.expected_by_area.sum() == approx(straight.societal.expected_per_year, rel=0.02)


@pytest.mark.parametrize("reach", [100, {"pert": [30, 60, 150]}])
def test_circles_give_the_same_fn(tmp_path, reach):
    data = closed_form({f"{BLAST}.reach_m": reach})
    mapped = on_map(tmp_path, data, population=even(data)).base.societal.frequency
    mapped, straight = padded(mapped, base(data).societal.frequency)
    # The last hundred-thousandth of the tail is within a grid ring of the longest reach.
    assert mapped == approx(straight, rel=0.02, abs=1e-10)


def test_turning_and_moving_a_site_changes_nothing(tmp_path):
    data = road({"sources.0.reach": "published"})
    data["sources"].append(rail()["sources"][0])
    bend = shapely.LineString([(x, 2e-4 * x**2) for x in range(-1200, 1201, 100)])
    site = {
        "lines": (bend, shapely.LineString([(-150, -1500), (-50, 1500)])),
        "points": [(20, 47), (-60, 130)],
        "buildings": [
            (shapely.box(10, 43, 50, 61), {"people": 80}),
            (shapely.box(-71, 90, -40, 160), {"people": 300}),
        ],
    }
    here = on_map(tmp_path / "a", data, **site)
    there = on_map(tmp_path / "b", data, turn=73.4, origin=(612_345.6, 7_012_345.7), **site)
    assert there.base.point_risks == approx(here.base.point_risks, rel=1e-6, abs=0)
    assert there.base.risk_at_buildings == approx(here.base.risk_at_buildings, rel=1e-6, abs=0)
    assert there.base.societal.frequency == approx(
        here.base.societal.frequency, rel=1e-4, abs=1e-15
    )
    assert there.expected_by_area == approx(here.expected_by_area, rel=1e-6, abs=0)


def test_the_centre_of_a_ring_road_is_reached_from_all_of_it(tmp_path):
    ring = shapely.Point(0, 0).buffer(80, quad_segs=200).exterior
    model = on_map(tmp_path, closed_form(), lines=[shapely.LineString(ring)], points=[(0, 0)]).base
    assert model.point_risks["P0"] == approx(1e-5 * 2 * np.pi * 80 / 1000, rel=0.001)


def test_one_small_house_dies_with_the_individual_risk_at_it(tmp_path):
    houses = [
        (shapely.box(x - 2, y - 2, x + 2, y + 2), {"people": 10}) for x, y in ((0, 60), (100, -80))
    ]
    assessment = on_map(
        tmp_path,
        closed_form({f"{BLAST}.reach_m": {"uniform": [90, 110]}}),
        points=[(0, 60), (100, -80)],
        buildings=houses,
    )
    expected = 10 * np.array(list(assessment.base.point_risks.values()))
    assert assessment.expected_by_area == approx(expected, rel=0.01)
    shares = [b["share_of_expected_fatalities"] for b in assessment.results()["map"]["buildings"]]
    assert shares == approx(expected / expected.sum(), rel=0.01)


def test_a_plume_goes_with_the_wind(tmp_path):
    data, north_south = (
        closed_form({f"{BLAST}.plume_deg": 20}),
        shapely.affinity.rotate(STRAIGHT, 90),
    )
    houses = [(shapely.box(x - 5, -5, x + 5, 5), {"people": 100}) for x in (-50, 50)]
    site = {"lines": [north_south], "points": [(-50, 0), (50, 0)], "buildings": houses}
    assessment = on_map(tmp_path, data, {"weather.wind_rose": EAST_WIND}, **site)
    # From the east ± 45°: the plume covers the point with probability 20/90, less towards ± 55°.
    along = np.linspace(-86.6, 86.6, 20_001)
    cover = np.clip(55 - np.degrees(np.abs(np.arctan(along / 50))), 0, 20) / 90
    west = 1e-8 * np.trapezoid(cover, along)
    assert assessment.base.point_risks == approx({"P0": west, "P1": 0}, rel=0.01, abs=0)
    assert assessment.expected_by_area == approx([100 * west, 0], rel=0.03, abs=1e-15)
    assert assessment.base.societal.expected_per_year == approx(100 * west, rel=0.03)


def test_the_grid_and_its_contours(tmp_path):
    model = on_map(tmp_path, closed_form(), {"map.size_m": 400}, points=[(0, 0)]).base
    distance = np.abs(model.grid.y_m - ORIGIN[1])
    expected = 2e-8 * np.sqrt(np.maximum(100**2 - distance**2, 0))
    assert model.grid.risk == approx(np.tile(expected[:, None], (1, 81)), rel=0.02, abs=3e-8)
    found = np.abs(shapely.get_coordinates(contours(Risks(model))[1e-6])[:, 1] - ORIGIN[1])
    assert found == approx(np.sqrt(100**2 - 50**2), abs=1)


def test_measures_and_cases_apply(tmp_path):
    old, new = shapely.box(-50, -60, 50, -40), shapely.box(-50, 40, 50, 60)
    buildings = [(old, {"people": 100, "new": False}), (new, {"people": 100, "new": True})]
    shelter = {"kind": "custom", "indoor_lethality_factor": 0, "reason": "Prov"}
    changes = {
        "measures": [{"kind": "building_free", "distance_m": 60}, shelter],
        "cases": [{"name": "Dubbelt", "set": {f"{BLAST}.frequency_per_km_year": 2e-5}}],
    }
    assessment = on_map(tmp_path, closed_form(), changes, buildings=buildings)
    half = assessment.base.societal.expected_per_year / 2
    moved, sheltered = (effect.model.societal.expected_per_year for effect in assessment.effects)
    assert assessment.before_plan.societal.expected_per_year == approx(half, rel=1e-3)
    # The new house now stands from 60 to 80 m, and the chord is integrated over its depth.
    before, after = (segment_m2(100, near) - segment_m2(100, near + 20) for near in (40, 60))
    assert moved == approx(half * (1 + after / before), rel=1e-3)
    assert sheltered == approx(half * (1 + (10.5 * 0.07 + 13.5 * 0.01) / 24), rel=1e-3)
    assert assessment.base.risk_at_buildings == approx(2e-8 * np.sqrt(100**2 - 40**2), rel=0.002)
    assert assessment.cases["Dubbelt"].base.point_risks["P0"] == approx(3.2e-6, rel=0.002)


def test_a_distant_point_does_not_move_the_kilometre(tmp_path):
    house = [(shapely.box(-5, 30, 5, 40), {"people": 300})]
    near, far = (
        on_map(tmp_path, closed_form(), points=[(x, 30)], buildings=house).base for x in (0, 3200)
    )
    assert far.societal.expected_per_year == near.societal.expected_per_year > 0


def test_the_most_exposed_building_need_not_be_among_the_nearest(tmp_path):
    houses = [(shapely.box(x, -40, x + 5, -30), {"people": 1}) for x in range(0, 100, 10)]
    houses.append((shapely.box(0, 45, 5, 50), {"people": 1, "name": "I lä"}))
    rose = {"weather.wind_rose": {"N": 0.1, "O": 0.1, "S": 0.7, "V": 0.1}}
    model = on_map(
        tmp_path,
        closed_form({f"{BLAST}.plume_deg": 20}),
        rose,
        points=[(0, 45), (0, 50)],
        buildings=houses,
    ).base
    assert model.exposed[0] == "I lä"
    assert model.risk_at_buildings == approx(max(model.point_risks.values()), rel=0.005)


@pytest.mark.parametrize("distances", [(120, 10), (10, 120)])
@pytest.mark.parametrize("with_plan_area", [False, True])
def test_with_no_buildings_each_route_has_its_own_distance(tmp_path, distances, with_plan_area):
    data = closed_form({"population": None})
    data["sources"] = [
        {**data["sources"][0], "name": f"Led {d}", "building_free_m": d} for d in distances
    ]
    plan = {"plan_area": [(shapely.box(0, 0, 300, 300), {})]} if with_plan_area else {}
    model = on_map(
        tmp_path, data, lines=(STRAIGHT, shapely.affinity.rotate(STRAIGHT, 90)), **plan
    ).base
    assert model.risk_at_buildings == approx(2e-8 * np.sqrt(100**2 - 10**2), rel=0.002)


def test_an_empty_shed_by_the_track_kills_nobody_else(tmp_path):
    homes, shed = (
        (shapely.box(-200, 6, 200, 30), {"people": 90}),
        (shapely.box(0, 1, 5, 3), {"people": 0}),
    )
    alone, beside = (
        on_map(tmp_path, derailment(), buildings=b).base.societal for b in ([homes], [homes, shed])
    )
    assert alone.expected_per_year > 0
    assert beside.frequency == approx(alone.frequency)
    band = {"from_m": 6, "to_m": 30, "density_per_km2": 9000}
    bands = [band], [band, {"from_m": 1, "to_m": 6, "density_per_km2": 0}]
    alone, beside = (base(derailment({"population": {"bands": b}})).societal for b in bands)
    assert beside.frequency == approx(alone.frequency)
