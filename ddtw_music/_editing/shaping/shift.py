"""Moving a passage to an earlier or a later time, with its pedal."""

import math
from collections.abc import Sequence

import numpy as np

from ddtw_music._arrays import Flags
from ddtw_music._distance import Side
from ddtw_music._editing.edits import Edit, Group
from ddtw_music._editing.notes.controls import passage_controls
from ddtw_music._editing.passage_edits import MoveControls, replacing_controls
from ddtw_music._editing.shaping.retiming import (
    clear_of_pedal,
    following,
    pedal_bounds,
    released_in_time,
    retimed,
    sounding_lanes,
)
from ddtw_music._errors import MusicError
from ddtw_music._model import Lane, Melody, columns_of

# A pedal that goes down this soon before a passage is the passage's.
_PREPARING_SECONDS = 0.25


def shifting(melody: Melody, note_ids: Sequence[int], seconds: float, side: Side) -> Edit:
    """Controls go along on the channels where the notes are all that starts in their time."""
    notes = columns_of(melody)
    moving = np.isin(notes.id, note_ids)
    if not (seconds and moving.any()):
        return Group([])
    first, last = notes.onset[moving][[0, -1]].tolist()
    if first + seconds < 0:
        raise MusicError(f"the note at {first:.3f} s can't be moved by {seconds} s, to before 0")
    onsets = notes.onset + seconds * moving
    ends = onsets + notes.duration

    channels = notes.lane % 16
    shared = set(channels[~moving & (first <= notes.onset) & (notes.onset <= last)].tolist())
    lanes = {
        lane for lane in sounding_lanes(melody, np.flatnonzero(moving)) if lane[1] not in shared
    }
    controls: list[Edit] = []
    if lanes:
        staying = ~moving & np.isin(channels, [channel for _, channel in lanes])
        controls = _controls(melody, moving, staying, lanes, seconds, side)
        if controls and isinstance(edit := controls[0], MoveControls):
            # A key that is held into the passage comes up on its own side of the pedal.
            earliest, latest = pedal_bounds(melody, [(np.array(edit.before), np.array(edit.after))])
            kept = clear_of_pedal(ends, earliest, latest)
            ends = np.where(((ends < earliest) | (ends > latest)) & (kept > onsets), kept, ends)
    return Group(
        [*retimed(melody, onsets, released_in_time(melody, onsets, ends), side), *controls]
    )


def _controls(
    melody: Melody, moving: Flags, staying: Flags, lanes: set[Lane], seconds: float, side: Side
) -> list[Edit]:
    onsets, ends = columns_of(melody).onset, columns_of(melody).onset + columns_of(melody).duration
    first, last = onsets[moving][[0, -1]].tolist()
    earlier = staying & (onsets < first)
    previous = float(onsets[earlier].max(initial=0.0))
    following_onset = float(onsets[staying & (onsets > last)].min(initial=math.inf))
    silent = float(ends[earlier].max(initial=0.0))
    start = min(max(silent, first - _PREPARING_SECONDS, -seconds, 1e-3), first)
    stop = min(float(ends[moving].max()) + _PREPARING_SECONDS, following_onset)

    if first + seconds < previous or last + seconds > following_onset:  # it passes other notes
        carried = passage_controls(melody, lanes, start, stop)
        carried = [each._replace(seconds=each.seconds + seconds) for each in carried]
        return [
            replacing_controls(lanes, [], start, stop, side),
            replacing_controls(lanes, carried, start + seconds, stop + seconds, side),
        ]
    # What the passage moves onto is squeezed up beside it, so no control changes its order.
    start = max(start, previous - seconds)
    stop = min(stop, following_onset - seconds)
    held_from = max(min(start, start + seconds) - 1e-3, 0.0)
    knots = [(held_from, held_from), (start, start + seconds), (stop, stop + seconds)]
    if following_onset < math.inf:
        knots.append((held := max(stop, stop + seconds) + 1e-3, held))
    before, after = np.array(knots).T
    return following(lanes, before, after, side)
