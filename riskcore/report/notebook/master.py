"""Runs the master notebook with papermill."""

import json
import logging
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskcore.errors import Fault, RunError, StudyError
from riskcore.report.notebook.kernel import Kernel
from riskcore.resources import NOTEBOOKS
from riskcore.study.load import RESOLVED_NAME

if TYPE_CHECKING:
    from nbformat import NotebookNode

CHAPTER_TYPE = "text/x-riskcore-chapter"
DONE_TYPE = "text/x-riskcore-done"

_STARTS = 3
_LAST_STEP = "result files"


def execute(
    kernel: Kernel,
    allow_templates: bool,
    progress: Callable[[str], None],
    with_chapters: Callable[["NotebookNode"], None],
) -> "NotebookNode":
    """Run the notebook on the resolved study in the kernel's folder. Returns it with outputs.

    `with_chapters` is given the cells that have run, as the last step starts.
    """
    import nbformat
    import papermill

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    # Bare names only: papermill retypes its parameters, and formats {} in the paths it is given.
    parameters = {"study_file": RESOLVED_NAME, "allow_templates": allow_templates}
    started: list[str] = []
    shown: list[Any] = []
    failed: list[dict[str, str]] = []

    def on_cell(cell: Any, **_: Any) -> None:
        if step := cell.metadata.get("step"):
            started.append(step)
            progress(step)
        if step == _LAST_STEP:
            chapters = nbformat.v4.new_notebook()
            chapters.cells += shown
            with_chapters(chapters)
        shown.append(cell)

    for attempt in range(1, _STARTS + 1):
        master = nbformat.read(NOTEBOOKS / "master.ipynb", as_version=4)
        try:
            return papermill.execute_notebook(
                master,
                None,
                parameters,
                progress_bar=False,
                request_save_on_cell_execute=False,
                km=kernel.start(),
                on_cell_execute=on_cell,
                on_cell_error=lambda execute_reply, **_: failed.append(execute_reply["content"]),
                record_timing=False,
            )
        except papermill.PapermillExecutionError as error:
            # The reply names the error even where the kernel could show no traceback for it.
            said = failed[0] if failed else vars(error)
            raise _cause(said["ename"], said["evalue"], started[-1:]) from None
        except (RuntimeError, TimeoutError) as error:
            kernel.stop()
            # Another process can take a port between its being chosen and being opened.
            if started or attempt == _STARTS:
                raise RunError(f"the notebook's kernel stopped ({error}). Run again.") from None
    raise AssertionError("unreachable")


def execute_apart(
    sources: list[str], folder: Path, seconds: int
) -> tuple[list[list[Any]], int | None]:
    """Run cells in a new kernel. Gives their outputs, and the cell that stopped it, if one did."""
    import nbformat
    import papermill

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    started: list[Any] = []
    for _attempt in range(_STARTS):
        cells = list(map(nbformat.v4.new_code_cell, sources))
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as private:
            own = Kernel(folder, Path(private))
            try:
                cells = papermill.execute_notebook(
                    nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}),
                    None,
                    progress_bar=False,
                    request_save_on_cell_execute=False,
                    km=own.start(),
                    on_cell_start=lambda cell, **_: started.append(cell),
                    execution_timeout=seconds,
                ).cells
                return [cell.outputs for cell in cells], None
            except (papermill.PapermillExecutionError, RuntimeError, TimeoutError):
                if started:
                    break
            finally:
                own.stop()
    rest: list[list[Any]] = [[] for _ in sources[len(started) :]]
    return [cell.outputs for cell in started] + rest, max(len(started) - 1, 0)


def _cause(name: str, message: str, step: list[str]) -> Exception:
    if name == StudyError.__name__:
        return StudyError(*(Fault("", line) for line in message.split("\n")))
    return RunError(f"the notebook failed at {''.join(step)}: {name}: {message}")


def outputs_of(notebook: "NotebookNode", kind: str) -> list[Any]:
    """The data of each output that has the given type, in order."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return [output["data"] for output in outputs if kind in output.get("data", {})]


def summary_of(notebook: "NotebookNode") -> dict[str, Any]:
    """What the last cell said. papermill takes a cell that exits with status 0 for a success."""
    done = outputs_of(notebook, DONE_TYPE)
    if not done:
        raise RunError("the notebook ended before its last cell. Nothing was written.")
    return json.loads(done[-1][DONE_TYPE])


def write_notebook(notebook: "NotebookNode", path: Path) -> None:
    """Without the clock times, so that two runs of a study can be compared."""
    import nbformat

    notebook.metadata.papermill = {"parameters": notebook.metadata.papermill.parameters}
    for index, cell in enumerate(notebook.cells):
        cell.metadata.pop("papermill", None)
        cell.id = f"cell-{index}"
    path.write_bytes(nbformat.writes(notebook).encode())
