import numpy as np
import pytest
import shapely
from pyproj import Transformer
from pytest import approx
from sites import ORIGIN, STRAIGHT, placed, site_data, write_geojson, write_layer
from studies import changed, cli, closed_form, save

from riskcore import Assessment, load_study

LINE = placed(STRAIGHT)


def projected(shape, epsg):
    to = Transformer.from_crs(3006, epsg, always_xy=True)
    return shapely.transform(
        shapely.segmentize(shape, 200), lambda xy: np.column_stack(to.transform(*xy.T))
    )


def with_line(folder, name):
    return save(folder, changed(site_data(folder, closed_form()), {"sources.0.line": name}))


@pytest.mark.parametrize(
    ("name", "epsg"),
    [("väg.gpkg", 3006), ("väg.shp", 3008), ("väg.gpkg", 4326), ("väg.geojson", None)],
)
def test_formats_and_projections(tmp_path, name, epsg):
    if epsg:
        write_layer(tmp_path / name, [projected(LINE, epsg)], crs=f"EPSG:{epsg}")
    else:
        write_geojson(tmp_path / name, [(projected(LINE, 4326), {})], epsg=None)
    study = load_study(with_line(tmp_path, name))
    assert Assessment(study).base.point_risks["P0"] == approx(1.6e-6, rel=0.002)
    assert len(study.folder.attachments) == (5 if name.endswith("shp") else 1)


def test_a_line_in_pieces_is_joined(tmp_path):
    halves = [shapely.LineString([(end, 0), (0, 0)]) for end in (-2000, 2000)]
    write_geojson(tmp_path / "delar.geojson", [(placed(half), {}) for half in halves])
    assert load_study(with_line(tmp_path, "delar.geojson")).site.lines["Provsträcka"].length == 4000


@pytest.mark.parametrize(
    ("features", "epsg", "words"),
    [
        ([LINE], None, "no CRS"),
        ([shapely.transform(LINE, lambda xy: xy[:, ::-1])], 3006, "swapped axes"),
        ([shapely.transform(projected(LINE, 4326), lambda xy: xy[:, ::-1])], None, "swapped axes"),
        ([placed(STRAIGHT, origin=(ORIGIN[0], ORIGIN[1] + 30_000))], 3006, "29.9 km from the site"),
        ([STRAIGHT], 3006, "outside Sweden"),
        ([LINE, placed(shapely.LineString([(0, 0), (0, -900)]))], 3006, "forks at (400000, 64999"),
        ([LINE.buffer(5)], 3006, "other shapes than lines"),
    ],
)
def test_a_wrong_line_is_refused_with_its_cause(tmp_path, features, epsg, words):
    write_geojson(tmp_path / "fel.geojson", [(shape, {}) for shape in features], epsg)
    result = cli("check", with_line(tmp_path, "fel.geojson"))
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


def test_a_shapefile_without_its_prj_and_a_swapped_point(tmp_path):
    write_layer(tmp_path / "väg.shp", [LINE])
    (tmp_path / "väg.prj").unlink()
    assert "no CRS" in cli("check", with_line(tmp_path, "väg.shp")).stderr
    swapped = changed(
        site_data(tmp_path, closed_form()),
        {"map.points.0.x": ORIGIN[1], "map.points.0.y": ORIGIN[0]},
    )
    assert "swapped axes" in cli("check", save(tmp_path, swapped)).stderr


def test_a_file_that_points_to_another_is_not_followed(tmp_path):
    save(
        tmp_path,
        "<OGRVRTDataSource><OGRVRTLayer name='a'>"
        "<SrcDataSource>line0.geojson</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>",
        "a.gpkg",
    )
    assert "not what its ending says" in cli("check", with_line(tmp_path, "a.gpkg")).stderr


def test_scbs_grid_keeps_its_people_where_the_route_crosses_a_cell(tmp_path):
    cells = [placed(shapely.box(x, -500, x + 1000, 500)) for x in (-1500, -500, 500, 90_000)]
    write_layer(
        tmp_path / "scb.gpkg",
        cells,
        {"beftotalt": [np.nan, 940.0, 0.0, 7.0], "rutstorl": [1000] * 4},
    )
    data = changed(
        site_data(tmp_path, closed_form()), {"population": None, "map.population": "scb.gpkg"}
    )
    assessment = Assessment(load_study(save(tmp_path, data)))
    assert assessment.base.site.areas.people[0] == approx([0, 940, 0])
    assert len(assessment.base.societal.frequency) == np.ceil(19_598 * 1000e-6)


def test_shapefile_attributes_are_cut_to_ten_characters(tmp_path):
    columns = {
        "personer_d": [30],
        "personer_n": [5],
        "utomhus_da": [0.5],
        "ny": np.array(["ja"], object),
    }
    write_layer(tmp_path / "hus.shp", [placed(shapely.box(0, 40, 10, 50))], columns)
    data = changed(
        site_data(tmp_path, closed_form()), {"population": None, "map.buildings": "hus.shp"}
    )
    areas = load_study(save(tmp_path, data)).site.areas
    assert (areas.people.ravel().tolist(), areas.outdoors[0, 0], areas.new[0]) == (
        approx([30, 5]),
        0.5,
        True,
    )


def test_a_polygon_must_say_how_many_people_it_holds(tmp_path):
    data = site_data(
        tmp_path, closed_form(), buildings=[(shapely.box(0, 40, 10, 50), {"people_day": 3})]
    )
    assert "feature 1, says nothing of its people" in cli("check", save(tmp_path, data)).stderr
