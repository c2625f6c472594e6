"""Scores. Each format becomes a music21 score, and one walk turns any score into notes.

text -> `musicxml`, `abc` or `humdrum` -> score -> `layout` (bars) -> `repeats` -> `playing`
"""

from ddtw_music._reading.notation.read import open_score, read_bytes, read_stream

__all__ = ["open_score", "read_bytes", "read_stream"]
