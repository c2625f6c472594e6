"""The time from each note or chord to the next, as written and as played.

An *event* is a note or chord of the reference that the take plays. A *step* leads from one event
to the next in the same stretch. Its *error* is the logarithm of the time it took over the time
that was due at the player's own tempo there: 0.69 is twice as long.
"""

import math
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints, group_medians, runs_where
from ddtw_music._model.columns import Columns
from ddtw_music._model.signs import ORNAMENTS, Sign
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.metre import metre_of
from ddtw_music._report.rhythm.swing import swung_lengths
from ddtw_music._report.values import WRONG

DOUBLE = math.log(2)
# Errors, or numbers of beats, that differ by less than this are alike to the ear.
NEAR = 0.2

# Steps on either side that set the local tempo. More is steadier, but follows rubato later.
_TEMPO_STEPS = 6
# The hands' lag is told from at least this many chords that both play in.
_LAG_CHORDS = 4
# Steps this alike are equal. A person plays under 3% of them so, and a score has a quarter or more.
_EXACT_ERROR, _EXACT_SHARE = 0.003, 0.1
# Notes out of order still take some time, or their error would be infinite.
_LEAST_SECONDS = 0.01


class Events(NamedTuple):
    """In playing order."""

    stretch: Ints
    go: Ints
    row: Ints  # its first in the pairing
    note: Ints  # its first in the reference
    first: Ints  # its first note in the take
    last: Ints
    written: Floats  # seconds in the reference
    played: Floats


class Steps(NamedTuple):
    events: Events
    start: Ints  # the event that it leaves; it leads to the next
    played: Floats  # seconds
    due: Floats
    pace: Floats  # the logarithm of seconds played over seconds written
    beats: Floats  # its written length, or NaN without true bars
    may_linger: Flags  # the score lets it be longer
    may_hurry: Flags  # or shorter
    is_free: Flags  # or any length
    lag: float  # seconds that the left hand comes after the right
    against_playing: bool  # the reference is a performance, with a rubato of its own

    @property
    def error(self) -> Floats:
        return np.log(self.played / self.due)


def find_steps(analysis: Analysis, chords: Ints, own_go: Ints) -> Steps:
    """`chords` numbers the reference's chords, and `own_go` gives each row's go."""
    events, lag = _events(analysis, chords, own_go)
    start = np.flatnonzero(np.diff(events.stretch) == 0)
    before, after = events.note[start], events.note[start + 1]
    written = np.maximum(np.diff(events.written)[start], _LEAST_SECONDS)
    played = np.maximum(np.diff(events.played)[start], _LEAST_SECONDS)
    go, notes = events.go[start], analysis.reference._columns

    beats = np.full(len(start), np.nan)
    metre = metre_of(analysis.reference) if analysis.reference._timeline.metrical else None
    if metre:
        beats = (notes.beat[after] - notes.beat[before]) / metre.beat_length[before]
    against_playing = metre is None and _are_played(written)
    lengths = swung_lengths(notes, metre, before, after, played) * written
    tempo = _running_median(np.log(played / lengths), go)
    # One who swings need not do so everywhere.
    straight, swung = (np.abs(np.log(played / each) - tempo) for each in (written, lengths))
    written = np.where(straight < swung, written, lengths)

    may_linger, may_hurry, is_free = _licences(notes, chords, before, after)
    due, pace = written * np.exp(_without_misreadings(tempo, go, is_free)), np.log(played / written)
    return Steps(
        events,
        start,
        played,
        due,
        pace,
        beats,
        may_linger,
        may_hurry,
        is_free,
        lag,
        against_playing,
    )


def _are_played(seconds: Floats) -> bool:
    """Whether these are a person's steps: written music has many that equal the one before."""
    equal = np.abs(np.diff(np.log(seconds))) < _EXACT_ERROR
    return len(equal) > 2 * _TEMPO_STEPS and float(equal.mean()) < _EXACT_SHARE


