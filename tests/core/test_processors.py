"""Kernels are compiled for the processor at hand, and give the same on any."""

import json
import os
import subprocess
import sys

import numpy as np

from tests.core import oracle

PROGRAM = """
import json, sys
from ddtw_core import DynamicDTW, _lanes, dtw
a, b = json.load(sys.stdin)
table = DynamicDTW(a, [0, *b], layout="strips")
table.delete(0)
found = table.squared_distance, round(dtw(a, b) ** 2), table.path().tolist()
print(json.dumps([_lanes.LANES, *found]))
"""


def test_a_processor_without_wide_vectors_gives_the_same(tmp_path):
    a, b = np.random.default_rng(0).integers(26, size=(2, 300)).tolist()
    run = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        input=json.dumps([a, b]),
        env={**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    full = oracle.full_table(a, b)
    assert json.loads(run.stdout) == [32, full[-1, -1], full[-1, -1], oracle.best_path(full)]
