"""Saving a score leaves nothing half done that runs from note to note, and minds its parts."""

import io
import random
from collections import Counter
from xml.etree import ElementTree

import pytest

from ddtw_music import Note, read_melody
from ddtw_music._scores.musicxml import elements
from ddtw_music._sources.save import save_melody
from tests.music.sources.helpers import BACKUP, BACKWARD, abc, ending, head, musicxml, words
from tests.music.sources.saving import changed, with_note, without

pytestmark = pytest.mark.filterwarnings("error:.*saved score differs:ddtw_music.MusicWarning")

TRIPLET = "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes></time-modification>"  # noqa: E501


def mark(tag, kind, inside=None):
    own = f'<{tag} type="{kind}"/>'
    return f"<notations>{f'<{inside}>{own}</{inside}>' if inside else own}</notations>"


def beam(*states):
    return "".join(f'<beam number="{k}">{state}</beam>' for k, state in enumerate(states, 1))


def saved(melody):
    save_melody(melody, file := io.BytesIO())
    return file.getvalue()


def marks(melody, tag):
    """Each such mark in the saved score, with the letter of its note."""
    notes = ElementTree.fromstring(saved(melody)).iter("note")
    return [(n.findtext("pitch/step"), m.get("type", m.text)) for n in notes for m in n.iter(tag)]


def halves(data):
    """The starts without a stop and the stops without a start, counted by kind."""
    found = Counter()
    for each in ElementTree.fromstring(data).iter():
        end = each.text if each.tag == "beam" else each.get("type")
        if each.tag in ("slur", "beam", "tuplet", "tie"):
            found[each.tag] += (end in ("start", "begin")) - (end in ("stop", "end"))
    return {tag: count for tag, count in found.items() if count}


def run(tag, inside=None):
    ends = mark(tag, "start", inside), "", "", mark(tag, "stop", inside)
    return musicxml(["".join(head(f"{n}4", 1, after=e) for n, e in zip("CDEF", ends, strict=True))])


def test_a_slur_closes_in_on_the_notes_that_are_left(read):
    melody = read(run("slur"))
    assert marks(without(melody, 0), "slur") == [("D", "start"), ("F", "stop")]
    assert marks(without(melody, 3), "slur") == [("C", "start"), ("E", "stop")]
    assert marks(changed(melody, 3, onset=4.0), "slur") == [("C", "start"), ("E", "stop")]
    assert marks(melody[:1], "slur") == []


def test_a_grace_note_takes_its_slur_with_it(read):
    bar = head("D4", 0, after=mark("slur", "start")) + head("C4", after=mark("slur", "stop"))
    assert marks(without(read(musicxml([bar])), 0), "slur") == []


def test_a_slur_between_voices_may_stop_before_it_starts(read):
    upper = head("C5", 2) + head("D5", 2, after=mark("slur", "stop"))
    lower = head("C4", after="<voice>2</voice>" + mark("slur", "start"))
    assert marks(without(read(musicxml([upper + BACKUP + lower])), 0), "slur") == []


@pytest.mark.filterwarnings("ignore:.*passed over")
@pytest.mark.parametrize("index", [0, 3])
@pytest.mark.parametrize(
    ("tag", "inside"), [("glissando", None), ("slide", None), ("hammer-on", "technical")]
)
def test_a_line_between_two_notes_goes_with_either(read, tag, inside, index):
    assert marks(without(read(run(tag, inside)), index), tag) == []


def test_a_trills_line_goes_with_its_note_or_ends_sooner(read):
    melody = read(run("wavy-line", "ornaments"))
    assert marks(without(melody, 0), "wavy-line") == []
    assert marks(without(melody, 3), "wavy-line") == [("C", "start"), ("E", "stop")]


def test_what_is_left_of_a_tremolo_has_its_own_value(read):
    value = "<type>whole</type>" + TRIPLET.replace(">2<", ">1<").replace(">3<", ">2<")
    ends = zip(("C4", "E4"), ("start", "stop"), strict=True)
    bar = "".join(head(n, 2, after=value + mark("tremolo", end, "ornaments")) for n, end in ends)
    melody = without(read(musicxml([bar])), 1)
    assert marks(melody, "tremolo") == []
    assert marks(melody, "type") == [("C", "half"), (None, "half")]


def test_a_beam_is_drawn_again_over_what_is_left(read):
    beams = beam("begin"), beam("continue", "begin"), beam("end", "end")
    notes = zip(("C4", "D4", "E4"), (0.5, 0.25, 0.25), beams, strict=True)
    melody = read(musicxml(["".join(head(n, beats, after=b) for n, beats, b in notes)]))
    assert marks(without(melody, 2), "beam") == [
        ("C", "begin"),
        ("D", "end"),
        ("D", "backward hook"),
    ]
    assert marks(without(melody, 1), "beam") == []


def test_a_beam_over_a_bar_line_is_not_left_open(read):
    first = head("rest", 3.5) + head("C4", 0.5, after=beam("begin"))
    melody = read(musicxml([first, head("D4", 0.5, after=beam("end")) + head("rest", 3.5)]))
    assert marks(changed(melody, 1, duration=0.5), "beam") == []


