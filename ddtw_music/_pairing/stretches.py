"""The stretches of a chain, and sharing out the notes of both sides among them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._pairing.chain.costs import PASSAGE_CHORDS
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.ornaments import NO_FIGURE

# A stretch of fewer chords than this is a scrap, which may begin and end anywhere.
SCRAP_CHORDS = 16
# A line, or a stretch, plays all that it passes if it has this share of those notes.
WHOLE_SHARE = 0.8
# So many unplaced notes in a row, of so many chords, are no slips but playing of another kind.
STRAY_NOTES, STRAY_CHORDS = 8, 4
# Chance puts nearly this share of such playing right.
DOODLE_SHARE = 1 / 3


class Pairs(NamedTuple):
    """The pairs of a chain from one jump to the next, as positions that ascend on both sides."""

    reference: Ints
    take: Ints

    def before(self, stop: int | np.intp) -> "Pairs":
        return Pairs(self.reference[:stop], self.take[:stop])

    def after(self, start: int | np.intp) -> "Pairs":
        return Pairs(self.reference[start:], self.take[start:])

    def then(self, other: "Pairs") -> "Pairs":
        return Pairs(*(np.concatenate(parts) for parts in zip(self, other, strict=True)))


class Views(NamedTuple):
    """The reference as a search sees it: whole, and then perhaps each hand by itself."""

    position: Ints  # in the reference itself
    hand: Ints  # 0 in the whole
    chord: Ints  # counts only the chords that the view holds, and none of an ornament

    @classmethod
    def of(cls, reference: Ordered, hands: list[Flags]) -> "Views":
        parts = [np.arange(len(reference)), *map(np.flatnonzero, hands)]
        position = np.concatenate(parts)
        view = np.arange(len(parts)).repeat([len(part) for part in parts])
        counted = np.diff(reference.chord[position], prepend=0) != 0
        return cls(position, view, np.cumsum(counted & (reference.figure[position] == NO_FIGURE)))


def without_doodling(stretches: list[Pairs], reference: Ordered, take: Ordered) -> list[Pairs]:
    """Drop the stretches, and the long ends of stretches, that are mostly wrong notes.

    Other playing can always be laid along some bars as wrong notes. A passage that is played too
    high or too low as a whole does belong there, and so do wrong notes at an end of the piece.
    """
    kept = []
    for stretch in stretches:
        first, last = reference.chord[stretch.reference[0]], reference.chord[stretch.reference[-1]]
        if len(stretches) == 1 and first == 0 and last == reference.chord[-1]:
            break
        off = take.pitch[stretch.take] - reference.pitch[stretch.reference]
        if not np.count_nonzero(off):
            kept.append(stretch)
            continue
        fits = off == 0
        fits[1:] |= off[1:] == off[:-1]
        if np.count_nonzero(fits) < DOODLE_SHARE * len(fits):
            continue
        fit = np.concatenate(([0], np.where(off, fits - 1, 1).cumsum()))
        stop = int(fit.argmax())
        if len(off) - stop < STRAY_NOTES or last == reference.chord[-1]:
            stop = len(off)
        start = stop - int(fit[stop::-1].argmin())
        if start < STRAY_NOTES or first == 0:
            start = 0
        kept.append(
            Pairs(stretch.reference[start:stop], stretch.take[start:stop])
            if start < stop
            else stretch
        )
    return kept or stretches


def take_spans(stretches: list[Pairs], take: Ordered) -> list[range]:
    """All of the take, in whole chords: between two stretches it is cut at the longest pause."""
    cuts = [0]
    for last, stretch in pairwise(stretches):
        pauses = np.diff(take.chord_onset[last.take[-1] : stretch.take[0] + 1])
        cuts.append(int(last.take[-1] + 1 + pauses.argmax()))
    return [range(*ends) for ends in pairwise([*cuts, len(take)])]


def reference_spans(stretches: list[Pairs], reference: Ordered) -> list[range]:
    """What each stretch covers, in whole chords."""
    bounds, chord = reference.chord_bounds, reference.chord
    return [
        range(bounds[chord[stretch.reference[0]]], bounds[chord[stretch.reference[-1]] + 1])
        for stretch in stretches
    ]


def to_the_ends(spans: list[range], attempted: list[Flags], reference: Ordered) -> list[range]:
    """The spans, out to an end of the piece where their hand or line rests on the way there.

    The take's first and last also take in a few chords left out, which are then missing notes,
    unless they are scraps among others.
    """

    def leaves_out(notes: slice, own: Flags, least: int) -> bool:
        if least == 1:
            return bool(own[notes].any())
        return int(np.count_nonzero(np.diff(reference.chord[notes][own[notes]]))) >= least - 1

    reaching = []
    for number, (span, own) in enumerate(zip(spans, attempted, strict=True)):
        chords = reference.chord[span.stop - 1] - reference.chord[span.start]
        least = PASSAGE_CHORDS if len(spans) == 1 or chords >= SCRAP_CHORDS else 1
        before = leaves_out(slice(0, span.start), own, least if number == 0 else 1)
        after = leaves_out(slice(span.stop, None), own, least if number == len(spans) - 1 else 1)
        reaching.append(range(span.start if before else 0, span.stop if after else len(own)))
    return reaching
