"""Standard MIDI Files, read as tolerantly as players read them.

bytes -> `chunks` -> `events` -> `keys` (strikes with their releases) and `tempo_map` -> `Piece`
"""

from ddtw_music._reading.midi.events import Event, Midi
from ddtw_music._reading.midi.read import read_bytes, read_object

__all__ = ["Event", "Midi", "read_bytes", "read_object"]
