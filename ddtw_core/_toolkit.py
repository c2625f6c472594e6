"""The one private module that `ddtw_music` may import: to compile, preview and show progress."""

from ddtw_core._dynamic import previews
from ddtw_core._jit import inlined, kernel, noting_compilation
from ddtw_core._layout import Batch, Update
from ddtw_core._plain import briefly
from ddtw_core._progress import SLICE_CELLS, slices, watching
from ddtw_core._warming import load_kernels

__all__ = [
    "SLICE_CELLS",
    "Batch",
    "Update",
    "briefly",
    "inlined",
    "kernel",
    "load_kernels",
    "noting_compilation",
    "previews",
    "slices",
    "watching",
]
