import json
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ddtw_music import Melody, Note, compare
from ddtw_music._model import Bar, Timeline
from ddtw_music._view.payload import heading, json_text
from ddtw_music._view.scene import Scene
from ddtw_music._view.splicing import splices, tables_of
from tests.music.view.takes import KINDS, played, report_of, tune


def check_scene(report):
    """What holds of every scene, whatever was played."""
    scene = Scene(report)
    data = json.loads(json_text(heading(scene)))
    json_text(splices(scene, {}, tables_of(scene)))
    take = [note for note in scene.notes if note.side == "take"]
    assert sorted(note.index for note in take) == list(range(len(report.take)))
    drawn = {note.index for note in scene.notes if note.side == "reference"}
    assert drawn == set(range(len(report.reference)))
    assert all(scene.span[0] <= note.start <= note.end <= scene.span[1] for note in scene.notes)
    assert [note.note.onset for note in take] == sorted(note.onset for note in report.take)
    assert all(one.time < other.time for one, other in pairwise(scene.bars))
    for clock in data["clocks"].values():
        assert clock["times"] == sorted(clock["times"])
        assert clock["seconds"] == sorted(clock["seconds"])
    if scene.compared:
        assert [(note.status, note.note) for note in scene.mistakes] == [
            (verdict.status, verdict.take or verdict.reference) for verdict in report.mistakes
        ]
    return scene


@pytest.mark.parametrize("kind", KINDS)
def test_every_note_is_drawn_and_partners_start_together(kind):
    for note in check_scene(report_of(kind)).notes:
        assert note.partner is None or abs(note.start - note.partner.start) < 0.1


spans = st.tuples(st.integers(0, 63), st.integers(1, 40))
strays = st.builds(
    Note, st.integers(0, 127), st.sampled_from([0, 1, 1.001, 9, 30]), st.sampled_from([0, 0.3, 50])
)


@settings(max_examples=40)
@given(st.lists(spans, max_size=4), st.lists(strays, max_size=4), st.booleans())
def test_any_route_through_a_piece_makes_a_sound_scene(route, others, swapped):
    line = tune(64)
    take = played(note for start, length in route for note in line[start : start + length])
    melodies = line, Melody([*take, *others])
    check_scene(compare(*(melodies[::-1] if swapped else melodies)))


def test_real_practice_takes_and_lines_make_sound_scenes(data):
    cases = [*data.glob("cases/practice/[MS]*"), *data.glob("cases/lead/*p01*")]
    assert cases
    for case in cases:
        check_scene(compare(case / "reference.mid", case / "take.mid"))


def test_a_passage_played_twice_is_drawn_twice_with_its_bar_numbers():
    scene = Scene(report_of("again"))
    assert [bar.number for bar in scene.bars] == [*range(1, 17), *range(9, 25)]
    take = scene.report.take
    assert scene.passages == [
        ("again", pytest.approx(take[64].onset), pytest.approx(take[96].onset))
    ]


def test_a_skipped_passage_gets_a_gap_in_which_the_takes_clock_stands_still():
    scene = Scene(report_of("skipped"))
    assert [bar.number for bar in scene.bars] == list(range(1, 25))
    ((kind, start, end),) = scene.passages
    inside = [note for note in scene.notes if start - 0.01 < note.start < end - 0.01]
    assert kind == "unplayed"
    assert [(note.side, note.index) for note in inside] == [("reference", i) for i in range(32, 64)]
    times, seconds = scene.axis.gaps()
    assert np.interp([start, end], times, seconds) == pytest.approx(scene.report.take[32].onset)


@pytest.mark.parametrize("kind", ["unrelated", "another key", "empty take"])
def test_where_verdicts_mean_nothing_no_mistake_is_drawn(kind):
    scene = Scene(report_of(kind))
    assert not (scene.compared or scene.mistakes or scene.passages or scene.tempo_curves())


def test_bar_lines_follow_a_pickup_and_a_change_of_metre():
    bars = Bar(0, 0, absent_beats=3), Bar(9, 3, numerator=3)
    reference = Melody(tune(16), timeline=Timeline(bars=bars, metrical=True))
    times, numbers = zip(*Scene(compare(reference, played(reference))).bars, strict=True)
    assert numbers == (0, 1, 2, 3, 4, 5)
    assert times == pytest.approx([1 + 0.6 * beat for beat in (0, 1, 5, 9, 12, 15)])


def test_a_silence_of_millions_of_bars_is_shown_by_the_clock():
    notes = Note(60, 0, 1), Note(62, 1, 1, beat=2), Note(64, 1e8, 1, beat=2e8)
    melody = Melody(notes, timeline=Timeline(metrical=True))
    assert check_scene(compare(melody, melody)).bars == []
