import re

import pytest

from ddtw_music import Melody, Note, compare
from ddtw_music._model import Bar, Timeline, pitch_name, pitch_number
from ddtw_music._report.places import place_in
from ddtw_music._report.wording import percent
from ddtw_music._words import clock_time, ordinal
from tests.music.parts.band import midi, trio
from tests.music.report.helpers import abc_bars, abc_file, pitches, played, two_handed, written

TUNE = pitches()
NAMES = [pitch_name(pitch) for pitch in TUNE]


def sharpened(tune, *indices):
    return [pitch + (k in indices) for k, pitch in enumerate(tune)]


def listed(report, **options):
    lines = report.to_text(**options).splitlines()
    return [re.split(r"  +", line.strip()) for line in lines if line.startswith("  ")]


def test_the_result_comes_first_and_then_each_mistake_by_bar_beat_and_name():
    tune = sharpened(TUNE, 6)
    tune[21] = None
    report = compare(written(TUNE), Melody([*played(tune), Note(TUNE[40], 21.25, 0.2)]))
    assert str(report).startswith("3 mistakes: 1 wrong, 1 missing, 1 extra. Accuracy 95%. ")
    wrong = f"{pitch_name(TUNE[6] + 1)} instead of {NAMES[6]}, a semitone too high"
    assert listed(report) == [
        ["bar 2, beat 3", "wrong", wrong],
        ["bar 6, beat 2", "missing", NAMES[21]],
        ["bar 11, beat 1.5", "extra", f"{NAMES[40]} struck twice"],
    ]


@pytest.mark.parametrize(
    ("reference", "take", "place"),
    [
        (written, played, "bar 6, beat 2"),
        (played, written, "bar 6, beat 2"),
        (played, played, "0:11.5"),
    ],
)
def test_places_go_by_the_side_with_true_bars_or_else_by_time(reference, take, place):
    report = compare(reference(TUNE), take([*TUNE[:21], None, *TUNE[22:]]))
    assert listed(report) == [[place, "missing", NAMES[21]]]


def test_a_missed_chord_takes_one_line_and_is_no_passage_to_practise():
    tune = two_handed(TUNE)
    report = compare(written(tune), played([*tune[:8], None, *tune[9:]]))
    assert listed(report) == [["bar 3, beat 1", "missing", ", ".join(map(pitch_name, tune[8]))]]
    assert report.practice == ()


def test_in_another_key_a_mistake_names_the_note_to_play_and_the_written_one():
    take = [None if k == 9 else pitch + 2 for k, pitch in enumerate(TUNE)]
    report = compare(written(TUNE), played(take), transpose="auto")
    assert listed(report)[0][2] == f"{pitch_name(TUNE[9] + 2)} (written {NAMES[9]})"
    assert "take moved down 2 semitones" in str(report)


@pytest.mark.parametrize(("key", "name"), [(4, "G#"), (3, "Ab"), (1, "Gb"), (2, "F#")])
def test_black_keys_are_named_as_the_key_names_them(key, name):
    tune = [pitch + key for pitch in TUNE]
    index = next(k for k in range(4, 60) if tune[k] % 12 == pitch_number(f"{name}4") % 12)
    report = compare(written(tune), played([*tune[:index], None, *tune[index + 1 :]]))
    assert listed(report)[0][2][:2] == name


def test_a_long_report_fits_a_screen_unless_all_is_asked_for():
    tune = pitches(150)
    report = compare(written(tune), played(sharpened(tune, *range(3, 600, 10))))
    lines = str(report).splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80
    assert f"and {60 - len(listed(report)) + 1} more (--all" in str(report)
    assert len(listed(report, full=True)) == 60


def test_the_passage_with_the_most_mistakes_is_the_first_to_practise():
    tune = pitches(40)
    report = compare(written(tune), played(sharpened(tune, 5, 9, 60, 100, 103, 107, 110)))
    assert [each.text for each in report.practice] == [
        "bars 26–28 (4 mistakes)",
        "bars 2–3 (2 mistakes)",
    ]
    assert report.practice[0].reference == report.practice[0].take == range(100, 111)


@pytest.mark.parametrize(
    ("pace", "words"),
    [
        (1, "about 120 quarter notes a minute, the same as the reference"),
        (1.25, "about 96 quarter notes a minute, 20% slower than the reference"),
        (0.5, "about 240 quarter notes a minute, 2 times as fast as the reference"),
    ],
)
def test_the_tempo_is_given_in_words(pace, words):
    assert words in str(compare(written(TUNE), played(TUNE, pace)))


@pytest.mark.parametrize(
    ("bar", "beat", "place"),
    [
        (Bar(), 3.98, "bar 2, beat 1"),
        (Bar(), 1 / 3, "bar 1, beat 1.33"),
        (Bar(numerator=6, denominator=8), 4.5, "bar 2, beat 4"),
        (Bar(number=0, numerator=3, absent_beats=2), 0, "bar 0, beat 3"),
        (Bar(repetition=1), 5, "bar 2 (2nd time), beat 2"),
    ],
)
def test_beats_are_counted_as_the_metre_counts_them(bar, beat, place):
    assert place_in(Melody(timeline=Timeline(bars=(bar,), metrical=True)), beat / 2) == place


def test_numbers_are_rounded_as_a_reader_expects():
    assert [clock_time(s) for s in (0, 59.97, 65.24)] == ["0:00.0", "1:00.0", "1:05.2"]
    assert [percent(s) for s in (1, 0.9999, 0.957, 0.004)] == ["100%", "99.9%", "95%", "0.4%"]
    assert [ordinal(n) for n in (2, 3, 11, 21)] == ["2nd", "3rd", "11th", "21st"]


def test_a_played_note_is_spelled_as_the_score_spells_it_there(tmp_path):
    file = abc_file(tmp_path, "C _E G _E|c G _E C|B, ^D ^F B|C _E G c|]")
    tune = [60, 63, 67, 63, 72, 67, 63, 60, 59, 75, 66, 71, 60, 63, 67, 72]
    report = compare(file, played(tune))
    assert listed(report)[0][2] == "D#5 instead of D#4, an octave too high"
    assert not re.search(r"[ \"]Eb5[ \",]", page := report.to_html()) and '"D#5"' in page


def test_a_take_that_stops_the_second_time_through_says_so(tmp_path):
    file = abc_file(tmp_path, f"|:{abc_bars(TUNE)}:|")
    (finding,) = compare(file, played(TUNE + TUNE[:24])).findings
    assert (finding.kind, finding.text) == ("partial", "The take stops in bar 6 (2nd time)")


def test_the_tempo_is_counted_in_the_beat_that_is_felt(tmp_path):
    file = tmp_path / "jig.abc"
    file.write_text("X:1\nM:6/8\nL:1/8\nQ:3/8=100\nK:C\nCEG ceg|fdB AFD|C3 z3|]\n")
    assert "about 100 dotted quarters a minute" in str(compare(file, file))


def test_each_mistake_names_its_part():
    reference, take = trio(), trio()
    start, pitch, length = take[1].notes[9]
    take[1].notes[9] = start, pitch + 1, length
    assert "\n  bar 3, beat 2  Horn  wrong    " in str(compare(midi(reference), midi(take)))


def test_a_take_that_lacks_a_part_is_not_said_to_have_no_mistakes():
    first, second, *_ = str(compare(midi(trio()), midi(trio()[:2]))).splitlines()
    assert (
        first.startswith("The parts differ. Apart from that, 80 notes right") and "Tuba" in second
    )
