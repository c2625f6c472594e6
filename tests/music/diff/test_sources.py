"""What counts as the same music, in which sources, and what can be ignored."""

import io
from dataclasses import replace

import mido
import pytest

from ddtw_music import MusicError, Note, diff, read_melody
from ddtw_music._sources.save import save_melody
from tests.music.diff.songs import (
    DRUMS,
    MELODY,
    PIANO,
    control,
    edited,
    inserted,
    midi,
    pedalling,
    song,
    tempo,
    within,
)
from tests.music.sources.helpers import BACKUP, abc, head, musicxml
from tests.music.sources.saving import changed

SONG = edited(song(4), bool, tick=lambda key: key.tick + key.velocity % 13)
EVENTS = [*pedalling(4), tempo(1000, 70)]
FILE = midi(SONG, EVENTS)


def texts(old, new, **options):
    old, new = (each.encode() if isinstance(each, str) else each for each in (old, new))
    return [change.text for change in diff(old, new, **options)]


@pytest.mark.parametrize(
    "encoding",
    [
        {"division": 960},
        {"division": 997},
        {"order": (3, 1, 2, 0)},
        {"merged": True},
        {"names": "wxyz"},
    ],
    ids=str,
)
def test_another_encoding_is_the_same_music(encoding):
    other = midi(SONG, EVENTS, **encoding)
    assert diff(FILE, other) == diff(other, FILE) == []


def test_an_event_that_changes_nothing_is_no_change():
    idle = [tempo(0, 120), tempo(3000, 70), control(MELODY, 0, 7, 100), control(PIANO, 50, 64, 127)]
    assert diff(FILE, midi(SONG, [*EVENTS, *idle])) == []


def test_one_of_the_finer_ticks_is_a_change():
    finer = mido.MidiFile(file=io.BytesIO(midi(SONG, EVENTS, division=960)))
    finer.tracks[1][-2].time += 1
    assert texts(FILE, finer)[0].endswith("lengthened by 1 tick")


def test_a_melody_or_its_notes_are_the_same_as_their_file():
    assert diff(FILE, read_melody(FILE)) == []
    tune = midi([key for key in SONG if key.part == MELODY], [tempo(1000, 70)])
    bare = [Note(n.pitch, n.onset, n.duration, n.velocity) for n in read_melody(tune)]
    assert diff(tune, bare) == diff(bare, tune) == diff(list(read_melody(tune)), tune) == []


def test_an_edited_melody_differs_by_its_edits_alone():
    melody = changed(read_melody(FILE), 5, velocity=1)
    (change,) = diff(FILE, melody)
    assert (change.kind, change.after) == ("velocity", (melody[5],))


def test_a_choice_of_notes_is_compared_by_itself():
    new = midi(edited(SONG, within(1, 4, PIANO), pitch=lambda key: key.pitch + 1), EVENTS)
    assert diff(*(read_melody(each, track="Melody") for each in (FILE, new))) == []


def test_bare_notes_are_placed_by_the_clock_and_given_back_as_they_are():
    old = [Note(60 + k, 0.37 * k, 0.3) for k in range(5)]
    new = [*old[:3], replace(old[3], onset=1.15), old[4]]
    (change,) = diff(old, new)
    assert change.text == "0:01.1: Eb4 moved 40 ms later"
    assert (change.before, change.after) == ((old[3],), (new[3],))


def test_a_score_is_the_same_as_its_midi_file():
    score = abc("[Q:1/4=70] (3CDE {a}G2|(5CDEFG A2|").encode()
    save_melody(read_melody(score), file := Named())
    assert diff(score, file.getvalue()) == []


class Named(io.BytesIO):
    name = "a.mid"


@pytest.mark.parametrize(
    ("new", "line"),
    [
        ("{ab}C D _G F|", "bar 1, beat 3: E4 is now Gb4"),
        ("{ba}C D E F|", "bar 1, beat 1: grace notes in another order"),
        ("{ab}C TD E F|", "bar 1, beat 2: D4 trill added"),
        ("[Q:1/4=30] {ab}C D E F|", "bar 1: tempo 30, was 120"),
    ],
)
def test_a_score_is_compared_as_it_is_played(new, line):
    assert texts(abc("{ab}C D E F|"), abc(new)) == [line]


def test_a_note_may_go_to_the_other_hand():
    def piano(staff):
        upper = head("C5", 1, after="<staff>1</staff>") * 3 + head(
            "C4", 1, after=f"<voice>{staff}</voice><staff>{staff}</staff>"
        )
        lower = head("C3", 2, after="<voice>3</voice><staff>2</staff>") * 2
        return musicxml([upper + BACKUP + lower], attributes="<staves>2</staves>", title="Piano")

    assert texts(piano(1), piano(2)) == ["bar 1, beat 4: C4 given to the left hand"]


def test_every_tune_of_a_file_is_compared():
    book = "X:1\nL:1/4\nK:C\nCDEF|\n\nX:2\nL:1/4\nK:C\nGAB{}|\n".format
    assert texts(book("c"), book("d")) == ["tune 2, bar 1, beat 4: C5 is now D5"]


def test_a_file_without_notes_is_a_version_too():
    assert {change.kind for change in diff(midi([]), FILE)} == {"part_added"}
    assert diff([], midi([])) == []


def test_what_is_ignored_is_not_told():
    new = edited(SONG, within(2, 3, MELODY), velocity=lambda k: 1, length=lambda k: 9)
    new = midi([key for key in new if key.part != DRUMS])
    ignore = ["velocity", "length", "drums", "tempo", "pedal"]
    assert diff(FILE, new, ignore=ignore) == diff(FILE, new, ignore=", ".join(ignore)) == []
    for aspect in ignore:
        assert len(diff(FILE, new, ignore=set(ignore) - {aspect})) == 1
    assert diff(midi(SONG), midi(inserted(SONG, 3, 2)), ignore=["time"]) == []


def test_an_unknown_aspect_is_refused_with_the_known_ones():
    with pytest.raises(MusicError, match=r"'colour' can't be ignored; choose from pitch, time"):
        diff(FILE, FILE, ignore=["colour"])
