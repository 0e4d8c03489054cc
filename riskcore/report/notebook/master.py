"""Runs the master notebook, or a study's own cells, with papermill."""

import json
import logging
import tempfile
from collections.abc import Callable, Sized
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskcore.errors import Fault, RunError, StudyError
from riskcore.report.notebook.kernel import Kernel
from riskcore.resources import NOTEBOOKS
from riskcore.study.load import RESOLVED_NAME

if TYPE_CHECKING:
    from nbformat import NotebookNode

CHAPTER_TYPE = "text/x-riskcore-chapter"
"""The type of the output that holds a chapter's Markdown."""
DONE_TYPE = "text/x-riskcore-done"
"""The type of the last cell's output, which says that the run is whole."""

_STARTS = 3
"""Tries to start a kernel: another process can take a port between its choice and its opening."""
_START_S = 300
"""A kernel's first start is slow where a virus scanner reads each library."""
_LAST_STEP = "result files"
_KERNEL_SPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}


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

    try:
        return _run(
            lambda: nbformat.read(NOTEBOOKS / "master.ipynb", as_version=4),
            kernel,
            started,
            parameters=parameters,
            on_cell_execute=on_cell,
            on_cell_error=lambda execute_reply, **_: failed.append(execute_reply["content"]),
            record_timing=False,
        )
    except papermill.PapermillExecutionError as error:
        # The reply names the error even where the kernel could show no traceback for it.
        said = failed[0] if failed else vars(error)
        raise _cause(said["ename"], said["evalue"], started[-1] if started else "") from None
    except (RuntimeError, TimeoutError) as error:
        raise RunError(f"the notebook's kernel stopped ({error}). Run again.") from None


def execute_apart(
    sources: list[str], folder: Path, seconds: int
) -> tuple[list[list[Any]], int | None]:
    """Run cells in a new kernel, each for at most `seconds`. The first also waits for its imports.

    Returns each cell's outputs, and the index of the cell that stopped the run, if one did.
    """
    import nbformat
    import papermill

    def notebook() -> "NotebookNode":
        cells = [nbformat.v4.new_code_cell(source) for source in sources]
        return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": _KERNEL_SPEC})

    def on_error(cell: "NotebookNode", execute_reply: dict[str, Any], **_: Any) -> None:
        # IPython gives no output for a wrong use of a magic. Only its reply says what failed.
        said = execute_reply["content"]
        if not any(output["output_type"] == "error" for output in cell.outputs):
            error = {name: said[name] for name in ("ename", "evalue", "traceback")}
            cell.outputs.append(nbformat.v4.new_output("error", **error))

    started: list[Any] = []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as private:
        kernel = Kernel(folder, Path(private))
        try:
            executed = _run(
                notebook,
                kernel,
                started,
                on_cell_start=lambda cell, **_: started.append(cell),
                on_cell_error=on_error,
                timeout_func=lambda _: seconds + (_START_S if len(started) == 1 else 0),
            )
        except (papermill.PapermillExecutionError, RuntimeError, TimeoutError):
            never_run: list[list[Any]] = [[] for _ in sources[len(started) :]]
            return [cell.outputs for cell in started] + never_run, max(len(started) - 1, 0)
        finally:
            kernel.stop()
    return [cell.outputs for cell in executed.cells], None


def _run(
    notebook: Callable[[], "NotebookNode"], kernel: Kernel, started: Sized, **options: Any
) -> "NotebookNode":
    """The executed notebook. A kernel that stops while `started` is empty is started anew."""
    import papermill

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    starts_left = _STARTS
    while True:
        try:
            return papermill.execute_notebook(
                notebook(),
                None,
                progress_bar=False,
                start_timeout=_START_S,
                request_save_on_cell_execute=False,
                km=kernel.start(),
                **options,
            )
        except (RuntimeError, TimeoutError):
            kernel.stop()
            starts_left -= 1
            if len(started) or not starts_left:
                raise


def _cause(name: str, message: str, step: str) -> Exception:
    """The error that the kernel raised, made again on this side from its name and its text."""
    if name == StudyError.__name__:
        return StudyError(*(Fault("", line) for line in message.split("\n")))
    return RunError(f"the notebook failed at {step}: {name}: {message}")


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
    """Save it without the clock times, so that two runs of a study can be compared."""
    import nbformat

    notebook.metadata.papermill = {"parameters": notebook.metadata.papermill.parameters}
    for index, cell in enumerate(notebook.cells):
        cell.metadata.pop("papermill", None)
        cell.id = f"cell-{index}"
    path.write_bytes(nbformat.writes(notebook).encode())
