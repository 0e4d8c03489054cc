"""Geodata as agencies and architects deliver it."""

import io
import json
import shutil
import sqlite3
import tracemalloc
import zipfile
from contextlib import closing
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from shapely.ops import substring
from sites import ORIGIN, STRAIGHT, placed, site_data, write_geojson, write_layer
from studies import changed, cli, closed_form, contents, derailment, save

from riskcore import Assessment, StudyError, limits, load_study
from riskcore.compat.corrections import corrections_behind
from riskcore.read.geodata.geojson import GeoJson
from riskcore.study.resolve import input_checksum, resolved_bytes

HOUSE = shapely.box(0, 40, 20, 50)
FLATS = {"name": "*", "storeys": 5, "day_per_100_m2": 1, "night_per_100_m2": 2}


def study(folder, changes, data=None, **site):
    data = changed(site_data(folder, data or closed_form(), **site), {"population": None})
    return load_study(save(folder, changed(data, changes)))


def refusal(folder, changes):
    with pytest.raises(StudyError) as raised:
        study(folder, changes)
    return str(raised.value)


def level(y):
    return shapely.LineString([(-4000, y), (4000, y)])


def chord_risk(distance_m):
    """Of the closed form's 1e-5 per km and year, with a reach of 100 m."""
    return 1e-5 * 2 * np.sqrt(100**2 - distance_m**2) / 1000


def point_risks(folder, links, data=None, points=((0, 60), (0, -60))):
    write_geojson(folder / "nät.geojson", [(placed(link), {}) for link in links])
    loaded = study(folder, {"sources.0.line": "nät.geojson"}, data, points=points)
    return list(Assessment(loaded).base.point_risks.values())


def texts(*values):
    return np.array(values, object)


@pytest.mark.parametrize(
    ("links", "distance_m"), [([level(0), level(0).reverse()], 60), ([level(12), level(-12)], 48)]
)
def test_the_traffic_counts_once_from_the_nearest_carriageway(tmp_path, links, distance_m):
    assert point_risks(tmp_path, links) == approx([chord_risk(distance_m)] * 2, rel=0.002)


@pytest.mark.parametrize("times", [1, 2])
def test_verify_can_name_a_route_that_was_doubled(tmp_path, times):
    write_geojson(tmp_path / "nät.geojson", [(placed(STRAIGHT), {})] * times)
    loaded = study(tmp_path, {"sources.0.line": "nät.geojson"})
    named = corrections_behind("0.1.0", loaded, ["map.points[0]"])
    assert any("doubled the traffic" in words for words in named) == (times == 2)


def test_a_point_source_is_placed_on_the_map(tmp_path):
    leak = {"id": "leak", "frequency_per_year": 2e-6, "reach_m": 50, "indoor_lethality": 1}
    tank = {"name": "Tank", "kind": "point", "scenarios": [leak]}
    data = closed_form()
    data["sources"].append(tank | {"at": {"x": ORIGIN[0], "y": ORIGIN[1] + 100}})
    risks = Assessment(study(tmp_path, {}, data, points=[(0, 60), (0, -60)])).base.point_risks
    assert list(risks.values()) == approx([chord_risk(60) + 2e-6, chord_risk(60)], rel=0.002)


def test_derailment_is_from_the_nearest_track_on_either_side(tmp_path):
    data = {key: derailment()[key] for key in ("format", "project", "sources")}
    data["population"] = {}
    single = point_risks(tmp_path, [level(0)], data, [(0, 4)])
    double = point_risks(tmp_path, [level(3), level(-3)], data, [(0, 7), (0, -7)])
    assert single[0] > 0
    assert double == approx(single * 2, rel=1e-6)


@settings(max_examples=20)
@given(st.integers(0, 2**32 - 1))
def test_links_cut_reversed_shuffled_repeated_and_shifted_give_the_same_risk(tmp_path, seed):
    random = np.random.default_rng(seed)
    heading = np.cumsum(random.normal(0, 0.08, 60)) + random.uniform(0, 2 * np.pi)
    xy = np.cumsum(50 * np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)
    route = shapely.LineString(xy - xy[30])
    point = random.uniform(25, 70) * np.array([-np.sin(heading[30]), np.cos(heading[30])])
    cuts = np.sort(np.r_[0, random.uniform(0, route.length, random.integers(2, 40)), route.length])
    links = [
        shapely.transform(
            substring(route, *ends[:: random.choice([1, -1])]), lambda xy, s=s: xy + s
        )
        for ends in pairwise(cuts)
        for s in random.uniform(-0.3, 0.3, (random.integers(1, 4), 2))
    ]
    random.shuffle(links)
    clean = point_risks(tmp_path, [route], points=[point])
    assert point_risks(tmp_path, links, points=[point]) == approx(clean, rel=0.02)


