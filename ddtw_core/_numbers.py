"""Checking sequences, and choosing a number type in which their table can't overflow."""

import operator
from numbers import Integral, Real
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Number = int | float

INT32, INT64, FLOAT64 = np.dtype(np.int32), np.dtype(np.int64), np.dtype(np.float64)

# What stands for "no path leads here". Two of them can be added, and no real cost reaches one.
UNREACHABLE: dict[np.dtype[Any], Number] = {INT32: 2**30, INT64: 2**61, FLOAT64: np.inf}

# Kernels compute up to this many rows or columns past the table's edge, to fill their vectors.
_OVERHANG = 1024

# Whole floats up to this size count as integers: exact, faster, and far from any overflow.
_WHOLE_FLOAT_LIMIT = 2**16


class Span(NamedTuple):
    """Bounds on the values of some sequences, and whether any of these holds real numbers."""

    low: Number = np.inf
    high: Number = -np.inf
    real: bool = False

    def including(self, values: Array) -> "Span":
        if len(values) == 0:
            return self
        if len(values) == 1:  # the usual edit, for which numpy's reductions are slow
            low = high = values.item()
        else:
            low, high = values.min().item(), values.max().item()
        return Span(min(self.low, low), max(self.high, high), self.real or isinstance(low, float))

    def fits(self, dtype: np.dtype[Any], length: int) -> bool:
        """Whether this type holds a table whose longer side has this length.

        Some path to any cell has at most `length` steps, each costing at most (high - low)^2.
        That bounds every entry of D, and so, as none is negative, every difference.
        """
        gap = max(self.high - self.low, 0)
        bound = (length + _OVERHANG) * gap * gap
        if dtype.kind == "f":
            return self.real and 2 * bound < np.inf
        return not self.real and bound < UNREACHABLE[dtype]

    def number_type(self, length: int) -> np.dtype[Any]:
        """The narrowest type that fits."""
        for dtype in UNREACHABLE:
            if self.fits(dtype, length):
                return dtype
        kind, remedy = ("floats", "") if self.real else ("integers", ", or pass floats")
        raise OverflowError(
            f"values from {self.low} to {self.high} in sequences of length {length} could "
            f"overflow 64-bit {kind}; scale them down{remedy}"
        )


def number_type(a: Array, b: Array) -> np.dtype[Any]:
    """The narrowest type that holds the table of two checked sequences."""
    return Span().including(a).including(b).number_type(max(len(a), len(b)))


def as_sequence(values: ArrayLike, name: str) -> Array:
    """A checked copy of `values`, as int64 or float64."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a one-dimensional sequence of numbers") from error
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
    if array.dtype.kind == "O":
        array = _from_objects(array.tolist(), name)
    if array.dtype.kind == "f":
        return _from_floats(array.astype(FLOAT64), values, name)
    if array.dtype.kind not in "iub":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype.name}")
    if array.dtype == np.uint64:
        _check_integers(array.tolist(), name)
    return array.astype(INT64)


def as_integer(value: SupportsIndex, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None


def _from_objects(values: list[Any], name: str) -> Array:
    for index, value in enumerate(values):
        if not isinstance(value, Real):
            raise TypeError(f"{name} must hold real numbers, but has {value!r} at index {index}")
    whole = _check_integers(values, name)
    return np.array(values, INT64 if whole else FLOAT64)


def _check_integers(values: Any, name: str) -> bool:
    """Whether all values are integers, in which case they must fit in 64 bits."""
    if not all(isinstance(value, Integral) for value in values):
        return False
    if not all(-(2**63) <= value < 2**63 for value in values):
        raise OverflowError(
            f"{name} holds an integer beyond 64 bits; scale it down, or pass floats"
        )
    return True


def _from_floats(array: Array, given: Any, name: str) -> Array:
    largest = np.abs(array).max(initial=0)
    if not largest < np.inf:
        index = np.flatnonzero(~np.isfinite(array))[0]
        raise ValueError(f"{name} must be finite, but has {array[index]} at index {index}")
    if largest >= 2**63:  # numpy silently makes floats of a list with such an integer
        _check_integers(given, name)
    if largest <= _WHOLE_FLOAT_LIMIT and ((whole := array.astype(INT64)) == array).all():
        return whole
    return array
