from dataclasses import replace

import pytest

from ddtw_music import Melody, MelodyEditor, Note, compare, read_melody
from ddtw_music._model import pitch_name
from ddtw_music._model.signs import Sign
from tests.music.report.helpers import (
    abc_bars,
    abc_file,
    bars,
    bass,
    kinds,
    piano,
    piano_file,
    pitches,
    played,
    score,
    texts,
    timed,
    written,
)

RIGHT, LEFT = pitches(), bass()
BOTH = list(zip(LEFT, RIGHT, strict=True))
PIANO = piano(LEFT, RIGHT)


@pytest.mark.parametrize(("tune", "text"), [(LEFT, "Left hand only"), (RIGHT, "Right hand only")])
def test_one_hand_passes_and_is_named(tune, text):
    report = compare(PIANO, played(tune))
    assert (kinds(report), texts(report)) == (["one_hand"], [text])
    assert report.passed and report.summary["match"] == len(tune)


def test_the_hand_may_change_between_attempts():
    report = compare(PIANO, played([*LEFT, None, None, *RIGHT, None, None, *BOTH]))
    assert [attempt.hand for attempt in report.attempts] == ["left", "right", None]
    assert [f.text for f in report.findings if f.kind == "one_hand"] == [
        "Left hand only in bars 1–16",
        "Right hand only in bars 1–16",
    ]
    assert report.passed


@pytest.mark.parametrize(
    ("left", "right", "words"),
    [
        (-12, 0, "left hand was played an octave too low"),
        (0, 24, "right hand was played 2 octaves"),
    ],
)
def test_a_hand_in_the_wrong_octave_is_one_finding_that_gathers_its_notes(left, right, words):
    report = compare(PIANO, played([(a + left, b + right) for a, b in BOTH]))
    assert kinds(report) == ["octave"] and words in texts(report)[0]
    assert report.summary == {"match": 64, "wrong": 64, "missing": 0, "extra": 0}
    assert "(64 notes)" in str(report) and "instead of" not in str(report)
    assert report.to_text(full=True).count("instead of") == 64 and not report.passed


def test_a_fuller_hand_in_the_wrong_octave_is_not_taken_for_another_key():
    left = [(pitch - 8, pitch - 5, pitch) for pitch in LEFT]
    take = [(*(pitch - 12 for pitch in chord), top) for chord, top in zip(left, RIGHT, strict=True)]
    assert kinds(compare(piano(left, RIGHT), played(take))) == ["octave"]


def test_an_octave_for_a_few_bars_is_placed():
    take = [(a, b + 12 * (16 <= k < 32)) for k, (a, b) in enumerate(BOTH)]
    text = "The right hand was played an octave too high in bars 5–8"
    assert texts(compare(PIANO, played(take))) == [text]


IN_G = [pitch + (pitch % 12 == 5) for pitch in RIGHT]
SHARPS = [k for k, pitch in enumerate(IN_G) if pitch % 12 == 6]


def test_a_forgotten_sharp_is_one_finding_and_other_mistakes_are_still_listed():
    other = next(k for k in range(8, 64) if not {k - 1, k, k + 1} & set(SHARPS))
    take = [pitch + 3 * (k == other) for k, pitch in enumerate(RIGHT)]
    report = compare(written(IN_G), played(take))
    assert (kinds(report), texts(report)) == (["accidental"], ["Every F# was played as F"])
    assert report.summary["wrong"] == len(SHARPS) + 1 and str(report).count("instead of") == 1


def test_a_sharp_mostly_forgotten_is_counted_and_one_forgotten_once_is_a_slip():
    mostly = [IN_G[k] if k == SHARPS[0] else pitch for k, pitch in enumerate(RIGHT)]
    text = f"F# was played as F, {len(SHARPS) - 1} times out of {len(SHARPS)}"
    assert texts(compare(written(IN_G), played(mostly))) == [text]
    once = [RIGHT[k] if k == SHARPS[0] else pitch for k, pitch in enumerate(IN_G)]
    assert texts(compare(written(IN_G), played(once))) == []


def test_the_notes_under_a_habit_can_be_mended():
    editor = MelodyEditor(written(IN_G), played(RIGHT))
    while suggestions := editor.suggest():
        editor.apply(suggestions[0].edit)
    assert [note.pitch for note in editor.take] == IN_G


