"""Cutting a chain into legs, and sharing out the notes of both sides among them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._model.chords import CHORD_SECONDS
from ddtw_music._pairing.chain import Chain
from ddtw_music._pairing.side import Side

# Fewer chords than this, played again or left out, are extra or missing notes and not a passage.
PASSAGE_CHORDS = 4
# A gap in the reference is no skip if the take spends at least this share of it on something else.
FILLED_SHARE = 0.6


class Leg(NamedTuple):
    """The pairs of a chain from one jump to the next, as positions that ascend on both sides."""

    reference: Ints
    take: Ints

    def where(self, kept: Flags) -> "Leg":
        return Leg(self.reference[kept], self.take[kept])


def legs_of(chain: Chain, reference: Side, take: Side, *, may_rest: bool) -> list[Leg]:
    """Cut a chain at those jumps that lead to another passage.

    A take that `may_rest` is a line, and may be silent while the reference goes on.
    """
    cuts = np.flatnonzero(chain.jumped)[1:]
    legs: list[Leg] = []
    for leg in map(Leg, np.split(chain.reference, cuts), np.split(chain.take, cuts)):
        last = legs.pop() if legs else Leg(leg.reference[:0], leg.take[:0])
        if len(last.take) and _goes_on(last, leg, reference, take, may_rest):
            last = last.where(last.reference < leg.reference[0])
            legs.append(Leg(*map(np.append, last, leg)))
        elif len(leg.take):
            last = last.where(take.chord[last.take] < take.chord[leg.take[0]])
            legs += [last, leg] if len(last.take) else [leg]
    return legs


def _goes_on(last: Leg, leg: Leg, reference: Side, take: Side, may_rest: bool) -> bool:
    i, j, next_i, next_j = last.reference[-1], last.take[-1], leg.reference[0], leg.take[0]
    skipped = reference.chord[next_i] - reference.chord[i] - 1
    between = max(take.chord[next_j] - take.chord[j] - 1, 0)
    if skipped < PASSAGE_CHORDS + between / FILLED_SHARE:
        return bool(skipped > -PASSAGE_CHORDS)
    played, written = _gaps(last, leg, reference, take)
    return may_rest and played >= FILLED_SHARE * written


def without_echoes(legs: list[Leg], reference: Side, take: Side) -> list[Leg]:
    """Drop the legs that are only the accompaniment quoting the line while that rests."""
    kept: list[Leg] = []
    for leg in legs:
        if len(kept) > 1 and kept[-2].reference[-1] < leg.reference[0]:
            played, written = _gaps(kept[-2], leg, reference, take)
            if FILLED_SHARE * written <= played <= written / FILLED_SHARE:
                kept[-2:] = [Leg(*map(np.append, kept[-2], leg))]
                continue
        kept.append(leg)
    return kept


def _gaps(last: Leg, leg: Leg, reference: Side, take: Side) -> tuple[float, float]:
    """The time between two legs in the take and in the reference, over the legs' own length."""

    def gap(side: Side, before: Ints, after: Ints) -> float:
        length = np.ptp(side.onset[before]) + np.ptp(side.onset[after]) + CHORD_SECONDS
        return float((side.onset[after[0]] - side.onset[before[-1]]) / length)

    return gap(take, last.take, leg.take), gap(reference, last.reference, leg.reference)


def take_spans(legs: list[Leg], take: Side) -> list[range]:
    """All of the take, in whole chords: between two legs it is cut at the longest pause."""
    cuts = [0]
    for last, leg in pairwise(legs):
        pauses = np.diff(take.chord_onset[last.take[-1] : leg.take[0] + 1])
        cuts.append(int(last.take[-1] + 1 + pauses.argmax()))
    return [range(*ends) for ends in pairwise([*cuts, len(take)])]


def reference_spans(legs: list[Leg], reference: Side, owed: Flags) -> list[range]:
    """What each leg covers, in whole chords. Less than a passage is not left out at either end."""
    starts = [reference.chord_start(leg.reference[0]) for leg in legs]
    stops = [reference.chord_stop(leg.reference[-1]) for leg in legs]

    def is_passage(part: slice) -> bool:
        chords = reference.chord[part][owed[part]]
        return bool(1 + np.count_nonzero(np.diff(chords)) >= PASSAGE_CHORDS)

    if not is_passage(slice(starts[0])):
        starts[0] = 0
    if not is_passage(slice(stops[-1], None)):
        stops[-1] = len(reference)
    return list(map(range, starts, stops))
