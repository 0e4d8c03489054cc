"""Bounded stores for the arrays that the variants of a study share."""

from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import Any, TypeVar, cast

from cachetools import LRUCache, cached
from cachetools.keys import hashkey

F = TypeVar("F", bound=Callable[..., Any])


def _bytes(value: Any) -> int:
    if isinstance(value, tuple | list):
        return sum(map(_bytes, value))
    return getattr(value, "nbytes", 0) + 200


class _Store:
    """Decorates functions that return arrays, or tuples and lists of them."""

    def __init__(self, megabytes: int) -> None:
        self.room = 1.0
        self._values: LRUCache[Any, Any] = LRUCache(
            megabytes * 2**20, lambda value: int(_bytes(value) / self.room)
        )
        self._lock = Lock()

    def __call__(self, function: F) -> F:
        return cast(F, cached(self._values, partial(hashkey, function), self._lock)(function))


# Apart, so that geometry, which is large and quick to make again, does not push out the results.
remembered, geometry = _Store(160), _Store(130)


def enlarge_caches() -> None:
    """For a large study, which would otherwise forget each array just before it needs it."""
    remembered.room = geometry.room = 1.55
