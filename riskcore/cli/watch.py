"""`riskcore run --watch`: the run again on each save, in a kernel that is warm already.

The kernel keeps its imports, compiled templates and cached results. A new one takes over after a
failure, after a study's own templates, and when it has grown too large. While the study cannot be
read, every file in its folder is watched, since any of them may be the one that was missing.
"""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NoReturn

from riskcore.cli.run import Options, Tell, run_study, source_files, warnings_to
from riskcore.cli.workers import read_study, stop_if_asked
from riskcore.cli.workspace import Workspace

_POLL_S = 0.04
"""Too short a delay to notice."""
_POLL_S_PER_FILE = 0.0002
"""Many files are looked at less often, so that waiting stays cheap."""
_MOST_FILES = 2000
"""A study may stand in a folder with any amount of other things."""

Stamps = dict[Path, tuple[int, ...] | None]
"""For each file, numbers that change when it is saved. None if it is missing."""


def watch_study(
    path: Path,
    out: Path,
    options: Options,
    space: Workspace,
    attempt: Callable[[Callable[[], str]], tuple[int, str]],
    tell: Tell,
) -> NoReturn:
    """Run the study now and after each save, until the command is stopped.

    `attempt` turns a fault into an exit status and a message.
    """
    folder = path if path.is_dir() else path.parent
    read = {path} if path != folder else set()
    was_loaded = False
    earlier: Stamps = {}
    said = ""

    def work() -> str:
        nonlocal read, was_loaded
        was_loaded = False
        study = read_study(path)
        read = set(source_files(study).values())
        was_loaded = True
        run_study(study, out, options, warnings_to(tell), space)
        return f"Wrote {out} at {time.strftime('%H:%M:%S')}"

    def any_file() -> set[Path]:
        return {*read, *_files_under(folder)}

    tell(f"Watching {path}. Stop with Ctrl-C.")
    while True:
        # Taken before anything is read, so that a save during the run is not missed.
        before = _stamps(any_file())
        saved = any(before[file] != earlier.get(file) for file in read)
        status, message = attempt(work)
        if saved or message != said:
            remedy = "\nThe output is as it was. Mend this, and save again." if status else ""
            tell(message + remedy)
        earlier = before
        said = message
        if was_loaded:
            _wait({file: before.get(file, ()) for file in read}, read.copy)
        else:
            # What it needs is not known, so any file may be the one that mends it.
            _wait(before, any_file)


def _files_under(folder: Path) -> Iterator[Path]:
    def every() -> Iterator[Path]:
        for home, folders, names in os.walk(folder):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            yield from (Path(home, name) for name in sorted(names))

    return islice(every(), _MOST_FILES)


def _stamps(files: Iterable[Path]) -> Stamps:
    def stamp(file: Path) -> tuple[int, ...] | None:
        try:
            found = file.stat()
        except OSError:
            return None
        return found.st_mtime_ns, found.st_ctime_ns, found.st_size, found.st_ino

    return {file: stamp(file) for file in files}


def _wait(before: Stamps, files: Callable[[], set[Path]]) -> None:
    """Until the files have changed and then stood still, since an editor saves in steps."""
    last = before
    while (now := _stamps(files())) == before or now != last:
        last = now
        stop_if_asked()
        time.sleep(_POLL_S + len(now) * _POLL_S_PER_FILE)
