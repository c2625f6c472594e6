"""The take's route through the reference, by a wide and a narrow search for the best chain.

The wide search may jump to anywhere, and finds the passages, the hands and their octaves. The
narrow search stays close to what the wide one found, knows its tempo, and places the mistakes.

What is judged of the take as a whole, such as its texture, is rounded coarsely. An edit seldom
moves it, and so seldom makes a search start again.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._pairing import prices
from ddtw_music._pairing.chain.records import PLAYED, Records
from ddtw_music._pairing.chain.search import Chain, Found, Terms, search_chain
from ddtw_music._pairing.chain.targets import Targets
from ddtw_music._pairing.hands import (
    HandOffset,
    Octaves,
    hand_notes,
    likely_lags,
    likely_octaves,
    moved_by,
    on_right_hand_keys,
)
from ddtw_music._pairing.jumps import cut_at_jumps, without_detours
from ddtw_music._pairing.line import likeness
from ddtw_music._pairing.memory import Memory
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.playing_on import without_needless_jumps
from ddtw_music._pairing.result import Fuller
from ddtw_music._pairing.stretches import (
    WHOLE_SHARE,
    Pairs,
    Views,
    without_doodling,
)
from ddtw_music._pairing.tempo import Route, guided
from ddtw_music._pairing.window import Window

# The wide search recognises a piece by earning this share of what a perfect take would, above
# what chance gives a short one. Lower bears with more mistakes, but confuses pieces of one style.
RECOGNISED_SHARE = 0.15
CHANCE_SCORE = 2.0
# Almost any line can be picked out of a full texture after a fashion. So the part of it that was
# found must also earn this share of what it could.
FOUND_LINE_SHARE = 0.33
# A take of a few notes pays less to start or stop midway: a note, and this share of its worth.
MIDWAY_SHARE = 0.08
# A hand is tried in other octaves, and late, below this share of right notes. It saves work.
DOUBTFUL_SHARE = 0.95
# Below this share, the search may have lost the thread, and can't tell when the hands are due.
LOST_SHARE = 0.8


def fuller_side(reference: Ordered, take: Ordered) -> Fuller:
    """The side, if either, that holds an accompaniment which the other lacks."""
    if reference.is_full and take.is_line:
        return "reference"
    return "take" if take.is_full and reference.is_line else None


_NOTHING_KEPT: Any = None, None, {}


@dataclass
class _Stage:
    """What one search of a take was given, and what it found."""

    written: tuple[Any, ...] = ()  # all that the targets rest on
    targets: Targets | None = None
    take: Records | None = None
    found: Found | None = None


class Search:
    """One way to hear the take: as a line in the `fuller` side, or else by hands, if given.

    It builds on the last pairing's search of the same kind, and with the same `offset` of a hand.
    """

    def __init__(
        self,
        reference: Ordered,
        take: Ordered,
        fuller: Fuller,
        memory: Memory,
        *,
        by_hands: bool,
        offset: HandOffset | None = None,
    ) -> None:
        self.reference, self.take, self.fuller, self._memory = reference, take, fuller, memory
        hands = memory.recall(("hands", reference), hand_notes, reference) if by_hands else []
        self.views = memory.recall((reference, bool(hands)), Views.of, reference, hands)
        self._shares = (
            prices.line_share(reference, take) if fuller == "reference" else None,
            prices.line_share(take, reference) if fuller == "take" else None,
        )
        self._worth = [
            memory.recall(("worth", side, share), prices.worth, side, share)
            for side, share in zip((reference, take), self._shares, strict=True)
        ]
        self.perfect = self.perfect_for(1)
        self._midway = min(prices.MIDWAY, prices.UNPAIRED + round(MIDWAY_SHARE * self.perfect))
        self._is_timed = not (reference.is_timeless or take.is_timeless)

        kind = "search", fuller, by_hands, offset, self._shares[1], self._is_timed
        self._old: dict[str, _Stage]
        version, played, self._old = memory.take_over(kind) or _NOTHING_KEPT
        self._window = take.changed_since(version)
        if self._window is None:
            self.played = prices.played_records(take, self._shares[1])
        else:
            self.played = prices.replayed(played, self._window, take, self._shares[1])
        if not self._is_timed:
            self.played["timing"] = 0
        self._new: dict[str, _Stage] = {}
        memory.keep(kind, (take.version, self.played, self._new))

    def perfect_for(self, share: float) -> float:
        """About what this share of the take earns if it, or else the reference, is flawless."""
        return min(self._worth[0], share * self._worth[1])

    def widely(self, part: Records | None = None) -> Chain:
        """The chain of the take, or of a `part` of it."""
        terms = Terms(prices.interval_gains(1 + (self.fuller is not None)), prices.WIDE, True)
        if part is None:
            return self._search("wide", self._written("wide"), self.played, self._window, terms)
        return self._search("part", self._written("part"), part, None, terms)

    def narrowly(self, wide: Chain) -> Chain:
        """The chain near the one that `widely` has found."""
        played, shares, old = self.played, None, self._old.get("narrow", _Stage())
        if self.fuller == "reference" and len(wide.take):
            found = self.views.position[wide.reference[self.is_right(wide)]]
            shares = _coarse(likeness(self.reference, found))
        elif self.fuller == "take" and len(wide.take):
            likenesses = _coarse(likeness(self.take, wide.take[self.is_right(wide)]))
            played = prices.played_records(self.take, self._shares[1], likenesses)
        stage = self._written("narrow", shares)
        assert stage.targets
        onsets = self.reference.onset, self.take.onset
        route = Route.of(wide, self.views.position, stage.targets.narrow.label, *onsets)
        timing, rerouted = prices.NARROW_TIMING * self._is_timed, self._new["wide"].found
        is_local = self.fuller != "take" and stage.targets is old.targets
        if is_local and self._window and rerouted and old.take is not None:
            window = self._window.including(rerouted.window.start, rerouted.window.stop)
            played, changed = guided(old.take, played, window, route, timing)
        else:
            whole, changed = Window.whole(len(played)), None
            played, _ = guided(np.empty(0, PLAYED), played, whole, route, timing)
        terms = Terms(prices.interval_gains(self.fuller is not None), prices.NARROW, False)
        return self._search("narrow", stage, played, changed, terms)

    def stretches(self, chain: Chain) -> list[Pairs]:
        sides = self.reference, self.take
        cut = cut_at_jumps(chain, self.views, *sides, may_rest=self.fuller == "reference")
        stretches = without_detours(cut, accompanied=self.fuller == "take").stretches()
        return without_needless_jumps(without_doodling(stretches, *sides), *sides)

    def recognises(self, chain: Chain, perfect: float) -> bool:
        """Whether a wide search found far more than chance would."""
        if chain.score <= CHANCE_SCORE + RECOGNISED_SHARE * perfect:
            return False
        if self.fuller is None:
            return True
        line = chain.take if self.fuller == "reference" else chain.reference
        return chain.score > FOUND_LINE_SHARE * prices.MATCH * _spanned(line, chain.jumped)

    def is_right(self, chain: Chain) -> Flags:
        """Which of a chain's pairs have one pitch."""
        written = self.reference.pitch[self.views.position[chain.reference]]
        right: Flags = written == self.take.pitch[chain.take]
        return right

    def _written(self, name: str, shares: Floats | None = None) -> _Stage:
        """A stage with the reference's records, which are another stage's where they can be."""
        known = None if shares is None else shares.tobytes()
        written = self.reference, self._midway, self._shares[0], known
        old = self._old.get(name, _Stage())
        for stage in old, *self._new.values():
            if stage.written == written:
                return _Stage(written, stage.targets)
        notes = prices.written_records(self.reference, self.views, *written[1:3], shares)
        return _Stage(written, Targets(notes, old.targets))

    def _search(
        self, name: str, stage: _Stage, take: Records, window: Window | None, terms: Terms
    ) -> Chain:
        """Without a `window`, the records are new, and are held against the last ones."""
        old = self._old.pop(name, _Stage())
        if window is None and old.take is not None:
            window = Window.between([(old.take, take, 0)])
        assert stage.targets
        stage.take = take
        stage.found = search_chain(stage.targets, take, terms, self._memory, old.found, window)
        self._new[name] = stage
        return stage.found.chain


