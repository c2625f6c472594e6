"""Which layout suits two sequences."""

from typing import Any

import numpy as np

from ddtw_core._numbers import Array
from ddtw_core._runs import storage

# The runs layout is chosen where DS is this many times smaller than the full table. From there on
# it wins at building and at far edits; strips stay ahead at edits near the last one.
_SPARSENESS = 256

# Below this many cells, strips take less time than the runs layout spends on its bookkeeping.
_SMALL_TABLE = 2**24


def suits_runs(a: Array, b: Array, dtype: np.dtype[Any], leeway: float = 1) -> bool:
    """Whether the runs layout beats strips, given a head start of a factor `leeway`.

    Real numbers always get strips, where their rounding errors are far smaller, and so do rows.
    """
    full = len(a) * len(b) * leeway
    if dtype.kind == "f" or a.ndim > 1 or full <= _SMALL_TABLE:
        return False
    return storage.size(a, b) * _SPARSENESS < full
