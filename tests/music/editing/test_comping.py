"""Passages from other takes: `replace_passage` and `comp`."""

import io
import json
from dataclasses import replace

import mido
import numpy as np
import pytest

from benchmarks.editing.shaping import faults_at_joins, under_pedal
from ddtw_music import MelodyEditor, MusicError, comp, compare, read_melody
from ddtw_music._cli import main
from tests.music.editing.helpers import midi_of, pedal, performed, saved, score_of, timed, waiting

SCORE = score_of(16)


def in_bars(first, last):
    return [k for k, note in enumerate(SCORE) if first <= note.bar <= last]


def flawed(bars, pace=1.1, velocity=64):
    """A take with a wrong note in each of these bars. Its velocity tells its notes from others'."""
    wrong = {in_bars(bar, bar)[1] for bar in bars}
    played = enumerate(performed(SCORE, pace))
    return [replace(n, pitch=n.pitch + (k in wrong), velocity=velocity) for k, n in played]


def then(first, second, pause=2.0):
    later = first[-1].onset + pause - second[0].onset
    return [*first, *(replace(note, onset=note.onset + later) for note in second)]


def assert_in_time(take, pace=1.1):
    assert np.diff([n.onset for n in take]) == pytest.approx(
        np.diff([n.onset for n in SCORE]) * pace, abs=0.004
    )


def test_a_passage_comes_at_the_tempo_around_it_and_later_notes_move_to_suit():
    own = in_bars(5, 8)
    editor = MelodyEditor(SCORE, waiting(waiting(flawed([6]), own[0], 0.8), own[5], 2))
    before = editor.take
    editor.replace_passage(flawed([2, 12], pace=0.7, velocity=99), (5, 8))
    assert not editor.report().mistakes and editor.take[: own[0]] == before[: own[0]]
    assert [k for k, note in enumerate(editor.take) if note.velocity == 99] == own
    assert_in_time(editor.take)


@pytest.mark.parametrize("bars", [(1, 3), (14, 16), (1, 16)])
def test_a_passage_at_either_end_can_be_replaced(bars):
    editor = MelodyEditor(SCORE, flawed(bars))
    editor.replace_passage(flawed([], pace=1.6), bars)
    assert not editor.report().mistakes and editor.take[0].onset == pytest.approx(1)
    assert_in_time(editor.take)


def test_a_restart_goes_with_its_passage_and_the_source_gives_its_best_attempt():
    played, other = flawed([]), flawed([7], pace=0.9)
    editor = MelodyEditor(SCORE, then(played[: in_bars(7, 7)[3]], played[in_bars(6, 6)[0] :]))
    own = in_bars(4, 9)
    source = then(flawed([], pace=0.9)[own[0] : own[-1] + 1], other)
    editor.replace_passage(source, (5, 8))
    assert editor.report().passed and len(editor.take) == len(SCORE)
    assert_in_time(editor.take)


def test_both_times_through_a_repeat_are_replaced_from_a_source_that_plays_it_once():
    tune = b"X:1\nL:1/4\nK:C\n|:CDEF|GAGE|FDB,G,|CEGc:|dcBA|GFEG|AFDB,|CGEC|\n"
    score = read_melody(tune)
    played = [replace(n, pitch=n.pitch + (k in (5, 21))) for k, n in enumerate(performed(score))]
    editor = MelodyEditor(score, played)
    editor.replace_passage(tune.replace(b"|:", b"").replace(b":|", b"|"), (2, 3))
    assert editor.report().passed and len(editor.take) == len(score)


def test_a_passage_brings_its_pedal_into_the_key_and_the_lane_of_the_take(tmp_path):
    played, other, own = flawed([]), flawed([], pace=0.7), in_bars(5, 8)
    volume = mido.Message("control_change", control=7, value=30)
    file = midi_of(played, [pedal(0.5, 127), pedal(played[-1].end + 1, 0)])
    file.tracks[0] = mido.MidiTrack(message.copy(channel=3) for message in file.tracks[0])
    editor = MelodyEditor(SCORE, file)
    higher = [replace(note, pitch=note.pitch + 5) for note in other]
    source = midi_of(
        higher, [(0, volume), pedal(other[own[4]].onset, 100), pedal(other[own[8]].onset, 0)]
    )
    editor.replace_passage(source, (5, 8))
    editor.save(path := tmp_path / "saved.mid")
    assert editor.report().passed and {note.channel for note in read_melody(path)} == {3}
    ticks, data = zip(*timed(path, "control_change"), strict=True)
    assert data == tuple([0xB3, 64, value] for value in (127, 0, 100, 0, 127, 0))
    due = [played[k].onset for k in (own[0], own[4], own[8], own[-1] + 1)]
    assert np.array(ticks[1:5]) / 960 == pytest.approx(due, abs=0.003)


def test_a_take_from_notation_takes_a_passage_with_its_pedal():
    editor, other = MelodyEditor(SCORE, SCORE), flawed([])
    editor.replace_passage(midi_of(other, [pedal(0, 127)]), (5, 8))
    assert sum(under_pedal(saved(editor)).values()) == len(in_bars(5, 8))
    assert compare(SCORE, saved(editor, "saved.musicxml")).passed


