"""What is written but not played, in each format that can say so."""

import pytest
from music21 import layout, note, stream

from ddtw_music import MelodyEditor, MusicWarning, read_melody
from ddtw_music._model import Sign, signs_of
from tests.music.sources.helpers import BACKUP, abc, head, kern, mei, mei_bar, musicxml, names
from tests.music.sources.helpers import mei_note as n

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")

TRILL = "<notations><ornaments><trill-mark/></ornaments></notations>"
SHAKE = "<notations><ornaments><tremolo>3</tremolo></ornaments></notations>"
DIAMOND = "<notehead>diamond</notehead>"
UNSEEN = 'visible="false"'


def with_attributes(text, attributes):
    return text.replace("<note>", f"<note {attributes}>")


def hidden(*pitches):
    notes = "".join(head(pitch, 4 / len(pitches)) for pitch in pitches)
    return BACKUP + with_attributes(notes, 'print-object="no"')


def harmonic(name, role, before="<chord/>"):
    mark = f"<notations><technical><harmonic><{role}-pitch/></harmonic></technical></notations>"
    return head(name, 4, before, mark)


def staff_type(kind, number=2):
    return f'<staff-details number="{number}"><staff-type>{kind}</staff-type></staff-details>'


def layer(content, tag="layer"):
    return f"<{tag}>{content}</{tag}>"


STAVES = head("C5", after="<staff>1</staff>") + BACKUP + head("E3", after="<staff>2</staff>")
REGULAR = f"<attributes>{staff_type('regular')}</attributes>"
OSSIA_LAYER = layer(n("e4"), "oLayer")
OTHER, MAIN = layer(n("e4")), f'<staff n="1">{layer(n("c4"))}</staff>'

PLAYED = {
    "ossia staff": (musicxml([STAVES], attributes=staff_type("ossia")), "C5"),
    "cue staff, for a while": (
        musicxml([STAVES, REGULAR + STAVES], attributes=staff_type("cue")),
        "C5 E3 C5",
    ),
    "ossia alone": (musicxml([head("C4")], attributes=staff_type("ossia", 1)), "C4"),
    "part named ossia": (musicxml([head("E4")], [head("C4")], title="Ossia"), "C4"),
    "ABC ossia": (abc('V:1\nC4|\nV:2 name="ossia"\nE4|'), "C4"),
    "MEI oStaff": (mei(f"<measure><ossia><oStaff>{OTHER}</oStaff>{MAIN}</ossia></measure>"), "C4"),
    "MEI 3 ossia": (mei(f"<measure><ossia><staff>{OTHER}</staff>{MAIN}</ossia></measure>"), "C4"),
    "MEI oLayer": (
        mei(f"<measure><staff><ossia>{OSSIA_LAYER}{layer(n('c4'))}</ossia></staff></measure>"),
        "C4",
    ),
    "ossia strophe first": (
        kern("**kern", "*^", "*S/ossia *S/sic", "4e 4c", "*v *v", "4d", "*-"),
        "C4 D4",
    ),
    "numbered strophes": (
        kern("**kern", "*^", "*S/1 *S/2", "4c 4e", "*S/fin *S/fin", "4d 4f", "*v *v", "*-"),
        "C4 D4 F4",
    ),
    "hidden and silent": (
        musicxml([head("C4") + hidden("G4").replace("<note", '<note dynamics="0"')]),
        "C4",
    ),
    "MEI hidden and silent": (mei(mei_bar(n("c4", 2) + n("g4", 2, f'{UNSEEN} vel="0"'))), "C4"),
    "only hidden": (musicxml([head("C4") + hidden("D4")]), "C4 D4"),
    "only silent": (musicxml([with_attributes(head("C4"), 'dynamics="0"')]), "C4"),
    "hidden bass under a trill": (musicxml([head("C5", after=TRILL) + hidden("C3")]), "C3 C5"),
    "hidden tremolo": (musicxml([head("C4", after=SHAKE) + hidden(*["C4"] * 4)]), "C4"),
    "sounding pitch": (
        musicxml(
            [harmonic("D4", "base", "") + harmonic("G4", "touching") + harmonic("D6", "sounding")]
        ),
        "D6",
    ),
    "touched fifth": (musicxml([harmonic("D4", "base", "") + harmonic("A4", "touching")]), "A5"),
    "diamond at the fourth": (musicxml([head("D4") + head("G4", 4, "<chord/>", DIAMOND)]), "D6"),
    "diamond at the sixth": (musicxml([head("D4") + head("B4", 4, "<chord/>", DIAMOND)]), "D4 B4"),
    "MEI diamond": (
        mei(mei_bar(f"""<chord>{n("d4")}{n("g4", 1, 'head.shape="diamond"')}</chord>""")),
        "D6",
    ),
}


@pytest.mark.parametrize("case", PLAYED)
def test_only_what_is_played_is_read(read, case):
    text, right = PLAYED[case]
    assert names(read(text)) == right


SPELLED = ("G4", "A4", "G4", "F#4")
MEI_SPELLED = "".join(n(name, 4, UNSEEN) for name in ("g4", "a4", "g4", "a4"))
TRILLS = {
    "sign": musicxml([head("G4", after=TRILL) + hidden(*SPELLED)]),
    "silent note": musicxml(
        [with_attributes(head("G4", after=TRILL), 'dynamics="0"') + hidden(*SPELLED)]
    ),
    "no sign": musicxml([head("G4") + hidden(*SPELLED)]),
    "MEI": mei(mei_bar(n("g4", 1, 'ornam="t"') + f"</layer><layer>{MEI_SPELLED}")),
    "Humdrum": kern("**kern", "*^", "2gT 4gyy", ". 4ayy", "*v *v", "*-"),
    "ABC": abc("TG2 & !invisible!G !invisible!A|"),
}


@pytest.mark.parametrize("case", TRILLS)
def test_a_trill_spelled_out_in_hidden_notes_is_one_note_with_a_trill(read, case):
    assert [(each.name, signs_of(each)) for each in read(TRILLS[case])] == [("G4", Sign.TRILL)]


def test_a_hidden_twin_still_carries_its_tie(read):
    twin = hidden("G4").replace("</note>", '<tie type="start"/></note>')
    bars = [head("G4", after=TRILL) + twin, head("G4", after='<tie type="stop"/>')]
    assert [each.duration for each in read(musicxml(bars))] == [4]


def test_saving_keeps_the_hidden_notes(read, tmp_path):
    melody = read(musicxml([head("G4", after=TRILL) + hidden(*SPELLED), head("C4")]))
    editor = MelodyEditor(melody, melody)
    editor.set_pitch(1, "D4")
    editor.save(saved := tmp_path / "saved.musicxml")
    assert saved.read_text().count('print-object="no"') == 4
    assert names(read_melody(saved)) == "G4 D4"


def test_an_ossia_is_no_left_hand(read):
    assert signs_of(read(PLAYED["ossia staff"][0])[0]) == 0


def test_a_streams_ossia_is_left_out():
    aside = layout.StaffLayout(staffType=stream.enums.StaffType.OSSIA)
    bars = [note.Note("C4")], [aside, note.Note("E4")]
    assert (
        names(read_melody(stream.Score([stream.Part([stream.Measure(b)]) for b in bars]))) == "C4"
    )


def test_a_harmonic_that_names_no_string_is_read_as_written_with_a_warning(read):
    with pytest.warns(MusicWarning, match="bar 1: a harmonic"):
        assert names(read(musicxml([harmonic("G4", "touching", "")]))) == "G4"
