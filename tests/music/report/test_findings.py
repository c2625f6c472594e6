from dataclasses import replace

import pytest

from ddtw_music import Melody, compare
from ddtw_music._model import timeline_of
from tests.music.report.helpers import abc_bars, abc_file, bars, pitches, played, texts, written

TUNE = pitches(24)
A, B, FIRST, SECOND = bars(TUNE, 1, 6), bars(TUNE, 9, 14), bars(TUNE, 7, 7), bars(TUNE, 8, 8)
CODA = bars(TUNE, 20, 21)


def route(*spans):
    return played([pitch for span in spans for pitch in bars(TUNE, *span)])


def test_going_back_is_one_finding_and_no_mistake():
    report = compare(written(TUNE), route((1, 12), (9, 24)))
    assert texts(report) == ["Bars 9–12 played twice"]
    assert (report.findings[0].reference, report.findings[0].take) == (range(32, 48), range(48, 64))
    assert report.passed and report.summary["match"] == len(TUNE) + 16


def test_going_back_twice_is_still_one_finding():
    report = compare(written(TUNE), route((1, 12), (9, 12), (9, 24)))
    assert texts(report) == ["Bars 9–12 played three times"]


def test_a_skip_is_one_finding_and_does_not_pass():
    report = compare(written(TUNE), route((1, 8), (15, 24)))
    assert texts(report) == ["Bars 9–14 skipped"]
    assert not (report.passed or report.mistakes)
    assert report.coverage == 0.75


@pytest.mark.parametrize(
    ("span", "text"),
    [
        ((1, 12), "Only bars 1–12 are played"),
        ((13, 24), "Only bars 13–24 are played"),
        ((7, 18), "Only bars 7–18 are played"),
    ],
)
def test_part_of_the_piece_is_one_finding_and_does_not_pass(span, text):
    report = compare(written(TUNE), route(span))
    assert texts(report) == [text]
    assert report.findings[0].reference == range(4 * span[0] - 4, 4 * span[1])
    assert not (report.passed or report.mistakes)
    assert report.coverage == 0.5


def test_passages_in_another_order_do_not_pass():
    report = compare(written(TUNE), route((1, 6), (13, 18), (7, 12), (19, 24)))
    assert texts(report) == ["Bars 7–12 played out of order"]
    assert not report.passed


def test_a_foreign_passage_does_not_pass():
    foreign = [pitch + 1 for pitch in pitches(6, seed=5)]
    report = compare(written(TUNE), played(bars(TUNE, 1, 12) + foreign + bars(TUNE, 13, 24)))
    assert not report.passed
    assert report.summary["match"] >= len(TUNE) - 1


def test_without_true_bars_findings_go_by_time():
    report = compare(played(TUNE, start=0), route((1, 8), (15, 24)))
    assert texts(report) == ["0:16–0:28 of the reference skipped (at 0:17.0 in the take)"]


def test_a_soloist_does_not_owe_the_pianos_introduction():
    chords = written([(36 + beat % 7, 43 + beat % 5, 48 + beat % 4) for beat in range(128)])
    solo = (replace(note, track=1) for note in written([None] * 16 + TUNE))
    score = Melody([*chords, *solo], timeline=timeline_of(chords))
    assert compare(score, played(TUNE)).passed
    assert not compare(score, route((9, 24))).passed


def test_another_piece_is_said_to_be_one():
    report = compare(written(TUNE), played(pitches(24, seed=9)))
    assert [finding.kind for finding in report.findings] == ["unrelated"]
    assert not report.passed and report.practice == ()
    assert str(report).splitlines()[0] == "The take and the reference seem to be different pieces."


@pytest.mark.parametrize(
    ("shift", "words"),
    [(2, "2 semitones above"), (-1, "a semitone below"), (12, "an octave above")],
)
def test_a_plainly_transposed_take_gets_a_hint(shift, words):
    report = compare(written(TUNE), played([pitch + shift for pitch in TUNE]))
    assert texts(report) == [f"The take is {words} the reference; try --transpose auto"]
    assert not report.passed


def test_a_needless_transposition_gets_a_hint():
    assert "without --transpose" in texts(compare(written(TUNE), played(TUNE), transpose=4))[0]


@pytest.fixture(scope="module")
def scores(tmp_path_factory):
    a, b, first, second = map(abc_bars, (A, B, FIRST, SECOND))
    bodies = {
        "plain": f"|:{a}:||:{b}:|",
        "endings": f"|:{a}|1 {first}:|2 {second}|{b}|]",
        "da capo": f"|:{a}!fine!:|{b}!D.C.!|]",
        "coda": f"|:{a}:||:{b}:|{abc_bars(CODA)}|]",
        "upbeat": f"G|:{a}|1 E F D G:|2 c4|{b}|]",
    }
    return {name: abc_file(tmp_path_factory.mktemp(name), body) for name, body in bodies.items()}


@pytest.mark.parametrize(
    ("score", "take", "untaken"),
    [
        ("plain", A + A + B + B, []),
        ("plain", A + B + B, ["1–6"]),
        ("plain", A + A + B, ["7–12"]),
        ("plain", A + B, ["1–6", "7–12"]),
        ("endings", A + FIRST + A + SECOND + B, []),
        ("endings", A + SECOND + B, ["1–7"]),
        ("da capo", A + A + B, ["1–6"]),
        ("da capo", A + B + A, ["1–6"]),
        ("coda", A + A + B + CODA, ["7–12"]),
        ("coda", A + A + B + B[:2] + CODA, ["7–12"]),
        ("upbeat", [67, *A, 72, None, None, None, *B], ["1–7"]),
    ],
)
def test_a_repeat_may_be_left_out(scores, score, take, untaken):
    report = compare(scores[score], played(take))
    # Two repeats left out one after the other may be one jump.
    assert texts(report) in (
        [f"Repeat not taken: bars {span}" for span in untaken],
        ["Repeat not taken: bars 1–12"] if len(untaken) == 2 else None,
    )
    assert report.passed and report.coverage == 1


@pytest.mark.parametrize(
    "take", [B + B, A, A[:12], A + A[:4] + A[20:] + B + B, A + B[:12], A + B[16:] + B]
)
def test_repeat_signs_excuse_no_other_gap(scores, take):
    report = compare(scores["plain"], played(take))
    assert not report.passed


def test_a_da_capo_does_not_excuse_the_trio(scores):
    report = compare(scores["da capo"], played(A + A))
    assert not report.passed and report.coverage < 0.7


def test_a_note_dropped_at_the_repeat_sign_is_not_hidden_by_it(scores):
    report = compare(scores["plain"], played([*A[:-1], None, *B, *B]))
    assert "repeat_not_taken" in [finding.kind for finding in report.findings]
    assert not report.passed and report.coverage > 0.95


def test_each_real_practice_take_gets_the_one_finding_that_fits_it(data):
    kinds = {"restart": "repeated", "skip": "skipped", "excerpt": "partial"}
    for case in sorted((data / "cases/practice").iterdir()):
        report = compare(case / "reference.mid", case / "take.mid")
        assert [f.kind for f in report.findings] == [kinds[case.name.rpartition("_")[2]]], case.name
