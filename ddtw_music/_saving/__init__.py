"""Writing an edited melody back, changing only the notes that were edited."""

from ddtw_music._saving.changes import fresh_id, with_ids
from ddtw_music._saving.controls import Control, control_of
from ddtw_music._saving.save import Target, save_melody, to_midi

__all__ = ["Control", "Target", "control_of", "fresh_id", "save_melody", "to_midi", "with_ids"]
