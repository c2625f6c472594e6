"""The MusicXML of a melody, as it is engraved and marked."""

from xml.etree.ElementTree import fromstring

from ddtw_music import Note, compare, read_melody
from ddtw_music._scores.writing.sheet import sheet_of
from tests.music.sources.helpers import abc, head, musicxml


def read(text):
    return read_melody(text.encode())


def test_notes_that_were_not_written_have_no_sheet():
    assert sheet_of(read_melody([Note(60, 0, 1)])) is None


def test_each_sheet_is_the_callers_own():
    melody = read(musicxml([head("C4")]))
    sheet_of(melody).root.clear()
    assert sheet_of(melody).root.findtext(".//step") == "C"


def test_every_pass_leads_to_the_written_notes_and_bars():
    melody = read("X:1\nL:1/1\nP:BAB\nK:C\nP:A\nC|\nP:B\nD|")
    sheet = sheet_of(melody)
    first, second, third = (sheet.heads[note.id] for note in melody)
    assert first == third
    assert [heads[0].findtext("pitch/step") for heads in (first, second)] == ["D", "C"]


def test_a_conversion_has_the_title_and_shows_the_tempo_once():
    root = sheet_of(read(abc('Q:"Andante" 1/4=90\nV:1\nC4|\nV:2\nE4|'))).root
    assert root.findtext("work/work-title") == "Café"
    assert root.find("identification/creator") is None
    assert [each.text for each in root.iter("words")] == ["Andante"]
    assert len(root.findall(".//metronome")) == 1


def test_a_marked_score_plays_the_parts_of_a_tune_in_their_order():
    tune = read("X:1\nM:4/4\nL:1/2\nP:BAB\nK:C\nP:A\nCE:|\nP:B\nDF|GA|")
    take = [Note(note.pitch + (k == 9), note.onset, note.duration) for k, note in enumerate(tune)]
    marked = compare(tune, take).to_musicxml()
    assert [note.pitch for note in read_melody(marked)] == [note.pitch for note in tune]
    measures = fromstring(marked).findall("part/measure")
    assert [m.find("note[@color]") is not None for m in measures] == [0, 0, 0, 0, 1, 0]
