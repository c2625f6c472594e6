"""One side of a comparison as arrays, in an order that two performances of a piece share.

The notes of a chord arrive in any order, so each chord is sorted by pitch. A *position* counts
notes in that order, and `Ordered.index` leads back to the melody's own.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from ddtw_core._toolkit import kernel
from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import (
    CHORD_SECONDS,
    ORNAMENTS,
    ROUNDING_BEATS,
    Melody,
    Sign,
    chord_order,
    chords_of,
    columns_of,
    number_chords,
    timeline_of,
)
from ddtw_music._pairing.chain.costs import PASSAGE_CHORDS
from ddtw_music._pairing.ornaments import find_figures, with_alternations

# The share of notes that sound under or with another: a line has up to the first, and a full
# texture from the second. Between the two, all notes are compared.
LINE_OVERLAP, FULL_OVERLAP = 0.13, 0.2
# With a smaller share of notes struck together than this, it is a line however long they ring.
LINE_TOGETHER = 0.05
# The longest first ending. More bars than this before a return are the middle of a da capo form.
ENDING_BARS = 4


class Ordered:
    """The notes of a melody, at least one, raised by `shift` semitones. Arrays go by position."""

    def __init__(self, melody: Melody, shift: int | Ints = 0, delay: Floats | None = None) -> None:
        """`shift` may be, and `delay` is, given note by note in the melody's own order."""
        self.melody, notes = melody, columns_of(melody)
        pitch, onset, duration = notes.pitch + shift, notes.onset, notes.duration
        if delay is not None:
            moved = np.argsort(onset + delay, kind="stable")
            pitch, onset, duration = pitch[moved], (onset + delay)[moved], duration[moved]
        end = onset + duration
        # A lone note is a chord of one.
        self.chord = chords_of(melody) if delay is None else number_chords(onset, end)
        order = chord_order(pitch, self.chord)
        self.index: Ints = order if delay is None else moved[order]
        self.pitch: Ints = pitch[order]
        self.onset: Floats = onset[order]
        self.end: Floats = end[order]
        self.grace: Flags = notes.grace[self.index]
        sizes = np.bincount(self.chord)
        self.chord_size: Ints = sizes[self.chord]
        # The first position of each chord, and then the number of notes.
        self.chord_bounds: Ints = np.concatenate(([0], sizes.cumsum()))
        # Never decreases, unlike `onset`.
        self.chord_onset: Floats = onset[self.chord_bounds[self.chord]]
        self.figure = find_figures(pitch, onset)[order]

    def __len__(self) -> int:
        return len(self.index)

    def indices(self, positions: range) -> range:
        """The melody's own range for the notes at these positions."""
        index = self.index[positions.start : positions.stop]
        return range(index.min(), index.max() + 1)

    @cached_property
    def signs(self) -> Ints:
        return columns_of(self.melody).signs[self.index]

    @cached_property
    def is_timeless(self) -> bool:
        """Whether the notes were given without a rhythm, as typed names are."""
        signs, free = columns_of(self.melody).signs, Sign.FREE_TIME.value
        return bool(signs[0] & free and not timeline_of(self.melody).metrical and all(signs & free))

    @cached_property
    def ornamented(self) -> Flags:
        return self.signs & ORNAMENTS.value > 0

    @cached_property
    def ornament_times(self) -> tuple[Floats, Floats]:
        """From when until when each note's ornament may sound."""
        lane = columns_of(self.melody).lane[self.index]
        return with_alternations(self.signs, lane, self.onset, self.end)

    @cached_property
    def repeated(self) -> Flags:
        """Left out by a player who takes no repeats: a return, or a first ending."""
        bars = timeline_of(self.melody).bars
        again = {bar.number for bar in bars if bar.repetition}
        if not again:
            return np.zeros(len(self), np.bool_)
        repeated = np.array([bar.repetition > 0 for bar in bars])
        # A first ending is the few bars before a return that the return does not come to again.
        for back in (np.flatnonzero(repeated[1:] & ~repeated[:-1]) + 1).tolist():
            for length in range(min(ENDING_BARS + 1, back)):
                if bars[back - length - 1].number in again:
                    repeated[back - length : back] = True
                    break
        of_notes: Flags = repeated[self._bars]
        return of_notes

    @cached_property
    def seams(self) -> Flags:
        """The first chords after a repeat sign, an ending or a jump on the page."""
        if not self.repeated.any():
            return self.repeated
        turns = [
            (bar.repetition, bar.number) != (before.repetition, before.number + 1)
            for before, bar in pairwise(timeline_of(self.melody).bars)
        ]
        section = np.cumsum([0, *turns])[self._bars]
        seams: Flags = self.chord < self.chord[np.searchsorted(section, section)] + PASSAGE_CHORDS
        return seams

    @cached_property
    def _bars(self) -> Ints:
        beats = columns_of(self.melody).beat[self.index] + ROUNDING_BEATS
        return np.searchsorted(
            [bar.beat for bar in timeline_of(self.melody).bars[1:]], beats, "right"
        )

    @cached_property
    def overlap(self) -> float:
        """The share of notes that join a chord, or sound wholly under an earlier note."""
        if len(self) - 1 - self.chord[-1] < LINE_TOGETHER * len(self):
            return 0.0
        return _count_overlapping(self.chord, self.onset, self.end) / len(self)

    @property
    def is_line(self) -> bool:
        return self.overlap <= LINE_OVERLAP

    @property
    def is_full(self) -> bool:
        # Two keys hit at once, even twice, are slips and not a texture.
        return self.overlap >= FULL_OVERLAP and self.overlap * len(self) > 2.5


@kernel
def _count_overlapping(chord: Ints, onset: Floats, end: Floats) -> int:
    count, held = 0, end[0]
    for k in range(1, len(chord)):
        is_under = (held >= end[k]) & (held > onset[k] + 2 * CHORD_SECONDS)
        count += is_under | (chord[k] == chord[k - 1])
        held = max(held, end[k])
    return count