def test_a_tuplet_keeps_its_bracket_over_a_rest_but_not_over_a_plain_note(read):
    ends = zip("CDE", (mark("tuplet", "start"), "", mark("tuplet", "stop")), strict=True)
    bar = "".join(head(f"{n}4", 1 / 3, after=TRIPLET + end) for n, end in ends) + head("G4", 3)
    melody = read(musicxml([bar]))
    assert marks(without(melody, 0), "tuplet") == [(None, "start"), ("E", "stop")]
    assert marks(with_note(melody[3:], Note(70, 0, 0.5)), "tuplet") == []


def test_written_out_repeats_have_no_slur_into_the_other_ending(read):
    first = ending(1, "start") + head("D4", after=mark("slur", "stop")) + ending(1, "stop")
    second = ending(2, "start") + head("E4") + ending(2, "stop")
    melody = read(musicxml([head("C4", after=mark("slur", "start")), first + BACKWARD, second]))
    assert marks(changed(melody, 2, pitch=67), "slur") == [("C", "start"), ("D", "stop")]


@pytest.mark.parametrize("once", ["start", "stop"])
def test_a_tie_for_one_time_through_is_settled_when_repeats_are_written_out(read, once):
    def tie(end):
        return f'<tie type="{end}" time-only="{2 if end == once else "1,2"}"/>'

    bar = head("C4", 2, after=tie("start")) + head("C4", 1, after=tie("stop")) + head("D4", 1)
    edited = changed(read(musicxml([bar + BACKWARD])), 2, pitch=65)
    assert [note.duration for note in read_melody(saved(edited))] == [1, 0.5, 0.5, 1.5, 0.5]


def test_a_jump_in_two_runs_of_text_is_gone_once_it_is_written_out(read):
    jump = words("Da </words><words>Capo")
    edited = changed(read(musicxml([head("C4"), head("D4") + jump])), 3, pitch=65)
    assert [note.pitch for note in read_melody(saved(edited))] == [60, 62, 60, 65]


def test_random_edits_of_a_real_score_leave_no_halves(data):
    path = next((data / "cases/score/Schubert_D783_no15_p02").glob("reference.*"))
    melody, chance = read_melody(path), random.Random(0)
    assert halves(saved(without(melody, 28))) == halves(saved(melody)) == {}
    for _ in range(60):
        melody = without(melody, chance.randrange(len(melody)))
    assert halves(saved(melody)) == {}


def test_a_chord_mark_after_a_backup_joins_nothing(read):
    late = head("D4", 1) + BACKUP.replace("48", "12") + head("F4", 1, "<chord/>")
    melody = without(read(musicxml([head("C4", 3) + late, head("G4")])), 1)
    assert by_part(melody) == [(0, 0, 60), (0, 3, 65), (0, 4, 67)]


def test_a_shorter_note_of_a_chord_keeps_its_length_when_the_first_goes(read):
    bar = head("C4", 3) + head("E4", 1, "<chord/>") + head("G4", 1)
    found = read_melody(saved(without(read(musicxml([bar])), 0)))
    assert [(note.beat, note.duration) for note in found] == [(0, 0.5), (3, 0.5)]


def by_part(melody):
    return sorted(
        (note.track, round(note.beat, 3), note.pitch) for note in read_melody(saved(melody))
    )


TRIO = musicxml([head("C5"), head("D5")], [head("rest")] * 2, [head("C3"), head("G2")])


@pytest.mark.parametrize("track", [1, 2, 3, 5])
def test_a_new_note_goes_to_its_track_even_if_that_is_empty_or_new(read, track):
    melody = read(TRIO)
    edited = with_note(melody, Note(64, 2.5, 0.5, track=track))
    assert by_part(edited) == sorted([*by_part(melody), (track, 5, 64)])


def test_a_new_part_has_the_bars_and_repeats_of_the_others(read, tmp_path):
    melody = read(abc("G|:C2 D2:|[M:3/4] E3|"))
    save_melody(with_note(melody, Note(40, 4.5, 1.5, track=1)), tmp_path / "saved.musicxml")
    assert [(n.track, n.beat, n.bar) for n in read_melody(tmp_path / "saved.musicxml")] == [
        *((0, note.beat, note.bar) for note in melody[:-1]),
        (1, 9, melody[-1].bar),
        (0, 9, melody[-1].bar),
    ]


def test_a_note_that_changes_its_part_keeps_its_value(read):
    fifths = "".join(head(f"{letter}4", 1).replace(">12<", ">9.6<") for letter in "CDEFG")
    edited = changed(read(musicxml([fifths], [head("rest")])), 1, track=1)
    assert by_part(edited) == [(0, 0, 60), (0, 1.6, 64), (0, 2.4, 65), (0, 3.2, 67), (1, 0.8, 62)]


def test_added_bars_are_not_searched_for_each_one(read, monkeypatch):
    searched, put = [], elements.put
    monkeypatch.setattr(elements, "put", lambda a, b: searched.append(len(a)) or put(a, b))
    saved(with_note(read(TRIO), Note(64, 600.0, 0.5)))
    assert 0 < max(searched) < 20
