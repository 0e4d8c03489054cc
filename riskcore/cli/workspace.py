"""Where a run is built and where it goes. Quick to import, so that the kernel starts early."""

import errno
import os
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from riskcore import limits
from riskcore.cli.workers import stop_if_asked
from riskcore.report.formats.figure_files import DEFER, Drawer
from riskcore.report.notebook.kernel import Kernel, environment

_MOST_BYTES = 900 * limits.MIB
"""A lasting kernel's caches grow. Past this, a new kernel takes over."""


class Workspace:
    """A temporary folder with a kernel. If `lasting`, it serves one run after another."""

    def __init__(self, root: Path, lasting: bool) -> None:
        self.lasting = lasting
        self.build = root / "run"
        """Becomes the output folder."""
        self.scratch = root / "scratch"
        """For what pandoc and Typst need on the way."""
        private = root / "kernel"
        self.build.mkdir()
        private.mkdir()
        self.kernel = Kernel(self.build, private, **{DEFER: "1"})
        self.drawer = Drawer(private, environment(private))

    @contextmanager
    def emptied(self) -> Iterator[None]:
        """The workspace, cleared for one run. A failure on a full disk is raised as OSError."""
        try:
            # The folder itself stays, since the kernel stands in it.
            for path in list(self.build.iterdir()):
                _remove(path)
            _remove(self.scratch)
            self.scratch.mkdir()
            if self.lasting:
                self.kernel.enlarge_caches()
            yield
        except Exception as error:
            # The kernel, pandoc, Typst and GDAL each have words of their own for a full disk.
            says_full = not isinstance(error, OSError) and os.strerror(errno.ENOSPC) in str(error)
            if says_full or shutil.disk_usage(self.build).free < limits.MIB:
                raise OSError(errno.ENOSPC, "", tempfile.gettempdir()) from None
            raise

    def release_kernel(self, clean: bool) -> None:
        """After a run. A kernel is used again only if `clean`: no failure, and no study's code."""
        if self.lasting and clean and self.kernel.bytes_held() < _MOST_BYTES:
            self.kernel.reset()
            return
        self.kernel.stop()
        if self.lasting:
            stop_if_asked()
            self.kernel.start()


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def workspace(lasting: bool = False) -> Iterator[Workspace]:
    """A workspace whose kernel is starting. Its files and processes are gone afterwards."""
    with tempfile.TemporaryDirectory(prefix="riskcore-", ignore_cleanup_errors=True) as temporary:
        space = Workspace(Path(temporary), lasting)
        try:
            space.kernel.start()
            yield space
        finally:
            space.kernel.stop()
            space.drawer.stop()


def output_folders(studies: Sequence[Path], out: Path | None) -> list[Path]:
    """The output folder of each study. Those that would share one each get their own inside it."""
    homes = [out or (path if path.is_dir() else path.parent) / "out" for path in studies]
    sharing = Counter(home.resolve() for home in homes)
    folders = []
    taken = set()
    for path, home in zip(studies, homes, strict=True):
        name = _name_of(path)
        folder = home / name if sharing[home.resolve()] > 1 else home
        number = 1
        while _whatever_the_case(folder) in taken:
            number += 1
            folder = home / f"{name}-{number}"
        folders.append(folder)
        taken.add(_whatever_the_case(folder))
    return folders


def _name_of(study: Path) -> str:
    full = study.resolve()
    if study.is_dir():
        return full.name
    return full.parent.name if full.stem == "study" else full.stem


def _whatever_the_case(folder: Path) -> str:
    """Windows takes two names that differ in case for one."""
    return str(folder.resolve()).casefold()
