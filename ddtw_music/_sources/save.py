"""Choosing the format to save in."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._files import name_of_file, write_atomically, write_to_file
from ddtw_music._midi import DRUM_CHANNEL, edit_midi, write_controls
from ddtw_music._model import (
    Changes,
    Melody,
    Midi,
    Note,
    changes_in,
    origin_of,
    pitch_name,
    timeline_of,
)
from ddtw_music._sources.formats import SUFFIXES
from ddtw_music._sources.read import naming

if TYPE_CHECKING:
    from mido import MidiFile

_MIDI_SUFFIXES = (".mid", ".midi", ".kar", ".smf", ".rmi", "")
_MUSICXML_SUFFIXES = (".musicxml", ".xml", ".mxl")
_KEY = attrgetter("track", "channel", "onset", "pitch")

Target = str | os.PathLike[str] | IO[bytes]


def save_melody(melody: Melody, target: Target) -> None:
    """Write the file that `melody` was read from, with its edits, as MIDI or MusicXML."""
    if isinstance(target, str | os.PathLike):
        with naming(os.fspath(target)):
            data = _file_bytes(melody, Path(target))
        return write_atomically(target, data)
    name = name_of_file(target)
    with naming(name or type(target).__name__):
        if not hasattr(target, "write"):
            raise MusicError("can't be written to; give a path or a binary file object")
        path = Path(name)
        # A file object need have no name, and a temporary one has a name that says nothing.
        if path.suffix.lower() not in (*SUFFIXES, *_MUSICXML_SUFFIXES):
            piece = origin_of(melody).piece
            path = Path("a.musicxml" if piece and piece.format != "MIDI" else "a.mid")
        return write_to_file(target, _file_bytes(melody, path))


def to_midi(melody: Melody) -> "MidiFile":
    """What `save_melody` would write to a `.mid` file, as a new mido object."""
    from ddtw_music._midi import to_mido

    return to_mido(_edited_midi(melody))


def _file_bytes(melody: Melody, path: Path) -> bytes:
    piece, suffix = origin_of(melody).piece, path.suffix.lower()
    # A file whose name belies its content stays what it is when saved under that name.
    if piece and path.name == melody.name and suffix not in (".rmi", ".mxl"):
        suffix = {"MIDI": ".mid", "MusicXML": ".xml"}.get(piece.format, ".abc")

    if suffix in _MIDI_SUFFIXES:
        from ddtw_music._midi import midi_bytes, riff_bytes

        return (riff_bytes if suffix == ".rmi" else midi_bytes)(_edited_midi(melody))
    if suffix not in _MUSICXML_SUFFIXES:
        raise MusicError("only MIDI and MusicXML can be written; end the name in .mid or .musicxml")
    if piece is None or isinstance(piece.content, Midi):
        raise MusicError("only a melody read from notation can be saved as MusicXML; use .mid")
    from ddtw_music._scores import musicxml_bytes

    return musicxml_bytes(melody, piece, compressed=suffix == ".mxl")


def _edited_midi(melody: Melody) -> Midi:
    from ddtw_music._midi import new_midi, with_tracks_for

    piece, changes = origin_of(melody).piece, changes_in(melody)
    if piece and isinstance(piece.content, Midi):
        midi = with_tracks_for(piece.content, changes.written, piece.tracks)
        midi, enclosed = edit_midi(midi, timeline := piece.timeline, changes)
    else:
        drums = piece.drums if piece else ()
        read = [
            replace(note, channel=DRUM_CHANNEL) if index in drums else note
            for index, note in enumerate(origin_of(melody).notes)
        ]
        notes = [*_struck_once(read, changes), *changes.inserted]
        midi, enclosed = new_midi(
            notes, timeline := timeline_of(melody), piece.tracks if piece else ()
        )
    if enclosed:
        names = ", ".join(map(pitch_name, sorted({note.pitch for note in enclosed})))
        warnings.warn(
            f"a note lies inside a longer one of the same pitch ({names}); MIDI can't say which "
            "release is whose, so the two will read back with their ends exchanged",
            MusicWarning,
            stacklevel=4,
        )
    controls = origin_of(melody).controls
    return midi if controls is None else write_controls(midi, timeline, controls)


def _struck_once(read: Sequence[Note], changes: Changes) -> list[Note]:
    """The notes as edited. Two voices of a part that were written on one note strike one key.

    Notes that only an edit has brought together stay two.
    """
    kept = [(old, new) for k, old in enumerate(read) if (new := changes.edited.get(k, old))]
    kept.sort(key=lambda each: each[1].duration)
    return list({(_KEY(old), _KEY(new)): new for old, new in kept}.values())
