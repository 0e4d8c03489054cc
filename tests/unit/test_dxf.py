"""A layer of a drawing is read as CAD shows it, or what stops that is named."""

import _thread
import gc
import math
import subprocess
import sys
import threading
from types import SimpleNamespace

import drawings
import ezdxf
import numpy as np
import pytest
import shapely
from drawings import polyline
from ezdxf.xclip import XClip
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from sites import ORIGIN, site_data, write_geojson
from studies import changed, cli, closed_form, save

from riskcore import limits, load_study
from riskcore.compat.corrections import corrections_behind
from riskcore.read.geodata import dxf
from riskcore.read.geodata.dxf import Drawing

X, Y = map(float, ORIGIN)
FLATS = {"name": "*", "storeys": 5, "day_per_100_m2": 1, "night_per_100_m2": 2}
L_SHAPE = np.array([(0, 0), (20, 0), (20, 5), (8, 5), (8, 12), (0, 12)], float)
"""Of 156 m²."""


def box(x=0.0, y=0.0, width=20, depth=10):
    return [(x, y), (x + width, y), (x + width, y + depth), (x, y + depth)]


@pytest.fixture
def cad(tmp_path):
    """A drawing with a house of 200 m² on layer HUS, and ways to read it."""
    doc = ezdxf.new("R2010")
    model = doc.modelspace()
    path = tmp_path / "a.dxf"

    def block(name, **dxf):
        return doc.blocks.new(name, **dxf)

    def insert(name, x=100, y=40, layer="HUS", **dxf):
        return model.add_blockref(name, (X + x, Y + y), dxfattribs=dxf | {"layer": layer})

    def write(edit=None):
        doc.saveas(path)
        if edit:
            path.write_text(edit(path.read_text(encoding="utf-8")), encoding="utf-8")

    def read(layer="HUS", kind="polygons", edit=None):
        write(edit)
        return Drawing(path, layer, kind)

    def areas(**options):
        return sorted(shapely.area(read(**options).shapes))

    def refusal(**options):
        with pytest.raises(ValueError) as raised:
            read(**options)
        return str(raised.value)

    house = polyline(model, box(X, Y + 40), layer="HUS")
    return SimpleNamespace(**locals())


def study_of(folder, file="a.dxf"):
    layer = {"file": file, "crs": "EPSG:3006", "purposes": [FLATS]}
    if file.endswith(".dxf"):
        layer["layer"] = "HUS"
    data = changed(site_data(folder, closed_form()), {"population": None, "map.buildings": layer})
    return save(folder, data)


def account(drawing):
    return {entry.reason: entry.count for entry in drawing.set_aside}


@pytest.mark.parametrize("draw", drawings.READABLE)
def test_a_house_has_its_footprint_however_it_is_drawn(cad, draw):
    corners = L_SHAPE + np.array([X + 50, Y])
    draw(cad.model, list(map(tuple, corners)), layer="HUS")
    _, second = sorted(cad.read().shapes, key=lambda shape: shape.bounds)
    assert second.symmetric_difference(shapely.Polygon(corners)).area < 1e-3


def test_houses_of_loose_lines_are_numbered_in_the_files_order(cad):
    wests = [100, 200, 120, 220]  # Two pairs that meet at a corner.
    for west in wests:
        drawings.lines(cad.model, box(X + west, Y + west % 100 / 2), layer="HUS")
    assert cad.read().bounds()[1:, 0] - X == approx(wests)


def test_a_solid_has_its_last_two_corners_swapped(cad):
    a, b, c, d = box(X + 50, Y, 10, 5)
    cad.model.add_solid([a, b, d, c], dxfattribs={"layer": "HUS"})
    cad.model.add_trace(box(X + 80, Y, 10, 6)[:3], dxfattribs={"layer": "HUS"})
    assert cad.areas() == approx([30, 50, 200])


