"""How every kernel is compiled: by numba, without the GIL, cached where a cache can be written."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from numba.core import config
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from ddtw_core._cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., object])

# Kernels allocate nothing, so they needn't count references to their arrays.
_OPTIONS = {"nopython": True, "_nrt": False, "no_cfunc_wrapper": True}


class _Compiled(CPUDispatcher):  # type: ignore[misc]
    """What `numba.njit` makes, but deaf to `NUMBA_DISABLE_JIT`.

    People set that to debug their own code. Kernels hold vectors in registers, which Python can't.
    """

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Or else a step that is given a constant, such as 0, compiles once more for it.
        return super().get_call_template([unliteral(kind) for kind in args], kws)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:
            disabled, config.DISABLE_JIT = config.DISABLE_JIT, False
            try:
                return super().compile(signature)
            finally:
                config.DISABLE_JIT = disabled


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, and keep the machine code for later runs."""
    compiled = _Compiled(function, targetoptions={"nogil": True, **_OPTIONS})
    with suppress(OSError, RuntimeError):  # no source, or no folder: compile in each process
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A step that only kernels call, compiled into each of them."""
    options = {"forceinline": True, "no_cpython_wrapper": True, **_OPTIONS}
    return cast(Function, _Compiled(function, targetoptions=options))
