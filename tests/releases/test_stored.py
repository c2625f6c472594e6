"""What an earlier release stored still opens. `store.py` made the folder of each release."""

import json
import pickle
from pathlib import Path

import pytest
from mido import MidiFile

from ddtw_music import Edit, MelodyEditor, compare, read_melody
from ddtw_music._cli import main
from ddtw_music._model import origin_of

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/expected.json"))
SCORES = ["musicxml", "abc", "humdrum", "one_part"]
MELODIES = ["midi", "edited", "built", *SCORES]


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def folder(request, monkeypatch):
    monkeypatch.chdir(request.param)
    return request.param


@pytest.fixture
def expected(folder):
    return json.loads((folder / "expected.json").read_text())


def stored(name):
    return pickle.loads(Path(f"{name}.pickle").read_bytes())


def rows(melody, fields):
    return [[getattr(note, field) for field in fields] for note in melody]


def sounds(melody):
    return [(note.pitch, round(note.onset, 2)) for note in melody]


@pytest.mark.parametrize("name", MELODIES)
def test_a_pickled_melody_opens_whole_and_pickles_again(expected, name):
    melody = stored(name)
    assert rows(melody, expected["fields"]) == expected["notes"][name]
    assert rows(pickle.loads(pickle.dumps(melody)), expected["fields"]) == expected["notes"][name]


@pytest.mark.parametrize(
    ("name", "suffix"),
    [(name, ".mid") for name in MELODIES] + [(name, ".musicxml") for name in SCORES],
)
def test_a_pickled_melody_is_compared_edited_and_saved(folder, tmp_path, name, suffix):
    melody = stored(name)
    assert compare(melody, melody).passed
    editor = MelodyEditor(melody, melody)
    editor.set_pitch(-1, melody[-1].pitch + 1)
    assert {(each.status, each.take_index) for each in editor.report().mistakes} == {
        ("wrong", len(melody) - 1)
    }
    editor.save(path := tmp_path / f"saved{suffix}")
    saved = read_melody(path, track=0 if name == "one_part" else None)
    assert sounds(saved) == sounds(editor.take)


SINCE_0_2 = pytest.mark.parametrize("folder", FOLDERS[1:], indirect=True, ids=lambda f: f.name)


@SINCE_0_2
def test_a_pickled_editor_opens_with_its_history(expected):
    editor = stored("editor")
    assert rows(editor.take, expected["fields"]) == expected["notes"]["edited"]
    while editor.undo():
        pass
    assert editor.take == read_melody("take.mid")
    while editor.redo():
        pass
    assert editor.distance == expected["distance"]


@SINCE_0_2
def test_a_pickled_recording_keeps_its_pedal(folder, tmp_path):
    stored("live").save(tmp_path / "live.mid")
    assert next(each.value for each in MidiFile(tmp_path / "live.mid") if each.is_cc(64)) == 127


@SINCE_0_2
def test_a_pickled_melody_of_a_music21_stream_is_saved(folder, tmp_path):
    MelodyEditor(stored("stream"), stored("stream")).save(path := tmp_path / "saved.musicxml")
    assert [note.pitch for note in read_melody(path)] == [60, 62, 64, 65, 67]


def test_stored_edits_lead_to_the_same_notes(expected):
    editor = MelodyEditor("reference.mid", "take.mid", encoding="notes")
    for line in Path("edits.jsonl").read_text().splitlines():
        assert json.loads(editor.apply(Edit.from_json(line)).edit.to_json()) == json.loads(line)
    assert rows(editor.take, expected["fields"]) == expected["notes"]["edited"]
    assert editor.distance == expected["distance"]


def test_a_stored_comparison_is_still_what_the_command_prints(folder, tmp_path, capsys):
    score = tmp_path / "reference.musicxml"
    score.write_text(origin_of(stored("musicxml")).piece.content.source, "utf-8")
    assert main(["compare", str(score), "take.mid", "--format", "json"]) == 0
    assert_holds(json.loads(capsys.readouterr().out), json.loads(Path("compare.json").read_text()))


@pytest.mark.parametrize(
    "words", [("rank", "reference.mid", "take.mid"), ("find", "A4 A4 G4 F#4 E4", "reference.mid")]
)
def test_a_stored_search_is_still_what_the_command_prints(folder, capsys, words):
    assert main([*words, "--format", "json"]) == 0
    old = json.loads(Path(f"{words[0]}.json").read_text())
    assert_holds(json.loads(capsys.readouterr().out), old)


# The fit of the player's tempo may get better, so these need only stay numbers.
ESTIMATES = {"timing", "duration_ratio", "tempo_ratio"}


def assert_holds(new, old, name=""):
    """`new` has every field of `old`, with the same value."""
    if name == "loudness":  # the stored score has no dynamics to be louder than
        old = None
    assert type(new) is type(old), name
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value, key)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, name)
    elif name not in ESTIMATES:
        assert new == pytest.approx(old), name
