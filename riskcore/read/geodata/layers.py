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
from typing import Any, Protocol

import numpy as np
import pyogrio
import shapely

from riskcore import limits
from riskcore.errors import StudyError
from riskcore.method.types.distributions import FloatArray
from riskcore.read.files import Folder, decode, encodings_of
from riskcore.read.geodata.dxf import Drawing
from riskcore.read.geodata.features import Features, Kind, Rows, chosen, mended
from riskcore.read.geodata.geojson import GeoJson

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
            yield Drawing(path, layer, kind) if ending == ".dxf" else _Table(path, layer, kind)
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
                main = shapefiles[stems.index(chosen(layer, stems, stems, "shapes"))]
                layer = None
            for name, inner in names.items():
                ending = inner.suffix.lower()
                if inner.name == f"{main.name}-wal" and archive.getinfo(name).file_size:
                    raise ValueError(
                        f"was zipped with changes that are only in {inner.name}. Close the file "
                        "in QGIS, and zip it again."
                    )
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


def _require_a_row_for_each_shape(path: Path) -> None:
    """GDAL reads as many as both have."""
    parts = {p.suffix.lower(): p for p in path.parent.iterdir() if p.stem == path.stem}
    with parts[".dbf"].open("rb") as file:
        rows = int.from_bytes(file.read(8)[4:], "little")
    if rows != (shapes := (parts[".shx"].stat().st_size - 100) // 8):
        raise ValueError(
            f"has {shapes} shapes in its .shx and {rows} rows in its .dbf. Export it again."
        )


class _Table:
    """A GeoPackage's layer, or a Shapefile."""

    def __init__(self, path: Path, layer: str | None, kind: Kind) -> None:
        if path.suffix.lower() == ".shp":
            _require_a_row_for_each_shape(path)
        layers = {str(name): of for name, of in pyogrio.list_layers(path) if of}
        word = "LineString|Curve" if kind == "lines" else "Polygon|Surface"
        fitting = [name for name, of in layers.items() if re.search(f"{word}|Unknown", of)]
        self.path, self.layer = path, chosen(layer, list(layers), fitting, kind)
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
            mended(name).lower(): np.array(list(map(mended, v)), object) if v.dtype == object else v
            for name, v in zip(meta["fields"], values, strict=True)
        }
        return Features(shapely.from_wkb(wkb, on_invalid="fix"), columns, rows)
