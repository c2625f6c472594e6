"""What becomes of the notes that the chain left over: a list of passes, each for one musical case.

A pass reads the `Evidence`, which never changes, and the loose notes as the passes before left
them. It returns those with some more paired or excused. What is free at the end is a mistake.

No pass may look across a passage that `clean` calls clean, but for grace notes: an editor judges
only the notes between two such passages anew.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Floats, Ints, joined_ranges
from ddtw_music._pairing.clock import Clock
from ddtw_music._pairing.leftovers import EXCUSED, FREE, Loose
from ddtw_music._pairing.ornaments import NO_FIGURE, STEP_SECONDS, leeway_semitones
from ddtw_music._pairing.places import Partners, Places
from ddtw_music._pairing.result import NO_NOTE
from ddtw_music._pairing.stretches import STRAY_NOTES
from ddtw_music._pairing.window import first_from

# How far from its due time a note may sound out of order and still be the right one. Among several
# voices that is a rolled chord or a late hand; in a line, a note out of order is a mistake.
ROLLED_SECONDS = 0.8
# The same for a line, and for any wrong note.
CLOSE_SECONDS = 0.125
# And for a grace note. Longer takes in a slower cadenza, but also a slip on its key elsewhere.
CADENZA_SECONDS = 8.0
# A written ornament may start this long before its note is due, and end this long after it.
ORNAMENT_SECONDS = 0.3


class Evidence(NamedTuple):
    """What the chain found."""

    places: Places
    sure: Partners
    doubtful: tuple[Ints, Ints]  # the places and notes of wrong pairs that a pass may better
    clocks: list[Clock]  # through the sure pairs
    in_voices: bool  # several voices are judged, and not one line
    accompanied: bool  # the take holds an accompaniment that the reference lacks


def leeway_seconds(in_voices: bool) -> float:
    return ROLLED_SECONDS if in_voices else CLOSE_SECONDS


def pair_out_of_order(evidence: Evidence, loose: Loose) -> Loose:
    """The right key at nearly its time, as in a rolled chord or a late hand."""
    return loose.paired(leeway_seconds(evidence.in_voices), alike=True)


def excuse_written_ornaments(evidence: Evidence, loose: Loose) -> Loose:
    """Extra notes that realise a sign: near its note, in pitch and in time."""
    places, reference = evidence.places, evidence.places.reference
    if not reference.has_ornaments:
        return loose
    signed = reference.ornamented[places.position].nonzero()[0]
    positions, extra = places.position[signed], loose.free(played=True)
    starts, ends = (
        places.when(evidence.clocks, signed, at[positions]) for at in reference.ornament_times
    )
    first = loose.seconds[extra].searchsorted(starts - ORNAMENT_SECONDS)
    last = np.maximum(loose.seconds[extra].searchsorted(ends + ORNAMENT_SECONDS), first)
    near, own = extra[joined_ranges(first, last)], signed.repeat(last - first)
    apart = abs(loose.pitch[near] - places.pitch[own])
    partner = loose.partner.copy()
    partner[near[apart <= leeway_semitones(reference.signs[places.position[own]])]] = EXCUSED
    # Where the signed note has no partner yet, the first stroke of its key plays it.
    missing = loose.missing_rows()
    for stroke, place in zip(near[apart == 0].tolist(), own[apart == 0].tolist(), strict=True):
        if partner[stroke] == EXCUSED and place in missing:
            partner[stroke] = row = missing.pop(place)
            partner[row] = stroke
    return loose._replace(partner=partner)


def pair_grace_notes(evidence: Evidence, loose: Loose) -> Loose:
    """A run of grace notes, which has no time of its own, nor an order against the other hand's."""
    if not evidence.places.reference.has_graces:
        return loose
    places, missing = evidence.places, loose.free(played=False)
    is_grace = places.reference.grace[places.position[loose.number[missing]]]
    if not is_grace.any():
        return loose
    found = loose.excused(missing[~is_grace]).paired(CADENZA_SECONDS, alike=True).partner
    return loose._replace(partner=np.where(found >= 0, found, loose.partner))


def pair_after_hesitation(evidence: Evidence, loose: Loose) -> Loose:
    """The right key at any time, if no paired chord and little else lies between."""
    clocks, rows = evidence.clocks, len(loose.number)
    knots = clocks[0].take if len(clocks) == 1 else np.concatenate([each.take for each in clocks])
    timeless = Loose(*loose[:3], np.empty(rows), loose.stretch.copy(), loose.partner)
    _time_by_gaps(knots.searchsorted(loose.seconds), np.zeros(len(knots) + 1, np.int64), timeless)
    return Loose(*loose[:-1], timeless.paired(0.0, alike=True).partner)


@kernel
def _time_by_gaps(gap: Ints, sizes: Ints, loose: Loose) -> None:
    """Give the rows of one gap one time, and those of a long gap a stretch each."""
    for row in range(len(gap)):
        sizes[gap[row]] += 1
    for row in range(len(gap)):
        loose.seconds[row] = gap[row] + 0.0
        if sizes[gap[row]] > STRAY_NOTES:  # among more, some are alike by chance
            loose.stretch[row] = -1 - row


