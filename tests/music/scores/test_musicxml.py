import csv

import pytest
from music21 import corpus

from ddtw_music import read_melody
from ddtw_music._model import timeline_of
from ddtw_music._scores.writing.sheet import sheet_of
from tests.music.sources.helpers import (
    BACKUP,
    BACKWARD,
    FORWARD,
    ending,
    head,
    musicxml,
    names,
    spans,
    tied,
    words,
)

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")


def test_ties_join_notes_in_chords_and_over_bar_lines(read):
    chord = tied("C4", 4, "start") + head("E4", 4, "<chord/>")
    melody = read(
        musicxml(
            [
                chord,
                tied("C4", 4, "stop", "start") + head("E4", 4, "<chord/>"),
                tied("C4", 4, "stop"),
            ]
        )
    )
    assert spans(melody) == [(60, 0, 6), (64, 0, 2), (64, 2, 4)]
    assert [len(sheet_of(melody).heads[note.id]) for note in melody] == [3, 1, 1]


def test_a_tie_that_is_only_drawn_counts_where_the_file_sounds_none(read):
    drawn = [head("C4", after='<notations><tied type="start"/></notations>'), head("C4")]
    assert names(read(musicxml(drawn))) == "C4"
    assert (
        names(read(musicxml([*drawn, tied("D4", 4, "start"), tied("D4", 4, "stop")]))) == "C4 C4 D4"
    )


def test_repeats_are_played_out_under_their_written_numbers(read):
    bars = [
        FORWARD + tied("C4", 4, "start"),
        ending(1, "start") + tied("C4", 4, "stop") + ending(1, "stop") + BACKWARD,
        ending(2, "start") + head("E4") + ending(2, "stop"),
    ]
    melody = read(musicxml(bars))
    assert spans(melody) == [(60, 0, 4), (60, 4, 6), (64, 6, 8)]
    assert [(bar.number, bar.repetition) for bar in timeline_of(melody).bars] == [
        (1, 0),
        (2, 0),
        (1, 1),
        (3, 0),
    ]


def test_a_repeat_sign_in_one_part_holds_for_all(read):
    assert names(read(musicxml([head("G4")], [head("C4") + BACKWARD]))) == "C4 G4 C4 G4"


def test_a_jump_is_known_by_its_sound_in_any_language(read):
    bars = [
        head("C4") + words("Ende", '<sound fine="yes"/>'),
        head("D4") + words("von vorn", '<sound dacapo="yes"/>'),
    ]
    assert names(read(musicxml(bars))) == "C4 D4 C4"


def test_going_back_goes_back_to_the_tempo_there(read):
    bars = [head("C4"), '<sound tempo="60"/>' + head("D4") + BACKWARD]
    assert [note.onset for note in read(musicxml(bars))] == [0, 2, 6, 8]


def test_a_pickup_is_counted_from_the_end_of_its_bar_though_another_part_rests_a_whole_one(read):
    melody = read(musicxml([head("G4", 1), head("C5")], [head("rest"), head("C3")], first=0))
    assert [(note.name, note.beat, note.bar) for note in melody] == [
        ("G4", 0, 0),
        ("C3", 1, 1),
        ("C5", 1, 1),
    ]
    assert timeline_of(melody).place(0).count == 4


def test_a_faulty_bar_in_one_part_does_not_shift_that_part(read):
    melody = read(musicxml([head("E4"), head("G4", 3), head("E4")], [head("C4")] * 3))
    assert [note.beat for note in melody] == [0, 0, 4, 4, 8, 8]


def test_a_bar_filled_by_moving_forward_is_whole(read):
    bars = [head("C4", 1) + "<forward><duration>36</duration></forward>", head("D4")]
    assert read(musicxml(bars))[1].beat == 4


def test_a_cadenza_stays_in_its_bar(read):
    melody = read(musicxml([head("C4") * 3, head("D4")]))
    assert [timeline_of(melody).place(note.beat).bar for note in melody] == [1, 1, 1, 2]


def test_a_transposing_instrument_is_read_as_it_sounds_and_spelled_so(read):
    clarinet = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"
    melody = read(musicxml([head("C5", 2) + head("Ab4", 2)], attributes=clarinet))
    assert [(note.pitch, note.name) for note in melody] == [(70, "Bb4"), (66, "Gb4")]


def test_grace_notes_keep_their_order_and_have_the_beat_of_their_main_note(read):
    run = head("E4", 0) + head("C4", 0) + head("C4")
    melody = read(musicxml([run, run]))
    assert names(melody) == "E4 C4 C4 E4 C4 C4"
    assert [(note.beat, note.grace) for note in melody] == [
        (beat, grace) for beat in (0, 4) for grace in (True, True, False)
    ]
    assert (melody[0].onset, melody[-1].onset) == (0, 2)


