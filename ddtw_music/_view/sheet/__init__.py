"""Sheet music for a reference.

melody -> `source` (its own MusicXML, or `notating` for MIDI) -> `tidying` -> `engraving` -> SVG

The page draws its marks over a clean engraving, so that they can follow edits. `marking` writes
them into the MusicXML instead, for a notation program, or for `still` to engrave.
"""
