"""A note, and making many at once."""

import gc
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from itertools import repeat
from operator import attrgetter
from typing import Any

from ddtw_music._making import make_many
from ddtw_music._model.note_fields import CHECKS, LARGEST
from ddtw_music._model.pitches import pitch_name
from ddtw_music._model.timeline import Timeline


class _Read:
    """A note from a file remembers its timeline, so that a plain list of such notes has bars.

    It is no field: copies, pickles and `asdict` go without it.
    """

    __slots__ = ("_timeline",)


@dataclass(frozen=True, slots=True)
class Note(_Read):
    """One sounding note. `onset` and `duration` are seconds in the note's own file.

    `pitch` is a MIDI number, and may be given as a name such as "F#4". A value that no note can
    have raises `MusicError`.
    """

    pitch: int
    onset: float
    duration: float
    velocity: int = 64
    beat: float = 0.0  # quarter notes from the start; a grace note has that of its main note
    bar: int = 1
    track: int = 0  # the MIDI track, or the part of a score
    channel: int = 0
    grace: bool = False
    spelling: str | None = field(default=None, compare=False)  # as a score writes it: "Gb4"
    id: int = field(default=-1, compare=False)  # unique in its melody, and kept through edits
    _signs: int = field(default=0, compare=False, kw_only=True)  # bits of `Sign`

    def __post_init__(self) -> None:
        # Nearly every note is plainly right, and is spared the checks one by one.
        if not (
            type(self.pitch) is type(self.velocity) is type(self.track) is type(self.channel) is int
            and type(self.bar) is type(self.id) is int
            and type(self.onset) is type(self.duration) is type(self.beat) is float
            and 0 <= self.pitch | self.velocity < 128
            and 0 <= self.channel < 16
            and 0 <= self.track <= 0xFFFF
            and abs(self.bar) + abs(self.id) < LARGEST
            and abs(self.onset) + abs(self.beat) < LARGEST
            and 0.0 <= self.duration < LARGEST
            and type(self.grace) is bool
            and (self.spelling is None or type(self.spelling) is str)
        ):
            for name, check in CHECKS.items():
                object.__setattr__(self, name, check(getattr(self, name)))

    @property
    def name(self) -> str:
        """The pitch's name, as the score spells it where there is one."""
        return self.spelling or pitch_name(self.pitch)

    @property
    def end(self) -> float:
        """When the note stops, in seconds."""
        return self.onset + self.duration

    def __repr__(self) -> str:
        return f"Note({self.name}, onset={self.onset:.3f}, duration={self.duration:.3f})"


def _restore_note(note: Note, state: list[Any]) -> None:
    """Unpickle a note. One from an earlier release lacks the last fields, which have defaults."""
    for k, (name, default) in enumerate(_NOTE_DEFAULTS.items()):
        object.__setattr__(note, name, state[k] if k < len(state) else default)


_NOTE_DEFAULTS = {each.name: each.default for each in fields(Note)}
_PUBLIC_FIELDS = attrgetter(*(each.name for each in fields(Note) if not each.kw_only))
# Set afterwards, since `dataclass` overwrites a method of this name before Python 3.11.4.
Note.__setstate__ = _restore_note  # type: ignore[attr-defined]

note_order = attrgetter("onset", "pitch", "id")
signs_of: Callable[[Note], int] = attrgetter("_signs")  # its bits of `Sign`


def with_signs(note: Note, signs: int) -> Note:
    """The note with further bits of `Sign`."""
    return Note(*_PUBLIC_FIELDS(note), _signs=signs_of(note) | int(signs))


@contextmanager
def uncollected() -> Iterator[None]:
    """Notes are many small objects with no cycles. Searching them for some takes a third longer."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def make_notes(count: int, **columns: Iterable[Any]) -> list[Note]:
    """Many notes at once, from the values of each field. It is quick, and checks nothing."""
    defaults = {name: repeat(default) for name, default in _NOTE_DEFAULTS.items()}
    return make_many(Note, count, defaults | columns)


def remake_notes(notes: Sequence[Note], **columns: Iterable[Any]) -> list[Note]:
    """Copies of notes, with new values of some fields. Like `make_notes`, it checks nothing."""
    kept = {name: map(attrgetter(name), notes) for name in _NOTE_DEFAULTS}
    return make_notes(len(notes), **(kept | columns))


def remember_timeline(notes: Iterable[Note], timeline: Timeline) -> None:
    deque(map(vars(_Read)["_timeline"].__set__, notes, repeat(timeline)), 0)


def remembered_timeline(note: Note) -> Timeline | None:
    return getattr(note, "_timeline", None)
