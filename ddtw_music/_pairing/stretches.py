"""Cutting a chain into stretches, and sharing out the notes of both sides among them."""

from itertools import pairwise
from operator import sub
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._model import CHORD_SECONDS
from ddtw_music._pairing.chain.costs import PASSAGE_CHORDS, STOP_SECONDS
from ddtw_music._pairing.chain.search import Chain
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.ornaments import NO_FIGURE, STEP_SECONDS

# Fewer chords than this, played again, are extra notes and not a restart.
RESTART_CHORDS = 2
# A stretch of fewer chords than this is a scrap, which may begin and end anywhere.
SCRAP_CHORDS = 16
# A hand that drops out or joins in after such a silence begins a stretch. Sooner, it was missing.
HAND_PAUSE_SECONDS = 2.0
# A gap in the reference is no skip if the take spends at least this share of it on something else.
FILLED_SHARE = 0.6
# A visit to another passage is a fumble if it is this short, and made without a stop.
DETOUR_SECONDS = 6.0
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
    view: Ints  # 0 in the whole
    chord: Ints  # counts only the chords that the view holds, and none of an ornament

    @classmethod
    def of(cls, reference: Ordered, hands: list[Flags]) -> "Views":
        parts = [np.arange(len(reference)), *map(np.flatnonzero, hands)]
        position = np.concatenate(parts)
        view = np.arange(len(parts)).repeat([len(part) for part in parts])
        counted = np.diff(reference.chord[position], prepend=0) != 0
        return cls(position, view, np.cumsum(counted & (reference.figure[position] == NO_FIGURE)))


def cut_at_jumps(
    chain: Chain, views: Views, reference: Ordered, take: Ordered, *, may_rest: bool
) -> list[Pairs]:
    """Cut a chain at those jumps that lead back, to another passage, or to another hand.

    A take that `may_rest` is a line, and may be silent while the reference goes on.
    """
    stretches: list[Pairs] = []
    positions = views.position[chain.reference]
    for start, stop in pairwise([*np.flatnonzero(chain.jumped).tolist(), len(positions)]):
        stretch = Pairs(positions[start:stop], chain.take[start:stop])
        if not stretches:
            stretches.append(stretch)
            continue
        last, (source, target) = stretches.pop(), chain.reference[start - 1 : start + 1]
        chords = views.chord[target] - views.chord[source]
        changes_hand = False
        if views.view[source] != views.view[target]:
            chords = reference.chord[stretch.reference[0]] - reference.chord[last.reference[-1]]
            pause = take.onset[stretch.take[0]] - take.end[last.take[-1]]
            swaps = views.view[source] and views.view[target]
            changes_hand = pause >= (STOP_SECONDS if swaps else HAND_PAUSE_SECONDS)
        if not changes_hand and _goes_on(last, stretch, chords - 1, reference, take, may_rest):
            stretches.append(
                last.before(last.reference.searchsorted(stretch.reference[0])).then(stretch)
            )
        else:
            last = last.before(
                last.take.searchsorted(take.chord_bounds[take.chord[stretch.take[0]]])
            )
            stretches += [last, stretch] if len(last.take) else [stretch]
    return stretches


def _goes_on(
    last: Pairs, stretch: Pairs, skipped: int, reference: Ordered, take: Ordered, may_rest: bool
) -> bool:
    between = max(take.chord[stretch.take[0]] - take.chord[last.take[-1]] - 1, 0)
    if skipped < PASSAGE_CHORDS + between / FILLED_SHARE:
        return not _goes_back(last, stretch, take)
    played, written = _gaps(last, stretch, reference, take)
    return may_rest and played >= FILLED_SHARE * written


def _goes_back(last: Pairs, stretch: Pairs, take: Ordered) -> bool:
    """Whether `stretch` plays enough of `last` again, or of what came before, to be a restart."""
    again = last.take[last.reference.searchsorted(stretch.reference[0]) :]
    if len(again) == len(last.take):
        return True
    if not len(again) or take.chord[again[-1]] - take.chord[again[0]] + 1 < RESTART_CHORDS:
        return False
    # A short figure at the pace of a trill, with no break, just came once too often.
    is_short = take.chord[stretch.take[0]] - take.chord[again[0]] <= SCRAP_CHORDS
    return not (is_short and longest_pause(take, again[0], stretch.take[0]) <= STEP_SECONDS)


def longest_pause(notes: Ordered, first: int, last: int) -> float:
    """The longest time from one chord to the next, between two positions."""
    onsets = notes.chord_onset[first : last + 1].tolist()
    return float(max(map(sub, onsets[1:], onsets), default=0.0))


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


def without_detours(
    stretches: list[Pairs], reference: Ordered, take: Ordered, *, accompanied: bool
) -> list[Pairs]:
    """Drop each stretch that only fills a gap in the reference, in about the time that that takes.

    The player has fumbled through a few bars, and hit upon notes that stand elsewhere too. Or, in
    an `accompanied` take, the accompaniment quotes the line while that rests, at any length.
    """
    kept: list[Pairs] = []
    for stretch in stretches:
        if len(kept) > 1 and _is_detour(kept[-2], kept[-1], stretch, reference, take, accompanied):
            kept[-2:] = [kept[-2].then(stretch)]
        else:
            kept.append(stretch)
    return kept


def _is_detour(
    before: Pairs,
    stretch: Pairs,
    after: Pairs,
    reference: Ordered,
    take: Ordered,
    accompanied: bool,
) -> bool:
    left, rejoined = before.reference[-1], after.reference[0]
    if rejoined <= left:
        return False
    if not accompanied:
        first, last = before.take[-1], after.take[0]
        lies_in_the_gap = left < stretch.reference[-1] and stretch.reference[0] < rejoined
        if lies_in_the_gap or take.chord_onset[last] - take.chord_onset[first] > DETOUR_SECONDS:
            return False
        if longest_pause(take, first, last) > 2 * STOP_SECONDS:
            return False
    played, written = _gaps(before, after, reference, take)
    return FILLED_SHARE * written <= played <= written / FILLED_SHARE


def _gaps(last: Pairs, stretch: Pairs, reference: Ordered, take: Ordered) -> tuple[float, float]:
    """The time between two stretches in the take and in the reference, over their own length."""

    def gap(side: Ordered, before: Ints, after: Ints) -> float:
        a, b, c, d = side.chord_onset[[before[0], before[-1], after[0], after[-1]]].tolist()
        return float((c - b) / (b - a + d - c + CHORD_SECONDS))

    return gap(take, last.take, stretch.take), gap(reference, last.reference, stretch.reference)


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