def test_round_houses(cad):
    on = {"dxfattribs": {"layer": "RUND"}}
    model = cad.model
    model.add_circle((X, Y), 10, **on)
    model.add_lwpolyline([(X + 40, Y, 1), (X + 60, Y, 1)], "xyb", close=True, **on)
    model.add_ellipse((X + 100, Y), (0, 20), 0.25, **on)
    model.add_hatch(**on).paths.add_edge_path().add_ellipse((X + 150, Y), (20, 0), 0.25)
    path = model.add_hatch(**on).paths.add_edge_path()
    path.add_arc((X + 200, Y), 10, 0, 180)
    path.add_arc((X + 200, Y), 10, 180, 360, ccw=False)
    # Of a regular polygon with 90 corners and a radius of 10 m.
    assert cad.areas(layer="RUND") == approx([45 * 100 * math.sin(math.radians(4))] * 5)


@pytest.mark.parametrize(("bulge", "north_m"), [(-1, 10), (1, -10)])
def test_an_arc_bends_to_its_own_side(cad, bulge, north_m):
    on = {"layer": "BÅGE"}
    cad.model.add_lwpolyline([(X, Y, bulge), (X + 20, Y, 0)], "xyb", dxfattribs=on)
    angles = (0, 180) if north_m > 0 else (180, 0)
    cad.model.add_arc((-X - 10, Y), 10, *angles, dxfattribs=on | {"extrusion": (0, 0, -1)})
    for line in cad.read("BÅGE", "lines").shapes:
        assert line.distance(shapely.Point(X + 10, Y + north_m)) < 0.01
        assert line.length == approx(10 * math.pi, rel=1e-3)


def test_a_spline_goes_through_its_fit_points(cad):
    points = [(X, Y), (X + 10, Y + 10), (X + 20, Y), (X + 30, Y + 15), (X + 40, Y)]
    cad.model.add_spline(points, dxfattribs={"layer": "STIG"})
    (line,) = cad.read("STIG", "lines").shapes
    assert shapely.distance(line, shapely.points(points)).max() < 0.15
    assert cad.areas() == approx([200])


def test_a_spline_closes_an_outline(cad):
    on = {"dxfattribs": {"layer": "HUS"}}
    cad.model.add_open_spline([(X + 50, Y), (X + 65, Y + 20), (X + 80, Y)], degree=2, **on)
    cad.model.add_line((X + 50, Y), (X + 80, Y), **on)
    # Archimedes: two thirds of the base times the parabola's height.
    assert cad.areas() == approx([200, 2 / 3 * 30 * 10], rel=3e-3)


def test_a_hatch_keeps_its_yard_but_not_the_gap_round_a_text(cad):
    paths = cad.model.add_hatch(dxfattribs={"layer": "HUS"}).paths
    paths.add_polyline_path(box(X + 50, Y, 30, 30))
    paths.add_polyline_path(box(X + 60, Y + 10, 10, 10), flags=0)
    paths.add_polyline_path(box(X + 51, Y + 1, 5, 2), flags=ezdxf.const.BOUNDARY_PATH_TEXTBOX)
    paths.add_polyline_path(box(X + 100, Y, 5, 5))
    assert cad.areas() == approx([25, 200, 800])


def test_every_entity_is_accounted_for(cad):
    on = {"dxfattribs": {"layer": "HUS"}}
    drawings.hatch(cad.model, box(X, Y + 40), layer="HUS")
    drawings.lines(cad.model, box(X + 50, Y), layer="HUS")
    polyline(cad.model, box(X + 90, Y), layer="HUS", invisible=1)
    polyline(cad.model, box(X + 120, Y, 0.01, 0.01), layer="HUS")
    polyline(cad.doc.layout("Layout1"), box(), layer="HUS")
    cad.model.add_linear_dim((X, Y), (X, Y + 40), (X + 20, Y + 40), **on).render()
    cad.model.add_leader([(X, Y), (X + 5, Y + 5)], **on)
    cad.model.add_wipeout(box(X + 1, Y + 41, 4, 2), **on).dxf.layer = "HUS"
    drawing = cad.read()
    assert drawing.count == 2
    expected = {"part": 1, "segment": 3, "hidden": 1, "no_geometry": 1, "annotation": 3}
    assert account(drawing) == expected
    assert account(cad.read(kind="lines")) == {"hidden": 1, "annotation": 2, "surface": 2}


