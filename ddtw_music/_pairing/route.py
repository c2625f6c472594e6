"""The take's route through the reference, by a wide and a narrow search for the best chain.

The wide search pairs equal pitches only, far around the warping path, and finds the jumps. The
narrow search stays close to what the wide one found, knows its tempo, and admits wrong notes.
"""

from typing import Literal, NamedTuple

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._model.chords import CHORD_SECONDS
from ddtw_music._pairing import prices
from ddtw_music._pairing.candidates import OVERHANG_NOTES, equal_pitches, near_legs
from ddtw_music._pairing.chain import Chain, Voice, best_chain
from ddtw_music._pairing.legs import Leg, legs_of, without_echoes
from ddtw_music._pairing.line import likeness
from ddtw_music._pairing.prices import interval_gains, voice_of
from ddtw_music._pairing.side import Side

# On the plain route, a long jump costs this share of all that the take earns.
PLAIN_JUMP_SHARE = 0.1
# The local tempo is the median over this many links to either side. More is steadier, but slower
# to follow a change.
TEMPO_LINKS = 8
# The wide search recognises a piece by earning this share of what a perfect take would, above
# what chance gives a short one. Lower bears with more mistakes, but confuses pieces of one style.
RECOGNISED_SHARE = 0.15
CHANCE_SCORE = 2.0
# Almost any line can be picked out of a full texture after a fashion. So the part of it that was
# found must also earn this share of what it could.
FOUND_LINE_SHARE = 0.33
# A take of a few notes pays less to start or stop midway: a note, and this share of its worth.
MIDWAY_SHARE = 0.08

Fuller = Literal["reference", "take"] | None


class Sides(NamedTuple):
    """The two sides, and which of them, if either, holds an accompaniment that the other lacks."""

    reference: Side
    take: Side
    fuller: Fuller

    @classmethod
    def of(cls, reference: Side, take: Side) -> "Sides":
        if reference.is_full and take.is_line:
            return cls(reference, take, "reference")
        if take.is_full and reference.is_line:
            return cls(reference, take, "take")
        return cls(reference, take, None)

    def voices(self) -> tuple[Voice, Voice]:
        return (
            voice_of(self.reference, line=self.take if self.fuller == "reference" else None),
            voice_of(self.take, line=self.reference if self.fuller == "take" else None),
        )

    def legs(self, chain: Chain) -> list[Leg]:
        legs = legs_of(chain, self.reference, self.take, may_rest=self.fuller == "reference")
        return without_echoes(legs, self.reference, self.take) if self.fuller == "take" else legs


class Route(NamedTuple):
    legs: list[Leg]  # in playing order; at least one
    recognised: bool  # the wide search found far more than chance would


def perfect_score(reference: Voice, take: Voice) -> float:
    """About what a chain earns if the shorter side is found in the other without a flaw."""
    return float(min(reference.worth.sum(), take.worth.sum()))


def is_recognised(chain: Chain, reference: Voice, take: Voice, fuller: Fuller) -> bool:
    """Whether a wide search found far more than chance would."""
    if chain.score <= CHANCE_SCORE + RECOGNISED_SHARE * perfect_score(reference, take):
        return False
    if fuller is None:
        return True
    line = chain.take if fuller == "reference" else chain.reference
    notes = 1 + int(np.where(chain.jumped[1:], 1, np.diff(line)).sum())
    return chain.score > FOUND_LINE_SHARE * prices.MATCH * notes


def search_widely(reference: Voice, take: Voice, centres: Ints, surcharge: float = 0.0) -> Chain:
    """The best chain of equal pitches, each sought around its reference position in `centres`.

    `surcharge` is added to the price of a long jump, and in proportion to that of being midway.
    """
    usual = prices.WIDE
    midway = min(usual.midway, prices.UNPAIRED + MIDWAY_SHARE * perfect_score(reference, take))
    costs = usual._replace(far=usual.far + surcharge, midway=midway * (1 + surcharge / usual.jump))
    candidates = equal_pitches(reference.pitch, take.pitch, centres)
    return best_chain(reference, take, candidates, np.array([prices.MATCH]), costs)


def find_route(sides: Sides, centres: Ints) -> Route:
    """The take's route. `centres` is the warping path's reference position for each take note."""
    reference, take = sides.voices()
    chain = search_widely(reference, take, centres)
    recognised = is_recognised(chain, reference, take, sides.fuller)
    path = Leg(centres, np.arange(len(centres)))
    legs = sides.legs(chain) or [path]

    # Music repeats itself, so look also for the plain route: one that jumps only where it must.
    plain = []
    if recognised and len(legs) > 1:
        surcharge = prices.WIDE.jump + PLAIN_JUMP_SHARE * chain.score
        plain = sides.legs(search_widely(reference, take, centres, surcharge))

    found = Leg(*map(np.concatenate, zip(*legs, strict=True)))
    if sides.fuller == "reference":
        shares = likeness(sides.reference, found.reference)
        reference = voice_of(sides.reference, line=sides.take, likeness=shares)
    elif sides.fuller == "take":
        shares = likeness(sides.take, found.take)
        take = voice_of(sides.take, line=sides.reference, likeness=shares)
    take = take._replace(tempo=_local_tempo(sides, legs))
    # Where wrong notes are too many for the wide search, the warping path still leads through.
    if sum(np.ptp(leg.take) + 1 for leg in legs) < len(centres) - OVERHANG_NOTES:
        legs.append(path)
    candidates = near_legs(sides.reference, sides.take, legs, plain)
    gains = interval_gains(sides.fuller is not None)
    chain = best_chain(reference, take, candidates, gains, prices.NARROW)
    return Route(sides.legs(chain), recognised)


def _local_tempo(sides: Sides, legs: list[Leg]) -> Floats:
    """For each take note, the take's seconds per second of the reference, around that note."""
    written = np.concatenate([np.diff(sides.reference.onset[leg.reference]) for leg in legs])
    played = np.concatenate([np.diff(sides.take.onset[leg.take]) for leg in legs])
    where = np.concatenate([leg.take[1:] for leg in legs])
    apart = (written > CHORD_SECONDS) & (played > CHORD_SECONDS)
    if not apart.any():
        return np.ones(len(sides.take))
    ratios = np.pad(played[apart] / written[apart], TEMPO_LINKS, "symmetric")
    windows = np.lib.stride_tricks.sliding_window_view(ratios, 2 * TEMPO_LINKS + 1)
    # A link or two may be chance, so lean to the reference's own tempo while they are few.
    links = np.count_nonzero(apart)
    medians = np.sort(windows)[:, TEMPO_LINKS] ** (links**2 / (links**2 + TEMPO_LINKS))
    tempo: Floats = np.interp(np.arange(len(sides.take)), where[apart], medians)
    return tempo
