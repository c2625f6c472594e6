"""A vector of `LANES` numbers that kernels hold in the processor's SIMD registers.

numba vectorises loops over memory, but can't keep a wavefront in registers from one step to the
next. LLVM can, given a value of vector type, and it splits that over whatever registers the
processor has. This module teaches numba that type. Nothing in it knows about DTW.

Vectors add, subtract and multiply lane by lane; integers wrap. No access checks its bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

from ddtw_core._jit import inlined

# Wider vectors hide the latency of a wavefront's step; narrower ones fit in fewer registers.
#
# A *woven* vector deals its lanes out to `_PARTS` parts in turn, as cards are dealt. Moving all
# lanes up by one then shuffles one part and merely renames the others.
_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 64 if "+avx512f" in _FEATURES else 32
_PARTS = 4

Vector = Any  # in annotations: a value of `_VectorType`, which exists only inside kernels

_INDEX = ir.IntType(32)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, number: Any) -> None:
        self.number = number
        super().__init__(f"Vector({number})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        number = manager.lookup(vector.number).get_value_type()
        super().__init__(manager, vector, ir.VectorType(number, LANES))


def _operation(define: Callable[..., Any]) -> Callable[..., Any]:
    """Make a kernel's function of one that maps types to (signature, code generator)."""
    operation: Callable[..., Any] = intrinsic(define)
    return operation


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A vector pointer to `array[start]`, where these are the first two arguments."""
    array = signature.args[0]
    first = builder.gep(
        context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]]
    )
    return builder.bitcast(first, context.get_value_type(_VectorType(array.dtype)).as_pointer())


def _pick(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    """The given lanes of two vectors laid end to end."""
    indices = ir.Constant(ir.VectorType(_INDEX, len(lanes)), lanes)
    return builder.shuffle_vector(first, second, indices)


def _splat(builder: Any, number: Any) -> Any:
    blank = ir.Constant(ir.VectorType(number.type, LANES), ir.Undefined)
    return _pick(builder, builder.insert_element(blank, number, _INDEX(0)), blank, [0] * LANES)


@_operation
def load(_: Any, array: Any, start: Any) -> Any:
    """`array[start : start + LANES]`, counting through a contiguous array of any shape."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return _VectorType(array.dtype)(array, types.intp), generate


@_operation
def quarters(_: Any, array: Any, starts: Any) -> Any:
    """A vector of four quarters, each loaded from its own start."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.VectorType(context.get_value_type(array.dtype), LANES // 4).as_pointer()
        parts = []
        for start in cgutils.unpack_tuple(builder, arguments[1]):
            address = _address(context, builder, signature, (arguments[0], start))
            parts.append(builder.load(builder.bitcast(address, kind), align=1))
        first, second = (
            _pick(builder, parts[k], parts[k + 1], [*range(LANES // 2)]) for k in (0, 2)
        )
        return _pick(builder, first, second, [*range(LANES)])

    return _VectorType(array.dtype)(array, types.UniTuple(types.intp, 4)), generate


@_operation
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    """`array[start : start + LANES] = vector`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)

    return types.void(array, types.intp, _VectorType(array.dtype)), generate


