"""Work in threads, so that Ctrl-C or SIGTERM lets each piece clear up after itself."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")

_stopping = threading.Event()


def stop_if_asked() -> None:
    """Called between the steps of a piece of work."""
    if _stopping.is_set():
        raise SystemExit


def in_threads(pieces: Sequence[Callable[[], T]], jobs: int | None) -> list[T]:
    """Also for one piece: in the main thread, the notebook's client takes the signals over.

    Threads do, since the work is done by kernels and pandoc.
    """
    pool = ThreadPoolExecutor(1 if len(pieces) == 1 else jobs or _cores())
    try:
        futures = [pool.submit(piece) for piece in pieces]
        while wait(futures, timeout=0.2).not_done:  # Windows cannot interrupt an endless wait.
            pass
        return [future.result() for future in futures]
    except (KeyboardInterrupt, SystemExit):
        _stopping.set()
        _kill_own_children()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
        _stopping.clear()


def _cores() -> int:
    from joblib import cpu_count

    return int(cpu_count())


def _kill_own_children() -> None:
    import psutil

    for child in psutil.Process(os.getpid()).children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