def _licences(
    notes: Columns, chords: Ints, before: Ints, after: Ints
) -> tuple[Flags, Flags, Flags]:
    """Which steps the score lets be longer, shorter, and of any length."""
    bounds = np.append(np.flatnonzero(np.diff(chords, prepend=-1)), len(chords))
    left, reached, passed = bounds[chords[before]], bounds[chords[after]], bounds[chords[after] + 1]

    def holds(flags: Flags, starts: Ints, stops: Ints) -> Flags:
        counts = np.concatenate(([0], np.cumsum(flags)))
        found: Flags = counts[stops] > counts[starts]
        return found

    held = holds(notes.signs & int(Sign.FERMATA | ORNAMENTS) != 0, left, reached)
    rolled = holds(notes.signs & int(Sign.ARPEGGIO) != 0, left, passed)
    # A grace note that is played on the beat delays its note, and takes the time from it.
    to_grace = holds(notes.grace, before, passed)
    from_grace = holds(notes.grace, np.maximum(left - 1, 0), bounds[chords[before] + 1])
    is_free = holds(notes.signs & int(Sign.FREE_TIME) != 0, left, passed)
    return held | rolled | to_grace, from_grace, is_free


def _events(analysis: Analysis, chords: Ints, own_go: Ints) -> tuple[Events, float]:
    ours, theirs = analysis.reference._columns, analysis.take._columns
    rows = np.flatnonzero(analysis.status <= WRONG)
    i, j = analysis.pairing.pairs[rows].T
    rows = rows[~(ours.grace[i] | theirs.grace[j])]  # a grace note has no time of its own
    stretch = analysis.pairing.stretch_of_pair
    rows = rows[np.lexsort((analysis.pairing.pairs[rows, 0], stretch[rows]))]
    i, j = analysis.pairing.pairs[rows].T
    is_first = np.diff(chords[i] + len(chords) * stretch[rows], prepend=-1) != 0
    event, firsts = np.cumsum(is_first) - 1, np.flatnonzero(is_first)

    is_left = ours.signs[i] & int(Sign.LEFT_HAND | Sign.RIGHT_HAND) == int(Sign.LEFT_HAND)
    lag = _lag(theirs.onset[j] - ours.onset[i], is_left, event)
    events = Events(
        stretch[rows[firsts]],
        own_go[rows[firsts]],
        rows[firsts],
        i[firsts],
        np.minimum.reduceat(j, firsts),
        np.maximum.reduceat(j, firsts),
        group_medians(ours.onset[i], event),
        group_medians(theirs.onset[j] - lag * is_left, event),
    )
    return events, lag


def _lag(seconds: Floats, is_left: Flags, event: Ints) -> float:
    """How much later the left hand usually is, where both hands play at once."""
    left, both = np.bincount(event, is_left), np.bincount(event)
    shared = (left > 0) & (left < both)
    if shared.sum() < _LAG_CHORDS:
        return 0.0
    lefts, rights = (np.bincount(event, seconds * own)[shared] for own in (is_left, ~is_left))
    return float(np.median(lefts / left[shared] - rights / (both - left)[shared]))


def _running_median(values: Floats, groups: Ints) -> Floats:
    """Within each group, whose numbers never decrease. At its ends the window stands still."""
    starts, stops = np.searchsorted(groups, groups), np.searchsorted(groups, groups, side="right")
    widths = np.minimum(stops - starts, 2 * _TEMPO_STEPS + 1)
    own = np.arange(len(values))
    firsts = np.clip(own - _TEMPO_STEPS, starts, stops - widths)
    offsets = np.arange(2 * _TEMPO_STEPS + 1)
    windows = values.take(firsts[:, None] + offsets, mode="clip")
    ranked = np.sort(np.where(offsets < widths[:, None], windows, np.inf))
    medians: Floats = ranked[own, (widths - 1) // 2]
    return medians


def _without_misreadings(tempo: Floats, go: Ints, is_free: Flags) -> Floats:
    """A sudden passage at half or twice the go's tempo is its notes misread, not a new tempo."""
    _, starts, own, sizes = np.unique(go, True, True, True)
    usual = tempo[np.lexsort((tempo, go))][starts + (sizes - 1) // 2][own]
    away, mended = tempo - usual, tempo.copy()
    for sign in 1, -1:
        for run in runs_where(np.abs(sign * away - DOUBLE) < NEAR):
            # The running median takes a step or two to cross over.
            beside = [k for k in (run.start - 2, run.stop + 1) if 0 <= k < len(go)]
            beside = [k for k in beside if go[k] == go[run.start]]
            around = slice(max(run.start - 2, 0), run.stop + 2)
            if beside and (np.abs(away[beside]) < NEAR).all() and not is_free[around].any():
                mended[run.start : run.stop] -= sign * DOUBLE
    return mended
