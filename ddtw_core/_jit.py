"""How every kernel is compiled: by numba, without the GIL, cached where a cache can be written."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, and keep the machine code for later runs."""
    return _compiled(function, cached=True, nogil=True)


def inlined(function: Function) -> Function:
    """A step that only kernels call, compiled into each of them."""
    return _compiled(function, cached=False, forceinline=True, no_cpython_wrapper=True)


def _compiled(function: Function, cached: bool, **options: bool) -> Function:
    try:
        from ddtw_core._dispatcher import dispatcher

        return cast(Function, dispatcher(function, cached, options))
    except Exception:  # numba has changed its insides, so only its public way is left
        return cast(Function, numba.njit(nogil=True)(function))


@contextmanager
def noting_compilation(tell: Callable[[str], object]) -> Iterator[None]:
    """Say so, once, if a kernel that is not in the cache has to be compiled in this block."""

    class Notice(event.Listener):  # type: ignore[misc]
        given = False

        def on_start(self, _: Any) -> None:
            if not self.given:
                self.given = True
                tell("compiling code that is not in the cache yet, which takes some seconds")

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield
