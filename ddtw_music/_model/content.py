"""What a file held, kept so that saving can leave alone all that was not edited."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from music21.stream import Score

Format = Literal["MIDI", "MusicXML", "ABC", "Humdrum", "MEI", "MuseScore", "music21", "CSV"]

# The tick from the start of the track, and the bytes as in a file, always with their status byte.
Event = tuple[int, bytes]


@dataclass(frozen=True)
class Midi:
    """A file's header and events. Every track ends with its one end-of-track event."""

    format: int
    division: int  # ticks per beat, or if negative SMPTE frames and ticks per frame
    tracks: tuple[list[Event], ...]
    other_chunks: bytes = b""  # a vendor's own, such as Yamaha's lyrics and chords
    riff_chunks: bytes = b""  # what follows the MIDI data in a RIFF wrapper, such as a sound bank


@dataclass(frozen=True)
class Snapshot:
    """Our own copy of a caller's stream. It pickles, which streams do only through music21."""

    score: "Score"

    def __reduce__(self) -> tuple[Any, ...]:
        from music21 import converter

        return _thaw, (converter.freezeStr(self.score),)


@dataclass(frozen=True)
class Notation:
    """A score, in a form that is cheap to keep and to pickle. It is parsed again when needed."""

    format: Format
    source: str | Snapshot


def _thaw(frozen: bytes) -> Snapshot:
    from music21 import converter

    return Snapshot(converter.thawStr(frozen))
