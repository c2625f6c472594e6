"""Where a missing note goes: where this player would have played it, to judge by its neighbours."""

from collections.abc import Mapping
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import Lane, columns_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._parts import Lanes, staff_seats
from ddtw_music._report import Analysis

# The pairs on each side of a missing note that give its tempo and loudness. More are steadier,
# and fewer follow rubato.
_NEIGHBOURS = 3

# Neighbours that span less than this are one chord, and say nothing of the tempo.
_LEAST_SPAN_SECONDS = 0.2

_SHORTEST_SECONDS = 0.02


class Placed(NamedTuple):
    """A missing note in the take. What is `None` is left to the nearest note."""

    onset: float
    duration: float
    velocity: int | None = None
    track: int | None = None
    channel: int | None = None


class _Neighbours(NamedTuple):
    """For each missing note, the pairs of its stretch that lie around it in the reference."""

    written: Ints  # a row of indices for each note: those before it, then those after
    played: Ints
    real: Flags  # past an end, its last pair stands in


def place_missing(
    analysis: Analysis, notes: Ints, stretches: Ints, seats: Mapping[Lane, Lanes] | None
) -> list[Placed]:
    """Where these of the reference's `own_columns` go, each in its stretch.

    With several parts, `seats` has the take's lanes for each of the reference's.
    """
    if not len(notes):
        return []
    ours = analysis.own_columns[0]
    known, near = _neighbours(analysis, notes, stretches, analysis.pairing.stretch_of_pair)
    table = np.full((len(Placed._fields), len(notes)), None)  # a row for each field
    table[0] = np.maximum(ours.onset[notes], 0.0)  # these stay where there are no neighbours
    table[1] = np.maximum(ours.duration[notes], _SHORTEST_SECONDS)
    if len(known):
        found = _among(analysis, notes[known], stretches[known], near, seats)
        for row, values in zip(table, found, strict=True):
            row[known] = values
    return list(map(tuple.__new__, repeat(Placed), zip(*table.tolist(), strict=True)))


def _among(
    analysis: Analysis,
    notes: Ints,
    stretches: Ints,
    near: _Neighbours,
    seats: Mapping[Lane, Lanes] | None,
) -> tuple[ArrayLike, ...]:
    """Each field of `Placed`, for notes that have neighbours."""
    ours, theirs = analysis.own_columns
    written, played = ours.onset[near.written], theirs.onset[near.played]
    span, taken = written[:, -1] - written[:, 0], played[:, -1] - played[:, 0]
    pace = np.full(len(notes), 1 / (analysis.tempo_ratio or 1))
    np.divide(taken, span, out=pace, where=np.minimum(span, taken) > _LEAST_SPAN_SECONDS)
    onset = _onsets(ours.onset[notes], written, played, pace)
    duration = np.maximum(ours.duration[notes] * pace, _SHORTEST_SECONDS)
    duration = _playable(analysis, notes, onset, duration)

    # All parts keep the time, but how loud a note is and in which hand is up to its own.
    if parts := len(analysis.part_names):
        groups = stretches * parts + analysis.parts_of_notes(0)[1][notes]
        of_rows = analysis.pairing.stretch_of_pair * parts + analysis.part_of_row
        found, own = _neighbours(analysis, notes, groups, of_rows)
        near.written[found], near.played[found], near.real[found] = own
    louder = (theirs.velocity[near.played] - ours.velocity[near.written]).mean(1, where=near.real)
    velocity = np.clip(np.rint(ours.velocity[notes] + louder), 1, 127).astype(np.int64)
    return onset, duration, velocity, *_lanes(analysis, notes, near, seats)


