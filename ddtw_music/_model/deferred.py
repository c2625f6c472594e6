"""Notes that are another melody's but for a few, and are not copied until all are asked for.

A report after an edit reads a handful of notes, and copying all would take longer than the rest.
"""

from collections.abc import Iterator, Sequence

from ddtw_music._arrays import Ints
from ddtw_music._model.note import Note

# The notes that stand in place of those from one index up to another.
Patch = tuple[int, int, Sequence[Note]]

# With more patches than this, finding a note takes too long, and the notes are copied after all.
_MOST_PATCHES = 32


class Patched:
    """Notes with patches, which are made one after the other."""

    def __init__(self, notes: "Notes", patches: Sequence[Patch]) -> None:
        self._length: int = len(notes) + sum([len(new) - (b - a) for a, b, new in patches])
        if isinstance(notes, Patched) and len(notes._patches) < _MOST_PATCHES:
            patches = [*notes._patches, *patches]
            notes = notes._base
        self._base: tuple[Note, ...] = tuple(notes)
        self._patches: Sequence[Patch] = patches

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int) -> Note:
        index = range(self._length)[index]
        for start, stop, new in reversed(self._patches):
            if index >= start:
                if index < start + len(new):
                    return new[index - start]
                index += stop - start - len(new)
        return self._base[index]

    def __iter__(self) -> Iterator[Note]:
        notes = list(self._base)
        for start, stop, new in self._patches:
            notes[start:stop] = new
        return iter(notes)


class Chosen:
    """The notes at some indices."""

    def __init__(self, notes: "Notes", indices: Ints) -> None:
        self._base, self._indices = notes, indices

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: int) -> Note:
        return self._base[int(self._indices[index])]

    def __iter__(self) -> Iterator[Note]:
        return map(tuple(self._base).__getitem__, self._indices.tolist())


Notes = tuple[Note, ...] | Patched | Chosen
