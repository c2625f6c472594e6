"""A melody, and the package's one way to what it holds besides its notes.

`Melody` is public, so all that it shows must be kept for ever. The functions below it show the rest
to our own code, and are the only ones to touch its private attributes.
"""

import os
import reprlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

from ddtw_music import _upward
from ddtw_music._arrays import Ints
from ddtw_music._errors import MusicError
from ddtw_music._model.chords import number_chords
from ddtw_music._model.columns import Columns
from ddtw_music._model.deferred import Chosen, Notes, Patch, Patched
from ddtw_music._model.note import Note, note_order
from ddtw_music._model.origin import Origin, Selection
from ddtw_music._model.timeline import Timeline

_STORED = "name", "_notes", "_timeline", "_source"
_NO_ORIGIN = Origin(None, Selection(), {})


def _checked_notes(notes: Iterable[Note]) -> list[Note]:
    advice = "a melody is made of Notes, such as Melody([Note(60, onset=0, duration=0.5)])"
    if isinstance(notes, str | bytes | os.PathLike):
        raise MusicError(f"{advice}; read_melody reads a file")
    if not isinstance(notes, Iterable):
        raise MusicError(f"{advice}, not of {reprlib.repr(notes)}")
    listed = list(notes)
    for index, note in enumerate(listed):
        if not isinstance(note, Note):
            raise MusicError(f"item {index} is {reprlib.repr(note)}, but {advice}")
    return listed


class Melody(Sequence[Note]):
    """An immutable sequence of notes, by onset and then pitch. It may hold chords."""

    def __init__(
        self, notes: Iterable[Note] = (), *, name: str = "", timeline: Timeline | None = None
    ) -> None:
        self._listed: Notes = tuple(sorted(_checked_notes(notes), key=note_order))
        self.name = name
        self._timeline = timeline or Timeline()
        self._origin: Origin | None = None  # None while the notes are as a caller gave them

    @cached_property
    def _notes(self) -> tuple[Note, ...]:
        self._listed = notes = tuple(self._listed)
        return notes

    @cached_property
    def _columns(self) -> Columns:
        return Columns.of(self._notes)

    @cached_property
    def _chords(self) -> Ints:
        notes = self._columns
        return number_chords(notes.onset, notes.onset + notes.duration)

    def __getstate__(self) -> dict[str, Any]:
        """The keys are part of the stored format."""
        state = self.name, self._notes, self._timeline, self._origin
        return dict(zip(_STORED, state, strict=True))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.name, self._listed, self._timeline, self._origin = (state[key] for key in _STORED)

    @overload
    def __getitem__(self, index: int) -> Note: ...
    @overload
    def __getitem__(self, index: slice) -> "Melody": ...
    def __getitem__(self, index: int | slice) -> "Note | Melody":
        if isinstance(index, slice):
            return with_notes(self, self._notes[index])
        return self._listed[index]

    def __len__(self) -> int:
        return len(self._listed)

    def __iter__(self) -> Iterator[Note]:
        return iter(self._notes)

    def __eq__(self, other: object) -> bool:
        return self._notes == other._notes if isinstance(other, Melody) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._notes)

    def __repr__(self) -> str:
        opening = " ".join(note.name for note in self._notes[:8])
        more = " ..." if len(self) > 8 else ""
        return f"<Melody {self.name!r}, {len(self)} notes: {opening}{more}>"

    def _repr_html_(self) -> str:
        return _upward.melody_html(self)


def notes_of(melody: Melody) -> tuple[Note, ...]:
    """The notes as a plain tuple, which is quicker to index and to slice."""
    return melody._notes


def columns_of(melody: Melody) -> Columns:
    return melody._columns


def chords_of(melody: Melody) -> Ints:
    """The number of each note's chord. Like the columns, it is never written to."""
    return melody._chords


def timeline_of(melody: Melody) -> Timeline:
    return melody._timeline


def origin_of(melody: Melody) -> Origin:
    return melody._origin or _NO_ORIGIN


def has_origin(melody: Melody) -> bool:
    """Whether a reader or an editor gave it out, so that its notes have ids and bars."""
    return melody._origin is not None


def with_origin(melody: Melody, origin: Origin) -> Melody:
    """The same notes, known to come from somewhere else."""
    twin = Melody.__new__(Melody)
    vars(twin).update(vars(melody), _origin=origin)
    return twin


def with_notes(melody: Melody, notes: Iterable[Note]) -> Melody:
    """Other notes of the same file."""
    return with_sorted_notes(melody, sorted(notes, key=note_order))


def with_sorted_notes(
    melody: Melody,
    notes: Iterable[Note],
    columns: Columns | None = None,
    chords: Ints | None = None,
) -> Melody:
    """Other notes of the same file, which are in order already, and their arrays if at hand."""
    return _with_listed(melody, tuple(notes), columns, chords)


def with_chosen_notes(melody: Melody, indices: Ints) -> Melody:
    """The notes at these ascending indices."""
    columns = Columns._make(column[indices] for column in melody._columns)
    return _with_listed(melody, Chosen(melody._listed, indices), columns, None)


def with_patched_notes(
    melody: Melody, earlier: Melody, patches: Sequence[Patch], chords: Ints | None
) -> Melody:
    """The notes of `earlier` after some patches, which are made one after the other."""
    columns = earlier._columns
    for patch in patches:
        columns = columns.spliced(*patch)
    return _with_listed(melody, Patched(earlier._listed, patches), columns, chords)


def _with_listed(
    melody: Melody, notes: Notes, columns: Columns | None, chords: Ints | None
) -> Melody:
    other = Melody.__new__(Melody)
    other.name, other._timeline = melody.name, melody._timeline
    other._listed, other._origin = notes, melody._origin
    if columns is not None:
        other._columns = columns
    if chords is not None:
        other._chords = chords
    return other