@pytest.mark.parametrize("back", [2, 3])
@pytest.mark.parametrize(("tune", "noun"), [(RIGHT, "notes"), (BOTH, "chords")])
def test_going_back_a_few_chords_is_a_restart_within_one_attempt(tune, noun, back):
    report = compare(written(tune), played([*tune[: 20 + back], *tune[20:]]))
    assert kinds(report) == ["restart"] and report.passed and len(report.attempts) == 1
    assert texts(report) == [f"Bar 6, beat 1: went back and played {back} {noun} again"]
    assert str(report).startswith("All notes right, but 1 restart.")


def test_one_note_struck_twice_stays_extra():
    report = compare(written(RIGHT), played([*RIGHT[:21], *RIGHT[20:]]))
    assert not report.findings and report.summary["extra"] == 1
    assert f"{pitch_name(RIGHT[20])} struck twice" in str(report)


def test_a_tied_note_struck_again_is_told_from_one_of_the_last_chord(tmp_path):
    def text(chords, take):
        file = abc_file(tmp_path, f"{abc_bars(RIGHT[:32])}|{chords} z2|{abc_bars(RIGHT[32:])}|]")
        return str(
            compare(file, played([*RIGHT[:32], *take, None, None, *RIGHT[32:]]), voice="all")
        )

    take = [(48, 64), (48, 65)]
    assert "C3 struck again instead of held" in text("[C,-E] [C,F]", take)
    assert "extra    C3\n" in text("[C,E] F", take)


def test_a_slip_corrected_at_once_is_worded_as_that():
    slip = RIGHT[20] + 1
    seconds = [0.5] * 20 + [0.25] + [0.5] * 44
    report = compare(written(RIGHT), timed([*RIGHT[:20], slip, *RIGHT[20:]], seconds))
    assert report.summary == {"match": 64, "wrong": 0, "missing": 0, "extra": 1}
    assert f"{pitch_name(slip)}, a slip corrected at once to {pitch_name(RIGHT[20])}" in str(report)


@pytest.mark.parametrize(
    ("sign", "figure"),
    [
        ("!trill!", [0, 2] * 4),
        ("!trill!", [2, 0] * 3),
        ("!turn!", [2, 0, -1, 0]),
        ("M", [0, -1, 0]),
    ],
)
def test_a_written_ornament_may_be_played_out_or_not(tmp_path, sign, figure):
    file = abc_file(tmp_path, f"{abc_bars(RIGHT[:32])}|{sign}c2 z2|{abc_bars(RIGHT[32:])}|]")
    around = played([*RIGHT[:32], None, None, None, None, *RIGHT[32:]])
    for steps in figure, [0]:
        notes = (Note(72 + step, 17 + k / 9, 0.1) for k, step in enumerate(steps))
        report = compare(file, Melody([*around, *notes]))
        assert report.passed and not report.rhythm


@pytest.mark.parametrize("strokes", [1, 4, 7])
def test_a_tremolo_may_have_any_number_of_strokes(strokes):
    tune, lengths = [*RIGHT[:32], 84, *RIGHT[32:]], [1] * 32 + [2] + [1] * 32
    take = timed(
        [*RIGHT[:32], *[84] * strokes, *RIGHT[32:]],
        [0.5] * 32 + [1 / strokes] * strokes + [0.5] * 32,
    )
    report = compare(score(tune, lengths, {32: Sign.TREMOLO}), take)
    assert report.passed and not report.rhythm


@pytest.fixture(scope="module")
def piano_path(tmp_path_factory):
    return piano_file(tmp_path_factory.mktemp("piano"), LEFT, RIGHT)


@pytest.mark.parametrize(
    ("choice", "take", "right", "text"),
    [
        ({"bars": (5, 8)}, bars(BOTH, 5, 8), 32, None),
        ({"bars": (5, 8)}, BOTH, 32, "Only bars 5–8 are judged, not the 96 other notes"),
        ({"bars": (5, 8)}, BOTH[16:33], 32, "Only bars 5–8 are judged, not the 2 other notes"),
        ({"hand": "left"}, LEFT, 64, None),
        ({"hand": "left"}, BOTH, 64, "Only the left hand is judged, not the 64 other notes"),
        ({"hand": "right", "bars": (3, 3)}, BOTH, 4, "Only the right hand in bar 3 is judged"),
    ],
)
def test_playing_more_than_is_asked_for_is_no_mistake(piano_path, choice, take, right, text):
    report = compare(read_melody(piano_path, **choice), played(take))
    assert report.passed and report.summary["match"] == right
    assert [each[: len(text)] for each in texts(report)] == [text] * bool(text)
    assert all(v.take == report.take[v.take_index] for v in report.notes)


