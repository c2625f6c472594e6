from dataclasses import replace

import numpy as np
import pytest

from benchmarks.judging.beats import beats_met
from ddtw_music import Melody, MusicError, Note, compare, read_melody
from ddtw_music._model.limits import Limit
from ddtw_music._report.time_map import _rising, time_map
from tests.music.report.helpers import abc_file, bars, pitches, played, timed, written

TUNE = pitches()


def test_a_number_gives_a_number_and_an_array_its_own_shape():
    report = compare(written(TUNE), played(TUNE, pace=2))
    assert report.take_time(3) == pytest.approx(7) and type(report.take_time(3)) is float
    assert report.take_time([[0.25], [40]]) == pytest.approx(np.array([[1.5], [81]]))
    with pytest.raises(MusicError, match="must be a number"):
        report.take_time("bar 3")


def test_a_passage_played_twice_has_its_last_time_and_one_left_out_has_none():
    twice = compare(written(TUNE), played(bars(TUNE, 1, 8) + bars(TUNE, 5, 16)))
    assert twice.take_time([2, 10]) == pytest.approx([3, 19])
    assert np.bincount(twice.beats["bar"])[[4, 5, 8, 9]].tolist() == [4, 8, 8, 4]
    assert (np.diff(twice.beats["take_onset"]) > 0).all()
    skipping = compare(written(TUNE), played(bars(TUNE, 1, 6) + bars(TUNE, 11, 16)))
    assert skipping.take_time([2, 15, 22]) == pytest.approx([3, np.nan, 15], nan_ok=True)
    assert not {7, 8, 9, 10} & set(skipping.beats["bar"])


def test_another_piece_has_no_times_and_no_beats():
    for take in played(pitches(seed=9)), Melody():
        report = compare(written(TUNE), take)
        assert len(report.beats) == 0
        with pytest.raises(MusicError, match="no passage is in both"):
            report.take_time(1)


def test_chords_out_of_order_meet_at_their_mean():
    times = _rising(np.array([0, 1.2, 1.1, 0.7, 2]), np.array([1, 1, 1, 2, 1]))
    assert times == pytest.approx([0, 0.925, 0.925, 0.925, 2], abs=1e-5)
    assert (np.diff(times) > 0).all()


def test_a_note_far_out_of_order_does_not_drag_the_times_of_others():
    report = compare(written(TUNE), played(TUNE))
    analysis, onsets = report._analysis, [note.onset for note in report.reference]
    early = [replace(n, onset=n.onset - 1.6 * (k == 20)) for k, n in enumerate(report.take)]
    pairs = analysis.pairing.pairs.copy()
    pairs[:, 1] = np.argsort([note.onset for note in early]).argsort()[pairs[:, 1]]
    moved = replace(analysis, take=Melody(early), pairing=replace(analysis.pairing, pairs=pairs))
    assert time_map(moved).to_take(np.array(onsets)) == pytest.approx(report.take_time(onsets))


def test_each_beat_has_its_place_tempo_and_loudness():
    take = timed(TUNE, [0.5] * 32 + [0.6] * 32)
    take = Melody(replace(note, velocity=30 + k) for k, note in enumerate(take))
    beats = compare(written(TUNE), take).beats
    assert beats.dtype.names == (
        "bar",
        "beat",
        "reference_onset",
        "take_onset",
        "tempo",
        "velocity",
    )
    assert beats[6].tolist() == pytest.approx((2, 3, 3, 4, 120, 36))
    assert beats["tempo"] == pytest.approx([120] * 32 + [100] * 32)


def test_beats_are_the_felt_ones_and_a_held_one_has_no_velocity(tmp_path):
    body = "M:6/8\nG/|c/d/e/ f/g/a/|b3|a/f/d/ B/G/E/|C3/2 D3/2|]"
    reference = read_melody(abc_file(tmp_path, body))
    beats = compare(reference, reference).beats
    assert beats["beat"].tolist() == [1, 4] * 4 and beats["tempo"] == pytest.approx(80)
    assert np.isnan(beats["velocity"]).tolist() == [k == 3 for k in range(8)]


def test_annotated_beats_of_two_pianists_are_met(data):
    cases = [file.parent for file in data.glob("cases/piano/*/beats.csv")]
    assert np.mean([beats_met(case)[0].mean() for case in cases]) >= 0.96


def test_endless_beats_are_refused_before_they_are_listed():
    notes = Melody([*played(TUNE), Note(60, 1e8, 1.0)])
    with pytest.raises(MusicError, match="limit of 500,000 beats"):
        _ = compare(notes, notes).beats


def test_a_long_silence_counts_toward_the_limit_each_time_that_it_is_played(monkeypatch):
    monkeypatch.setattr("ddtw_music._report.beats._BEATS", Limit(100, "beats"))
    assert len(compare(written(TUNE), played(TUNE)).beats) == 64
    with pytest.raises(MusicError, match="limit of 100 beats"):
        _ = compare(written(TUNE), played([*TUNE, *TUNE])).beats


def test_chords_that_are_all_played_at_once_give_no_tempo():
    report = compare(written(TUNE), played(TUNE))
    at_once = Melody(replace(note, onset=1.0) for note in report.take)
    analysis = replace(report._analysis, take=at_once)
    assert time_map(analysis).clocks[0].to_reference(2.0) < 100
