"""Where an array differs from the one that the last pairing had in its place.

Each step of pairing is told the window in which its input has changed. It widens that by as far as
it looks, works out that much anew, and hands the wider window on. With no last pairing, the window
is the whole array, so an editor and `compare` run the same code.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Ints

Array = TypeVar("Array", bound=NDArray[Any])

_WORD = 8  # records are compared by so many bytes at a time
_CHUNK = 64  # words
_SPARE_ITEMS = 64  # by which an array can grow before it is copied


class Window(NamedTuple):
    """The items from `start` up to `stop` stand in place of `grown` fewer. The rest is as it was.

    Where nothing has changed, it starts at the end and stops at -1, so that it widens no other.
    """

    start: int
    stop: int
    grown: int

    @classmethod
    def whole(cls, length: int, was: int = 0) -> "Window":
        return cls(0, length, length - was)

    @classmethod
    def nothing(cls, length: int) -> "Window":
        return cls(length, -1, 0)

    @classmethod
    def between(cls, versions: Iterable[tuple[Array, Array, int]]) -> "Window":
        """For arrays of one length: each one's old and new version, and what its end has gained.

        The last is for running numbers, which an edit changes by one amount from there on.
        """
        ends = None
        for old, new, drift in versions:
            shorter = min(len(old), len(new))
            ends = ends or (shorter, shorter)
            if new.itemsize > _WORD:
                words = old.view(np.int64), new.view(np.int64)
                ends = _shared_ends(*words, new.itemsize // _WORD, *ends, drift)
            elif old is not new:
                ends = _shared_ends(old, new, 1, *ends, drift)
        assert ends
        if ends[0] == len(old) == len(new):
            return cls.nothing(len(new))
        return cls(ends[0], len(new) - min(ends[1], shorter - ends[0]), len(new) - len(old))

    @property
    def is_empty(self) -> bool:
        return self.stop < self.start

    @property
    def items(self) -> slice:
        return slice(self.start, self.stop)

    def including(self, start: int, stop: int) -> "Window":
        return Window(min(self.start, start), max(self.stop, stop), self.grown)

    def opened(self, old: Array) -> Array:
        """The old items, with room for the window's. They are moved within their own memory.

        So `old` is used up, and must be no part of another array than one that this has made.
        """
        if not self.grown:
            return old
        length, size, memory = len(old) + self.grown, old.itemsize, old.base
        if memory is None or len(memory) < length * size:
            memory = np.empty((length + _SPARE_ITEMS) * size, np.uint8)
            memory[: old.nbytes] = old.view(np.uint8)
        cells, kept = memory.data, (self.stop - self.grown) * size
        cells[self.stop * size : length * size] = cells[kept : old.nbytes]
        return np.ndarray(length, old.dtype, memory)  # type: ignore[return-value]

    def copied(self, old: Array) -> Array:
        """The same in a new array."""
        if not self.grown:
            return old.copy()
        room = np.empty(self.stop - self.start, old.dtype)
        new: Any = np.concatenate((old[: self.start], room, old[self.stop - self.grown :]))
        return new  # type: ignore[no-any-return]


@inlined
def first_from(ascending: Ints, value: int) -> int:
    """`searchsorted`, for kernels."""
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ascending[middle] < value else (low, middle)
    return low


@kernel
def _shared_ends(
    old: NDArray[Any], new: NDArray[Any], width: int, head: int, tail: int, drift: int
) -> tuple[int, int]:
    """How many of the first `head` items are shared, and of the last `tail`. They may overlap."""
    before, after, head, tail = 0, 0, head * width, tail * width
    while before + _CHUNK <= head and _agree(old, before, new, before, 0):
        before += _CHUNK
    while before < head and old[before] == new[before]:
        before += 1
    while after + _CHUNK <= tail and _agree(
        old, len(old) - after - _CHUNK, new, len(new) - after - _CHUNK, drift
    ):
        after += _CHUNK
    while after < tail and old[len(old) - 1 - after] + drift == new[len(new) - 1 - after]:
        after += 1
    return before // width, after // width


@inlined
def _agree(old: NDArray[Any], first: int, new: NDArray[Any], start: int, drift: int) -> bool:
    """With no early exit, and no index that may be negative, this takes vector instructions."""
    first, start, same = max(first, 0), max(start, 0), 0
    for k in range(_CHUNK):
        same += old[first + k] + drift == new[start + k]
    return same == _CHUNK
