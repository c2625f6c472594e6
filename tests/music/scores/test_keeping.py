"""What a saved MusicXML file keeps of its source, and how edits are written into it."""

import io
import random
from xml.etree import ElementTree

import pytest
from music21 import converter, metadata

from ddtw_music import MusicWarning, Note, read_melody
from ddtw_music._model import with_notes
from ddtw_music._scores.writing.sheet import sheet_of
from ddtw_music._sources.save import save_melody
from tests.music.sources.helpers import (
    BACKUP,
    BACKWARD,
    abc,
    head,
    kern,
    musicxml,
    names,
    spans,
    tied,
    words,
    written,
)
from tests.music.sources.saving import changed, with_note, without

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")

SHARP = "<accidental>sharp</accidental>"
SUNG = '<notations><slur type="start"/></notations><lyric><text>la</text></lyric>'


@pytest.fixture
def read(tmp_path):
    return lambda text, **choices: read_melody(written(tmp_path, text), **choices)


@pytest.fixture
def saved(tmp_path):
    def save(melody):
        save_melody(melody, tmp_path / "saved.musicxml")
        return ElementTree.parse(tmp_path / "saved.musicxml").getroot()

    return save


def outline(root):
    """Every element, but for those that spell a pitch."""
    spelling = ("step", "alter", "octave", "accidental")
    return [
        (each.tag, each.attrib, (each.text or "").strip())
        for each in root.iter()
        if isinstance(each.tag, str) and each.tag not in spelling
    ]


def texts(root, path):
    return [note.findtext(path) for note in root.iter("note")]


def test_a_new_pitch_leaves_every_other_element_and_comment(read, saved, tmp_path):
    odd = '<stem default-y="-50">down</stem><!-- fingering to come --><unknown a="b"/>'
    bars = [words("dolce") + tied("C4", 4, "start"), tied("C4", 4, "stop")]
    bars += [head("A5", 2, "<cue/>") + head("G4", 2, after=odd + SUNG)]
    text = musicxml(bars).replace("<score-partwise>", "<!-- licence --><score-partwise>")
    root = saved(changed(changed(read(text), 0, pitch=62), 1, pitch=68))
    assert outline(root) == outline(ElementTree.fromstring(text))
    assert texts(root, "pitch/step") == ["D", "D", "A", "A"]
    assert (tmp_path / "saved.musicxml").read_text().count("<!--") == 2


def test_new_pitches_leave_every_other_element_of_a_sonata(data, saved):
    melody = read_melody(data / "cases/sonatas/kv283_2/reference.mxl")
    # Each pass through the repeats is changed alike, so they stay.
    notes = [
        changed(melody[k : k + 1], 0, pitch=note.pitch + 1)[0] for k, note in enumerate(melody)
    ]
    assert outline(saved(with_notes(melody, notes))) == outline(sheet_of(melody).root)


def test_accidentals_are_put_right_for_the_rest_of_the_bar(read, saved):
    melody = read(musicxml([head("F#4", 1, after=SHARP) + head("F#4", 1) + head("C5", 1) * 2]))
    root = saved(changed(changed(melody, 0, pitch=67), 2, pitch=73))
    assert texts(root, "accidental") == [None, "sharp", "sharp", "natural"]


def test_a_file_that_leaves_accidentals_to_the_program_still_does(read, saved):
    melody = read(musicxml([head("F#4", 2) + head("C5", 2)]))
    assert texts(saved(changed(melody, 1, pitch=73)), "accidental") == [None, None]


@pytest.mark.parametrize(
    ("sharps", "pitch", "spelling", "name"),
    [(0, 63, None, "Eb4"), (4, 63, None, "D#4"), (-6, 59, None, "Cb4"), (0, 60, "B#3", "B#3")],
)
def test_a_pitch_is_spelled_as_given_or_as_suits_the_key(
    read, saved, sharps, pitch, spelling, name
):
    melody = read(musicxml([head("G4")], attributes=f"<key><fifths>{sharps}</fifths></key>"))
    root = saved(changed(melody, 0, pitch=pitch, spelling=spelling))
    assert names(read(ElementTree.tostring(root))) == name


