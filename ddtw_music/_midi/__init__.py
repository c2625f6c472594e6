"""Standard MIDI Files, read as tolerantly as players read them, and saved with the rest untouched.

bytes -> `chunks` -> `events` -> `keys` (strikes with their releases) and `tempo_map` -> `Piece`
changes -> `edits` (with `track` and `controls`), or `new` for notes without a file -> `write`
"""

from ddtw_music._midi.control_list import ControlList
from ddtw_music._midi.controls import control_of, controls_of, with_controls, write_controls
from ddtw_music._midi.edits import ECHO_SECONDS, edit_midi
from ddtw_music._midi.events import (
    ALL_NOTES_OFF,
    CONTROL,
    END_OF_TRACK,
    LONGEST_DELTA,
    META,
    NOTE_OFF,
    NOTE_ON,
    PROGRAM,
)
from ddtw_music._midi.new import new_midi, with_tracks_for
from ddtw_music._midi.read import TRACK_NAME, read_bytes, read_events, read_object, track_starts
from ddtw_music._midi.setup import DRUM_CHANNEL, MELODY_CHANNELS, PORT, Synthesiser, takes_turns
from ddtw_music._midi.switches import key_switches
from ddtw_music._midi.tempo_map import (
    SLOWEST_TEMPO,
    TEMPO,
    TIME_SIGNATURE,
    add_tempo,
    follows_beat,
    ticks_per_beat,
)
from ddtw_music._midi.write import midi_bytes, riff_bytes, to_mido
from ddtw_music._model import Control

__all__ = [
    "ALL_NOTES_OFF",
    "CONTROL",
    "DRUM_CHANNEL",
    "ECHO_SECONDS",
    "END_OF_TRACK",
    "LONGEST_DELTA",
    "MELODY_CHANNELS",
    "META",
    "NOTE_OFF",
    "NOTE_ON",
    "PORT",
    "PROGRAM",
    "SLOWEST_TEMPO",
    "TEMPO",
    "TIME_SIGNATURE",
    "TRACK_NAME",
    "Control",
    "ControlList",
    "Synthesiser",
    "add_tempo",
    "control_of",
    "controls_of",
    "edit_midi",
    "follows_beat",
    "key_switches",
    "midi_bytes",
    "new_midi",
    "read_bytes",
    "read_events",
    "read_object",
    "riff_bytes",
    "takes_turns",
    "ticks_per_beat",
    "to_mido",
    "track_starts",
    "with_controls",
    "with_tracks_for",
    "write_controls",
]
