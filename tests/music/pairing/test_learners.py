"""What learners do: one hand, a hand out of place or out of step, fumbles, and other music."""

import random
from dataclasses import replace
from itertools import accumulate

import pytest

from ddtw_music._model import Melody, Note, signs_of
from ddtw_music._model.signs import HANDS, Sign
from tests.music.pairing.helpers import (
    changed,
    joined,
    line,
    mistakes,
    paired,
    performed,
    route,
    transposed,
    tune,
    two_hands,
)

PIECE = two_hands(tune(60, 5))


def hand(name, notes=PIECE):
    return [note for note in notes if signs_of(note) & HANDS[name]]


def with_hand(name, change):
    return Melody(change(note) if signs_of(note) & HANDS[name] else note for note in PIECE)


@pytest.mark.parametrize("name", HANDS)
def test_one_hand_alone_misses_nothing_of_the_other(name):
    take = performed(hand(name), spread=0.01)
    assert [stretch.hand for stretch in paired(PIECE, take).stretches] == [name]
    assert mistakes(PIECE, take) == []
    slipped = changed(take, 20, pitch=take[20].pitch + 1)
    assert [(kind, j) for kind, _, j in mistakes(PIECE, slipped)] == [("wrong", 20)]


def test_the_hand_may_change_between_goes():
    take = joined(hand("left"), hand("right"), PIECE, pause=3)
    assert [stretch.hand for stretch in paired(PIECE, take).stretches] == ["left", "right", None]
    assert mistakes(PIECE, take) == []


@pytest.mark.parametrize(("name", "octaves"), [("left", (-1, 0)), ("right", (0, 1))])
def test_a_hand_in_the_wrong_octave_plays_its_own_notes_wrongly(name, octaves):
    take = with_hand(name, lambda note: replace(note, pitch=note.pitch + 12 * sum(octaves)))
    assert paired(PIECE, take).octaves == octaves
    found = mistakes(PIECE, take)
    assert {(kind, take[j].pitch - PIECE[i].pitch) for kind, i, j in found} == {
        ("wrong", 12 * sum(octaves))
    }
    assert len(found) == len(hand(name))


@pytest.mark.parametrize("name", HANDS)
@pytest.mark.parametrize("seconds", [0.15, 0.35])
def test_a_hand_that_lags_makes_no_mistakes(name, seconds):
    take = with_hand(name, lambda note: replace(note, onset=note.onset + seconds))
    assert mistakes(PIECE, take) == []
    assert [stretch.hand for stretch in paired(PIECE, take).stretches] == [None]


def test_a_phrase_an_octave_low_is_not_taken_for_the_next_one_played_twice():
    phrase, rest = tune(6, 2), tune(40, 3)
    reference = joined(transposed(phrase, 12), phrase, rest, pause=0.05)
    take = joined(phrase, phrase, rest, pause=0.05)
    assert mistakes(reference, take) == [("wrong", k, k) for k in range(6)]


def test_an_excerpt_that_begins_just_before_a_return_of_the_opening_is_one_stretch():
    opening = tune(36, 1)
    reference = joined(opening, opening, tune(70, 2), pause=0.05)
    assert route(reference, performed(reference[33:120])) == [(33, 120)]


def test_a_few_bars_from_elsewhere_played_in_time_are_mistakes_and_no_jumps():
    reference = Melody(replace(n, onset=k / 4, duration=0.2) for k, n in enumerate(tune(160, 7)))
    take = Melody(
        replace(note, pitch=reference[k - 60].pitch) if 80 <= k < 98 else note
        for k, note in enumerate(reference)
    )
    assert route(reference, take) == [(0, 160)]
    assert all(80 <= j < 98 for _, _, j in mistakes(reference, take) if j is not None)


def test_playing_that_belongs_nowhere_is_set_aside():
    rng, reference = random.Random(0), tune(80, 4)
    doodle = [Note(rng.choice([37, 39, 42, 44, 46]), k / 3, 0.3) for k in range(30)]
    take = joined(reference[:40], doodle, reference[40:])
    assert paired(reference, take).strays == (range(40, 70),)
    assert mistakes(reference, take) == []