class Hearing(NamedTuple):
    reference: Ordered  # with its hands in the octaves that the take has them in
    octaves: Octaves
    fuller: Fuller
    stretches: list[Pairs]  # in playing order; at least one
    recognised: bool  # the wide search found far more than chance would


def hear_take(reference: Ordered, take: Ordered, memory: Memory) -> Hearing:
    fuller, offset = fuller_side(reference, take), HandOffset()
    hands = memory.recall(("hands", reference), hand_notes, reference)
    search = Search(reference, take, None if hands else fuller, memory, by_hands=True)
    wide = search.widely()
    if hands and search.is_right(wide).sum() < DOUBTFUL_SHARE * len(take):
        search, wide, offset = _with_a_hand_displaced(search, wide, hands, memory)
    if hands and fuller:
        views, right = search.views, search.is_right(wide)
        notes = _spanned(views.position[wide.reference], wide.jumped)
        chords = _spanned(views.chord[wide.reference], wide.jumped)
        if offset.lag or right[views.hand[wide.reference] == 0].sum() >= WHOLE_SHARE * notes:
            fuller = None  # hands that never strike together look like a line
        elif right.sum() < WHOLE_SHARE * max(chords, len(take)):
            search, offset = (
                Search(reference, take, fuller, memory, by_hands=False),
                HandOffset(),
            )
            wide = search.widely()
    stretches = search.stretches(search.narrowly(wide))
    recognised = search.recognises(wide, search.perfect)
    return Hearing(search.reference, offset.octaves, fuller, stretches, recognised)


