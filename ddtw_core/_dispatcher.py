"""What `numba.njit` makes, with our cache and a way round the compiler for brief work.

This and `_cache` use numba's private classes. Whatever fails in them only costs time.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core import config
from numba.core.compiler_lock import global_compiler_lock
from numba.core.cpu import CPUTargetOptions
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from ddtw_core import _plain

# Kernels allocate nothing, so they needn't count references to their arrays.
_OPTIONS = {"nopython": True, "_nrt": False, "no_cfunc_wrapper": True}


def dispatcher(function: Callable[..., object], cached: bool, options: dict[str, bool]) -> Any:
    known = {k: on for k, on in (_OPTIONS | options).items() if hasattr(CPUTargetOptions, k)}
    compiled = _Compiled(function, targetoptions=known)
    compiled.no_cache = compiled._cache
    if cached:
        with suppress(Exception):  # no source, no folder or another numba: compile in each process
            from ddtw_core._cache import KernelCache

            compiled._cache = KernelCache(function)
    return compiled


class _Compiled(CPUDispatcher):  # type: ignore[misc]
    """It is deaf to `NUMBA_DISABLE_JIT`.

    People set that to debug their own code. Kernels hold vectors in registers, which Python can't.
    """

    _cache: Any

    def is_at_hand(self) -> bool:
        """Whether it has machine code, in this process or on disk."""
        return bool(self.overloads) or (self._cache is not self.no_cache and self._cache.is_filled)

    def _compile_for_args(self, *args: Any, **kws: Any) -> Any:
        """numba calls this for types that are new to it, and then calls what it returns."""
        if _plain.is_chosen_for(self):
            return _plain.twin(self.py_func)
        return super()._compile_for_args(*args, **kws)

    def get_call_template(self, args: Any, *rest: Any) -> Any:
        # Or else a step that is given a constant, such as 0, compiles once more for it.
        return super().get_call_template([unliteral(kind) for kind in args], *rest)

    def compile(self, *args: Any, **kws: Any) -> Any:
        with global_compiler_lock:
            disabled, config.DISABLE_JIT = config.DISABLE_JIT, False
            try:
                return self._with_or_without_cache(super().compile, *args, **kws)
            finally:
                config.DISABLE_JIT = disabled

    def _with_or_without_cache(self, work: Callable[..., Any], *args: Any, **kws: Any) -> Any:
        if self._cache is not self.no_cache:
            with suppress(Exception):
                return work(*args, **kws)
            self._cache = self.no_cache
        return work(*args, **kws)
