"""What a player sends besides notes: pedals and other controllers, sounds, bends and pressure."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import Any

from ddtw_music._errors import MusicError
from ddtw_music._midi.edits import side_by_side
from ddtw_music._midi.events import END_OF_TRACK, KEY_PRESSURE, LONGEST_DELTA, SYSEX
from ddtw_music._midi.keys import is_release
from ddtw_music._midi.read import track_starts
from ddtw_music._midi.tempo_map import ticks_per_beat
from ddtw_music._model import Control, Event, Melody, Midi, Timeline, origin_of, with_origin

_KINDS = ("control_change", "program_change", "pitchwheel", "aftertouch", "polytouch")

_ByTick = dict[int, list[bytes]]


def control_of(message: Any, seconds: float) -> Control | None:
    """A mido message as it is kept for saving, unless it is a note or of no one channel."""
    return Control(seconds, bytes(message.bytes())) if message.type in _KINDS else None


def controls_of(melody: Melody) -> tuple[Control, ...]:
    """Those of all tracks of the melody's file, as edits have left them, in order of time."""
    origin = origin_of(melody)
    if origin.controls is not None:
        return origin.controls
    if not (origin.piece and isinstance(midi := origin.piece.content, Midi)):
        return ()
    per_beat, seconds_at = ticks_per_beat(midi.division), origin.piece.timeline.seconds_at
    return _in_order(
        Control(seconds_at((start + tick) / per_beat), data, number)
        for number, start in enumerate(track_starts(midi))
        for tick, data in midi.tracks[number]
        if KEY_PRESSURE <= data[0] < SYSEX
    )


def with_controls(melody: Melody, controls: Iterable[Control]) -> Melody:
    """The same notes, to be saved with these controls instead of their own."""
    return with_origin(melody, replace(origin_of(melody), controls=_in_order(controls)))


def write_controls(midi: Midi, timeline: Timeline, controls: Sequence[Control]) -> Midi:
    """`midi` with just these controls. Those that it has already keep their places."""
    per_beat = ticks_per_beat(midi.division)
    latest = LONGEST_DELTA + max(track[-1][0] for track in midi.tracks)
    homes = {channel: _home(midi, channel) for channel in {each.channel for each in controls}}
    wanted: list[_ByTick] = [defaultdict(list) for _ in midi.tracks]
    for control in controls:
        ticks = timeline.beat_at(control.seconds) * per_beat
        if ticks > latest:
            raise MusicError(
                f"a control at {control.seconds} s comes later than a MIDI file can hold"
            )
        track = homes[control.channel] if control.track is None else control.track
        wanted[track][round(ticks)].append(control.data)
    together = side_by_side(midi)
    tracks = tuple(map(_rewritten, together.tracks, wanted))
    return midi if tracks == together.tracks else replace(together, tracks=tracks)


def _in_order(controls: Iterable[Control]) -> tuple[Control, ...]:
    return tuple(sorted(controls, key=itemgetter(0)))


def _home(midi: Midi, channel: int) -> int:
    """The first track that has notes on this channel."""
    for number, track in enumerate(midi.tracks):
        if any(event[0] < KEY_PRESSURE and event[0] & 15 == channel for _, event in track):
            return number
    return 0


def _rewritten(track: list[Event], wanted: _ByTick) -> list[Event]:
    old = {tick: [data for _, data in own] for tick, own in groupby(track[:-1], itemgetter(0))}
    events = [
        (tick, data)
        for tick in sorted(old.keys() | wanted.keys())
        for data in _tick_with(old.get(tick, []), wanted.get(tick, []))
    ]
    return [*events, (max(tick for tick, _ in [track[-1], *events[-1:]]), END_OF_TRACK)]


def _tick_with(events: list[bytes], controls: list[bytes]) -> list[bytes]:
    """One tick's events, with these controls. New ones come before the notes that are struck."""
    kept: list[bytes] = []
    found = after = 0
    for data in events:
        if not KEY_PRESSURE <= data[0] < SYSEX:
            kept.append(data)
        elif found < len(controls) and data == controls[found]:
            kept.append(data)
            found, after = found + 1, len(kept)
    while after < len(kept) and (kept[after][0] >= KEY_PRESSURE or is_release(kept[after])):
        after += 1
    return [*kept[:after], *controls[found:], *kept[after:]]