def quartet(notes, order):
    """The notes in two parts, a tenth apart, but in unison in bar 6."""
    lower = [replace(n, pitch=n.pitch - 16 * (n.bar != 6)) for n in notes]
    parts = {"Violin": (notes, 0, 40), "Cello": (lower, 1, 42)}
    file = mido.MidiFile()
    for name in order:
        own, channel, program = parts[name]
        track = midi_of(own, [(0, mido.Message("program_change", program=program))]).tracks[0]
        file.tracks.append(mido.MidiTrack(message.copy(channel=channel) for message in track))
        file.tracks[-1].name = name
    return file


def test_each_part_gets_its_own_notes_whatever_the_order_of_the_tracks():
    order = ["Violin", "Cello"]
    reference, first = quartet(list(SCORE), order), quartet(flawed([7]), order)
    second = quartet(flawed([2, 12, 15], pace=0.9), order[::-1])
    editor = MelodyEditor(reference, first)
    editor.replace_passage(second, (5, 8))
    comp(reference, [first, second]).save(made := io.BytesIO())
    for data in saved(editor), made.getvalue():
        for name in order:
            due, found = (read_melody(each, track=name) for each in (reference, data))
            assert [note.pitch for note in found] == [note.pitch for note in due]


def test_a_comp_has_the_right_passages_of_each_take_in_one_tempo():
    takes = [flawed([13], 1.1, 50), flawed([3, 9], 0.8, 60), score_of(16, seed=9), []]
    made = comp(SCORE, takes)
    assert compare(SCORE, made.take).passed and [each.take for each in made.left_out] == [2, 3]
    assert_in_time(made.take, 1.1 if made.passages[0].bars[1] > 8 else 0.8)
    for passage in made.passages:
        own = [made.take[k] for k in in_bars(*passage.bars)]
        assert {note.velocity for note in own} == {takes[passage.take][0].velocity}
        assert passage.onset == pytest.approx(own[0].onset, abs=0.002)
        assert passage.start == takes[passage.take][in_bars(*passage.bars)[0]].onset
    assert len(made.passages) == 2 and "Left out take 4: It has no notes" in str(made)


def test_a_rehearsal_becomes_one_way_through_without_its_hesitations():
    slow, stop = waiting(flawed([]), in_bars(3, 3)[2], 1.5), in_bars(10, 10)[2]
    again = flawed([8])
    rehearsal = then(then(slow[:stop], again[in_bars(7, 7)[0] :]), again[: in_bars(5, 5)[0]])
    made = comp(SCORE, [rehearsal])
    assert compare(SCORE, made.take).passed
    assert_in_time(made.take)


@pytest.mark.parametrize("lifted", [6, 9])
def test_a_join_goes_where_the_pedal_is_up(lifted):
    takes = []
    for played in flawed([14]), flawed([2]):
        line = played[in_bars(lifted, lifted)[0]].onset
        takes.append(midi_of(played, [pedal(0, 127), pedal(line - 0.2, 0), pedal(line + 0.1, 127)]))
    made = comp(SCORE, takes)
    assert [each.bars for each in made.passages] == [(1, lifted - 1), (lifted, 16)]
    made.save(file := io.BytesIO())
    events = mido.MidiFile(file=io.BytesIO(file.getvalue()))
    assert [each.value for each in events if each.is_cc(64)] == [127, 0, 127, 0]


def test_bars_that_no_take_plays_are_not_invented():
    played = flawed([])
    made = comp(SCORE, [played[: in_bars(6, 6)[0]], played[in_bars(11, 11)[0] :]])
    assert [each.bars for each in made.passages] == [(1, 5), (11, 16)]
    assert len(made.take) == len(SCORE) - len(in_bars(6, 10))


@pytest.mark.parametrize(
    ("takes", "words"), [([], "at least one take"), ([score_of(16, seed=9)], "no take plays")]
)
def test_a_comp_needs_a_take_of_the_piece(takes, words):
    with pytest.raises(MusicError, match=words):
        comp(SCORE, takes)


def test_the_command_says_what_came_from_where(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = {"r.mid": SCORE, "a.mid": flawed([14]), "b.mid": flawed([2]), "c.mid": score_of(16, 9)}
    for name, notes in files.items():
        midi_of(notes).save(name)
    assert not main(["comp", *files, "-o", "out.mid"])
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "Wrote out.mid: 2 passages from 2 takes"
    assert lines[1].startswith("Bars 1–") and "a.mid" in lines[1] and "Left out c.mid" in lines[3]
    assert compare(SCORE, "out.mid").passed
    assert not main(["comp", *files, "-o", "out.mid", "--format", "json"])
    assert [each["name"] for each in json.loads(capsys.readouterr().out)["passages"]] == [
        "a.mid",
        "b.mid",
    ]
    assert main(["comp", *files, "-o", "a.mid"]) == 2


def test_five_learners_make_a_take_with_half_the_mistakes_of_the_best(data):
    cases = sorted(data.glob("cases/learners/TheEntertainer-*"))[:5]
    reference = read_melody(next(cases[0].glob("reference.*")))
    takes = [read_melody(case / "take.mid") for case in cases]
    made = comp(reference, takes)
    report = compare(reference, made.take)
    assert len(report.mistakes) <= min(len(compare(reference, t).mistakes) for t in takes) / 2
    assert not faults_at_joins(made, report)
