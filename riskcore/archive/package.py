"""The archive package: a zipped BagIt bag (RFC 8493)."""

import base64
import datetime
import hashlib
import logging
import os
import platform
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

import bagit

from riskcore.archive.manifest import MANIFEST, files_in, libraries
from riskcore.core import limits
from riskcore.core.resources import NOTEBOOKS, PACKAGE, TEMPLATES
from riskcore.errors import Fault, RunError, StudyError
from riskcore.report.packing import write_zip
from riskcore.study.files import leaves_folder
from riskcore.version import __version__

logging.getLogger("bagit").setLevel(logging.CRITICAL)

_WHEEL = f"riskcore-{__version__}-py3-none-any.whl"


def write_package(run: Path, target: Path, checksum: str, date: datetime.date) -> None:
    """Make a bag of the run's folder, in place, and zip it. The target appears whole or not."""
    pins = "".join(f"{name}=={version}\n" for name, version in libraries().items())
    (run / "requirements.txt").write_bytes(f"{pins}./{_WHEEL}\n".encode())
    note = (TEMPLATES / "package-note.txt").read_text(encoding="utf-8")
    note = note.format(version=__version__, python=platform.python_version(), checksum=checksum)
    (run / "README.txt").write_bytes(note.encode())
    with (run / _WHEEL).open("wb") as wheel:
        write_zip(wheel, _own_wheel(), date)
    bagit.make_bag(str(run), {"External-Identifier": f"sha256:{checksum}"}, checksums=["sha256"])
    _name_the_agent(run)
    target.parent.mkdir(parents=True, exist_ok=True)
    # Beside the target rather than in a private folder, whose rights it would keep on Windows.
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            files = ((f"bag/{name}", (run / name).read_bytes()) for name in files_in(run))
            write_zip(file, files, date)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _name_the_agent(bag_folder: Path) -> None:
    bag = bagit.Bag(str(bag_folder))
    bag.info["Bag-Software-Agent"] = f"riskcore {__version__}"
    bag.save()


def _own_wheel() -> list[tuple[str, bytes]]:
    """This very release, so that the package can be recomputed without finding it elsewhere."""
    roots = {
        "riskcore": PACKAGE,
        "riskcore/bundled/notebooks": NOTEBOOKS,
        "riskcore/bundled/templates": TEMPLATES,
    }
    files = {
        f"{inside}/{name}": (root / name).read_bytes()
        for inside, root in roots.items()
        for name in files_in(root)
        if not any(part.startswith((".", "__pycache__")) for part in name.split("/"))
    }
    info = f"riskcore-{__version__}.dist-info"
    needs = "".join(
        f"Requires-Dist: {need}\n"
        for need in metadata.requires("riskcore") or []
        if "extra ==" not in need
    )
    files[f"{info}/METADATA"] = (
        f"Metadata-Version: 2.1\nName: riskcore\nVersion: {__version__}\n{needs}".encode()
    )
    files[f"{info}/WHEEL"] = (
        b"Wheel-Version: 1.0\nGenerator: riskcore\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    )
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\nriskcore = riskcore.cli:main\n"
    record = "".join(f"{name},{_digest(data)},{len(data)}\n" for name, data in files.items())
    return [*files.items(), (f"{info}/RECORD", f"{record}{info}/RECORD,,\n".encode())]


def _digest(data: bytes) -> str:
    return "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")


@contextmanager
def opened(path: Path) -> Iterator[tuple[Path, Path | None]]:
    """The run's folder, and the bag around it if there is one. A zip is unpacked for the while."""
    if path.is_dir():
        yield _layout(path)
        return
    if not path.is_file():
        raise StudyError(Fault(str(path), "is missing. Give a package or a run's folder."))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        _unpack(path, Path(folder))
        tops = list(Path(folder).iterdir())
        run, bag = _layout(tops[0] if len(tops) == 1 and tops[0].is_dir() else Path(folder))
        if not bag and not (run / MANIFEST).exists():
            raise StudyError(
                Fault(str(path), "holds no riskcore run. Give a file from riskcore archive.")
            )
        yield run, bag


def _layout(folder: Path) -> tuple[Path, Path | None]:
    for root in (folder, folder / "bag"):
        if (root / "bagit.txt").exists() or (root / "data" / MANIFEST).exists():
            return root / "data", root
    return folder, None


def _unpack(path: Path, folder: Path) -> None:
    def refuse(problem: str) -> StudyError:
        return StudyError(Fault(str(path), f"{problem}. Get a package made by riskcore archive."))

    limit = f"{limits.PACKAGE_BYTES // limits.MIB} MiB or {limits.PACKAGE_FILES} files"
    too_large = f"is over the limit of {limit}"
    if path.stat().st_size > limits.PACKAGE_BYTES:
        raise refuse(too_large)
    with path.open("rb") as file:
        if file.read(2) != b"PK" and not zipfile.is_zipfile(file):
            raise refuse("is no zip file")
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            if (
                len(entries) > limits.PACKAGE_FILES
                or sum(e.file_size for e in entries) > limits.PACKAGE_BYTES
            ):
                raise refuse(f"unpacked, it {too_large}")
            for entry in entries:
                if leaves_folder(entry.filename) or stat.S_ISLNK(entry.external_attr >> 16):
                    raise refuse(f"the path {entry.filename!r} leaves the package")
            if len({entry.filename for entry in entries}) < len(entries):
                raise refuse("holds two files of the same name")
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise RunError(
            f"{path}: not reproduced. Cause: file. The zip is damaged ({error})."
        ) from None


def bag_problems(bag: Path) -> list[str]:
    """Where the files differ from the bag's own lists. Nothing is fetched."""
    try:
        for path in bag.rglob("*"):
            if path.is_symlink():
                return [f"{path.relative_to(bag).as_posix()} is a link"]
        if (bag / "fetch.txt").exists():
            return ["fetch.txt points to files outside the package"]
        opened_bag = bagit.Bag(str(bag))
        opened_bag.info.pop("Payload-Oxum", None)  # It would stop at the sizes, and name no file.
        opened_bag.validate()
    except bagit.BagValidationError as error:
        words = {bagit.FileMissing: "is missing", bagit.UnexpectedFile: "is not in the bag's list"}
        named = [
            f"{Path(d.path).as_posix()} {words.get(type(d), 'has changed')}" for d in error.details
        ]
        return named or [f"the bag is damaged: {error.message}"]
    except (bagit.BagError, OSError, ValueError, LookupError) as error:
        return [f"the bag is damaged: {error}"]
    return []
