"""Work on many files at once: finding a phrase, and ranking takes."""

from ddtw_music._corpus.find import Hit, find
from ddtw_music._corpus.rank import Standing, rank

__all__ = ["Hit", "Standing", "find", "rank"]
