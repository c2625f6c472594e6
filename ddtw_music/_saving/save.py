"""Choosing the format to save in."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._files import write_atomically
from ddtw_music._model import Melody, pitch_name
from ddtw_music._reading.midi import Midi
from ddtw_music._reading.read import naming
from ddtw_music._reading.selection import origin_of
from ddtw_music._saving.changes import Changes, changes_in

if TYPE_CHECKING:
    from mido import MidiFile

_MIDI_SUFFIXES = (".mid", ".midi", ".kar", ".smf", ".rmi", "")
_MUSICXML_SUFFIXES = (".musicxml", ".xml", ".mxl")


def save_melody(melody: Melody, path: str | os.PathLike[str]) -> None:
    """Write the file that `melody` was read from, with its edits, as MIDI or MusicXML."""
    with naming(os.fspath(path)):
        data = _file_bytes(melody, Path(path))
    write_atomically(path, data)


def to_midi(melody: Melody) -> "MidiFile":
    """What `save_melody` would write to a `.mid` file, as a new mido object."""
    from ddtw_music._saving.midi_file import to_mido

    return to_mido(_edited_midi(melody))


def _file_bytes(melody: Melody, path: Path) -> bytes:
    piece, suffix = origin_of(melody).piece, path.suffix.lower()
    # A file whose name belies its content stays what it is when saved under that name.
    if piece and path.name == melody.name and suffix not in (".rmi", ".mxl"):
        suffix = {"MIDI": ".mid", "MusicXML": ".xml"}.get(piece.format, ".abc")

    if suffix in _MIDI_SUFFIXES:
        from ddtw_music._saving.midi_file import midi_bytes, riff_bytes

        return (riff_bytes if suffix == ".rmi" else midi_bytes)(_edited_midi(melody))
    if suffix not in _MUSICXML_SUFFIXES:
        raise MusicError("only MIDI and MusicXML can be written; end the name in .mid or .musicxml")
    if piece is None or isinstance(piece.content, Midi):
        raise MusicError("only a melody read from notation can be saved as MusicXML; use .mid")
    from ddtw_music._saving.score_file import musicxml_bytes

    return musicxml_bytes(melody, piece, compressed=suffix == ".mxl")


def _edited_midi(melody: Melody) -> Midi:
    from ddtw_music._saving.midi_edits import edit_midi
    from ddtw_music._saving.midi_new import new_midi

    piece, changes = origin_of(melody).piece, changes_in(melody)
    if piece is None:
        midi, enclosed = new_midi(changes.inserted, melody._timeline, ())
    elif isinstance(piece.content, Midi):
        midi, enclosed = edit_midi(piece.content, piece.timeline, changes)
    else:
        # Two voices of a part that meet on a note strike one key.
        kept = Changes(changes.edited, []).applied_to(piece.notes)
        kept.sort(key=lambda note: note.duration)
        keys = {(note.track, note.onset, note.pitch): note for note in kept}
        notes = [*keys.values(), *changes.inserted]
        midi, enclosed = new_midi(notes, piece.timeline, piece.tracks)
    if enclosed:
        names = ", ".join(map(pitch_name, sorted({span.pitch for span in enclosed})))
        warnings.warn(
            f"a note lies inside a longer one of the same pitch ({names}); MIDI can't say which "
            "release is whose, so the two will read back with their ends exchanged",
            MusicWarning,
            stacklevel=4,
        )
    return midi
