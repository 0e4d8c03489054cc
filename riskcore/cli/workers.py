"""Work in threads, so that Ctrl-C or SIGTERM lets each piece clear up after itself."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")

_WAIT_S = 0.2
"""Windows cannot interrupt an endless wait, so the wait is taken in steps."""

_stopping = threading.Event()


def stop_if_asked() -> None:
    """End this piece of work if the user has stopped the command. Call it between steps."""
    if _stopping.is_set():
        raise SystemExit


def in_threads(pieces: Sequence[Callable[[], T]], jobs: int | None) -> list[T]:
    """What each piece returns, in order, with `jobs` at once or one for each core.

    Threads are enough, since kernels and pandoc do the work. A single piece gets one too: in the
    main thread, the notebook's client would take the signals over.
    """
    pool = ThreadPoolExecutor(1 if len(pieces) == 1 else jobs or _cores())
    try:
        futures = [pool.submit(piece) for piece in pieces]
        while wait(futures, timeout=_WAIT_S).not_done:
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
