"""Which notes of a new version are which notes of the old, when the file doesn't say.

Streaks of notes that didn't change are matched at once. What lies between is matched by an edit
distance, and what is then left over may still be a note that moved past its neighbours.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter

import numpy as np

from ddtw_core import dtw_path
from ddtw_music._arrays import Ints
from ddtw_music._model import Melody, Note, columns_of, notes_of

Match = tuple[int, int]  # an index in the old version, and one in the new

UNMATCHED = -1

# Fewer equal notes in a row may be chance, in a passage that has moved by a beat.
_STREAK = 8

# The edit distance takes quadratic time, so longer passages are cut where their pitches align.
_PIECE_NOTES = 1000

# Two times are the same to within rounding.
_SAME_SECONDS = 1e-6

# Any one change is cheaper than a deletion with an insertion, but two changes are dearer.
_LEFT_OVER = 10
_CARRIED = 2  # moved, but along with the note before it
_MOVED = 11
_REPITCHED = 13
_MOVED_AND_REPITCHED = 19

# What a left-over note may share with its new self, the surest first.
_LIKENESSES: tuple[Callable[[Note], Hashable], ...] = (
    attrgetter("onset", "pitch"),
    attrgetter("onset"),
    lambda note: (note.pitch, note.velocity, round(note.duration / _SAME_SECONDS)),
)


def match_versions(old: Melody, new: Melody) -> Ints:
    """For each new note, the index of the old note that it is, or `UNMATCHED`."""
    olds = np.full(len(new), UNMATCHED)
    ours, theirs = _streaks(old, new)
    olds[theirs] = ours
    starts = np.column_stack((np.append(0, ours + 1), np.append(0, theirs + 1)))
    stops = np.column_stack((np.append(ours, len(old)), np.append(theirs, len(new))))
    for i, j, i_stop, j_stop in np.hstack((starts, stops))[(starts < stops).all(axis=1)].tolist():
        for di, dj in _match_passage(notes_of(old)[i:i_stop], notes_of(new)[j:j_stop]):
            olds[j + dj] = i + di

    for likeness in _LIKENESSES:
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for i in np.delete(np.arange(len(old)), olds[olds != UNMATCHED]).tolist():
            waiting[likeness(old[i])].append(i)
        for j in np.flatnonzero(olds == UNMATCHED).tolist():
            if alike := waiting.get(likeness(new[j])):
                olds[j] = alike.popleft()
    return olds


def _streaks(old: Melody, new: Melody) -> tuple[Ints, Ints]:
    """The notes with an unchanged onset and pitch that stand in long enough streaks."""
    # numpy orders complex numbers as a melody does its notes: by one part, and then the other.
    before, after = (
        columns_of(melody).onset + 1j * columns_of(melody).pitch for melody in (old, new)
    )
    among_unisons = np.arange(len(after)) - after.searchsorted(after)
    ours = before.searchsorted(after) + among_unisons
    theirs = np.flatnonzero(np.append(before, np.nan)[np.minimum(ours, len(before))] == after)
    ours = ours[theirs]
    streak = ((np.diff(ours, prepend=0) != 1) | (np.diff(theirs, prepend=0) != 1)).cumsum()
    is_long = np.bincount(streak)[streak] >= _STREAK
    return ours[is_long], theirs[is_long]


def _match_passage(old: Sequence[Note], new: Sequence[Note]) -> Iterator[Match]:
    cuts = [(0, 0)]
    if len(old) * len(new) > _PIECE_NOTES**2:
        path, _ = dtw_path([note.pitch for note in old], [note.pitch for note in new])
        cuts = [(i, j) for i, j in path[::_PIECE_NOTES].tolist()]
    for (i, j), (i_stop, j_stop) in pairwise([*cuts, (len(old), len(new))]):
        for di, dj in _cheapest_matches(old[i:i_stop], new[j:j_stop]):
            yield i + di, j + dj


def _cheapest_matches(old: Sequence[Note], new: Sequence[Note]) -> Iterator[Match]:
    """The matches on a cheapest way from one list to the other, last first."""
    if not (old and new):
        return
    a, b = (np.array([(note.onset, note.pitch) for note in notes]).T for notes in (old, new))
    moved = np.abs(a[0][:, None] - b[0]) > _SAME_SECONDS
    gaps = np.diff(a[0], prepend=np.nan)[:, None] - np.diff(b[0], prepend=np.nan)
    move = np.where(np.abs(gaps) <= _SAME_SECONDS, _CARRIED, _MOVED)
    repitch = np.where(moved, _MOVED_AND_REPITCHED, _REPITCHED)
    # What each match saves, against leaving both notes unmatched.
    saving = 2 * _LEFT_OVER - np.where(a[1][:, None] == b[1], move * moved, repitch)

    saved = np.zeros((len(old) + 1, len(new) + 1), np.int64)
    for i, row in enumerate(saving):
        np.maximum.accumulate(np.maximum(saved[i, :-1] + row, saved[i, 1:]), out=saved[i + 1, 1:])

    i, j = len(old), len(new)
    while i and j:
        if saved[i, j] == saved[i - 1, j]:
            i -= 1
        elif saved[i, j] == saved[i, j - 1]:
            j -= 1
        else:
            i, j = i - 1, j - 1
            yield i, j
