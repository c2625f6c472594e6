"""Other keys, and other pieces."""

from itertools import permutations

import pytest

from ddtw_music._pairing import best_shift
from tests.music.pairing.helpers import (
    accompanied,
    changed,
    line,
    mistakes,
    paired,
    performed,
    transposed,
    tune,
)

TUNE = tune(150)
SIDES = {
    "lines": (TUNE, TUNE),
    "chords": (accompanied(TUNE), accompanied(TUNE)),
    "line in take": (TUNE, accompanied(TUNE)),
    "line in reference": (accompanied(TUNE), TUNE),
    "excerpt": (TUNE, TUNE[60:80]),
    "excerpt as reference": (TUNE[60:80], TUNE),
    "full excerpt": (TUNE, accompanied(TUNE[60:90])),
    "three notes": (line(60, 62, 65), line(60, 62, 65)),
}


@pytest.mark.parametrize(("reference", "take"), SIDES.values(), ids=SIDES)
@pytest.mark.parametrize("semitones", [0, 1, -5, 12, -14])
def test_the_key_and_octave_are_found(reference, take, semitones):
    assert best_shift(reference, transposed(performed(take), semitones)) == -semitones


def test_a_shifted_take_shows_only_its_own_mistakes():
    take = transposed(changed(TUNE, 7, pitch=61), 3)
    assert mistakes(TUNE, take, shift=best_shift(TUNE, take)) == [("wrong", 7, 7)]


def test_no_shift_is_offered_for_a_wrong_note_another_piece_or_nothing():
    assert best_shift(line(60), line(62)) == 0
    assert best_shift(line(60, 62, 64), line(60, 62, 65)) == 0
    assert best_shift(TUNE, tune(150, seed=9)) == 0
    assert best_shift(TUNE, line()) == 0


@pytest.mark.parametrize("notes", [25, 200])
def test_other_pieces_in_the_same_key_and_style_are_unrelated(notes):
    pieces = [(tune(notes, seed), accompanied(tune(notes, seed), seed)) for seed in range(3)]
    for ours, theirs in permutations(pieces, 2):
        for reference in ours:
            for take in theirs:
                pairing = paired(reference, take)
                assert (pairing.related, pairing.stretches) == (False, ())
                assert (pairing.pairs.min(axis=1) == -1).all()