@pytest.mark.parametrize(
    ("state", "reference", "inner", "shows"),
    [
        ("freeze", "HUS", "X", False),
        ("off", "HUS", "X", False),
        ("freeze", "X", "HUS", False),
        ("off", "X", "HUS", True),
        ("lock", "HUS", "X", True),
    ],
)
def test_a_frozen_layer_hides_a_whole_block_and_one_that_is_off_only_itself(
    cad, state, reference, inner, shows
):
    getattr(cad.doc.layers.add("x"), state)()
    polyline(cad.block("B"), box(width=5), layer=inner)
    cad.insert("B", layer=reference)
    assert cad.areas() == approx([50, 200] if shows else [200])


def test_layer_0_in_a_block_follows_the_reference(cad):
    cad.doc.layers.get("0").freeze()
    cad.doc.layers.add("AV").off()
    polyline(cad.block("INNER"), box(width=5))
    outer = cad.block("OUTER")
    outer.add_blockref("INNER", (0, 0))
    outer.add_blockref("INNER", (0, 50), dxfattribs={"layer": "AV", "xscale": 2})
    cad.insert("OUTER")
    cad.insert("OUTER", 300, layer="ANNAT")
    assert cad.areas() == approx([50, 200])


def test_a_hidden_layer_that_the_study_names_is_read_with_a_warning(cad):
    cad.doc.layers.add("HUS").freeze()
    cad.write()
    site = load_study(study_of(cad.tmp_path)).site
    assert site.areas.people[0] == approx([10])
    assert [finding.code for finding in site.reading.findings] == ["hidden_layer"]


def bound_xref(cad, layer="0"):
    polyline(cad.block("ARK"), box(), layer="ARK$0$HUS")
    cad.insert("ARK", layer=layer)


def attached_xref(cad, layer):
    external(cad, "XREF")
    cad.doc.layers.add("REF-LAYER")
    return lambda text: text.replace("REF-LAYER", f"REF|{layer}")


def hatched_walls(cad):
    paths = cad.model.add_hatch(dxfattribs={"layer": "HUS"}).paths
    paths.add_polyline_path(box(X + 50, Y + 40))
    paths.add_polyline_path(box(X + 50.5, Y + 40.5, 19, 9), flags=0)


def on_paper(layout):
    polyline(layout, box(), layer="HUS")


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (bound_xref, "first layer ARK$0$HUS"),
        (lambda cad: bound_xref(cad, "HUS"), None),
        (lambda cad: attached_xref(cad, "Hus"), "first layer REF|Hus"),
        (lambda cad: attached_xref(cad, "VÄG"), None),
        (lambda cad: external(cad, "XREF"), "first xref REF"),
        (lambda cad: on_paper(cad.doc.layout("Layout1")), "in paper space, first LWPOLYLINE"),
        (lambda cad: on_paper(cad.doc.layouts.new("A1")), "in paper space, first LWPOLYLINE"),
        (lambda cad: cad.insert(cad.block("TOM").name), "no geometry that can be read, first INS"),
        (hatched_walls, "as thin as walls, first HATCH"),
        (lambda cad: polyline(cad.model, box(X + 50, Y + 40, 2, 2), layer="HUS"), None),
    ],
)
def test_a_house_that_cad_shows_and_the_layer_lacks_gets_a_warning(cad, draw, words):
    edit = draw(cad)
    cad.write(edit if callable(edit) else None)
    findings = load_study(study_of(cad.tmp_path)).site.reading.findings
    assert [words in finding.message for finding in findings] == ([True] if words else [])


def test_a_grid_with_no_count_of_rows_has_one(cad):
    cad.insert(nest(cad, 0, 0)).grid((77, 3), (30, 30))
    areas = cad.areas(edit=lambda text: text.replace(" 71\n77\n", " 71\n0\n"))
    assert areas == approx([200] * 4)


def test_a_reading_leaves_no_garbage_though_the_collector_rests(cad):
    for number, draw in enumerate(drawings.READABLE):
        draw(cad.block(f"B{number}"), box())
        # So many that the garbage of other tests' threads is less than one object for each.
        for row in range(20):
            cad.insert(f"B{number}", x=50 * number + 50, y=50 * row)
    cad.read()
    gc.collect()
    drawing = Drawing(cad.path, "HUS", "polygons")
    assert gc.isenabled()
    assert gc.collect() < drawing.count


