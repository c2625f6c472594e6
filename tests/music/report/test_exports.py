import csv
import io
from collections import Counter
from dataclasses import replace

import mido
import numpy as np
import pytest

from ddtw_music import Melody, MusicError, compare, read_melody
from tests.music.report.helpers import EXAMPLES, bars, pitches, played, saved, two_handed, written

TUNE = pitches()
pytestmark = pytest.mark.filterwarnings("ignore:::partitura")


@pytest.fixture(scope="module")
def report():
    return compare(EXAMPLES / "reference.musicxml", EXAMPLES / "take.mid")


@pytest.fixture(scope="module")
def partitura():
    return pytest.importorskip("partitura")


def test_json_csv_and_the_array_hold_the_same_rows(report):
    rows, array = list(csv.DictReader(io.StringIO(report.to_csv()))), report.to_array()
    for note, row, record in zip(report.to_dict()["notes"], rows, array, strict=True):
        assert note["status"] == row["status"] == record["status"]
        for side in "reference", "take":
            if note[side] is None:
                assert row[f"{side}_pitch"] == "" and record[f"{side}_index"] == -1
                assert np.isnan(record[f"{side}_onset"]) and np.isnan(record["timing"])
                continue
            assert note[side].pop("name") == row[f"{side}_name"]
            for field, value in note[side].items():
                assert value == float(row[f"{side}_{field}"])
                assert value == pytest.approx(record[f"{side}_{field}"])


def test_the_dataframe_has_the_csvs_columns_and_na_for_what_is_absent(report):
    pandas = pytest.importorskip("pandas")
    frame, read = report.to_dataframe(), pandas.read_csv(io.StringIO(report.to_csv()))
    assert list(frame) == list(read) and frame["reference_pitch"].dtype == "Int64"
    assert frame.isna().equals(read.isna()) and frame["take_name"].isna().sum() == 1
    pandas.testing.assert_frame_equal(
        frame.astype(read.dtypes.to_dict()), read, check_dtype=False, atol=1e-4
    )
    assert list(compare(Melody(), Melody()).to_dataframe()) == list(frame)


def test_the_alignment_names_each_note_once_even_if_a_passage_is_played_twice():
    take = played(bars(TUNE, 1, 8) + bars(TUNE, 5, 16))
    alignment = compare(written(TUNE), take).to_alignment()
    assert Counter(entry["label"] for entry in alignment) == {"match": 64, "insertion": 16}
    assert {"label": "match", "score_id": "n16", "performance_id": "n32"} in alignment
    assert len({entry["performance_id"] for entry in alignment}) == len(take)


@pytest.fixture
def detached_take(tmp_path):
    """The example take, with no key struck again before its release: partitura drops such notes."""
    notes = (replace(note, duration=0.1) for note in read_melody(EXAMPLES / "take.mid"))
    return saved(Melody(notes), tmp_path / "take.mid")


def test_partitura_writes_and_reads_back_the_alignment(detached_take, partitura, tmp_path):
    report = compare(EXAMPLES / "reference.musicxml", detached_take)
    score = partitura.load_musicxml(EXAMPLES / "reference.musicxml", force_note_ids=True)
    performance = partitura.load_performance_midi(detached_take)
    notes = {"score": score.note_array(), "performance": performance.note_array()}
    alignment = report.to_alignment(**notes)
    labels = {"match": 60, "deletion": 2, "insertion": 2}
    assert Counter(entry["label"] for entry in alignment) == labels

    pairs = partitura.musicanalysis.performance_codec.get_matched_notes(*notes.values(), alignment)
    right = report.to_array()[report.to_array()["status"] == "match"]
    assert notes["score"]["onset_quarter"][pairs[:, 0]] == pytest.approx(right["reference_beat"])
    assert notes["performance"]["onset_sec"][pairs[:, 1]] == pytest.approx(
        right["take_onset"], abs=1e-3
    )

    partitura.save_match(alignment, performance, score, tmp_path / "a.match", assume_unfolded=True)
    _, read_back = partitura.load_match(tmp_path / "a.match")
    assert Counter(entry["label"] for entry in read_back) == labels


def test_the_default_ids_are_partituras_for_a_midi_recording(detached_take, partitura):
    report = compare(EXAMPLES / "reference.mid", detached_take)
    notes = partitura.load_performance_midi(detached_take).note_array()
    assert report.to_alignment() == report.to_alignment(performance=notes)


def test_real_scores_with_pickups_and_grace_notes_get_partituras_ids(data, partitura):
    for case in sorted((data / "cases/score").iterdir())[::4]:
        report = compare(case / "reference.musicxml", case / "take.mid")
        score = partitura.load_musicxml(case / "reference.musicxml").note_array()
        performance = partitura.load_performance_midi(case / "take.mid").note_array()
        alignment = report.to_alignment(score=score, performance=performance)
        pairs = partitura.musicanalysis.performance_codec.get_matched_notes(
            score, performance, alignment
        )
        assert len(pairs) == report.summary["match"]
        assert (score["pitch"][pairs[:, 0]] == performance["pitch"][pairs[:, 1]]).all()


def test_a_note_array_of_something_else_is_refused(report):
    other = np.array([("n0", 66, 0.0)], [("id", "U4"), ("pitch", int), ("onset_sec", float)])
    with pytest.raises(MusicError, match="holds only 1 of the 62 notes"):
        report.to_alignment(performance=other)
    with pytest.raises(MusicError, match="score must be a note array"):
        report.to_alignment(score=[1, 2])


def test_the_warped_take_keeps_its_notes_and_has_the_references_timing(report):
    warped = read_melody(report.to_midi())
    assert [(n.pitch, n.velocity) for n in warped] == [(n.pitch, n.velocity) for n in report.take]
    for note in report.notes:
        if note.status == "match":
            assert warped[note.take_index].onset == pytest.approx(note.reference.onset, abs=2e-3)


def test_warping_keeps_the_last_time_through_a_passage():
    tune = two_handed(TUNE)
    take = played(bars(tune, 1, 8) + bars(tune, 5, 16), 1.4)
    warped = read_melody(compare(written(tune), take).to_midi())
    assert [(n.pitch, round(n.onset, 2)) for n in warped] == [
        (n.pitch, n.onset) for n in written(tune)
    ]


def test_warping_moves_the_pedal_with_the_notes():
    track = mido.MidiTrack([mido.Message("program_change", program=6)])
    for index, pitch in enumerate(TUNE):  # a second a note, with the pedal halfway through the 9th
        pedal = [mido.Message("control_change", control=64, value=127)] * (index == 8)
        on, off = (
            mido.Message("note_on", note=pitch, time=480),
            mido.Message("note_off", note=pitch, time=480),
        )
        track += [on, off, *pedal]
    warped = list(compare(written(TUNE), mido.MidiFile(tracks=[track])).to_midi())
    seconds = dict(zip((m.type for m in warped), np.cumsum([m.time for m in warped]), strict=True))
    assert (seconds["program_change"], seconds["control_change"]) == pytest.approx((0, 4.25))


def test_another_piece_cannot_be_warped():
    with pytest.raises(MusicError, match="no passage is in both"):
        compare(written(TUNE), played(pitches(seed=9))).to_midi()