def pair_across_a_stroke(evidence: Evidence, loose: Loose) -> Loose:
    """In a line, a repeated key in the wrong rhythm: one stroke too early, and one too few."""
    if evidence.in_voices:
        return loose
    missing, extra, partner = loose.missing_rows(), loose.free(played=True), loose.partner.copy()
    for step in -1, 1:
        between = evidence.sure.place.take(loose.number[extra] + step, mode="clip")
        is_stroke = (between != NO_NOTE) & (evidence.places.pitch[between] == loose.pitch[extra])
        for stroke, place in zip(extra[is_stroke], between[is_stroke] + step, strict=True):
            row = missing.get(place)
            if row is None or partner[row] != FREE or partner[stroke] != FREE:
                continue
            if (
                loose.pitch[row] == loose.pitch[stroke]
                and loose.stretch[row] == loose.stretch[stroke]
            ):
                partner[row], partner[stroke] = stroke, row
    return loose._replace(partner=partner)


def excuse_unwritten_ornaments(evidence: Evidence, loose: Loose) -> Loose:
    """A trill or turn without a sign, which is longer on one side than on the other."""
    places, reference, take = evidence.places, evidence.places.reference, evidence.places.take
    ours = _Figures(places.position, evidence.sure.note, reference.figure, reference.onset)
    theirs = _Figures(np.arange(len(take)), evidence.sure.place, take.figure, take.onset)
    loose = loose.copy()
    for played, side in (False, ours), (True, theirs):
        _excuse_in_figures(loose, played, side, np.empty((3, len(side.figure))))
    return loose


class _Figures(NamedTuple):
    position: Ints  # these two go by `Loose.number`
    partner: Ints
    figure: Ints
    onset: Floats


@kernel
def _excuse_in_figures(loose: Loose, played: bool, side: _Figures, scratch: Floats) -> None:
    """Excuse one side's free notes in those figures that the other side has too.

    A longer or shorter figure differs by two notes in a row, or more. A note alone is a slip.
    """
    latest, varied, shared = scratch[0], scratch[1], scratch[2]  # by figure
    for row in range(len(loose.number)):
        own = _figure_of(loose, row, played, side)
        if own != NO_FIGURE:
            latest[own], varied[own], shared[own] = -np.inf, 0.0, 0.0
    for k in range(len(side.partner)):
        if side.partner[k] != NO_NOTE and side.figure[side.position[k]] != NO_FIGURE:
            shared[side.figure[side.position[k]] % len(shared)] = 1.0
    for row in range(len(loose.number)):
        own = _figure_of(loose, row, played, side)
        if own != NO_FIGURE and loose.partner[row] >= 0:
            shared[own] = 1.0
        elif own != NO_FIGURE and loose.partner[row] == FREE:
            time = side.onset[side.position[loose.number[row]]]
            if 0 < time - latest[own] <= 1.5 * STEP_SECONDS:
                varied[own] = 1.0
            latest[own] = time
    for row in range(len(loose.number)):
        own = _figure_of(loose, row, played, side)
        if own != NO_FIGURE and loose.partner[row] == FREE and varied[own] and shared[own]:
            loose.partner[row] = EXCUSED


@inlined
def _figure_of(loose: Loose, row: int, played: bool, side: _Figures) -> int:
    """A number for the figure of a row on this side, below that of its notes."""
    if loose.played[row] != played:
        return NO_FIGURE
    own = side.figure[side.position[loose.number[row]]]
    return NO_FIGURE if own == NO_FIGURE else int(own % len(side.figure))


def excuse_unattempted(evidence: Evidence, loose: Loose) -> Loose:
    """The hand that rests, and the accompaniment of a line, on either side."""
    attempted = evidence.places.attempted
    if np.count_nonzero(attempted) < len(attempted):
        missing = loose.free(played=False)
        loose = loose.excused(missing[~attempted[loose.number[missing]]])
    return loose.excused(loose.free(played=True)) if evidence.accompanied else loose


def pair_wrong_nearby(evidence: Evidence, loose: Loose) -> Loose:
    """An extra note beside a missing one is one wrong note."""
    return loose.paired(CLOSE_SECONDS, alike=False)


def pair_as_the_chain_did(evidence: Evidence, loose: Loose) -> Loose:
    """A wrong note that is out of time too, where nothing better was found for it."""
    loose, rows = loose.copy(), np.empty(len(evidence.sure.place), np.int64)
    _pair_as_given(loose, *evidence.doubtful, rows)
    return loose


@kernel
def _pair_as_given(loose: Loose, places: Ints, notes: Ints, row_of_note: Ints) -> None:
    """Pair each of the ascending `places` with its note, unless either has a partner."""
    for row in range(len(loose.number)):
        if loose.played[row]:
            row_of_note[loose.number[row]] = row
    for row in range(len(loose.number)):
        if not loose.played[row] and loose.partner[row] == FREE:
            k = first_from(places, loose.number[row])
            if k < len(places) and places[k] == loose.number[row]:
                other = row_of_note[notes[k]]
                if loose.partner[other] < 0:
                    loose.partner[row], loose.partner[other] = other, row


# The likelier explanation comes first: right notes, then excused ones, then wrong ones.
PASSES: tuple[Callable[[Evidence, Loose], Loose], ...] = (
    pair_out_of_order,
    excuse_written_ornaments,
    pair_grace_notes,
    pair_after_hesitation,
    pair_across_a_stroke,
    excuse_unwritten_ornaments,
    excuse_unattempted,
    pair_wrong_nearby,
    pair_as_the_chain_did,
)
