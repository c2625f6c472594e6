"""Pairing the notes that a chain leaves over, because they came out of order or in a chord."""

from typing import NamedTuple

import numpy as np

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._pairing.chain.costs import OCTAVE

# How many loose notes to either side a note considers. Only a bound on the work.
_NEIGHBOURS = 96
# Among wrong notes, a semitone further counts as much as this much later.
SEMITONE_SECONDS = 0.02

# In place of a partner: the note has none yet, or needs none.
FREE, EXCUSED = -1, -2


class Loose(NamedTuple):
    """The unpaired notes of both sides, a row each, in order of time on the take's clock."""

    number: Ints  # its place in the reference, or its position in the take
    played: Flags  # it is the take's
    pitch: Ints
    seconds: Floats
    stretch: Ints  # only notes of one stretch are paired
    partner: Ints  # a row

    def free(self, *, played: bool) -> Ints:
        """The rows of one side that are still unpaired."""
        rows: Ints = ((self.partner == FREE) & (self.played == played)).nonzero()[0]
        return rows

    def missing_rows(self) -> dict[int, int]:
        """The row of each place that is still unpaired."""
        rows = self.free(played=False)
        return dict(zip(self.number[rows].tolist(), rows.tolist(), strict=True))

    def copy(self) -> "Loose":
        """The same rows, with partners that may be written to."""
        return Loose(*self[:-1], self.partner.copy())

    def paired(self, leeway: float, *, alike: bool) -> "Loose":
        """With free notes paired that are at most `leeway` seconds apart, the closest first."""
        loose = self.copy()
        _pair_closest(loose, leeway, alike, np.empty(len(self.number), np.int64))
        return loose

    def excused(self, rows: Ints) -> "Loose":
        """With these rows in need of no partner."""
        loose = self.copy()
        loose.partner[rows] = EXCUSED
        return loose


@kernel
def _pair_closest(loose: Loose, leeway: float, alike: bool, path: Ints) -> None:
    """Walk from each note to its closest, and on from that, until two are each other's closest.

    Those two are a pair that taking the closest of all first would make too.
    """
    for start in range(len(path)):
        length = 0
        while length or (loose.partner[start] == FREE and not loose.played[start]):
            if not length:
                path[0], length = start, 1
            note, came_from = path[length - 1], path[length - 2] if length > 1 else FREE
            closest = _closest(loose, note, came_from, leeway, alike)
            if closest == FREE:
                break
            if closest == came_from:
                loose.partner[note], loose.partner[closest] = closest, note
                length -= 2
            else:
                path[length] = closest
                length += 1


@inlined
def _closest(loose: Loose, note: int, best: int, leeway: float, alike: bool) -> int:
    """The free note of the other side that is closest to `note`, unless `best` is as close."""
    least = np.inf if best == FREE else _apart(loose, note, best, alike)
    for step in -1, 1:
        for other in range(note + step, note + step * _NEIGHBOURS, step):
            if not 0 <= other < len(loose.seconds):
                break
            if abs(loose.seconds[other] - loose.seconds[note]) > min(leeway, least):
                break
            if loose.partner[other] == FREE and loose.played[other] != loose.played[note]:
                apart = _apart(loose, note, other, alike)
                if apart < least:
                    best, least = other, apart
    return best


@inlined
def _apart(loose: Loose, a: int, b: int, alike: bool) -> float:
    """How unlike two notes are, in seconds. Infinite if they can't be a pair."""
    gap, interval = abs(loose.seconds[a] - loose.seconds[b]), abs(loose.pitch[a] - loose.pitch[b])
    fits = interval == 0 if alike else interval <= OCTAVE  # a slip lands no further off
    apart: float = gap + SEMITONE_SECONDS * interval
    return apart if fits and loose.stretch[a] == loose.stretch[b] else np.inf


def order_strokes(pitch: Ints, right: Flags, note: Ints, place: Ints) -> None:
    """Swap the partners of `right` notes until the strokes of each key are in order on both sides.

    `note` has each one's partner, and `place` leads back from that.
    """
    _order_strokes(pitch, right, note, place, np.empty(256, np.int64), np.empty_like(note))


@kernel
def _order_strokes(
    pitch: Ints, right: Flags, note: Ints, place: Ints, last: Ints, before: Ints
) -> None:
    """An insertion sort along each key's strokes, which are all but in order already."""
    for key in range(len(last)):
        last[key] = FREE
    for i in range(len(pitch)):
        if right[i]:
            before[i], last[pitch[i] & 255] = last[pitch[i] & 255], i
            late, early = i, before[i]
            while early != FREE and note[early] > note[late]:
                note[early], note[late] = note[late], note[early]
                place[note[early]], place[note[late]] = early, late
                late, early = early, before[early]
