"""The take as a MIDI file in the reference's timing, so that the two can sound together."""

from collections.abc import Iterator
from dataclasses import replace

import mido
import numpy as np

from ddtw_music._midi import controls_of
from ddtw_music._model import Control, Melody, Note, timeline_of
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.time_map import LastTime, require_time_map
from ddtw_music._sources import to_midi

# The status bytes from control change to pitch bend: how a channel sounds, apart from its notes.
_CONTROLS = range(0xB0, 0xF0)


def warped_midi(analysis: Analysis) -> mido.MidiFile:
    passages, timeline = require_time_map(analysis).last_times, timeline_of(analysis.reference)
    notes = [note for passage in passages for note in _warped_notes(analysis, passage)]
    file = to_midi(Melody(notes, timeline=timeline))

    controls = take_controls(analysis.take)
    times = np.array([control.seconds for control in controls])
    # What is set before the first note, such as the instrument, holds from the start.
    warped = [(0.0, data) for seconds, data, _ in controls if seconds < passages[0].take[0]]
    for _, (start, stop), clock in passages:
        inside = np.flatnonzero((start <= times) & (times < stop))
        seconds = np.maximum(clock.to_reference(times[inside]), 0).tolist()
        warped += zip(seconds, (controls[index].data for index in inside), strict=True)
    track, now = mido.MidiTrack(), 0
    for moment, data in sorted(warped, key=lambda control: control[0]):
        tick = round(timeline.beat_at(moment) * file.ticks_per_beat)
        track.append(mido.Message.from_bytes(data, tick - now))
        now = tick
    if track:
        file.tracks[0] = mido.merge_tracks([track, file.tracks[0]])
    return file


def _warped_notes(analysis: Analysis, passage: LastTime) -> Iterator[Note]:
    table, (first, stop) = analysis.take_table[:-1], passage.take
    inside = np.flatnonzero((first <= table["onset"]) & (table["onset"] < stop))
    onsets, durations = table["onset"][inside], table["duration"][inside]
    starts, ends = np.maximum(passage.clock.to_reference(np.array([onsets, onsets + durations])), 0)
    for index, start, end in zip(inside.tolist(), starts.tolist(), ends.tolist(), strict=True):
        yield replace(analysis.take[index], onset=start, duration=end - start)


def take_controls(take: Melody) -> list[Control]:
    """The pedal, instrument and other controls of the take's channels, but for a key's pressure."""
    channels = {note.channel for note in take}
    return [c for c in controls_of(take) if c.data[0] in _CONTROLS and c.channel in channels]
