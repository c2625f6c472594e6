"""Work on many files at once: finding a phrase, and ranking takes."""

from ddtw_music._corpus.files import gather
from ddtw_music._corpus.finding import Hit, find
from ddtw_music._corpus.ranking import Standing, rank, rank_items

__all__ = ["Hit", "Standing", "find", "gather", "rank", "rank_items"]
