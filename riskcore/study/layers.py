"""Opens one layer of a GeoJSON, GeoPackage, Shapefile, zip or DXF file.

GDAL goes by content, and some of its formats point to other files or hosts. Ours do not, so each
file must begin as its ending says. A ValueError's message follows the file's name.
"""

import io
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any, Literal, Protocol

import numpy as np
import pyogrio
import shapely

from riskcore.core import limits
from riskcore.core.distributions import FloatArray
from riskcore.errors import StudyError
from riskcore.study.features import Features, Rows
from riskcore.study.files import Folder, decode, encodings_of
from riskcore.study.geojson import GeoJson
from riskcore.study.spelling import listed

Kind = Literal["lines", "polygons"]

_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_TEXT = (".geojson", ".json", ".dxf")
_STARTS = {
    ".gpkg": rb"SQLite format 3\0",
    ".shp": rb"\0\0\x27\x0a",
    ".dxf": rb"((\xef\xbb\xbf)?\s*(0|999)[ \t]*[\r\n]|AutoCAD Binary DXF)[^<]*\Z",
}


class Source(Protocol):
    crs: str | None
    count: int

    def bounds(self) -> FloatArray: ...

    def take(self, rows: Rows) -> Features: ...


def parts_of(name: str, folder: Folder) -> dict[str, Path]:
    """A layer's files by name: the one that the study names, and a Shapefile's others."""
    path = folder.locate(name)[1]
    parts, beside = {name: path}, {file.name for file in path.parent.iterdir()}
    for ending in _SIDECARS if path.suffix.lower() == ".shp" else ():
        ending = ending.upper() if path.with_suffix(ending.upper()).name in beside else ending
        if ending.lower() in (".shx", ".dbf") or path.with_suffix(ending).exists():
            parts.update([folder.locate(name[:-4] + ending)])
    return parts


def size_of(parts: dict[str, Path]) -> int:
    path = next(iter(parts.values()))
    if path.suffix.lower() == ".zip":
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return max(sum(entry.file_size for entry in archive.infolist()), path.stat().st_size)
    return sum(part.stat().st_size for part in parts.values())


@contextmanager
def opened(
    name: str, layer: str | None, kind: Kind, folder: Folder, whole: bool
) -> Iterator[Source]:
    """`whole` reads the snapshot. A large file is read where it lies, and must not change."""
    parts = parts_of(name, folder)
    path, ending = parts[name], parts[name].suffix.lower()
    if ending not in (*_TEXT, *_STARTS, ".zip"):
        raise ValueError("is of an unknown kind. Use .geojson, .gpkg, .shp, .zip or .dxf.")
    limit = limits.ATTACHMENT_BYTES if ending in _TEXT else limits.GEODATA_BYTES
    if size_of(parts) > limit:
        raise ValueError(f"is over the limit of {limit >> 20} MiB. Clip it.")
    before = _state(parts)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        scratch = Path(temporary)
        for part in parts if whole else ():
            (scratch / parts[part].name).write_bytes(folder.contents[folder.find(part)[0]])
        path = scratch / path.name if whole else path
        if ending == ".zip":
            path, layer = _unzipped(path, layer, scratch / "unzipped")
        if ending in (".geojson", ".json"):
            with (scratch / "spool").open("w+b") as spool:
                yield _geojson(name, path, spool)
        else:
            with path.open("rb") as file:
                if not re.match(_STARTS[path.suffix.lower()], file.read(1024)):
                    raise ValueError("is not what its ending says. Export it again.")
            yield _Drawing(path, layer, kind) if ending == ".dxf" else _Table(path, layer, kind)
    if _state(parts) != before:
        raise ValueError("changed while it was read. Run again.")


def _state(parts: dict[str, Path]) -> list[tuple[int, int]]:
    for path in parts.values():
        for journal in (path.with_name(path.name + end) for end in ("-wal", "-journal")):
            if journal.is_file() and journal.stat().st_size:
                raise ValueError(
                    f"is open in another program, with changes that are only in {journal.name}. "
                    "Close it in QGIS; if it is closed, open and close it once."
                )
    return [(path.stat().st_size, path.stat().st_mtime_ns) for path in parts.values()]


