"""Steps on arrays that numpy lacks. They hold no physics, and are riskcore's own."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from riskcore.method.types.distributions import FloatArray

Index = NDArray[np.intp]
ComplexArray = NDArray[np.complex128]
Table = TypeVar("Table", bound=NamedTuple)

TINY = 1e-300
"""Stands for 0 in a divisor or a logarithm."""
_TIE_DIGITS = 8
"""Far coarser than rounding error, and far finer than any difference that matters."""


def runs(lengths: Index) -> tuple[Index, Index]:
    """For runs of the given lengths laid end to end: each item's run, and its place in the run.

    >>> [part.tolist() for part in runs(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def divided(numbers: Index, by: int) -> tuple[Index, Index]:
    """Quotients and remainders. It is `np.divmod`, which takes several times as long.

    >>> [part.tolist() for part in divided(np.array([7, -1]), 3)]
    [[2, -1], [1, 2]]
    """
    quotients = numbers // by
    return quotients, numbers - quotients * by


def distinct(numbers: Index) -> tuple[Index, Index]:
    """Which numbers occur, and each item's place among those.

    It is `np.unique` with its inverse, without the time that sorting takes.

    >>> [part.tolist() for part in distinct(np.array([7, 2, 7]))]
    [[2, 7], [1, 0, 1]]
    """
    occurs = np.zeros(numbers.max(initial=0) + 1, bool)
    occurs[numbers] = True
    found = np.flatnonzero(occurs)
    place = np.empty(len(occurs), np.intp)
    place[found] = np.arange(len(found))
    return found, place[numbers]


def add_to_columns(total: FloatArray, rising: Index, values: FloatArray) -> None:
    """`total[..., rising] += values`, by a slice where no column is skipped: that is much quicker.

    >>> add_to_columns(total := np.zeros(4), np.array([1, 3]), np.array([5.0, 7.0]))
    >>> total.tolist()
    [0.0, 5.0, 0.0, 7.0]
    """
    if len(rising) and rising[-1] - rising[0] == len(rising) - 1:
        total[..., rising[0] : rising[-1] + 1] += values
    else:
        total[..., rising] += values


def sums_from_the_end(values: FloatArray) -> FloatArray:
    """Each value plus all after it, along the last axis.

    >>> sums_from_the_end(np.array([1.0, 2.0, 4.0])).tolist()
    [7.0, 6.0, 4.0]
    """
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def accumulate_rows(values: FloatArray) -> None:
    """Add to each row all before it, in place. It is `np.cumsum`, which is slow down a short axis.

    >>> accumulate_rows(values := np.ones((3, 1)))
    >>> values.tolist()
    [[1.0], [2.0], [3.0]]
    """
    for before, row in pairwise(values):
        row += before


def midpoints(edges: FloatArray) -> FloatArray:
    """Halfway between each value and the next."""
    return (edges[1:] + edges[:-1]) / 2


def stacked(curves: Sequence[FloatArray]) -> FloatArray:
    """Curves of any lengths as the rows of one array, filled out with zeros."""
    rows = np.zeros((len(curves), max(map(len, curves), default=0)))
    for row, curve in zip(rows, curves, strict=True):
        row[: len(curve)] = curve
    return rows


def rows_of(table: Table, kept: NDArray[np.bool_]) -> Table:
    """The kept rows of a named tuple of arrays. The table itself, if all are kept."""
    rows = np.flatnonzero(kept)
    return table if len(rows) == len(kept) else table._make(column[rows] for column in table)


def for_ranking(values: FloatArray) -> FloatArray:
    """Shares of the highest value, rounded so that a tie falls the same way on every processor."""
    return (values / max(values.max(initial=0), TINY)).round(_TIE_DIGITS)


def as_complex(xy: FloatArray) -> ComplexArray:
    """Points of (points, 2) as x + iy, which a product turns."""
    return np.ascontiguousarray(xy, float).view(np.complex128).ravel()
