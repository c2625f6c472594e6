"""From files, mido objects and music21 streams to melodies.

source -> bytes -> format -> `Piece` (all that the file holds) -> `Selection` -> `Melody`
"""

from ddtw_music._reading.formats import is_music_file
from ddtw_music._reading.piece import CutShortWarning
from ddtw_music._reading.read import Source, read_melody, reread, written_score
from ddtw_music._reading.selection import top_line

__all__ = [
    "CutShortWarning",
    "Source",
    "is_music_file",
    "read_melody",
    "reread",
    "top_line",
    "written_score",
]
