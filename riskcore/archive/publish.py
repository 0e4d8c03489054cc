"""Moves a finished run into its folder: all of it or none, and never over someone else's file.

If the process is killed during the move, the next run first puts the earlier files back.
"""

import hashlib
import json
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock

from riskcore.archive.manifest import MANIFEST, files_in, read_manifest, write_manifest
from riskcore.errors import RunError
from riskcore.read.files import leaves_folder
from riskcore.study.load import sha256_of

_WORK = ".riskcore-publishing"
"""Inside the output folder, so that each move is a rename on one disk."""
_JOURNAL = "journal.json"
"""Lists the renames while they are made, so that the next run can undo those of one that died."""
_PAUSES_S = (0.05, 0.15, 0.3, 0.5)
"""On Windows a virus scanner or OneDrive holds a new file for a moment, so a move is retried."""

Renames = list[tuple[str, str]]
"""From and to, relative to the output folder."""


def publish(build: Path, out: Path, warn: Callable[[str], None]) -> None:
    """Put the files of `build` in `out`. One that the user has changed is kept, with a warning."""
    with _lock_for(out):
        out.mkdir(parents=True, exist_ok=True)
        work = out / _WORK
        _roll_back(out, work)
        try:
            moves, kept = _plan(build, out)
            for name in files_in(build):  # copytree would hide why a copy failed
                (work / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(build / name, work / "new" / name)
            (work / _JOURNAL).write_text(json.dumps(moves), encoding="utf-8")
            for source, target in moves:
                (out / target).parent.mkdir(parents=True, exist_ok=True)
                move(out / source, out / target, out / _users_name(source, target))
            (work / _JOURNAL).unlink()
        finally:
            _roll_back(out, work)
    for before, after in kept:
        warn(f"warning: {out / before} is not as riskcore wrote it, so it is kept as {after}.")


def move(source: Path, target: Path, known_as: Path) -> None:
    """Put a file in another's place. If either is held open, the RunError names `known_as`."""
    for pause_s in (0, *_PAUSES_S):
        time.sleep(pause_s)
        with suppress(PermissionError):
            source.replace(target)
            return
    raise _not_writable(known_as)


def _not_writable(path: Path) -> RunError:
    return RunError(
        f"{path} cannot be written. Close it if it is open in another program, or move it away, "
        "and run again."
    )


def _users_name(source: str, target: str) -> str:
    """Of a rename's two names, the one that is not in the work folder."""
    return target if source.startswith(_WORK) else source


def _lock_for(out: Path) -> BaseFileLock:
    """Two runs to one folder take turns."""
    path = os.path.normcase(out.resolve()).encode(errors="replace")
    name = hashlib.sha256(path).hexdigest()[:16]
    return FileLock(Path(tempfile.gettempdir()) / f"riskcore-{name}.lock")


def _plan(build: Path, out: Path) -> tuple[Renames, Renames]:
    """Every rename; and those of them that set a user's file aside."""
    new = read_manifest(build)
    try:
        old: dict[str, Any] = read_manifest(out)
    except RunError:
        old = {"files": {}}
    ours = _untouched(out, old["files"])
    if all(old.get(key) == new[key] for key in ("input_sha256", "riskcore")):
        # A format that was not asked for this time is still true, so it stays.
        for name in ours - set(new["files"]):
            if name.startswith("report."):
                shutil.copyfile(out / name, build / name)
        write_manifest(build, new["input_sha256"], new["study_file"])
    # The manifest leaves first and comes last, so a folder that has one is whole.
    arriving = sorted(files_in(build), key=lambda name: name == MANIFEST)
    kept = []
    for name in arriving:
        target = out / name
        _require_writable(target, out)
        if os.path.lexists(target) and name not in ours:
            if target.is_file() and sha256_of(target) == sha256_of(build / name):
                ours.add(name)
            else:
                kept.append((name, _free_name(out, name)))
    leaving = sorted(ours, key=lambda name: name != MANIFEST)
    moved_out = [(name, f"{_WORK}/old/{name}") for name in leaving]
    moved_in = [(f"{_WORK}/new/{name}", name) for name in arriving]
    return [*moved_out, *kept, *moved_in], kept


def _untouched(out: Path, checksums: dict[str, str]) -> set[str]:
    """The files that are still as an earlier run wrote them. Only these may be deleted."""
    names = {
        name
        for name, checksum in checksums.items()
        if (out / name).is_file() and sha256_of(out / name) == checksum
    }
    return names | {MANIFEST} if checksums else names


def _require_writable(target: Path, out: Path) -> None:
    if target.is_dir() or (target.exists() and not os.access(target, os.W_OK)):
        raise _not_writable(target)
    if not target.parent.resolve().is_relative_to(out.resolve()):
        raise RunError(f"{target.parent} is a link out of the folder. Remove it, and run again.")


def _free_name(out: Path, name: str) -> str:
    path = Path(name)
    names = (path.with_stem(f"{path.stem}.kept-{number}").as_posix() for number in count(1))
    return next(free for free in names if not os.path.lexists(out / free))


def _roll_back(out: Path, work: Path) -> None:
    """Undo the renames of a publication that did not finish, this one or an earlier."""
    moves = []
    with suppress(FileNotFoundError, ValueError):
        moves = json.loads((work / _JOURNAL).read_text(encoding="utf-8"))
    for source, target in reversed(moves):
        inside = not leaves_folder(source) and not leaves_folder(target)
        if inside and os.path.lexists(out / target) and not os.path.lexists(out / source):
            move(out / target, out / source, out / _users_name(source, target))
    (work / _JOURNAL).unlink(missing_ok=True)
    shutil.rmtree(work, ignore_errors=True)
