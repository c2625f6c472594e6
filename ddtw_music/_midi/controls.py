"""What a player sends besides notes: pedals and other controllers, sounds, bends and pressure."""

from collections.abc import Iterable
from dataclasses import replace
from operator import itemgetter
from typing import Any

from ddtw_music._errors import MusicError
from ddtw_music._midi.edits import side_by_side
from ddtw_music._midi.events import END_OF_TRACK, KEY_PRESSURE, LONGEST_DELTA
from ddtw_music._midi.tempo_map import ticks_per_beat
from ddtw_music._model import Control, Event, Midi, Timeline

_KINDS = ("control_change", "program_change", "pitchwheel", "aftertouch", "polytouch")


def control_of(message: Any, seconds: float) -> Control | None:
    """A mido message as it is kept for saving, unless it is a note or of no one channel."""
    return Control(seconds, bytes(message.bytes())) if message.type in _KINDS else None


def with_controls(midi: Midi, timeline: Timeline, controls: Iterable[Control]) -> Midi:
    """`midi` with each control on the track of its channel's notes, before those of its tick."""
    per_beat = ticks_per_beat(midi.division)
    added: dict[int, list[Event]] = {}
    for seconds, data, _ in controls:
        ticks = timeline.beat_at(seconds) * per_beat
        if ticks > LONGEST_DELTA:
            raise MusicError(f"a control at {seconds} s comes later than a MIDI file can hold")
        added.setdefault(data[0] & 15, []).append((round(ticks), data))
    if not added:
        return midi
    midi = side_by_side(midi)
    tracks = list(midi.tracks)
    for channel, events in added.items():
        number = next((k for k, track in enumerate(tracks) if _plays(track, channel)), 0)
        merged = sorted(events + tracks[number][:-1], key=itemgetter(0))
        tracks[number] = [*merged, (max(merged[-1][0], tracks[number][-1][0]), END_OF_TRACK)]
    return replace(midi, tracks=tuple(tracks))


def _plays(track: list[Event], channel: int) -> bool:
    return any(event[0] < KEY_PRESSURE and event[0] & 15 == channel for _, event in track)
