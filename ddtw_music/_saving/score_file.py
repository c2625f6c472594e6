"""Writing a score as MusicXML, plain or compressed."""

import io
import warnings
import zipfile
from collections import Counter

from music21 import clef, stream
from music21.musicxml.m21ToXml import GeneralObjectExporter

from ddtw_music._errors import MusicWarning
from ddtw_music._model import Note
from ddtw_music._reading.notation import open_score, read_bytes
from ddtw_music._reading.notation.read import as_music_error
from ddtw_music._reading.piece import Notation, Piece
from ddtw_music._saving.changes import Changes
from ddtw_music._saving.score_edits import edit_score

_MEDIA_TYPE = "application/vnd.recordare.musicxml"
_CONTAINER = f"""<?xml version="1.0" encoding="UTF-8"?>
<container><rootfiles>
<rootfile full-path="score.musicxml" media-type="{_MEDIA_TYPE}+xml"/>
</rootfiles></container>
"""


def musicxml_bytes(piece: Piece, content: Notation, changes: Changes, *, compressed: bool) -> bytes:
    playing = open_score(content)
    with as_music_error("the score can't be written as MusicXML (MIDI may do)"):
        data = export_score(edit_score(playing, changes))
    _warn_if_notes_differ(data, changes.applied_to(piece.notes))
    return _compressed(data) if compressed else data


def export_score(score: stream.Score) -> bytes:
    """The MusicXML of a score, which this uses up.

    music21's usual export would also fill short bars and split long ones, which moves notes.
    """
    for part in score.parts:
        first = part.getElementsByClass(stream.Measure).first()
        if first is not None and not part.recurse().getElementsByClass(clef.Clef):
            first.insert(0, clef.bestClef(part, recurse=True))
        part.splitAtDurations(recurse=True)
        part.makeAccidentals(inPlace=True, cautionaryNotImmediateRepeat=False)
        if not part.streamStatus.tuplets:
            for voice in part.recurse(streamsOnly=True):
                stream.makeNotation.makeTupletBrackets(voice, inPlace=True)
    exporter = GeneralObjectExporter(score)
    exporter.makeNotation = False
    return exporter.parse()


def _warn_if_notes_differ(data: bytes, expected: list[Note]) -> None:
    """A faulty score may not survive music21's export, and that must not pass in silence."""
    written = read_bytes(data, "MusicXML", None).notes if expected else ()
    wanted, found = (Counter(note.pitch for note in notes) for notes in (expected, written))
    if count := max((wanted - found).total(), (found - wanted).total()):
        message = f"{count} of the notes could not be written as they are; MIDI keeps them all"
        warnings.warn(message, MusicWarning, stacklevel=5)


def _compressed(data: bytes) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _MEDIA_TYPE, zipfile.ZIP_STORED)
        archive.writestr("META-INF/container.xml", _CONTAINER)
        archive.writestr("score.musicxml", data)
    return buffer.getvalue()
