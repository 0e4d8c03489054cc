"""From the picture to metres. A wrong step here would be a silently wrong risk."""

import cmath
import io
import math
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from user import PIXELS, architects_picture, pixel

from riskcore import Assessment, load_study
from riskcore.page.drawing import picture, sketch
from riskcore.page.drawing.picture import Move, Placement
from riskcore.page.saving.draft import Draft, Edit
from riskcore.page.saving.editor import Editor
from riskcore.report.figures import decision_map
from tools.examples import REPORTS


def on_ground(draft, point):
    """Where the page shows one of the picture's pixels."""
    now = Placement.of(draft)
    from_middle = complex(point[0] - PIXELS[0] / 2, PIXELS[1] / 2 - point[1]) / PIXELS[0]
    return now.middle + from_middle * cmath.rect(now.width_m, math.radians(now.turn_deg))


def edited(draft, edits):
    for edit in edits:
        draft = draft.edited(edit)
    return draft


def with_scale(draft, metres=100):
    ends = (on_ground(draft, end) for end in ((100, 850), (500, 850)))
    return edited(draft, picture.scaled(draft, *ends, metres))


def with_route(draft, first_m=0, second_m=100):
    clicks = (on_ground(draft, pixel(*at)) for at in ((first_m, 0), (second_m, 0), (5, 50)))
    return edited(draft, picture.moved(draft, picture.beside_route(*clicks)))


NEW = Draft("s.yaml", {"s.yaml": b"picture: {image: a.png}\n"})


@given(st.integers(-150, 150), st.sampled_from([-120, -20, 20, 120]), st.integers(10, 900))
def test_distances_are_right_whichever_way_the_route_is_drawn_and_after_a_new_scale(
    first_m, length_m, wrong_m
):
    draft = with_scale(with_route(with_scale(NEW, wrong_m), first_m, first_m + length_m))
    assert on_ground(draft, pixel(30, 55)) == pytest.approx(30 - first_m + 55j, abs=0.02)


def test_a_station_is_the_origin_with_the_plan_above_it():
    draft = with_scale(NEW)
    move = picture.beside_place(*(on_ground(draft, pixel(10, y)) for y in (-5, 60)))
    draft = edited(draft, picture.moved(draft, move))
    assert on_ground(draft, pixel(30, 55)) == pytest.approx(20 + 60j, abs=0.02)


def test_the_report_shows_the_picture_where_the_page_does(tmp_path):
    placed = with_route(with_scale(NEW)).files["s.yaml"]
    architects_picture(tmp_path / "a.png")
    study = (REPORTS / "made-up-station" / "study.yaml").read_bytes()
    (tmp_path / "study.yaml").write_bytes(study + placed)
    view = Assessment(load_study(tmp_path)).view
    figure = decision_map(view.plan_map, view.with_measures, view.backdrop)
    (axes,) = figure.axes
    assert axes.yaxis_inverted() and axes.xaxis_inverted()  # The picture stays upright.
    for artist in (*axes.patches, *axes.lines, *axes.texts, *axes.artists, *figure.legends):
        artist.remove()
    axes.set(xlim=(100, -100), ylim=(100, 5))
    axes.set_axis_off()
    saved = io.BytesIO()
    figure.savefig(saved, format="png", dpi=figure.dpi)
    lightness = np.asarray(Image.open(saved).convert("L"))[::-1].T
    darkest = np.argwhere(lightness < int(lightness.min()) + 10)
    inside = axes.transData.inverted().transform(darkest)
    office = [-50, 35, 30, 55]
    assert [*inside.min(axis=0), *inside.max(axis=0)] == pytest.approx(office, abs=1)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "PDF"])
def test_an_upload_is_kept_as_pixels_with_its_proportions(tmp_path, kind):
    upload = io.BytesIO()
    Image.new("RGB", (300, 200), "red").save(upload, kind)
    name = picture.store(upload.getvalue(), tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == [name]
    with Image.open(tmp_path / name) as image:
        assert image.width / image.height == pytest.approx(1.5, abs=1e-3)


def test_blocks_that_are_put_on_a_map_keep_their_distances_people_and_risk(tmp_path):
    shutil.copy(REPORTS / "made-up-plan" / "study.yaml", tmp_path)
    editor = Editor(tmp_path / "study.yaml")
    editor.change([Edit(("measures",), None)])
    before = Assessment(editor.study).view.risks
    move = Move(0j, 450_000 + 6_450_000j, turn_deg=-130)
    editor.change(sketch.put_on_map(editor.draft, tmp_path, editor.study, move))
    after = Assessment(load_study(tmp_path)).view.risks
    assert after.on_map
    assert [block.distance_m for block in after.plan] == pytest.approx([30, 60, 90, 110], abs=0.02)
    assert after.expected_per_year == pytest.approx(before.expected_per_year, rel=0.02)
    assert after.at_buildings == pytest.approx(before.at_buildings, rel=0.02)

    for at in reversed(sketch.polygons(editor.draft)):
        editor.change(sketch.removed(editor.draft, at))
    assert not editor.faults and not len(load_study(tmp_path).site.areas.shapes)
