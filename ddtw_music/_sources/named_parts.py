"""Notes from a host that knows its instruments, made into a piece with a part on each track."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from ddtw_music._model import Melody, Selection, remake_notes
from ddtw_music._sources.inference import implied_timeline
from ddtw_music._sources.objects import Sequencing
from ddtw_music._sources.selection import select

_ON_ITS_KEY = attrgetter("track", "channel", "pitch", "onset")


def with_named_parts(melody: Melody, names: Sequence[str]) -> Melody:
    """The notes as a MIDI file would hold them, if its tracks had these names.

    They keep what MIDI can't tell, such as their spelling, and no two tracks are taken for hands.
    """
    if not melody:
        return melody
    timeline = implied_timeline(melody)
    made = Sequencing(tempos=timeline.tempos, notes=list(melody))
    for track, name in enumerate(names):
        made.name(track, name)
    piece = made.read(None)
    places = [note.id for note in sorted(piece.notes, key=_ON_ITS_KEY)]
    notes = remake_notes(sorted(melody, key=_ON_ITS_KEY), id=places)
    piece = replace(
        piece,
        notes=tuple(sorted(notes, key=attrgetter("id"))),
        timeline=timeline,
        drums=frozenset(),
        switches=frozenset(),
    )
    return select(piece, Selection(), melody.name)
