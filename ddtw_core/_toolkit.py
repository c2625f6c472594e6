"""The one private module that `ddtw_music` may import: how to compile, and how to show progress."""

from ddtw_core._jit import inlined, kernel
from ddtw_core._progress import SLICE_CELLS, slices, watching

__all__ = ["SLICE_CELLS", "inlined", "kernel", "slices", "watching"]
