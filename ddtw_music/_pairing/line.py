"""Telling a line from its accompaniment, by what the notes already paired with it look like."""

from collections.abc import Iterator

import numpy as np

from ddtw_core._toolkit import kernel
from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import CHORD_SECONDS, columns_of
from ddtw_music._pairing.ordered import Ordered

# The line's register reaches this far beyond its notes before and after.
REGISTER_SEMITONES = 4
# A note is soft below this share of their loudness, and brief below this share of the time between.
SOFT_SHARE = 0.9
BRIEF_SHARE = 0.15
# A kind of note with few examples leans on the wider kind, as if that gave this many more.
PRIOR_NOTES = 2
# A longer gap in the line is a rest or a skip, and says nothing of what the line looks like.
REST_CHORDS = 16


def likeness(side: Ordered, found: Ints) -> Floats:
    """For each note of `side`, the share of notes like it that are among the positions `found`.

    Nothing is assumed of the line, so it may be the tune, the bass, or an inner part on a track
    of its own: each trait splits the notes into kinds, and the line's share of each is counted.
    """
    in_line = np.zeros(len(side), np.bool_)
    in_line[found] = True
    found = np.flatnonzero(in_line)
    counted = np.zeros(len(side))
    counted[found[0] : found[-1] + 1] = 1
    for rest in np.flatnonzero(np.diff(side.chord[found]) > REST_CHORDS):
        counted[found[rest] + 1 : found[rest + 1]] = 0

    kind = np.zeros(len(side), np.int64)
    share: Floats = np.full(len(side), len(found) / counted.sum())
    for trait in _traits(side, found):
        kind = kind * (trait.max() + 1) + trait
        hits, notes = np.bincount(kind, in_line)[kind], np.bincount(kind, counted)[kind]
        share = (hits + PRIOR_NOTES * share) / (notes + PRIOR_NOTES)
    return share


def _traits(side: Ordered, found: Ints) -> Iterator[Flags | Ints]:
    """What may set the notes of a line apart, the most telling first."""
    positions, notes = np.arange(len(side)), columns_of(side.melody)
    velocity, part = notes.velocity[side.index], notes.lane[side.index]
    neighbours = np.searchsorted(found, positions) - 1, np.searchsorted(found, positions, "right")
    beside = found[np.clip(neighbours, 0, len(found) - 1)]
    new_chord = np.diff(side.chord) > 0
    next_chord = side.chord_bounds[side.chord + 1]
    to_next = np.append(side.chord_onset, np.inf)[next_chord] - side.onset
    above, below = side.pitch - side.pitch[beside].max(0), side.pitch[beside].min(0) - side.pitch

    yield np.append(new_chord, True)  # the top of its chord
    yield _covered(side)
    yield np.maximum(above, below) <= REGISTER_SEMITONES
    yield velocity < SOFT_SHARE * velocity[beside].min(0)
    yield side.grace | (to_next < BRIEF_SHARE * np.ptp(side.onset[beside], axis=0))
    yield np.unique(part, return_inverse=True)[1]
    yield np.append(True, new_chord)  # the bottom of its chord


def _covered(side: Ordered) -> Flags:
    """Whether a higher note from an earlier chord is still held."""
    covered, keys = np.empty(len(side), np.bool_), side.pitch - side.pitch.min()
    _mark_covered(
        keys, side.onset + CHORD_SECONDS, side.end, np.full(keys.max() + 1, -np.inf), covered
    )
    return covered


@kernel
def _mark_covered(key: Ints, onset: Floats, end: Floats, held: Floats, covered: Flags) -> None:
    """`held` is, for each key, until when some key above it is down."""
    for k in range(len(key)):
        covered[k] = held[key[k]] > onset[k]
        for lower in range(key[k]):
            held[lower] = max(held[lower], end[k])
