"""One side of a comparison as arrays, in an order that two performances of a piece share.

The notes of a chord arrive in any order, so each chord is sorted by pitch. A *position* counts
notes in that order, and `Side.index` leads back to the melody's own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import ROUNDING_BEATS, Melody
from ddtw_music._model.chords import CHORD_SECONDS, number_chords
from ddtw_music._pairing.ornaments import find_figures

# The share of notes that sound under or with another: a line has up to the first, and a full
# texture from the second. Between the two, all notes are compared.
LINE_OVERLAP, FULL_OVERLAP = 0.13, 0.2
# With a smaller share of notes struck together than this, it is a line however long they ring.
LINE_TOGETHER = 0.05
# The longest first ending. More bars than this before a return are the middle of a da capo form.
ENDING_BARS = 4


@dataclass(frozen=True)
class Side:
    """The notes of a melody, by position."""

    index: Ints
    pitch: Ints
    onset: Floats
    end: Floats
    velocity: Ints
    part: Ints  # one number for each track and channel
    grace: Flags
    repeated: Flags  # left out by a player who takes no repeats: a return, or a first ending
    chord: Ints  # the number of the note's chord; a lone note is a chord of one
    chord_size: Ints
    chord_onset: Floats  # never decreases, unlike `onset`
    figure: Ints  # the number of the ornament that the note is in, or `NO_FIGURE`

    def __len__(self) -> int:
        return len(self.index)

    @cached_property
    def overlap(self) -> float:
        """The share of notes that join a chord, or sound wholly under an earlier note."""
        together = np.diff(self.chord) == 0
        if together.sum() < LINE_TOGETHER * len(self):
            return 0.0
        held = np.maximum.accumulate(self.end)[:-1]
        under = (held >= self.end[1:]) & (held > self.onset[1:] + 2 * CHORD_SECONDS)
        return float(np.sum(together | under) / len(self))

    @property
    def is_line(self) -> bool:
        return self.overlap <= LINE_OVERLAP

    @property
    def is_full(self) -> bool:
        # Two keys hit at once, even twice, are slips and not a texture.
        return self.overlap >= FULL_OVERLAP and self.overlap * len(self) > 2.5

    def chord_start(self, position: int) -> int:
        return int(np.searchsorted(self.chord, self.chord[position]))

    def chord_stop(self, position: int) -> int:
        return int(np.searchsorted(self.chord, self.chord[position], "right"))


def side_of(melody: Melody, shift: int = 0) -> Side:
    """The notes of `melody`, at least one, raised by `shift` semitones."""
    pitch = np.array([note.pitch + shift for note in melody], np.int64)
    onset = np.array([note.onset for note in melody], np.float64)
    end = onset + np.array([note.duration for note in melody], np.float64)
    chord = number_chords(onset, end)
    index = np.lexsort((pitch, chord))
    return Side(
        index=index,
        pitch=pitch[index],
        onset=onset[index],
        end=end[index],
        velocity=np.array([note.velocity for note in melody], np.int64)[index],
        part=np.array([16 * note.track + note.channel for note in melody], np.int64)[index],
        grace=np.array([note.grace for note in melody], np.bool_)[index],
        repeated=_repeated(melody)[index],
        chord=chord,
        chord_size=np.bincount(chord)[chord],
        chord_onset=onset[np.searchsorted(chord, chord)],
        figure=find_figures(pitch, onset)[index],
    )


def _repeated(melody: Melody) -> Flags:
    bars = melody._timeline.bars
    again = {bar.number for bar in bars if bar.repetition}
    if not again:
        return np.zeros(len(melody), np.bool_)
    repeated = np.array([bar.repetition > 0 for bar in bars])
    # A first ending is the few bars before a return that the return does not come to again.
    for back in (np.flatnonzero(repeated[1:] & ~repeated[:-1]) + 1).tolist():
        for length in range(min(ENDING_BARS + 1, back)):
            if bars[back - length - 1].number in again:
                repeated[back - length : back] = True
                break
    beats = np.array([note.beat for note in melody]) + ROUNDING_BEATS
    of_notes: Flags = repeated[np.searchsorted([bar.beat for bar in bars[1:]], beats, "right")]
    return of_notes
