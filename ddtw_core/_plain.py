"""Running kernels as the Python that they are written in, where compiling would take far longer.

Compiling takes seconds, and a short tune is through in a fraction of one without it.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from types import FunctionType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

# A process that has spent this long in plain kernels has enough work to be worth a compilation.
_PATIENCE_SECONDS = 2.0

Result = TypeVar("Result")

_is_brief: ContextVar[bool] = ContextVar("is_brief", default=False)
_spent_seconds = 0.0


class _NoPlainPython(Exception):
    """A kernel did what only its machine code can."""


def briefly(work: Callable[[], Result]) -> Result:
    """Do a little work, in which a kernel that has no machine code yet runs as Python.

    The work must change nothing, since it is done again if a kernel turns out to need compiling.
    """
    token = _is_brief.set(_spent_seconds < _PATIENCE_SECONDS)
    try:
        with suppress(_NoPlainPython):
            return work()
    finally:
        _is_brief.reset(token)
    return work()


def is_chosen_for(kernel: Any) -> bool:
    return _is_brief.get() and hasattr(kernel, "is_at_hand") and not kernel.is_at_hand()


@cache
def twin(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel's Python, which calls the Python of its steps."""
    plain = _in_copy(function, {})

    def timed(*args: Any) -> Any:
        global _spent_seconds
        start = time.perf_counter()
        try:
            return plain(*map(_of_numbers, args))
        except Exception as error:
            raise _NoPlainPython from error
        finally:
            _spent_seconds += time.perf_counter() - start

    return timed


def _of_numbers(value: Any) -> Any:
    """An argument whose items are Python's numbers, which are quick and widen as numba's do."""
    if isinstance(value, np.ndarray):
        if value.dtype.names:
            return _Records(value)
        return value.data if value.ndim == 1 else _Rows(value)
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(_of_numbers, value))
    return value.item() if isinstance(value, np.generic) else value


class _Rows:
    """An array of two dimensions."""

    def __init__(self, array: NDArray[Any]) -> None:
        self._array, self._cells = array, array.data

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, index: Any) -> Any:
        return self._cells[index] if type(index) is tuple else self._array[index].data

    def __setitem__(self, index: Any, value: Any) -> None:
        self._cells[index] = value


class _Records:
    """A structured array, whose records have their fields as attributes."""

    def __init__(self, array: NDArray[Any]) -> None:
        fields = {name: _field(array[name].data) for name in array.dtype.names or ()}
        self._array = array
        self._record = type("Record", (_Record,), {"__slots__": (), "array": array, **fields})

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, index: int) -> "_Record":
        return self._record(index)  # type: ignore[no-any-return]

    def __setitem__(self, index: int, record: "_Record") -> None:
        self._array[index] = record.array[record]


class _Record(int):
    """Its index in the `array` of its class."""

    __slots__ = ()
    array: NDArray[Any]


def _field(column: memoryview) -> property:
    return property(column.__getitem__, column.__setitem__)


def _in_copy(function: Any, copies: dict[str, dict[str, Any]]) -> FunctionType:
    """The function in a copy of its module, where each kernel and step is its Python too."""
    if (module := function.__module__) not in copies:
        names = copies[module] = dict(function.__globals__)
        for name, value in function.__globals__.items():
            if isinstance(source := getattr(value, "py_func", None), FunctionType):
                names[name] = _in_copy(source, copies)
    return FunctionType(function.__code__, copies[module], None, function.__defaults__)
