"""Where a missing note goes: where this player would have played it, to judge by its neighbours."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import columns_of
from ddtw_music._pairing import NO_NOTE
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


def place_missing(analysis: Analysis, rows: Ints) -> list[Placed]:
    """The note that each of these rows lacks."""
    ours, theirs = columns_of(analysis.reference), columns_of(analysis.take)
    notes = analysis.pairing.pairs[rows, 0]
    lengths = np.maximum(ours.duration[notes], _SHORTEST_SECONDS)
    starts = np.maximum(ours.onset[notes], 0.0)
    placed = list(map(Placed, starts.tolist(), lengths.tolist()))  # for those with no neighbours
    known, near = _neighbours(analysis, rows)
    if not len(known):
        return placed

    notes = notes[known]
    pitch = ours.pitch[notes] - analysis.shift
    written, played = ours.onset[near.written], theirs.onset[near.played]
    span, taken = written[:, -1] - written[:, 0], played[:, -1] - played[:, 0]
    pace = np.full(len(notes), 1 / (analysis.tempo_ratio or 1))
    np.divide(taken, span, out=pace, where=np.minimum(span, taken) > _LEAST_SPAN_SECONDS)
    onset = _onsets(ours.onset[notes], written, played, pace)
    duration = np.maximum(ours.duration[notes] * pace, _SHORTEST_SECONDS)
    duration = _playable(analysis, pitch, onset, duration)
    louder = (theirs.velocity[near.played] - ours.velocity[near.written]).mean(1, where=near.real)
    velocity = np.clip(np.rint(ours.velocity[notes] + louder), 1, 127).astype(np.int64)

    # Of the notes nearby, the one nearest in pitch is likeliest to be in the same hand.
    nearest = np.abs(theirs.pitch[near.played] - pitch[:, None]).argmin(axis=1)
    track, channel = np.divmod(theirs.lane[near.played[np.arange(len(notes)), nearest]], 16)
    columns = (column.tolist() for column in (onset, duration, velocity, track, channel))
    for k, note in zip(known.tolist(), map(Placed, *columns), strict=True):
        placed[k] = note
    return placed


def _neighbours(analysis: Analysis, rows: Ints) -> tuple[Ints, _Neighbours]:
    """Which of `rows` are in a stretch that has pairs, and those rows' neighbours."""
    written, played = analysis.pairing.pairs.T
    starts = analysis.pairing.stretch_of_pair * len(analysis.reference)
    places = starts + written  # by stretch, and then in the reference's order
    pairs = np.flatnonzero((written != NO_NOTE) & (played != NO_NOTE))
    pairs = pairs[places[pairs].argsort(kind="stable")]
    first, after, stop = places[pairs].searchsorted(
        [starts[rows], places[rows], starts[rows] + len(analysis.reference)]
    )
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


def _playable(analysis: Analysis, pitch: Ints, onset: Floats, duration: Floats) -> Floats:
    """Durations that leave each key's other notes whole: MIDI ends a key's notes in turn."""
    take, pairs = columns_of(analysis.take), analysis.pairing.pairs[analysis.mistakes]
    keys = take.pitch.astype(np.int16)
    wrong = pairs[(pairs != NO_NOTE).all(axis=1)]  # these count on the key that they will get
    keys[wrong[:, 1]] = columns_of(analysis.reference).pitch[wrong[:, 0]] - analysis.shift
    order = keys.argsort(kind="stable")
    ranks = keys[order] * np.int64(len(keys) + 1) + order
    place = ranks.searchsorted(pitch * (len(keys) + 1) + take.onset.searchsorted(onset, "right"))
    earlier, later = order[np.maximum(place - 1, 0)], order[np.minimum(place, len(keys) - 1)]

    is_later = (keys[later] == pitch) & (take.onset[later] > onset)
    duration = np.where(is_later, np.minimum(duration, take.onset[later] - onset), duration)
    is_earlier = (keys[earlier] == pitch) & (take.onset[earlier] <= onset)
    held = take.onset[earlier] + take.duration[earlier] - onset
    return np.where(is_earlier, np.maximum(duration, held), duration)
