"""`rank` on a class: what its takes share, and its page."""

import json
import re
from dataclasses import replace

import pytest

from ddtw_music import Melody, Note
from ddtw_music._cli import main
from tests.music.parts.band import midi, trio
from tests.music.report.helpers import abc_bars, abc_file, bars, pitches, played, saved, timed

TUNE = [*pitches()[:24], 67, *pitches()[25:]]  # bar 7 starts with G4


def but(changes, tune=TUNE):
    return [changes.get(index, pitch) for index, pitch in enumerate(tune)]


@pytest.fixture
def rank(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(takes, *options, body=None, reference=None):
        for number, take in enumerate(takes):
            saved(take if isinstance(take, Melody) else played(take), f"{number:02}.mid")
        reference = reference or abc_file(tmp_path, body or abc_bars(TUNE))
        assert main(["rank", str(reference), ".", *options]) == 0
        return capsys.readouterr().out

    return run


@pytest.fixture
def common(rank):
    def run(takes, *options, **reference):
        return json.loads(rank(takes, "--format=json", *options, **reference))["common"]

    return run


def texts(common):
    return [each["text"] for each in common]


def test_the_most_shared_comes_first_and_a_lone_slip_is_not_listed(common, rank):
    takes = [but({24: 65, 41: None})] * 2 + [but({24: 65}), but({9: TUNE[9] + 1}), TUNE]
    first, second = common(takes)
    assert (first["bar"], first["takes"], first["reached"]) == (7, 3, 5)
    assert first["text"] == "bar 7, beat 1: 3 of 5 play F4 for G4"
    assert re.fullmatch(r"bar 11, beat 2: 2 of 5 leave out \w\d", second["text"])
    assert rank(takes).endswith(f"share these:\n  {first['text']}\n  {second['text']}\n")


def test_a_take_counts_once_and_only_where_it_plays(common):
    wrong = but({24: 65})
    twice = bars(wrong, 1, 8) + bars(wrong, 5, 16)
    takes = [twice, wrong, TUNE, bars(TUNE, 1, 4), pitches(seed=9)]
    assert texts(common(takes)) == ["bar 7, beat 1: 2 of 3 play F4 for G4"]


def test_both_times_through_a_written_repeat_are_one_note(common):
    wrong = but({24: 65})
    found = common([wrong + wrong, TUNE + wrong, TUNE + TUNE], body=f"|:{abc_bars(TUNE)}:|")
    assert texts(found) == ["bar 7, beat 1: 2 of 3 play F4 for G4"]


@pytest.mark.parametrize(
    ("wrong", "right", "doubted"), [(4, 1, True), (3, 2, False), (2, 0, False)]
)
def test_the_reference_is_doubted_where_nearly_all_agree(common, wrong, right, doubted):
    (found,) = common([but({24: 65})] * wrong + [TUNE] * right)
    assert found["text"].endswith("; the reference may be the one that is wrong") == doubted


def test_in_a_large_class_two_alike_are_chance(common):
    assert common([but({24: 65})] * 2 + [TUNE] * 19) == []


def test_a_note_that_is_failed_in_several_ways_is_told_once(common):
    takes = [but({24: pitch}) for pitch in (65, 69, None)] + [TUNE]
    assert texts(common(takes)) == ["bar 7, beat 1: 3 of 4 miss G4, in several ways"]


def test_takes_in_other_keys_share_a_mistake(common):
    takes = [[pitch + shift for pitch in but({24: 65})] for shift in (0, 3)]
    assert texts(common(takes, "--transpose=auto")) == ["bar 7, beat 1: 2 of 2 play F4 for G4"]


def test_an_extra_note_between_two_beats_is_shared_whichever_is_nearer(common):
    takes = [Melody([*played(TUNE), Note(90, onset, 0.1)]) for onset in (13.23, 13.27)]
    assert texts(common(takes)) == ["bar 7, beat 1.5: 2 of 2 add F#6"]


def test_a_habit_is_one_line(common):
    high = [pitch + 12 * (16 <= k < 32) for k, pitch in enumerate(TUNE)]
    (found,) = common([high, high, TUNE])
    assert found["bar"] == 5 and found["text"].endswith("do the like at 15 more notes")


def test_waits_of_any_length_at_one_place_are_shared(common):
    takes = [timed(TUNE, but({23: wait}, [0.5] * 64)) for wait in (1.3, 1.8, 0.5)]
    assert texts(common(takes)) == ["bar 7, beat 1: 2 of 3 hesitate"]
    takes[2] = timed(TUNE, but({23: 1.0}, [0.5] * 64))
    assert texts(common(takes)) == ["bar 7, beat 1: 3 of 3 hesitate or drag"]


def test_a_free_reference_has_no_bars_and_may_be_at_fault(common, rank, tmp_path):
    reference = saved(
        timed(TUNE, [0.5 + 0.005 * (k * k % 17) for k in range(64)]), tmp_path / "r.mid"
    )
    (found,) = common([but({24: 65})] * 2, reference=reference)
    assert found["bar"] is None and found["text"].startswith("0:13.9 of the reference: 2 of 2")
    assert rank([], "--html=class.html", reference=reference).count("either player's") == 1
    page = (tmp_path / "class.html").read_text()
    assert page.count("either player") == 1 and page.count("class='spot'") == 1


def test_the_page_shades_by_share_lists_each_take_and_keeps_names_text(rank, tmp_path):
    saved(played(but({24: 65, 41: None})), "<img src=x>$title.mid")
    (tmp_path / "broken.mid").touch()
    rank([but({24: 65}), but({24: 65}), TUNE], "--html=class.html")
    page = (tmp_path / "class.html").read_text()
    spots = re.findall(r"opacity='([\d.]+)'><title>bar (\d+)[^<]*: (\d) of 4<", page)
    (dark, *first), (light, *second) = spots
    assert (first, second) == (["7", "3"], ["11", "1"]) and float(dark) > float(light)
    assert page.count("F4 instead of G4") == 3 and "Not compared: the file is empty" in page
    assert "<img" not in page and "<script" not in page and "&lt;img src=x&gt;$title.mid" in page


def test_the_page_is_never_written_over_a_take(rank, tmp_path, capsys):
    rank([TUNE])
    before = (tmp_path / "00.mid").read_bytes()
    assert main(["rank", "score.abc", ".", "--html=00.mid"]) == 2
    assert "also an input" in capsys.readouterr().err
    assert (tmp_path / "00.mid").read_bytes() == before


def test_each_tune_of_a_book_is_a_take(rank, tmp_path):
    tunes = enumerate((but({24: 65}), TUNE), 1)
    book = (f"X:{k}\nT:Go {k}\nM:4/4\nL:1/4\nK:C\n{abc_bars(tune)}\n\n" for k, tune in tunes)
    (tmp_path / "book.abc").write_text("".join(book))
    takes = json.loads(rank([], "--format=json"))["takes"]
    assert [(take["tune"], take["passed"]) for take in takes] == [(2, True), (1, False)]
    assert "book.abc, tune 2" in rank([])
    assert len(json.loads(rank([], "--format=json", "--take-tune=1"))["takes"]) == 1


def test_without_a_stated_tempo_the_table_has_the_players_own(rank, tmp_path):
    (tmp_path / "bare.abc").write_text(f"X:1\nM:4/4\nL:1/4\nK:C\n{abc_bars(TUNE)}\n")
    take = Melody(replace(note, onset=note.onset * 1.2) for note in played(TUNE))
    assert " 100 bpm " in rank([take], reference=tmp_path / "bare.abc")


def test_a_shared_mistake_names_its_part(common, tmp_path):
    (tmp_path / "trio.mid").write_bytes(midi(players := trio()))
    start, pitch, length = players[1].notes[9]
    players[1].notes[9] = start, pitch + 1, length
    for name in "a.mid", "b.mid":
        (tmp_path / name).write_bytes(midi(players))
    (found,) = common([], reference="trio.mid")
    assert found["part"] == "Horn" and found["text"].startswith("Horn, bar 3, beat 2: 2 of 2 play")