def _with_a_hand_displaced(
    search: Search, wide: Chain, hands: list[Flags], memory: Memory
) -> tuple[Search, Chain, HandOffset]:
    """The search in which a hand is an octave out, or late, if that fits better."""
    reference, take = search.reference, search.take
    offsets = [HandOffset(octaves) for octaves in likely_octaves(reference, hands, take)]
    lags = likely_lags(reference, hands, take, *_right_pairs(search, wide, hands))
    offsets += [HandOffset(lag=lag) for lag in lags]
    best = plain = search, wide, HandOffset()
    needed = wide.score
    for offset in offsets:
        moved = memory.recall((reference, offset), moved_by, reference, offset)
        other = Search(moved, take, None, memory, by_hands=True, offset=offset)
        chain = other.widely()
        if chain.score > needed and other.recognises(chain, other.perfect):
            # With both hands moved alike, the take is simply transposed.
            is_transposed = offset.octaves[0] == offset.octaves[1] != 0
            best, needed = plain if is_transposed else (other, chain, offset), chain.score
            if other.is_right(chain).sum() >= DOUBTFUL_SHARE * len(take):
                break
    return best


def _right_pairs(search: Search, wide: Chain, hands: list[Flags]) -> tuple[Ints, Ints]:
    """The positions of some right pairs. Where the hands get in each other's way, of one hand."""
    ours, theirs = wide.reference, wide.take
    if search.is_right(wide).sum() < LOST_SHARE * len(search.take):
        notes = on_right_hand_keys(search.reference, hands, search.take).nonzero()[0]
        if len(notes):
            chain = search.widely(prices.only(search.played, notes))
            ours, theirs = chain.reference, notes[chain.take]
    ours = search.views.position[ours]
    right = search.reference.pitch[ours] == search.take.pitch[theirs]
    return ours[right], theirs[right]


def _spanned(numbers: Ints, jumped: Flags) -> int:
    """How many of some notes or chords a chain goes through, given those of its pairs."""
    return 1 + int(np.where(jumped[1:], 1, np.diff(numbers)).sum())


def _coarse(shares: Floats) -> Floats:
    coarse: Floats = (np.ceil(np.sqrt(shares) * 16) / 16) ** 2
    return coarse