@pytest.mark.parametrize(
    ("sign", "steps"),
    [
        (Sign.TRILL, [2, 0] * 3),
        (Sign.TRILL, [0, 2, 0, 2, 0, -1, 0]),
        (Sign.TURN, [2, 0, -1, 0]),
        (Sign.MORDENT, [0, -1, 0]),
        (Sign.TREMOLO, [0] * 6),
    ],
)
def test_a_slow_ornament_passes_only_where_its_sign_stands(sign, steps):
    plain = joined(tune(20, 1), [Note(72, 0, 1.9)], tune(20, 2), pause=0.1)
    long = plain[20]
    figure = [Note(72 + step, long.onset + k / 4, 0.2) for k, step in enumerate(steps)]
    take = Melody([*plain[:20], *figure, *plain[21:]])
    assert mistakes(changed(plain, 20, _signs=int(sign)), take) == []
    assert len(mistakes(plain, take)) >= len(steps) - 1


@pytest.mark.parametrize("seed", range(4))
def test_other_playing_at_the_same_pace_is_not_laid_along_the_next_bars(seed):
    rng, pitches = random.Random(seed), [note.pitch for note in tune(96, seed)]
    doodle = [rng.choice([54, 58, 61, 63, 66, 68, 70, 73, 75, 78]) for _ in range(30)]
    take = line(*pitches[:48], None, None, *doodle, None, None, *pitches[48:])
    assert paired(line(*pitches), take).strays == (range(48, 78),)
    assert mistakes(line(*pitches), take) == []


def test_a_quick_figure_played_once_too_often_is_extra_notes_and_no_restart():
    before, after = ([note.pitch for note in tune(40, seed)] for seed in (1, 2))
    figure = [84, 80, 77, 73, 70, 66, 63, 58]
    reference = line(*before, *figure, *after, step=0.1)
    take = line(*before, *figure, *figure, *after, step=0.1)
    assert route(reference, take) == [(0, 88)]


@pytest.mark.parametrize("seed", range(4))
def test_a_chord_that_comes_early_between_long_hesitations_is_no_mistake(seed):
    rng, starts, now = random.Random(seed), {}, 0.0
    for onset in sorted({note.onset for note in PIECE}):
        starts[onset] = now = now + rng.choice([0.3, 0.7, 1.0, 1.2, 4.0, 6.0])
    assert mistakes(PIECE, Melody(replace(n, onset=starts[n.onset]) for n in PIECE)) == []


def test_going_back_two_slow_notes_is_a_restart_where_the_reference_has_them_quick():
    before, after = ([note.pitch for note in tune(20, seed)] for seed in (1, 2))
    reference = line(*before, 57, 55, 57, 55, *after, step=0.125)
    take = line(*before, 57, 55, 57, 55, None, None, 57, 55, *after, step=0.4)
    assert route(reference, take) == [(0, 24), (22, 44)]


def test_repeated_notes_played_evenly_against_a_dotted_rhythm_are_all_right():
    pitches = [60, 60, 62, 60, 65, 64, 60, 60, 62, 60, 67, 65, 60, 60, 72, 69, 65, 64, 62]
    beats = [0.75, 0.25, 1, 1, 1, 2] * 3
    onsets = [0.6 * beat for beat in accumulate([0, *beats])]
    reference = Melody(Note(p, onset, 0.1) for p, onset in zip(pitches, onsets, strict=True))
    assert mistakes(reference, line(*pitches, step=0.4)) == []


def test_a_tune_without_its_three_flats_is_still_that_tune():
    pitches = [63, 63, 70, 70, 72, 72, 70, 68, 68, 67, 67, 65, 65, 63] * 2
    take = line(*(pitch + (pitch in (63, 68, 70)) for pitch in pitches))
    found = mistakes(line(*pitches), take)
    assert found == [("wrong", k, k) for k, pitch in enumerate(pitches) if pitch in (63, 68, 70)]
    assert not paired(line(*pitches), transposed(line(*pitches), 1)).related


def test_other_playing_before_the_piece_is_no_first_go():
    rng, pitches = random.Random(1), [note.pitch for note in tune(60, 1)]
    doodle = [rng.choice([54, 58, 61, 63, 66, 68, 70, 73, 75, 78]) for _ in range(20)]
    assert route(line(*pitches), line(*doodle, None, None, *pitches)) == [(0, 60)]


@pytest.mark.parametrize("seconds", [-0.25, 0.25, 0.3])
def test_a_hand_that_lags_by_about_one_note_makes_no_mistakes(seconds):
    take = with_hand("left", lambda note: replace(note, onset=note.onset + seconds))
    assert mistakes(PIECE, performed(take, slower=1.5)) == []
