"""Other libraries' objects. None of those libraries is imported unless the caller has done so.

Each object goes the way of the file that it stands for: as MIDI events, as MusicXML, or as notes.
"""

from ddtw_music._sources.objects.kinds import is_one_source, name_of, read_object

__all__ = ["is_one_source", "name_of", "read_object"]
