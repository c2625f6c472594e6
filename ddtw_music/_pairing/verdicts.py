"""From the chain's pairs to a verdict on each note."""

from typing import NamedTuple

import numpy as np

from ddtw_core._toolkit import kernel
from ddtw_music._arrays import Flags, Floats, Ints, runs_where
from ddtw_music._pairing.clock import Clock
from ddtw_music._pairing.leftovers import FREE, Loose, order_strokes
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.passes import PASSES, Evidence
from ddtw_music._pairing.places import Partners, Places
from ddtw_music._pairing.result import NO_NOTE, Fuller
from ddtw_music._pairing.rows import rows_of
from ddtw_music._pairing.stretches import STRAY_CHORDS, STRAY_NOTES, Pairs
from ddtw_music._pairing.window import first_from


class Texture(NamedTuple):
    fuller: Fuller
    in_voices: bool  # several voices are judged, and not one line


class Judged(NamedTuple):
    """The verdicts on some stretches."""

    rows: Ints  # the reference's indices and the take's, in playing order, or `NO_NOTE`
    stretch_of_row: Ints
    clocks: list[tuple[Clock, bool]]  # by the right notes, and whether there were enough of those
    rough_clocks: list[tuple[Clock, bool]]  # the same, by the chain's pairs
    strays: tuple[range, ...]
    graces: Floats  # when the grace notes that the chain left over were due


def give_verdicts(places: Places, stretches: list[Pairs], texture: Texture) -> Judged:
    """Trust the chain's right notes, and put all the others through the passes."""
    sure, doubtful = _sure_and_doubtful(places, stretches, texture.in_voices)
    rough = places.clocks(sure.note)
    clocks = [clock for clock, _ in rough]
    evidence = Evidence(places, sure, doubtful, clocks, texture.in_voices, texture.fuller == "take")
    loose = _loose_notes(evidence)
    graces = _graces_due(places, loose)
    for settle in PASSES if len(loose.number) else ():
        loose = settle(evidence, loose)
    loose, strays = _without_strays(places.take, loose)
    right = np.empty(len(places.pitch), np.bool_)
    _add_pairs(loose, places.pitch, places.take.pitch, *sure, right)  # no pass needs them any more
    order_strokes(places.pitch, right, *sure)
    final = _final_clocks(places, sure.note, right, clocks)
    return Judged(*rows_of(places, sure, loose), final, rough, strays, graces)


@kernel
def _add_pairs(
    loose: Loose, written: Ints, played: Ints, note: Ints, place: Ints, right: Flags
) -> None:
    """Enter the loose notes' pairs, and mark the places whose partner has their pitch."""
    for row in range(len(loose.number)):
        if loose.played[row] and loose.partner[row] >= 0:
            i, j = loose.number[loose.partner[row]], loose.number[row]
            note[i], place[j] = j, i
    for i in range(len(note)):
        right[i] = note[i] != NO_NOTE and written[i] == played[note[i]]


def _final_clocks(
    places: Places, note: Ints, right: Flags, rough: list[Clock]
) -> list[tuple[Clock, bool]]:
    """Each stretch's clock by its `right` places. A grace note has no time of its own."""
    graced = places.reference.grace[places.position] | places.take.grace[note]
    found = places.clocks(np.where(right > graced, note, NO_NOTE))
    return [each if each[1] else (clock, False) for each, clock in zip(found, rough, strict=True)]


def _graces_due(places: Places, loose: Loose) -> Floats:
    if not places.reference.has_graces:
        return loose.seconds[:0]
    missing = loose.free(played=False)
    is_grace = places.reference.grace[places.position[loose.number[missing]]]
    return loose.seconds[missing[is_grace]]


