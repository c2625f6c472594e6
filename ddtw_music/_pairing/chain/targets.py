"""The reference as searches see it, and which of their work an edit of it undoes.

What a search keeps speaks of the reference's notes by *label*, which a note keeps when others come
or go before it. Each block of the take keeps a *trail* of all that it looked at, and still stands
if the edit touched none of that.
"""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Flags, Ints
from ddtw_music._pairing.chain.beam import JUMP_PLACES
from ddtw_music._pairing.chain.records import NOT_TRIED, STOPPED, Record, Records, Reference
from ddtw_music._pairing.chain.recurrence import (
    BAND_NOTES,
    LINK_NOTES,
    may_enter,
    places_for,
)
from ddtw_music._pairing.window import Window

_NONE = np.empty(0, np.int64)


class Targets:
    """The reference's records, for a wide and for a narrow search."""

    def __init__(self, notes: Records, earlier: "Targets | None" = None) -> None:
        self.version, self.follows = object(), None
        self._views = notes["hand"].searchsorted(np.arange(notes["hand"][-1] + 2)).tolist()
        label, self.changed = np.arange(len(notes)), np.ones(len(notes), np.bool_)
        position = label
        if earlier and len(earlier._views) == len(self._views):
            self.follows = earlier.version
            label, position = self._relabelled(notes, earlier)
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
        """The label of each position, and the position of each label. This fills in `changed`."""
        old, used = earlier.narrow, len(earlier.narrow.position)
        labels: list[Ints] = []
        for (a, b), (c, d) in zip(pairwise(earlier._views), pairwise(self._views), strict=True):
            was, now, label, changed = old.notes[a:b], notes[c:d], old.label[a:b], self.changed[c:d]
            start, stop, grown = Window.between([(was, now, 0)])
            changed[:] = False
            if grown:
                changed[max(start - 1, 0) : stop + 1] = True
                kept = min(stop, stop - grown)
                labels += label[:kept], used + np.arange(grown), label[stop - grown :]
                used += max(grown, 0)
            else:
                changed[start:stop] = was[start:stop] != now[start:stop]
                labels.append(label)
        label, position = np.concatenate(labels), np.full(used, -1)
        position[label] = np.arange(len(label))
        return label, position


class Trails(NamedTuple):
    """The blocks of a search, one after the other."""

    notes: Records
    tried: NDArray[np.int8]  # beside `notes`
    first_note: Ints  # of each block, and then their number
    labels: NDArray[np.int32]  # where a block had any guess
    first_label: Ints


def stale_blocks(
    old: Reference, new: Reference, changed: Flags, reach: float, trails: Trails
) -> Flags:
    """Which blocks may come to something else against `new`, in which some notes have `changed`."""
    stale, seen = np.empty(len(trails.first_note) - 1, np.bool_), np.empty_like(changed)
    _mark_stale(old, new, changed, reach, trails, seen, stale)
    return stale


@kernel
def _mark_stale(
    old: Reference,
    new: Reference,
    changed: Flags,
    reach: float,
    trails: Trails,
    seen: Flags,
    stale: Flags,
) -> None:
    # From which positions a link looks as far as a changed note.
    passed, notes, has_moved = np.inf, 0, False
    for i in range(len(changed) - 1, -1, -1):
        seen[i] = changed[i] or (passed <= reach and notes < LINK_NOTES)
        passed, notes = (0.0, 0) if changed[i] else (passed + new.notes[i].cost, notes + 1)
        has_moved = has_moved or (not changed[i] and _moved(old, new, new.label[i]) != (0, 0))

    for block in range(len(stale)):
        is_stale = jumps = False
        for j in range(trails.first_note[block], trails.first_note[block + 1]):
            if trails.tried[j] != NOT_TRIED and not is_stale:
                stop, jumps = 1.0 if trails.tried[j] == STOPPED else 0.0, True
                is_stale = _enters_anew(old, new, changed, trails.notes[j], stop, has_moved)
        first = trails.first_label[block]
        for k in range(first, trails.first_label[block + 1]):
            label = trails.labels[k]
            is_stale = is_stale or new.position[label] < 0 or seen[new.position[label]]
            # A jump costs more or less where a chord has come or gone on its way.
            if jumps and has_moved and not is_stale:
                is_stale = _moved(old, new, label) != _moved(old, new, trails.labels[first])
        stale[block] = is_stale


@inlined
def _moved(old: Reference, new: Reference, label: int) -> tuple[int, int]:
    """By how many chords a note is later than it was, with and without repeats."""
    was, now = old.position[label], new.position[label]
    return new.chord[now] - old.chord[was], new.once[now] - old.once[was]


@inlined
def _enters_anew(
    old: Reference, new: Reference, changed: Flags, note: Record, stop: float, has_moved: bool
) -> bool:
    """Whether a jump at this note may go to a place that it was not tried to before."""
    is_narrow = not len(new.pool)
    if is_narrow and new.position[note.near] < 0:
        return True
    (a, b), (first, last) = places_for(old, note), places_for(new, note)
    # Of too many places, which are tried depends on all of them.
    is_crowded = not is_narrow and max(b - a, last - first) > JUMP_PLACES
    if is_crowded and (has_moved or b - a != last - first):
        return True
    for place in range(first, last):
        i = place if is_narrow else new.pool[place]
        if changed[i] and (
            is_narrow or is_crowded or may_enter(new.notes[i], note, BAND_NOTES, stop)
        ):
            return True
    return False
