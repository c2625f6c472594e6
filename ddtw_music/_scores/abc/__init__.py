"""ABC notation, version 2.1, built into a music21 score.

music21's own ABC reader drops or misplaces notes at fermatas, invisible and whole-bar rests, inline
fields, interleaved voices and accidentals in chords, and says nothing.
"""

from ddtw_music._scores.abc.tune import parse, split_tunes

__all__ = ["parse", "split_tunes"]
