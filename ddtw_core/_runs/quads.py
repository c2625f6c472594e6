"""Four cells of a column at once, in one of the processor's SIMD registers.

A *quad* is four rows of a whole column: their four U, then their four L. Changed cells lie in small
clusters, so most quads that hold one hold two or three. Wider steps would mostly compute cells that
stay as they are. numba has no such vectors, so these steps are written for LLVM.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.extending import intrinsic

ROWS = 4  # in a quad
QUAD = 2 * ROWS  # its numbers

_BYTE, _INDEX, _WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)

_IS_X86 = binding.get_process_triple().startswith("x86_64")

# What `compare` returns.
_DIFFERENCES = types.UniTuple(types.int64, 3)


class _Four:
    """Four numbers in generated code. An operation on them writes its instruction."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value
        self.is_real = isinstance(value.type.element, ir.DoubleType)

    def __add__(self, other: "_Four") -> "_Four":
        return self._arithmetic("add", other)

    def __sub__(self, other: "_Four") -> "_Four":
        return self._arithmetic("sub", other)

    def __mul__(self, other: "_Four") -> "_Four":
        return self._arithmetic("mul", other)

    def zero(self) -> "_Four":
        return _Four(self.builder, self.value.type(None))

    def least(self, other: "_Four") -> "_Four":
        is_less = self._compare("<", other)
        return _Four(self.builder, self.builder.select(is_less, self.value, other.value))

    def down(self, rows: int, filler: "_Four") -> "_Four":
        """Moved down by so many rows, with the last of `filler` coming in above."""
        order = ir.VectorType(_INDEX, ROWS)([*range(ROWS - rows, QUAD - rows)])
        return _Four(self.builder, self.builder.shuffle_vector(filler.value, self.value, order))

    def settled(self) -> "_Four":
        """The same numbers, which LLVM may not regroup with what is added to them later."""
        kind = self.value.type
        if not (_IS_X86 and kind.element == _INDEX):
            return self
        nothing = ir.InlineAsm(ir.FunctionType(kind, [kind]), "", "=x,0")
        return _Four(self.builder, self.builder.call(nothing, [self.value]))

    def unlike(self, other: "_Four") -> Any:
        return self._compare("!=", other)

    def _arithmetic(self, name: str, other: "_Four") -> "_Four":
        instruction = getattr(self.builder, "f" * self.is_real + name)
        return _Four(self.builder, instruction(self.value, other.value))

    def _compare(self, relation: str, other: "_Four") -> Any:
        compare = self.builder.fcmp_ordered if self.is_real else self.builder.icmp_signed
        return compare(relation, self.value, other.value)


class _Quads:
    """The quads at one place in each column of an array. A column is given by its start."""

    def __init__(self, context: Any, builder: Any, kind: Any, array: Any, at: Any) -> None:
        self._context, self._builder = context, builder
        self._first = builder.gep(context.make_array(kind)(context, builder, array).data, [at])
        self._vector = ir.VectorType(context.get_value_type(kind.dtype), ROWS)

    def load(self, column: Any, offset: int = 0) -> _Four:
        return _Four(self._builder, self._builder.load(self._address(column, offset), align=1))

    def store(self, column: Any, offset: int, numbers: _Four) -> None:
        self._builder.store(numbers.value, self._address(column, offset), align=1)

    def above(self, column: Any) -> _Four:
        """The L of the row above the quad, four times."""
        return self.spread(self._builder.load(self._builder.gep(self._start(column), [_WORD(-1)])))

    def spread(self, number: Any) -> _Four:
        first = self._builder.insert_element(self._vector(None), number, _INDEX(0))
        order = ir.VectorType(_INDEX, ROWS)(None)
        return _Four(self._builder, self._builder.shuffle_vector(first, first, order))

    def differences(self, column: Any, ups: _Four, lefts: _Four) -> Any:
        builder = self._builder
        new_u, new_l = ups.unlike(self.load(column)), lefts.unlike(self.load(column, ROWS))
        # By way of a whole byte, which the processor gives without further masking.
        byte, none = ir.VectorType(_INDEX, 8)([*range(8)]), new_u.type(None)
        found = [
            builder.zext(builder.bitcast(builder.shuffle_vector(rows, none, byte), _BYTE), _WORD)
            for rows in (new_u, new_l, builder.or_(new_u, new_l))
        ]
        return self._context.make_tuple(builder, _DIFFERENCES, found)

    def _start(self, column: Any) -> Any:
        return self._builder.gep(self._first, [column])

    def _address(self, column: Any, offset: int) -> Any:
        address = self._builder.gep(self._start(column), [_WORD(offset)])
        return self._builder.bitcast(address, self._vector.as_pointer())


