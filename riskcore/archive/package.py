"""The archive package: a zipped BagIt bag (RFC 8493)."""

import datetime
import errno
import hashlib
import logging
import os
import platform
import stat
import sysconfig
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

import bagit

from riskcore import limits
from riskcore.archive.manifest import MANIFEST, files_in
from riskcore.archive.publish import move
from riskcore.errors import Fault, RunError, StudyError
from riskcore.read.files import leaves_folder
from riskcore.report.formats.packing import write_zip
from riskcore.resources import TEMPLATES
from riskcore.study.load import sha256_of
from riskcore.version import __version__

logging.getLogger("bagit").setLevel(logging.CRITICAL)

_REMEDY = "Get a package made by riskcore archive."
_ESCAPES = {"%": "%25", "\r": "%0D", "\n": "%0A"}
"""How a bag's list of files writes these characters in a name."""


def write_package(
    run: Path, target: Path, checksum: str, date: datetime.date, verify: Callable[[Path], object]
) -> None:
    """Zip the run's folder as a bag. The target appears whole and verified, or not at all."""
    (run / "README.txt").write_bytes(_note(checksum).encode())
    payload = {f"data/{name}": run / name for name in files_in(run)}
    target.parent.mkdir(parents=True, exist_ok=True)
    # Beside the target rather than in a private folder, whose rights it would keep on Windows.
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            files = chain(
                _tag_files(payload, checksum).items(),
                ((name, path.read_bytes()) for name, path in payload.items()),
            )
            write_zip(file, ((f"bag/{name}", data) for name, data in files), date)
        try:
            verify(partial)
        except (StudyError, RunError) as error:
            raise _not_written(target, partial, error) from None
        move(partial, target, known_as=target)
    except OSError as error:
        if error.filename == str(partial):
            error.filename = str(target)
        raise
    finally:
        with suppress(OSError):  # It would hide why the package was not written.
            partial.unlink()


def _note(checksum: str) -> str:
    """What the package says to whoever opens it."""
    template = (TEMPLATES / "package-note.txt").read_text(encoding="utf-8")
    machine = {"python": platform.python_version(), "platform": sysconfig.get_platform()}
    return template.format(version=__version__, checksum=checksum, **machine)


def _not_written(target: Path, partial: Path, refusal: Exception) -> Exception:
    """The refusal of `verify`, as the same kind of error about the package asked for."""
    cause = str(refusal).removeprefix(f"{partial}: ").replace(f". {_REMEDY}", ".")
    message = (
        "is not written, since verify would refuse it. Make the study's files fewer or "
        f"smaller, or mend what verify says: {cause}"
    )
    if isinstance(refusal, RunError):
        return RunError(f"{target}: {message}")
    return StudyError(Fault(str(target), message))


def _tag_files(payload: dict[str, Path], checksum: str) -> dict[str, bytes]:
    """Those of BagIt 1.0. The bagit library reads that version, but writes 0.97."""
    size = sum(path.stat().st_size for path in payload.values())
    texts = {
        "bagit.txt": "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
        "bag-info.txt": (
            f"Bag-Software-Agent: riskcore {__version__}\nBagging-Date: {datetime.date.today()}\n"
            f"External-Identifier: sha256:{checksum}\nPayload-Oxum: {size}.{len(payload)}\n"
        ),
        "manifest-sha256.txt": "".join(
            f"{sha256_of(path)}  {name.translate(str.maketrans(_ESCAPES))}\n"
            for name, path in payload.items()
        ),
    }
    texts["tagmanifest-sha256.txt"] = "".join(
        f"{hashlib.sha256(text.encode()).hexdigest()}  {name}\n" for name, text in texts.items()
    )
    return {name: text.encode() for name, text in texts.items()}


@contextmanager
def opened(path: Path) -> Iterator[tuple[Path, Path | None]]:
    """The run's folder, and the bag around it if there is one. A zip is unpacked for the while."""
    if path.is_dir():
        yield _run_and_bag(path)
        return
    if not path.is_file():
        raise StudyError(Fault(str(path), "is missing. Give a package or a run's folder."))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        _unpack(path, Path(folder))
        tops = list(Path(folder).iterdir())
        run, bag = _run_and_bag(tops[0] if len(tops) == 1 and tops[0].is_dir() else Path(folder))
        if not bag and not (run / MANIFEST).exists():
            raise StudyError(
                Fault(str(path), "holds no riskcore run. Give a file from riskcore archive.")
            )
        yield run, bag


def _run_and_bag(folder: Path) -> tuple[Path, Path | None]:
    for root in (folder, folder / "bag"):
        if (root / "bagit.txt").exists() or (root / "data" / MANIFEST).exists():
            return root / "data", root
    return folder, None


def _unpack(path: Path, folder: Path) -> None:
    """Refuses a zip that is too large, or that would write outside the folder."""

    def refuse(problem: str) -> StudyError:
        return StudyError(Fault(str(path), f"{problem}. {_REMEDY}"))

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
            size = sum(entry.file_size for entry in entries)
            if len(entries) > limits.PACKAGE_FILES or size > limits.PACKAGE_BYTES:
                raise refuse(f"unpacked, it {too_large}")
            for entry in entries:
                unix_mode = entry.external_attr >> 16
                if leaves_folder(entry.filename) or stat.S_ISLNK(unix_mode):
                    raise refuse(f"the path {entry.filename!r} leaves the package")
            if len({entry.filename for entry in entries}) < len(entries):
                raise refuse("holds two files of the same name")
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
            raise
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
        if opened_bag.version_info >= (1, 0):  # The library does not decode a % in a name.
            entries = {n.replace("%25", "%"): sums for n, sums in opened_bag.entries.items()}
            opened_bag.entries = entries
            opened_bag.normalized_manifest_names |= {bagit.normalize_unicode(n): n for n in entries}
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
