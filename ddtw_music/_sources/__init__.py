"""From files, other libraries' objects and a caller's own notes to melodies, and back to files.

source -> bytes -> format -> `Piece` (all that the file holds) -> `Selection` -> `Melody`
"""

from ddtw_music._sources.formats import is_music_file
from ddtw_music._sources.named_parts import with_named_parts
from ddtw_music._sources.objects import is_one_source
from ddtw_music._sources.read import (
    Source,
    naming,
    read_melody,
    read_piece,
    read_whole,
    reread,
    warn_of_repairs,
)
from ddtw_music._sources.save import Target, save_melody, to_midi
from ddtw_music._sources.selection import detached, select, top_line
from ddtw_music._sources.skyline import skyline
from ddtw_music._sources.stated import states_dynamics, states_tempo

__all__ = [
    "Source",
    "Target",
    "detached",
    "is_music_file",
    "is_one_source",
    "naming",
    "read_melody",
    "read_piece",
    "read_whole",
    "reread",
    "save_melody",
    "select",
    "skyline",
    "states_dynamics",
    "states_tempo",
    "to_midi",
    "top_line",
    "warn_of_repairs",
    "with_named_parts",
]
