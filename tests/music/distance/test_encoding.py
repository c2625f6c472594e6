"""The encodings that ship, and a host's own."""

import math
import random
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from ddtw_music import Melody, MelodyEditor, MusicError, Note, compare
from ddtw_music._distance.encoding import encode
from ddtw_music._model import columns_of
from tests.music.editing.helpers import pitches, slip, state, tune, two_handed, wandering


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


def struck(*keys):
    return Melody(Note(pitch, onset, 0.4) for pitch, onset in keys)


@pytest.mark.parametrize("opener", [compare, MelodyEditor])
def test_by_default_the_order_in_which_a_chord_is_struck_does_not_count(opener):
    written = struck((48, 0), (64, 0), (72, 0), (50, 0.5), (71, 0.5))
    played = struck((72, 0), (48, 0.02), (64, 0.03), (71, 0.5), (50, 0.53))
    assert opener(written, played).distance == 0
    assert opener(written, played, encoding="notes").distance > 20


def test_the_path_under_chords_runs_through_the_notes_own_indices():
    report = compare(struck((48, 0), (72, 0), (50, 1)), struck((72, 0), (48, 0.02), (50, 1)))
    assert report.path.tolist() == [[0, 1], [1, 0], [2, 2]]


@pytest.mark.parametrize("gap", [0.5, 0.06, 0.025])
def test_on_a_single_line_chords_gives_what_notes_gives(gap):
    line = tune(*pitches(wandering(60)), gap=gap)
    assert encode(line, "chords")[0].tolist() == pitches(line)


def test_a_score_is_at_no_distance_from_itself_with_jitter():
    rng = random.Random(0)
    score = Melody(replace(n, pitch=n.pitch - down) for n in wandering(200) for down in (0, 4, 19))
    take = Melody(replace(note, onset=note.onset + rng.gauss(0, 0.01)) for note in score)
    assert compare(score, take).distance == 0 < compare(score, take, encoding="notes").distance


@pytest.mark.parametrize("seed", range(3))
def test_under_chords_an_edit_is_a_small_splice_that_leads_to_the_fresh_encoding(seed):
    rng, piece = random.Random(seed), two_handed(300, seed)
    editor, characters = MelodyEditor(piece, piece), encode(piece, "chords")[0].tolist()
    for _ in range(250):
        for _, start, removed, values in slip(editor, rng).splices:
            characters[start : start + removed] = values
            assert max(removed, len(values)) < 30
        assert characters == encode(Melody(editor.take), "chords")[0].tolist()
    assert all(map(np.array_equal, columns_of(editor.take), columns_of(Melody(editor.take))))


@pytest.mark.parametrize(
    ("encoding", "words"),
    [("chords", "same notes;"), ("notes", "same order"), ("intervals", "any key")],
)
def test_a_report_says_what_its_distance_means(encoding, words):
    assert words in compare(tune(60, 62), tune(60, 63), encoding=encoding).to_text()


@pytest.mark.parametrize("encoding", ["chords", "notes", "frames"])
def test_a_take_may_be_shifted_past_the_range_of_midi(encoding):
    take = Melody([Note(126, 0, 0.01)])
    assert encode(take, encoding, 4)[0].tolist() == [130]


def test_eighteen_minutes_of_frames_can_be_edited():
    rng = random.Random(0)
    line = tune(*(rng.randrange(40, 90) for _ in range(9000)), gap=0.12)
    editor = MelodyEditor(line, line, encoding="frames")
    assert editor.set_pitch(4000, 100).distance_after > 0
    assert editor.distance == compare(line, editor.take, encoding="frames").distance