@_operation
def spread(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        number = context.get_value_type(array.dtype)
        return _splat(builder, builder.load(builder.bitcast(address, number.as_pointer())))

    return _VectorType(array.dtype)(array, types.intp), generate


@_operation
def prefetch(_: Any, array: Any, start: Any) -> Any:
    """Ask for the cache line of `array[start]` ahead of its use. Any address will do."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        byte = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [byte, _INDEX, _INDEX, _INDEX])
        fetch = builder.module.declare_intrinsic("llvm.prefetch", [byte], kind)
        address = builder.bitcast(_address(context, builder, signature, arguments), byte)
        to_write, keep, is_data = _INDEX(1), _INDEX(3), _INDEX(1)
        builder.call(fetch, [address, to_write, keep, is_data])

    return types.void(array, types.intp), generate


def _place(lane: int) -> int:
    return lane % _PARTS * (LANES // _PARTS) + lane // _PARTS


place = inlined(_place)  # where a woven vector keeps a lane

_LANE_AT = sorted(range(LANES), key=_place)


@_operation
def weave(_: Any, vector: Any) -> Any:
    """The same lanes, woven."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _pick(builder, arguments[0], arguments[0], _LANE_AT)

    return vector(vector), generate


@_operation
def shift(_: Any, vector: Any, filler: Any) -> Any:
    """Each lane of a woven vector moved up by one, with `filler`'s first coming in below."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _pick(
            builder, arguments[0], arguments[1], [_place(k - 1) if k else LANES for k in _LANE_AT]
        )

    return vector(vector, vector), generate


@_operation
def lane(_: Any, vector: Any, index: Any) -> Any:
    """`vector[index]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return vector.number(vector, types.intp), generate


@_operation
def within(_: Any, vector: Any, start: Any, stop: Any, filler: Any) -> Any:
    """A woven vector's lanes from `start` to before `stop`, and `filler` in the others."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kept, start, stop, others = arguments
        lanes = ir.Constant(ir.VectorType(_INDEX, LANES), _LANE_AT)
        offsets = builder.sub(lanes, _splat(builder, builder.trunc(start, _INDEX)))
        count = _splat(builder, builder.trunc(builder.sub(stop, start), _INDEX))
        return builder.select(builder.icmp_unsigned("<", offsets, count), kept, others)

    return vector(vector, types.intp, types.intp, vector), generate


def _compare(builder: Any, vector: Any, relation: str, arguments: Any) -> Any:
    is_real = isinstance(vector.number, types.Float)
    return (builder.fcmp_ordered if is_real else builder.icmp_signed)(relation, *arguments)


@_operation
def minimum(_: Any, vector: Any, other: Any) -> Any:
    """The lesser number of each lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(_compare(builder, vector, "<", arguments), *arguments)

    return vector(vector, vector), generate


@_operation
def all_above(_: Any, vector: Any, number: Any) -> Any:
    """Whether every lane exceeds a number, which must fit in a lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        others = _compare(builder, vector, "<=", (arguments[0], _splat(builder, arguments[1])))
        bits = builder.bitcast(others, ir.IntType(LANES))
        return builder.icmp_unsigned("==", bits, bits.type(0))

    return types.boolean(vector, vector.number), generate


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    """One of LLVM's own functions, from a vector to a vector."""
    vector = arguments[0].type
    kind = ir.FunctionType(vector, [argument.type for argument in arguments])
    name = f"llvm.{name}.v{LANES}{vector.element.intrinsic_name}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


@_operation
def magnitude(_: Any, vector: Any) -> Any:
    """The absolute value of each lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if isinstance(vector.number, types.Float):
            return _call(builder, "fabs", *arguments)
        return _call(builder, "abs", *arguments, cgutils.false_bit)

    return vector(vector), generate


@_operation
def root(_: Any, vector: Any) -> Any:
    """The square root of each lane of real numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, "sqrt", *arguments)

    return vector(vector), generate


@_operation
def add_square(_: Any, vector: Any, other: Any) -> Any:
    """`vector + other * other`, in one instruction where the processor has one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total, factor = arguments
        if isinstance(vector.number, types.Float):
            return _call(builder, "fmuladd", factor, factor, total)
        return builder.add(total, builder.mul(factor, factor))

    return vector(vector, vector), generate


def _define_operator(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    @_operation
    def apply(_: Any, vector: Any, other: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            prefix = "f" if isinstance(vector.number, types.Float) else ""
            return getattr(builder, prefix + instruction)(*arguments)

        return vector(vector, vector), generate

    def choose(vector: Any, other: Any) -> Any:
        def operate(vector: Any, other: Any) -> Any:
            return apply(vector, other)

        return operate if isinstance(vector, _VectorType) and vector == other else None

    overload(symbol, jit_options={"forceinline": True})(choose)


_define_operator(operator.add, "add")
_define_operator(operator.sub, "sub")
_define_operator(operator.mul, "mul")
