"""Key switches: sample libraries change their sound by keys that no instrument has."""

from collections.abc import Sequence
from itertools import pairwise

from ddtw_music._errors import MusicWarning
from ddtw_music._model import Lane, Note, pitch_name

LOWEST_KEY = 21  # a piano's A0
_HIGHEST_SWITCH = 23  # B0, where an octave of switches from C0 ends
# Semitones between the switches and the music. An organ or a large piano may double its bass.
_GAP = 12


def key_switches(notes: Sequence[Note]) -> tuple[frozenset[int], list[MusicWarning]]:
    """The ids of the notes that lie below the piano and far below the music, and a warning."""
    low = {(note.track, note.channel) for note in notes if note.pitch < LOWEST_KEY}
    if not low:
        return frozenset(), []
    pitches: dict[Lane, set[int]] = {}
    for note in notes:
        pitches.setdefault((note.track, note.channel), set()).add(note.pitch)
    everything = set().union(*pitches.values())
    # Switches on a track of their own are held against the whole piece.
    highest = {
        lane: _highest_switch(pitches[lane] if max(pitches[lane]) > _HIGHEST_SWITCH else everything)
        for lane in low
    }
    switches = [note for note in notes if note.pitch <= highest.get((note.track, note.channel), -1)]
    if not switches:
        return frozenset(), []
    keys = ", ".join(map(pitch_name, sorted({note.pitch for note in switches})))
    which = "1 note" if len(switches) == 1 else f"{len(switches):,} notes"
    warning = MusicWarning(f"left out {which} far below the piano ({keys}), taken for key switches")
    return frozenset(note.id for note in switches), [warning]


def _highest_switch(pitches: set[int]) -> int:
    steps = pairwise(sorted(pitches))
    return max((a for a, b in steps if a <= _HIGHEST_SWITCH < b and b - a > _GAP), default=-1)
