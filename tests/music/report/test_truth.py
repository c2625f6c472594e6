"""Sentences and fields that would be easy to get wrong."""

from dataclasses import replace

import pytest

from ddtw_music import Melody, Note, compare
from ddtw_music._report import changed_rhythm
from tests.music.report.helpers import (
    abc_bars,
    abc_file,
    bars,
    bass,
    piano,
    pitches,
    played,
    score,
    texts,
    timed,
    two_handed,
    written,
)

TUNE = pitches()
FREE = timed(TUNE, [0.5 + 0.005 * (k * k % 17) for k in range(64)])


def waiting(tune, waits):
    return timed(tune, [waits.get(k, 0.5) for k in range(len(tune))])


@pytest.fixture
def bare_score(tmp_path):
    """With neither a tempo nor dynamics."""
    (tmp_path / "bare.abc").write_text(f"X:1\nM:4/4\nL:1/4\nK:C\n{abc_bars(TUNE)}\n")
    return tmp_path / "bare.abc"


def test_a_slip_is_not_corrected_to_itself():
    # C5 comes with the note before its own, and then again.
    tune = [*TUNE[:16], 50, 72, *TUNE[18:]]
    onsets = {16: 9.35}
    reference = Melody(
        replace(n, onset=onsets.get(k, n.onset + 1)) for k, n in enumerate(written(tune))
    )
    (extra,) = compare(reference, Melody([*reference, Note(72, 9.35, 0.05)])).mistakes
    assert extra.text == "C5"


def test_a_held_note_struck_again_is_known_across_full_chords():
    chords = [(40 + k % 5, 47 + k % 3, 52 + k % 4, 58 + k % 2) for k in range(24)]
    reference = Melody([*played(chords), Note(72, 5.0, 2.0)])
    (extra,) = compare(reference, Melody([*reference, Note(72, 6.5, 0.2)])).mistakes
    assert extra.text == "C5 struck again instead of held"


def test_a_key_brushed_with_its_chord_was_not_corrected():
    take = played(TUNE)
    (extra,) = compare(written(TUNE), Melody([*take, Note(TUNE[20] + 1, 10.95, 0.2)])).mistakes
    assert "corrected" not in extra.text


def test_a_score_without_a_tempo_is_not_measured_against_one(bare_score):
    report = compare(bare_score, played(TUNE, pace=0.8))
    assert "Tempo: about 150 quarter notes a minute.\n" in str(report)
    assert report.to_dict()["tempo_stated"] is False
    drills = compare(bare_score, played(bars(TUNE, 1, 8) * 3, pace=0.8)).to_text(full=True)
    assert "accuracy 100%, about 150 quarter notes a minute" in drills and "faster" not in drills
    assert "25% faster than the reference" in str(compare(written(TUNE), played(TUNE, pace=0.8)))


def test_nor_one_without_dynamics_against_a_loudness(bare_score):
    take = Melody(replace(note, velocity=90) for note in played(TUNE))
    assert {note.loudness for note in compare(bare_score, take).notes} == {None}
    reference = Melody(replace(note, velocity=80) for note in take)
    assert {note.loudness for note in compare(reference, take).notes} == {10}


def test_a_take_that_reaches_every_bar_does_not_play_only_those_bars():
    drills = played(bars(TUNE, 5, 8) + TUNE[2:] + bars(TUNE, 5, 8))
    assert texts(compare(written(TUNE), drills))[0] == "The take leaves out the first 2 notes"


def test_notes_that_fill_no_bar_are_part_of_it():
    report = compare(written(TUNE), played(TUNE[:23] + TUNE[17:23] + TUNE[17:]))
    assert "Part of bars 5–6 played three times" in texts(report)


def test_against_a_free_performance_a_difference_may_be_either_players():
    slip = played([*TUNE[:9], TUNE[9] + 1, *TUNE[10:]])
    assert compare(FREE, slip).to_text(full=True).count("may be either player's") == 1
    assert "either" not in str(compare(FREE, FREE)) + str(compare(written(TUNE), slip))


def test_the_exports_say_whose_bars_mean_anything():
    report = compare(written(TUNE), FREE)
    assert report.to_dict()["metrical"] == {"reference": True, "take": False}
    assert report.to_csv().splitlines()[1].endswith(",True,False")


def test_faults_of_rhythm_in_a_bar_that_is_played_again_read_differently(tmp_path):
    again = waiting(bars(TUNE, 1, 8) + bars(TUNE, 5, 16), {21: 1.4, 37: 1.4})
    report = compare(written(TUNE), again)
    for text in "".join(each.text for each in report.rhythm), str(report):
        assert "note (1st go)" in text and "note (2nd go)" in text
    repeated = abc_file(tmp_path, f"|:{abc_bars(bars(TUNE, 1, 8))}:|")
    text = str(compare(repeated, waiting(bars(TUNE, 1, 8) * 6, {149: 1.4, 181: 1.4})))
    assert "Still failing:\n  bar 6, beat 3  " in text and "bar 6 (2nd time), beat 3" in text


def test_one_displaced_note_is_one_fault():
    take = timed(TUNE, [{20: 3.4, 21: 0.7}.get(k, 1.2) for k in range(64)])
    assert len(compare(score(TUNE, [1] * 21 + [2] + [1] * 42), take).rhythm) == 1


def test_the_distance_of_a_faultless_take_is_not_put_down_to_wrong_notes():
    rolled = Melody(
        replace(n, onset=n.onset + 0.01 * (n.pitch < 43)) for n in played(two_handed(TUNE))
    )
    report = compare(written(two_handed(TUNE)), rolled, encoding="notes")
    assert report.passed and report.distance and "semitone off" not in str(report)


def test_practise_counts_faults_of_rhythm():
    report = compare(written(TUNE), waiting(TUNE, {17: 1.4, 22: 1.4, 55: 1.4}))
    assert [each.text for each in report.practice] == ["bars 5–6 (2 rhythm faults)"]
    slip = waiting([*TUNE[:50], TUNE[50] + 1, *TUNE[51:]], {55: 1.4})
    assert "Practise bars 13–15 (1 mistake, 1 rhythm fault)." in str(compare(written(TUNE), slip))


def test_faults_of_rhythm_that_went_and_came():
    earlier, later = (compare(written(TUNE), waiting(TUNE, {k: 1.4, 40: 1.4})) for k in (9, 22))
    gone, new = changed_rhythm(earlier._assessment, later._assessment)
    assert (gone, new) == ([earlier.rhythm[0]], [later.rhythm[0]])


def test_notes_between_fingerings_are_counted_in_a_sentence():
    take = [replace(note, duration=0.485) for note in played(TUNE)]
    blips = [Note(90, take[k].end, 0.015) for k in (5, 20, 33)]
    report = compare(written(TUNE), Melody([*take, *blips]))
    assert report.passed and "\n3 very short notes between fingerings are not judged.\n" in str(
        report
    )


def test_a_hand_that_lags_is_no_fault_of_rhythm_though_the_hands_take_turns():
    left = [pitch if k % 4 > 1 else None for k, pitch in enumerate(bass())]
    reference = piano(left, [None if low else pitch for low, pitch in zip(left, TUNE, strict=True)])
    take = Melody(Note(n.pitch, n.onset + 0.3 * (n.pitch < 55), 0.15) for n in reference)
    report = compare(reference, take)
    assert not report.rhythm and "The left hand comes about 0.3 s after the right" in str(report)
