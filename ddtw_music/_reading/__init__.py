"""From files, other libraries' objects and a caller's own notes to melodies.

source -> bytes -> format -> `Piece` (all that the file holds) -> `Selection` -> `Melody`
"""

from ddtw_music._reading.formats import is_music_file
from ddtw_music._reading.objects import is_one_source
from ddtw_music._reading.piece import CutShortWarning
from ddtw_music._reading.read import Source, read_melody, reread
from ddtw_music._reading.selection import detached, top_line

__all__ = [
    "CutShortWarning",
    "Source",
    "detached",
    "is_music_file",
    "is_one_source",
    "read_melody",
    "reread",
    "top_line",
]
