"""Whether the hot loops vectorise: their machine code, and their speed beside a scalar loop."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from benchmarks.common import machine, median_seconds, print_table, times
from ddtw_core import DynamicDTW, _sliding, dtw, sliding_dtw
from ddtw_core._strips import band, stack, wavefront

# A minimum of packed integers, on x86 (with the register's kind) and on ARM.
_PACKED_MINIMUM = re.compile(r"pmins[dq]\s.*%([xyz]mm)\d+$|smin\s+(v)\d+\.4s", re.MULTILINE)
_UNPRUNED = 1024  # against so few characters, `dtw` computes every cell
_BITS = {"xmm": 128, "v": 128, "ymm": 256, "zmm": 512}


@numba.njit
def scalar_dtw(a: NDArray[np.int32], b: NDArray[np.int32]) -> float:
    row = np.full(len(b), 2**30, np.int32)
    for i in range(len(a)):
        left, diagonal = 2**30, 2**30 if i else 0
        for j in range(len(b)):
            left, diagonal = (a[i] - b[j]) ** 2 + min(left, min(row[j], diagonal)), row[j]
            row[j] = left
    return float(np.sqrt(row[-1]))


def code_rows(*kernels: Any) -> Iterator[list[object]]:
    for kernel in kernels:
        fresh = numba.njit(_nrt=False)(kernel.py_func)  # cached code can't be inspected
        fresh.compile(kernel.signatures[0])
        found = _PACKED_MINIMUM.findall(fresh.inspect_asm(fresh.signatures[0]))
        widest = max((_BITS[x86 or arm] for x86, arm in found), default=0)
        yield [f"`{kernel.__name__}`", len(found), f"{widest} bits"]


def main() -> None:
    a, b = np.random.default_rng(0).integers(21, 109, (2, 5000), np.int32)
    assert scalar_dtw(a, b) == dtw(a, b) == DynamicDTW(a, b).distance
    table = DynamicDTW(a, b)
    assert table.preview(0, 1, [60]) > 0
    sliding_dtw(a[:8], b, 8)
    print(machine())
    kernels = wavefront.cross, stack.sweep, band.meet, _sliding._windows
    print_table(["kernel", "packed minimum instructions", "widest"], code_rows(*kernels))
    b = b[:_UNPRUNED]
    scalar, ours = (median_seconds(partial(f, a, b)) / a.size / b.size for f in (scalar_dtw, dtw))
    print(f"\n`dtw` takes {1e9 * ours:.3f} ns a cell: {times(scalar / ours)} a scalar loop's speed")


if __name__ == "__main__":
    main()
