"""Other libraries' objects. None of those libraries is imported unless the caller has done so.

Each object goes the way of the file that it stands for: as MIDI events, as MusicXML, or as notes.
"""

from ddtw_music._sources.objects.kinds import is_one_source, name_of, read_object
from ddtw_music._sources.objects.note_tables import RowError, from_columns
from ddtw_music._sources.objects.performances import Sequencing

__all__ = ["RowError", "Sequencing", "from_columns", "is_one_source", "name_of", "read_object"]
