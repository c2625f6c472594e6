"""The one private module that `ddtw_music` may import: how to compile, and how to show progress."""

from ddtw_core._jit import inlined, kernel
from ddtw_core._layout import Update
from ddtw_core._progress import SLICE_CELLS, slices, watching

__all__ = ["SLICE_CELLS", "Update", "inlined", "kernel", "slices", "watching"]
