"""Finding the key and octave of a take, by searching for a few of its passages at every shift."""

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._model import Melody
from ddtw_music._pairing.chain.search import Chain
from ddtw_music._pairing.hearing import Search, fuller_side
from ddtw_music._pairing.memory import Memory
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.prices import look_ahead

# Each shift is tried on this many passages of this many notes. The few best are tried again on
# longer ones, since a piece may well state a short passage in several keys.
PASSAGES = 3
SHORT_NOTES = 32
LONG_NOTES = 200
FINALISTS = 3
# A shift is tried only if the other side has this share of the shifted pitches at all.
LEAST_SHARE = 0.7
# A full texture that is sought in a line has about this many notes for each that can be found.
NOTES_PER_LINE_NOTE = 4
# A take is in the written key unless another fits better by this score: more than one note's worth.
SHIFT_COST = 4.0


def best_shift(reference: Melody, take: Melody) -> int:
    """The semitones to add to the take to bring it to the reference's key and octave.

    It is 0 where no shift makes the two alike.
    """
    if not (reference and take):
        return 0
    whole, part = Ordered(reference), Ordered(take)
    # The side with fewer chords may be a line or an excerpt, and is sought in the other.
    swapped = part.chord[-1] > whole.chord[-1]
    if swapped:
        whole, part = part, whole
    search = Search(whole, part, fuller_side(whole, part), Memory(), by_hands=False)

    dilution = NOTES_PER_LINE_NOTE if search.fuller == "take" else 1
    shifts = _possible_shifts(whole.pitch, part.pitch, LEAST_SHARE / dilution)
    shifts.sort(key=lambda shift: -_score(_search(search, SHORT_NOTES * dilution, shift), shift))
    finalists = {shift: _search(search, LONG_NOTES, shift) for shift in shifts[:FINALISTS]}
    best = max(finalists, key=lambda shift: _score(finalists[shift], shift), default=0)
    if not best or _score(finalists[best], best) <= 0:
        return 0
    perfect = search.perfect_for(min(LONG_NOTES / len(part), 1))
    if not any(search.recognises(chain, perfect) for chain in finalists[best]):
        return 0
    return -best if swapped else best


def _possible_shifts(whole: Ints, part: Ints, share: float) -> list[int]:
    """The shifts that put this `share` of `part` on pitches of `whole`, the smallest first."""
    present = np.bincount(whole) > 0
    shares = np.correlate(present, np.bincount(part) / len(part), "full")
    return sorted((np.flatnonzero(shares >= share) - part.max()).tolist(), key=abs)


def _search(search: Search, notes: int, shift: int) -> list[Chain]:
    """The chains of a few passages of so many notes, spread over the take."""
    size, chains = len(search.played), []
    for start in np.linspace(0, max(size - notes, 0), min(PASSAGES, -(-size // notes)), dtype=int):
        passage = search.played[start : start + notes].copy()
        passage["pitch"] += shift
        look_ahead(passage, accompanied=search.fuller == "take")
        chains.append(search.widely(passage))
    return chains


def _score(chains: list[Chain], shift: int) -> float:
    """A passage that is nowhere to be found counts for nothing, so the others can still tell."""
    return sum(max(chain.score, 0) for chain in chains) - SHIFT_COST * (shift != 0)
