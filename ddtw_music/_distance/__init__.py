"""From note edits to character edits, and from those to the core.

notes -> `encoding` (a run of characters for each) -> `characters` (the splice that a change of
notes becomes) -> `side` (one side's notes, kept in step) -> `sides` (both, and the core's table)
"""

from ddtw_music._distance.encoding import Encoding, encode, legend, resolve_encoding
from ddtw_music._distance.side import EditedSide, Surroundings
from ddtw_music._distance.sides import Sides, Targets
from ddtw_music._distance.splices import NoteChange, Side, Splice

__all__ = [
    "EditedSide",
    "Encoding",
    "NoteChange",
    "Side",
    "Sides",
    "Splice",
    "Surroundings",
    "Targets",
    "encode",
    "legend",
    "resolve_encoding",
]
