"""A Jupyter kernel that nothing of the user's can enter. It starts while the study is read."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from jupyter_client import AsyncKernelClient, AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from jupyter_core.utils import ensure_event_loop, run_sync

_USERS_SETTINGS = ("JUPYTER_", "IPYTHON", "PYTHONSTARTUP", "MPL", "MATPLOTLIB")
"""The starts of the environment variables that a kernel is not given."""
# Nobody debugs or completes names here, and imports leave no garbage to look for.
_LAUNCH = (
    "import gc, sys; gc.disable(); sys.modules.update(debugpy=None, jedi=None); "
    "from ipykernel.kernelapp import launch_new_instance; launch_new_instance()"
)
_IMPORTS = "import gc, riskcore.report.chapters; gc.freeze(); gc.set_threshold(50_000); gc.enable()"
_RESET = "get_ipython().reset(new_session=True)"
_KEEP_RESULTS = (
    "__import__('riskcore.method.risk.cache').method.risk.cache.keep_results_for_reruns()"
)


class _Client(AsyncKernelClient):
    """Serves one notebook after another."""

    _has_answered = False

    def start_channels(self, *_: Any, **__: Any) -> None:
        super().start_channels(stdin=False, hb=False, control=False)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """Only the first time, since it always waits a while."""
        if not self._has_answered:
            await self._async_wait_for_ready(timeout)
        self._has_answered = True


class _Manager(AsyncKernelManager):
    """This interpreter, whatever kernels are registered. The kernel exits when we do."""

    _client: Any = None

    @property
    def kernel_spec(self) -> KernelSpec:
        launch = ["-P", "-c", _LAUNCH, "-f", "{connection_file}", "--HistoryManager.enabled=False"]
        return KernelSpec(
            argv=[sys.executable, *launch],
            language="python",
            metadata={"supported_encryption": ["curve"]},
        )

    def client(self, **_: Any) -> Any:
        """The same one each time."""
        if not self._client:
            self.client_factory = _Client
            self._client = super().client()
            self._client.start_channels()
        return self._client

    def close_client(self) -> None:
        if self._client:
            self._client.stop_channels()


def environment(folder: Path) -> dict[str, str]:
    """The variables for a child process, with `folder` in place of the user's own settings."""
    private = str(folder)
    env = {
        name: value
        for name, value in os.environ.items()
        if name == "MPLCONFIGDIR" or not name.startswith(_USERS_SETTINGS)
    }
    env |= {"IPYTHONDIR": private, "JUPYTER_CONFIG_DIR": private, "PYTHONUTF8": "1"}
    env["TMPDIR"] = private  # What a killed kernel leaves is then removed with the rest.
    if "PYTHONPATH" in env:
        entries = env["PYTHONPATH"].split(os.pathsep)
        env["PYTHONPATH"] = os.pathsep.join(str(Path(entry).absolute()) for entry in entries)
    return env


class Kernel:
    """Works in `folder`, and keeps its own files in `private`. For use from one thread."""

    def __init__(self, folder: Path, private: Path, **variables: str) -> None:
        self.folder = folder
        self._private = private
        self._variables = variables
        self._manager: _Manager | None = None

    def start(self) -> _Manager:
        """The kernel's manager. A new kernel is still importing when this returns."""
        if self._manager:
            return self._manager
        # Windows' usual loop cannot wait on the kernel's sockets, and zmq would warn of it.
        ensure_event_loop(prefer_selector_loop=True)
        self._manager = manager = _Manager(transport_encryption="required")
        manager.connection_file = str(self._private / "kernel.json")
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        env = environment(self._private) | self._variables
        run_sync(manager.start_kernel)(cwd=str(self.folder), env=env, **quiet)
        manager.client().kernel_info()
        self._send(_IMPORTS)
        return manager

    def bytes_held(self) -> int:
        """The kernel's resident memory, or 0 if it cannot be read."""
        import psutil

        with suppress(psutil.Error):
            # On Windows, an environment's python.exe only starts the real one.
            first = psutil.Process(getattr(self.start().provisioner, "pid", None))
            return sum(each.memory_info().rss for each in (first, *first.children()))
        return 0

    def enlarge_caches(self) -> None:
        """Let a kernel that serves several runs cache more of its results."""
        self._send(_KEEP_RESULTS)

    def reset(self) -> None:
        """Forget the notebook's names, and count its cells from 1 again."""
        self._send(_RESET)

    def stop(self) -> None:
        """End the process, if it runs. `start` then makes a new one."""
        manager = self._manager
        if not manager:
            return
        self._manager = None
        manager.close_client()
        if manager.has_kernel:
            with suppress(RuntimeError, OSError):
                run_sync(manager.shutdown_kernel)(now=True)

    def _send(self, code: str) -> None:
        """Queue code that leaves no trace in the notebook, and do not wait for it."""
        self.start().client().execute(code, silent=True, stop_on_error=False)
