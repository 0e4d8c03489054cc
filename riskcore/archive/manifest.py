"""`manifest.json`: what a run wrote, from what input, with what software.

`library_sha256` is a SHA-256 of the file checksums in each library's RECORD. It is the same for a
wheel and for its installed files, so a rerun's manifest shows whether it had the same builds.
"""

import csv
import hashlib
import json
import platform
import re
import sysconfig
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from riskcore.errors import RunError
from riskcore.read.files import leaves_folder
from riskcore.study.load import sha256_of
from riskcore.version import FORMAT, __version__

MANIFEST = "manifest.json"

_CHANGED_BY_INSTALLING = re.compile(r"\.\./|[^/]+\.(dist-info|data)/|.*\.pyc$")
"""Paths in a RECORD that pip adds, moves or rewrites."""


@cache
def libraries() -> dict[str, str]:
    """The installed version of everything that riskcore needs, however indirectly."""
    found: dict[str, str] = {}
    pending = [("riskcore", "")]  # Each is a library, and an extra of it or none.
    seen = set()
    while pending:
        name, extra = pending.pop()
        if (name, extra) in seen:
            continue
        seen.add((name, extra))
        try:
            distribution = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            continue
        found[name] = distribution.version
        for need in map(Requirement, distribution.requires or []):
            if not need.marker or need.marker.evaluate({"extra": extra}):
                pending += [(canonicalize_name(need.name), e) for e in ("", *need.extras)]
    return {name: found[name] for name in sorted(found) if name != "riskcore"}


def record_hash(record: str) -> str:
    """SHA-256 of the checksums in a RECORD, alike for a wheel and for its installed files."""
    rows = filter(None, csv.reader(record.splitlines()))
    lines = [f"{','.join(row[:2])}\n" for row in rows if not _CHANGED_BY_INSTALLING.match(row[0])]
    return hashlib.sha256("".join(sorted(lines)).encode()).hexdigest()


@cache
def library_hashes() -> dict[str, str]:
    """Each library's `record_hash`, which tells two builds of a version apart with no network."""
    records = {name: metadata.distribution(name).read_text("RECORD") for name in libraries()}
    return {name: record_hash(record) for name, record in records.items() if record}


def files_in(folder: Path) -> list[str]:
    """The path from the folder to each file under it, with `/`, sorted."""
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
    )


def write_manifest(folder: Path, checksum: str, study_file: str) -> None:
    """Write the manifest of every file in the folder. `checksum` is the resolved study's."""
    manifest = {
        "format": FORMAT,
        "riskcore": __version__,
        "python": platform.python_version(),
        "platform": sysconfig.get_platform(),
        "input_sha256": checksum,
        "study_file": study_file,
        "files": {name: sha256_of(folder / name) for name in files_in(folder) if name != MANIFEST},
        "libraries": libraries(),
        "library_sha256": library_hashes(),
    }
    (folder / MANIFEST).write_bytes((json.dumps(manifest, indent=1) + "\n").encode())


def read_manifest(folder: Path) -> dict[str, Any]:
    """The manifest. Raises RunError unless it is whole, and names only files inside the folder."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        texts = [manifest[key] for key in ("riskcore", "input_sha256", "study_file")]
        texts += [*manifest["files"].values(), *manifest["libraries"].values()]
        if not isinstance(manifest["format"], int) or not all(isinstance(t, str) for t in texts):
            raise TypeError
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise RunError(f"{MANIFEST} is missing or damaged") from None
    for name in (*manifest["files"], manifest["study_file"]):
        if leaves_folder(name) or not (folder / name).resolve().is_relative_to(folder.resolve()):
            raise RunError(f"{MANIFEST} names {name}, which leaves the folder")
    return dict(manifest)
