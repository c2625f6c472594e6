"""Writing a score as MusicXML, plain or compressed."""

import io
import warnings
import zipfile
from itertools import zip_longest
from operator import attrgetter

from music21 import clef, stream
from music21.musicxml.m21ToXml import GeneralObjectExporter

from ddtw_music._errors import MusicWarning
from ddtw_music._model import Note
from ddtw_music._reading.notation import open_score, read_bytes
from ddtw_music._reading.notation.old.parsed import Parsed
from ddtw_music._reading.notation.old.playing import play
from ddtw_music._reading.notation.read import as_music_error
from ddtw_music._reading.piece import Notation
from ddtw_music._saving.changes import Changes
from ddtw_music._saving.score_edits import edit_score
from ddtw_music._saving.score_voices import separate_overlaps

_SAME_BEAT = 0.01
_MEDIA_TYPE = "application/vnd.recordare.musicxml"
_CONTAINER = f"""<?xml version="1.0" encoding="UTF-8"?>
<container><rootfiles>
<rootfile full-path="score.musicxml" media-type="{_MEDIA_TYPE}+xml"/>
</rootfiles></container>
"""


def musicxml_bytes(content: Notation, changes: Changes, *, compressed: bool) -> bytes:
    playing = open_score(content)
    with as_music_error("the score can't be written as MusicXML (MIDI may do)"):
        score = edit_score(playing, changes)
        meant = play(Parsed(score)).notes
        data = export_score(score)
    _warn_if_notes_differ(data, meant)
    return _compressed(data) if compressed else data


def export_score(score: stream.Score) -> bytes:
    """The MusicXML of a score, which this uses up.

    music21's usual export would also fill short bars and split long ones, which moves notes.
    """
    for part in score.parts:
        first = part.getElementsByClass(stream.Measure).first()
        if first is not None and not part.recurse().getElementsByClass(clef.Clef):
            first.insert(0, clef.bestClef(part, recurse=True))
        for measure in part.getElementsByClass(stream.Measure):
            separate_overlaps(measure)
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
    by_pitch = attrgetter("pitch", "beat")
    for meant, found in zip_longest(
        *(sorted(notes, key=by_pitch) for notes in (expected, written))
    ):
        if not (
            meant
            and found
            and meant.pitch == found.pitch
            and abs(meant.beat - found.beat) < _SAME_BEAT
        ):
            where = f"{(meant or found).name} in bar {(meant or found).bar}"
            message = f"the saved score differs at {where}, and maybe elsewhere; MIDI keeps all"
            return warnings.warn(message, MusicWarning, stacklevel=5)
    return None


def _compressed(data: bytes) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _MEDIA_TYPE, zipfile.ZIP_STORED)
        archive.writestr("META-INF/container.xml", _CONTAINER)
        archive.writestr("score.musicxml", data)
    return buffer.getvalue()