def _geojson(name: str, path: Path, spool: Any) -> GeoJson:
    if path.stat().st_size <= limits.WHOLE_GEODATA_BYTES:
        try:
            return GeoJson(io.StringIO(decode(path.read_bytes(), name)), spool)
        except StudyError as error:
            fault = error.faults[0]
            raise ValueError(f"at line {fault.line or 1}: {fault.message}") from None
    with path.open("rb") as file:
        encodings = encodings_of(file.read(200))
    for encoding in encodings:
        with suppress(UnicodeError), path.open(encoding=encoding) as text:
            return GeoJson(text, spool)
    raise ValueError("is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def _chosen(layer: str | None, names: list[str], fitting: list[str], kind: str) -> str:
    if not layer and len(names) == 1:
        return names[0]
    same = [name for name in names if name.casefold() == (layer or "").casefold()]
    if layer in names or len(same) == 1:
        return layer if layer in names else same[0]
    if not fitting:
        raise ValueError(f"has no layer of {kind}. Check that it is the right file.")
    problem = f"has no layer {layer}" if layer else f"has {len(names)} layers"
    known = listed(layer or "", fitting)
    raise ValueError(f"{problem}. Write layer: and one of those with {kind}: {known}.")


def _unzipped(path: Path, layer: str | None, to: Path) -> tuple[Path, str | None]:
    """The GeoPackage or the named Shapefile, under a name of ours."""
    to.mkdir()
    try:
        with zipfile.ZipFile(path) as archive:
            names = {n: PurePosixPath(n.replace("\\", "/")) for n in archive.namelist()}
            names = {n: p for n, p in names.items() if not p.name.startswith("._")}
            shapefiles = [p for p in names.values() if p.suffix.lower() == ".shp"]
            packages = [p for p in names.values() if p.suffix.lower() == ".gpkg"]
            if not shapefiles and len(packages) != 1:
                raise ValueError("holds no Shapefile, nor one GeoPackage. Unpack the file to use.")
            main = packages[0] if not shapefiles else None
            if not main:
                stems = [p.stem for p in shapefiles]
                if len(set(stems)) < len(stems):
                    stems = [p.with_suffix("").as_posix() for p in shapefiles]
                main = shapefiles[stems.index(_chosen(layer, stems, stems, "shapes"))]
                layer = None
            for name, inner in names.items():
                ending = inner.suffix.lower()
                wanted = ending in (main.suffix.lower(), *_SIDECARS)
                if wanted and inner.with_suffix("") == main.with_suffix(""):
                    with archive.open(name) as packed, (to / f"layer{ending}").open("wb") as file:
                        shutil.copyfileobj(packed, file)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(f"cannot be unpacked ({error}). Unpack it yourself.") from None
    for ending in (".shx", ".dbf") if shapefiles else ():
        if not (to / f"layer{ending}").exists():
            raise ValueError(f"lacks {main.stem}{ending}. Zip all the Shapefile's parts.")
    return to / f"layer{main.suffix.lower()}", layer


class _Table:
    """A GeoPackage's layer, or a Shapefile."""

    def __init__(self, path: Path, layer: str | None, kind: Kind) -> None:
        layers = {str(name): of for name, of in pyogrio.list_layers(path) if of}
        word = "LineString|Curve" if kind == "lines" else "Polygon|Surface"
        fitting = [name for name, of in layers.items() if re.search(f"{word}|Unknown", of)]
        self.path, self.layer = path, _chosen(layer, list(layers), fitting, kind)
        self.options: dict[str, Any] = {"layer": self.layer, "return_fids": True}
        meta, self.ids, _, _ = self._read(columns=[], read_geometry=False)
        self.count, self.crs = len(self.ids), meta["crs"]

    def _read(self, **options: Any) -> Any:
        try:
            return pyogrio.raw.read(self.path, **self.options, **options)
        except UnicodeError:
            if "encoding" in self.options or self.path.suffix.lower() != ".shp":
                raise
            self.options["encoding"] = "cp1252"  # whatever its .cpg says
            return self._read(**options)

    def bounds(self) -> FloatArray:
        return np.asarray(pyogrio.read_bounds(self.path, layer=self.layer)[1].T)

    def take(self, rows: Rows) -> Features:
        meta, _, wkb, values = self._read(
            fids=self.ids[rows], force_2d=True, datetime_as_string=True
        )
        columns = {
            _mended(name).lower(): np.array(list(map(_mended, v)), object)
            if v.dtype == object
            else v
            for name, v in zip(meta["fields"], values, strict=True)
        }
        return Features(shapely.from_wkb(wkb, on_invalid="fix"), columns, rows)


def _mended(value: Any) -> Any:
    """Without a .cpg, GDAL takes UTF-8 for Latin-1. Real Latin-1 is never valid as UTF-8.

    >>> [_mended(text) for text in ("FÃ¶rskola", "Förskola")]
    ['Förskola', 'Förskola']
    """
    if not isinstance(value, str):
        return value if value is None or isinstance(value, int | float) else str(value)
    for encoding in ("latin-1", "cp1252") if "Ã" in value or "Â" in value else ():
        with suppress(UnicodeError):
            return value.encode(encoding).removesuffix(b"\xc3").decode()
    return value


class _Drawing:
    """One layer of a DXF. Texts and points are passed over, and outlines become polygons."""

    crs: str | None = None

    def __init__(self, path: Path, layer: str | None, kind: Kind) -> None:
        columns = ["Layer", "PaperSpace"]
        _, _, wkb, (names, paper) = pyogrio.raw.read(path, columns=columns, force_2d=True)
        names, shapes = np.array(list(map(_mended, names))), shapely.from_wkb(wkb, on_invalid="fix")
        drawn = (shapely.get_dimensions(shapes) > 0) & (paper != 1)
        known = sorted(map(str, set(names[drawn])))
        shapes = shapes[drawn & (names == _chosen(layer, known, known, kind))]
        while (shapely.get_type_id(shapes) > 3).any():
            shapes = shapely.get_parts(shapes)
        if np.abs(shapely.total_bounds(shapes)).max() > 1e9:  # No northing in metres is that large.
            shapes = shapely.transform(shapes, lambda millimetres: millimetres / 1000)
        lines = shapes[shapely.get_dimensions(shapes) == 1]
        self.shapes = lines if kind == "lines" else _outlined(shapes, lines)
        self.count = len(self.shapes)

    def bounds(self) -> FloatArray:
        return np.asarray(shapely.bounds(self.shapes))

    def take(self, rows: Rows) -> Features:
        return Features(self.shapes[rows], {}, rows)


def _outlined(shapes: Any, lines: Any) -> Any:
    """A hatch, a courtyard or a tower inside an outline adds nothing to it."""
    closed = shapely.is_closed(lines) & (shapely.get_num_points(lines) > 3)
    loose = shapely.union_all(lines[~closed], grid_size=0.01)
    filled = [
        *(shapely.Polygon(line.coords) for line in lines[closed]),
        *shapes[shapely.get_dimensions(shapes) == 2],
        *shapely.get_parts(shapely.polygonize([loose])),
    ]
    polygons = shapely.make_valid(
        np.array(filled, object), method="structure", keep_collapsed=False
    )
    grown = shapely.buffer(polygons, 0.05)
    if not (stray := loose.difference(shapely.union_all(grown))).is_empty:
        x, y = shapely.get_coordinates(stray)[0]
        raise ValueError(
            f"has an outline that is not closed, at ({x:.0f}, {y:.0f}). Close it, or move the line "
            "to another layer."
        )
    outer, inner = shapely.STRtree(polygons).query(grown, "contains")
    rank = np.argsort(np.argsort(-shapely.area(polygons), kind="stable"))
    polygons = np.delete(polygons, inner[rank[outer] < rank[inner]])
    return polygons[shapely.area(polygons) >= 0.01]