@pytest.fixture
def roads(tmp_path):
    halves = [placed(substring(STRAIGHT, *ends)) for ends in ((0, 4500), (4500, 8000))]
    columns = {"VAGNR1": texts("E20", "E6", "519"), "VAGNR2": texts(None, "E20", None)}
    write_layer(tmp_path / "vl.shp", [*halves, placed(level(900))], columns)


@pytest.mark.parametrize(
    ("where", "length_m", "warned"),
    [
        ({"VAGNR*": "e 20"}, 8000, []),
        ({"vagnr1": ["E20", "E6"]}, 8000, []),
        ({"VAGNR1": "E20"}, 4500, ["missed_links", "link_goes_on"]),
    ],
)
def test_where_picks_the_links(tmp_path, roads, where, length_m, warned):
    site = study(tmp_path, {"sources.0.line": {"file": "vl.shp", "where": where}}).site
    assert site.lines["Provsträcka"].length == approx(length_m)
    assert [finding.code for finding in site.reading.findings] == warned


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ({"where": {"VAGNR1": ["E6", "E2O"]}}, "whose VAGNR1 is E2O. Use one of: 519, E20, E6."),
        ({"where": {"NR": "E6"}}, "no attribute NR. Use one of: vagnr1, vagnr2."),
        ({"where": {"VAGNR1": "519", "VAGNR2": "E20"}}, "meets all of where"),
        ({"crs": "SWEREF 99 12 00"}, "says that it is in SWEREF99 TM"),
    ],
)
def test_a_pick_that_misses_is_refused(tmp_path, roads, line, words):
    assert words in refusal(tmp_path, {"sources.0.line": {"file": "vl.shp", **line}})


def test_the_layers_that_could_serve_are_listed(tmp_path):
    for number in range(26):
        write_layer(
            tmp_path / "n.gpkg", [placed(STRAIGHT if number else HOUSE)], layer=f"l{number}"
        )
    message = refusal(tmp_path, {"sources.0.line": "n.gpkg"})
    assert message.endswith("lines: " + ", ".join(f"l{number}" for number in range(1, 26)) + ".")


def test_a_geopackage_with_changes_beside_it_is_refused_and_never_written_to(tmp_path):
    write_layer(tmp_path / "hus.gpkg", [placed(HOUSE)], {"personer": [10]}, SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(tmp_path / "hus.gpkg")) as qgis:
        qgis.executescript("pragma journal_mode=wal; update hus set personer=200;")
        before = (tmp_path / "hus.gpkg").read_bytes()
        assert "Close it in QGIS" in refusal(tmp_path, {"map.buildings": "hus.gpkg"})
        assert (tmp_path / "hus.gpkg").read_bytes() == before
    before = contents(tmp_path)
    loaded = load_study(tmp_path)
    assert (loaded.site.areas.people.sum(), contents(tmp_path)) == (approx(400), before)
    checksum = input_checksum(loaded)
    (tmp_path / "hus.gpkg").write_bytes(b"saved again")
    assert input_checksum(loaded) == checksum


@pytest.mark.parametrize(
    ("encoding", "cpg"), [("utf-8", None), ("cp1252", None), ("cp1252", "UTF-8")]
)
def test_a_zipped_shapefile_keeps_its_letters_and_its_night(tmp_path, encoding, cpg):
    columns = {"namn": texts("Förskola Å"), "täthet": [2000], "täthet_natt": [20_000]}
    with pytest.warns(RuntimeWarning, match="laundered"):
        write_layer(tmp_path / "hus.shp", [placed(HOUSE)], columns, encoding=encoding)
    (tmp_path / "hus.cpg").unlink()
    if cpg:
        save(tmp_path, cpg, "hus.cpg")
    with zipfile.ZipFile(tmp_path / "leverans.zip", "w") as archive:
        for path in tmp_path.glob("hus.*"):
            archive.write(path, f"mapp/{path.name.upper()}")
    for name in ("hus.shp", "leverans.zip"):
        areas = study(tmp_path, {"map.buildings": name}).site.areas
        assert (areas.names, areas.people.ravel()) == (["Förskola Å"], approx([0.4, 4]))


