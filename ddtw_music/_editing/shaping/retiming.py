"""From new times for a melody's notes to the edits that give them, pedal and all."""

from collections.abc import Sequence

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._distance import Side
from ddtw_music._editing.edits import Edit
from ddtw_music._editing.notes.controls import owned, pedal_changes, warped
from ddtw_music._editing.passage_edits import ChangeNotes, MoveControls
from ddtw_music._midi import controls_of
from ddtw_music._model import Lane, Melody, columns_of, origin_of, timeline_of

# Less than this is rounding error, and no move.
_STILL_SECONDS = 1e-6
# A release this far from a change of the pedal is on another tick of the file.
_CLEAR_SECONDS = 0.003


def retimed(melody: Melody, onsets: Floats, ends: Floats, side: Side = "take") -> list[Edit]:
    old = columns_of(melody)
    moves = np.abs(onsets - old.onset) > _STILL_SECONDS
    lasts = np.abs(ends - onsets - old.duration) > _STILL_SECONDS
    if not (changed := moves | lasts).any():
        return []
    return [
        ChangeNotes(
            old.id[changed].tolist(),
            onsets=np.where(moves, onsets, old.onset)[changed].tolist(),
            durations=np.where(lasts, ends - onsets, old.duration)[changed].tolist(),
            side=side,
        )
    ]


def following(lanes: set[Lane], before: Floats, after: Floats, side: Side = "take") -> list[Edit]:
    """The edit that takes the controls through a map of time, unless that leaves them still."""
    before, after = np.sort(np.maximum(before, 0)), np.sort(np.maximum(after, 0))
    after = np.where(np.abs(after - before) > _STILL_SECONDS, after, before)
    moves = after != before
    if not moves.any():
        return []
    needed = np.convolve(moves, np.ones(3))[1:-1] > 0
    times = before[needed].tolist(), np.maximum.accumulate(after[needed]).tolist()
    return [MoveControls(*times, sorted(lanes), side=side)]


def sounding_lanes(melody: Melody, notes: Ints | slice = slice(None)) -> set[Lane]:
    """The lanes of these notes, and of the notes in the file that double them."""
    columns, origin = columns_of(melody), origin_of(melody)
    lanes = {divmod(lane, 16) for lane in np.unique(columns.lane[notes]).tolist()}
    for note_id in columns.id[notes].tolist() if len(origin.notes) > len(origin.places) else ():
        for place in origin.places.get(note_id, ())[1:]:
            lanes.add((origin.notes[place].track, origin.notes[place].channel))
    return lanes


def _until_struck_again(keys: Ints, onsets: Floats) -> Floats:
    """For each note, when the next one of its key starts. A key can't be held past that."""
    order = np.lexsort((onsets, keys))
    struck = np.full(len(keys), np.inf)
    again = keys[order[1:]] == keys[order[:-1]]
    struck[order[:-1][again]] = onsets[order[1:][again]]
    return struck


def released_in_time(melody: Melody, onsets: Floats, ends: Floats) -> Floats:
    """New ends, with which no note runs into the next of its key unless it did before."""
    old = columns_of(melody)
    keys = old.lane * 128 + old.pitch
    was_clear = old.onset + old.duration <= _until_struck_again(keys, old.onset) + _STILL_SECONDS
    struck = _until_struck_again(keys, onsets)
    return np.where(was_clear & (struck > onsets), np.minimum(ends, struck), ends)


def pedal_bounds(melody: Melody, maps: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """For each note, the times between which its release is on its side of the pedal, once the
    pedal has gone through these maps of time."""
    notes, controls = columns_of(melody), controls_of(melody)
    ends = notes.onset + notes.duration
    bounds = np.array([[-np.inf], [np.inf]]).repeat(len(ends), axis=1)
    # At one tick, a sequencer writes the release first, and a recording's pedal was there first.
    tie = -_STILL_SECONDS if timeline_of(melody).metrical else _STILL_SECONDS
    for lane in np.unique(notes.lane).tolist() if controls else ():
        old = new = pedal_changes(controls, owned(melody, controls, [divmod(lane, 16)]))
        for before, after in maps:
            new = warped(new, before, after)
        own = notes.lane == lane
        passed = old.searchsorted(ends[own] + tie)
        bounds[:, own] = np.r_[-np.inf, new, np.inf][[passed, passed + 1]]
    return bounds[0], bounds[1]


def clear_of_pedal(ends: Floats, earliest: Floats, latest: Floats) -> Floats:
    """Releases between two changes of the pedal, and clear of both where there is room."""
    clear = np.minimum((latest - earliest) / 2, _CLEAR_SECONDS)
    return np.clip(ends, earliest + clear, latest - clear)
