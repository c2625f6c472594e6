"""The parts of `edit --input`, without a MIDI port."""

import asyncio
import json

import mido
import pytest

from ddtw_music import Melody, MelodyEditor, MusicError, Note, read_melody
from ddtw_music._cli import main
from ddtw_music._hosts.browser import keyboard, recover
from ddtw_music._hosts.browser.recorder import Recorder
from ddtw_music._hosts.browser.session import BrowserSession
from ddtw_music._hosts.browser.take_file import TakeFile
from tests.music.hosts.programs import REFERENCE, TAKE
from tests.music.hosts.sitting import kill


def pedals(path):
    return [each.value for each in mido.MidiFile(path) if each.is_cc(64)]


@pytest.mark.parametrize(
    ("names", "wanted", "outcome"),
    [
        (["Midi Through 14:0", "Piano 20:0"], "", "Piano 20:0"),
        (["Piano 20:0", "Pads 24:0"], "pads", "Pads 24:0"),
        (["Piano 20:0", "Pads 24:0"], "2", "Pads 24:0"),
        (["Piano", "Piano 2"], "Piano", "Piano"),
    ],
)
def test_a_port_is_chosen_by_name_or_number(monkeypatch, names, wanted, outcome):
    monkeypatch.setattr(mido, "get_input_names", lambda: names)
    assert keyboard.choose_port(wanted) == outcome


@pytest.mark.parametrize(
    ("names", "words", "told"),
    [
        ([], [REFERENCE, "--input"], "no MIDI inputs at all"),
        (["Midi Through"], ["--input", REFERENCE], "connected; give --input the number or name"),
        (["A", "B"], [REFERENCE, "--input", "--no-browser"], "one of: 1 (A), 2 (B)"),
        (["A", "B"], [REFERENCE, "--input", "Organ 1.5"], "no MIDI input is named 'Organ 1.5'"),
        (["A"], [REFERENCE, "--input", "-o", "a.musicxml"], "use .mid"),
        (["A"], [REFERENCE, TAKE, "--input", "--track", "0"], "choose no track"),
        (["A"], [REFERENCE, "--input", "--pause", "nan"], "--pause takes"),
        (
            [],
            [REFERENCE, "no such.mid"],
            "no such file; to start a new take in it, give -o no such",
        ),
        ([], [REFERENCE, TAKE, "-o", REFERENCE], "also an input"),
    ],
)
def test_what_cannot_work_is_refused_at_the_start(monkeypatch, capsys, names, words, told):
    monkeypatch.setattr(mido, "get_input_names", lambda: names)
    assert main(["edit", *map(str, words)]) == 2
    assert told in capsys.readouterr().err


def test_a_missing_backend_is_named(monkeypatch):
    monkeypatch.setattr(mido, "get_input_names", mido.Backend("no_such_backend").get_input_names)
    with pytest.raises(MusicError, match="pip install python-rtmidi"):
        keyboard.choose_port("")


class Practice:
    """A recorder on a session, fed by hand."""

    def __init__(self, folder, reference=REFERENCE, take=None):
        self.file, self.heard, self.now = folder / "take.mid", [], 100.0
        self.editor, file = MelodyEditor(reference, take), TakeFile(self.file, take)
        self.session = BrowserSession(self.editor, self.heard.append, file, "Piano")
        self.recorder = Recorder(self.session, 3.0)

    def send(self, kind, **fields):
        self.now += 0.3
        self.recorder.hear(mido.Message(kind, **fields), self.now)

    def attempt(self, *pitches, pause=True):
        """Play and pause. Gives the seconds of silence that were waited for."""

        async def play():
            for pitch in pitches:
                self.send("note_on", note=pitch)
                self.send("clock")
                self.send("note_off", note=pitch)
            waited = self.recorder._timer.when() - asyncio.get_running_loop().time()
            if pause:
                self.recorder.finish()
            return waited

        return asyncio.run(play())

    def pitches(self):
        return [note.pitch for note in self.editor.take]


def test_each_attempt_is_one_step_and_a_stray_key_is_none(tmp_path):
    practice = Practice(tmp_path)
    practice.attempt(66, 66, 67, 70)
    practice.attempt(66, 66, 67, 69, 69)
    practice.attempt(40)
    assert practice.pitches() == [66, 66, 67, 69, 69] and practice.editor.take[0].onset == 0
    told = [json.loads(each) for each in practice.heard]
    assert [m["params"]["number"] for m in told if m["method"] == "attempt"] == [1, 2, None]
    practice.editor.undo()
    assert practice.pitches() == [66, 66, 67, 70]


def test_a_pedal_that_is_down_throughout_is_saved_with_later_edits(tmp_path):
    practice = Practice(tmp_path)
    practice.send("control_change", control=64, value=100)
    practice.attempt(66, 66, 67, 70)
    practice.editor.set_pitch(3, 69)
    practice.session.methods["save"]()
    assert pedals(practice.file) == [100, 0] and read_melody(practice.file)[3].pitch == 69
    assert practice.session.work.close() == []


def test_a_written_rest_is_no_pause(tmp_path):
    onsets = [0, 0.6, 1.2, 21.2]
    practice = Practice(tmp_path, Melody(Note(60 + 2 * k, t, 0.5) for k, t in enumerate(onsets)))
    assert 20 < practice.attempt(60, 62, 64) <= 23.001


def test_unsaved_edits_and_attempts_outlast_later_ones_and_no_rescue_overwrites_a_file(tmp_path):
    (tmp_path / "take.unsaved.mid").write_text("from last time")
    practice = Practice(tmp_path, take=TAKE)
    practice.editor.delete_note(0)
    practice.attempt(66, 66, 67)
    practice.attempt(66, 66, 67, 69)
    last, earlier = practice.session.work.close()
    assert (last.name, earlier.name) == ("take.unsaved-2.mid", "take-earlier")
    assert [len(read_melody(path)) for path in (*sorted(earlier.iterdir()), last)] == [61, 3, 4]
    assert (tmp_path / "take.unsaved.mid").read_text() == "from last time"


def test_an_attempt_that_is_still_being_played_outlasts_a_kill(tmp_path):
    practice = Practice(tmp_path)
    practice.attempt(66, 66, 67)
    practice.send("control_change", control=64, value=100)
    practice.attempt(66, 66, 67, 69, pause=False)
    kill(practice.session)
    last, earlier = recover(TakeFile(practice.file, None))
    assert [len(read_melody(path)) for path in (*earlier.iterdir(), last)] == [3, 4]
    assert pedals(last) == [100, 0]