def test_a_layer_with_nothing_to_show_says_what_it_has(cad):
    cad.house.dxf.invisible = 1
    assert "shows no polygons on layer HUS; 1 passed over as hidden" in cad.refusal()


def test_the_only_layer_that_is_drawn_on_need_not_be_named(cad):
    cad.block("RAM").add_text("Kv Eken")
    cad.insert("RAM", layer="TEXT")
    assert cad.areas(layer=None) == approx([200])


def test_a_grid_of_copies_turns_with_its_block_and_is_not_scaled(cad):
    polyline(cad.block("B", base_point=(1, 1)), box(1, 1, 2, 1))
    cad.insert("B", 100, 0, layer="RAD", rotation=90, xscale=3).grid((2, 3), (20, 10))
    found = cad.read("RAD").bounds() - (X, Y, X, Y)
    expected = [(99 - x, y, 100 - x, y + 6) for x in (0, 20) for y in (0, 10, 20)]
    assert found == approx(np.array(expected))


def test_a_tilted_block_is_seen_from_above(cad):
    drawings.mesh(cad.block("B"), box())
    # Its x runs east, its y up and its z south, so a wall lies on the ground.
    lying = {"layer": "LIGGER", "extrusion": (0, -1, 0)}
    cad.model.add_blockref("B", (X, 0, -Y), dxfattribs=lying)
    assert cad.read("LIGGER").bounds()[0] == approx([X, Y - drawings.HEIGHT, X + 20, Y], abs=1e-3)


def clipped(cad, corners):
    block = cad.block("B")
    polyline(block, box(width=5))
    polyline(block, box(0, 30, 30))
    clip = XClip(cad.insert("B", rotation=30))
    clip.set_block_clipping_path(corners)
    return clip


@pytest.mark.parametrize(
    ("corners", "areas"),
    [
        ([(-1, -1), (40, 20)], [50, 200]),
        (box(-1, -1, 11, 50), [50, 100, 200]),
        (box(200, 200), [200]),
    ],
)
def test_a_clipped_block_shows_what_is_inside_its_boundary(cad, corners, areas):
    clip = clipped(cad, corners)
    assert cad.areas() == approx(areas)
    clip.disable_clipping()
    assert cad.areas() == approx([50, 200, 300])


def test_a_clip_that_is_not_understood_is_refused(cad):
    clip = clipped(cad, box(-1, -1, 11, 50))
    clip.get_spatial_filter().dxf.has_back_clipping_plane = 1
    assert "clipped in height. EXPLODE" in cad.refusal()
    clip.invert_clipping_path(ignore_acad_compatibility=True)
    assert "its clip is inverted. EXPLODE" in cad.refusal()


def test_a_house_late_in_a_large_block_is_read(cad):
    block = cad.block("GRUNDKARTA")
    block.add_line((0, 0), (1, 1), dxfattribs={"layer": "HÖJD"})
    polyline(block, box(width=5), layer="HUS")
    cad.insert("GRUNDKARTA", layer="XREF")
    many = "  0\nLINE\n  8\nHÖJD\n 10\n0\n 20\n0\n 11\n1\n 21\n1\n" * 10_001
    areas = cad.areas(edit=lambda text: text.replace("  0\nLINE\n", f"{many}  0\nLINE\n"))
    assert areas == approx([50, 200])


@pytest.mark.parametrize(
    ("per_m", "stated"), [(1, 4), (10, 0), (100, 5), (1000, 6), (1 / 0.3048, 2)]
)
def test_the_unit_is_the_one_that_puts_the_drawing_in_sweden(cad, per_m, stated):
    cad.doc.units = stated
    cad.house.scale_uniform(per_m)
    assert cad.read().bounds()[0] == approx([X, Y + 40, X + 20, Y + 50], abs=1e-3)


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_a_layers_name_is_read_in_any_version(tmp_path, version):
    doc = ezdxf.new(version)
    drawings.old_polyline(doc.modelspace(), box(X, Y), layer="Byggnad – ny Å ≥")
    doc.saveas(tmp_path / "a.dxf")
    assert Drawing(tmp_path / "a.dxf", "byggnad – NY å ≥", "polygons").count == 1


