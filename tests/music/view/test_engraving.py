"""Writing MIDI out as notation, the engraver's failures, and the still score."""

import random
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
import verovio

from ddtw_music import Melody, MusicWarning, Note, compare, read_melody
from ddtw_music._cli import main
from ddtw_music._model import Bar, Timeline
from ddtw_music._view.sheet import engraving
from ddtw_music._view.sheet.source import score_data, source_of
from ddtw_music._view.sheet.still import score_svg
from ddtw_music._view.sheet.tidying import tidy
from tests.music.view.takes import EXAMPLE, SCORE, STUDY, report_of, tune

# The lengths, in quarter notes, of some ways to fill one or two beats.
FIGURES = [[1], [2], [0.5, 0.5], [0.75, 0.25], [1 / 3] * 3, [0.25] * 4, [0.5, 1, 0.5], [1.5, 0.5]]


def in_beats(notes, metre=(4, 4)):
    """A melody with true bars, from (pitch, beat, length)."""
    made = (Note(p, b / 2, n / 2, beat=b, id=k) for k, (p, b, n) in enumerate(notes))
    return Melody(made, timeline=Timeline(bars=(Bar(0, 1, *metre),), metrical=True))


def written(melody):
    source = source_of(compare(melody, melody))
    return source and source.score


@pytest.mark.parametrize("metre", [(4, 4), (3, 4), (2, 2), (5, 4)])
def test_midi_that_keeps_to_its_bars_reads_back_as_the_same_notes(metre):
    chance, notes, beat = random.Random(metre[0]), [], 0
    for length in (each for _ in range(60) for each in chance.choice(FIGURES)):
        notes.append((chance.randrange(60, 84), round(12 * beat) / 12, length))
        beat += length
    notes += [(chance.randrange(36, 44), at, 3) for at in range(0, int(beat) - 3, 3)]
    melody = in_beats(notes, metre)
    back = read_melody(ElementTree.tostring(written(melody), xml_declaration=True))
    assert [note.pitch for note in back] == [note.pitch for note in melody]
    for field in "beat", "duration":
        wanted = [getattr(note, field) for note in melody]
        assert [getattr(note, field) for note in back] == pytest.approx(wanted)


def test_loose_playing_is_not_engraved():
    chance = random.Random(1)
    assert (
        written(in_beats((60 + k % 9, k * 0.37 + chance.random(), 0.3) for k in range(80))) is None
    )


def test_the_key_signature_fits_the_last_note_where_the_others_leave_it_open():
    assert written(read_melody(EXAMPLE[0])).findtext(".//fifths") == "2"  # it has no C or C#


def test_a_bare_score_gets_staves_clefs_accidentals_and_beams():
    score = ElementTree.parse(STUDY).getroot()
    for parent in list(score.iter()):
        parent[:] = [each for each in parent if each.tag not in ("staves", "clef", "beam", "key")]
    tidy(score)
    assert score.findtext(".//staves") == "2"
    texts = {tag: [each.text for each in score.iter(tag)] for tag in ("sign", "accidental", "beam")}
    assert texts == {"sign": ["G", "F"], "accidental": ["flat"], "beam": ["begin", "end"]}


@pytest.mark.parametrize(
    ("program", "cause"),
    [("import os; os._exit(139)", "Verovio crashed on it"), ("import absent", "No module named")],
)
def test_where_the_engraver_fails_the_roll_is_left(program, cause, tmp_path, monkeypatch):
    (tmp_path / "engraver.py").write_text(program)
    monkeypatch.setattr(engraving, "_ENGRAVER", tmp_path / "engraver.py")
    report = compare(tune(7, seed=9), tune(7, seed=9))
    with pytest.warns(MusicWarning, match=f"{cause}.*the piano roll is shown alone"):
        assert score_data(report) is None
    assert cause in report._repr_html_()


def test_every_note_of_a_score_has_its_head_in_both_widths():
    data = score_data(report_of("score"))
    assert data["heads"] == [[number] for number in range(62)]
    for layout in data["layouts"]:
        assert sum(system["markup"].count("data-head=") for system in layout["systems"]) == 62


def test_the_command_writes_the_marked_score_as_svg_whose_words_stay_text(tmp_path):
    for reference, take, words in (SCORE, EXAMPLE[1], "played F4"), (STUDY, STUDY, "<img src=x"):
        assert main(["compare", str(reference), str(take), "--svg", str(tmp_path / "a.svg")]) == 0
        root = ElementTree.parse(tmp_path / "a.svg").getroot()
        assert root.tag == "{http://www.w3.org/2000/svg}svg"
        assert words in "".join(root.itertext())
        assert not {each.tag.partition("}")[2] for each in root.iter()} & {"script", "img", "a"}


def test_a_freely_played_reference_has_no_svg(tmp_path, capsys):
    assert main(["compare", *map(str, EXAMPLE[::-1]), "--svg", str(tmp_path / "a.svg")]) == 2
    assert "take.mid: sheet music needs notation" in capsys.readouterr().err
    assert not (tmp_path / "a.svg").exists()


def test_a_still_score_numbers_its_marks_in_order_so_that_it_is_the_same_each_time():
    numbers = re.findall(r"data-head='(\d+)'", score_svg(report_of("accidental")))
    assert len(numbers) > 5 and numbers == [str(k) for k in range(len(numbers))]


def test_a_control_character_in_a_score_does_not_stop_the_engraver():
    score = source_of(report_of("score")).score
    ElementTree.SubElement(score.find("work"), "work-number").text = "Op.\x01 9"
    words = "<direction><direction-type><words/></direction-type></direction>"
    (direction := ElementTree.fromstring(words)).find(".//words").text = "dol\x07ce"
    score.find("part/measure").append(direction)
    assert "dol ce" in engraving.engrave(score, engraving.WIDE).layouts[0]["systems"][0]["markup"]


def test_verovio_gets_a_path_to_its_fonts_that_any_code_page_can_name(tmp_path, monkeypatch):
    """The stand-in opens no path beyond ASCII, as the real one fails to on Windows."""
    (package := tmp_path / "José" / "verovio").mkdir(parents=True)
    (package / "data").symlink_to(Path(verovio.__file__).with_name("data"))
    (package / "__init__.py").write_text(
        f"__path__.append({str(Path(verovio.__file__).parent)!r})\n"
        "from .verovio import *\n"
        "from .verovio import setDefaultResourcePath as real\n"
        "def setDefaultResourcePath(path):\n"
        "    real(path if path.isascii() else 'nowhere')\n"
        "setDefaultResourcePath(__path__[0] + '/data')\n"
    )
    monkeypatch.syspath_prepend(package.parent)
    engraved = engraving.engrave(source_of(report_of("score")).score, engraving.WIDE - 10)
    assert "ddtw-notehead" in engraved.layouts[0]["systems"][0]["markup"]
