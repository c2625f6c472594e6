"""Finding the key and octave of a take, by searching for a few of its passages at every shift."""

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._model import Melody
from ddtw_music._pairing.chain import Chain, Voice
from ddtw_music._pairing.route import Sides, is_recognised, search_widely
from ddtw_music._pairing.side import side_of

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
    sides = Sides.of(side_of(reference), side_of(take))
    # The side with fewer chords may be a line or an excerpt, and is sought in the other.
    swapped = sides.take.chord[-1] > sides.reference.chord[-1]
    if swapped:
        sides = Sides.of(sides.take, sides.reference)
    whole, part = sides.voices()

    dilution = NOTES_PER_LINE_NOTE if sides.fuller == "take" else 1
    shifts = _possible_shifts(whole.pitch, part.pitch, LEAST_SHARE / dilution)
    passages = _passages(part, SHORT_NOTES * dilution)
    shifts.sort(key=lambda shift: -_score(_search(whole, passages, shift), shift))
    passages = _passages(part, LONG_NOTES)
    finalists = {shift: _search(whole, passages, shift) for shift in shifts[:FINALISTS]}
    best = max(finalists, key=lambda shift: _score(finalists[shift], shift), default=0)
    if not best or _score(finalists[best], best) <= 0:
        return 0
    found = zip(finalists[best], passages, strict=True)
    if not any(is_recognised(chain, whole, voice, sides.fuller) for chain, (voice, _) in found):
        return 0
    return -best if swapped else best


def _possible_shifts(whole: Ints, part: Ints, share: float) -> list[int]:
    """The shifts that put this `share` of `part` on pitches of `whole`, the smallest first."""
    present = np.bincount(whole) > 0
    shares = np.correlate(present, np.bincount(part) / len(part), "full")
    return sorted((np.flatnonzero(shares >= share) - part.max()).tolist(), key=abs)


def _passages(voice: Voice, notes: int) -> list[tuple[Voice, float]]:
    """Passages spread over `voice`, each with how far through it lies, from 0 to 1."""
    size = len(voice.pitch)
    count = min(PASSAGES, -(-size // notes))
    notes = min(notes, size)
    passages = []
    for start in np.linspace(0, size - notes, count).astype(int):
        # The running sums are one longer than the other arrays.
        passage = Voice._make(array[start : start + notes + len(array) - size] for array in voice)
        passage = passage._replace(passed=passage.passed - passage.passed[0])
        passages.append((passage, (start + notes / 2) / size))
    return passages


def _search(whole: Voice, passages: list[tuple[Voice, float]], shift: int) -> list[Chain]:
    chains = []
    for passage, place in passages:
        centres = np.full(len(passage.pitch), int(place * len(whole.pitch)))
        chains.append(search_widely(whole, passage._replace(pitch=passage.pitch + shift), centres))
    return chains


def _score(chains: list[Chain], shift: int) -> float:
    """A passage that is nowhere to be found counts for nothing, so the others can still tell."""
    return sum(max(chain.score, 0) for chain in chains) - SHIFT_COST * (shift != 0)
