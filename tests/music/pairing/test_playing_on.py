"""Takes that go straight through, though a jump would explain some of their notes."""

from dataclasses import replace

import pytest

from ddtw_music import Melody, Note, compare
from tests.music.pairing.helpers import changed, joined, line, mistakes, route, transposed, tune

BEFORE, AFTER = tune(30, 1), tune(30, 2)


@pytest.mark.parametrize("semitones", [12, -12, 24, -24])
def test_a_passage_in_another_octave_is_its_own_notes_played_wrongly(semitones):
    passage = tune(50, 3)
    reference, take = (
        joined(BEFORE, transposed(passage, up), AFTER, pause=0.02) for up in (0, semitones)
    )
    assert mistakes(reference, take) == [("wrong", k, k) for k in range(30, 80)]


def cadenza():
    """A run that the left hand begins and the right takes over. Both end on the next beat."""
    left = [46, 44, 43, 41, 39, 38, 36, 48, 50, 51, 53, 55]
    right = [56, 58, 60, 62, 63, 65, 67, 68, 70, 72, 74, 75, 77, 79, 80, 82, 84, 86, 87, 89]
    beat = BEFORE[-1].end + 3
    rest = [replace(note, onset=note.onset + beat) for note in AFTER]

    def before_the_beat(run, step, **fields):
        return [Note(p, beat - step * (len(run) - k), step, **fields) for k, p in enumerate(run)]

    graces = before_the_beat(left, 0.06, grace=True) + before_the_beat(right, 0.06, grace=True)
    played = before_the_beat(left + right, 0.09)
    return Melody([*BEFORE, *graces, *rest]), Melody([*BEFORE, *played, *rest])


def test_a_run_of_grace_notes_shared_by_the_hands_is_no_jump_and_no_mistake():
    reference, take = cadenza()
    assert route(reference, take) == [(0, len(reference))]
    assert mistakes(reference, take) == []


def test_going_back_without_a_stop_is_a_restart_even_after_slips():
    pitches = [note.pitch for note in tune(60, 4)]
    take = line(*pitches[:32], *pitches[22:], step=0.25)
    take = changed(changed(take, 27, pitch=61), 29, pitch=66)
    assert route(line(*pitches, step=0.25), take) == [(0, 32), (22, 60)]


@pytest.mark.parametrize(("pause", "stretches"), [(0.02, 1), (2, 3)])
def test_a_jump_to_a_like_passage_is_believed_after_a_stop(pause, stretches):
    low, high = tune(40, 3), transposed(tune(40, 3), 12)
    reference = joined(BEFORE, low, AFTER, high, tune(30, 5), pause=0.02)
    take = joined(BEFORE, high, reference[70:], pause=pause)
    assert len(route(reference, take)) == stretches


def test_a_pianist_who_plays_straight_through_is_told_of_no_jump(data):
    for take in sorted((data / "cases" / "straight").glob("*/take.mid")):
        report = compare(next(take.parent.glob("reference.*")), take)
        assert {finding.kind for finding in report.findings} <= {"octave", "repeat_not_taken"}
        # The cadenza of K. 457's slow movement is played as written.
        assert not [v for v in report.mistakes if v.reference and v.reference.bar == 29]