def _lanes(
    analysis: Analysis, notes: Ints, near: _Neighbours, seats: Mapping[Lane, Lanes] | None
) -> tuple[ArrayLike, ...]:
    """The track and channel of each note's part, and where that leaves a choice, of its hand."""
    ours, theirs = analysis.own_columns
    # Of the notes nearby, one of the same staff or else the nearest in pitch is in the same hand.
    apart = np.abs(theirs.pitch[near.played] - (ours.pitch[notes] - analysis.shift)[:, None])
    apart += 256 * (ours.lane[near.written] != ours.lane[notes, None])
    nearest = theirs.lane[near.played[np.arange(len(notes)), apart.argmin(axis=1)]]
    if seats is None and not (seats := staff_seats(analysis.reference, analysis.take)):
        return np.divmod(nearest, 16)
    found = []
    for ours_in, nearest_in in zip(ours.lane[notes].tolist(), nearest.tolist(), strict=True):
        choice, lane = seats.get(divmod(ours_in, 16), ()), divmod(nearest_in, 16)
        found.append(lane if lane in choice else next(iter(choice), (None, None)))
    return tuple(zip(*found, strict=True))


def _neighbours(
    analysis: Analysis, notes: Ints, groups: Ints, group_of_row: Ints
) -> tuple[Ints, _Neighbours]:
    """Which of `notes` are in a group that has pairs, and those notes' neighbours in it."""
    (written, played), size = analysis.own_pairs.T, len(analysis.own_columns[0].pitch)
    places = group_of_row * size + written  # by group, and then in the reference's order
    pairs = np.flatnonzero((written != NO_NOTE) & (played != NO_NOTE))
    pairs = pairs[places[pairs].argsort(kind="stable")]
    starts = groups * size
    first, after, stop = places[pairs].searchsorted([starts, starts + notes, starts + size])
    known = np.flatnonzero(first < stop)
    wanted = after[known, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS)
    found = np.clip(wanted, first[known, None], stop[known, None] - 1)
    return known, _Neighbours(written[pairs[found]], played[pairs[found]], found == wanted)


def _onsets(due: Floats, written: Floats, played: Floats, pace: Floats) -> Floats:
    """In proportion between the two nearest neighbours, or else from the one there is at `pace`."""
    before, after = written[:, _NEIGHBOURS - 1], written[:, _NEIGHBOURS]
    start, end = played[:, _NEIGHBOURS - 1], played[:, _NEIGHBOURS]
    pace = np.divide(end - start, after - before, out=pace.copy(), where=after > before)
    # There may be less silence before the take than the missing notes need.
    room = np.divide(start, before, out=pace.copy(), where=(due < before) & (before > 0))
    pace = np.minimum(pace, room)
    onsets: Floats = np.where(due == after, end, start + (due - before) * pace)
    return np.maximum(onsets, 0.0)


def _playable(analysis: Analysis, notes: Ints, onset: Floats, duration: Floats) -> Floats:
    """Durations that leave each key's other notes whole: MIDI ends a key's notes in turn."""
    (ours, take), pairs = analysis.own_columns, analysis.own_pairs[analysis.mistakes]
    # Each part has keys of its own, which are counted here as the reference has them.
    pitch, keys = ours.pitch, take.pitch + analysis.shift
    onsets = columns_of(analysis.take).onset
    if ensemble := analysis.ensemble:
        part, onsets = ensemble.part_of_played, ensemble.take.onset
        pitch, keys = (
            pitch + 1024 * ensemble.reference.part,
            keys + 1024 * part + ensemble.shifts[part],
        )
    wrong = pairs[(pairs != NO_NOTE).all(axis=1)]  # these count on the key that they will get
    keys[wrong[:, 1]], pitch = pitch[wrong[:, 0]], pitch[notes]
    order = (keys if ensemble else keys.astype(np.int16)).argsort(kind="stable")
    ranks = keys[order] * (len(keys) + 1) + order
    place = ranks.searchsorted(pitch * (len(keys) + 1) + onsets.searchsorted(onset, "right"))
    earlier, later = order[np.maximum(place - 1, 0)], order[np.minimum(place, len(keys) - 1)]

    is_later = (keys[later] == pitch) & (onsets[later] > onset)
    duration = np.where(is_later, np.minimum(duration, onsets[later] - onset), duration)
    is_earlier = (keys[earlier] == pitch) & (onsets[earlier] <= onset)
    held = take.onset[earlier] + take.duration[earlier] - onset
    return np.where(is_earlier, np.maximum(duration, held), duration)
