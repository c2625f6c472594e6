"""All that a file holds, before a choice of tracks makes a melody of it."""

from dataclasses import dataclass, field

from ddtw_music._errors import MusicWarning
from ddtw_music._model.content import Format, Midi, Notation
from ddtw_music._model.note import Note
from ddtw_music._model.timeline import Timeline

Lane = tuple[int, int]  # a track and a channel

GRACE_SECONDS = 0.06  # about as quick as fingers play a grace note


class CutShortWarning(MusicWarning):
    """The file ends early: it is damaged, or another program is still writing it."""


@dataclass(frozen=True)
class Track:
    """A MIDI track, or a part of a score."""

    name: str = ""
    instrument: str = ""
    program: int | None = None  # a part's General MIDI sound


@dataclass(frozen=True)
class Piece:
    """Every note of a file, drums and doublings too. A note's `id` is its index in `notes`."""

    format: Format
    notes: tuple[Note, ...]
    timeline: Timeline
    tracks: tuple[Track, ...]
    content: Midi | Notation  # what saving starts from
    drums: frozenset[int] = frozenset()  # indices in `notes`
    repairs: tuple[MusicWarning, ...] = ()
    tunes: dict[int, str] = field(default_factory=dict)  # the titles, by number
    tune: int = 1  # the number of this one
    switches: frozenset[int] = frozenset()  # indices of keys that only change a sampler's sound

    @property
    def track_word(self) -> str:
        return "track" if isinstance(self.content, Midi) else "part"

    def choice_of(self, note: Note) -> tuple[str, int]:
        """The choice that singles out this note's instrument: a channel, or a score's part."""
        return (
            ("channel", note.channel) if isinstance(self.content, Midi) else ("track", note.track)
        )
