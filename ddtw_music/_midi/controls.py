"""What a player sends besides notes: pedals and other controllers, sounds, bends and pressure."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from ddtw_music._errors import MusicError
from ddtw_music._midi.control_list import ControlList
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


def controls_of(melody: Melody) -> ControlList:
    """Those of all tracks of the melody's file, as edits have left them."""
    origin = origin_of(melody)
    if origin.controls is not None:
        return ControlList.of(origin.controls)
    if not (origin.piece and isinstance(midi := origin.piece.content, Midi)):
        return ControlList.of(())
    ticks: list[int] = []
    data: list[bytes] = []
    tracks: list[int] = []
    for number, start in enumerate(track_starts(midi)):
        own = [event for event in midi.tracks[number] if KEY_PRESSURE <= event[1][0] < SYSEX]
        ticks += [start + tick for tick, _ in own]
        data += [message for _, message in own]
        tracks += [number] * len(own)
    tempos = np.array(
        [(t.beat, t.seconds, t.seconds_per_beat) for t in origin.piece.timeline.tempos]
    )
    beats = np.array(ticks, np.float64) / ticks_per_beat(midi.division)
    beat, seconds, length = tempos[tempos[1:, 0].searchsorted(beats, "right")].T
    return ControlList.in_order(seconds + (beats - beat) * length, data, tracks)


def with_controls(melody: Melody, controls: Iterable[Control]) -> Melody:
    """The same notes, to be saved with these controls instead of their own."""
    return with_origin(melody, replace(origin_of(melody), controls=ControlList.of(controls)))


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
    tracks = tuple(map(partial(_rewritten, timeline.metrical), together.tracks, wanted))
    return midi if tracks == together.tracks else replace(together, tracks=tracks)


def _home(midi: Midi, channel: int) -> int:
    """The first track that has notes on this channel."""
    for number, track in enumerate(midi.tracks):
        if any(event[0] < KEY_PRESSURE and event[0] & 15 == channel for _, event in track):
            return number
    return 0


def _rewritten(is_sequenced: bool, track: list[Event], wanted: _ByTick) -> list[Event]:
    old = {tick: [data for _, data in own] for tick, own in groupby(track[:-1], itemgetter(0))}
    events = [
        (tick, data)
        for tick in sorted(old.keys() | wanted.keys())
        for data in _tick_with(old.get(tick, []), wanted.get(tick, []), is_sequenced)
    ]
    return [*events, (max(tick for tick, _ in [track[-1], *events[-1:]]), END_OF_TRACK)]


def _tick_with(events: list[bytes], controls: list[bytes], is_sequenced: bool) -> list[bytes]:
    """One tick's events, with these controls. New ones come before the notes that are struck.

    In sequenced music they come after the releases, so that a pedal doesn't catch the last chord.
    """
    kept: list[bytes] = []
    found = after = 0
    for data in events:
        if not KEY_PRESSURE <= data[0] < SYSEX:
            kept.append(data)
        elif found < len(controls) and data == controls[found]:
            kept.append(data)
            found, after = found + 1, len(kept)
    for data in kept[after:]:
        if data[0] < KEY_PRESSURE and not (is_sequenced and is_release(data)):
            break
        after += 1
    return [*kept[:after], *controls[found:], *kept[after:]]
