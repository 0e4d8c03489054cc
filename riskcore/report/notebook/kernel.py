"""A Jupyter kernel that nothing of the user's can enter. It starts while the study is read."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from jupyter_client import AsyncKernelClient, AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from jupyter_core.utils import run_sync

_FOREIGN = ("JUPYTER_", "IPYTHON", "PYTHONSTARTUP", "MPL", "MATPLOTLIB")
# Nobody debugs or completes names here, and imports leave no garbage to look for.
_LAUNCH = (
    "import gc, sys; gc.disable(); sys.modules.update(debugpy=None, jedi=None); "
    "from ipykernel.kernelapp import launch_new_instance; launch_new_instance()"
)
_IMPORTS = "import gc, riskcore.report.chapters; gc.freeze(); gc.set_threshold(50_000); gc.enable()"
_RESET = "get_ipython().reset(new_session=True)"
_LASTING = "__import__('riskcore.method.risk.cache').method.risk.cache.enlarge_caches()"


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


def environment(folder: Path) -> dict[str, str]:
    """Without the user's settings for Jupyter and matplotlib."""
    private = str(folder)
    env = {
        name: value
        for name, value in os.environ.items()
        if name == "MPLCONFIGDIR" or not name.startswith(_FOREIGN)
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
        self.folder, self._private, self._variables = folder, private, variables
        self._manager: _Manager | None = None

    def start(self) -> _Manager:
        """Unless it runs already. Returns at once, and leaves the kernel importing."""
        if self._manager:
            return self._manager
        self._manager = manager = _Manager(transport_encryption="required")
        manager.connection_file = str(self._private / "kernel.json")
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        env = environment(self._private) | self._variables
        run_sync(manager.start_kernel)(cwd=str(self.folder), env=env, **quiet)
        manager.client().kernel_info()
        manager.client().execute(_IMPORTS, silent=True, stop_on_error=False)
        return manager

    def bytes_held(self) -> int:
        import psutil

        with suppress(psutil.Error):
            # On Windows, an environment's python.exe only starts the real one.
            first = psutil.Process(getattr(self.start().provisioner, "pid", None))
            return sum(each.memory_info().rss for each in (first, *first.children()))
        return 0

    def make_room(self) -> None:
        """For a kernel that serves several runs: it remembers more."""
        self.start().client().execute(_LASTING, silent=True, stop_on_error=False)

    def reset(self) -> None:
        """Forget the notebook's names, and count its cells from 1 again."""
        self.start().client().execute(_RESET, silent=True, stop_on_error=False)

    def stop(self) -> None:
        manager, self._manager = self._manager, None
        if manager and manager._client:
            manager._client.stop_channels()
        if manager and manager.has_kernel:
            with suppress(RuntimeError, OSError):
                run_sync(manager.shutdown_kernel)(now=True)