def test_a_fret_follows_its_pitch(read, saved):
    fret = "<notations><technical><string>1</string><fret>3</fret></technical></notations>"
    melody = read(musicxml([head("G4", 2, after=fret) * 2]))
    root = saved(changed(changed(melody, 0, pitch=69), 1, pitch=60))
    assert texts(root, "notations/technical/fret") == ["5", None]


def test_a_chord_keeps_its_slur_and_words_when_its_first_note_goes(read, saved):
    melody = read(musicxml([head("C4", after=SUNG) + head("E4", 4, "<chord/>")]))
    (note,) = saved(without(melody, 0)).iter("note")
    assert [child.tag for child in note] == ["pitch", "duration", "notations", "lyric"]
    assert note.findtext("pitch/step") == "E"


def test_a_shortened_note_keeps_its_voice_and_its_words(read, saved):
    root = saved(changed(read(musicxml([head("C4", after=SUNG)])), 0, duration=0.75))
    assert texts(root, "type") == ["quarter", "half", "eighth"]
    assert texts(root, "lyric/text") == ["la", None, None]
    assert root.find(".//backup") is None


def test_a_velocity_is_saved(read, saved):
    root = saved(changed(read(musicxml([head("C4")])), 0, velocity=101))
    assert read(ElementTree.tostring(root))[0].velocity == 101


def test_a_note_that_is_rounded_onto_a_unison_gives_a_warning(read, saved):
    melody = read(musicxml([head("C4", 2) + head("D4", 2)], [head("E4")]), track=0)
    with pytest.warns(MusicWarning, match="D4 in bar 1 falls on a unison"):
        saved(with_note(melody, Note(62, 1.015, 0.5)))
    saved(with_note(melody, Note(64, 0.015, 0.5)))  # the other part is not read back with it


def test_a_control_character_in_a_title_does_not_break_the_file(read, saved):
    title = "Air\x01\x1b[31m\ufffe"
    stream = converter.parse("tinyNotation: 4/4 c1")
    stream.insert(0, metadata.Metadata(title=title))
    sources = [abc("C4|").replace("Café", title), kern(f"!!!OTL:{title}", "**kern", "1c", "*-")]
    for melody in *map(read, [*sources, musicxml([head("C4")], title=title)]), read_melody(stream):
        assert "Air" in "".join(saved(melody).itertext())
        assert ElementTree.parse(io.BytesIO(sheet_of(melody).to_bytes())).find("part") is not None


@pytest.mark.parametrize("seed", range(25))
def test_random_edits_of_a_piano_score_read_back(read, saved, seed):
    def hand(staff, *notes):
        return "".join(head(*note, after=f"<staff>{staff}</staff>") for note in notes)

    upper = hand(1, ("E5", 1), ("G5", 1, "<chord/>"), ("rest", 1), *[("D5", 2 / 3)] * 3)
    bar = upper + BACKUP + hand(2, ("C3", 3), ("rest", 1))
    melody, chance = read(musicxml([bar, bar + BACKWARD, bar])), random.Random(seed)
    for pitch in range(55, 63):
        index, grid = chance.randrange(len(melody)), chance.choice([16, 12])
        onset, duration = chance.randrange(11 * grid) / grid, chance.randint(1, 3 * grid) / grid
        melody = chance.choice(
            [
                without(melody, index),
                changed(melody, index, pitch=pitch),
                changed(melody, index, pitch=pitch, onset=onset, duration=duration),
                with_note(melody, Note(pitch, onset, duration, track=chance.randrange(2))),
            ]
        )
    found = read(ElementTree.tostring(saved(melody)))
    assert sorted(spans(found, 3)) == sorted(spans(melody, 3))