@pytest.mark.parametrize(
    ("names", "people", "code"), [("AA", 200, "repeated_polygons"), ("AB", 400, "shared_outlines")]
)
def test_a_polygon_that_is_there_twice(tmp_path, names, people, code):
    houses = [
        (s, {"namn": n, "personer": 200})
        for s, n in zip((HOUSE, HOUSE.reverse()), names, strict=True)
    ]
    write_geojson(tmp_path / "hus.geojson", [(placed(shape), more) for shape, more in houses])
    assessment = Assessment(study(tmp_path, {"map.buildings": "hus.geojson"}))
    assert assessment.study.site.areas.people[0].sum() == approx(people)
    assert code in [note.code for note in assessment.notes]


def test_a_clipped_cell_keeps_its_share(tmp_path):
    cells = [placed(shapely.box(0, -150, 500, 150)), placed(shapely.box(-1000, 0, 0, 1000))]
    write_layer(tmp_path / "scb.gpkg", cells, {"beftotalt": [3000] * 2, "rutstorl": [1000] * 2})
    assert study(tmp_path, {"map.population": "scb.gpkg"}).site.areas.people[0] == approx(
        [450, 3000]
    )


def test_people_by_purpose(tmp_path):
    purposes = texts(
        "Bostad; Flerfamiljshus", "Bostad; Småhus friliggande", "Industri; Annan", None
    )
    columns = {"ANDAMAL_1T": purposes, "personer": [np.nan] * 3 + [7], "vaningar": [0, 0, 2, 0]}
    houses = [placed(shapely.box(x, 40, x + 20, 50)) for x in (0, 30, 60, 90)]
    write_layer(tmp_path / "by.shp", houses, columns)
    listed = [FLATS | {"name": "bostad"}, FLATS | {"name": "Bostad; Småhus*", "storeys": 1}]
    layer = {"file": "by.shp", "purposes": listed}
    assert "no item of purposes fits: Industri (1)" in refusal(tmp_path, {"map.buildings": layer})
    listed.append(FLATS | {"night_per_100_m2": 0})
    people = study(tmp_path, {"map.buildings": layer}).site.areas.people
    assert people.tolist() == [approx([10, 2, 4, 7]), approx([20, 4, 0, 7])]
    shown = cli("check", tmp_path).stdout
    assert "by.shp: 4 polygons, 0 of them new, with 23 people by day and 31 by night" in shown
    assert "a route of 8000 m; the plan is 40.0 m from it" in shown


def outline(layer, closed, shape, scale=1):
    xy = shapely.get_coordinates(placed(shape))[: -1 if closed else None] * scale
    corners = [code for x, y in xy for code in (10, x, 20, y)]
    return [0, "LWPOLYLINE", 8, layer, 90, len(xy), 70, int(closed), *corners]


def drawing(path, scale, *outlines, block=(), more=(), end=(0, "ENDSEC", 0, "EOF")):
    codes = [0, "SECTION", 2, "HEADER", 0, "ENDSEC", 0, "SECTION", 2, "BLOCKS"]
    codes += [0, "BLOCK", 8, "0", 2, "B", 10, 0, 20, 0, *block, 0, "ENDBLK", 0, "ENDSEC"]
    codes += [0, "SECTION", 2, "ENTITIES", 0, "TEXT", 8, "A-HUS", 10, 0, 20, 0, 1, "Hus A"]
    codes += [code for each in outlines for code in outline(*each, scale)]
    path.write_bytes("".join(f"{c}\r\n" for c in [*codes, *more, *end]).encode("cp1252"))


def insert(layer):
    return [0, "INSERT", 8, layer, 2, "B", 10, 0, 20, 0]


DRAWN = {"file": "a.dxf", "crs": "EPSG:3006", "layer": "A-HUS", "purposes": [FLATS]}
NEXT_DOOR = shapely.box(50, 40, 80, 50)


@pytest.mark.parametrize(
    "second",
    [
        {"more": outline("a-hus", True, NEXT_DOOR)},
        {"block": outline("A-HUS", True, NEXT_DOOR), "more": insert("0")},
        {"block": outline("0", True, NEXT_DOOR), "more": insert("A-HUS")},
        {"block": outline("Annat", True, NEXT_DOOR), "more": insert("A-HUS")},
        {"more": [*outline("A-HUS", True, NEXT_DOOR), 0, "3DSOLID", 8, "Träd"]},
    ],
)
def test_every_house_that_shows_on_the_drawings_layer_counts_once(tmp_path, second):
    drawing(tmp_path / "a.dxf", 1, ("A-HUS", True, HOUSE), **second)
    people = study(tmp_path, {"map.buildings": DRAWN}).site.areas.people
    assert sorted(people[0]) == approx([10, 15])


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ({"more": [0, "REGION", 8, "A-HUS"]}, "has REGION on line"),
        ({"block": [70, 4, 1, "hus.dwg"], "more": insert("A-HUS")}, "to another drawing"),
        ({"end": [0, "LINE"]}, "is cut short"),
    ],
)
def test_a_drawing_with_a_house_that_would_be_lost_is_refused(tmp_path, second, words):
    drawing(tmp_path / "a.dxf", 1, ("A-HUS", True, HOUSE), **second)
    assert words in refusal(tmp_path, {"map.buildings": DRAWN})


