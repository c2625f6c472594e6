"""The way in: any source becomes a melody, or an error that names the source."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._model import Melody
from ddtw_music._reading import formats, midi
from ddtw_music._reading.hands import with_hands
from ddtw_music._reading.piece import Piece
from ddtw_music._reading.selection import Selection, narrow, origin_of, select
from ddtw_music._reading.text import clean_name

if TYPE_CHECKING:
    from mido import MidiFile
    from music21.note import Note as Notehead
    from music21.stream import Score, Stream

    Source: TypeAlias = str | os.PathLike[str] | Melody | MidiFile | Stream[Any]
else:
    # Naming the other two here would import their libraries.
    Source = str | os.PathLike | Melody | Any


def read_melody(
    source: Source,
    *,
    track: int | str | None = None,
    channel: int | None = None,
    voice: Literal["all", "top"] = "all",
    tune: int | str | None = None,
    bars: tuple[int, int] | None = None,
    hand: Literal["left", "right"] | None = None,
) -> Melody:
    """Read the notes of a MIDI, MusicXML, ABC or Humdrum file, a `MidiFile` or a music21 stream.

    `track` chooses a track or a score's part, by name or by number from 0, and `channel` a MIDI
    channel from 0 to 15. By default all are read but the drums. `voice="top"` keeps only the top
    line. `tune` chooses by title or number where a file holds several; the default is the first.

    What can't be read raises `MusicError`. A repair that may have changed the notes gives a
    `MusicWarning`.

    >>> read_melody("take.mid", track="Flute")[0]
    Note(D5, onset=0.512, duration=0.231)
    """
    return _read(source, Selection(track, channel, voice, tune, bars, hand))


def reread(melody: Melody, source: Source) -> Melody:
    """Read a new version of `melody`'s file, with the same choice of notes."""
    selection = origin_of(melody).selection
    if isinstance(source, Melody):
        selection = replace(selection, tune=None)
    return _read(source, selection)


def written_score(melody: Melody) -> "tuple[Score, dict[int, list[Notehead]]] | None":
    """A fresh copy of the score that `melody` was read from, and each note id's heads in it.

    A tied or doubled note has several heads, and the passes of a repeat share theirs. A head in a
    chord is one of `Chord.notes`.
    """
    origin = origin_of(melody)
    if origin.piece is None or isinstance(origin.piece.content, midi.Midi):
        return None
    from ddtw_music._reading import notation

    with naming(melody.name):
        playing = notation.open_score(origin.piece.content)
    return playing.score, {
        own: [head.note for each in places for head in playing.heads[each]]
        for own, places in origin.places.items()
    }


def read_piece(source: Any, tune: int | str | None = None) -> Piece:
    if isinstance(source, str | os.PathLike):
        if "\0" in os.fsdecode(source):
            raise MusicError("no such file")
        return parse(formats.load(Path(os.fsdecode(source))), tune)
    if _is_a(source, "mido", "MidiFile"):
        return midi.read_object(source, tune)
    if _is_a(source, "music21.stream", "Stream"):
        from ddtw_music._reading import notation

        return notation.read_stream(source, tune)
    raise MusicError("can't be read; give a path, a Melody, a mido.MidiFile or a music21 stream")


def parse(data: bytes, tune: int | str | None = None) -> Piece:
    kind = formats.format_of(data)
    if kind == "MIDI":
        return midi.read_bytes(data, tune)
    from ddtw_music._reading import notation

    return notation.read_bytes(data, kind, tune)


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the source's name before the cause of an error, so that no reader need carry it."""
    try:
        yield
    except MusicError as error:
        raise MusicError(f"{name}: {error}") from error.__cause__


def warn_of_repairs(piece: Piece, name: str) -> None:
    for repair in piece.repairs:
        warnings.warn(f"{name}: {repair}", type(repair), stacklevel=4)


def _read(source: Source, selection: Selection) -> Melody:
    name = _name_of(source)
    with naming(name):
        if isinstance(source, Melody):
            if selection.tune is not None:
                raise MusicError("a tune can be chosen only when the file is read")
            if source._source is None and not any(note._signs for note in source):
                source = source._with_sorted_notes(with_hands(source, (), {}))
            return narrow(source, selection)
        piece = read_piece(source, selection.tune)
        melody = select(piece, selection, Path(name).name if _is_path(source) else name)
    warn_of_repairs(piece, name)
    if selection.bars and not piece.timeline.metrical:
        doubt = "it is not in time with its own beat, so its bars may not be those of the music"
        warnings.warn(f"{name}: {doubt}", MusicWarning, stacklevel=3)
    if len(piece.tunes) > 1 and selection.tune is None:
        first = f"{piece.tune} ({piece.tunes[piece.tune] or 'untitled'})"
        which = f"tune {first} is the first of {len(piece.tunes)}; choose another with `tune`"
        warnings.warn(f"{name}: {which}", MusicWarning, stacklevel=3)
    return melody


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_a(source: object, module: str, name: str) -> bool:
    """`isinstance` that imports nothing: whoever holds such an object has loaded its module."""
    return isinstance(source, getattr(sys.modules.get(module), name, ()))


def _name_of(source: Any) -> str:
    if _is_path(source):
        return os.fsdecode(source)
    if isinstance(source, Melody):
        return source.name or "the melody"
    if _is_a(source, "mido", "MidiFile") and _is_path(source.filename):
        return Path(os.fsdecode(source.filename)).name
    if _is_a(source, "music21.stream", "Stream") and source.metadata:
        return clean_name(source.metadata.bestTitle) or type(source).__name__
    return type(source).__name__
