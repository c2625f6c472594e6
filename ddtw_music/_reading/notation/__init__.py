"""Scores. Every format is read into one form, `Written`, and one walk turns that into notes.

MusicXML -> `musicxml` ------------------------------------> `Written`
text -> `abc`, `humdrum` or `mei` -> music21 -> `streams` -> `Written`
`Written` -> `layout` (bars) -> `order` (repeats and jumps) -> `playing` (notes)
"""

from ddtw_music._reading.notation.read import read_bytes, read_stream

__all__ = ["read_bytes", "read_stream"]
