"""Finding the key and octave of a take, by searching for a few of its passages at every shift."""

import numpy as np

from ddtw_music._model import Melody
from ddtw_music._pairing.arrays import Floats, Ints
from ddtw_music._pairing.chain import Voice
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
# A take is in the written key unless another fits better by this score: more than one note's worth.
SHIFT_COST = 4.0


def best_shift(reference: Melody, take: Melody) -> int:
    """The semitones to add to the take to bring it to the reference's key and octave.

    It is 0 where no shift makes the two alike.
    """
    if not (reference and take):
        return 0
    sides = Sides.of(side_of(reference), side_of(take), find_line=True)
    whole, part = sides.voices()
    # The side that may be a line or an excerpt is sought in the other.
    swapped = sides.fuller == "take" if sides.fuller else len(take) > len(reference)
    if swapped:
        whole, part = part, whole

    shifts = _possible_shifts(whole.pitch, part.pitch)
    scores = _scores(whole, _passages(part, SHORT_NOTES), shifts)
    shifts = shifts[np.argsort(-scores, kind="stable")[:FINALISTS]]
    passages = _passages(part, LONG_NOTES)
    scores = _scores(whole, passages, shifts)
    if not len(shifts) or not is_recognised(scores.max(), whole, passages[0][0]):
        return 0
    scores -= SHIFT_COST / len(passages) * (shifts != 0)
    best = int(shifts[scores.argmax()]) if scores.max() > 0 else 0
    return -best if swapped else best


def _possible_shifts(whole: Ints, part: Ints) -> Ints:
    """The shifts that put most of `part` on pitches that `whole` has, the smallest first."""
    present = np.bincount(whole) > 0
    shares = np.correlate(present, np.bincount(part) / len(part), "full")
    shifts: Ints = np.flatnonzero(shares >= LEAST_SHARE) - part.max()
    return shifts[np.argsort(abs(shifts), kind="stable")]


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


def _scores(whole: Voice, passages: list[tuple[Voice, float]], shifts: Ints) -> Floats:
    """For each shift, the mean score of the passages."""
    scores = np.zeros((len(passages), len(shifts)))
    for row, (passage, place) in zip(scores, passages, strict=True):
        centres = np.full(len(passage.pitch), int(place * len(whole.pitch)))
        for column, shift in enumerate(shifts):
            shifted = passage._replace(pitch=passage.pitch + shift)
            row[column] = search_widely(whole, shifted, centres).score
    means: Floats = scores.mean(axis=0)
    return means