def test_chord_symbols_cues_and_unpitched_notes_are_not_notes(read):
    symbol = "<harmony><root><root-step>G</root-step></root><kind>major</kind></harmony>"
    drum = "<note><unpitched/><duration>12</duration></note>"
    melody = read(musicxml([symbol + head("A5", 2, "<cue/>") + drum + head("C4", 1)]))
    assert spans(melody) == [(60, 1.5, 2)]


@pytest.mark.parametrize(
    ("times", "expected"),
    [("1", "C4 D4 C4"), ("2", "C4 C4 D4"), ("1, 2", "C4 D4 C4 D4"), ("", "C4 D4 C4 D4")],
)
def test_a_note_may_be_played_only_some_times_through_a_repeat(read, times, expected):
    note = head("D4", 2).replace("<note>", f'<note time-only="{times}">')
    assert names(read(musicxml([head("C4", 2) + note + BACKWARD]))) == expected


def test_a_note_for_the_second_time_is_played_in_the_second_ending(read):
    first = ending(1, "start") + head("D4") + ending(1, "stop") + BACKWARD
    second = ending(2, "start") + head("E4").replace("<note>", '<note time-only="2">')
    assert names(read(musicxml([head("C4"), first, second]))) == "C4 D4 C4 E4"


def test_a_faulty_chord_symbol_does_not_stop_reading(read):
    symbol = "<harmony><root><root-step>?</root-step></root><kind>major</kind></harmony>"
    melody = read(musicxml([symbol + head("C4")]))
    assert names(melody) == "C4"


def test_two_voices_on_one_note_are_one_note_with_both_heads(read):
    upper = head("C4", 2, after="<voice>1</voice>") + head("G4", 2, after="<voice>1</voice>")
    melody = read(musicxml([upper + BACKUP + head("C4", after="<voice>2</voice>")]))
    assert spans(melody) == [(60, 0, 2), (67, 1, 2)]
    assert len(sheet_of(melody).heads[melody[0].id]) == 2


def test_each_staff_is_a_track_though_the_file_does_not_count_them(read):
    hands = head("E5", after="<staff>1</staff>") + BACKUP + head("C3", after="<staff>2</staff>")
    assert [names(read(musicxml([hands]), track=track)) for track in (0, 1, "Flûte")] == [
        "E5",
        "C3",
        "C3 E5",
    ]


def test_dynamics_set_the_velocity(read):
    mark = "<direction><direction-type><dynamics><{}/></dynamics></direction-type></direction>"
    bars = [head("C4"), mark.format("p") + head("C4"), head("C4"), mark.format("f") + head("C4")]
    assert [note.velocity for note in read(musicxml(bars))] == [64, 48, 48, 96]


def test_a_timewise_score_in_a_namespace_without_a_part_list_is_read(read):
    parts = f'<part id="a"><attributes><divisions>12</divisions></attributes>{head("C4")}</part>'
    bars = f'<measure number="1">{parts}</measure><measure number="2">{parts}</measure>'
    assert spans(read(f'<score-timewise xmlns="urn:x">{bars}</score-timewise>')) == [
        (60, 0, 2),
        (60, 2, 4),
    ]


@pytest.mark.parametrize("work", ["bach/bwv66.6", "bach/bwv281.krn", "corelli/opus3no1/1grave"])
def test_corpus_pieces_agree_with_music21s_own_reading(work):
    score = corpus.parse(work, forceSource=True).stripTies()
    expected = {
        (float(each.offset), pitch.midi) for each in score.flatten().notes for pitch in each.pitches
    }
    assert {(note.beat, note.pitch) for note in read_melody(corpus.getWork(work))} == expected


def test_every_labelled_note_of_the_real_scores_is_read(data):
    cases = sorted((data / "cases/score").iterdir())
    assert cases
    for case in cases:
        with (case / "truth.csv").open() as file:
            rows = [row for row in csv.DictReader(file) if row["reference_at"]]
        labelled = {
            (round(float(row["reference_at"]), 2), int(row["reference_pitch"])) for row in rows
        }
        melody = read_melody(case / "reference.musicxml")
        assert labelled <= {(round(note.beat - melody[0].beat, 2), note.pitch) for note in melody}


def attributes(inside):
    return f"<attributes>{inside}</attributes>"


def transpose(semitones, more="", staff=""):
    return f"<transpose{staff}><chromatic>{semitones}</chromatic>{more}</transpose>"


