"""Polygons and lines written as a DXF."""

import os
import subprocess
import sys

import pyogrio
import pytest
import shapely

from riskcore.report.formats.dxf import write_dxf

YARD = shapely.box(150_000, 6_400_000, 150_050, 6_400_020).difference(
    shapely.box(150_010, 6_400_005, 150_020, 6_400_010)
)
LIMIT = shapely.LineString([(150_000.125, 6_400_040), (150_100, 6_400_041.5)])


def test_another_library_reads_the_layers_back(tmp_path):
    both = shapely.GeometryCollection([shapely.MultiLineString([LIMIT]), shapely.Polygon()])
    write_dxf(
        tmp_path / "a.dxf", {"Skyddsavstånd – Ö": [YARD], "E6/E20": [both], "e6:e20": [LIMIT]}
    )
    _, _, wkb, (names,) = pyogrio.raw.read(tmp_path / "a.dxf", columns=["Layer"], force_2d=True)
    assert list(names[2:]) == ["E6_E20", "e6_e20 (2)"]
    expected = [YARD.exterior, *YARD.interiors, LIMIT, LIMIT]
    assert [line.coords[:] for line in shapely.from_wkb(wkb)] == [e.coords[:] for e in expected]
    text = (tmp_path / "a.dxf").read_text(encoding="utf-8")
    assert "$INSUNITS\n 70\n6\n" in text
    assert text.count("  8\nSkyddsavstånd – Ö\n") == 2


def test_every_run_writes_the_same_bytes(tmp_path):
    program = (
        "import pathlib, sys, shapely; from riskcore.report.formats.dxf import write_dxf; "
        "write_dxf(pathlib.Path(sys.argv[1]), {'A': [shapely.box(0, 0, 1, 1)], 'B': []})"
    )
    for seed in ("1", "4"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        subprocess.run(
            [sys.executable, "-c", program, tmp_path / seed], env=environment, check=True
        )
    assert (tmp_path / "1").read_bytes() == (tmp_path / "4").read_bytes()


def test_a_point_is_refused_and_nothing_is_written(tmp_path):
    with pytest.raises(ValueError, match="not points"):
        write_dxf(tmp_path / "a.dxf", {"A": [shapely.Point(0, 0)]})
    assert not (tmp_path / "a.dxf").exists()
