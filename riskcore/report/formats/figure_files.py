"""Draws the figures while the notebook goes on: as SVG in a process, and then as PNG for Word.

In a run, the kernel leaves each figure pickled. Laying it out and drawing it is half its work.
"""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from riskcore.errors import RunError

DEFER = "RISKCORE_DEFER_FIGURES"
"""Set in the environment of a kernel that has a `Drawer` beside it."""
SUFFIX = ".undrawn"
"""Of a pickled figure that waits to be drawn."""

_SERVE = (
    "import gc; gc.disable(); from riskcore.report.figures.style import serve; "
    "gc.freeze(); gc.set_threshold(50_000); gc.enable(); serve()"
)
_PAGE = b"#set page(width: auto, height: auto, margin: 0pt)\n#image(sys.inputs.file)"
"""A Typst page that is just the picture."""
_PIXELS_PER_INCH = 200
"""Sharp enough to print, in a Word file that stays small."""


class Drawer:
    """The process that draws. It ends when its input does, and so never outlives this one."""

    def __init__(self, private: Path, environment: dict[str, str]) -> None:
        self._private = private
        self._environment = environment
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        """Start the process, unless it runs."""
        if self._process and self._process.poll() is None:
            return
        self.stop()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            cwd=self._private,
            env=self._environment,
        )

    def stop(self) -> None:
        """End the process, if there is one."""
        process = self._process
        self._process = None
        if process:
            with process:
                process.kill()

    @contextmanager
    def drawing(self, folder: Path, png: bool) -> Iterator[Callable[[], list[Future[Any]]]]:
        """Gives a function that starts on the folder's new figures, and returns all the work."""
        self.start()
        started: dict[Path, Future[None]] = {}
        drawing = ThreadPoolExecutor(1)
        converting = ThreadPoolExecutor(1)

        def finish(file: Path, drawn: Future[None]) -> None:
            drawn.result()
            if png:
                _write_png(file.with_suffix(".svg"))

        def draw_new() -> list[Future[Any]]:
            for file in sorted(set(folder.glob(f"*{SUFFIX}")) - started.keys()):
                drawn = drawing.submit(self._draw, file)
                started[file] = converting.submit(finish, file, drawn)
            return list(started.values())

        try:
            yield draw_new
        finally:
            for pool in (drawing, converting):
                pool.shutdown(cancel_futures=True)

    def _draw(self, file: Path) -> None:
        """The process is sent a path, and answers with what went wrong, each as a line of JSON."""
        process = self._process
        answer = b""
        assert process and process.stdin and process.stdout
        with suppress(OSError):
            process.stdin.write(json.dumps(str(file)).encode() + b"\n")
            answer = process.stdout.readline()
        problem = json.loads(answer) if answer else "its process stopped. Run again."
        if problem:
            raise RunError(f"the figure {file.stem} could not be drawn: {problem}")


def _write_png(svg: Path) -> None:
    import typst

    root: Any = str(svg.parent)
    try:
        png = typst.compile(
            _PAGE,
            root=root,
            format="png",
            ppi=_PIXELS_PER_INCH,
            sys_inputs={"file": svg.name},
            ignore_system_fonts=True,
        )
    except typst.TypstError as error:
        raise RunError(f"Typst could not draw {svg.name}: {error.message}") from None
    assert isinstance(png, bytes)
    svg.with_suffix(".png").write_bytes(png)
