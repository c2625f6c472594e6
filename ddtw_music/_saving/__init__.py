"""Writing an edited melody back, changing only the notes that were edited."""

from ddtw_music._saving.changes import fresh_id, with_ids
from ddtw_music._saving.save import save_melody, to_midi

__all__ = ["fresh_id", "save_melody", "to_midi", "with_ids"]
