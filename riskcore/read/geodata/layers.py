"""Opens one layer of a GeoJSON, GeoPackage, Shapefile, zip, KML, KMZ or DXF file.

GDAL goes by content, and some of its formats point to other files or hosts. Ours do not, so each
file must begin as its ending says. A ValueError's message follows the file's name.
"""

import io
import logging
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
from pyogrio.util import vsi_path

from riskcore import limits
from riskcore.errors import StudyError
from riskcore.findings import Finding
from riskcore.read.files import SNIFFED_BYTES, Folder, decode, encodings_of
from riskcore.read.geodata.account import SetAside
from riskcore.read.geodata.features import (
    Features,
    FloatArray,
    Kind,
    Rows,
    chosen,
    mended,
    printable,
)
from riskcore.read.geodata.geojson import GeoJson
from riskcore.read.geodata.kml import Kml

_REQUIRED_SIDECARS = (".shx", ".dbf")
_SIDECARS = (*_REQUIRED_SIDECARS, ".prj", ".cpg")
"""The files that stand beside a .shp."""
_ZIPPED = (".zip", ".kmz")
_GEODATA = {".gpkg", ".geojson", ".kml", ".kmz", ".dxf"}
"""Beside Shapefiles. A .json in a delivery is as a rule its metadata."""
_TEXT = (".geojson", ".json", ".kml", ".kmz", ".dxf")
"""These have no index and are read through, so their limit is lower."""
_STARTS = {
    ".gpkg": rb"SQLite format 3\0",
    ".shp": rb"\0\0\x27\x0a",
    ".dxf": rb"((\xef\xbb\xbf)?\s*(0|999)[ \t]*[\r\n]|AutoCAD Binary DXF)",
}
"""How the first `_START_BYTES` of each kind of file must look."""
_START_BYTES = 1024
_NO_LOG = logging.NullHandler()
_BOUNDS_BATCH = 100_000
"""Features whose bounds GDAL reads in one call, which Ctrl-C has to wait for."""

# A .shx has a head, and then a record of fixed size for each shape.
_SHX_HEAD_BYTES = 100
_SHX_RECORD_BYTES = 8


class OpenLayer(Protocol):
    """A layer in any format, whose features can be read a few at a time."""

    crs: str | None
    count: int
    set_aside: tuple[SetAside, ...]
    """What is on the layer and is not among the `count` features, and why."""
    findings: tuple[Finding, ...]
    """What there is to say of the layer as a whole."""

    def bounds(self) -> FloatArray:
        """West, south, east and north of each feature, as (count, 4), in the file's own CRS."""

    def take(self, rows: Rows) -> Features:
        """The features at these rows."""


def parts_of(name: str, folder: Folder) -> dict[str, Path]:
    """A layer's files by name: the one that the study names, and a Shapefile's others."""
    path = folder.locate(name)[1]
    parts = {name: path}
    if path.suffix.lower() != ".shp":
        return parts
    beside = {file.name for file in path.parent.iterdir()}
    for sidecar in _SIDECARS:
        ending = sidecar.upper() if path.with_suffix(sidecar.upper()).name in beside else sidecar
        if sidecar in _REQUIRED_SIDECARS or path.with_suffix(ending).exists():
            part_name, part_path = folder.locate(name[: -len(".shp")] + ending)
            parts[part_name] = part_path
    return parts


def size_of(parts: dict[str, Path]) -> int:
    """The size of a layer's files in bytes, a zip counted as unpacked."""
    path = next(iter(parts.values()))
    if path.suffix.lower() in _ZIPPED:
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return max(sum(entry.file_size for entry in archive.infolist()), path.stat().st_size)
    return sum(part.stat().st_size for part in parts.values())


@contextmanager
def opened(
    name: str, layer: str | None, kind: Kind, folder: Folder, whole: bool
) -> Iterator[OpenLayer]:
    """One layer of a file, open for the length of the block. Raises ValueError.

    `whole` reads the snapshot. A large file is read where it lies, and must not change meanwhile.
    """
    parts = parts_of(name, folder)
    path = parts[name]
    ending = path.suffix.lower()
    if ending not in (*_TEXT, *_STARTS, ".zip"):
        raise ValueError(
            "is of an unknown kind. Open it in QGIS and save it as a GeoPackage, or use .geojson, "
            ".shp, .zip, .kml, .kmz or .dxf."
        )
    limit = limits.ATTACHMENT_BYTES if ending in _TEXT else limits.GEODATA_BYTES
    if size_of(parts) > limit:
        raise ValueError(f"is over the limit of {limit // limits.MIB} MiB. Clip it.")
    before = _sizes_and_times(parts)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        scratch = Path(temporary)
        if whole:
            for part in parts:
                in_snapshot, _ = folder.find(part)
                _plain(scratch, parts[part]).write_bytes(folder.contents[in_snapshot])
            path = _plain(scratch, path)
        elif ending in (".gpkg", ".shp") and vsi_path(str(path)) != str(path):
            for part_path in parts.values():
                _link(part_path, _plain(scratch, part_path))
            path = _plain(scratch, path)
        if ending == ".zip":
            yield _in_zip(path, layer, kind, scratch / "unzipped")
        elif ending in (".geojson", ".json"):
            with (scratch / "spool").open("w+b") as spool:
                yield _geojson(name, path, spool)
        elif ending in (".kml", ".kmz"):
            with (scratch / "spool").open("w+b") as spool:
                yield Kml(path if ending == ".kml" else _kml_in(path, scratch), layer, spool)
        else:
            _require_its_start(path)
            yield _drawing(path, layer, kind) if ending == ".dxf" else _GdalLayer(path, layer, kind)
    if _sizes_and_times(parts) != before:
        raise ValueError("changed while it was read. Run again.")