def _sure_and_doubtful(
    places: Places, stretches: list[Pairs], in_voices: bool
) -> tuple[Partners, tuple[Ints, Ints]]:
    """The chain's pairs, and apart from them the places and notes of those that are in doubt.

    Among several voices, a wrong note in the chain may be a right one out of order. And an
    ornament may begin on another note than its own.
    """
    reference, count = places.reference, len(places.position)
    unpaired = np.empty(count + len(places.take), np.int64)
    unpaired.fill(NO_NOTE)
    sure, doubtful = Partners(unpaired[:count], unpaired[count:]), np.empty((2, count), np.int64)
    sides, found = (reference.pitch, places.take.pitch, reference.ornamented), 0
    for k, (i, j) in enumerate(stretches):
        offset = places.first_place.item(k) - places.spans[k].start
        found = _sort_out(i, j, offset, *sides, in_voices, *sure, doubtful, found)
    return sure, (doubtful[0, :found], doubtful[1, :found])


@kernel
def _sort_out(
    ours: Ints,
    theirs: Ints,
    offset: int,
    written: Ints,
    played: Ints,
    ornamented: Flags,
    in_voices: bool,
    note: Ints,
    place: Ints,
    doubtful: Ints,
    found: int,
) -> int:
    """Enter a stretch's pairs, but add those in doubt to the `found` ones. Returns their number."""
    before = found
    for k in range(len(ours)):
        i, j = ours[k], theirs[k]
        note[i + offset], place[j] = j, i + offset
        if written[i] != played[j] and (in_voices or ornamented[i]):
            doubtful[0, found], doubtful[1, found] = i + offset, j
            found += 1
    # A stretch of nothing but wrong notes keeps them, for its clock.
    if found - before == len(ours):
        return before
    for k in range(before, found):
        note[doubtful[0, k]] = place[doubtful[1, k]] = NO_NOTE
    return found


def _loose_notes(evidence: Evidence) -> Loose:
    places, take = evidence.places, evidence.places.take
    i, j = [(partner == NO_NOTE).nonzero()[0] for partner in evidence.sure]
    due = places.when(evidence.clocks, i, places.reference.onset[places.position[i]])
    seconds = np.concatenate((due, take.onset[j]))
    order = seconds.argsort(kind="stable")
    table, played = np.empty((4, len(order)), np.int64), order >= len(i)
    loose = Loose(table[0], played, table[1], seconds[order], table[2], table[3])
    _describe(loose, order, i, j, places.pitch, take.pitch, places.first_place, places.first_note)
    return loose


@kernel
def _describe(
    loose: Loose,
    order: Ints,
    places: Ints,
    notes: Ints,
    written: Ints,
    played: Ints,
    first_place: Ints,
    first_note: Ints,
) -> None:
    """Fill in the rows, whose `order` counts along the loose places and then the loose notes."""
    for row in range(len(order)):
        if loose.played[row]:
            number, pitch, firsts = notes[order[row] - len(places)], played, first_note
        else:
            number, pitch, firsts = places[order[row]], written, first_place
        loose.number[row], loose.pitch[row] = number, pitch[number]
        loose.stretch[row], loose.partner[row] = first_from(firsts, number + 1) - 1, FREE


def _without_strays(take: Ordered, loose: Loose) -> tuple[Loose, tuple[range, ...]]:
    """A long run of extra notes is playing of another kind, and not so many mistakes."""
    rows = loose.free(played=True)
    index = take.index[loose.number[rows]]
    ranked = np.sort(index)
    if STRAY_NOTES - 1 not in (ranked[STRAY_NOTES - 1 :] - ranked[: 1 - STRAY_NOTES]).tolist():
        return loose, ()
    extra = np.zeros(len(take), np.bool_)
    extra[index] = True
    strays = tuple(
        run
        for run in runs_where(extra, least=STRAY_NOTES)
        if take.chord[run[-1]] - take.chord[run[0]] + 1 >= STRAY_CHORDS
    )
    for run in strays:
        extra[run.start : run.stop] = False
    return loose.excused(rows[~extra[index]]), strays
