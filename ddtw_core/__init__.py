"""Exact dynamic time warping of sequences of numbers, kept current under edits.

The names in `__all__` are the public interface. Every module below this one is private.
"""

from ddtw_core._dynamic import DynamicDTW
from ddtw_core._matrix import dtw_matrix
from ddtw_core._oneoff import dtw, dtw_path, dtw_subsequence
from ddtw_core._sliding import sliding_dtw

__all__ = ["DynamicDTW", "dtw", "dtw_matrix", "dtw_path", "dtw_subsequence", "sliding_dtw"]