def on_staff(number, name, beats=4):
    return head(name, beats, after=f"<staff>{number}</staff>")


def sound(**said):
    pairs = (f'{name.replace("_", "-")}="{value}"' for name, value in said.items())
    return f"<sound {' '.join(pairs)}/>"


C, D, E, F = (head(f"{letter}4") for letter in "CDEF")
SLASHES = '<measure-style><slash type="{}"/></measure-style>'
BAR_REPEAT = '<measure-style><measure-repeat type="start">1</measure-repeat></measure-style>'
TRAPS = {
    "transposing one staff": (
        [
            attributes(transpose(-12, staff=' number="2"'))
            + on_staff(1, "E4")
            + BACKUP
            + on_staff(2, "C4")
        ],
        "C3 E4",
    ),
    "transposing from mid-bar": (
        [head("C4", 2) + attributes(transpose(-2)) + head("C4", 2) + BACKUP + head("G4", 2)],
        "C4 G4 Bb3",
    ),
    "transposing without steps": ([attributes(transpose(-3)) + C], "A3"),
    "transposing by octaves": (
        [attributes(transpose(-2, "<octave-change>-1</octave-change>")) + C],
        "Bb2",
    ),
    "segno by sound": ([C, sound(segno="s") + D, E + sound(dalsegno="s")], "C4 D4 E4 D4 E4"),
    "the segno that is named": (
        [sound(segno="a") + C, sound(segno="b") + D, E + sound(dalsegno="a")],
        "C4 D4 E4 C4 D4 E4",
    ),
    "coda by sound": (
        [C + sound(tocoda="c"), D + sound(dacapo="yes"), E, sound(coda="c") + F],
        "C4 D4 C4 F4",
    ),
    "a jump that names its dance": (
        [C + words("Fine"), D + words("Minuet D.C. al Fine")],
        "C4 D4 C4",
    ),
    "fine by sound": ([C + sound(fine="yes"), D + sound(dacapo="yes")], "C4 D4 C4"),
    "a repeat opened by sound": ([C, sound(forward_repeat="yes") + D + BACKWARD], "C4 D4 D4"),
    "a repeat taken after the jump": (
        [C + BACKWARD.replace("/>", ' after-jump="yes"/>'), D + sound(dacapo="yes")],
        "C4 C4 D4 C4 C4 D4",
    ),
    "a repeat that ends in mid-bar": (
        [head("C4", 2) + BACKWARD.replace("right", "middle") + head("D4", 2)],
        "C4 C4 D4",
    ),
    "a repeat that starts in mid-bar": (
        [head("C4", 2) + FORWARD.replace("left", "middle") + head("D4", 2), E + BACKWARD],
        "C4 D4 E4 D4 E4",
    ),
    "slashes as a style": (
        [C, attributes(SLASHES.format("start")) + D, attributes(SLASHES.format("stop")) + E],
        "C4 E4",
    ),
    "slashes as noteheads": ([C, head("B4", after="<notehead>slash</notehead>")], "C4"),
    "a sign for the bar before": ([C, attributes(BAR_REPEAT) + head("rest")], "C4 C4"),
}


@pytest.mark.parametrize("trap", TRAPS)
def test_transpositions_jumps_and_slashes_hold_where_they_stand(read, trap):
    bars, heard = TRAPS[trap]
    assert names(read(musicxml(bars))) == heard


def test_words_between_the_notes_of_a_chord_do_not_split_it(read):
    bar = head("C4", 2) + words("dolce") + head("E4", 2, "<chord/>") + head("D4", 2)
    assert [note.beat for note in read(musicxml([bar]))] == [0, 0, 2]


def test_divisions_that_follow_the_first_staff_hold_for_it_too(read):
    divisions = attributes("<divisions>12</divisions>")
    bar = on_staff(1, "E5", 2) * 2 + BACKUP + divisions + on_staff(2, "C3")
    text = musicxml([bar]).replace("<divisions>12</divisions>", "", 1)
    assert [note.beat for note in read(text)] == [0, 0, 2]


def test_a_jump_may_start_and_end_at_a_bar_line_in_mid_bar(read):
    line = '<barline location="middle"><bar-style>light-light</bar-style></barline>'
    bars = [
        head("C4", 3) + line + '<sound segno="s"/>' + head("D4", 1),
        head("E4", 3) + '<sound fine="yes"/>' + line + head("F4", 1),
        head("G4", 2) + line + head("A4", 1) + '<sound dalsegno="s"/>',
    ]
    melody = read(musicxml(bars))
    assert names(melody) == "C4 D4 E4 F4 G4 A4 D4 E4"
    assert [note.beat for note in melody][-2:] == [11, 12]
