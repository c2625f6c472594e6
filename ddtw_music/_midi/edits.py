"""Making changes to a MIDI file's events. Events of unedited notes, and all others, stay put."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ddtw_music._errors import MusicError
from ddtw_music._midi.events import LONGEST_DELTA
from ddtw_music._midi.keys import Keystroke, keystrokes
from ddtw_music._midi.read import track_starts
from ddtw_music._midi.tempo_map import ticks_per_beat
from ddtw_music._midi.track import TickNote, rewrite_track
from ddtw_music._model import Changes, Midi, Note, Timeline

# Rounding to a tick may move a note this far. Beyond it, the file gets finer ticks.
_ROUNDING_SECONDS = 0.012
_FINE_TICKS_PER_BEAT = 480
# A keyboard that is connected twice strikes each key again in less than this. An edited note that
# meets another of its key is written later by as much, so that both read back.
ECHO_SECONDS = 0.004
_MOST_ECHO_TICKS = 500  # more only at a tempo that no music has


class Edited(NamedTuple):
    midi: Midi
    enclosed: list[TickNote]  # notes inside a longer one of their key, which MIDI can't tell apart


def edit_midi(midi: Midi, timeline: Timeline, changes: Changes) -> Edited:
    """`midi` with the changes made. `changes.edited` counts notes as the reader does."""
    notes = changes.written
    if _too_coarse(midi, timeline, notes):
        midi = _refined(midi, math.ceil(_FINE_TICKS_PER_BEAT / midi.division))
    per_beat = ticks_per_beat(midi.division)
    latest = LONGEST_DELTA + max(track[-1][0] for track in midi.tracks)

    def in_ticks(note: Note, start: int = 0) -> TickNote:
        on, off = (timeline.beat_at(time) * per_beat for time in (note.onset, note.end))
        if off > latest:
            raise MusicError(f"{note!r} ends later than a MIDI file can hold")
        first, last = round(on) - start, round(off) - start
        last = max(last, first + (note.duration > 0))
        return TickNote(first, last, note.channel, note.pitch, min(max(note.velocity, 1), 127))

    def echo_ticks(start: int, tick: int) -> int:
        later = timeline.beat_at(timeline.seconds_at((start + tick) / per_beat) + ECHO_SECONDS)
        return min(int(later * per_beat) - start - tick, _MOST_ECHO_TICKS)

    starts = track_starts(midi)
    bounds = [*zip(starts, [*starts[1:], math.inf], strict=True)]
    if midi.format == 2 and any(
        in_ticks(note).start < bounds[note.track][0] or in_ticks(note).end > bounds[note.track][1]
        for note in notes
    ):
        midi, starts = side_by_side(midi), [0] * len(starts)  # tracks in turn can't overlap

    inserted: list[list[TickNote]] = [[] for _ in midi.tracks]
    for note in changes.inserted:
        inserted[note.track].append(in_ticks(note, starts[note.track]))
    strokes = [keystrokes(track) for track in midi.tracks]
    read = [(number, stroke) for number, own in enumerate(strokes) for stroke in own]
    edited: list[dict[Keystroke, TickNote | None]] = [{} for _ in midi.tracks]
    for index, became in sorted(changes.edited.items()):
        number, stroke = read[index]
        edited[number][stroke] = None
        if became and became.track == number:
            edited[number][stroke] = in_ticks(became, starts[number])
        elif became:
            inserted[became.track].append(in_ticks(became, starts[became.track]))
    doublings: list[set[Keystroke]] = [set() for _ in midi.tracks]
    for number, stroke in map(read.__getitem__, changes.doublings):
        doublings[number].add(stroke)

    tracks, enclosed = [], []
    for k, track in enumerate(midi.tracks):
        if edited[k] or inserted[k]:
            track, ambiguous = rewrite_track(
                track,
                strokes[k],
                edited[k],
                inserted[k],
                doublings[k],
                partial(echo_ticks, starts[k]),
            )
            enclosed += ambiguous
        tracks.append(track)
    return Edited(replace(midi, tracks=tuple(tracks)), enclosed)


def side_by_side(midi: Midi) -> Midi:
    """The same music in tracks that start together, where they played in turn."""
    if midi.format != 2:
        return midi
    moved = (
        [(start + tick, event) for tick, event in track]
        for start, track in zip(track_starts(midi), midi.tracks, strict=True)
    )
    return replace(midi, format=1, tracks=tuple(moved))


def _too_coarse(midi: Midi, timeline: Timeline, notes: list[Note]) -> bool:
    if not 0 < midi.division < _FINE_TICKS_PER_BEAT:
        return False
    for time in (time for note in notes for time in (note.onset, note.end)):
        ticks = min(timeline.beat_at(time) * midi.division, 2.0**62)
        if abs(timeline.seconds_at(round(ticks) / midi.division) - time) > _ROUNDING_SECONDS:
            return True
    return False


def _refined(midi: Midi, factor: int) -> Midi:
    """The same music in more ticks. A whole factor keeps every time exact."""
    tracks = tuple([(tick * factor, event) for tick, event in track] for track in midi.tracks)
    return replace(midi, division=midi.division * factor, tracks=tracks)
