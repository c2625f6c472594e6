"""The reference as searches see it, and which of their work an edit of it undoes.

What a search keeps speaks of the reference's notes by *label*, which a note keeps when others come
or go before it. Each block of the take keeps a *trail* of all that it looked at, and still stands
if the edit touched none of that.
"""

from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Flags, Ints
from ddtw_music._pairing.chain.beam import JUMP_PLACES
from ddtw_music._pairing.chain.records import NOT_TRIED, STOPPED, Record, Records, Reference
from ddtw_music._pairing.chain.recurrence import (
    BAND_NOTES,
    may_enter,
    places_for,
)
from ddtw_music._pairing.window import Window

_NONE = np.empty(0, np.int64)
# What an edit has done to a note: nothing, changed only which pitches come soon after it, or more.
_SAME, _FOLLOWED_OTHERWISE, _CHANGED = range(3)
_PITCH_MASK = 255


class Targets:
    """The reference's records, for a wide and for a narrow search."""

    def __init__(self, notes: Records, earlier: "Targets | None" = None) -> None:
        self.version, self.follows = object(), None
        self._views = notes["hand"].searchsorted(np.arange(notes["hand"][-1] + 2)).tolist()
        self.change = np.zeros(len(notes), np.int8)
        if earlier and len(earlier._views) == len(self._views):
            self.follows = earlier.version
            label, position = self._relabelled(notes, earlier)
        else:
            label = position = np.arange(len(notes))
        chord, once = notes["chords"].cumsum(dtype=np.int64), notes["once"].cumsum(dtype=np.int64)
        self.narrow = Reference(notes, chord, once, label, position, _NONE, _NONE)

    @cached_property
    def wide(self) -> Reference:
        pitch = self.narrow.notes["pitch"]
        if len(self._views) == 2:  # the chords are in order already
            pool = pitch.argsort(kind="stable")
        else:
            pool = np.lexsort((self.narrow.chord, pitch))
        bounds = np.searchsorted(pitch[pool], np.arange(pitch.max() + 2))
        return self.narrow._replace(pool=pool, bounds=bounds)

    def _relabelled(self, notes: Records, earlier: "Targets") -> tuple[Ints, Ints]:
        """The label of each position, and the position of each label. This fills in `change`."""
        old, used = earlier.narrow, len(earlier.narrow.position)
        labels: list[Ints] = []
        for (a, b), (c, d) in zip(pairwise(earlier._views), pairwise(self._views), strict=True):
            was, now, label, change = old.notes[a:b], notes[c:d], old.label[a:b], self.change[c:d]
            start, stop, grown = Window.between([(was, now, 0)])
            kept = min(stop, stop - grown)
            change[start:kept] = _changes(was[start:kept], now[start:kept])
            if grown:  # the notes beside a gap count as changed too
                change[max(kept - 1, 0) : stop + 1] = _CHANGED
            labels += label[:kept], used + np.arange(grown), label[stop - grown :]
            used += max(grown, 0)
        label, position = np.concatenate(labels), np.full(used, -1)
        position[label] = np.arange(len(label))
        return label, position


def _changes(was: Records, now: Records) -> NDArray[Any]:
    whole, alike = f"V{now.itemsize}", was.copy()
    alike["soon"] = now["soon"]
    return np.where(alike.view(whole) != now.view(whole), _CHANGED, was["soon"] != now["soon"])


class Trails(NamedTuple):
    """The blocks of a search, one after the other."""

    notes: Records
    tried: NDArray[np.int8]  # beside `notes`
    first_note: Ints  # of each block, and then their number
    labels: NDArray[np.int32]  # where a block had any guess, and how far it looked on from there
    first_label: Ints


class _Edit(NamedTuple):
    change: NDArray[np.int8]  # by position
    next_changed: Ints  # the first position from there on that is `_CHANGED`
    pitches: Flags  # whether any note of that pitch is not the same


def stale_blocks(old: Reference, new: Reference, change: NDArray[np.int8], trails: Trails) -> Flags:
    """Which blocks may come to something else against `new`, given each note's `change`."""
    stale = np.empty(len(trails.first_note) - 1, np.bool_)
    edit = _Edit(change, np.empty(len(change), np.int64), np.zeros(_PITCH_MASK + 1, np.bool_))
    _mark_stale(old, new, edit, trails, stale)
    return stale


@kernel
def _mark_stale(old: Reference, new: Reference, edit: _Edit, trails: Trails, stale: Flags) -> None:
    following, has_moved = 2 * len(edit.change) + BAND_NOTES, False
    for i in range(len(edit.change) - 1, -1, -1):
        if edit.change[i] != _SAME:
            edit.pitches[new.notes[i].pitch & _PITCH_MASK] = True
        if edit.change[i] == _CHANGED:
            following = i
        elif not has_moved:
            has_moved = _moved(old, new, new.label[i]) != (0, 0)
        edit.next_changed[i] = following

    for block in range(len(stale)):
        is_stale = jumps = False
        for j in range(trails.first_note[block], trails.first_note[block + 1]):
            if trails.tried[j] != NOT_TRIED and not is_stale:
                stop, jumps = 1.0 if trails.tried[j] == STOPPED else 0.0, True
                is_stale = _enters_otherwise(old, new, edit, trails.notes[j], stop, has_moved)
        first = trails.first_label[block]
        for k in range(first, trails.first_label[block + 1]):
            label = trails.labels[k, 0]
            i = new.position[label]
            is_stale = is_stale or i < 0 or edit.next_changed[i] <= i + trails.labels[k, 1]
            # A jump costs more or less where a chord has come or gone on its way.
            if jumps and has_moved and not is_stale:
                is_stale = _moved(old, new, label) != _moved(old, new, trails.labels[first, 0])
        stale[block] = is_stale


@inlined
def _moved(old: Reference, new: Reference, label: int) -> tuple[int, int]:
    """By how many chords a note is later than it was, with and without repeats."""
    was, now = old.position[label], new.position[label]
    return new.chord[now] - old.chord[was], new.once[now] - old.once[was]


@inlined
def _enters_otherwise(
    old: Reference, new: Reference, edit: _Edit, note: Record, stop: float, has_moved: bool
) -> bool:
    """Whether a jump at this note may be tried to other places than it was, or to changed ones."""
    is_narrow = not len(new.pool)
    if is_narrow and new.position[note.near] < 0:
        return True
    (a, b), (first, last) = places_for(old, note), places_for(new, note)
    if is_narrow and edit.next_changed[first] < last:
        return True
    # Of too many places, which are tried depends on all of them.
    is_crowded = not is_narrow and max(b - a, last - first) > JUMP_PLACES
    if is_crowded and (has_moved or b - a != last - first):
        return True
    for place in range(first, last if edit.pitches[note.pitch & _PITCH_MASK] else first):
        i = place if is_narrow else new.pool[place]
        if edit.change[i] != _SAME:
            enters = may_enter(new.notes[i], note, BAND_NOTES, stop)
            if edit.change[i] == _CHANGED:
                if enters or is_crowded:
                    return True
            elif enters != may_enter(old.notes[old.position[new.label[i]]], note, BAND_NOTES, stop):
                return True
    return False
