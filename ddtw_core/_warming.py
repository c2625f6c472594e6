"""Loading the kernels that a table may come to need, so that no edit waits for the compiler."""

from functools import cache
from typing import Any

import numpy as np

from ddtw_core._dynamic import DynamicDTW, previews
from ddtw_core._layout import Batch
from ddtw_core._numbers import FLOAT64, INT32, INT64, Array, Metric, Span
from ddtw_core._oneoff import dtw, dtw_path

# A sample takes each type of number once it is multiplied by this.
_SCALES = {INT32: 1, INT64: 2**16, FLOAT64: 0.25}

# A sample is long enough for a corridor, and with such runs, for boxes to be crossed whole.
_SAMPLE_CHARACTERS = 2048
_SAMPLE_RUN = 32

# With runs of this mean length, edits may well make them that long.
_LONG_RUN = 4


def load_kernels(a: Array, b: Array, extremes: tuple[int, int]) -> None:
    """For both layouts of two sequences: edits, previews and paths, under the squared cost.

    Edits may bring characters between the `extremes`, and may double the length.
    """
    length, span = max(len(a), len(b)), Span(Metric()).including(a).including(b)
    wide = span.including(np.array(extremes))
    has_runs = any(_LONG_RUN * (np.count_nonzero(np.diff(s)) + 1) <= len(s) for s in (a, b))
    kinds: list[np.dtype[Any]] = [INT32] if span.fits(INT32, 0) else []
    if not wide.fits(INT32, 2 * length):
        kinds.append(FLOAT64 if span.real else INT64)
    for dtype in kinds:
        for run in (1, _SAMPLE_RUN) if has_runs else (1,):
            _rehearse(dtype, run)


@cache
def _rehearse(dtype: np.dtype[Any], run: int) -> None:
    """Do all that a table can, on a sample."""
    tune = (np.arange(_SAMPLE_CHARACTERS) // run) ** 2 % 61 * _SCALES[dtype]
    for table in DynamicDTW(tune[:4], tune[-4:], "runs"), DynamicDTW(tune, tune, "strips"):
        for j in len(table.b) - 1, 0, len(table.b) // 2:
            table.preview(j, 1, tune[:1])
            table.splice(j, 1, tune[run : run + 1])
            table.distance  # noqa: B018
        table.path()
        starts = np.arange(len(table.b))
        previews(table, Batch(starts, starts, table.b.copy(), np.arange(len(starts) + 1)))
    dtw(tune, tune[1:])
    dtw_path(tune, tune[1:])
