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
_RESULTS_MIB = 160
_GEOMETRY_MIB = 130
"""With the results, about a fifth of the 1.5 GB that a study may take."""
_ENLARGED = 1.55
"""A large study may use about a third."""


def _bytes(value: Any) -> int:
    if isinstance(value, tuple | list):
        return sum(map(_bytes, value))
    return getattr(value, "nbytes", 0) + _OVERHEAD_BYTES


class _Cache:
    """Decorates functions that return arrays, or tuples and lists of them."""

    def __init__(self, mebibytes: int) -> None:
        self.enlargement = 1.0
        self._values: LRUCache[Any, Any] = LRUCache(
            mebibytes * 2**20, lambda value: int(_bytes(value) / self.enlargement)
        )
        self._lock = Lock()

    def __call__(self, function: Function) -> Function:
        return cast(
            Function, cached(self._values, partial(hashkey, function), self._lock)(function)
        )


# Apart, so that geometry, which is large and quick to make again, does not push out the results.
cached_result = _Cache(_RESULTS_MIB)
cached_geometry = _Cache(_GEOMETRY_MIB)


def enlarge_caches() -> None:
    """Let the caches hold more. A large study would otherwise drop each array before its reuse."""
    cached_result.enlargement = _ENLARGED
    cached_geometry.enlargement = _ENLARGED
