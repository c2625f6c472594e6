"""One side of a comparison as arrays, in an order that two performances of a piece share.

The notes of a chord arrive in any order, so each chord is sorted by pitch. A *position* counts
notes in that order, and `Side.index` leads back to the melody's own.
"""

from dataclasses import dataclass

import numpy as np

from ddtw_music._model import Melody
from ddtw_music._pairing.arrays import Flags, Floats, Ints
from ddtw_music._pairing.ornaments import find_figures

# Notes this close are one chord. Wider takes in more of a rolled chord, but also a fast run.
CHORD_SECONDS = 0.035
# Notes per chord, on average: a single line has up to the first, a full texture from the second.
LINE_THICKNESS = 1.12
FULL_THICKNESS = 1.25


@dataclass(frozen=True)
class Side:
    """The notes of a melody, by position."""

    index: Ints
    pitch: Ints
    onset: Floats
    end: Floats
    part: Ints  # one number for each track and channel
    grace: Flags
    repeated: Flags  # written once, and here only because a repeat sign leads through it again
    chord: Ints  # the number of the note's chord; a lone note is a chord of one
    chord_size: Ints
    chord_onset: Floats  # never decreases, unlike `onset`
    figure: Ints  # the number of the ornament that the note is in, or `NO_FIGURE`

    def __len__(self) -> int:
        return len(self.index)

    @property
    def chords(self) -> int:
        return int(self.chord[-1]) + 1 if len(self) else 0

    @property
    def is_line(self) -> bool:
        return len(self) <= LINE_THICKNESS * self.chords

    def chord_start(self, position: int) -> int:
        return int(np.searchsorted(self.chord, self.chord[position]))

    def chord_stop(self, position: int) -> int:
        return int(np.searchsorted(self.chord, self.chord[position], "right"))


def side_of(melody: Melody, shift: int = 0) -> Side:
    """The notes of `melody`, raised by `shift` semitones."""
    pitch = np.array([note.pitch + shift for note in melody], np.int64)
    onset = np.array([note.onset for note in melody], np.float64)
    chord = _number_chords(onset)
    index = np.lexsort((pitch, chord))
    return Side(
        index=index,
        pitch=pitch[index],
        onset=onset[index],
        end=np.array([note.onset + note.duration for note in melody], np.float64)[index],
        part=np.array([16 * note.track + note.channel for note in melody], np.int64)[index],
        grace=np.array([note.grace for note in melody], np.bool_)[index],
        repeated=_repeated(melody)[index],
        chord=chord,
        chord_size=np.bincount(chord)[chord],
        chord_onset=onset[np.searchsorted(chord, chord)],
        figure=find_figures(pitch, onset)[index],
    )


def accompanies(fuller: Side, line: Side) -> bool:
    """Whether `fuller` holds chords while `line` is a single line."""
    return (
        line.is_line
        and len(fuller) >= FULL_THICKNESS * fuller.chords
        and len(fuller) - fuller.chords > 2  # two keys hit at once are a slip, not a texture
    )


def _number_chords(onset: Floats) -> Ints:
    """A chord goes on while its notes follow closely, but a glissando is not one chord."""
    numbers = []
    number, first, last = -1, -np.inf, -np.inf
    for seconds in onset.tolist():
        if seconds - last > CHORD_SECONDS or seconds - first > 2 * CHORD_SECONDS:
            number, first = number + 1, seconds
        last = seconds
        numbers.append(number)
    return np.array(numbers, np.int64)


def _repeated(melody: Melody) -> Flags:
    timeline = melody._timeline
    if not any(bar.repetition for bar in timeline.bars):
        return np.zeros(len(melody), np.bool_)
    return np.array([timeline.place(note.beat).repetition > 0 for note in melody], np.bool_)
