"""A `with` block that ends wherever Ctrl-C lands.

An interrupt can land after a context manager's generator has yielded but before the block begins,
or just as `__exit__` is called. `contextlib` then leaves the generator suspended for as long as the
traceback lives, which in a notebook is until the next error.

However a `with` statement ends, it lets go of the `__exit__` that it looked up. So each statement
gets one of its own, and the generator is closed when that is gone.
"""

import weakref
from collections.abc import Callable, Generator
from contextlib import contextmanager
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Steps = Generator[None, None, None]


class _Exit:
    def __get__(self, block: "Block | None", owner: type) -> Callable[..., bool | None]:
        if block is None:  # `ExitStack` asks the class
            return Block._leave
        leave = partial(Block._leave, block)
        if block._steps is None:
            block._watch = weakref.ref(leave, block._close)
        return leave


class Block:
    """Like `contextmanager(steps)()`."""

    def __init__(self, steps: Callable[[], Steps]) -> None:
        self._start = steps
        self._steps: Steps | None = None
        self._watch: object = None

    def __enter__(self) -> None:
        steps = self._steps = self._start()
        self._manager = contextmanager(lambda: steps)()
        self._manager.__enter__()

    __exit__ = _Exit()

    def __call__(self, function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        @wraps(function)
        def within(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            with Block(self._start):
                result = function(*arguments, **keywords)
            return result

        return within

    def _leave(self, *exception: Any) -> bool | None:
        swallowed = self._manager.__exit__(*exception)
        self._watch = None
        return swallowed

    def _close(self, _: object) -> None:
        if self._steps:
            self._steps.close()