@pytest.mark.parametrize(
    ("columns", "people"),
    [
        ({"personer": [200], "personer_d": [0], "personer_n": [0]}, [200, 200]),
        ({"personer": [0], "tathet": [50_000]}, [10, 10]),
        ({"personer": [5], "personer_n": [0], "tathet_nat": [50_000]}, [5, 10]),
        ({"personer": [200], "personer_n": [0]}, [200, 0]),
    ],
)
def test_a_zero_for_an_empty_cell_does_not_hide_people(tmp_path, columns, people):
    write_layer(tmp_path / "hus.shp", [placed(HOUSE)], columns)
    site = study(tmp_path, {"map.buildings": "hus.shp"}).site
    assert site.areas.people.ravel() == approx(people)
    assert [finding.code for finding in site.reading.findings] == ["zero_as_empty"] * all(people)


def by_purpose(folder, name, attribute="ANDAMAL_1T", **more):
    columns = {attribute: texts("Bostad; Flerfamiljshus", "Samhällsfunktion; Skola"), **more}
    write_layer(folder / "by.shp", [placed(HOUSE), placed(NEXT_DOOR)], columns)
    empty = [FLATS | {"name": each, "day_per_100_m2": 0} for each in ("*", "Samhällsfunktion")]
    unused = [FLATS | {"name": each} for each in ("Industri", "Bostad; Småhus*")]
    return {"file": "by.shp", "purposes": [*empty, *unused, FLATS | {"name": name}]}


def test_a_detailed_purpose_goes_before_a_longer_general_one(tmp_path):
    site = study(tmp_path, {"map.buildings": by_purpose(tmp_path, "*Skola")}).site
    assert site.areas.people[0] == approx([0, 15])


@pytest.mark.parametrize(
    ("name", "more", "words"),
    [
        ("Bostäder", {}, "Bostäder fits no building of by.shp, which has Bostad; Flerfamiljshus"),
        ("Skola", {}, "which has Samhällsfunktion; Skola"),
        ("Bostad", {"attribute": "typ"}, "no attribute with the purpose"),
        ("Bostad", {"personer": [0, 300]}, "purposes apply to none"),
    ],
)
def test_a_purpose_that_would_lose_its_people_is_refused(tmp_path, name, more, words):
    assert words in refusal(tmp_path, {"map.buildings": by_purpose(tmp_path, name, **more)})


def test_a_large_file_loses_nothing_near_the_plan_in_silence(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WHOLE_GEODATA_BYTES", 200)
    bundle = shapely.GeometryCollection([placed(NEXT_DOOR)])
    kinds = zip((placed(HOUSE), bundle), ("Bostad", "Skola"), strict=True)
    write_geojson(tmp_path / "län.geojson", [(s, {"typ": t, "people": 9}) for s, t in kinds])
    areas = study(tmp_path, {"map.buildings": "län.geojson"}).site.areas
    assert areas.people[0] == approx([9, 9])
    misspelt = {"file": "län.geojson", "where": {"typ": ["Bostad", "Skloa"]}}
    assert "whose typ is Skloa" in refusal(tmp_path, {"map.buildings": misspelt})


def test_an_excerpt_with_too_much_in_its_attributes_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WHOLE_GEODATA_BYTES", 2000)
    monkeypatch.setattr("riskcore.read.geodata.reader._ATTRIBUTE_BYTES", limits.MIB)
    write_geojson(tmp_path / "län.geojson", [(placed(HOUSE), {"text": "x" * limits.MIB})])
    assert "over 1 MiB of attributes" in refusal(tmp_path, {"map.plan_area": "län.geojson"})


def test_parts_of_a_delivery_that_do_not_belong_together_are_refused(tmp_path):
    write_layer(tmp_path / "old.shp", [placed(HOUSE)], {"personer": [1]})
    write_layer(tmp_path / "hus.shp", [placed(HOUSE), placed(NEXT_DOOR)], {"personer": [1, 2]})
    shutil.copy(tmp_path / "old.dbf", tmp_path / "hus.dbf")
    assert "2 shapes in its .shx and 1 rows" in refusal(tmp_path, {"map.buildings": "hus.shp"})
    write_layer(tmp_path / "hus.gpkg", [placed(HOUSE)], {"personer": [1]})
    with zipfile.ZipFile(tmp_path / "hus.zip", "w") as archive:
        archive.write(tmp_path / "hus.gpkg", "hus.gpkg")
        archive.writestr("hus.gpkg-wal", "changes")
    assert "only in hus.gpkg-wal" in refusal(tmp_path, {"map.buildings": "hus.zip"})


def test_an_empty_attribute_does_not_hide_its_namesake(tmp_path):
    write_geojson(tmp_path / "h.geojson", [(placed(HOUSE), {"Personer": 9, "personer": None})])
    assert study(tmp_path, {"map.buildings": "h.geojson"}).site.areas.people[0] == approx([9])


@pytest.mark.parametrize("scale", [1, 1000])
def test_the_architects_drawing(tmp_path, scale):
    walls = [shapely.LineString([(50, 40), corner, (60, 50)]) for corner in ((50, 50), (60, 40))]
    outlines = [("A-HUS", True, s) for s in (HOUSE, HOUSE, HOUSE.buffer(-2))]
    outlines += [*(("A-HUS", False, wall) for wall in walls), ("Väg", False, STRAIGHT)]
    drawing(tmp_path / "a.dxf", scale, *outlines)
    file = {"file": "a.dxf", "crs": "EPSG:3006"}
    houses = file | {"layer": "a-hus", "purposes": [FLATS]}
    site = study(
        tmp_path, {"map.buildings": houses, "sources.0.line": file | {"layer": "Väg"}}
    ).site
    assert (site.areas.people[0], site.lines["Provsträcka"].length) == (approx([10, 5]), 8000)
    assert "polygons: A-HUS, Väg." in refusal(tmp_path, {"map.buildings": file})
    assert "no CRS" in refusal(tmp_path, {"map.plan_area": {"file": "a.dxf", "layer": "A-HUS"}})
    drawing(tmp_path / "a.dxf", scale, *outlines[:-2])
    assert "on layer A-HUS at (4000" in refusal(tmp_path, {"map.buildings": houses})


@pytest.mark.parametrize("name", ["län.gpkg", "län.geojson"])
def test_a_large_file_is_read_and_kept_by_window(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "WHOLE_GEODATA_BYTES", 2000)
    monkeypatch.setattr(limits, "MAP_FEATURES", 11)
    folder = tmp_path / "study"
    folder.mkdir()
    houses = [placed(shapely.box(x, 40, x + 20, 50)) for x in range(-30_000, 30_000, 500)]
    write_layer(folder / name, houses, {"personer": np.arange(120)})
    loaded = study(folder, {"map.buildings": name})
    assert loaded.site.areas.people[0] == approx(np.arange(55, 66))
    assert (loaded.site.areas.names[0], loaded.site.reading.windows_m) == ("län 56", {name: 2900})
    assert name not in loaded.folder.contents
    shutil.rmtree(folder)
    for kept, data in {**loaded.folder.contents, "study.yaml": loaded.folder.study}.items():
        save(folder / "inputs", data.decode(), kept)
    save(folder, resolved_bytes(loaded).decode())
    for again in map(load_study, (folder, folder / "inputs")):
        assert input_checksum(again) == input_checksum(loaded)
        assert again.site.areas.people.tolist() == loaded.site.areas.people.tolist()


def test_geojson_is_read_in_less_memory_than_its_size(tmp_path):
    point = {"type": "Point", "coordinates": ORIGIN}
    feature = {"type": "Feature", "properties": {"note": "x" * 8000}, "geometry": point}
    data = {"features": [feature] * 2000, "crs": "EPSG:3006", "type": "FeatureCollection"}
    text = io.StringIO(json.dumps(data))
    with (tmp_path / "spool").open("w+b") as spool:
        tracemalloc.start()
        read = GeoJson(text, spool)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert read.take(np.array([1999])).shapes[0].coords[0] == ORIGIN
    assert (read.count, read.crs) == (2000, "EPSG:3006")
    assert peak < len(text.getvalue()) / 2


@settings(max_examples=30)
@given(st.integers(0, 330), st.integers(0, 9), st.text('{}[]:,"0e-nul ', max_size=4))
def test_no_damage_to_a_geojson_gives_anything_but_a_study_or_a_fault(tmp_path, at, size, text):
    path = save(tmp_path, site_data(tmp_path, closed_form(), buildings=[(HOUSE, {"people": 1})]))
    whole = (tmp_path / "buildings.geojson").read_text()
    save(tmp_path, whole[:at] + text + whole[at + size :], "buildings.geojson")
    assert cli("check", path).exit_code in (0, 2)
