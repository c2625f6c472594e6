import numpy as np
import pytest

from ddtw_music import Melody, MusicError, compare, read_melody
from tests.music.report.helpers import EXAMPLES, abc_file, pitches, played, written

pytestmark = pytest.mark.filterwarnings("ignore:::partitura")


def read_back(report, path):
    """Checks that partitura finds our pairs and both sides' notes, and gives its performance."""
    partitura = pytest.importorskip("partitura")
    report.to_match(path)
    performance, alignment, score = partitura.load_match(path, create_score=True)
    assert alignment == report.to_alignment()
    struck = {note["id"]: note for note in performance[0].notes}
    for index, note in enumerate(report.take):
        found = struck[f"n{index}"]
        assert (found["midi_pitch"], found["velocity"]) == (note.pitch, note.velocity)
        assert (found["note_on"], found["note_off"]) == pytest.approx(
            (note.onset, note.end), abs=1e-3
        )
    notes = {note["id"]: note for note in score.note_array()}
    notes = np.array([notes[f"n{index}"] for index in range(len(report.reference))])
    assert notes["pitch"].tolist() == [note.pitch for note in report.reference]
    beats = np.array([note.beat for note in report.reference])
    assert notes["onset_quarter"] - notes["onset_quarter"][0] == pytest.approx(
        beats - beats[0], abs=0.01
    )
    return performance


def test_partitura_loads_the_example(tmp_path):
    read_back(compare(EXAMPLES / "reference.musicxml", EXAMPLES / "take.mid"), tmp_path / "a.match")


@pytest.mark.parametrize("left_out", [slice(0), slice(12, 24)])
def test_a_score_with_a_pickup_a_repeat_and_two_metres(tmp_path, left_out):
    body = "|:G|c d {f}e _B|(3A/B/c/ ^F G2|D E F:|\nM:6/8\na|g3/2 e/ d/ c/|B3/2 C3/2|]"
    reference = read_melody(abc_file(tmp_path, body))
    notes = list(reference)
    del notes[left_out]
    read_back(compare(reference, Melody(notes)), tmp_path / "a.match")


def test_a_reference_without_bars_and_a_name_that_is_no_word(tmp_path):
    reference = Melody(played(pitches(), 1.137), name="a).\nnote(Łukasz")
    read_back(compare(reference, played(pitches())), tmp_path / "a.match")
    assert "info(scoreFileName,a_._note__ukasz).\n" in (tmp_path / "a.match").read_text()


def test_a_sonata_with_its_repeats_trills_and_pedal(data, tmp_path):
    case = data / "cases/sonatas/kv283_2"
    performance = read_back(
        compare(case / "reference.mxl", case / "take.mid"), tmp_path / "a.match"
    )
    assert any(control["number"] == 64 for control in performance[0].controls)


def test_another_piece_gets_no_file(tmp_path):
    with pytest.raises(MusicError, match="no passage is in both"):
        compare(written(pitches()), played(pitches(seed=9))).to_match(tmp_path / "a.match")
    assert not list(tmp_path.iterdir())
