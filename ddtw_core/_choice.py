"""Which layout suits two sequences."""

from typing import Any

import numpy as np

from ddtw_core._numbers import Array
from ddtw_core._runs import storage
from ddtw_core._runs.table import bytes_needed

# "auto" keeps DS while it takes no more than this, which holds 1,100 notes against 1,100. Its edits
# slow down with its size, and by then those of strips are twice as quick.
RUNS_BYTES = 12 * 2**20

# A larger DS is chosen where it is this many times smaller than the full table. From there on
# it wins at building and at far edits; strips stay ahead at edits near the last one.
_SPARSENESS = 256

# Below this many cells, strips find one distance sooner than DS is built.
_SMALL_TABLE = 2**24


def runs_allowance(a: Array, b: Array, dtype: np.dtype[Any], max_bytes: int, leeway: float) -> int:
    """The memory that "auto" lets DS have for these sequences, or 0 if they get strips."""
    if not _takes_runs(a, dtype):
        return 0
    allowance = max_bytes if suits_runs(a, b, dtype, leeway) else min(RUNS_BYTES, max_bytes)
    return allowance if bytes_needed(a, b, dtype) <= allowance else 0


def suits_runs(a: Array, b: Array, dtype: np.dtype[Any], leeway: float = 1) -> bool:
    """Whether runs are so long that DS beats strips, given a head start of a factor `leeway`."""
    full = len(a) * len(b) * leeway
    return _takes_runs(a, dtype) and full > _SMALL_TABLE and storage.size(a, b) * _SPARSENESS < full


def _takes_runs(a: Array, dtype: np.dtype[Any]) -> bool:
    """Real numbers always get strips, where their rounding errors are far smaller. So do rows."""
    return dtype.kind != "f" and a.ndim == 1
