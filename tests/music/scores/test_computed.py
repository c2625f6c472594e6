"""Saving edits of notes that are not simply one written head: harmonics, doubles, drums."""

from dataclasses import replace

import pytest

from ddtw_music import Note, read_melody
from ddtw_music._model import with_notes
from ddtw_music._sources.save import save_melody
from tests.music.scores.test_unplayed import PLAYED, SPELLED, TRILL, hidden
from tests.music.sources.helpers import BACKWARD, FORWARD, head, musicxml, spans
from tests.music.sources.saving import changed, with_note, without

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")

DOUBLE = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic><double/></transpose>"
AGAIN = (
    '<attributes><measure-style><measure-repeat type="start">1</measure-repeat>'
    "</measure-style></attributes>"
)
TUNE = head("C4", 1) + head("E4", 2) + head("rest", 1)


def shaken(name, end):
    sign = f'<notations><ornaments><tremolo type="{end}">2</tremolo></ornaments></notations>'
    return head(name, 2, after=sign)


def tie(end, times=""):
    return f'<tie type="{end}"' + f' time-only="{times}"' * bool(times) + "/>"


HELD = head("C4", after=tie("start"))
SCORES = {
    **{
        name: PLAYED[name][0]
        for name in ("sounding pitch", "touched fifth", "diamond at the fourth", "hidden tremolo")
    },
    "hidden trill": musicxml([head("G4", after=TRILL) + hidden(*SPELLED) + BACKWARD]),
    "hidden tremolo of two": musicxml(
        [shaken("C4", "start") + shaken("G4", "stop") + hidden(*["C4", "G4"] * 4)]
    ),
    "double": musicxml([TUNE, head("G4")], attributes=DOUBLE),
    "double in a repeat": musicxml([TUNE + BACKWARD], attributes=DOUBLE),
    "the bar before": musicxml([TUNE, AGAIN + head("rest"), "", head("G4")]),
    "tie that stops once": musicxml([HELD, head("C4", after=tie("stop", "2")) + BACKWARD]),
    "tie into a repeat that stops the second time": musicxml(
        [HELD, FORWARD + head("C4", after=tie("stop", "2")), HELD + BACKWARD]
    ),
    "tie that stops the first time": musicxml(
        [HELD, head("C4", 2, after=tie("stop", "1")) + head("D4", 2) + BACKWARD]
    ),
}
EDITS = {
    "pitch": lambda melody, k: changed(melody, k, pitch=melody[k].pitch + 3, spelling=None),
    "velocity": lambda melody, k: changed(melody, k, velocity=99),
    "delete": lambda melody, k: with_note(without(melody, k), Note(30, 0, 0.5)),
    "move": lambda melody, k: changed(melody, k, onset=melody[k].onset + 0.25, duration=0.25),
}


def saved(melody, tmp_path):
    save_melody(melody, path := tmp_path / "saved.musicxml")
    return path


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("score", SCORES)
def test_an_edit_of_any_note_reads_back(read, tmp_path, score, edit):
    melody = read(SCORES[score])
    for k in range(len(melody)):
        edited = EDITS[edit](melody, k)
        found = read_melody(saved(edited, tmp_path))
        assert spans(found) == spans(edited)
        assert [note.velocity == 99 for note in found] == [note.velocity == 99 for note in edited]


@pytest.mark.parametrize("score", SCORES)
def test_signs_stay_where_all_notes_change_alike(read, tmp_path, score):
    melody = read(SCORES[score])
    edited = with_notes(melody, (replace(n, pitch=n.pitch + 2, spelling=None) for n in melody))
    path = saved(edited, tmp_path)
    assert spans(read_melody(path)) == spans(edited)
    for sign in "<note", "<double", "<measure-repeat", "<harmonic", "<tremolo", "<repeat":
        assert path.read_text().count(sign) == SCORES[score].count(sign)


def test_drums_on_a_new_track_get_a_percussion_staff_and_keep_their_keys(read, tmp_path):
    melody = read(musicxml([head("C4")]))
    for key, onset in (36, 0), (42, 0), (38, 0.5), (81, 1):
        melody = with_note(melody, Note(key, onset, 0.5, track=1, channel=9))
    path = saved(melody, tmp_path)
    assert "<sign>percussion</sign>" in path.read_text()
    assert [note.pitch for note in read_melody(path)] == [60]
    drums = read_melody(path, track=1)
    assert [(note.pitch, note.channel) for note in drums] == [(36, 9), (42, 9), (38, 9), (81, 9)]


def test_a_drum_can_become_another_and_the_rest_stay(read, tmp_path):
    melody = read(musicxml(["<note><unpitched/><duration>24</duration></note>" * 2]), track=0)
    path = saved(changed(melody, 0, pitch=49), tmp_path)
    assert [note.pitch for note in read_melody(path, track=0)] == [49, 38]
