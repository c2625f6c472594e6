from dataclasses import replace

import numpy as np
import pytest

from ddtw_music import Melody, Note, compare
from ddtw_music._model.signs import Sign
from tests.music.report.helpers import abc_bars, abc_file, pitches, played, score, timed, written

TUNE = pitches()
QUARTERS = [1] * len(TUNE)
MIXED = [1, 0.5, 0.5, 2, 1.5, 0.5, 1, 1] * 8


def with_lengths(lengths, changes, signs=None):
    """The report on a take at 100 beats a minute, with some lengths changed."""
    seconds = [0.6 * changes.get(place, length) for place, length in enumerate(lengths)]
    return compare(score(TUNE, lengths, signs), timed(TUNE, seconds))


def faults(report):
    return [(fault.kind, fault.text, fault.take) for fault in report.rhythm]


@pytest.mark.parametrize("lengths", [QUARTERS, MIXED])
def test_exact_playing_at_another_tempo_is_wholly_steady(lengths):
    report = with_lengths(lengths, {})
    assert report.rhythm == () and report.steadiness == pytest.approx(1)


@pytest.mark.parametrize(
    ("changes", "kind", "text", "notes"),
    [
        ({22: 3.5}, "hesitation", "Bar 6, beat 4: a hesitation of 1.5 s before this note", [23]),
        ({19: 3}, "beat_added", "Bar 5, beat 3: a beat added", [20]),
        ({17: 1}, "double_length", "Bar 5, beat 2: a note at double its length", [18]),
        ({19: 1}, "half_length", "Bar 5, beat 3: a note at half its length (a beat dropped)", [20]),
        ({22: 1.5, 23: 0.5}, "uneven", "Bar 6, beat 3: 2 uneven notes (long-short)", [23]),
        ({20: 1, 21: 1}, "uneven", "Bar 6, beat 1: 2 notes all of one length, though", [21]),
        ({19: 0.6}, "rushed", "Bar 5, beat 3: a note cut short by 0.8 s", [20]),
    ],
)
def test_each_fault_is_named_with_its_place_and_just_its_notes(changes, kind, text, notes):
    report = with_lengths(MIXED, changes)
    (fault,) = report.rhythm
    assert (fault.kind, list(fault.take)) == (kind, notes) and fault.text.startswith(text)
    assert report.passed and report.accuracy == 1 and report.steadiness < 1
    assert str(report).startswith("All notes right, but 1 rhythm fault.")


def test_a_beat_dropped_from_a_long_note_is_noticed():
    report = with_lengths([1, 1, 1, 1, 4] * 13, {24: 3})
    assert faults(report) == [("beat_dropped", "Bar 10, beat 1: a beat dropped", range(25, 26))]


def test_a_passage_at_double_its_length_is_one_fault_and_no_new_tempo():
    report = with_lengths(QUARTERS, dict.fromkeys(range(24, 36), 2))
    text = "Bar 7, beat 1: 12 notes at double their length"
    assert faults(report) == [("double_length", text, range(25, 37))]


def test_a_hesitation_near_the_end_is_not_taken_for_a_ritardando():
    assert [fault.take for fault in with_lengths(QUARTERS, {60: 2.4}).rhythm] == [range(61, 62)]
    assert with_lengths(QUARTERS, {60: 1.6, 61: 2, 62: 2.4}).rhythm == ()


def test_a_long_wait_is_named_apart_from_the_notes_beside_it():
    report = with_lengths(QUARTERS, {20: 0.4, 21: 6})
    assert [fault.kind for fault in report.rhythm] == ["rushed", "hesitation"]


