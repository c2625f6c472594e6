"""MEI. music21 reads each note, rest and clef; the structure round them is followed here.

music21's own walk leaves out the bars under endings and the notes inside tremolos, groups of grace
notes and editorial marks. It also ignores key signatures, tempos and ornaments, and says nothing.

text -> `document` (one plain reading) -> `measures`, with `staves`, `layers` and `control_events`
"""

from ddtw_music._scores.mei.document import split_movements
from ddtw_music._scores.mei.measures import parse

__all__ = ["parse", "split_movements"]
