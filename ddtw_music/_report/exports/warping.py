"""The take as a MIDI file in the reference's timing, so that the two can sound together."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import mido
import numpy as np

from ddtw_music._arrays import runs_where
from ddtw_music._errors import MusicError
from ddtw_music._midi import ticks_per_beat, track_starts
from ddtw_music._model import CHORD_SECONDS, Melody, Midi, Note, origin_of, timeline_of
from ddtw_music._pairing import Clock
from ddtw_music._report.analysis import Analysis
from ddtw_music._sources import to_midi

# The status bytes from control change to pitch bend: how a channel sounds, apart from its notes.
_CONTROLS = range(0xB0, 0xF0)


class _Piece(NamedTuple):
    """A time of the take that goes into the file."""

    start: float
    stop: float
    clock: Clock


def warped_midi(analysis: Analysis) -> mido.MidiFile:
    if not (analysis.pairing.related and analysis.reference and analysis.take):
        raise MusicError(
            "the take can't be put in the reference's timing, as no passage is in both"
        )
    pieces, timeline = list(_last_times_through(analysis)), timeline_of(analysis.reference)
    notes = [note for piece in pieces for note in _warped_notes(analysis, piece)]
    file = to_midi(Melody(notes, timeline=timeline))

    controls = list(_controls(analysis.take))
    times = np.array([seconds for seconds, _ in controls])
    # What is set before the first note, such as the instrument, holds from the start.
    warped = [(0.0, data) for seconds, data in controls if seconds < pieces[0].start]
    for piece in pieces:
        inside = np.flatnonzero((piece.start <= times) & (times < piece.stop))
        seconds = np.maximum(piece.clock.to_reference(times[inside]), 0).tolist()
        warped += zip(seconds, (controls[index][1] for index in inside), strict=True)
    track, now = mido.MidiTrack(), 0
    for moment, data in sorted(warped, key=lambda control: control[0]):
        tick = round(timeline.beat_at(moment) * file.ticks_per_beat)
        track.append(mido.Message.from_bytes(data, tick - now))
        now = tick
    if track:
        file.tracks[0] = mido.merge_tracks([track, file.tracks[0]])
    return file


def _last_times_through(analysis: Analysis) -> Iterator[_Piece]:
    """Each stretch, without the passages that a later one plays again."""
    stretches, onsets = analysis.pairing.stretches, analysis.reference_table["onset"]
    owner = np.full(len(analysis.reference), -1)
    for number, stretch in enumerate(stretches):
        owner[stretch.reference.start : stretch.reference.stop] = number
    starts = [analysis.take[stretch.take.start].onset for stretch in stretches] + [np.inf]
    for number, (stretch, clock) in enumerate(zip(stretches, analysis.clocks, strict=True)):
        for notes in runs_where(owner == number):
            first, after = notes.start, notes.stop
            start, stop = clock.to_take(onsets[[first, after]] - CHORD_SECONDS)
            yield _Piece(
                starts[number] if first == stretch.reference.start else start,
                starts[number + 1] if after == stretch.reference.stop else stop,
                clock,
            )


def _warped_notes(analysis: Analysis, piece: _Piece) -> Iterator[Note]:
    table = analysis.take_table[:-1]
    inside = np.flatnonzero((piece.start <= table["onset"]) & (table["onset"] < piece.stop))
    onsets, durations = table["onset"][inside], table["duration"][inside]
    starts, ends = np.maximum(piece.clock.to_reference(np.array([onsets, onsets + durations])), 0)
    for index, start, end in zip(inside.tolist(), starts.tolist(), ends.tolist(), strict=True):
        yield replace(analysis.take[index], onset=start, duration=end - start)


def _controls(take: Melody) -> Iterator[tuple[float, bytes]]:
    """The pedal, instrument and other controls of the take's channels, with their seconds."""
    piece, channels = origin_of(take).piece, {note.channel for note in take}
    if piece and isinstance(midi := piece.content, Midi):
        per_beat = ticks_per_beat(midi.division)
        for start, track in zip(track_starts(midi), midi.tracks, strict=True):
            for tick, data in track:
                if data[0] in _CONTROLS and data[0] & 15 in channels:
                    yield piece.timeline.seconds_at((start + tick) / per_beat), data