def test_only_the_mistakes_in_what_is_asked_for_count(piano_path):
    take = list(BOTH)
    take[2], take[20], take[24] = (LEFT[2] + 1, RIGHT[2]), (LEFT[20] + 1, RIGHT[20]), LEFT[24]
    take[26] = (*BOTH[26], RIGHT[26] + 1)
    reference = read_melody(piano_path, bars=(5, 8), hand="left")
    report = compare(reference, played(take))
    assert [(v.status, v.take.pitch) for v in report.mistakes] == [("wrong", LEFT[20] + 1)]
    assert MelodyEditor(reference, played(take)).report() == report


def test_bars_that_are_like_earlier_ones_are_still_found(tmp_path):
    a, b = bars(RIGHT, 1, 4), bars(RIGHT, 5, 8)
    nearly = [*a[:9], a[9] + 1, *a[10:]]
    file = piano_file(tmp_path, [], a + b + nearly)
    report = compare(read_melody(file, bars=(9, 12)), played(a))
    assert report.summary == {"match": 15, "wrong": 1, "missing": 0, "extra": 0}


@pytest.mark.parametrize("lag", [0.15, 0.3])
def test_hands_apart_in_time_are_a_remark_and_no_mistake(lag):
    late = (replace(note, onset=note.onset + lag) for note in played(LEFT, pace=1.6))
    report = compare(PIANO, Melody([*late, *played(RIGHT, pace=1.6)]))
    assert report.passed and not (report.findings or report.rhythm)
    assert "The left hand comes about 0." in str(report)


def test_one_hand_alone_in_the_wrong_octave_is_not_taken_for_another_key():
    report = compare(PIANO, played([pitch - 12 for pitch in LEFT]))
    assert texts(report) == ["The left hand was played an octave too low", "Left hand only"]


def test_a_sharp_forgotten_half_the_time_is_one_finding():
    tune = [pitch + (pitch % 12 == 5) for pitch in pitches(32)]
    sharps = [k for k, pitch in enumerate(tune) if pitch % 12 == 6]
    report = compare(written(tune), played([p - (k in sharps[::2]) for k, p in enumerate(tune)]))
    text = f"F# was played as F, {len(sharps[::2])} times out of {len(sharps)}"
    assert texts(report) == [text] and f"\n{text}.\n" in str(report)


def test_a_sharp_that_only_one_hand_forgets_names_the_hand():
    left = [pitch - 24 for pitch in reversed(IN_G)]
    report = compare(piano(left, IN_G), played(list(zip(left, RIGHT, strict=True))))
    assert texts(report) == ["Every F# in the right hand was played as F"]


def test_a_hand_in_the_wrong_octave_may_forget_a_sharp_as_well():
    left, natural = ([pitch - 24 for pitch in reversed(tune)] for tune in (IN_G, RIGHT))
    take = [(low - 12, high) for low, high in zip(natural, RIGHT, strict=True)]
    report = compare(piano(left, IN_G), played(take))
    assert kinds(report) == ["octave", "accidental"] and "instead of" not in str(report)


def test_the_leading_note_of_a_minor_key_is_a_sharp_even_in_midi():
    in_a_minor = [pitch + (pitch % 12 == 7) for pitch in RIGHT]
    assert texts(compare(written(in_a_minor), played(RIGHT))) == ["Every G# was played as G"]


def test_a_habit_that_was_put_right_says_so():
    text = str(compare(written(IN_G), played([*RIGHT, None, None, *IN_G])))
    assert "F# was played as F" in text and ", but not in the latest go." in text


def test_a_hand_that_stops_while_the_other_goes_on_is_named():
    report = compare(PIANO, played([*BOTH[:24], *RIGHT[24:32], *BOTH[32:]]))
    assert "The left hand drops out in bars 7–8." in str(report) and not report.passed


def test_chosen_bars_are_named_as_far_as_the_piece_goes(piano_path):
    report = compare(read_melody(piano_path, bars=(13, 99)), played(BOTH))
    assert texts(report)[0].startswith("Only bars 13–16 are judged")


def test_a_take_of_other_bars_is_not_called_another_piece(piano_path):
    report = compare(read_melody(piano_path, bars=(9, 16), hand="left"), played(RIGHT[:32]))
    assert texts(report) == ["The take doesn't seem to play the left hand in bars 9–16"]
    assert not report.passed


def test_chosen_bars_that_come_round_again_by_a_repeat_are_no_rehearsal(tmp_path):
    file = abc_file(tmp_path, f"|:{abc_bars(RIGHT[:32])}:|{abc_bars(RIGHT[32:])}|]")
    report = compare(read_melody(file, bars=(1, 4)), played(RIGHT[:32] + RIGHT))
    assert report.passed and "rehearsal" not in str(report)
