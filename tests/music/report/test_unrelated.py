"""A take that can't be paired must not look faultless to a program that counts mistakes."""

import mido

from ddtw_music import Melody, MelodyEditor, Note, compare

TUNE = [62, 62, 65, 69, 67, 67, 67, 64, 60, 74, 72, 62]
OTHER = [40, 47, 43, 52, 41, 50, 45, 38, 49]


def melody(pitches):
    return Melody(Note(pitch, k / 2, 0.4) for k, pitch in enumerate(pitches))


def test_every_note_of_another_piece_has_a_verdict():
    report = compare(melody(TUNE), melody(OTHER))
    assert [finding.kind for finding in report.findings] == ["unrelated"]
    assert report.summary == {"match": 0, "wrong": 0, "missing": 12, "extra": 9}
    assert len(report.to_dict()["notes"]) == len(report.to_array()) == 21
    assert "missing" not in report.to_text(full=True)


def test_a_take_in_another_key_has_mistakes_beside_its_hint():
    report = compare(melody(TUNE), melody([pitch + 3 for pitch in TUNE]))
    assert [finding.kind for finding in report.findings] == ["transposed"]
    assert len(report.mistakes) >= len(TUNE)


def test_nothing_is_missing_while_another_piece_is_being_played():
    editor = MelodyEditor(melody(TUNE))
    for k, pitch in enumerate(OTHER):
        editor.feed(mido.Message("note_on", note=pitch), k / 2)
    assert editor.report().summary == {"match": 0, "wrong": 0, "missing": 0, "extra": 9}
    assert editor.suggest() == []
