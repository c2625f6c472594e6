"""One side of a comparison as arrays, in an order that two performances of a piece share.

The notes of a chord arrive in any order, so each chord is sorted by pitch. A *position* counts
notes in that order, and `Ordered.index` leads back to the melody's own.
"""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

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
from ddtw_music._pairing.ornaments import (
    NO_FIGURE,
    clear_of_figures,
    find_figures,
    with_alternations,
)
from ddtw_music._pairing.window import Window

# The share of notes that sound under or with another: a line has up to the first, and a full
# texture from the second. Between the two, all notes are compared.
LINE_OVERLAP, FULL_OVERLAP = 0.13, 0.2
# With a smaller share of notes struck together than this, it is a line however long they ring.
LINE_TOGETHER = 0.05
# The longest first ending. More bars than this before a return are the middle of a da capo form.
ENDING_BARS = 4

_FREE_TIME = Sign.FREE_TIME.value


class _Struck(NamedTuple):
    """All that pairing knows of each note, in order of onset."""

    onset: Floats
    pitch: Ints
    duration: Floats
    grace: Flags
    signs: Ints
    chord: Ints  # a lone note is a chord of one


class _Arranged(NamedTuple):
    number: Ints  # in order of onset
    pitch: Ints
    onset: Floats
    end: Floats
    grace: Flags
    chord_size: Ints
    chord_onset: Floats  # never decreases, unlike `onset`
    figure: Ints


_KINDS = np.int64, np.int64, float, float, bool, np.int64, float, np.int64
_NOT_ARRANGED = _Arranged._make(np.empty(0, kind) for kind in _KINDS)


class Ordered:
    """The notes of a melody, at least one, raised by `shift` semitones. Arrays go by position."""

    def __init__(
        self,
        melody: Melody,
        shift: int | Ints = 0,
        delay: Floats | None = None,
        earlier: "Ordered | None" = None,
    ) -> None:
        """`shift` may be, and `delay` is, given note by note in the melody's own order.

        The arrays of an `earlier` version are taken over, which leaves that one unfit for use.
        """
        self.melody, notes = melody, columns_of(melody)
        pitch = notes.pitch if isinstance(shift, int) and not shift else notes.pitch + shift
        if delay is None:
            marks = notes.grace, notes.signs
            struck = _Struck(notes.onset, pitch, notes.duration, *marks, chords_of(melody))
        else:
            moved = np.argsort(notes.onset + delay, kind="stable")
            onset, duration = (notes.onset + delay)[moved], notes.duration[moved]
            chord = number_chords(onset, onset + duration)
            marks = notes.grace[moved], notes.signs[moved]
            struck = _Struck(onset, pitch[moved], duration, *marks, chord)
        self._struck, self.chord, self.struck_onset = struck, struck.chord, struck.onset
        self.version, self._follows = object(), earlier and earlier.version
        self._window = earlier._reach_of(struck) if earlier else Window.whole(len(pitch))
        # `chord_bounds` has the first position of each chord, and then the number of notes.
        self._arranged, self.chord_bounds = _arranged(struck, self._window, earlier)
        number, self.pitch, self.onset, self.end, self.grace = self._arranged[:5]
        self.chord_size, self.chord_onset, self.figure = self._arranged[-3:]
        self.index: Ints = number if delay is None else moved[number]

    def changed_since(self, version: object) -> Window | None:
        """Whole chords, with two notes and a chord to spare. None unless it is the last version."""
        if version is self.version:
            return Window.nothing(len(self))
        return self._window if version is self._follows is not None else None

    def _reach_of(self, new: _Struck) -> Window:
        """The positions that are not the same in a `new` version, or stand beside such."""
        old, bounds = self._struck, self.chord_bounds
        drifts = 0, 0, 0, 0, 0, new.chord.item(-1) - old.chord.item(-1)
        window = Window.between(zip(old, new, drifts, strict=True))
        if window.is_empty:
            return window
        start, stop, grown = window
        start = bounds.item(self.chord.item(max(start - 1, 0))) - 2
        stop = bounds.item(self.chord.item(min(stop - grown, len(self) - 1)) + 1) + 1
        start, stop = clear_of_figures(
            self.chord_onset, self.onset, self.figure, max(start, 0), min(stop, len(self))
        )
        return Window(start, stop + grown, grown)

    def excerpt(self, start: int, stop: int) -> "Ordered":
        """Some whole chords of a take, counted from the first. It has only what verdicts need."""
        part, own = Ordered.__new__(Ordered), slice(start, stop)
        part.index, part.struck_onset = self.index[own] - start, self.struck_onset[own]
        part.pitch, part.onset, part.chord = self.pitch[own], self.onset[own], self.chord[own]
        part.grace, part.figure = self.grace[own], self.figure[own]
        return part

    def __len__(self) -> int:
        return len(self.index)

    def indices(self, positions: range) -> range:
        """The melody's own range for the whole chords at these positions."""
        if self.index is self._arranged.number:
            return positions
        index = self.index[positions.start : positions.stop]
        return range(index.min(), index.max() + 1)

    @cached_property
    def signs(self) -> Ints:
        return columns_of(self.melody).signs[self.index]

    @cached_property
    def is_timeless(self) -> bool:
        """Whether the notes were given without a rhythm, as typed names are."""
        signs, is_metrical = columns_of(self.melody).signs, timeline_of(self.melody).metrical
        return bool(signs.item(0) & _FREE_TIME and not is_metrical and all(signs & _FREE_TIME))

    @cached_property
    def ornamented(self) -> Flags:
        return self.signs & ORNAMENTS.value > 0

    @cached_property
    def has_ornaments(self) -> bool:
        return bool(np.bitwise_or.reduce(self._struck.signs) & ORNAMENTS.value)

    @cached_property
    def has_graces(self) -> bool:
        return bool(self.grace.any())

    @cached_property
    def is_free(self) -> Flags:
        """Whether each note is a grace note, or is struck while an ornament may sound."""
        if not self.has_ornaments:
            return self.grace
        starts, ends = (np.sort(times[self.ornamented]) for times in self.ornament_times)
        free: Flags = starts.searchsorted(self.onset, "right") > ends.searchsorted(self.onset)
        return free | self.grace

    @cached_property
    def ornament_times(self) -> tuple[Floats, Floats]:
        """From when until when each note's ornament may sound."""
        if not self.has_ornaments:
            return self.onset, self.end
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
        return not self._is_in_chords and self.overlap <= LINE_OVERLAP

    @property
    def is_full(self) -> bool:
        # Two keys hit at once, even twice, are slips and not a texture.
        return self._is_in_chords or (
            self.overlap >= FULL_OVERLAP and self.overlap * len(self) > 2.5
        )

    @property
    def _is_in_chords(self) -> bool:
        """Whether the chords alone make it full, which spares a look at each note."""
        joining = len(self) - 1 - self.chord.item(-1)
        return bool(joining > max(FULL_OVERLAP * len(self), 2.5))


