"""Work on many files at once: finding a phrase, and ranking takes."""

from ddtw_music._corpus.files import gather
from ddtw_music._corpus.finding import Hit, find
from ddtw_music._corpus.ranking import Ranked, Standing, rank, rank_items
from ddtw_music._corpus.typed import typed_melody, typed_words

__all__ = [
    "Hit",
    "Ranked",
    "Standing",
    "find",
    "gather",
    "rank",
    "rank_items",
    "typed_melody",
    "typed_words",
]
