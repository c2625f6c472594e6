"""Wrong, missing and extra notes in a single line."""

from dataclasses import replace

import pytest

from ddtw_music._model import Melody, Note, Sign
from tests.music.pairing.helpers import changed, line, mistakes, performed, route, tune, without

C, D, E, F, G, A = 60, 62, 64, 65, 67, 69
SIZES = pytest.mark.parametrize("size", [1, 2, 3, 12])


@SIZES
@pytest.mark.parametrize("semitones", [1, -2, 12, -31])
def test_one_changed_pitch_is_one_wrong_note(size, semitones):
    reference = tune(size)
    for k, note in enumerate(reference):
        take = changed(reference, k, pitch=note.pitch + semitones)
        assert mistakes(reference, take) == [("wrong", k, k)]


@SIZES
def test_one_deleted_note_is_one_missing_note(size):
    reference = tune(size)
    for k in range(size):
        assert mistakes(reference, without(reference, k)) == [("missing", k, None)]


@SIZES
@pytest.mark.parametrize("semitones", [0, 1])
def test_one_added_note_is_one_extra_note(size, semitones):
    reference = tune(size)
    for k, note in enumerate(reference):
        added = Note(note.pitch + semitones, note.onset + note.duration / 2, 0.1)
        assert mistakes(reference, Melody([*reference, added])) == [("extra", None, k + 1)]


def test_against_nothing_all_is_missing_or_extra():
    assert mistakes(line(), line()) == []
    assert mistakes(line(C, D), line()) == [("missing", 0, None), ("missing", 1, None)]
    assert mistakes(line(), line(C, D)) == [("extra", None, 0), ("extra", None, 1)]


@pytest.mark.parametrize("dropped", range(3))
def test_timing_tells_which_of_three_equal_notes_is_missing(dropped):
    assert mistakes(line(C, C, C), without(line(C, C, C), dropped)) == [("missing", dropped, None)]


@pytest.mark.parametrize("slower", [0.5, 1, 2])
def test_mistakes_inside_runs_of_one_pitch_are_placed_under_rubato(slower):
    reference = line(C, E, G, G, G, G, G, F, D, A, A, A, A, G, E, E, E, E, D, C)
    notes = [*without(changed(reference, 15, pitch=F), 4), Note(A, 5.25, 0.2)]
    take = performed(Melody(notes), slower=slower)
    assert mistakes(reference, take) == [
        ("missing", 4, None),
        ("extra", None, 10),
        ("wrong", 15, 15),
    ]


def test_a_wrong_note_that_repeats_its_neighbour_is_still_wrong():
    assert mistakes(line(C, D, E, F, G, A), line(C, E, F, F, G, A)) == [
        ("wrong", 1, 1),
        ("wrong", 2, 2),
    ]


def test_hesitations_are_no_mistakes():
    reference = tune(60)
    take = Melody(replace(n, onset=n.onset + 2.5 * (k // 7)) for k, n in enumerate(reference))
    assert mistakes(reference, take) == []
    assert route(reference, take) == [(0, 60)]


def test_notes_entered_without_their_rhythm_are_no_mistakes():
    reference = tune(60)
    assert mistakes(reference, line(*(note.pitch for note in reference))) == []


def test_two_notes_dropped_at_either_end_are_missing():
    reference = tune(30)
    found = mistakes(reference, reference[2:-2])
    assert found == [("missing", k, None) for k in (0, 1, 28, 29)]


@pytest.mark.parametrize(
    ("size", "wrong"), [(12, [0, 3, 4, 8, 11]), (90, range(0, 90, 3)), (90, range(40, 52))]
)
def test_many_wrong_notes_are_each_reported(size, wrong):
    reference = take = tune(size)
    for k in wrong:
        take = changed(take, k, pitch=61 + 5 * (k % 2))
    assert mistakes(reference, take) == [("wrong", k, k) for k in wrong]


def typed(*pitches):
    return Melody(replace(note, _signs=int(Sign.FREE_TIME)) for note in line(*pitches))


def test_notes_without_a_rhythm_are_paired_by_pitch_alone():
    found = mistakes(typed(C, D, E, F, G, A, 71, 72), typed(C, E, F, G, A, D, 71, 72))
    assert found == [("missing", 1, None), ("extra", None, 5)]
    assert len(mistakes(typed(E, E, F, G, G, F, E, D), typed(E, E, 66, G, F, E, 71, D))) == 3
