"""What all benchmarks share: timing, the peer they are measured against, and printing."""

import math
import os
import platform
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ddtw_core import dtw


def data_folder() -> Path | None:
    """The folder of real performances that `DDTW_DATA` names, if it does."""
    folder = os.environ.get("DDTW_DATA")
    return Path(folder) if folder and Path(folder).is_dir() else None


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work: Callable[[], object], least: int = 5, budget: float = 0.5) -> float:
    """The median of `least` timings, or of as many as fit in `budget` seconds, after a warm-up."""
    work()
    timings: list[float] = []
    deadline = time.perf_counter() + budget
    while len(timings) < least or time.perf_counter() < deadline:
        timings.append(seconds(work))
    return float(np.median(timings))


def quickest_peer(a: ArrayLike, b: ArrayLike) -> Callable[[], object]:
    """`dtaidistance.dtw.distance_fast`, with its pruning or without, whichever is quicker here."""
    from dtaidistance.dtw import distance_fast

    x, y = np.array(a, float), np.array(b, float)
    calls = [partial(distance_fast, x, y, use_pruning=pruning) for pruning in (False, True)]
    # Its pruning can give infinity where the diagonal is the best path. That time counts even so.
    assert math.isclose(calls[0](), dtw(x, y))
    return min(calls, key=partial(median_seconds, least=3, budget=0.05))


def peer_seconds(a: ArrayLike, b: ArrayLike) -> float:
    return median_seconds(quickest_peer(a, b))


def milliseconds(duration: float) -> str:
    return f"{1000 * duration:,.0f} ms" if duration >= 0.1 else f"{1000 * duration:.3g} ms"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 9.95 else f"{ratio:#.2g}×"


def machine() -> str:
    from llvmlite.binding import get_host_cpu_name

    return f"{get_host_cpu_name()}, {platform.system()}, Python {platform.python_version()}"


def print_table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print()
    for row in heads, ["---"] * len(heads):
        print("|", " | ".join(row), "|")
    for cells in rows:
        print("|", " | ".join(map(str, cells)), "|", flush=True)
