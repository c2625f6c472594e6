"""Which notes of a new version are which notes of the old, when the file doesn't say.

Streaks of notes that didn't change are matched at once. What lies between is matched by an edit
distance, and what is then left over may still be a note that moved past its neighbours.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter

import numpy as np

from ddtw_core import dtw_path
from ddtw_music._model import Note

Match = tuple[int, int]  # an index in the old version, and one in the new

# Fewer equal notes in a row may be chance, in a passage that has moved by a beat.
_STREAK = 8

# The edit distance takes quadratic time, so longer passages are cut where their pitches align.
_PIECE_NOTES = 1000

# Two times are the same to within rounding.
_SAME_SECONDS = 1e-6

# Any one change is cheaper than a deletion with an insertion, but two changes are dearer.
_UNMATCHED = 10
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


def match_versions(old: Sequence[Note], new: Sequence[Note]) -> list[Note | None]:
    """For each new note, the old note that it is, or none."""
    matches = _streaks(old, new)
    for (i, j), (i_stop, j_stop) in pairwise([(-1, -1), *matches, (len(old), len(new))]):
        if i + 1 < i_stop and j + 1 < j_stop:
            found = _match_passage(old[i + 1 : i_stop], new[j + 1 : j_stop])
            matches += [(i + 1 + di, j + 1 + dj) for di, dj in found]

    old_of = {j: i for i, j in matches}
    for likeness in _LIKENESSES:
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for i in sorted(set(range(len(old))) - set(old_of.values())):
            waiting[likeness(old[i])].append(i)
        for j, note in enumerate(new):
            if j not in old_of and (alike := waiting.get(likeness(note))):
                old_of[j] = alike.popleft()
    return [old[old_of[j]] if j in old_of else None for j in range(len(new))]


def _streaks(old: Sequence[Note], new: Sequence[Note]) -> list[Match]:
    """The notes with an unchanged onset and pitch that stand in long enough streaks."""
    place = attrgetter("onset", "pitch")
    old_index = {place(note): i for i, note in enumerate(old)}
    same = [(old_index.pop(key), j) for j, key in enumerate(map(place, new)) if key in old_index]
    # Along a streak, both indices and the place in `same` go up together.
    streaks = groupby(enumerate(same), key=lambda row: (row[1][0] - row[0], row[1][1] - row[0]))
    listed = ([match for _, match in streak] for _, streak in streaks)
    return [match for streak in listed if len(streak) >= _STREAK for match in streak]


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
    saving = 2 * _UNMATCHED - np.where(a[1][:, None] == b[1], move * moved, repitch)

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
