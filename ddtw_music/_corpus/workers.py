"""Running one job on many files: on the caller's executor, or on all cores."""

import signal
import threading
import time
import warnings
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from statistics import fmean

from ddtw_core._toolkit import SLICE_CELLS, slices, watching
from ddtw_music._corpus.files import Item, Job, Outcome, Result
from ddtw_music._errors import MusicWarning

# A new process spends about a second on its imports, so less work than this is done sooner here.
_WORTH_PROCESSES_SECONDS = 2.0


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
    """Begin in this process, and hand the rest over once it is clear that there is enough."""
    timings: list[float] = []
    for done, item in enumerate(items):
        left = len(items) - done
        # The first file also loads or compiles the kernels, so it says little about the rest.
        expected = left * fmean(timings[1:]) if done > 1 else sum(timings)
        if left > 1 and expected > _WORTH_PROCESSES_SECONDS:
            yield from _in_processes(job, items[done:])
            return
        start = time.perf_counter()
        with watching(lambda task, share: None):  # one bar for all files, not one for each
            outcome = job(item)
        timings.append(time.perf_counter() - start)
        yield outcome


def _in_processes(
    job: Job[Result], items: Sequence[Item]
) -> Generator[Outcome[Result], None, None]:
    # Unlike multiprocessing's, joblib's workers neither fork this process nor run its script again,
    # so they are safe in a notebook and need no `if __name__ == "__main__"`.
    from joblib import Parallel, cpu_count, delayed

    parallel = Parallel(min(cpu_count(), len(items)), return_as="generator")
    with _deaf_to_ctrl_c():
        outcomes = parallel(delayed(job)(item) for item in items)
    yield from outcomes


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
