"""Writing an edited melody back, changing only the notes that were edited.

`changes` tells what was edited. The `midi_` files put that into a MIDI file's events, and the
`score_` files into a MusicXML tree. `score_sheet` also gives that tree to engrave and to mark.
"""

from ddtw_music._saving.changes import fresh_id, with_ids
from ddtw_music._saving.controls import Control, control_of
from ddtw_music._saving.save import Target, save_melody, to_midi

__all__ = ["Control", "Target", "control_of", "fresh_id", "save_melody", "to_midi", "with_ids"]
