"""MusicXML, read straight from its tree, so that each note knows its `<note>` elements.

bytes -> `document` (a checked tree) -> `parts` -> `measures` (each part's bars) -> `Written`
"""

from ddtw_music._scores.musicxml.document import parse_tree, unpack
from ddtw_music._scores.musicxml.parts import read_tree

__all__ = ["parse_tree", "read_tree", "unpack"]
