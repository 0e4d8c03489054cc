"""Caches of bounded size, for the arrays that the variants of a study share.

Results are cached by their inputs, so a cache changes the time that a study takes and no number.
"""

from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import Any, TypeVar, cast

from cachetools import LRUCache, cached
from cachetools.keys import hashkey

Function = TypeVar("Function", bound=Callable[..., Any])

_OVERHEAD_BYTES = 200
"""About what Python itself takes for an array or a number."""
_RESULTS_MIB = 120
_GEOMETRY_MIB = 40
"""In a small study it takes no longer to work geometry out again than to get memory for it."""
_LARGE_RESULTS_MIB = 250
_LARGE_GEOMETRY_MIB = 200
"""A large study may use about a third of its 1.5 GB."""
_RERUN_RESULTS_MIB = 400
"""Holds all results of the map example, which a rerun finds only if none has been dropped."""


def _bytes(value: Any) -> int:
    if isinstance(value, tuple | list):
        return sum(map(_bytes, value))
    return getattr(value, "nbytes", 0) + _OVERHEAD_BYTES


class _Cache:
    """Decorates functions that return arrays, or tuples and lists of them."""

    def __init__(self, usual_mib: int) -> None:
        self._usual_mib = usual_mib
        self._shrink = 1.0
        self._values: LRUCache[Any, Any] = LRUCache(
            usual_mib * 2**20, lambda value: int(_bytes(value) / self._shrink)
        )
        self._lock = Lock()

    def enlarge(self, to_mib: int) -> None:
        """The library's cache has a fixed size, so values are counted as smaller instead."""
        self._shrink = max(self._shrink, to_mib / self._usual_mib)

    def __call__(self, function: Function) -> Function:
        return cast(
            Function, cached(self._values, partial(hashkey, function), self._lock)(function)
        )


# Apart, so that geometry, which is large and quick to make again, does not push out the results.
cached_result = _Cache(_RESULTS_MIB)
cached_geometry = _Cache(_GEOMETRY_MIB)


def enlarge_caches() -> None:
    """Let the caches hold more. A large study would otherwise drop each array before its reuse."""
    cached_result.enlarge(_LARGE_RESULTS_MIB)
    cached_geometry.enlarge(_LARGE_GEOMETRY_MIB)


def keep_results_for_reruns() -> None:
    """Let a process that calculates the same study again keep more of its results."""
    cached_result.enlarge(_RERUN_RESULTS_MIB)
