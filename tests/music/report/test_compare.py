import json
import math
import pickle

import mido
import numpy as np
import pytest

from ddtw_core import dtw
from ddtw_music import Melody, MusicError, compare, read_melody
from tests.music.report.helpers import EXAMPLES, pitches, played, two_handed, written

TUNE = pitches()


def test_the_example_has_one_mistake_of_each_kind():
    report = compare(EXAMPLES / "reference.mid", EXAMPLES / "take.mid")
    assert report.summary == {"match": 60, "wrong": 1, "missing": 1, "extra": 1}
    assert [verdict.status for verdict in report.mistakes] == ["wrong", "missing", "extra"]
    assert report.accuracy == 60 / 63
    assert not report.passed


def test_a_file_against_itself_passes():
    report = compare(EXAMPLES / "take.mid", EXAMPLES / "take.mid")
    assert (report.distance, report.mistakes, report.findings) == (0, (), ())
    assert report.passed and report.coverage == report.accuracy == report.tempo_ratio == 1


def test_a_path_a_melody_and_a_midi_object_give_equal_reports():
    reference, take = EXAMPLES / "reference.mid", EXAMPLES / "take.mid"
    report = compare(reference, take)
    assert report == compare(read_melody(reference), mido.MidiFile(take))
    assert report != compare(reference, take, encoding="frames")
    assert report == pickle.loads(pickle.dumps(report))


@pytest.mark.parametrize("voice", ["auto", "all"])
@pytest.mark.parametrize("shift", [0, -3])
def test_the_distance_is_the_cores_on_all_notes_with_the_take_shifted(voice, shift):
    reference, take = written(TUNE), played(two_handed(TUNE))
    report = compare(reference, take, voice=voice, transpose=shift)
    assert report.distance == dtw(TUNE, [note.pitch + shift for note in take])


def test_voice_says_whether_the_accompaniment_is_judged():
    reference, take = written(TUNE), played(two_handed(TUNE))
    auto, top, every = (compare(reference, take, voice=v) for v in ("auto", "top", "all"))
    assert auto.passed and [finding.kind for finding in auto.findings] == ["accompanied"]
    assert top.passed and top.distance == 0
    assert every.summary["extra"] == 2 * len(TUNE)


@pytest.mark.parametrize("encoding", ["notes", "frames", "intervals"])
def test_the_path_goes_through_notes_in_every_encoding(encoding):
    path = compare(written(TUNE), played(TUNE[:-1], 1.3), encoding=encoding).path
    assert path[0].tolist() == [0, 0] and path[-1].tolist() == [len(TUNE) - 1, len(TUNE) - 2]
    assert {tuple(step) for step in np.diff(path, axis=0)} <= {(0, 1), (1, 0), (1, 1)}


@pytest.mark.parametrize("shift", [2, -5, 12])
def test_auto_finds_the_key_and_reports_pitches_as_played(shift):
    report = compare(written(TUNE), played([p + shift for p in TUNE]), transpose="auto")
    assert (report.transpose, report.distance, report.passed) == (-shift, 0, True)
    assert report.to_dict()["notes"][0]["take"]["pitch"] == TUNE[0] + shift


@pytest.mark.parametrize("sizes", [(8, 0), (0, 8), (0, 0), (1, 1), (1, 8), (8, 1), (2, 2)])
def test_the_smallest_melodies_give_strict_json_and_every_other_form(sizes):
    report = compare(written(TUNE[: sizes[0]]), played(TUNE[: sizes[1]]), transpose="auto")
    document = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert (document["distance"] is None) == math.isinf(report.distance)
    assert report.passed == (sizes[0] == sizes[1] != 0)
    assert len(report.to_array()) == len(report.notes) == report.to_csv().count("\n") - 1
    assert "DTW distance" in report.to_text(full=True)


def test_an_empty_take_is_named_as_such():
    assert str(compare(written(TUNE), Melody())).startswith("The take has no notes.")


@pytest.mark.parametrize(
    "options",
    [{"voice": "bass"}, {"encoding": "x"}, *({"transpose": t} for t in (1.5, "up", True, 999))],
)
def test_a_bad_option_is_refused_by_name(options):
    with pytest.raises(MusicError, match=next(iter(options))):
        compare(written(TUNE), played(TUNE), **options)
