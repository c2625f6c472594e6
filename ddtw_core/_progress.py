"""Long work runs in slices, and comes back to Python between them.

That is when Ctrl-C takes effect, and when a watcher hears how far the work has got.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Cells computed in a slice: from about 10 ms of vectorised work to 0.5 s of the slowest kernel.
SLICE_CELLS = 1 << 26

Watcher = Callable[[str, float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Call `watcher(task, share done)` as long work in this thread advances. It ends on 1.0."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def slices(task: str, steps: int, cells_per_step: int) -> Iterator[tuple[int, int]]:
    """Cut `range(steps)` into (start, stop) slices, and report each as it is finished."""
    size = max(1, SLICE_CELLS // max(1, cells_per_step))
    watcher = _watcher.get() if size < steps else None
    for start in range(0, steps, size):
        stop = min(start + size, steps)
        yield start, stop
        if watcher:
            watcher(task, stop / steps)
