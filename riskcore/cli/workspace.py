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
"""A kernel remembers what it has worked out. Past this, a new one takes over."""


class Workspace:
    """A temporary folder with a kernel. If `lasting`, it serves one run after another."""

    def __init__(self, root: Path, lasting: bool) -> None:
        self.build, self.scratch, private = (root / name for name in ("run", "scratch", "kernel"))
        for folder in (self.build, private):
            folder.mkdir()
        self.kernel = Kernel(self.build, private, **{DEFER: "1"})
        self.drawer, self.lasting = Drawer(private, environment(private)), lasting

    @contextmanager
    def emptied(self) -> Iterator[None]:
        """For one run."""
        try:
            # The folder itself stays, since the kernel stands in it.
            for path in [*self.build.iterdir(), *filter(Path.exists, [self.scratch])]:
                shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
            self.scratch.mkdir()
            if self.lasting:
                self.kernel.make_room()
            yield
        except Exception as error:
            # The kernel, pandoc, Typst and GDAL each have words of their own for a full disk.
            said = not isinstance(error, OSError) and os.strerror(errno.ENOSPC) in str(error)
            if said or shutil.disk_usage(self.build).free < limits.MIB:
                raise OSError(errno.ENOSPC, "", tempfile.gettempdir()) from None
            raise

    def release_kernel(self, clean: bool) -> None:
        """One that has failed, or has run a study's own code, is never used again."""
        if self.lasting and clean and self.kernel.bytes_held() < _MOST_BYTES:
            return self.kernel.reset()
        self.kernel.stop()
        if self.lasting:
            stop_if_asked()
            self.kernel.start()


@contextmanager
def workspace(lasting: bool = False) -> Iterator[Workspace]:
    with tempfile.TemporaryDirectory(prefix="riskcore-", ignore_cleanup_errors=True) as temporary:
        space = Workspace(Path(temporary), lasting)
        try:
            space.kernel.start()
            yield space
        finally:
            space.kernel.stop()
            space.drawer.stop()


def output_folders(studies: Sequence[Path], out: Path | None) -> list[Path]:
    """Studies that would share a folder each get one of their own name inside it."""
    homes = [out or (path if path.is_dir() else path.parent) / "out" for path in studies]
    sharing = Counter(home.resolve() for home in homes)
    folders: list[Path] = []
    for path, home in zip(studies, homes, strict=True):
        full = path.resolve()
        name = (
            full.name if path.is_dir() else full.parent.name if full.stem == "study" else full.stem
        )
        folder, number = home / name if sharing[home.resolve()] > 1 else home, 1
        while str(folder.resolve()).casefold() in (str(f.resolve()).casefold() for f in folders):
            number += 1
            folder = home / f"{name}-{number}"
        folders.append(folder)
    return folders
