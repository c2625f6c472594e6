import re
from itertools import combinations

import numpy as np
import pytest

from ddtw_music import compare
from tests.music.report.helpers import (
    abc_bars,
    abc_file,
    bars,
    kinds,
    pitches,
    played,
    timed,
    written,
)

TUNE = pitches(24)
REST = [None] * 4


def go(first, last, *wrong):
    """These bars, with the notes at the places `wrong` in the tune a semitone high."""
    return bars([pitch + (k in wrong) for k, pitch in enumerate(TUNE)], first, last) + REST


@pytest.fixture(scope="module")
def drilled():
    """Bars 5–8 get better, and bar 14 never does."""
    take = go(1, 8, 17, 21, 26) + go(5, 8, 17, 21) + go(5, 8, 21) + go(5, 16, 52, 55)
    return compare(written(TUNE), played(take + go(13, 16, 52, 55) + go(13, 20, 52, 55)))


def test_each_go_is_an_attempt(drilled):
    spans = [(1, 8), (5, 8), (5, 8), (5, 16), (13, 16), (13, 20)]
    assert [each.reference for each in drilled.attempts] == [
        range(4 * first - 4, 4 * last) for first, last in spans
    ]
    assert [k for each in drilled.attempts for k in each.take] == list(range(len(drilled.take)))
    assert [each.accuracy for each in drilled.attempts[:3]] == [29 / 32, 14 / 16, 15 / 16]


def test_each_attempt_has_its_own_tempo():
    report = compare(written(TUNE), timed(TUNE[:32] * 2, [1.0] * 32 + [0.5] * 32))
    assert [each.tempo_ratio for each in report.attempts] == pytest.approx([0.5, 1])


def test_the_text_says_what_was_practised_what_improved_and_what_still_fails(drilled):
    text = str(drilled)
    rows = [re.split(r"  +", line.strip()) for line in text.splitlines() if line.startswith("  ")]
    assert text.startswith("A rehearsal of 1:30, in 6 attempts.")
    assert "Counting only the latest go at each note: 2 mistakes" in text
    assert "Not played: bars 21–24." in text
    assert ["bars 5–8", "four times", "81%", "100%"] in rows
    assert ["bars 13–16", "three times", "87%", "87%"] in rows
    assert "Last attempt: bars 13–20, accuracy 93%, the same tempo as the reference." in text
    assert "Improved: bars 5–7 (from 3 mistakes to none)." in text
    assert [row[:3] for row in rows[-2:]] == [
        ["bar 14, beat 1", "failed 3 of 3", "wrong"],
        ["bar 14, beat 4", "failed 3 of 3", "wrong"],
    ]


def test_what_to_practise_goes_by_the_latest_attempts(drilled):
    assert [each.text for each in drilled.practice] == ["bar 14 (2 mistakes)"]
    assert drilled.practice[0].take.start > drilled.attempts[-1].take.start


def test_the_full_text_has_every_attempt_and_every_mistake(drilled):
    text = drilled.to_text(full=True)
    assert len(re.findall(r"\n  \d:\d\d  bars", text)) == 6
    assert text.count("(in an earlier go)") == len(drilled.mistakes) - 2


def test_a_drill_is_named_even_where_the_table_has_no_room_for_it():
    passage = compare(written(TUNE), played(go(1, 24) + go(9, 10) * 8))._assessment.rehearsal
    (whole,) = passage.practised(most=1)
    assert (whole.least, whole.most, list(whole.drilled)) == (1, 9, [32, 36, 39])


def test_a_rhythm_that_is_still_wrong_is_told_and_one_put_right_is_not():
    def text(slow):
        seconds = [2.0 if k == slow else 0.5 for k in range(96)]
        return str(compare(written(TUNE), timed(TUNE[:32] * 3, seconds)))

    assert "a hesitation of 1.5 s" in text(slow=76) and "Still failing" not in text(slow=12)


def test_going_back_now_and_then_is_no_rehearsal():
    take = go(1, 6, 17) + go(5, 12) + go(11, 18) + go(17, 24)
    text = str(compare(written(TUNE), played(take)))
    assert "rehearsal" not in text and "Bars 5–6 played twice" in text
    assert "(in an earlier go)" in text


def test_playing_that_belongs_nowhere_is_one_finding():
    noodling = np.random.default_rng(0).choice([42, 44, 46, 49, 51, 85, 87, 90], (2, 30)).tolist()
    take = noodling[0] + REST + go(1, 24) + noodling[1]
    report = compare(written(TUNE), played(take))
    assert kinds(report) == ["stray"] and report.findings[0].text.startswith("60 notes belong")
    assert not (report.mistakes or report.passed)


def test_both_times_through_a_repeat_are_the_same_bars(tmp_path):
    a, b = bars(TUNE, 1, 8), bars(TUNE, 9, 12)
    slipped = [pitch + (k in (28, 30)) for k, pitch in enumerate(a)]
    file = abc_file(tmp_path, f"|:{abc_bars(a)}:|{abc_bars(b)}|]")
    text = str(compare(file, played((slipped * 2 + b + REST) * 2)))
    assert re.search(r"bars 1–8 +four times", text) and re.search(r"bars 9–12 +twice", text)
    assert text.count("failed 4 of 4") == 2 and "Practise bar 8 (4 mistakes)" in text


@pytest.mark.parametrize("make", [written, played])
@pytest.mark.parametrize("seed", range(4))
def test_any_rehearsal_fits_a_screen_and_its_passages_are_apart(seed, make):
    random, take = np.random.default_rng(seed), []
    for first in random.integers(1, 21, 40).tolist():
        take += go(first, first + random.integers(2, 5), *random.integers(0, 96, 9).tolist())
    report = compare(make(TUNE), played(take))
    assert len(str(report).splitlines()) <= 24 and len(report.practice) > 1
    for one, other in combinations(report.practice, 2):
        assert not set(one.reference) & set(other.reference)


def test_a_real_rehearsal_of_two_runs_through_is_told_as_that(data):
    (case,) = (data / "cases/rehearsals").glob("*mendelssohn*")
    report = compare(next(case.glob("reference.*")), case / "take.mid")
    assert len(report.attempts) == 2 and len(str(report).splitlines()) <= 24
