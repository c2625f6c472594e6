"""A case for each rule that the labelled performances say little about, also with the rule off."""

import math
from dataclasses import replace

import pytest

from ddtw_music import compare, read_melody
from ddtw_music._model import Melody, Note
from ddtw_music._pairing import hands, hearing, jumps, line, ordered, prices, stretches, verdicts
from tests.music.pairing import helpers
from tests.music.pairing.helpers import (
    accompanied,
    joined,
    mistakes,
    paired,
    route,
    tune,
    two_hands,
    without,
)
from tests.music.pairing.test_learners import hand
from tests.music.pairing.test_passes import doodle

TUNE = tune(60)
HANDS = two_hands(TUNE)


def a_short_tune_is_not_found_in_any_long_one():
    return not paired(tune(100, 20), tune(6, 70)).related


def a_line_that_fits_only_here_and_there_is_another_piece():
    return not paired(tune(6, 55), accompanied(tune(100, 5), 5)).related


def an_accompanied_excerpt_is_found():
    return route(TUNE, accompanied(TUNE[20:34])) == [(20, 34)]


def a_slow_line_is_found_over_many_quick_notes():
    slow = helpers.line(*(note.pitch + 12 for note in TUNE[:40]), step=2)
    quick = (Note(note.pitch - 24, k / 4, 0.5) for k, note in enumerate(tune(320, 1)))
    return paired(Melody([*slow, *quick]), slow[15:35]).related


def a_long_rest_does_not_hide_a_note_missing_from_the_line():
    long = tune(140)
    take = without(Melody([*long[:30], *long[110:]]), 15)
    full = accompanied(long)
    return ("missing", full.index(long[15]), None) in mistakes(full, take)


def many_slips_onto_two_keys_are_no_accompaniment():
    slips = (replace(note, pitch=note.pitch + 1, duration=0.1) for note in TUNE[2::6])
    return len(mistakes(TUNE, Melody([*TUNE, *slips]))) == 10


def a_line_is_a_line_however_long_it_rings():
    ringing = Melody(replace(note, duration=100 - note.onset) for note in TUNE)
    return paired(TUNE, ringing).accompanied is None


def a_hand_that_drops_out_without_a_long_pause_is_missing():
    take = joined(HANDS[:80], hand("right", HANDS[80:]), pause=1)
    return [stretch.hand for stretch in paired(HANDS, take).stretches] == [None]


def half_of_one_hand_is_not_that_hand_alone():
    take = Melody(hand("right")[::2])
    return not any(stretch.hand for stretch in paired(two_hands(tune(60, 5)), take).stretches)


def a_few_notes_of_the_resting_hand_do_not_end_its_rest():
    take = Melody([*hand("right", HANDS), *hand("left", HANDS)[:8]])
    return [stretch.hand for stretch in paired(HANDS, take).stretches] == ["right"]


def two_notes_of_a_hand_were_just_missed():
    reference = Melody([*hand("right", HANDS), *hand("left", HANDS)[20:60:20]])
    return len(mistakes(reference, Melody(hand("right", HANDS)))) == 2


def other_playing_is_no_stretch():
    return route(*doodle()) == [(0, 60)]


def a_fist_on_the_keys_is_extra_notes_and_no_stray_playing():
    fist = (Note(pitch, HANDS[60].onset + 0.12, 0.1) for pitch in range(90, 99))
    return len(mistakes(HANDS, Melody([*HANDS, *fist]))) == 9


RULES = [
    (hearing, "CHANCE_SCORE", 0, a_short_tune_is_not_found_in_any_long_one),
    (hearing, "FOUND_LINE_SHARE", 0, a_line_that_fits_only_here_and_there_is_another_piece),
    (prices, "LINE_CHORD_SHARE", 1, an_accompanied_excerpt_is_found),
    (prices, "SOON_AROUND_A_LINE", 4, a_slow_line_is_found_over_many_quick_notes),
    (line, "REST_CHORDS", math.inf, a_long_rest_does_not_hide_a_note_missing_from_the_line),
    (ordered, "FULL_OVERLAP", ordered.LINE_OVERLAP, many_slips_onto_two_keys_are_no_accompaniment),
    (ordered, "LINE_TOGETHER", 0, a_line_is_a_line_however_long_it_rings),
    (jumps, "HAND_PAUSE_SECONDS", 0.5, a_hand_that_drops_out_without_a_long_pause_is_missing),
    (hands, "PLAYING_SHARE", 0, half_of_one_hand_is_not_that_hand_alone),
    (hands, "RESTING_SHARE", 0, a_few_notes_of_the_resting_hand_do_not_end_its_rest),
    (hands, "LEAST_NOTES", 0, two_notes_of_a_hand_were_just_missed),
    (stretches, "DOODLE_SHARE", 0, other_playing_is_no_stretch),
    (verdicts, "STRAY_CHORDS", 0, a_fist_on_the_keys_is_extra_notes_and_no_stray_playing),
]


@pytest.mark.parametrize(("module", "name", "off", "holds"), RULES, ids=[rule[1] for rule in RULES])
def test_each_rule_settles_a_case(module, name, off, holds, monkeypatch):
    assert holds()
    monkeypatch.setattr(module, name, off)
    assert not holds()


def test_a_tune_keeps_its_thread_in_its_own_song(data, monkeypatch):
    song = data / "versions/001-v1.mid"
    sides = read_melody(song, track=1), read_melody(song)
    assert compare(*sides).summary["missing"] == 0
    monkeypatch.setattr(prices, "LIKENESS_WEIGHT", 0)
    assert compare(*sides).summary["missing"] > 50
