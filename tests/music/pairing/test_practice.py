"""Takes that go back, skip, start or stop midway, or leave out a score's repeats."""

import pytest

from ddtw_music._model import Bar, Melody, Note, Timeline
from tests.music.pairing.helpers import (
    accompanied,
    changed,
    joined,
    mistakes,
    performed,
    route,
    tune,
)

PLANS = {
    "again": [(0, 50), (35, 100)],
    "skip": [(0, 30), (55, 100)],
    "excerpt": [(20, 70)],
    "a few notes": [(40, 48)],
    "stopped": [(0, 40)],
    "drill": [(0, 45), (30, 45), (30, 45), (0, 100)],
    "end first": [(70, 100), (0, 70)],
}


@pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)
def test_a_practice_take_is_stretches_and_no_mistakes(plan):
    reference = tune(100)
    take = performed(joined(*(reference[start:stop] for start, stop in plan)), slower=1.3)
    assert route(reference, take) == plan
    assert mistakes(reference, take) == []


def test_both_hands_go_back_together():
    reference = accompanied(tune(60))
    starts = [k for k, note in enumerate(reference) if note.onset > reference[k - 1].onset]
    back, stop = starts[30], starts[45]
    take = performed(joined(reference[:stop], reference[back:]), spread=0.03)
    assert route(reference, take) == [(0, stop), (back, len(reference))]
    assert mistakes(reference, take) == []


def test_a_mistake_counts_only_in_the_pass_that_has_it():
    reference = tune(60)
    take = joined(changed(reference, 36, pitch=61)[:40], reference[28:])
    assert mistakes(reference, take) == [("wrong", 36, 36)]


def test_going_back_two_notes_is_a_stretch_of_its_own():
    reference = tune(40)
    take = joined(reference[:20], reference[18:], pause=0.2)
    assert route(reference, take) == [(0, 20), (18, 40)]
    assert mistakes(reference, take) == []


def test_one_note_struck_twice_is_an_extra_note():
    reference = tune(40)
    take = joined(reference[:20], reference[19:], pause=0.6)
    assert route(reference, take) == [(0, 40)]
    assert [kind for kind, *_ in mistakes(reference, take)] == ["extra"]


def test_a_passage_is_not_moved_to_a_copy_that_fits_a_little_better():
    theme, middle = tune(120, seed=1), tune(30, seed=2)
    varied = theme
    for k in range(10, 120, 16):
        varied = changed(varied, k, pitch=61)
    reference, take = joined(theme, middle, varied), joined(varied, middle, varied)
    assert route(reference, take) == [(0, 270)]
    assert mistakes(reference, take) == [("wrong", k, k) for k in range(10, 120, 16)]


def score(*bars):
    """Bars of four crotchets as (number, repetition). Bars 5 and 6 are two endings, much alike."""
    pitches = [note.pitch for note in tune(44, seed=3)]
    pitches[24:27] = pitches[20:23]
    pitches[23], pitches[27] = 55, 84
    beats = [(number, k) for number, _ in bars for k in range(4)]
    notes = (Note(pitches[4 * n + k], b / 2, 0.45, beat=b) for b, (n, k) in enumerate(beats))
    played = (Bar(4.0 * k, number, repetition=again) for k, (number, again) in enumerate(bars))
    return Melody(notes, timeline=Timeline(bars=tuple(played), metrical=True))


def passes(numbers, repetition=0):
    return [(number, repetition) for number in numbers]


WRITTEN = score(
    *passes([1, 2, 3, 4, 5]),
    *passes([1, 2, 3, 4], 1),
    *passes([6, 7, 8, 9, 10]),
    *passes([7, 8, 9, 10], 1),
)


def test_repeats_that_are_taken_make_one_stretch():
    assert route(WRITTEN, performed(WRITTEN)) == [(0, 72)]


def test_repeats_left_out_are_the_second_times_and_the_first_ending():
    take = performed(score(*passes([1, 2, 3, 4, 6, 7, 8, 9, 10])))
    assert route(WRITTEN, take) == [(0, 16), (36, 56)]
    assert mistakes(WRITTEN, take) == []
