"""Checking sequences, and choosing a number type in which their table can't overflow."""

import math
import operator
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Number = int | float
Cost = Literal["squared", "absolute"]

INT32, INT64, FLOAT64 = np.dtype(np.int32), np.dtype(np.int64), np.dtype(np.float64)

# What stands for "no path leads here". Two of them can be added, and no real cost reaches one.
UNREACHABLE: dict[np.dtype[Any], Number] = {INT32: 2**30, INT64: 2**61, FLOAT64: np.inf}

# Summed in another order, real numbers can come to a little more, but never this many times.
ROUNDING = 1 + 2**-20

# Kernels compute up to this many rows or columns past the table's edge, to fill their vectors.
_OVERHANG = 1024

# Up to this many numbers, as in most edits, are checked sooner in Python than by numpy.
FEW = 16

# Whole floats up to this size count as integers: exact, faster, and far from any overflow.
_WHOLE_FLOAT_LIMIT = 2**16


class Metric(NamedTuple):
    """What it costs to pair two characters: how far apart they are, or the square of that."""

    absolute: bool = False
    numbers: int = 1  # in a character

    @classmethod
    def of(cls, cost: Cost, sequence: Array) -> "Metric":
        if cost not in ("squared", "absolute"):
            raise ValueError(f"cost must be 'squared' or 'absolute', not {cost!r}")
        return cls(cost == "absolute", math.prod(sequence.shape[1:]))

    @property
    def rooted(self) -> bool:
        """Whether a cost takes a square root, which no integer type can hold."""
        return self.absolute and self.numbers > 1

    def distance(self, total: Number) -> float:
        """The distance, from the sum of the costs along a best path."""
        return float(total) if self.absolute else math.sqrt(total)


class Span(NamedTuple):
    """Bounds on the values of some sequences, and whether any of these holds real numbers."""

    metric: Metric
    low: Number = np.inf
    high: Number = -np.inf
    real: bool = False

    def including(self, values: Array) -> "Span":
        if len(values) == 0:
            return self
        if values.size == 1:
            low = high = values.item()
        elif values.size <= FEW:
            few = values.ravel().tolist()
            low, high = min(few), max(few)
        else:
            low, high = values.min().item(), values.max().item()
        real = self.real or isinstance(low, float)
        if self.low <= low and high <= self.high and real == self.real:
            return self
        return Span(self.metric, min(self.low, low), max(self.high, high), real)

    def fits(self, dtype: np.dtype[Any], length: int) -> bool:
        """Whether this type holds a table whose longer side has this length.

        Some path to any cell has at most `length` steps, and none costs more than the lowest
        character does against the highest. That bounds every entry of D, and every difference.
        """
        metric, gap = self.metric, max(self.high - self.low, 0)
        dearest = gap if metric.absolute and not metric.rooted else metric.numbers * gap * gap
        bound, real = (length + _OVERHANG) * dearest, self.real or metric.rooted
        if dtype.kind == "f":
            return real and 2 * bound < np.inf
        return not real and bound < UNREACHABLE[dtype]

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


def number_type(metric: Metric, *sequences: Array) -> np.dtype[Any]:
    """The narrowest type that holds the table of any two of these checked sequences."""
    span = Span(metric)
    for sequence in sequences:
        span = span.including(sequence)
    return span.number_type(max(map(len, sequences)))


def as_sequences(**named: ArrayLike) -> list[Array]:
    """Checked copies of sequences, whose characters must all have the same shape."""
    arrays = {name: as_sequence(values, name) for name, values in named.items()}
    model = max(arrays, key=lambda name: arrays[name].shape != (0,))
    return [shaped_like(array, name, arrays[model], model) for name, array in arrays.items()]


def shaped_like(array: Array, name: str, model: Array, model_name: str) -> Array:
    """A sequence that must have the characters of another. `[]` goes with any."""
    if array.shape[1:] == model.shape[1:]:
        return array
    if array.shape == (0,):
        return array.reshape(0, *model.shape[1:])
    due = "be one-dimensional" if model.ndim == 1 else f"have rows of {model.shape[1]} numbers"
    raise ValueError(f"{name} must {due}, but has shape {array.shape}, unlike {model_name}")


def as_sequence(values: ArrayLike, name: str) -> Array:
    """A checked copy of `values`, as int64 or float64: a number or a row for each character."""
    _check_unmasked(values, name)
    shapes = "be one-dimensional, or have a row of numbers for each character"
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must {shapes}, all of one length") from error
    if array.ndim not in (1, 2) or 0 in array.shape[1:]:
        raise ValueError(f"{name} must {shapes}, but has shape {array.shape}")
    if array.ndim == 2 and isinstance(values, list | tuple):
        for row in values:
            _check_unmasked(row, name)
    if array.dtype.kind == "O":
        array = _from_objects(array, name)
    if array.dtype.kind == "f":
        return _from_floats(array.astype(FLOAT64, order="C"), values, name)
    if array.dtype.kind not in "iub":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype.name}")
    if array.dtype == np.uint64:
        _check_integers(array.ravel().tolist(), name)
    return array.astype(INT64, order="C")


def as_integer(value: SupportsIndex, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None


def _check_unmasked(values: object, name: str) -> None:
    """`np.asarray` drops a mask, and would bring the values under it to light."""
    if isinstance(values, np.ndarray) and hasattr(values, "mask") and np.ma.is_masked(values):
        raise ValueError(
            f"{name} has masked values; leave them out with compressed(), or give them a value "
            "with filled()"
        )


def _from_objects(array: Array, name: str) -> Array:
    for index, value in np.ndenumerate(array):
        if not isinstance(value, Real):
            raise TypeError(f"{name} must hold real numbers, but has {value!r} at index {index[0]}")
    return array.astype(INT64 if _check_integers(array.ravel(), name) else FLOAT64)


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
        index = tuple(np.argwhere(~np.isfinite(array))[0])
        raise ValueError(f"{name} must be finite, but has {array[index]} at index {index[0]}")
    if largest >= 2**63:  # numpy silently makes floats of a list with such an integer
        _check_integers(np.array(given, object).ravel(), name)
    if largest <= _WHOLE_FLOAT_LIMIT and ((whole := array.astype(INT64)) == array).all():
        return whole
    return array