def _arranged(struck: _Struck, window: Window, earlier: Ordered | None) -> tuple[_Arranged, Ints]:
    """The arrays by position and the chords' bounds, with those in the window worked out anew."""
    old, bounds = (
        (earlier._arranged, earlier.chord_bounds) if earlier else (_NOT_ARRANGED, np.zeros(1, int))
    )
    if window.is_empty:
        return old, bounds
    (start, stop, grown), own = window, window.items
    new = _Arranged._make(map(window.opened, old)) if grown else old
    first, last = struck.chord.item(start), struck.chord.item(stop - 1) + 1
    bounds = Window(first, last, struck.chord.item(-1) + 2 - len(bounds)).opened(bounds)
    pitch = struck.pitch[own]
    order, figure = chord_order(pitch, struck.chord[own]), find_figures(pitch, struck.onset[own])
    _arrange(struck, start, order, figure, new, bounds)
    if grown:
        _renumber(new, stop, grown)
        bounds[last:] += grown
    return new, bounds


@kernel
def _arrange(
    struck: _Struck, start: int, order: Ints, figure: Ints, new: _Arranged, bounds: Ints
) -> None:
    """Fill in whole chords from `start` on. `order` and `figure` count from there."""
    first = last = start
    for position in range(start, start + len(order)):
        if position == last:
            first = bounds[struck.chord[position]] = position
            while last < len(struck.chord) and struck.chord[last] == struck.chord[first]:
                last += 1
        k, own = start + order[position - start], figure[order[position - start]]
        new.number[position], new.pitch[position] = k, struck.pitch[k]
        new.onset[position], new.grace[position] = struck.onset[k], struck.grace[k]
        new.end[position] = struck.onset[k] + struck.duration[k]
        new.chord_size[position], new.chord_onset[position] = last - first, struck.onset[first]
        new.figure[position] = own if own == NO_FIGURE else start + own


@kernel
def _renumber(new: _Arranged, start: int, grown: int) -> None:
    for position in range(start, len(new.number)):
        new.number[position] += grown
        new.figure[position] += grown * (new.figure[position] != NO_FIGURE)


@kernel
def _count_overlapping(chord: Ints, onset: Floats, end: Floats) -> int:
    count, held = 0, end[0]
    for k in range(1, len(chord)):
        is_under = (held >= end[k]) & (held > onset[k] + 2 * CHORD_SECONDS)
        count += is_under | (chord[k] == chord[k - 1])
        held = max(held, end[k])
    return count
