from dataclasses import replace
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from music21 import chord, converter, expressions, stream

from ddtw_music import Melody, MelodyEditor, MusicError, compare, read_melody
from ddtw_music._view.palette import COLOURS
from tests.music.view.takes import EXAMPLE, SCORE, STUDY, changed, halted, played, report_of

STATUS_OF_COLOUR = {colour.upper(): name for name, colour in COLOURS.items()}


def read_back(report):
    """The marked score, its coloured heads, and its words below the staff."""
    score = converter.parseData(report.to_musicxml().decode(), format="musicxml")
    heads = [
        (item.measureNumber, head.nameWithOctave, STATUS_OF_COLOUR[head.style.color])
        for item in score.recurse().notes
        for head in getattr(item, "notes", [item])
        if head.style.color
    ]
    texts = score[expressions.TextExpression]
    words = [(t.measureNumber, t.content) for t in texts if t.placement == "below"]
    return score, heads, words


def with_pitch(melody, index, pitch):
    notes = list(melody)
    notes[index] = replace(notes[index], pitch=pitch, spelling=None)
    return Melody(notes)


def tree_of(document):
    builder = ElementTree.TreeBuilder(insert_comments=True)
    return ElementTree.fromstring(document, ElementTree.XMLParser(target=builder))


def added_to(source, marked):
    """The elements that only `marked` has. It must hold all of `source`, in the same order."""
    assert marked.tag == source.tag
    assert (marked.text or "").strip() == (source.text or "").strip()
    assert marked.attrib.items() >= source.attrib.items()
    assert marked.keys() == source.keys() or source.tag in ("note", "notehead")
    assert {*marked.keys()} - {*source.keys()} <= {"color", "parentheses"}
    added, waiting = [], list(source)
    for child in marked:
        is_words = child.tag == "direction" and child.find("*/words[@color]") is not None
        if is_words or (child.tag == "notehead" and source.find("notehead") is None):
            added.append(child)
        else:
            added += added_to(waiting.pop(0), child)
    assert waiting == []
    return added


def test_a_marked_score_holds_every_element_of_its_source():
    notes = list(read_melody(STUDY))
    diamond, sung = (next(k for k, n in enumerate(notes) if n.name == x) for x in ("E6", "Bb4"))
    take = changed(notes, **{f"at{diamond}": 1, f"at{sung}": 1})
    marked = compare(STUDY, [note for note in take if note.name != "G5"]).to_musicxml()
    added = added_to(tree_of(STUDY.read_bytes()), tree_of(marked))
    heads = [(each.text, each.get("parentheses")) for each in added if each.tag == "notehead"]
    assert heads == [("x", None), ("normal", "yes")]
    assert {"played B4", "played F6"} < {each.findtext("*/words") for each in added}
    # MusicXML fixes the order of a note's parts.
    tags = [child.tag for child in tree_of(marked).find(".//note[notehead='x']")]
    assert tags[-4:] == ["stem", "notehead", "staff", "lyric"]
    assert read_melody(marked) == read_melody(STUDY)


@pytest.mark.parametrize("name", ["kv283_2", "kv283_3"])
def test_a_marked_sonata_holds_every_element_of_its_source(data, name):
    case = data / "cases" / "sonatas" / name
    with ZipFile(case / "reference.mxl") as archive:
        listed = tree_of(archive.read("META-INF/container.xml")).find(".//rootfile")
        source = tree_of(archive.read(listed.get("full-path")))
    marked = compare(case / "reference.mxl", case / "take.mid").to_musicxml()
    assert {each.tag for each in added_to(source, tree_of(marked))} <= {"direction", "notehead"}
    assert b"<words color=" in marked


def test_rhythm_and_a_habit_are_told_in_words():
    written = read_melody(SCORE)
    flat = Melody(replace(n, pitch=n.pitch - (n.name == "F#4"), spelling=None) for n in written)
    marked = tree_of(compare(SCORE, halted(flat, 9, 0.9)).to_musicxml())
    words = [each.text for each in marked.iter("words")]
    assert words[1:] == ["F for F#", "~ hesitation", *["F for F#"] * 3]


def test_mistakes_get_a_colour_and_a_shape_and_the_music_stays():
    score, heads, words = read_back(compare(SCORE, EXAMPLE[1]))
    assert heads == [(2, "F#4", "wrong"), (7, "D4", "missing")]
    assert words == [(2, "played F4"), (12, "+B3")]
    wrong, missing = (note for note in score.recurse().notes if note.style.color)
    assert wrong.notehead == "x" and missing.noteheadParenthesis
    assert read_melody(score) == read_melody(SCORE)


def test_one_note_of_a_chord_is_marked_and_the_callers_score_is_left_alone():
    chords = ["C4 E4 G4", "D4 F4 A4", "E4 G4 B4", "F4 A4 C5", "G4 B4 D5", "C4 E4 G4"]
    part = stream.Part([chord.Chord(names) for names in chords]).makeMeasures()
    _, heads, words = read_back(compare(part, with_pitch(read_melody(part), 7, 68)))
    assert (heads, words) == ([(1, "G4", "wrong")], [(1, "played G#4")])
    assert not any(head.style.color for each in part[chord.Chord] for head in each.notes)


def test_a_tie_is_marked_whole_and_a_repeat_says_which_time(tmp_path):
    path = tmp_path / "tune.abc"
    path.write_text("X:1\nM:4/4\nL:1/4\nK:C\n|: C D E F- | F G A B | c e d B :| A F D C |]\n")
    _, heads, words = read_back(compare(path, with_pitch(read_melody(path), 14, 66)))
    assert [head[1:] for head in heads] == [("F4", "wrong")] * 2
    assert [text for _, text in words] == ["played F#4 (2nd time)"]


def test_a_score_without_beams_gets_them():
    part = stream.Part(
        [chord.Chord([60 + step], type="eighth") for step in range(8)]
    ).makeMeasures()
    score, _, _ = read_back(compare(part, part))
    assert all(item.beams for item in score.recurse().notes)


def test_what_was_not_played_is_grey():
    _, heads, _ = read_back(compare(SCORE, played(read_melody(SCORE)[:30])))
    assert {(bar, status) for bar, _, status in heads} == {
        (bar, "unpaired") for bar in range(9, 17)
    }


def test_in_another_key_the_score_gets_the_hint_and_no_marks():
    report = compare(SCORE, played(read_melody(SCORE), semitones=6))
    score, heads, words = read_back(report)
    assert heads == words == []
    assert report.findings[0].text in score[expressions.TextExpression][0].content


def test_a_note_added_to_the_reference_has_no_head_to_mark():
    editor = MelodyEditor(SCORE, EXAMPLE[1])
    editor.insert_note("C6", 3.0, 0.2, side="reference")
    assert len(read_back(editor.report())[1]) == 2


def test_a_midi_reference_is_refused():
    with pytest.raises(MusicError, match=r"reference\.mid: a marked score needs MusicXML"):
        report_of("example").to_musicxml()


def test_words_keep_out_of_the_way_of_lyrics():
    song = converter.parse("tinyNotation: 4/4 c4 d e f g a b c' c' b a g")
    song.recurse().notes.first().lyric = "la"
    take = with_pitch(with_pitch(read_melody(song), 1, 63), 9, 70)
    marked = tree_of(compare(song, take).to_musicxml())
    labels = [each for each in marked.iter("direction") if "played " in "".join(each.itertext())]
    assert [each.get("placement") for each in labels] == ["above", "below"]
