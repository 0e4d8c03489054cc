"""`riskcore run --watch`: the run again on each save, in a kernel that is warm already."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path

from riskcore.cli.run import Tell, source_files
from riskcore.cli.workers import stop_if_asked
from riskcore.study.load import Study, load_study

_POLL_S, _POLL_S_PER_FILE = 0.04, 0.0002
_MOST_FILES = 2000

Stamps = dict[Path, tuple[int, ...] | None]


def watch(
    path: Path,
    run: Callable[[Study], str],
    attempt: Callable[[Callable[[], str]], tuple[int, str]],
    tell: Tell,
) -> None:
    """Until it is asked to stop. `attempt` turns a fault into an exit status and a message."""
    folder = path if path.is_dir() else path.parent
    read, was_loaded = {path} if path != folder else set(), False
    earlier: Stamps = {}
    said = ""

    def work() -> str:
        nonlocal read, was_loaded
        was_loaded = False
        study = load_study(path)
        read, was_loaded = set(source_files(study).values()), True
        return run(study)

    while True:
        # Taken before anything is read, so that a save during the run is not missed.
        before = _stamps({*read, *_files_under(folder)})
        saved = any(before[file] != earlier.get(file) for file in read)
        status, message = attempt(work)
        if saved or message != said:
            tell(message + "\nThe output is as it was. Mend this, and save again." * bool(status))
        earlier, said = before, message
        if was_loaded:
            _wait({file: before.get(file, ()) for file in read}, read.copy)
        else:
            # What it needs is not known, so any file may be the one that mends it.
            _wait(before, lambda known=read: {*known, *_files_under(folder)})  # type: ignore[misc]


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