def nest(cad, levels, copies):
    """Blocks N0 to N`levels`, each with copies of the one before."""
    polyline(cad.block("N0"), box())
    for level in range(1, levels + 1):
        block = cad.block(f"N{level}")
        for copy in range(copies):
            block.add_blockref(f"N{level - 1}", (copy, 0))
    return f"N{levels}"


def endless(cad, layer):
    cad.block("A").add_blockref("B", (0, 0))
    cad.block("B").add_blockref("A", (0, 0))
    return cad.insert("A", layer=layer)


def huge_grid(cad, layer):
    return cad.insert(nest(cad, 0, 0), layer=layer).grid((30_000, 30_000), (1, 1))


def external(cad, layer):
    cad.doc.add_xref_def("hus.dwg", "REF")
    return cad.insert("REF", layer=layer)


def smoothed(cad, layer):
    drawings.mesh(cad.model, box(X, Y), layer=layer, subdivision_levels=2)
    return cad.model[-1]


def open_hatch(cad, layer):
    hatch = cad.model.add_hatch(dxfattribs={"layer": layer})
    path = hatch.paths.add_edge_path()
    path.add_line((X, Y), (X + 9, Y))
    path.add_line((X + 9, Y), (X + 9, Y + 9))
    return hatch


def wipeout(cad, layer):
    entity = cad.model.add_wipeout(box(X, Y))
    entity.dxf.layer = layer
    return entity


FAULTS = {
    "block A contains itself": endless,
    "past the limit of 500000 entities": lambda cad, on: cad.insert(nest(cad, 12, 10), layer=on),
    "with every copy of a block counted": huge_grid,
    "nest over 50 deep": lambda cad, on: cad.insert(nest(cad, 60, 1), layer=on),
    "of block *U59, on layer HUS at (400100": lambda cad, on: cad.insert("*U59", layer=on),
    "reference to another drawing. Bind": external,
    "that type cannot be read. Draw": lambda cad, on: drawings.region(cad.model, [], layer=on),
    "it is smoothed": smoothed,
    "its boundary is not closed": open_hatch,
    "lies on no outline": wipeout,
    "is no number": lambda cad, on: polyline(cad.model, box(math.nan, Y), layer=on),
    "is out of range": lambda cad, on: polyline(cad.model, box(1e200, Y), layer=on),
    "not closed. Close it": lambda cad, on: cad.model.add_lwpolyline(
        box(X, Y), dxfattribs={"layer": on}
    ),
}


@pytest.mark.parametrize("words", FAULTS)
def test_what_cannot_be_read_is_named(cad, words):
    entity = FAULTS[words](cad, "HUS")
    message = cad.refusal()
    assert words in message
    assert f"{entity.dxftype()} with handle {entity.dxf.handle}" in message


@pytest.mark.parametrize("words", FAULTS)
def test_nothing_on_another_layer_stops_the_reading_or_is_parsed(cad, words, monkeypatch):
    FAULTS[words](cad, "TRÄD")
    loaded = []
    load = dxf.Index.load
    monkeypatch.setattr(dxf.Index, "load", lambda *both: loaded.append(both[1]) or load(*both))
    assert cad.areas() == approx([200])
    assert len(loaded) == 1


def test_a_refusal_leads_from_the_model_to_the_entity_in_its_block(cad):
    solid = drawings.region(cad.block("INRE"), [])
    cad.block("YTTRE").add_blockref("INRE", (5, 0))
    reference = cad.insert("YTTRE")
    assert (
        f"REGION with handle {solid.dxf.handle} in block INRE, shown by INSERT with handle "
        f"{reference.dxf.handle} of block YTTRE, on layer HUS at ({X + 105:.0f}, {Y + 40:.0f})"
    ) in cad.refusal()


def test_a_damaged_entity_stops_only_its_own_layer(cad):
    cad.model.add_circle((X, Y), 7.25, dxfattribs={"layer": "TRÄD"})

    def comma(text):
        return text.replace("\n7.25\n", "\n7,25\n")

    assert cad.areas(edit=comma) == approx([200])
    assert "which is damaged. Run AUDIT" in cad.refusal(layer="TRÄD", edit=comma)


def test_a_lost_line_does_not_take_a_house_with_it(cad):
    cad.model.add_circle((X, Y), 7, dxfattribs={"layer": "TRÄD"})
    drawings.hatch(cad.model, box(X, Y), layer="HUS")
    message = cad.refusal(edit=lambda text: text.replace("  0\nHATCH\n", "HATCH\n"))
    assert "is damaged in the CIRCLE at line" in message


