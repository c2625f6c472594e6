"""Saying what a command is waiting for: the compiler, or long work."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ddtw_music._cli.terminal import tell

if TYPE_CHECKING:
    from rich.progress import Progress

# Work shorter than this gets no bar, which would only flicker.
_PATIENCE_SECONDS = 0.3


@contextmanager
def working() -> Iterator[None]:
    """Around the work that needs the core. This imports numba, so enter it after reading."""
    from ddtw_core._toolkit import noting_compilation, watching

    bar = _Bar()
    try:
        with noting_compilation(tell), watching(bar.update):
            yield
    finally:
        bar.close()


class _Bar:
    """One progress bar on standard error, if that is a terminal. It leaves no trace."""

    def __init__(self) -> None:
        self._due = time.monotonic() + _PATIENCE_SECONDS
        self._progress: Progress | None = None

    def update(self, task: str, share: float) -> None:
        if share >= 1:
            self.close()
        elif self._progress:
            self._progress.update(self._progress.task_ids[0], description=task, completed=share)
        elif time.monotonic() >= self._due and sys.stderr and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import Progress

            console = Console(stderr=True)
            self._progress = Progress(console=console, transient=True, redirect_stdout=False)
            self._progress.add_task(task, total=1, completed=share)  # type: ignore[arg-type]
            self._progress.start()

    def close(self) -> None:
        if self._progress:
            self._progress.stop()
            self._progress = None
