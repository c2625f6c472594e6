"""Pairing with some bars or one hand of a piece, where the take may play the rest of it too.

The rest is no mistake. It is found by pairing the take with the whole piece, and gets no rows.
"""

from dataclasses import replace

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._model import CHORD_SECONDS, HANDS, Melody, columns_of, origin_of, with_chosen_notes
from ddtw_music._pairing.memory import Memory
from ddtw_music._pairing.pair import pair_notes
from ddtw_music._pairing.result import NO_NOTE, Pairing
from ddtw_music._sources import select

# Paired notes on either side, of which the nearest says where a note without a partner belongs.
_NEIGHBOURS = 4


def pair_excerpt(
    reference: Melody, take: Melody, shift: int, find_line: bool, memory: Memory | None = None
) -> Pairing:
    """`pair_notes`, which is all there is to do unless `reference` was cut from a piece."""
    pairing = pair_notes(reference, take, shift=shift, find_line=find_line, memory=memory)
    origin = origin_of(reference)
    asked = origin.selection
    if not (origin.piece and (asked.bars or asked.hand) and reference and take):
        return pairing
    right = _right(pairing, reference, take, shift)
    if len(right) + len(pairing.blips) == len(take) and len(pairing.stretches) == 1:
        return pairing

    whole = select(origin.piece, replace(asked, bars=None, hand=None), reference.name)
    wider = pair_notes(whole, take, shift=shift, find_line=find_line)
    if len(_right(wider, whole, take, shift)) <= len(right):
        return pairing
    kept = np.flatnonzero(_plays(_chosen(whole, reference), wider, take))
    own = with_chosen_notes(take, kept)
    narrower = pair_notes(reference, own, shift=shift, find_line=find_line)
    # With little left, the take was of these bars after all, and was taken for others like them.
    if 2 * len(_right(narrower, reference, own, shift)) <= len(np.unique(right)):
        return pairing
    return replace(narrower.renumbered(kept), outside=len(take) - len(kept))


def _right(pairing: Pairing, reference: Melody, take: Melody, shift: int) -> Ints:
    """The reference's note in each pair of like pitches."""
    i, j = pairing.pairs[(pairing.pairs != NO_NOTE).all(axis=1)].T
    right: Ints = i[columns_of(reference).pitch[i] == columns_of(take).pitch[j] + shift]
    return right


def _chosen(whole: Melody, reference: Melody) -> Flags:
    """The notes of the piece that were chosen, at any time through."""
    asked, notes = origin_of(reference).selection, columns_of(whole)
    chosen = np.ones(len(whole), np.bool_)
    if asked.bars:
        chosen &= (asked.bars[0] <= notes.bar) & (notes.bar <= asked.bars[1])
    if asked.hand:
        chosen &= notes.signs & int(HANDS[asked.hand]) != 0
    return chosen


def _plays(chosen: Flags, pairing: Pairing, take: Melody) -> Flags:
    """Whether each note of the take plays a chosen note, or else lies nearest one that does."""
    pairs = pairing.pairs[(pairing.pairs != NO_NOTE).all(axis=1)]
    partner, paired = pairs[pairs[:, 1].argsort()].T
    notes, own = columns_of(take), np.arange(len(take))[:, None]
    near = paired.searchsorted(own) + np.arange(-_NEIGHBOURS, _NEIGHBOURS)
    near = np.clip(near, 0, len(paired) - 1)
    semitones = np.abs(notes.pitch[paired[near]] - notes.pitch[own])
    seconds = np.abs(notes.onset[paired[near]] - notes.onset[own])
    nearest = ((semitones + 1) * (seconds + CHORD_SECONDS) ** 0.5).argmin(axis=1)
    plays: Flags = chosen[partner[near[own[:, 0], nearest]]]
    plays[paired] = chosen[partner]
    return plays
