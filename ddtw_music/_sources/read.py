"""The way in: any source becomes a melody, or an error that names the source."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Literal, TypeAlias

from ddtw_music import _midi
from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._files import name_of_file
from ddtw_music._model import (
    BOTH_HANDS,
    Melody,
    Note,
    Piece,
    Selection,
    columns_of,
    limits,
    origin_of,
    timeline_of,
)
from ddtw_music._sources import formats
from ddtw_music._sources.built import adopt
from ddtw_music._sources.csv_notes import read_table
from ddtw_music._sources.objects import Sequencing, name_of, read_object
from ddtw_music._sources.selection import narrow, select
from ddtw_music._sources.wrappers import unwrapped

# `Any` stands for other libraries' objects: to name them would import those libraries.
Source: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes] | Melody | Sequence[Note] | Any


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
    """Read the notes of a MIDI, MusicXML, MEI, ABC, Humdrum, MuseScore or CSV file, or an object.

    `source` is a path, a file's bytes or a binary file object; a `Melody` or a list of `Note`s; an
    object of mido, music21, pretty_midi, symusic or partitura; partitura's note array; or a
    DataFrame with the columns `pitch`, `onset` and `duration`, in seconds.

    `track` chooses a track or a score's part, by name or by number from 0, and `channel` a MIDI
    channel from 0 to 15. By default all are read but the drums. `voice="top"` keeps only the top
    line. `tune` chooses by title or number where a file holds several; the default is the first.
    `bars=(9, 16)` keeps bars 9 to 16 by their written numbers, and `hand` one hand of a keyboard
    part. Notes keep their times.

    What can't be read raises `MusicError`. A repair that may have changed the notes gives a
    `MusicWarning`.

    >>> read_melody("take.mid", track="Flute")[0]
    Note(D5, onset=0.512, duration=0.231)
    """
    return _read(source, Selection(track, channel, voice, tune, bars, hand))


def reread(melody: Melody, source: Source) -> Melody:
    """Read a new version of `melody`'s file, with the same choice of notes."""
    return _read(source, origin_of(melody).selection, inherited=True)


def read_whole(source: Any) -> tuple[str, dict[int, Piece | Melody]]:
    """A source's name, and all that it holds by the number of each tune, with no choice made."""
    name = _name_of(source)
    with naming(name):
        if isinstance(source, str | os.PathLike):
            source = formats.load(source)
        elif _is_file(source):
            source = formats.load_file(source)  # it can be read only once
        first = _content(source, None)
        if isinstance(first, Melody):
            return name, {1: adopt(first)}
        others = {tune: _content(source, tune) for tune in first.tunes if tune != first.tune}
    tunes = {first.tune: first, **others}
    for piece in tunes.values():
        if isinstance(piece, Piece):
            warn_of_repairs(piece, name)
    return name, tunes


def read_piece(path: str | os.PathLike[str], tune: int | str | None = None) -> Piece:
    """All that a file holds, to list it. A table's notes are laid on tracks, as in MIDI."""
    content = parse(formats.load(path), tune)
    if isinstance(content, Piece):
        return content
    return replace(Sequencing(notes=list(content)).read(tune), format="CSV")


def parse(data: bytes, tune: int | str | None = None) -> Piece | Melody:
    limits.FILE_BYTES.check(len(data))
    data = unwrapped(data)
    kind = formats.format_of(data)
    if kind == "MIDI":
        return _midi.read_bytes(data, tune)
    if kind == "CSV":
        return read_table(data, tune)
    from ddtw_music import _scores

    if kind == "MuseScore":
        from ddtw_music._sources.musescore import to_musicxml

        return replace(_scores.read_bytes(to_musicxml(data), "MusicXML", tune), format=kind)
    return _scores.read_bytes(data, kind, tune)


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


def _read(source: Source, selection: Selection, *, inherited: bool = False) -> Melody:
    name = _name_of(source)
    with naming(name):
        piece = _content(source, selection.tune)
        if isinstance(piece, Melody):
            if _path_of(source):
                piece.name = Path(name).name
            melody = adopt(piece)
            if inherited:
                selection = _applicable(selection, melody)
            if selection.tune is not None:
                raise MusicError("a tune can be chosen only when the file is read")
            return narrow(melody, selection)
        melody = select(piece, selection, Path(name).name if _path_of(source) else name)
    warn_of_repairs(piece, name)
    if selection.bars and not piece.timeline.metrical:
        doubt = "it is not in time with its own beat, so its bars may not be those of the music"
        warnings.warn(f"{name}: {doubt}", MusicWarning, stacklevel=3)
    if len(piece.tunes) > 1 and selection.tune is None:
        first = f"{piece.tune} ({piece.tunes[piece.tune] or 'untitled'})"
        which = f"tune {first} is the first of {len(piece.tunes)}; choose another with `tune`"
        warnings.warn(f"{name}: {which}", MusicWarning, stacklevel=3)
    return melody


def _applicable(selection: Selection, melody: Melody) -> Selection:
    """What of an earlier choice holds for these notes. Bare notes are taken as chosen already."""
    if origin_of(melody).piece:
        return replace(selection, tune=None)
    lanes = [divmod(lane, 16) for lane in set(columns_of(melody).lane.tolist())]
    return Selection(
        track=selection.track if any(track == selection.track for track, _ in lanes) else None,
        channel=selection.channel if any(own == selection.channel for _, own in lanes) else None,
        voice=selection.voice,
        bars=selection.bars if melody and timeline_of(melody).metrical else None,
        hand=selection.hand if (columns_of(melody).signs & int(BOTH_HANDS)).any() else None,
    )


def _content(source: Any, tune: int | str | None) -> Piece | Melody:
    if isinstance(source, Melody):
        return source
    if isinstance(source, str | os.PathLike):
        return parse(formats.load(source), tune)
    if isinstance(source, bytes | bytearray | memoryview):
        return parse(bytes(source), tune)
    content = formats.load_file(source) if _is_file(source) else read_object(source, tune)
    return parse(content, tune) if isinstance(content, bytes) else content


def _is_file(source: object) -> bool:
    return callable(getattr(source, "read", None))


def _path_of(source: object) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    return name_of_file(source) if _is_file(source) else ""


def _name_of(source: object) -> str:
    if isinstance(source, Melody):
        return source.name or "the melody"
    return _path_of(source) or ("" if isinstance(source, str) else name_of(source))
