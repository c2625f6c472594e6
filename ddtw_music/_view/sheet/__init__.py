"""Sheet music for a reference.

melody -> `source` (its own MusicXML, or `notating` for MIDI) -> `tidying` -> `engraving` -> SVG

The page draws its marks over a clean engraving, so that they can follow edits. `still` engraves
the marked score instead.
"""
