"""How every kernel is compiled: by numba, without the GIL, cached where a cache can be written."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

# Kernels allocate nothing, so they needn't count references to their arrays.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, and keep the machine code for later runs."""
    try:
        cached = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # numba found no folder to write to: compile in each process instead
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))
    with suppress(AttributeError):  # another version of numba, or its compiler is switched off
        _load_without_compiler(cached._cache)
    return cast(Function, cached)


def inlined(function: Function) -> Function:
    """A step that only kernels call, compiled into each of them."""
    step = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    return cast(Function, step)


def _load_without_compiler(cache: Any) -> None:
    """Look in the cache before numba imports all that it can compile, which doubles start-up.

    A kernel that allocates nothing needs none of that. On a miss, numba goes its usual way.
    """
    look_up, usual = cache._load_overload, cache.load_overload

    def load(signature: Any, context: Any) -> Any:
        with suppress(Exception):  # the usual way meets the same fault, and reports it
            if found := look_up(signature, context):
                return found
        return usual(signature, context)

    cache.load_overload = load
