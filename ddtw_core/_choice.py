"""Which layout suits two sequences."""

from typing import Any

import numpy as np

from ddtw_core._numbers import Array
from ddtw_core._runs import storage

# The runs layout is chosen where DS is this many times smaller than the full table. That is about
# what a cell of DS costs over a cell of the vector wavefront, in time and in memory alike.
_SPARSENESS = 64

# Below this many cells, strips take less time than the runs layout spends on its bookkeeping.
_SMALL_TABLE = 2**22


def suits_runs(a: Array, b: Array, dtype: np.dtype[Any], leeway: float = 1) -> bool:
    """Whether the runs layout beats strips, given a head start of a factor `leeway`.

    Real numbers always get strips, where their rounding errors are far smaller.
    """
    full = len(a) * len(b) * leeway
    return dtype.kind == "i" and full > _SMALL_TABLE and storage.size(a, b) * _SPARSENESS < full