def _by_doubling(cost: _Four, above: _Four, beside: _Four) -> tuple[_Four, _Four]:
    """Lemma 2 says that L = min(L above + step, fresh), where the other two don't depend on L.

    Two such rules make one rule of the same form, so two doublings reach over four rows.
    """
    zero, step = cost.zero(), cost - beside
    fresh = step + beside.least(zero)
    for rows in 1, 2:
        fresh, step = fresh.least(fresh.down(rows, zero) + step), step + step.down(rows, zero)
    lefts = fresh.settled().least(above + step.settled())  # `above` is the last to be known
    return lefts + beside - lefts.down(1, above), lefts


def _row_by_row(cost: _Four, above: _Four, beside: _Four) -> tuple[_Four, _Four]:
    """Each round settles one more row, so that real numbers round as in `from_neighbours`."""
    lefts = above
    for _ in range(ROWS):
        aboves = lefts.down(1, above)
        least = aboves.least(beside.least(cost.zero()))
        lefts = cost + (least - beside)
    return cost + (least - aboves), lefts


def _step(define: Callable[..., Any]) -> Callable[..., tuple[int, int, int]]:
    step: Callable[..., tuple[int, int, int]] = intrinsic(define)
    return step


@_step
def advance(_: Any, columns: Any, at: Any, starts: Any, character: Any, absolute: Any) -> Any:
    """Compute the quad `at` of a column. The first column of the array has `a` in place of U.

    `starts` are four columns: to read the U beside from, to read the L above from, to compare
    with, and to write to. Returns what `compare` does.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        quads = _Quads(context, builder, columns, *arguments[:2])
        beside, above, old, new = (builder.extract_value(arguments[2], k) for k in range(4))
        # A character may not fit in the table's type, but its distance from any other does.
        wrapped = context.cast(builder, arguments[3], character, columns.dtype)
        gap = quads.load(_WORD(0)) - quads.spread(wrapped)
        zero = gap.zero()
        cost = gap * gap if absolute == types.none else zero - gap.least(zero - gap)
        recurrence = _row_by_row if cost.is_real else _by_doubling
        ups, lefts = recurrence(cost, quads.above(above), quads.load(beside))
        found = quads.differences(old, ups, lefts)
        quads.store(new, 0, ups)
        quads.store(new, ROWS, lefts)
        return found

    four = types.UniTuple(types.intp, 4)
    return _DIFFERENCES(columns, types.intp, four, character, absolute), generate


@_step
def compare(_: Any, columns: Any, at: Any, old: Any, new: Any) -> Any:
    """How the quad `at` differs in two columns.

    Returns the rows with a new U, those with a new L, and those with either: a bit for each.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        quads, new = _Quads(context, builder, columns, *arguments[:2]), arguments[3]
        return quads.differences(arguments[2], quads.load(new), quads.load(new, ROWS))

    return _DIFFERENCES(columns, types.intp, types.intp, types.intp), generate


def _count_bits(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, given: builder.ctpop(*given)


count_bits: Callable[[int], int] = intrinsic(_count_bits)