def _require_its_start(path: Path) -> None:
    with path.open("rb") as file:
        if not re.match(_STARTS[path.suffix.lower()], file.read(_START_BYTES)):
            raise ValueError("is not what its ending says. Export it again.")


def _in_zip(path: Path, layer: str | None, kind: Kind, to: Path) -> OpenLayer:
    """A zip's Shapefile or GeoPackage. Unless `layer` chooses, any other geodata there is named."""
    with _archive(path) as archive:
        files = _files(archive).values()
        unzipped, inner_layer = _unzipped(archive, layer, to)
    _require_its_start(unzipped)
    found = _GdalLayer(unzipped, inner_layer, kind)
    others = [file.name for file in files if file.suffix.lower() in _GEODATA - {unzipped.suffix}]
    if others and not layer:
        found.findings = (Finding("more_in_zip", {"first": printable(min(others))}),)
    return found


def _drawing(path: Path, layer: str | None, kind: Kind) -> OpenLayer:
    # Without a handler, what ezdxf logs would be printed raw. It logs when it is imported too.
    logging.getLogger("ezdxf").addHandler(_NO_LOG)
    from riskcore.read.geodata.dxf import Drawing

    return Drawing(path, layer, kind)


def _plain(scratch: Path, path: Path) -> Path:
    """A name of ours for a file. pyogrio takes `!` or `;` in a name for part of an address."""
    return scratch / f"layer{path.suffix.lower()}"


def _link(path: Path, link: Path) -> None:
    """Give a large file a second name, or copy it where the system allows no link."""
    try:
        link.symlink_to(path.resolve())
    except OSError:
        shutil.copyfile(path, link)


def _kml_in(path: Path, scratch: Path) -> Path:
    """Unpack the one KML file of a KMZ, and return its path."""
    with _archive(path) as archive:
        names = [name for name, inner in _files(archive).items() if inner.suffix.lower() == ".kml"]
        if len(names) != 1:
            raise ValueError(f"holds {len(names)} KML files. Unzip it, and name the one to read.")
        with archive.open(names[0]) as packed, (scratch / "layer.kml").open("wb") as file:
            shutil.copyfileobj(packed, file)
    return scratch / "layer.kml"


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """The open zip. Whatever is wrong with it becomes a ValueError."""
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(f"cannot be unpacked ({error}). Unpack it yourself.") from None


def _files(archive: zipfile.ZipFile) -> dict[str, PurePosixPath]:
    """A zip's files by name, without the one starting with ._ that macOS adds for each."""
    paths = {name: PurePosixPath(name.replace("\\", "/")) for name in archive.namelist()}
    return {name: inner for name, inner in paths.items() if not inner.name.startswith("._")}


def _sizes_and_times(parts: dict[str, Path]) -> list[tuple[int, int]]:
    """What shows if the files change. Refuses a GeoPackage with changes outside it."""
    for path in parts.values():
        for journal in (path.with_name(path.name + end) for end in ("-wal", "-journal")):
            if journal.is_file() and journal.stat().st_size:
                raise ValueError(
                    f"is open in another program, with changes that are only in {journal.name}. "
                    "Close it in QGIS; if it is closed, open and close it once."
                )
    return [(path.stat().st_size, path.stat().st_mtime_ns) for path in parts.values()]


