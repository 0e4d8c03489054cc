"""The report and the package. Each is made by the command that a user would type."""

import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

FORMATS = ("pdf", "docx", "html")
PACKAGE = "paket.zip"
_CLEAN_UP_S = 5


class Job:
    """`riskcore run` or `riskcore archive`, in a process of its own."""

    def __init__(self, study: Path, product: str, flags: Sequence[str]) -> None:
        """`product` is the package's name, or formats with commas between them."""
        out = study.parent / "out"
        self.files = [f"report.{name}" for name in product.split(",")]
        arguments = ["run", str(study), "--out", str(out), "--to", product]
        if product == PACKAGE:
            self.files = [PACKAGE]
            arguments = ["archive", str(study), "--out", str(study.with_name(PACKAGE))]
        self.lines: list[str] = []
        self.was_stopped = False
        # -P: a module in the study's folder must not be imported in place of a library.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-X", "utf8", "-m", "riskcore", *arguments, *flags],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        assert self._process.stderr
        with self._process:
            for line in self._process.stderr:
                self.lines.append(line.strip())

    @property
    def status(self) -> int | None:
        """The exit status, or None while it runs."""
        return None if self._reader.is_alive() else self._process.returncode

    def stop(self) -> None:
        """A run publishes its files last and all at once, so the earlier ones stay whole."""
        if self._process.poll() is not None:
            return
        self.was_stopped = True
        with suppress(psutil.Error):
            own = psutil.Process(self._process.pid)
            family = [own, *own.children(recursive=True)]
            own.terminate()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_CLEAN_UP_S)
            for process in family:  # On Windows the command gets no time to end its kernel.
                with suppress(psutil.Error):
                    process.kill()


def product_file(study: Path, name: str) -> Path | None:
    """The file that a job has made under this name, if it is there and in the study's folder."""
    places = {f"report.{each}": study.parent / "out" / f"report.{each}" for each in FORMATS}
    file = (places | {PACKAGE: study.with_name(PACKAGE)}).get(name)
    is_inside = file and file.resolve().is_relative_to(study.parent.resolve())
    return file if file and is_inside and file.is_file() else None
