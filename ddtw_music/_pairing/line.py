"""Telling a line from its accompaniment, by what the notes already paired with it look like."""

import numpy as np

from ddtw_music._pairing.arrays import Flags, Floats, Ints
from ddtw_music._pairing.side import Side

REGISTER_SEMITONES = 5
HELD_SECONDS = 0.1
PRIOR_NOTES = 2


def likeness(side: Side, found: Ints) -> Floats:
    """For each note of `side`, the share of notes like it that are among the positions `found`.

    Notes are alike if they agree in their part, in being the top or the bottom of a chord, in
    lying under a held note, and in lying in the register where the line is. So the line may be
    the tune, the bass, or an inner part on a track of its own.
    """
    found = np.unique(found)
    in_line = np.zeros(len(side))
    in_line[found] = 1
    after = np.searchsorted(found, np.arange(len(side)))
    around = side.pitch[found[np.clip([after - 1, after + in_line.astype(int)], 0, len(found) - 1)]]
    register = (side.pitch >= around.min(0) - REGISTER_SEMITONES) & (
        side.pitch <= around.max(0) + REGISTER_SEMITONES
    )
    edges = np.diff(side.chord) > 0
    top, bottom = np.append(edges, True), np.append(True, edges)
    played = np.zeros(len(side))
    played[found[0] : found[-1] + 1] = 1
    # A long gap in the line is a rest or a skip, and says nothing of what the line looks like.
    for gap in np.flatnonzero(np.diff(side.chord[found]) > 16):
        played[found[gap] + 1 : found[gap + 1]] = 0

    kind = np.zeros(len(side), np.int64)
    share = np.full(len(side), len(found) / played.sum())
    part = np.unique(side.part, return_inverse=True)[1]
    for trait in top, _covered(side), register, part, bottom:
        kind = kind * (trait.max() + 1) + trait
        hits, notes = np.bincount(kind, in_line)[kind], np.bincount(kind, played)[kind]
        share = (hits + PRIOR_NOTES * share) / (notes + PRIOR_NOTES)
    return share


def _covered(side: Side) -> Flags:
    """Whether a higher note from an earlier chord is still held."""
    covered = np.zeros(len(side), np.bool_)
    held = np.full(len(side), -np.inf)
    for pitch in np.unique(side.pitch)[::-1]:
        here = np.flatnonzero(side.pitch == pitch)
        covered[here] = held[here] > side.onset[here] + HELD_SECONDS
        ends = np.full(len(side), -np.inf)
        ends[here] = side.end[here]
        held = np.maximum(held, np.maximum.accumulate(ends))
    return covered
