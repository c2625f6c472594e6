"""The notes and chords of the reference that the take plays, and what lies between them."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints, group_medians
from ddtw_music._model import BOTH_HANDS, Sign, columns_of
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.values import EXTRA, MISSING, WRONG

# The hands' lag is told from at least this many chords that both play in, or turns each way.
_LAG_CHORDS = 4
# An extra note this near a right one is struck with it.
SPREAD_SECONDS = 0.1


class Events(NamedTuple):
    """In playing order."""

    stretch: Ints
    attempt: Ints
    row: Ints  # its first in the pairing
    note: Ints  # its first in the reference
    first: Ints  # its first note in the take
    last: Ints
    written: Floats  # seconds in the reference
    played: Floats
    lag: float  # seconds that the left hand comes after the right


def find_events(analysis: Analysis, chords: Ints, attempt_of_row: Ints) -> Events:
    ours, theirs = columns_of(analysis.reference), columns_of(analysis.take)
    rows = np.flatnonzero(analysis.status <= WRONG)
    i, j = analysis.pairing.pairs[rows].T
    rows = rows[~(ours.grace[i] | theirs.grace[j])]  # a grace note has no time of its own
    stretch = analysis.pairing.stretch_of_pair
    rows = rows[np.lexsort((analysis.pairing.pairs[rows, 0], stretch[rows]))]
    i, j = analysis.pairing.pairs[rows].T
    is_first = np.diff(chords[i] + len(chords) * stretch[rows], prepend=-1) != 0
    event, firsts = np.cumsum(is_first) - 1, np.flatnonzero(is_first)

    is_left = ours.signs[i] & int(BOTH_HANDS) == int(Sign.LEFT_HAND)
    lag = _lag(ours.onset[i], theirs.onset[j], is_left, event)
    return Events(
        stretch[rows[firsts]],
        attempt_of_row[rows[firsts]],
        rows[firsts],
        i[firsts],
        np.minimum.reduceat(j, firsts),
        np.maximum.reduceat(j, firsts),
        group_medians(ours.onset[i], event),
        group_medians(theirs.onset[j] - lag * is_left, event),
        lag,
    )


def _lag(written: Floats, played: Floats, is_left: Flags, event: Ints) -> float:
    """How much later the left hand usually is, where both hands play at once or else in turns."""
    left, both = np.bincount(event, is_left), np.bincount(event)
    shared = (left > 0) & (left < both)
    if shared.sum() < _LAG_CHORDS:
        due, struck = (np.bincount(event, each) / both for each in (written, played))
        return _lag_in_turns(due, struck, left == both) if left.any() else 0.0
    seconds = played - written
    lefts, rights = (np.bincount(event, seconds * own)[shared] for own in (is_left, ~is_left))
    return float(np.median(lefts / left[shared] - rights / (both - left)[shared]))


def _lag_in_turns(written: Floats, played: Floats, is_left: Flags) -> float:
    """A late hand lengthens the steps that lead to it, and shortens those that leave it alike."""
    written, played, turn = np.diff(written), np.diff(played), np.diff(is_left.astype(np.int64))
    same = (turn == 0) & (written > 0)
    if min(np.count_nonzero(each) for each in (same, turn > 0, turn < 0)) < _LAG_CHORDS:
        return 0.0
    late = played - written * np.median(played[same] / written[same])
    to_left, to_right = float(np.median(late[turn > 0])), -float(np.median(late[turn < 0]))
    is_plain = to_left * to_right > 0 and min(abs(to_left), abs(to_right)) > SPREAD_SECONDS
    return (to_left + to_right) / 2 if is_plain else 0.0


# Each of the following has an entry for each event but the last, on the time until the next.


def until_slips(analysis: Analysis, events: Events) -> Floats:
    """The seconds to the first extra note that is struck by itself, or infinity."""
    extras = np.sort(analysis.pairing.pairs[analysis.status == EXTRA, 1])
    onsets = np.append(columns_of(analysis.take).onset[extras], np.inf)
    slips = onsets[np.searchsorted(onsets, events.played[:-1] + SPREAD_SECONDS)]
    return np.where(slips < events.played[1:] - SPREAD_SECONDS, slips - events.played[:-1], np.inf)


def holds_strays(analysis: Analysis, events: Events) -> Flags:
    """Whether the player breaks off, to play something that is not in the piece."""
    starts = [stray.start for stray in analysis.pairing.strays]
    return np.diff(np.searchsorted(starts, events.first)) > 0


def holds_missing(analysis: Analysis, events: Events, chords: Ints) -> Flags:
    """Whether a whole note or chord is left out."""
    rows = np.flatnonzero(analysis.status == MISSING)
    notes, stretch = analysis.pairing.pairs[rows, 0], analysis.pairing.stretch_of_pair[rows]
    missing = np.sort(chords[notes] + len(chords) * stretch)
    played = chords[events.note] + len(chords) * events.stretch
    return np.searchsorted(missing, played[1:]) > np.searchsorted(missing, played[:-1], "right")


def rests(analysis: Analysis, events: Events) -> Floats:
    """The seconds for which the reference is silent just before the next."""
    notes = columns_of(analysis.reference)
    ends = np.maximum.accumulate(notes.onset + notes.duration)
    return np.maximum(events.written[1:] - ends[events.note[1:] - 1], 0)
