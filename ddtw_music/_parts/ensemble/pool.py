"""One route and one clock for all parts, from a pairing of their notes poured together.

So a part that rests for pages finds its place from the others.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._model import Columns, Melody, columns_of, notes_of, remake_notes, with_sorted_notes
from ddtw_music._pairing import NO_NOTE, Pairing
from ddtw_music._parts.lineup import Lineup

# For each part of a side, the semitones to add to it, or None if it has no partner.
Shifts = tuple[int | None, ...]


@dataclass(frozen=True, eq=False)
class Pool:
    """The sounds of the parts that have a partner, each in its partner's key."""

    lineup: Lineup
    melody: Melody
    sound: Ints  # for each note of the lineup, its index in `melody`, or `NO_NOTE`
    edges: Ints  # for each sound, where it starts in the whole melody; then that one's length

    @cached_property
    def keys(self) -> tuple[Ints, Ints]:
        """The sound and the part of each note as one number, in order, and the note of each."""
        keys = self.sound * len(self.lineup.parts) + self.lineup.part
        order = keys.argsort(kind="stable")
        return keys[order], order

    def widened(self, sounds: range) -> range:
        """The whole melody's range for some sounds."""
        return range(int(self.edges[sounds.start]), int(self.edges[sounds.stop]))


def pool_of(lineup: Lineup, shifts: Shifts) -> Pool:
    melody, columns = lineup.melody, columns_of(lineup.melody)
    is_twin = (np.diff(columns.onset) == 0) & (np.diff(columns.pitch) == 0)  # only edits make one
    if set(shifts) == {0} and not is_twin.any():
        return Pool(lineup, melody, lineup.index, np.arange(len(melody) + 1))

    heard = np.flatnonzero(np.array([shift is not None for shift in shifts])[lineup.part])
    steps = np.array([shift or 0 for shift in shifts])[lineup.part[heard]]
    pitch = np.clip(lineup.pitch[heard] + steps, 0, 127)
    moments = (np.diff(lineup.onset[heard], prepend=-np.inf) > 0).cumsum()
    _, first, numbers = np.unique(128 * moments + pitch, return_index=True, return_inverse=True)
    sound = np.full(len(lineup), NO_NOTE)
    sound[heard] = numbers
    index, pitch = lineup.index[heard[first]], pitch[first]

    notes = list(map(notes_of(melody).__getitem__, index.tolist()))
    moved = np.flatnonzero(pitch != columns.pitch[index]).tolist()
    remade = remake_notes([notes[k] for k in moved], pitch=pitch[moved].tolist())
    for k, note in zip(moved, remade, strict=True):
        notes[k] = note
    own = Columns._make(column[index] for column in columns)._replace(pitch=pitch)
    edges = np.append(np.minimum.accumulate(index[::-1])[::-1], len(melody))
    edges[0] = 0
    return Pool(lineup, with_sorted_notes(melody, notes, own), sound, edges)


def widened(pairing: Pairing, reference: Pool, take: Pool) -> Pairing:
    """The pairing of two pools, with all but its `pairs` counted in the whole melodies."""
    stretches = tuple(
        replace(each, reference=reference.widened(each.reference), take=take.widened(each.take))
        for each in pairing.stretches
    )
    blips = take.lineup.index[np.isin(take.sound, pairing.blips)] if pairing.blips else ()
    return replace(
        pairing,
        stretches=stretches,
        strays=tuple(map(take.widened, pairing.strays)),
        blips=tuple(dict.fromkeys(map(int, blips))),
    )
