"""Humdrum **kern. music21 reads each note; the spines and sections are followed here.

music21's own walk misplaces the notes of a spine that splits twice, as three voices on a staff do,
and ignores expansion lists, which are how Humdrum writes endings and da capo.
"""

from ddtw_music._scores.humdrum.spines import parse, split_pieces

__all__ = ["parse", "split_pieces"]
