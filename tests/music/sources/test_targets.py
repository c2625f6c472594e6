"""Saving to file objects, and saving what was played live."""

import copy
import io
import tempfile

import mido
import pytest

from ddtw_music import MelodyEditor, MusicError, read_melody
from tests.music.sources.helpers import head, midi, musicxml, names, spans, tune_keys

TUNE = midi(tune_keys())
SCORE = musicxml([head("C4", 2) + head("E4", 2)]).encode()


def edited(source):
    editor = MelodyEditor(source, source)
    editor.set_pitch(0, "B3")
    return editor


@pytest.mark.parametrize(("source", "name"), [(TUNE, "a.mid"), (SCORE, "a.musicxml")], ids="ab")
def test_a_file_object_gets_what_a_path_does_and_stays_open(tmp_path, source, name):
    editor, buffer = edited(source), io.BytesIO()
    editor.save(buffer)
    editor.save(tmp_path / name)
    assert buffer.getvalue() == (tmp_path / name).read_bytes()
    assert read_melody(buffer)[0].name == "B3"


def test_a_file_objects_name_chooses_the_format_where_it_can(tmp_path):
    with (tmp_path / "a.mid").open("wb") as named, tempfile.TemporaryFile() as nameless:
        edited(SCORE).save(named)
        edited(SCORE).save(nameless)
        assert (tmp_path / "a.mid").read_bytes().startswith(b"MThd")
        nameless.seek(0)
        assert nameless.read().startswith(b"<?xml")
    with (tmp_path / "a.abc").open("wb") as other, pytest.raises(MusicError, match="only MIDI"):
        edited(SCORE).save(other)


def test_a_file_that_takes_a_little_at_a_time_gets_it_all():
    class Slow(io.BytesIO):
        def write(self, data):
            return super().write(data[:7])

    edited(TUNE).save(buffer := Slow())
    assert read_melody(buffer) == edited(TUNE).take


def test_what_cant_take_bytes_is_refused():
    closed = io.BytesIO()
    closed.close()
    for target, cause in (io.StringIO(), '"wb"'), (closed, "closed file"), (7, "give a path"):
        with pytest.raises(MusicError, match=cause):
            edited(TUNE).save(target)


def pedal_of(editor, **side):
    editor.save(buffer := io.BytesIO(), **side)
    now = 0
    timed = [(now := now + m.time, m) for m in mido.MidiFile(file=io.BytesIO(buffer.getvalue()))]
    return [(round(at, 2), m.channel, m.value) for at, m in timed if m.is_cc(64)], buffer


@pytest.mark.parametrize("take", [None, midi(tune_keys(), kind=2)], ids=["new", "continued"])
def test_a_take_that_was_fed_is_saved_with_its_pedal(take):
    editor = MelodyEditor(TUNE, take)
    for time, text in (
        (5.0, "note_on note=62 channel=2"),
        (5.2, "control_change control=64 value=127 channel=2"),
        (5.3, "clock"),
        (5.5, "note_off note=62 channel=2"),
        (7.0, "control_change control=64 value=0 channel=2"),
    ):
        editor.feed(mido.Message.from_str(text), time)
    pedal, saved = pedal_of(copy.copy(editor))
    notes = read_melody(saved)
    assert spans(notes[-1:]) == [(62, 5.0, 5.5)]
    assert pedal == [(5.2, notes[-1].channel, 127), (7.0, notes[-1].channel, 0)]
    assert not pedal_of(editor, side="reference")[0]

    editor.sync(saved)
    assert pedal_of(editor)[0] == pedal
    assert names(editor.take) == names(notes)
