"""The decision's geometry, measured against the distances that its provisions state."""

import ezdxf
import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from random_sites import drawings
from sites import ORIGIN, on_map, placed
from studies import changed, road

from riskcore.report.formats.layers import write_decision
from tools.examples import assess, example_data

BEND = shapely.LineString([(-3000, 0), (0, 0), (3000, 900)])
SIZE = {"length_m": 60, "depth_m": 15}
BLOCKS = [
    {"name": "Kontor", "use": "K", "distance_m": 28, "people": 20, **SIZE},
    {"name": "Skola", "use": "S", "distance_m": 90, "along_m": 70, "people": 20, **SIZE},
]


def metres_from(source, shape):
    """The least and the greatest distance of the shape's corners."""
    distances = shapely.distance(shapely.points(shapely.get_coordinates(shape)), source)
    return distances.min(), distances.max()


def blocks(changes):
    return assess(road({"format": 3, "plan": BLOCKS, "sources.0.reach": "published"} | changes))


@pytest.mark.parametrize("line", [BEND, BEND.reverse()], ids=["forwards", "backwards"])
def test_the_layers_of_a_map_lie_at_the_provisions_distances(tmp_path, line):
    houses = [
        (shapely.box(-90, 35, -40, 50), {"name": "Kontor", "use": "K"}),
        (shapely.box(-20, 95, 40, 110), {"name": "Skola", "use": "S"}),
    ]
    houses = [(shape, own | {"new": True, "people": 20}) for shape, own in houses]
    barrier = {"kind": "liquid_barrier", "length_m": 80, "along_m": 20}
    facade = {"kind": "fire_rated_facade", "within_m": 45}
    changes = {"format": 3, "sources.0.width_m": 8, "measures": [barrier, facade]}
    data = road({"sources.0.reach": "published"})
    view = on_map(tmp_path, data, changes, lines=[line], turn=40, buildings=houses).view
    write_decision(view, tmp_path)
    written = {name: (tmp_path / name).read_bytes() for name in ("decision.gpkg", "decision.dxf")}

    def layer(name):
        meta, _, shapes, columns = pyogrio.raw.read(tmp_path / "decision.gpkg", layer=name)
        assert meta["crs"] == "EPSG:3006"
        return list(zip(shapely.from_wkb(shapes), columns[0], columns[-1], strict=True))

    carriageway = placed(BEND, 40).buffer(4, quad_segs=64)
    stated = {each.text: each for each in view.decision.provisions}
    lines = [*layer("grans_byggnad"), *layer("fasadlinje")]
    for shape, _, text in lines:
        distance_m = stated[text].values["distance_m"]
        assert metres_from(carriageway, shape) == pytest.approx([distance_m] * 2, abs=0.02)
    kinds = [stated[text].kind for _, _, text in lines]
    assert kinds == ["building_free", "placement", "fire_rated_facade"]

    [(strip, _, text)] = layer("bebyggelsefri_zon")
    free_m = stated[text].values["distance_m"]
    assert metres_from(carriageway, strip) == pytest.approx([0, free_m], abs=0.02)
    assert strip.contains(placed(shapely.Point(-60, 20), 40))
    assert not strip.intersects(placed(shapely.Point(-60, -20), 40)), "the plan is not there"

    # The plan runs from x = −90 to about 68 m along the road, so its middle is at about −10.
    [(wall, symbol, text)] = layer("avrinningsskydd")
    assert (symbol[0], stated[text].values["from_edge_m"]) == ("m", 10)
    assert metres_from(carriageway, wall) == pytest.approx([10, 10], abs=0.02)
    last_m = BEND.project(shapely.Point(40, 110)) - 3000
    start = placed(shapely.Point((last_m - 90) / 2 - 20, 14), 40)
    assert start.distance(wall.boundary) < 0.02

    drawing = ezdxf.readfile(tmp_path / "decision.dxf")
    [polyline] = drawing.query('LWPOLYLINE[layer ? "fasadlinje b. .* 45 m"]')
    in_cad = shapely.LineString(polyline.get_points("xy"))
    assert metres_from(carriageway, in_cad) == pytest.approx([45, 45], abs=0.02)

    write_decision(view, tmp_path)
    assert written == {name: (tmp_path / name).read_bytes() for name in written}


