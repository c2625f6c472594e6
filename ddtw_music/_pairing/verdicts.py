"""From the legs of the route to a verdict on each note.

The spans of the reference are laid end to end, so that all legs are judged at once. A *place*
counts notes along them, and a passage that is played twice has two places for each note.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints, joined_ranges, runs_where
from ddtw_music._model import CHORD_SECONDS, columns_of
from ddtw_music._pairing.clock import Clock, clock_through
from ddtw_music._pairing.leftovers import EXCUSED, FREE, Loose, order_strokes
from ddtw_music._pairing.legs import STRAY_CHORDS, STRAY_NOTES, Leg
from ddtw_music._pairing.ornaments import free_in_figures, leeway_semitones
from ddtw_music._pairing.result import NO_NOTE
from ddtw_music._pairing.route import Fuller
from ddtw_music._pairing.rows import NO_ROW, merge_rows
from ddtw_music._pairing.side import Side

# How far from its due time a note may sound out of order and still be the right one. Among several
# voices that is a rolled chord or a late hand; in a line, a note out of order is a mistake.
ROLLED_SECONDS = 0.8
# The same for a line, and for any wrong note.
CLOSE_SECONDS = 0.125
# A written ornament may start this long before its note is due, and end this long after it.
ORNAMENT_SECONDS = 0.3
# With more unpaired notes than this between two paired chords, some are alike by chance.
GAP_NOTES = 12


class Span(NamedTuple):
    """What one leg covers."""

    reference: range
    take: range
    owed: Flags  # the notes of the whole reference that this leg should play if it reaches them


class Verdicts:
    """The partner of each note in the spans of the reference and of the take."""

    def __init__(
        self, reference: Side, take: Side, fuller: Fuller, legs: list[Leg], spans: list[Span]
    ) -> None:
        self._reference, self._take, self._spans = reference, take, spans
        self._position = np.concatenate(
            [np.arange(s.reference.start, s.reference.stop) for s in spans]
        )
        self._first_place = np.array([0, *accumulate(len(span.reference) for span in spans)])
        self._first_note = np.array([*(span.take.start for span in spans), len(take)])
        self._pitch = reference.pitch[self._position]
        # The partner of each place, and of each note of the take.
        self._note = np.full(len(self._position), NO_NOTE)
        self._place = np.full(len(take), NO_NOTE)

        voices = fuller is None and not (reference.is_line and take.is_line)
        doubtful = self._follow(legs, voices)
        self._clocks = [clock for clock, _ in self._clocks_through(self._note)]
        self._loose = loose = self._loose_notes()
        loose.pair(ROLLED_SECONDS / 2 if voices else CLOSE_SECONDS, alike=True)
        self._excuse_ornaments()
        if voices:
            # A wrong note dead on time is likelier than the right one that far out.
            loose.pair(CHORD_SECONDS, alike=False)
            loose.pair(ROLLED_SECONDS, alike=True)
        self._pair_within_gaps()
        if not voices:
            self._pair_across_a_stroke()
        self._adopt_loose_pairs()
        self._excuse(accompanied=fuller == "take")
        loose.pair(CLOSE_SECONDS, alike=False)
        self._restore(*doubtful)
        self._adopt_loose_pairs()
        self._right = (self._note != NO_NOTE) & (self._pitch == take.pitch[self._note])
        order_strokes(self._pitch, self._right, self._note, self._place)
        self.strays = self._set_aside_strays()

    def rows(self) -> tuple[Ints, Ints]:
        """(reference index, take index) in playing order, or `NO_NOTE`, and each row's leg."""
        take, loose = self._take, self._loose
        missing, extra = loose.free(played=False), loose.free(played=True)
        index = np.append(self._reference.index[self._position], NO_ROW)
        partner = np.empty_like(self._place)
        partner[take.index] = index[self._place]
        partner[take.index[loose.number[extra]]] = NO_NOTE

        lacking, due, leg = index[loose.number[missing]], loose.seconds[missing], loose.leg[missing]
        order = np.lexsort((lacking, due, leg))
        rows = np.empty((3, len(take) + len(missing)), np.int64)
        gaps = lacking[order], due[order], leg[order]
        count = merge_rows(partner, columns_of(take.melody).onset, self._first_note, *gaps, rows)
        return rows[:2, :count].T, rows[2, :count]

    def heard_notes(self) -> list[Ints]:
        """For each leg, the positions of the reference that it plays, in whatever octave."""
        heard = (self._note != NO_NOTE) & ((self._pitch - self._take.pitch[self._note]) % 12 == 0)
        return [self._position[a:b][heard[a:b]] for a, b in pairwise(self._first_place.tolist())]

    def clocks(self) -> list[tuple[Clock, bool]]:
        """Each leg's clock by its right notes, and whether there were enough of those.

        A grace note has no time of its own.
        """
        graced = self._reference.grace[self._position] | self._take.grace[self._note]
        found = self._clocks_through(np.where(self._right & ~graced, self._note, NO_NOTE))
        return [
            final if final[1] else (rough, False)
            for final, rough in zip(found, self._clocks, strict=True)
        ]

    def _follow(self, legs: list[Leg], voices: bool) -> tuple[Ints, Ints]:
        """Adopt the chain's pairs. Returns the places and notes of those that are in doubt.

        Among several voices, a wrong note in the chain may be a right one out of order. And an
        ornament may begin on another note than its own.
        """
        offsets = self._first_place[:-1] - [span.reference.start for span in self._spans]
        places = np.concatenate([leg.reference + k for leg, k in zip(legs, offsets, strict=True)])
        notes = np.concatenate([leg.take for leg in legs])
        self._note[places], self._place[notes] = notes, places
        wrong = (self._pitch[places] != self._take.pitch[notes]).nonzero()[0]
        if not voices:
            wrong = wrong[self._reference.ornamented[self._position[places[wrong]]]]
        # A leg of nothing but wrong notes keeps them, for its clock.
        leg = self._first_place[1:].searchsorted(places[wrong], "right")
        has_right = np.bincount(leg, minlength=len(legs)) < [len(each.take) for each in legs]
        places, notes = places[wrong[has_right[leg]]], notes[wrong[has_right[leg]]]
        self._note[places] = self._place[notes] = NO_NOTE
        return places, notes

    def _restore(self, places: Ints, notes: Ints) -> None:
        """Pair these places and notes after all, wherever nothing else has claimed either."""
        loose = self._loose
        row = np.full(len(self._note) + len(self._place), FREE)
        free = ((loose.partner == FREE) | (loose.partner == EXCUSED) & loose.played).nonzero()[0]
        row[loose.number[free] + len(self._note) * loose.played[free]] = free
        ours, theirs = row[places], row[notes + len(self._note)]
        both = (ours != FREE) & (theirs != FREE)
        loose.partner[ours[both]], loose.partner[theirs[both]] = theirs[both], ours[both]

    def _clocks_through(self, partner: Ints) -> list[tuple[Clock, bool]]:
        reference, clocks = self._reference, []
        for span, first in zip(self._spans, self._first_place.tolist(), strict=False):
            own = slice(span.reference.start, span.reference.stop)
            notes = partner[first : first + len(span.reference)]
            clocks.append(
                clock_through(reference.chord[own], reference.onset[own], notes, self._take.onset)
            )
        return clocks

    def _when(self, places: Ints, seconds: Floats) -> Floats:
        """The take's time for `seconds` of the reference, each in the leg of its place."""
        times = np.empty(len(places))
        bounds = pairwise(places.searchsorted(self._first_place).tolist())
        for clock, (a, b) in zip(self._clocks, bounds, strict=True):
            if a < b:
                times[a:b] = clock.to_take(seconds[a:b])
        return times

    def _loose_notes(self) -> Loose:
        i, j = (self._note == NO_NOTE).nonzero()[0], (self._place == NO_NOTE).nonzero()[0]
        due = self._when(i, self._reference.onset[self._position[i]])
        seconds = np.concatenate((due, self._take.onset[j]))
        order = seconds.argsort(kind="stable")
        legs = self._first_place.searchsorted(i, "right"), self._first_note.searchsorted(j, "right")
        return Loose(
            np.concatenate((i, j))[order],
            order >= len(i),
            np.concatenate((self._pitch[i], self._take.pitch[j]))[order],
            seconds[order],
            np.concatenate(legs)[order] - 1,
            np.full(len(order), FREE),
        )

    def _pair_within_gaps(self) -> None:
        """Pair like notes, however far apart, if no paired chord and little else lies between.

        After a long hesitation, the clock says nothing of when a note is due.
        """
        loose = self._loose
        gap = np.concatenate([clock.take for clock in self._clocks]).searchsorted(loose.seconds)
        is_short = np.bincount(gap)[gap] <= GAP_NOTES
        # Rows of one gap get one time, and those of a long gap a leg each.
        legs = np.where(is_short, loose.leg, -1 - np.arange(len(gap)))
        loose._replace(seconds=gap.astype(np.float64), leg=legs).pair(0.0, alike=True)

    def _pair_across_a_stroke(self) -> None:
        """In a line, an extra and a missing stroke of one key, with only a third between, cancel.

        The notes are right, and only their rhythm is not.
        """
        loose = self._loose
        missing, extra = loose.free(played=False), loose.free(played=True)
        rows = dict(zip(loose.number[missing].tolist(), missing.tolist(), strict=True))
        for step in -1, 1:
            between = self._place.take(loose.number[extra] + step, mode="clip")
            is_stroke = (between != NO_NOTE) & (self._pitch[between] == loose.pitch[extra])
            for stroke, place in zip(extra[is_stroke], between[is_stroke] + step, strict=True):
                row = rows.get(place)
                if row is None or loose.partner[row] != FREE or loose.partner[stroke] != FREE:
                    continue
                if loose.pitch[row] == loose.pitch[stroke] and loose.leg[row] == loose.leg[stroke]:
                    loose.partner[row], loose.partner[stroke] = stroke, row

    def _adopt_loose_pairs(self) -> None:
        loose = self._loose
        rows = (loose.played & (loose.partner >= 0)).nonzero()[0]
        places, notes = loose.number[loose.partner[rows]], loose.number[rows]
        self._note[places], self._place[notes] = notes, places

    def _excuse_ornaments(self) -> None:
        """Set aside the extra notes that realise a sign: near its note, in pitch and in time."""
        reference, loose = self._reference, self._loose
        if not reference.ornamented.any():
            return
        places = reference.ornamented[self._position].nonzero()[0]
        signed, extra = self._position[places], loose.free(played=True)
        starts, ends = (self._when(places, at[signed]) for at in (reference.onset, reference.end))
        first = loose.seconds[extra].searchsorted(starts - ORNAMENT_SECONDS)
        last = np.maximum(loose.seconds[extra].searchsorted(ends + ORNAMENT_SECONDS), first)
        near, own = extra[joined_ranges(first, last)], places.repeat(last - first)
        apart = abs(loose.pitch[near] - self._pitch[own])
        leeway = leeway_semitones(reference.signs[self._position[own]])
        loose.partner[near[apart <= leeway]] = EXCUSED
        # Where the signed note has no partner yet, the first stroke of its key plays it.
        missing = loose.free(played=False)
        rows = dict(zip(loose.number[missing].tolist(), missing.tolist(), strict=True))
        for stroke, place in zip(near[apart == 0].tolist(), own[apart == 0].tolist(), strict=True):
            if loose.partner[stroke] == EXCUSED and place in rows:
                loose.partner[stroke] = row = rows.pop(place)
                loose.partner[row] = stroke

    def _excuse(self, accompanied: bool) -> None:
        """Set aside the other unpaired notes that are no mistake."""
        reference, take, loose = self._reference, self._take, self._loose
        missing, extra = loose.free(played=False), loose.free(played=True)
        places, notes = loose.number[missing], loose.number[extra]
        owed = np.concatenate([s.owed[s.reference.start : s.reference.stop] for s in self._spans])
        ours = self._position[places], self._position[self._note != NO_NOTE]
        free = free_in_figures(reference.figure, reference.onset, *ours)
        loose.partner[missing[free | ~owed[places]]] = EXCUSED
        free = free_in_figures(take.figure, take.onset, notes, self._note[self._note != NO_NOTE])
        loose.partner[extra[free | accompanied]] = EXCUSED

    def _set_aside_strays(self) -> tuple[range, ...]:
        take, rows = self._take, self._loose.free(played=True)
        index, extra = take.index[self._loose.number[rows]], np.zeros(len(take), np.bool_)
        extra[index] = True
        strays = tuple(
            run
            for run in runs_where(extra, least=STRAY_NOTES)
            if take.chord[run[-1]] - take.chord[run[0]] + 1 >= STRAY_CHORDS
        )
        for run in strays:
            extra[run.start : run.stop] = False
        self._loose.partner[rows[~extra[index]]] = EXCUSED
        return strays
