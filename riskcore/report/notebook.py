"""Runs the master notebook with papermill, in a kernel that nothing of the user's can enter."""

import json
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskcore.core.resources import NOTEBOOKS
from riskcore.errors import Fault, RunError, StudyError
from riskcore.study.load import RESOLVED_NAME

if TYPE_CHECKING:
    from nbformat import NotebookNode

CHAPTER_TYPE = "text/x-riskcore-chapter"
DONE_TYPE = "text/x-riskcore-done"

_STARTS = 3
_FOREIGN = ("JUPYTER_", "IPYTHON", "PYTHONSTARTUP", "MPL", "MATPLOTLIB")


def _kernel_manager(folder: Path, private: Path) -> type:
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpec

    env = {k: v for k, v in os.environ.items() if k == "MPLCONFIGDIR" or not k.startswith(_FOREIGN)}
    env |= {"IPYTHONDIR": str(private), "JUPYTER_CONFIG_DIR": str(private), "PYTHONUTF8": "1"}
    env["TMPDIR"] = str(private)  # What a killed kernel leaves is then removed with the rest.
    if "PYTHONPATH" in env:
        entries = env["PYTHONPATH"].split(os.pathsep)
        env["PYTHONPATH"] = os.pathsep.join(str(Path(entry).absolute()) for entry in entries)
    launch = ["-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = KernelSpec(
        argv=[sys.executable, *launch, "--HistoryManager.enabled=False"],
        language="python",
        metadata={"supported_encryption": ["curve"]},
    )

    class OwnKernelManager(AsyncKernelManager):
        """This interpreter, whatever kernels are registered. The kernel exits when we do."""

        @property
        def kernel_spec(self) -> KernelSpec:
            return spec

        async def start_kernel(self, **_: Any) -> None:  # type: ignore[override]
            self.transport_encryption = "required"
            self.connection_file = str(private / "kernel.json")
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            await super().start_kernel(cwd=str(folder), env=env, **quiet)

    return OwnKernelManager


def execute(folder: Path, allow_templates: bool, progress: Callable[[str], None]) -> "NotebookNode":
    """Run the notebook on the resolved study in `folder`, and return it with its outputs."""
    import nbformat
    import papermill

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    # Bare names only: papermill retypes its parameters, and formats {} in the paths it is given.
    parameters = {"study_file": RESOLVED_NAME, "allow_templates": allow_templates}
    started: list[str] = []

    def on_cell(cell: Any, **_: Any) -> None:
        if step := cell.metadata.get("step"):
            started.append(step)
            progress(step)

    for attempt in range(1, _STARTS + 1):
        master = nbformat.read(NOTEBOOKS / "master.ipynb", as_version=4)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as private:
            try:
                return papermill.execute_notebook(
                    master,
                    None,
                    parameters,
                    progress_bar=False,
                    request_save_on_cell_execute=False,
                    kernel_manager_class=_kernel_manager(folder, Path(private)),
                    on_cell_execute=on_cell,
                    record_timing=False,
                    shutdown_kernel="immediate",
                )
            except papermill.PapermillExecutionError as error:
                raise _cause(error.ename, error.evalue, started[-1:]) from None
            except (RuntimeError, TimeoutError) as error:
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
            try:
                cells = papermill.execute_notebook(
                    nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}),
                    None,
                    progress_bar=False,
                    request_save_on_cell_execute=False,
                    kernel_manager_class=_kernel_manager(folder, Path(private)),
                    on_cell_start=lambda cell, **_: started.append(cell),
                    execution_timeout=seconds,
                    shutdown_kernel="immediate",
                ).cells
                return [cell.outputs for cell in cells], None
            except (papermill.PapermillExecutionError, RuntimeError, TimeoutError):
                if started:
                    break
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
