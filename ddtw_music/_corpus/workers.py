"""Running one job on many files: on the caller's executor, or on all cores."""

import pickle
import signal
import threading
import time
import warnings
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from functools import lru_cache
from pathlib import Path
from statistics import fmean
from typing import Any, Generic

from ddtw_core._toolkit import SLICE_CELLS, slices, watching
from ddtw_music._corpus.files import Item, Job, Outcome, Result
from ddtw_music._errors import MusicWarning

# A new process spends about a second on its imports, so less work than this is done sooner here.
_WORTH_PROCESSES_SECONDS = 2.0

# Items that a helper has in hand, which is as many as loky queues. With one, it would often wait.
_ITEMS_PER_HELPER = 2

# About what a MIDI file takes. With this guess, helpers start before any file has been timed.
_SECONDS_PER_BYTE = 4e-6


def run_all(
    task: str, job: Job[Result], items: Sequence[Item], executor: Executor | None
) -> list[Outcome[Result]]:
    """The outcomes in the items' order. The workers' warnings are given again here."""
    running = _on_all_cores(job, items) if executor is None else _on(executor, job, items)
    with closing(running):  # so that Ctrl-C drops the work that has not begun
        outcomes = [next(running) for _ in slices(task, len(items), SLICE_CELLS)]
        next(running, None)
    for outcome in outcomes:
        for message in outcome.warnings:
            warnings.warn(f"{outcome.name}: {message}", MusicWarning, stacklevel=3)
    return outcomes


def _on(
    executor: Executor, job: Job[Result], items: Sequence[Item]
) -> Generator[Outcome[Result], None, None]:
    futures = []
    try:
        for item in items:
            futures.append(executor.submit(job, item))
        for future in futures:
            yield future.result()
    finally:
        for future in futures:
            future.cancel()


def _on_all_cores(
    job: Job[Result], items: Sequence[Item]
) -> Generator[Outcome[Result], None, None]:
    """This process works from the first item on, and helpers from the last, until they meet.

    It never waits for a helper, so one that starts late, or fails, costs no time and no result.
    """
    timings: list[float] = []
    helpers: _Helpers[Result] | None = None
    with ExitStack() as stack:
        for done, item in enumerate(items):
            if not helpers and _seconds_left(items, timings) > _WORTH_PROCESSES_SECONDS:
                helpers = stack.enter_context(closing(_Helpers(job, items)))
            if helpers and (outcome := helpers.outcome(done)):
                yield outcome
                continue
            start = time.perf_counter()
            with watching(lambda task, share: None):  # one bar for all files, not one for each
                outcome = job(item)
            timings.append(time.perf_counter() - start)
            yield outcome


def _seconds_left(items: Sequence[Item], timings: list[float]) -> float:
    """The first item also loads or compiles the kernels, so its time says little about the rest."""
    if len(timings) > 1:
        return (len(items) - len(timings)) * fmean(timings[1:])
    return sum(map(_guessed_seconds, items[len(timings) :]))


def _guessed_seconds(item: Item) -> float:
    if isinstance(item.content, Path):
        with suppress(OSError, ValueError):
            return item.content.stat().st_size * _SECONDS_PER_BYTE
    return 0


class _Helpers(Generic[Result]):
    """A process for each other core, at work on the items from the last one back.

    Whatever keeps them from it, such as an encoding that can't be pickled or a limit on processes,
    only leaves the work to this process.
    """

    def __init__(self, job: Job[Result], items: Sequence[Item]) -> None:
        # Unlike multiprocessing's, loky's workers neither fork this process nor run its script
        # again, so they are safe in a notebook and need no `if __name__ == "__main__"`.
        from loky import ProcessPoolExecutor, cpu_count
        from loky.backend.reduction import dumps

        self._items, self._next = items, len(items) - 1
        self._count = min(cpu_count(), len(items)) - 1
        self._futures: dict[int, Future[Outcome[Result]]] = {}
        self._pool = None
        if self._count:
            with suppress(Exception):
                self._job, self._pool = bytes(dumps(job)), ProcessPoolExecutor(self._count)

    def outcome(self, k: int) -> Outcome[Result] | None:
        """An item's outcome, if it is there already. This also hands out more of those after it."""
        busy = sum(not future.done() for future in self._futures.values()) if self._next > k else 0
        with suppress(Exception):
            while self._pool and self._next > k and busy < _ITEMS_PER_HELPER * self._count:
                with nullcontext() if self._futures else _deaf_to_ctrl_c():
                    future = self._pool.submit(_help, self._job, self._items[self._next])
                self._futures[self._next] = future
                self._next, busy = self._next - 1, busy + 1
        found = self._futures.get(k)
        return found.result() if found and found.done() and not found.exception() else None

    def close(self) -> None:
        if self._pool:
            # loky prints a traceback if it is stopped before it has queued all that it was given.
            deadline = time.monotonic() + 1
            for future in self._futures.values():
                while not (future.running() or future.done()) and time.monotonic() < deadline:
                    time.sleep(0.001)
            self._pool.shutdown(kill_workers=True)


def _help(pickled: bytes, item: Item) -> Outcome[Any]:
    return _unpickled(pickled)(item)


@lru_cache(maxsize=1)
def _unpickled(pickled: bytes) -> Job[Any]:
    """A job holds the reference, which takes long to unpickle and keeps what is derived from it."""
    job: Job[Any] = pickle.loads(pickled)
    return job


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers started in here stay deaf: this process stops them, and none prints a traceback."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