@settings(max_examples=4, derandomize=True, deadline=None)
@given(drawings)
def test_the_strip_is_the_land_that_the_provision_bars_on_any_site(drawing):
    view = drawing.assess().view
    route = placed(drawing.line)
    parts = {part.name: part.shape for part in view.plan_map.parts}
    west, south, east, north = view.plan_map.frame
    spots = shapely.points(np.random.default_rng(1).uniform((west, south), (east, north), (500, 2)))
    x, y = (shapely.get_coordinates(spots) - ORIGIN).T
    spots = spots[y > drawing.slope * np.abs(x)]  # The plan's side.
    for provision in view.decision.provisions:
        if provision.kind == "building_free":
            [strip] = view.plan_map.of("strip")
            excepted = shapely.union_all([parts[name] for name in provision.excepted])
            within_m = provision.values["distance_m"] - route.distance(spots)
            barred = (within_m > 0) & ~excepted.intersects(spots)
            assert (strip.shape.intersects(spots) == barred)[np.abs(within_m) > 0.02].all()


def test_an_excepted_footprint_is_cut_out_of_a_stations_strip():
    view = assess(example_data("made-up-station", {"measures": [{"kind": "spill_zone"}]})).view
    [provision] = [each for each in view.decision.provisions if each.kind == "building_free"]
    [strip], [shop] = view.plan_map.of("strip"), view.plan_map.of("excepted")
    circle = shapely.Point(0, 0).buffer(provision.values["distance_m"], quad_segs=256)
    assert [shop.applies_to] == provision.excepted == ["Butik"]
    assert strip.shape.area == pytest.approx((circle - shop.shape).area, rel=1e-3)
    assert (circle & shop.shape).area > 100 > 1e-6 > (strip.shape & shop.shape).area
    [pool] = view.plan_map.of("spill_zone")
    assert pool.is_agreed
    assert pool.shape.area == pytest.approx(60, rel=1e-3)


def test_a_route_behind_the_plan_has_its_strip_towards_the_plan():
    behind = changed(road()["sources"][0], {"name": "Bakom", "at": {"distance_m": 170}})
    first = changed(road()["sources"][0], {"reach": "published"})
    sources = [first, behind | {"reach": "published"}]
    view = assess(road({"format": 3, "plan": BLOCKS, "sources": sources, "measures": []})).view
    free_m = view.decision.building_free_m
    across = {mark.source: mark.shape.bounds[1::2] for mark in view.plan_map.of("strip")}
    assert across["Bakom"] == pytest.approx((170 - free_m["Bakom"], 170), abs=0.02)
    assert across[first["name"]] == pytest.approx((0, free_m[first["name"]]), abs=0.02)


def test_a_barrier_is_a_provision_along_the_plan_and_an_agreement_past_it():
    view = blocks({"measures": [{"kind": "liquid_barrier"}]}).view
    run_out_m = view.defaults["barrier.run_out_m"]
    bound, agreed = view.plan_map.of("barrier")
    assert (bound.is_agreed, agreed.is_agreed) == (False, True)
    assert bound.shape.bounds == pytest.approx((-30, 10, 100, 10))
    assert agreed.shape.bounds == pytest.approx((-30 - run_out_m, 10, 100 + run_out_m, 10))
    assert agreed.shape.length == pytest.approx(2 * run_out_m, abs=0.05)


def test_a_barrier_on_the_far_side_is_drawn_there_alone():
    barrier = {"kind": "liquid_barrier", "side": "opposite", "length_m": 50}
    view = blocks({"measures": [barrier], "sources.0.width_m": 8}).view
    [mark] = view.plan_map.of("barrier")
    assert mark.is_agreed
    assert mark.shape.bounds == pytest.approx((-25, -18, 25, -18))


def test_held_land_is_each_footprint_that_a_provision_names():
    sized = [block | {"floor_area_m2": 4000} for block in BLOCKS]
    view = blocks({"plan": sized, "measures": "proposed"}).view
    held = {(mark.form, mark.applies_to): mark.shape for mark in view.plan_map.of("held")}
    stated = [each for each in view.decision.provisions if each.kind in ("own_land", "floor_area")]
    assert set(held) == {(each.kind, name) for each in stated for name in each.uses} != set()
    assert held["floor_area", "Kontor"].bounds == pytest.approx((-30, 28, 30, 43))


def test_a_study_that_draws_nothing_has_its_distances_across_the_route():
    uses = [{"name": name, "zone": "C", "distance_m": m} for name, m in (("A", 40), ("B", 70))]
    view = assess(road({"sources.0.reach": "published", "land_use": uses})).view
    [strip] = view.plan_map.of("strip")
    [free_m] = view.decision.building_free_m.values()
    assert np.allclose(strip.shape.bounds[1::2], (0, free_m), atol=0.02)
    west, _, east, _ = view.plan_map.frame
    assert strip.shape.contains(shapely.box(west, 1, east, free_m - 1))
