"""From note edits to character edits, and from those to the core.

notes -> `encoding` (a run of characters for each) -> `characters` (the splice that a change of
notes becomes) -> `side` (one side's notes, kept in step) -> `sides` (both) -> `table`
(the core's, which takes the splices)
"""

from ddtw_core._toolkit import Batch, Update
from ddtw_music._distance.encoding import Encoding, encode, legend, resolve_encoding
from ddtw_music._distance.side import EditedSide
from ddtw_music._distance.sides import Sides, Targets
from ddtw_music._distance.splices import NoteChange, Side, Splice
from ddtw_music._distance.table import LayoutChoice, LayoutName, Tracer

__all__ = [
    "Batch",
    "EditedSide",
    "Encoding",
    "LayoutChoice",
    "LayoutName",
    "NoteChange",
    "Side",
    "Sides",
    "Splice",
    "Targets",
    "Tracer",
    "Update",
    "encode",
    "legend",
    "resolve_encoding",
]