@pytest.mark.parametrize("has_bars", [True, False])
def test_a_tune_with_every_note_the_same_length_is_faulted_throughout(has_bars):
    reference = score(TUNE, MIXED) if has_bars else timed(TUNE, [each / 2 for each in MIXED])
    report = compare(reference, played(TUNE))
    assert {fault.reference.start // 8 for fault in report.rhythm} >= set(range(7))
    assert report.steadiness < 0.7 and "No mistakes" not in str(report)


@pytest.mark.parametrize(
    "pace",
    [
        pytest.param(1 + 0.3 * np.sin(np.arange(64) / 2.5), id="rubato"),
        pytest.param(np.r_[np.ones(52), np.geomspace(1, 2.2, 12)], id="closing ritardando"),
        pytest.param(np.r_[np.ones(24), np.geomspace(1, 1.8, 8), np.ones(32)], id="ritardando"),
        pytest.param(np.geomspace(1, 0.5, 64), id="accelerando"),
        pytest.param(np.r_[np.ones(32), np.full(32, 1.4)], id="a new tempo"),
        pytest.param(np.random.default_rng(1).normal(1, 0.05, 64), id="human"),
    ],
)
@pytest.mark.parametrize("lengths", [QUARTERS, MIXED], ids=["quarters", "mixed"])
def test_a_freely_moving_tempo_is_no_fault(lengths, pace):
    assert faults(with_lengths(lengths, dict(enumerate(pace * lengths)))) == []


@pytest.mark.parametrize("has_bars", [True, False])
def test_swing_is_no_fault(has_bars):
    lengths = [0.5, 0.5, 0.5, 0.5, 1, 0.5, 0.5] * 10
    swung = [2 / 3, 1 / 3, 2 / 3, 1 / 3, 1, 2 / 3, 1 / 3] * 10
    reference = score(TUNE, lengths) if has_bars else timed(TUNE, [each / 2 for each in lengths])
    report = compare(reference, timed(TUNE, [0.7 * each for each in swung]))
    assert faults(report) == [] and report.steadiness > 0.98


def test_a_fermata_may_be_held_but_not_cut_short():
    assert faults(with_lengths(MIXED, {19: 5}, {19: Sign.FERMATA})) == []
    assert len(with_lengths(MIXED, {19: 0.6}, {19: Sign.FERMATA}).rhythm) == 1


def test_a_fermata_is_read_from_the_score(tmp_path):
    file = abc_file(tmp_path, f"{abc_bars(TUNE[:32])}|H{abc_bars(TUNE[32:])}|]")
    seconds = [2.0 if place == 32 else 0.5 for place in range(64)]
    assert faults(compare(file, timed(TUNE, seconds))) == []


def test_a_grace_note_may_take_its_time_from_the_note_after_it(tmp_path):
    file = abc_file(tmp_path, f"{abc_bars(TUNE[:32])}|{{^c}}{abc_bars(TUNE[32:])}|]")
    seconds = [0.8] * 32 + [0.4, 0.4] + [0.8] * 31
    report = compare(file, timed([*TUNE[:32], 73, *TUNE[32:]], seconds))
    assert faults(report) == [] and report.passed


def test_a_performance_as_the_reference_leaves_room_for_its_own_rubato():
    random = np.random.default_rng(0)
    reference, take = (0.5 * np.exp(random.normal(0, 0.1, 64)) for _ in range(2))
    assert faults(compare(timed(TUNE, reference), timed(TUNE, take))) == []
    take[30] += 1
    assert [f.take for f in compare(timed(TUNE, reference), timed(TUNE, take)).rhythm] == [
        range(31, 32)
    ]


def test_a_missing_note_or_a_jump_is_no_fault_of_rhythm():
    assert faults(compare(written(TUNE), played([*TUNE[:20], None, *TUNE[21:]]))) == []
    assert faults(compare(written(TUNE), played([*TUNE[:20], None, None, *TUNE[40:]]))) == []


def test_steadiness_falls_as_the_playing_gets_less_even():
    noise = np.random.default_rng(2).normal(0, 1, 64)
    figures = [
        compare(written(TUNE), timed(TUNE, 0.5 * np.exp(size * noise))).steadiness
        for size in (0.02, 0.1, 0.3, 0.6)
    ]
    assert 1 > figures[0] > figures[1] > figures[2] > figures[3] > 0


def test_halting_gives_faults_of_rhythm_and_no_mistakes():
    chords = [(pitch - 24, pitch) for pitch in TUNE]
    seconds = np.random.default_rng(3).choice([0.6, 0.6, 0.9, 2.5], 64)
    report = compare(written(chords), timed(chords, seconds))
    assert report.passed and not report.findings and len(report.rhythm) > 4


def test_the_json_holds_rhythm_steadiness_and_attempts():
    report = with_lengths(MIXED, {22: 3.5})
    found = report.to_dict()
    assert found["version"] == 1 and found["steadiness"] == round(report.steadiness, 4)
    assert [(f["kind"], f["take"]) for f in found["rhythm"]] == [
        ("hesitation", {"start": 23, "stop": 24})
    ]
    whole = {"start": 0, "stop": 64}
    (attempt,) = found["attempts"]
    assert (attempt["reference"], attempt["take"], attempt["accuracy"]) == (whole, whole, 1)


def test_too_few_notes_or_another_piece_have_no_rhythm():
    one = Melody([Note(60, 0, 1)])
    assert compare(one, one).steadiness == 1
    other = Melody(replace(note, onset=note.onset**1.1) for note in played(pitches(seed=9)))
    for report in compare(written(TUNE), other), compare(one, Melody()):
        assert (report.rhythm, report.attempts, report.steadiness) == ((), (), 0)


@pytest.mark.parametrize("phase", [0, 1.5, 3, 4.5])
@pytest.mark.parametrize(("depth", "beats"), [(0.33, 16), (0.25, 8)])
def test_rubato_is_no_fault_wherever_in_its_swing_the_piece_begins(depth, beats, phase):
    lengths = [1, 1, 1, 1, 1, 1, 2] * 9 + [1]
    places = np.cumsum([0, *lengths])
    warped = places - depth * beats / (2 * np.pi) * np.cos(2 * np.pi * places / beats + phase)
    assert faults(with_lengths(lengths, dict(enumerate(np.diff(warped))))) == []


def test_a_fault_in_the_first_note_is_still_noticed():
    assert [fault.kind for fault in with_lengths(QUARTERS, {0: 2}).rhythm] == ["double_length"]


def test_swing_with_few_pairs_of_eighths_is_told_by_the_dotted_notes_too():
    lengths = [*[1] * 12, 1.5, 0.5, 2] * 3 + [1, 0.5, 0.5, 1, 1] * 2 + [1] * 9
    places = np.cumsum([0, *lengths])
    swung = np.diff(places + (places % 1 > 0) / 5)
    assert faults(with_lengths(lengths, dict(enumerate(swung)))) == []


def test_a_rest_or_a_missing_note_that_is_not_counted_is_no_note_at_half_its_length():
    with_rest, hurried = [*TUNE[:21], None, *TUNE[22:]], played([*TUNE[:21], *TUNE[22:]])
    for reference, words in [
        (with_rest, "the rest after this note cut short (a beat dropped)"),
        (TUNE, "a beat dropped"),
    ]:
        found = faults(compare(written(reference), hurried))
        assert found == [("beat_dropped", f"Bar 6, beat 1: {words}", range(21, 22))]


@pytest.mark.parametrize(("wait", "kinds"), [(0.3, []), (0.5, []), (3, ["hesitation"])])
def test_putting_a_slip_right_is_no_fault_of_rhythm_too_unless_it_takes_long(wait, kinds):
    take = timed([*TUNE[:20], TUNE[20] + 1, *TUNE[20:]], [0.5] * 20 + [wait] + [0.5] * 44)
    report = compare(written(TUNE), take)
    assert [fault.kind for fault in report.rhythm] == kinds
    assert report.summary["extra"] == 1 and report.steadiness < 1


def test_breaking_off_to_play_something_else_is_no_hesitation():
    chords = [(pitch - 24, pitch) for pitch in TUNE]
    other = np.random.default_rng(0).choice([85, 87, 90, 92, 94], 20).tolist()
    report = compare(written(chords), played([*chords[:32], None, *other, None, *chords[32:]]))
    assert [finding.kind for finding in report.findings] == ["stray"] and faults(report) == []


def test_what_the_faults_have_in_common_is_said_first():
    alike, bar_lines = "Long and short notes were played at the same length.", "at the bar line"
    assert str(compare(score(TUNE, MIXED), played(TUNE))).splitlines()[1] == alike
    waiting = str(with_lengths(QUARTERS, dict.fromkeys(range(3, 56, 4), 2.5)))
    assert waiting.splitlines()[1] == f"The playing waits {bar_lines}, 14 times."
    assert bar_lines not in str(with_lengths(QUARTERS, dict.fromkeys(range(3, 56, 16), 2.5)))
    anywhere = str(with_lengths(MIXED, dict.fromkeys(range(3, 56, 5), 4)))
    assert "hesitation" in anywhere and alike not in anywhere and bar_lines not in anywhere


def test_a_dotted_pair_played_as_two_full_beats_is_no_hesitation():
    report = with_lengths([1, 1, 0.75, 0.25, 1] * 13, {22: 1, 23: 1})
    assert [fault.kind for fault in report.rhythm] == ["uneven"]
    assert "2 notes all of one length" in report.rhythm[0].text


def test_a_short_note_at_half_its_length_is_noticed_in_playing_that_is_not_exact():
    seconds = 0.3 * (1 + 0.06 * (-1) ** np.arange(64))
    seconds[30] /= 2
    assert [f.kind for f in compare(written(TUNE), timed(TUNE, seconds)).rhythm] == ["half_length"]


def test_a_tempo_that_drifts_is_a_remark_and_no_fault():
    report = with_lengths(QUARTERS, dict(enumerate(np.geomspace(1, 0.6, 64))))
    assert "It speeds up: the last third is 41% faster than the first." in str(report)
    assert not report.rhythm and "third" not in str(with_lengths(QUARTERS, {}))


def test_keeping_one_tempo_where_the_score_changes_is_not_called_slowing_down(tmp_path):
    file = abc_file(tmp_path, f"{abc_bars(TUNE[:32])}|[Q:1/4=180]{abc_bars(TUNE[32:])}|]")
    assert "slows down" not in str(compare(file, played(TUNE)))
