import pytest

from ddtw_music import Note, read_melody
from ddtw_music._sources.save import save_melody
from tests.music.sources.helpers import (
    BACKUP,
    BACKWARD,
    abc,
    head,
    kern,
    messages,
    musicxml,
    spans,
    words,
    written,
)
from tests.music.sources.saving import changed, with_note, without

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")

CLARINET = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"
VOICES = head("C4", 1, after="<voice>1</voice>") * 4 + BACKUP + head("C4", after="<voice>2</voice>")
MIDDLE = BACKWARD.replace("right", "middle")
CHANGES = f"<attributes><divisions>24</divisions>{CLARINET}</attributes>"
SCORES = {
    "pickup, chords and ties": abc("G|[CE]2- [CE] z|(3DEF {a}G2|"),
    "endings": abc("|:C2 D2-|1 D4 [Q:1/4=60]:|2 [M:3/4] E3|]"),
    "transposing voice": abc("C2 D2|E4|", key="C transpose=-2"),
    "no bar lines": abc("CDE" * 11 + "F/4"),
    "da capo": abc("C2 D2!fine!|[Q:1/4=60][M:2/4] E F!D.C.!|"),
    "expansion list": kern(
        "**kern", "*M4/4", "*>[A,B,A]", "*>A", "2c", "2d", "=", "*>B", "1e", "*-"
    ),
    "transposing parts": musicxml(
        [head("D5"), head("E5")], [head("D4"), head("rest")], attributes=CLARINET
    ),
    "voices in unison": musicxml([VOICES]),
    "repeat sign in mid-bar": musicxml([head("C4", 1) + head("D4", 1) + MIDDLE + head("E4", 2)]),
    "changes inside a repeat": musicxml([head("C4"), CHANGES + head("D4", 2) * 4 + BACKWARD]),
}
EDITS = {
    "none": lambda melody: melody,
    "pitch": lambda melody: changed(melody, 1, pitch=82),
    "delete": lambda melody: without(melody, 1),
    "move over a bar line": lambda melody: changed(melody, 0, pitch=85, onset=0.25, duration=2.25),
    "insert": lambda melody: with_note(melody, Note(90, 1.5, 0.5)),
    "insert past the end": lambda melody: with_note(melody, Note(90, 20, 1)),
}


@pytest.mark.parametrize("suffix", [".mid", ".musicxml"])
@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("score", SCORES)
def test_an_edited_score_reads_back_as_edited(tmp_path, score, edit, suffix):
    edited = EDITS[edit](read_melody(written(tmp_path, SCORES[score])))
    save_melody(edited, tmp_path / f"saved{suffix}")
    found = read_melody(tmp_path / f"saved{suffix}")
    assert [time for each in spans(found) for time in each] == pytest.approx(
        [time for each in spans(edited) for time in each], abs=0.001
    )


def test_musicxml_keeps_other_parts_words_and_repeats_that_still_hold(tmp_path):
    lyric = "<lyric><text>la</text></lyric>"
    text = musicxml([words("dolce") + head("C5", after=lyric) + BACKWARD], [head("C3") + BACKWARD])
    melody = read_melody(written(tmp_path, text), track=0)
    save_melody(changed(changed(melody, 0, pitch=73), 1, pitch=73), tmp_path / "saved.xml")
    assert all(
        each in (tmp_path / "saved.xml").read_text() for each in ("dolce", ">la<", "<repeat")
    )
    assert [note.pitch for note in read_melody(tmp_path / "saved.xml")] == [48, 73, 48, 73]


@pytest.mark.parametrize("time", [1, 2])
def test_a_note_for_one_time_through_stays_there_when_the_repeat_is_written_out(tmp_path, time):
    note = head("D4", 2).replace("<note>", f'<note time-only="{time}">')
    melody = read_melody(written(tmp_path, musicxml([head("C4", 2) + note + BACKWARD])))
    edited = changed(melody, 0, pitch=61)
    save_melody(edited, tmp_path / "saved.xml")
    assert len(edited) == 3 and spans(read_melody(tmp_path / "saved.xml")) == spans(edited)


def test_a_note_put_in_a_resting_part_does_not_lengthen_a_pickup(tmp_path):
    text = musicxml([head("G4", 1), head("C5")], [head("rest"), head("C3")])
    edited = with_note(read_melody(written(tmp_path, text)), Note(43, 0, 0.5, track=1, channel=1))
    save_melody(edited, tmp_path / "saved.xml")
    assert spans(read_melody(tmp_path / "saved.xml")) == spans(edited)


def test_a_note_put_among_too_many_rests_does_not_lengthen_the_bar(tmp_path):
    text = musicxml([head("G4"), head("C5")], [head("rest") * 2, head("C3")])
    edited = with_note(read_melody(written(tmp_path, text)), Note(43, 0, 0.5, track=1, channel=1))
    save_melody(edited, tmp_path / "saved.xml")
    assert spans(read_melody(tmp_path / "saved.xml")) == spans(edited)


def test_a_played_time_is_rounded_to_a_note_value_in_compressed_musicxml(tmp_path):
    melody = read_melody(written(tmp_path, abc("C z3|")))
    save_melody(with_note(melody, Note(62, 1.013, 0.24)), tmp_path / "saved.mxl")
    assert (tmp_path / "saved.mxl").read_bytes().startswith(b"PK")
    assert spans(read_melody(tmp_path / "saved.mxl")) == [(60, 0, 0.5), (62, 1, 1.25)]


def test_midi_keeps_a_scores_names_bars_and_other_parts(tmp_path):
    text = musicxml([head("G4", 1), head("C5")], [head("rest", 1), head("C3")], first=0)
    save_melody(read_melody(written(tmp_path, text), track=1), tmp_path / "saved.mid")
    assert len(messages(tmp_path / "saved.mid")) == 2
    assert [
        (note.pitch, note.bar) for note in read_melody(tmp_path / "saved.mid", track="Flûte")
    ] == [(67, 0), (72, 1)]
