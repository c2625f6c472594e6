"""From the chain's pairs to a verdict on each note."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints, runs_where
from ddtw_music._pairing import passes
from ddtw_music._pairing.clock import Clock
from ddtw_music._pairing.hearing import Fuller
from ddtw_music._pairing.leftovers import FREE, Loose, order_strokes
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.passes import Evidence
from ddtw_music._pairing.places import Partners, Places
from ddtw_music._pairing.result import NO_NOTE
from ddtw_music._pairing.rows import NO_ROW, merge_rows
from ddtw_music._pairing.stretches import STRAY_CHORDS, STRAY_NOTES, Pairs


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
    for settle in passes.PASSES if len(loose.number) else ():
        loose = settle(evidence, loose)
    loose, strays = _without_strays(places.take, loose)
    partners = sure.with_pairs(*loose.pairs())
    right = (partners.note != NO_NOTE) & (places.pitch == places.take.pitch[partners.note])
    order_strokes(places.pitch, right, *partners)
    final = _final_clocks(places, partners.note, right, clocks)
    return Judged(*_rows(places, partners, loose), final, rough, strays, graces)


def _rows(places: Places, partners: Partners, loose: Loose) -> tuple[Ints, Ints]:
    take, missing, extra = places.take, loose.free(played=False), loose.free(played=True)
    index = np.append(places.reference.index[places.position], NO_ROW)
    partner = np.empty_like(partners.place)
    partner[take.index] = index[partners.place]
    partner[take.index[loose.number[extra]]] = NO_NOTE

    gaps = index[loose.number[missing]], loose.seconds[missing], loose.stretch[missing]
    order = np.lexsort(gaps)
    gaps = gaps[0][order], gaps[1][order], gaps[2][order]
    rows = np.empty((3, len(take) + len(missing)), np.int64)
    count = merge_rows(partner, take.struck_onset, places.first_note, *gaps, rows)
    return rows[:2, :count], rows[2, :count]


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
    note, place = places.partners(stretches)
    wrong = ((note != NO_NOTE) & (places.pitch != places.take.pitch[note])).nonzero()[0]
    if not in_voices:
        wrong = wrong[places.reference.ornamented[places.position[wrong]]]
    # A stretch of nothing but wrong notes keeps them, for its clock.
    own = places.first_place[1:].searchsorted(wrong, "right")
    has_right = np.bincount(own, minlength=len(stretches)) < [len(s.take) for s in stretches]
    wrong = wrong[has_right[own]]
    played = note[wrong]
    note[wrong] = place[played] = NO_NOTE
    return Partners(note, place), (wrong, played)


def _loose_notes(evidence: Evidence) -> Loose:
    places = evidence.places
    i, j = ((partner == NO_NOTE).nonzero()[0] for partner in evidence.sure)
    due = places.when(evidence.clocks, i, places.reference.onset[places.position[i]])
    seconds = np.concatenate((due, places.take.onset[j]))
    order = seconds.argsort(kind="stable")
    after = places.first_place.searchsorted(i, "right"), places.first_note.searchsorted(j, "right")
    return Loose(
        np.concatenate((i, j))[order],
        order >= len(i),
        np.concatenate((places.pitch[i], places.take.pitch[j]))[order],
        seconds[order],
        np.concatenate(after)[order] - 1,
        np.full(len(order), FREE),
    )


def _without_strays(take: Ordered, loose: Loose) -> tuple[Loose, tuple[range, ...]]:
    """A long run of extra notes is playing of another kind, and not so many mistakes."""
    rows = loose.free(played=True)
    index, extra = take.index[loose.number[rows]], np.zeros(len(take), np.bool_)
    extra[index] = True
    strays = tuple(
        run
        for run in runs_where(extra, least=STRAY_NOTES)
        if take.chord[run[-1]] - take.chord[run[0]] + 1 >= STRAY_CHORDS
    )
    for run in strays:
        extra[run.start : run.stop] = False
    return loose.excused(rows[~extra[index]]), strays
