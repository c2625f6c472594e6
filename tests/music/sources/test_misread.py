"""Files that readers of music often get wrong."""

import json
import warnings

import pytest

from ddtw_music import MusicWarning, Note, compare, read_melody


def test_each_file_that_trips_readers_gives_the_right_notes(data):
    folder = data / "misread"
    expected = json.loads((folder / "expected.json").read_text())
    assert {path.name for path in folder.iterdir()} == {*expected, "expected.json"}
    for name, right in expected.items():
        with warnings.catch_warnings(record=True, action="always", category=MusicWarning) as told:
            melody = read_melody(folder / name)
        assert bool(told) == name.startswith("keyswitch"), name
        if "tremolo" in name:  # it is kept as written, and any fair playing of it passes
            played = zip(right["pitches"], right["beats"], strict=True)
            report = compare(melody, [Note(pitch, beat / 2, 0.2) for pitch, beat in played])
            assert (report.passed, report.summary["extra"]) == (True, 0), name
            continue
        assert [note.pitch for note in melody] == right["pitches"], name
        if "beats" in right:
            assert [note.beat for note in melody] == pytest.approx(right["beats"]), name
