"""Scores. Every format is read into one form, `Written`, and one walk turns that into notes.

MusicXML -> `musicxml` ------------------------------------> `Written`
text -> `abc`, `humdrum` or `mei` -> music21 -> `streams` -> `Written`
`Written` -> `unplayed` -> `layout` (bars) -> `order` (repeats and jumps) -> `playing` (notes)
what a reader doesn't follow -> `passed_over` (warnings)
changes -> `writing` -> MusicXML
"""

from ddtw_music._scores.musicxml.elements import add, ensure
from ddtw_music._scores.read import read_bytes, read_stream
from ddtw_music._scores.writing.file import musicxml_bytes
from ddtw_music._scores.writing.pitches import ACCIDENTALS
from ddtw_music._scores.writing.sheet import sheet_of
from ddtw_music._scores.written import VELOCITIES, sharps_in_key

__all__ = [
    "ACCIDENTALS",
    "VELOCITIES",
    "add",
    "ensure",
    "musicxml_bytes",
    "read_bytes",
    "read_stream",
    "sharps_in_key",
    "sheet_of",
]