@pytest.mark.parametrize(
    ("limit", "words"), [("MAP_CORNERS", "12 corners"), ("DRAWING_OVERLAPS", "12 pairs")]
)
def test_a_layer_past_a_limit_is_refused_unless_any_size_is_asked_for(
    cad, monkeypatch, limit, words
):
    monkeypatch.setattr(limits, limit, 12)
    for step in range(4):
        polyline(cad.model, box(X + step, Y + step), layer="HUS")
    assert f"past the limit of {words}" in cad.refusal()
    monkeypatch.setenv(limits.ANY_SIZE, "1")
    assert len(cad.areas()) == 5


@pytest.mark.parametrize("command", ["check", "calc", "run", "archive", "verify", "diff"])
def test_ctrl_c_does_not_wait_for_a_reading(tmp_path, monkeypatch, command):
    released = threading.Event()
    finished = threading.Event()

    def without_end(_):
        _thread.interrupt_main()
        released.wait(60)
        finished.set()

    for module in ("archive.verify", "archive.diff", "study.load"):
        monkeypatch.setattr(f"riskcore.{module}.load_study", without_end)
    monkeypatch.setattr("riskcore.archive.verify._check_files", lambda *_: {"riskcore": "0.1.0"})
    if command == "verify":
        save(tmp_path, "{}", "results.json")
    monkeypatch.setattr("riskcore.report.notebook.kernel.Kernel.start", lambda _: None)
    more = {"archive": ["--out", tmp_path / "a.zip"], "diff": [tmp_path]}.get(command, [])
    assert cli(command, tmp_path, *more).exit_code == 130
    assert not finished.is_set()
    released.set()


@pytest.mark.parametrize(
    ("moved", "words"),
    [(True, "Ask for an export in SWEREF 99"), (False, "far from the rest")],
)
def test_a_house_at_the_origin_is_refused_by_name(cad, moved, words):
    stray = polyline(cad.model, box(), layer="HUS")
    if moved:
        cad.house.destroy()
    cad.write()
    result = cli("check", study_of(cad.tmp_path))
    message = " ".join(result.stderr.split())
    assert result.exit_code == 2
    assert "a.dxf" in message
    assert f"LWPOLYLINE with handle {stray.dxf.handle}" in message
    assert words in message


def test_ezdxf_is_imported_only_for_a_drawing_and_prints_nothing(cad):
    hatch = cad.model.add_hatch(dxfattribs={"layer": "HUS"})
    hatch.paths.add_polyline_path(box(X + 50, Y))
    cad.write()
    (cad.tmp_path / "gis").mkdir()
    write_geojson(cad.tmp_path / "gis" / "a.geojson", [(shapely.Polygon(box(X, Y + 40)), {})])
    program = (
        "import logging, sys, riskcore; import riskcore.report.formats.dxf\n"
        "for study in sys.argv[1:]:\n"
        "    riskcore.load_study(study); print('ezdxf' in sys.modules)\n"
        "logging.getLogger('ezdxf').warning('raw')"
    )
    studies = [study_of(cad.tmp_path / "gis", "a.geojson"), study_of(cad.tmp_path)]
    ran = subprocess.run([sys.executable, "-c", program, *studies], capture_output=True, text=True)
    assert (ran.stdout.split(), ran.stderr) == (["False", "True"], "")


def test_verify_names_the_correction(cad):
    cad.write()
    study = load_study(study_of(cad.tmp_path))
    moved = ["map.buildings"]
    assert any("as CAD shows it" in words for words in corrections_behind("0.2.0", study, moved))
    assert not corrections_behind("0.3.0", study, moved)


