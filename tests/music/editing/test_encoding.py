"""The encodings that ship, and a host's own."""

import math
import tracemalloc

import pytest

from ddtw_music import Melody, MelodyEditor, MusicError, Note, compare
from ddtw_music._encoding import encode
from tests.music.editing.helpers import state, tune


def test_frames_are_10_ms_and_a_rest_lets_the_note_before_go_on():
    melody = Melody([Note(60, 1.0, 0.01), Note(62, 1.03, 0.5), Note(64, 1.05, 0.03)])
    characters, notes = encode(melody, "frames")
    assert characters.tolist() == [60, 60, 60, 62, 62, 64, 64, 64]
    assert notes.tolist() == [0, 0, 0, 1, 1, 2, 2, 2]


def test_each_note_of_a_chord_has_a_frame():
    chord = Melody(Note(pitch, 0, 0.02) for pitch in (60, 64, 67))
    assert encode(chord, "frames")[0].tolist() == [60, 64, 67, 67]


def test_rounding_does_not_add_up_over_frames():
    melody = tune(*[60, 62] * 500, gap=0.014)
    assert len(encode(melody, "frames")[0]) == 1400


def test_intervals_ignore_the_key():
    assert encode(tune(60, 64, 62), "intervals")[0].tolist() == [0, 4, -2]
    assert compare(tune(60, 64, 62), tune(67, 71, 69), encoding="intervals").distance == 0


@pytest.mark.parametrize("opener", [compare, MelodyEditor])
def test_a_huge_rest_is_refused_before_its_frames_are_made(opener):
    melody = Melody([Note(60, 0, 1), Note(62, 1e7, 1)], name="slow.mid")
    tracemalloc.start()
    with pytest.raises(MusicError, match=r"slow\.mid.*limit is 1,000,000"):
        opener(tune(60), melody, encoding="frames")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 50_000_000


@pytest.mark.parametrize("encoding", ["beats", None, len, type("Kind", (), {"run": len})])
def test_what_is_no_encoding_is_refused_with_the_choices(encoding):
    with pytest.raises(MusicError, match="notes, frames, intervals"):
        MelodyEditor(tune(60), tune(60), encoding=encoding)


@pytest.mark.parametrize("run", [None, 60, (math.nan, 1), (60, -1), (60, 1.5), ("C", 1), (1, 2, 3)])
def test_a_bad_run_from_a_host_fails_the_edit_and_changes_nothing(run):
    class Faulty:
        def run(self, previous, note, following):
            return run if note.pitch == 99 else (note.pitch, 1)

    editor = MelodyEditor(tune(60, 62), tune(60, 62), encoding=Faulty())
    before = state(editor)
    with pytest.raises(MusicError, match="Faulty gave"):
        editor.set_pitch(0, 99)
    assert state(editor) == before
