"""The time from each note or chord to the next, as written and as played.

An *event* is a note or chord of the reference that the take plays. A *step* leads from one event
to the next in the same stretch. Its *error* is the logarithm of the time it took over the time
that was due at the player's own tempo there: 0.69 is twice as long.
"""

import math
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints, runs_where
from ddtw_music._model import ORNAMENTS, Columns, Sign, columns_of, timeline_of
from ddtw_music._report.analysis import Analysis, is_untimed
from ddtw_music._report.metre import metre_of
from ddtw_music._report.rhythm.played_events import (
    Events,
    find_events,
    holds_missing,
    holds_strays,
    rests,
    until_slips,
)
from ddtw_music._report.rhythm.swing import swung_lengths

DOUBLE = math.log(2)
# Errors, or numbers of beats, that differ by less than this are alike to the ear.
NEAR = 0.2

# Steps on either side that set the local tempo. More is steadier, but follows rubato later.
_TEMPO_STEPS = 6
# Steps this alike are equal. A person plays under 3% of them so, and a score has a quarter or more.
_EXACT_ERROR, _EXACT_SHARE = 0.003, 0.1
# Notes out of order still take some time, or their error would be infinite.
_LEAST_SECONDS = 0.01


class Steps(NamedTuple):
    events: Events
    start: Ints  # the event that it leaves; it leads to the next
    played: Floats  # seconds
    due: Floats
    pace: Floats  # the logarithm of seconds played over seconds written
    beats: Floats  # its written length, or NaN without true bars
    until_slip: Floats  # seconds to an extra note within it, or infinity
    has_rest: Flags
    is_one_note: Flags  # no rest, missing note or slip has a share in it
    may_linger: Flags  # the score lets it be longer
    may_hurry: Flags  # or shorter
    is_free: Flags  # or any length
    against_playing: bool  # the reference is a performance, with a rubato of its own

    @property
    def error(self) -> Floats:
        return np.log(self.played / self.due)

    def are_levelled(self, run: range) -> bool:
        """Whether these were played at one length, though written long and short."""
        played, due = (each[run.start : run.stop].tolist() for each in (self.played, self.due))
        return bool(max(played) / min(played) < math.exp(NEAR) < max(due) / min(due))


def find_steps(analysis: Analysis, chords: Ints, attempt_of_row: Ints) -> Steps:
    """`chords` numbers the reference's chords, and `attempt_of_row` gives each row's attempt."""
    events = find_events(analysis, chords, attempt_of_row)
    start = np.flatnonzero(np.diff(events.stretch) == 0)
    before, after = events.note[start], events.note[start + 1]
    written = np.maximum(np.diff(events.written)[start], _LEAST_SECONDS)
    played = np.maximum(np.diff(events.played)[start], _LEAST_SECONDS)
    attempt, notes = events.attempt[start], columns_of(analysis.reference)

    beats = np.full(len(start), np.nan)
    metre = metre_of(analysis.reference) if timeline_of(analysis.reference).metrical else None
    if metre:
        beats = (notes.beat[after] - notes.beat[before]) / metre.beat_length[before]
    against_playing = metre is None and _are_played(written)
    lengths = swung_lengths(notes, metre, before, after, played) * written
    tempo = _running_median(np.log(played / lengths), attempt)
    # One who swings need not do so everywhere.
    straight, swung = (np.abs(np.log(played / each) - tempo) for each in (written, lengths))
    written = np.where(straight < swung, written, lengths)

    may_linger, may_hurry, is_free = _licences(notes, chords, before, after)
    due, pace = (
        written * np.exp(_without_misreadings(tempo, attempt, is_free)),
        np.log(played / written),
    )
    is_free |= holds_strays(analysis, events)[start] | is_untimed(analysis.take)
    # Detached notes leave silences too, but hardly of a whole beat.
    has_rest = rests(analysis, events)[start] / written * beats > 1 - NEAR
    until_slip = until_slips(analysis, events)[start]
    return Steps(
        events,
        start,
        played,
        due,
        pace,
        beats,
        until_slip,
        has_rest,
        ~(has_rest | holds_missing(analysis, events, chords)[start]) & np.isinf(until_slip),
        may_linger,
        may_hurry,
        is_free,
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


def _without_misreadings(tempo: Floats, attempt: Ints, is_free: Flags) -> Floats:
    """A sudden passage at half or twice the attempt's tempo is misread, and no new tempo."""
    _, starts, own, sizes = np.unique(attempt, True, True, True)
    usual = tempo[np.lexsort((tempo, attempt))][starts + (sizes - 1) // 2][own]
    away, mended = tempo - usual, tempo.copy()
    for sign in 1, -1:
        for run in runs_where(np.abs(sign * away - DOUBLE) < NEAR):
            # The running median takes a step or two to cross over.
            beside = [k for k in (run.start - 2, run.stop + 1) if 0 <= k < len(attempt)]
            beside = [k for k in beside if attempt[k] == attempt[run.start]]
            around = slice(max(run.start - 2, 0), run.stop + 2)
            if beside and (np.abs(away[beside]) < NEAR).all() and not is_free[around].any():
                mended[run.start : run.stop] -= sign * DOUBLE
    return mended