REFERENCE = st.fixed_dictionaries(
    {
        "layer": st.sampled_from(["0", "0", "HUS", "HUS", "ANNAT", "AV", "FRYST"]),
        "rotation": st.sampled_from([0, 90, 33.3, 211]),
        "xscale": st.sampled_from([1, -1, 0.5, 1000]),
        "yscale": st.sampled_from([1, -2, 25.4]),
        "from_below": st.booleans(),
        "hides": st.sampled_from([None] * 6 + ["invisible", "clip"]),
    }
)
HOUSE = st.fixed_dictionaries(
    {
        "draw": st.sampled_from([*drawings.READABLE, drawings.region]),
        "layer": st.sampled_from(["0", "HUS", "HUS", "hus", "ANNAT", "AV", "FRYST"]),
        "invisible": st.sampled_from([0] * 7 + [1]),
        "size": st.sampled_from([0.5, 1, 2]),
        "references": st.lists(REFERENCE, max_size=3),
    }
)


def shows_on_the_layer(house):
    """The rules of CAD, from the outermost reference inwards."""
    layers = []
    for each in (*house["references"], house):
        inherits = layers and each["layer"] == "0"
        layers.append(layers[-1] if inherits else each["layer"].upper())
    hidden = house["invisible"] or any(reference["hides"] for reference in house["references"])
    return "HUS" in layers and "FRYST" not in layers and layers[-1] != "AV" and not hidden


def draw_in_blocks(doc, house, corners):
    """Draw the house so that it ends up at these corners, by undoing each reference in turn."""
    layout = doc.modelspace()
    for reference in house["references"]:
        base = np.array([3.0, -4.0])
        block = doc.blocks.new(f"B{len(doc.blocks)}", base_point=tuple(base))
        side = -1 if reference["from_below"] else 1
        seen = corners * (side, 1)
        at = seen[0] + (7, 11)
        attributes = {key: reference[key] for key in ("layer", "rotation", "xscale", "yscale")}
        attributes |= {"extrusion": (0, 0, side), "invisible": reference["hides"] == "invisible"}
        insert = layout.add_blockref(block.name, tuple(at), dxfattribs=attributes)
        turned = ((seen - at) @ (1, 1j)) * np.exp(-1j * math.radians(reference["rotation"]))
        scales = (reference["xscale"], reference["yscale"])
        corners = np.column_stack([turned.real, turned.imag]) / scales + base
        if reference["hides"] == "clip":
            beside = corners.max(axis=0) + np.ptp(corners, axis=0)
            XClip(insert).set_block_clipping_path([beside, beside + 1])
        layout = block
    attributes = {"layer": house["layer"], "invisible": house["invisible"]}
    return house["draw"](layout, list(map(tuple, corners)), **attributes)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(houses=st.lists(HOUSE, min_size=3, max_size=6), per_m=st.sampled_from([1, 100, 1000]))
def test_houses_drawn_in_any_way_are_those_of_geojson_or_named(tmp_path_factory, houses, per_m):
    folder = tmp_path_factory.mktemp("random")
    doc = ezdxf.new("R2010", units={1: 6, 100: 5, 1000: 4}[per_m])
    doc.layers.add("AV").off()
    doc.layers.add("FRYST").freeze()
    plain = {"draw": polyline, "layer": "HUS", "invisible": 0, "size": 1, "references": []}
    visible = []
    unreadable = []
    for number, house in enumerate([plain, *houses]):
        corners = L_SHAPE * house["size"] + (X + 60 * number, Y + 40)
        entity = draw_in_blocks(doc, house, corners * per_m)
        if shows_on_the_layer(house):
            visible.append(shapely.Polygon(corners))
        if house["draw"] is drawings.region:
            # It has no known place, so a clip cannot be seen to hide it.
            unclipped = [r | {"hides": r["hides"] == "invisible"} for r in house["references"]]
            if shows_on_the_layer(house | {"references": unclipped}):
                unreadable.append(f"REGION with handle {entity.dxf.handle}")
    doc.saveas(folder / "a.dxf")
    if unreadable:
        with pytest.raises(ValueError, match=unreadable[0]):
            Drawing(folder / "a.dxf", "HUS", "polygons")
        return
    write_geojson(folder / "a.geojson", [(shape, {}) for shape in visible])
    expected = load_study(study_of(folder, "a.geojson")).site.areas
    found = load_study(study_of(folder)).site.areas
    order = np.argsort(shapely.bounds(found.shapes)[:, 0])
    assert found.people[:, order] == approx(expected.people, rel=1e-4)
    assert shapely.hausdorff_distance(found.shapes[order], expected.shapes).max() < 0.01
