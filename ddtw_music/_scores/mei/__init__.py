"""MEI. music21 reads lengths and clefs, and holds the score; the rest is followed here.

music21's own walk leaves out the bars under endings and the notes inside tremolos, groups of grace
notes and editorial marks. It also ignores key signatures, tempos and ornaments, and says nothing.

text -> `document`, with `copies` (one plain reading) -> `measures`
`measures` reads each bar with `staves`, `layers`, `notes` and `control_events`
"""

from ddtw_music._scores.mei.document import split_movements
from ddtw_music._scores.mei.measures import parse

__all__ = ["parse", "split_movements"]
