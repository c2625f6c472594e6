"""Judging each part against its own, on the route and the clock that all parts share.

The pairs of the pools stand where both notes are of one part. What that leaves over is paired by
the clock, within each part. A *turn* is a note of the reference in one stretch, so a passage that
is played twice has two turns for each note.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints, joined_ranges, times_covered
from ddtw_music._model import CHORD_SECONDS, columns_of
from ddtw_music._pairing import NO_NOTE, Pairing, Stretch
from ddtw_music._parts.ensemble.nearest import Unpaired, nearest_pairs, within
from ddtw_music._parts.ensemble.pool import Pool
from ddtw_music._parts.lineup import Lineup
from ddtw_music._parts.players import is_line

# How far from its due time a note may sound and be on time, and be the right one at all.
CLOSE_SECONDS, LATE_SECONDS = 0.125, 0.8
# The longest step of a trill. Longer takes in slow ones, but also written semiquavers.
_TRILL_SECONDS = 0.14


class Turns(NamedTuple):
    """By stretch, and then in the reference's order."""

    note: Ints  # in the lineup
    stretch: Ints
    due: Floats  # on the take's clock
    offsets: Ints  # for each stretch, what to add to a note for its turn

    @classmethod
    def of(cls, reference: Lineup, stretches: Sequence[Stretch]) -> "Turns":
        ends = [(each.reference.start, each.reference.stop) for each in stretches]
        starts, stops = reference.index.searchsorted(ends).T
        due = [
            each.clock.to_take(reference.onset[start:stop])
            for each, start, stop in zip(stretches, starts, stops, strict=True)
        ]
        stretch = np.arange(len(stretches)).repeat(stops - starts)
        offsets = (stops - starts).cumsum() - stops
        return cls(joined_ranges(starts, stops), stretch, np.concatenate(due), offsets)


class Heard(NamedTuple):
    """The take's notes in the reference's terms, with an entry for each of its lineup."""

    part: Ints  # of the reference, or `NO_NOTE` in an added part
    pitch: Ints
    onset: Floats
    stretch: Ints


class Judged(NamedTuple):
    turns: Turns
    rows: Ints  # like the `pairs` of a pairing, but of the two lineups' notes
    stretch_of_row: Ints
    right: Ints  # for each part of the reference, how many of its turns were played
    right_anywhere: int  # how many notes of the take are right for some part or other


def judge(reference: Pool, take: Pool, pairing: Pairing, part: Ints, pitch: Ints) -> Judged:
    """`pairing` is that of the pools, widened. `part` and `pitch` are those of `Heard`."""
    ours, theirs = reference.lineup, take.lineup
    turns = Turns.of(ours, pairing.stretches)
    starts = np.array([each.take.start for each in pairing.stretches[1:]], np.int64)
    heard = Heard(part, pitch, theirs.onset, starts.searchsorted(theirs.index, "right"))
    written, played = pairing.pairs.T
    row_of_sound = np.full(len(take.melody) + 1, NO_NOTE)
    row_of_sound[played] = np.arange(len(played))
    row_of_sound[NO_NOTE] = NO_NOTE
    row = row_of_sound[take.sound]
    sound = np.append(written, NO_NOTE)[row]
    heard.stretch[row != NO_NOTE] = pairing.stretch_of_pair[row[row != NO_NOTE]]

    pooled = _pooled_pairs(reference, turns, heard, sound)
    stray = times_covered(pairing.strays, len(theirs.melody))[theirs.index] > 0
    partners = _Partners(ours, turns, heard, reference.sound[turns.note] != NO_NOTE, ~stray)
    is_right = ours.pitch[turns.note[pooled[0]]] == pitch[pooled[1]]
    right_pairs = np.array(_in_order(ours, turns, heard, *pooled[:, is_right]))
    is_late = abs(turns.due[right_pairs[0]] - heard.onset[right_pairs[1]]) > CLOSE_SECONDS
    partners.adopt(*right_pairs[:, ~is_late])
    # In a pool, the second note of a loose unison may pass for another stroke of its key.
    with partners.reserving(right_pairs[0, is_late]):
        partners.pair(CLOSE_SECONDS, alike=True)
    partners.adopt(*right_pairs[:, is_late])
    partners.excuse(_free_turns(reference, turns, pairing, partners.free_turns), row == NO_NOTE)
    # A wrong note dead on time is likelier than the right one far out.
    partners.pair(CHORD_SECONDS, alike=False)
    partners.pair(LATE_SECONDS, alike=True)
    partners.pair(CLOSE_SECONDS, alike=False)
    partners.adopt(*pooled)

    rows, stretch_of_row = partners.rows()
    i, j = rows[(rows[:, 0] != NO_NOTE) & (rows[:, 1] != NO_NOTE)].T
    right = np.bincount(ours.part[i[ours.pitch[i] == pitch[j]]], minlength=len(ours.parts))
    anywhere = (sound != NO_NOTE) & (columns_of(reference.melody).pitch[sound] == pitch)
    return Judged(turns, rows, stretch_of_row, right, int(anywhere.sum()))


def _pooled_pairs(reference: Pool, turns: Turns, heard: Heard, sound: Ints) -> Ints:
    """A row of turns and one of the take's notes, wherever a note's own part has its `sound`."""
    ours, notes = reference.lineup, np.flatnonzero(sound != NO_NOTE)
    keys, order = reference.keys
    wanted = sound[notes] * len(ours.parts) + heard.part[notes]
    places = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
    is_there = keys[places] == wanted
    notes, found = notes[is_there], order[places[is_there]]
    return np.array([turns.offsets[heard.stretch[notes]] + found, notes])


