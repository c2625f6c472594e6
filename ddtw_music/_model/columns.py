"""Notes as arrays, for the work that looks at all of them at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model.note import Note, signs_of


class Columns(NamedTuple):
    """An array for each field of `Note`. Melodies share them, so they are never written to."""

    pitch: Ints
    onset: Floats
    duration: Floats
    velocity: Ints
    beat: Floats
    bar: Ints
    lane: Ints  # one number for each track and channel
    grace: Flags
    signs: Ints
    id: Ints

    @classmethod
    def of(cls, notes: Sequence[Note]) -> "Columns":
        return cls(
            np.array([note.pitch for note in notes], np.int64),
            np.array([note.onset for note in notes], np.float64),
            np.array([note.duration for note in notes], np.float64),
            np.array([note.velocity for note in notes], np.int64),
            np.array([note.beat for note in notes], np.float64),
            np.array([note.bar for note in notes], np.int64),
            np.array([16 * note.track + note.channel for note in notes], np.int64),
            np.array([note.grace for note in notes], np.bool_),
            np.array(list(map(signs_of, notes)), np.int64),
            np.array([note.id for note in notes], np.int64),
        )

    def spliced(self, patches: Sequence[tuple[int, int, Sequence[Note]]]) -> "Columns":
        """New arrays, with each patch's notes in place of a range. The ranges are in order."""
        entering = Columns.of([note for _, _, notes in patches for note in notes])
        cuts: list[tuple[Columns, slice]] = []
        kept = used = 0
        for start, stop, notes in patches:
            cuts += (self, slice(kept, start)), (entering, slice(used, used + len(notes)))
            kept, used = stop, used + len(notes)
        cuts.append((self, slice(kept, None)))
        return Columns._make(
            np.concatenate([columns[k][cut] for columns, cut in cuts]) for k in range(len(self))
        )
