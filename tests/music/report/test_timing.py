import numpy as np
import pytest

from ddtw_music import Melody, Note, compare
from tests.music.report.helpers import bars, changed, pitches, played, two_handed, written

TUNE = pitches()


@pytest.mark.parametrize("pace", [0.5, 1.25, 2])
def test_a_steady_take_at_any_tempo_is_on_time_and_full_length(pace):
    report = compare(written(two_handed(TUNE)), played(two_handed(TUNE), pace))
    assert report.tempo_ratio == pytest.approx(1 / pace)
    assert report.tempo_curve["ratio"] == pytest.approx([1 / pace] * len(TUNE))
    assert {(note.timing, note.duration_ratio, note.loudness) for note in report.notes} == {
        (0, 1, 0)
    }


@pytest.mark.parametrize("index", [0, 1, 20, len(TUNE) - 1])
@pytest.mark.parametrize("late", [0.12, -0.12])
def test_one_note_out_of_time_is_the_only_one_blamed(index, late):
    take = played(TUNE, 1.5)
    report = compare(written(TUNE), changed(take, index, onset=take[index].onset + late))
    expected = [late * (k == index) for k in range(len(TUNE))]
    assert [note.timing for note in report.notes] == pytest.approx(expected, abs=1e-3)


def test_a_pause_makes_one_note_late_and_is_named():
    report = compare(written(TUNE), played([*TUNE[:20], None, None, None, *TUNE[20:]]))
    assert {k: note.timing for k, note in enumerate(report.notes) if note.timing} == {20: 1.5}
    assert report.rhythm[0].text == "Bar 6, beat 1: a hesitation of 1.5 s before this note"


def test_the_curve_follows_a_ritardando_and_no_note_is_late_for_it():
    gaps = np.linspace(0.5, 1.0, len(TUNE))
    take = Melody(Note(p, t, 0.4) for p, t in zip(TUNE, np.cumsum(gaps).tolist(), strict=True))
    report = compare(written(TUNE), take)
    assert report.tempo_curve["ratio"] == pytest.approx(0.5 / gaps, rel=0.1)
    assert max(abs(note.timing) for note in report.notes) < 0.05


def test_duration_and_loudness_are_against_the_reference():
    note = compare(written(TUNE), changed(played(TUNE, 2), 9, duration=0.45, velocity=90)).notes[9]
    assert (note.duration_ratio, note.loudness) == (0.5, 26)


def test_jumps_do_not_count_toward_the_tempo():
    report = compare(written(TUNE), played(bars(TUNE, 1, 6) + bars(TUNE, 11, 16)))
    assert report.tempo_ratio == pytest.approx(1)


def test_a_note_without_a_partner_has_no_measures():
    [missing] = compare(written(TUNE), played([*TUNE[:9], None, *TUNE[10:]])).mistakes
    assert (missing.take, missing.timing, missing.duration_ratio, missing.loudness) == (None,) * 4