def _in_order(
    ours: Lineup, turns: Turns, heard: Heard, own: Ints, notes: Ints
) -> tuple[Ints, Ints]:
    """Two notes of a line that change places are both wrong. In a pool they pass for a roll."""
    order = heard.part[notes].astype(np.int16).argsort(kind="stable")
    own, notes = own[order], notes[order]
    part = heard.part[notes]
    crossed = np.flatnonzero((np.diff(own) < 0) & (np.diff(part) == 0))
    crossed = crossed[np.array([is_line(each.onset) for each in ours.parts])[part[crossed]]]
    back = turns.due[own[crossed]] - turns.due[own[crossed + 1]]
    on = heard.onset[notes[crossed + 1]] - heard.onset[notes[crossed]]
    crossed = crossed[np.minimum(back, on) > CHORD_SECONDS]
    own[crossed], own[crossed + 1] = own[crossed + 1], own[crossed]
    return own, notes


def _free_turns(reference: Pool, turns: Turns, pairing: Pairing, unplayed: Flags) -> Ints:
    """The unplayed turns that a shorter trill leaves out, if that trill is one part's.

    The pools have no rows for them. They go in twos, a step apart, and each key is struck again.
    """
    own = np.flatnonzero(unplayed)
    size, written = len(reference.melody), pairing.pairs[:, 0]
    owed = np.sort((pairing.stretch_of_pair * size + written)[written != NO_NOTE], kind="stable")
    keys = turns.stretch[own] * size + reference.sound[turns.note[own]]
    own = own[np.append(owed, -1)[owed.searchsorted(keys)] != keys]
    if not len(own):
        return np.empty(0, np.int64)
    ours, notes = reference.lineup, turns.note[own]
    strokes = (128 * ours.part + ours.pitch) + 1j * ours.onset
    again, _ = within(strokes[notes], np.sort(strokes), 2j * _TRILL_SECONDS, 2)
    own = own[np.bincount(again, minlength=len(own)) > 1]
    own = own[ours.part[turns.note[own]].argsort(kind="stable")]
    part, pitch, onset = (
        np.diff(each[turns.note[own]]) for each in (ours.part, ours.pitch, ours.onset)
    )
    beats = np.flatnonzero(
        (part == 0) & np.isin(abs(pitch), (1, 2)) & (abs(onset) <= _TRILL_SECONDS)
    )
    free: Ints = np.concatenate((own[beats], own[beats + 1]))
    return free


class _Partners:
    """The pairs so far, and which turns and notes are still free to get one."""

    def __init__(
        self, ours: Lineup, turns: Turns, heard: Heard, owed: Flags, judged: Flags
    ) -> None:
        self._ours, self._turns, self._heard = ours, turns, heard
        self.free_turns, self._free_notes = owed, judged & (heard.part != NO_NOTE)
        self._turn = np.full(len(heard.part), NO_NOTE)  # of each note of the take

    def adopt(self, own: Ints, notes: Ints) -> None:
        """Make those of these pairs whose turn and note are free. Of two for a turn, the first."""
        free = self.free_turns[own] & self._free_notes[notes]
        own, notes = own[free], notes[free]
        claims = np.empty(len(self.free_turns), np.int64)
        claims[own[::-1]] = notes[::-1]
        own, notes = own[claims[own] == notes], notes[claims[own] == notes]
        self._turn[notes] = own
        self.free_turns[own] = self._free_notes[notes] = False

    def pair(self, leeway_seconds: float, *, alike: bool) -> None:
        own, notes = np.flatnonzero(self.free_turns), np.flatnonzero(self._free_notes)
        if not (len(own) and len(notes)):
            return
        ours, turns, heard = self._ours, self._turns, self._heard
        written, parts = turns.note[own], len(ours.parts)
        i, j = nearest_pairs(
            Unpaired(
                turns.stretch[own] * parts + ours.part[written], ours.pitch[written], turns.due[own]
            ),
            Unpaired(
                heard.stretch[notes] * parts + heard.part[notes],
                heard.pitch[notes],
                heard.onset[notes],
            ),
            leeway_seconds,
            alike=alike,
        )
        self.adopt(own[i], notes[j])

    @contextmanager
    def reserving(self, own: Ints) -> Iterator[None]:
        """Keep these turns from getting a partner meanwhile."""
        own = own[self.free_turns[own]]
        self.free_turns[own] = False
        yield
        self.free_turns[own] = True

    def excuse(self, own: Ints, notes: Flags) -> None:
        self.free_turns[own] = self._free_notes[notes] = False

    def rows(self) -> tuple[Ints, Ints]:
        """In playing order, and the stretch of each. What is still free is missing or extra."""
        turns, heard = self._turns, self._heard
        notes = np.flatnonzero(self._free_notes | (self._turn != NO_NOTE))
        missing = np.flatnonzero(self.free_turns)
        missing = missing[np.lexsort((turns.due[missing], turns.stretch[missing]))]
        stretch, before = heard.stretch[notes], np.empty(len(missing), np.int64)
        numbers = np.arange(len(turns.offsets) + 1)
        played, lacking = (
            pairwise(s.searchsorted(numbers)) for s in (stretch, turns.stretch[missing])
        )
        for (start, stop), (a, b) in zip(played, lacking, strict=True):
            onsets = heard.onset[notes[start:stop]]
            before[a:b] = start + onsets.searchsorted(turns.due[missing[a:b]] + 1e-9)
        written = np.insert(
            np.append(turns.note, NO_NOTE)[self._turn[notes]], before, turns.note[missing]
        )
        rows = np.array([written, np.insert(notes, before, NO_NOTE)]).T
        return rows, np.insert(stretch, before, turns.stretch[missing])
