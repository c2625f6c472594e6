"""From the legs of the route to a verdict on each note.

The spans of the reference are laid end to end, so that all legs are judged at once. A *place*
counts notes along them, and a passage that is played twice has two places for each note.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints, joined_ranges, runs_where
from ddtw_music._model.chords import CHORD_SECONDS
from ddtw_music._model.signs import ORNAMENTS
from ddtw_music._pairing.clock import Clock, clock_through
from ddtw_music._pairing.leftovers import Loose, pair_alike, pair_unlike
from ddtw_music._pairing.legs import Leg
from ddtw_music._pairing.ornaments import free_in_figures, leeway_semitones
from ddtw_music._pairing.result import NO_NOTE
from ddtw_music._pairing.route import Fuller
from ddtw_music._pairing.side import Side

# How far from its due time a note may sound out of order and still be the right one. Among several
# voices that is a rolled chord or a late hand; in a line, a note out of order is a mistake.
ROLLED_SECONDS = 0.8
# The same for a line, and for any wrong note.
CLOSE_SECONDS = 0.125
# A written ornament may start this long before its note is due, and end this long after it.
ORNAMENT_SECONDS = 0.3
# So many extra notes in a row, of so many chords, are no slips but playing of another kind.
STRAY_NOTES, STRAY_CHORDS = 8, 4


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
        self._reference, self._take = reference, take
        starts, stops = np.array([(s.reference.start, s.reference.stop) for s in spans]).T
        self._position = joined_ranges(starts, stops)
        self._first_place = np.concatenate(([0], (stops - starts).cumsum()))
        self._first_note = np.array([*(span.take.start for span in spans), len(take)])
        self._pitch, self._onset = reference.pitch[self._position], reference.onset[self._position]
        # The partner of each place, and of each note of the take.
        self._note = np.full(len(self._position), NO_NOTE)
        self._place = np.full(len(take), NO_NOTE)

        # Among several voices, a wrong note in the chain may be a right one out of order.
        chained = self._note.copy()
        voices = fuller is None and not (reference.is_line and take.is_line)
        for leg, offset in zip(legs, (self._first_place[:-1] - starts).tolist(), strict=True):
            chained[leg.reference + offset] = leg.take
            alike = reference.pitch[leg.reference] == take.pitch[leg.take]
            sure = leg.where(alike) if voices and alike.any() else leg
            self._pair(sure.reference + offset, sure.take)
        self._clocks = [clock for clock, _ in self._clocks_through(self._note != NO_NOTE)]
        self._missing = np.flatnonzero(self._note == NO_NOTE)
        self._extra = np.flatnonzero(self._place == NO_NOTE)
        self._due = np.empty(len(self._position))
        self._due[self._missing] = self._when(self._missing, self._onset[self._missing])

        self._pair(*pair_alike(*self._loose(), ROLLED_SECONDS / 2 if voices else CLOSE_SECONDS))
        self._excuse_ornaments()
        if voices:
            # A wrong note dead on time is likelier than the right one that far out.
            self._pair(*pair_unlike(*self._loose(), CHORD_SECONDS))
            self._pair(*pair_alike(*self._loose(), ROLLED_SECONDS))
        self._uncross()

        owed = np.concatenate([s.owed[s.reference.start : s.reference.stop] for s in spans])
        self._excuse(owed, accompanied=fuller == "take")
        self._pair(*pair_unlike(*self._loose(), CLOSE_SECONDS))
        # Where nothing else has claimed either note, the chain's wrong note stands.
        missing, extra = self._loose()
        still = np.isin(chained[missing.position], extra.position)
        self._pair(missing.position[still], chained[missing.position[still]])
        self.strays = self._set_aside_strays()

    def rows(self) -> tuple[Ints, Ints]:
        """(reference index, take index) in playing order, or `NO_NOTE`, and each row's leg."""
        missing, extra = self._loose()
        take, judged = self._take, self._place != NO_NOTE
        judged[extra.position] = True
        index = np.append(self._reference.index[self._position], NO_NOTE)
        partner, is_row = np.empty_like(self._place), np.empty_like(judged)
        partner[take.index], is_row[take.index] = index[self._place], judged
        played = np.flatnonzero(is_row)

        before = take.melody._columns.onset.searchsorted(missing.seconds)
        before = before.clip(self._first_note[missing.leg], self._first_note[missing.leg + 1])
        order = np.lexsort((index[missing.position], missing.seconds, missing.leg))
        gaps = played.searchsorted(before[order]) + np.arange(len(order))
        pairs, legs = (
            np.empty((len(played) + len(gaps), 2), np.int64),
            np.empty(len(played) + len(gaps), np.int64),
        )
        others = np.ones(len(legs), np.bool_)
        others[gaps] = False
        pairs[:, 0][others], pairs[:, 1][others] = partner[played], played
        pairs[gaps, 0], pairs[gaps, 1] = index[missing.position[order]], NO_NOTE
        legs[others] = np.arange(len(self._clocks)).repeat(
            np.diff(played.searchsorted(self._first_note))
        )
        legs[gaps] = missing.leg[order]
        return pairs, legs

    def clocks(self) -> list[tuple[Clock, bool]]:
        """Each leg's clock by its right notes, and whether there were enough of those.

        A grace note has no time of its own.
        """
        right = (self._note != NO_NOTE) & (self._pitch == self._take.pitch[self._note])
        right &= ~(self._reference.grace[self._position] | self._take.grace[self._note])
        found = self._clocks_through(right)
        return [
            final if final[1] else (rough, False)
            for final, rough in zip(found, self._clocks, strict=True)
        ]

    def _clocks_through(self, chosen: Flags) -> list[tuple[Clock, bool]]:
        places = np.flatnonzero(chosen)
        chord = self._reference.chord[self._position[places]]
        written, played = self._onset[places], self._take.onset[self._note[places]]
        return [
            clock_through(chord[a:b], written[a:b], played[a:b])
            for a, b in pairwise(places.searchsorted(self._first_place).tolist())
        ]

    def _when(self, places: Ints, seconds: Floats) -> Floats:
        """The take's time for `seconds` of the reference, each in the leg of its place."""
        times = np.empty(len(places))
        bounds = pairwise(places.searchsorted(self._first_place).tolist())
        for clock, (a, b) in zip(self._clocks, bounds, strict=True):
            if a < b:
                times[a:b] = clock.to_take(seconds[a:b])
        return times

    def _pair(self, places: Ints, notes: Ints) -> None:
        self._note[places], self._place[notes] = notes, places

    def _loose(self) -> tuple[Loose, Loose]:
        self._missing = i = self._missing[self._note[self._missing] == NO_NOTE]
        self._extra = j = self._extra[self._place[self._extra] == NO_NOTE]
        take = self._take
        return (
            Loose(i, self._pitch[i], self._due[i], self._first_place[1:].searchsorted(i, "right")),
            Loose(j, take.pitch[j], take.onset[j], self._first_note[1:].searchsorted(j, "right")),
        )

    def _uncross(self) -> None:
        """Strokes of one key keep their order."""
        alike = (self._note != NO_NOTE) & (self._pitch == self._take.pitch[self._note])
        played = np.zeros(len(self._take), np.bool_)
        played[self._note[alike]] = True
        self._pair(
            *(
                notes[pitch[notes].astype(np.uint8).argsort(kind="stable")]
                for notes, pitch in (
                    (np.flatnonzero(alike), self._pitch),
                    (np.flatnonzero(played), self._take.pitch),
                )
            )
        )

    def _excuse_ornaments(self) -> None:
        """Set aside the extra notes that realise a sign: near its note, in pitch and in time."""
        reference = self._reference
        places = np.flatnonzero(reference.signs[self._position] & ORNAMENTS.value)
        if not len(places):
            return
        signed, extra = self._position[places], self._loose()[1]
        signs, order = reference.signs[signed], extra.seconds.argsort(kind="stable")
        starts, ends = (
            self._when(places, self._onset[places]),
            self._when(places, reference.end[signed]),
        )
        first = extra.seconds[order].searchsorted(starts - ORNAMENT_SECONDS)
        last = extra.seconds[order].searchsorted(ends + ORNAMENT_SECONDS).clip(min=first)
        near, own = order[joined_ranges(first, last)], np.arange(len(places)).repeat(last - first)
        fits = abs(extra.pitch[near] - reference.pitch[signed[own]]) <= leeway_semitones(signs)[own]
        self._extra = np.delete(self._extra, near[fits])

    def _excuse(self, owed: Flags, accompanied: bool) -> None:
        """Set aside the other unpaired notes that are no mistake."""
        reference, take = self._reference, self._take
        missing, extra = (notes.position for notes in self._loose())
        paired = np.flatnonzero(self._place != NO_NOTE)
        ours = self._position[missing], self._position[self._place[paired]]
        self._missing = missing[
            owed[missing] & ~free_in_figures(reference.figure, reference.onset, *ours)
        ]
        self._extra = extra[
            ~(free_in_figures(take.figure, take.onset, extra, paired) | accompanied)
        ]

    def _set_aside_strays(self) -> tuple[range, ...]:
        take, extra = self._take, np.zeros(len(self._take), np.bool_)
        extra[take.index[self._loose()[1].position]] = True
        strays = tuple(
            run
            for run in runs_where(extra)
            if len(run) >= STRAY_NOTES
            and take.chord[run[-1]] - take.chord[run[0]] + 1 >= STRAY_CHORDS
        )
        for run in strays:
            extra[run.start : run.stop] = False
        self._extra = self._extra[extra[take.index[self._extra]]]
        return strays
