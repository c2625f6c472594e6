"""Notes as arrays, for the work that looks at all of them at once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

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
        return cls._make(map(np.array, _values(notes), _KINDS))

    def spliced(self, start: int, stop: int, notes: Sequence[Note]) -> "Columns":
        """With `notes` in place of a range. An array that stays as it was is the same object."""
        columns, fits = list(self), stop - start == len(notes)
        for k, new in enumerate(_values(notes)):
            old = self[k]
            if not (fits and old[start:stop].tolist() == new):
                columns[k] = np.concatenate((old[:start], np.array(new, old.dtype), old[stop:]))
        return Columns._make(columns)


_KINDS = np.int64, float, float, np.int64, float, np.int64, np.int64, bool, np.int64, np.int64


def _values(notes: Sequence[Note]) -> tuple[list[Any], ...]:
    return (
        [note.pitch for note in notes],
        [note.onset for note in notes],
        [note.duration for note in notes],
        [note.velocity for note in notes],
        [note.beat for note in notes],
        [note.bar for note in notes],
        [16 * note.track + note.channel for note in notes],
        [note.grace for note in notes],
        list(map(signs_of, notes)),
        [note.id for note in notes],
    )