def _geojson(name: str, path: Path, spool: Any) -> GeoJson:
    """The file, in whichever encoding it has. Only a small one is decoded in one piece."""
    if path.stat().st_size <= limits.WHOLE_GEODATA_BYTES:
        try:
            return GeoJson(io.StringIO(decode(path.read_bytes(), name)), spool)
        except StudyError as error:
            fault = error.faults[0]
            raise ValueError(f"at line {fault.line or 1}: {fault.message}") from None
    with path.open("rb") as file:
        encodings = encodings_of(file.read(SNIFFED_BYTES))
    for encoding in encodings:
        with suppress(UnicodeError), path.open(encoding=encoding) as text:
            return GeoJson(text, spool)
    raise ValueError("is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def _unzipped(archive: zipfile.ZipFile, layer: str | None, to: Path) -> tuple[Path, str | None]:
    """Unpack the GeoPackage or the named Shapefile. Returns its path, and the layer to read in it.

    The files get names of ours, so that no name in the zip decides where anything is written.
    """
    to.mkdir()
    names = _files(archive)
    main = _main_file(list(names.values()), layer)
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
    if main.suffix.lower() == ".gpkg":
        return to / "layer.gpkg", layer
    for ending in _REQUIRED_SIDECARS:
        if not (to / f"layer{ending}").exists():
            raise ValueError(f"lacks {main.stem}{ending}. Zip all the Shapefile's parts.")
    return to / "layer.shp", None


def _main_file(files: list[PurePosixPath], layer: str | None) -> PurePosixPath:
    """Of a zip's files, the Shapefile that `layer` names, or else the only GeoPackage."""
    shapefiles = [file for file in files if file.suffix.lower() == ".shp"]
    if shapefiles:
        stems = [file.stem for file in shapefiles]
        if len(set(stems)) < len(stems):
            stems = [file.with_suffix("").as_posix() for file in shapefiles]
        return shapefiles[stems.index(chosen(layer, stems, stems, "shapes"))]
    packages = [file for file in files if file.suffix.lower() == ".gpkg"]
    if len(packages) != 1:
        raise ValueError("holds no Shapefile, nor one GeoPackage. Unpack the file to use.")
    return packages[0]


def _require_a_row_for_each_shape(path: Path) -> None:
    """Refuse a Shapefile whose parts differ in length, since GDAL would read the shorter."""
    parts = {p.suffix.lower(): p for p in path.parent.iterdir() if p.stem == path.stem}
    with parts[".dbf"].open("rb") as file:
        rows = int.from_bytes(file.read(8)[4:], "little")  # The count follows a version and a date.
    shapes = (parts[".shx"].stat().st_size - _SHX_HEAD_BYTES) // _SHX_RECORD_BYTES
    if rows != shapes:
        raise ValueError(
            f"has {shapes} shapes in its .shx and {rows} rows in its .dbf. Export it again."
        )


class _GdalLayer:
    """A GeoPackage's layer, or a Shapefile."""

    set_aside: tuple[SetAside, ...] = ()
    findings: tuple[Finding, ...] = ()

    def __init__(self, path: Path, layer: str | None, kind: Kind) -> None:
        if path.suffix.lower() == ".shp":
            _require_a_row_for_each_shape(path)
        layers = {str(name): shape for name, shape in pyogrio.list_layers(path) if shape}
        word = "LineString|Curve" if kind == "lines" else "Polygon|Surface"
        fitting = [name for name, shape in layers.items() if re.search(f"{word}|Unknown", shape)]
        self.path = path
        self.layer = chosen(layer, list(layers), fitting, kind)
        self.options: dict[str, Any] = {"layer": self.layer, "return_fids": True}
        meta, self.ids, _, _ = self._read(columns=[], read_geometry=False)
        self.count = len(self.ids)
        if len(np.unique(self.ids)) < self.count:
            raise ValueError("has features that share an id, as a view can. Export the layer.")
        self.crs = meta["crs"]

    def _read(self, **options: Any) -> Any:
        try:
            return pyogrio.raw.read(self.path, **self.options, **options)
        except UnicodeError:
            if "encoding" in self.options or self.path.suffix.lower() != ".shp":
                raise
            self.options["encoding"] = "cp1252"  # whatever its .cpg says
            return self._read(**options)

    def bounds(self) -> FloatArray:
        bounds = np.full((self.count, 4), np.nan)
        order = np.argsort(self.ids)
        # A Shapefile skips by its records, of which some may be deleted, so batches can overlap.
        for skipped in range(0, self.count, _BOUNDS_BATCH):
            is_last = skipped + _BOUNDS_BATCH >= self.count
            ids, batch = pyogrio.read_bounds(
                self.path,
                layer=self.layer,
                skip_features=skipped,
                max_features=None if is_last else _BOUNDS_BATCH,
            )
            bounds[order[np.searchsorted(self.ids, ids, sorter=order)]] = batch.T
        return bounds

    def take(self, rows: Rows) -> Features:
        meta, _, wkb, values = self._read(
            fids=self.ids[rows], force_2d=True, datetime_as_string=True
        )
        columns = {}
        for name, column in zip(meta["fields"], values, strict=True):
            if column.dtype == object:
                column = np.array(list(map(mended, column)), object)
            columns[mended(name).strip().lower()] = column
        return Features(shapely.from_wkb(wkb, on_invalid="fix"), columns, rows)
