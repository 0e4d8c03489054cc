"""A PNG of each figure for Word, which has no fallback for SVG. Made while the notebook runs."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from riskcore.errors import RunError

_PAGE = b"#set page(width: auto, height: auto, margin: 0pt)\n#image(sys.inputs.file)"


@contextmanager
def png_copies(folder: Path) -> Iterator[Callable[[], None]]:
    """Gives a function that starts on the folder's new figures. On leaving, all are done."""
    started: dict[Path, Future[None]] = {}
    with ThreadPoolExecutor(1) as pool:

        def copy_new() -> None:
            for svg in sorted(set(folder.glob("*.svg")) - started.keys()):
                started[svg] = pool.submit(_copy, svg)

        yield copy_new
        copy_new()
    for copy in started.values():
        copy.result()


def _copy(svg: Path) -> None:
    import typst

    root: Any = str(svg.parent)
    try:
        png = typst.compile(
            _PAGE,
            root=root,
            format="png",
            ppi=200,
            sys_inputs={"file": svg.name},
            ignore_system_fonts=True,
        )
    except typst.TypstError as error:
        raise RunError(f"Typst could not draw {svg.name}: {error.message}") from None
    assert isinstance(png, bytes)
    svg.with_suffix(".png").write_bytes(png)
