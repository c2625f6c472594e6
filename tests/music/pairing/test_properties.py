"""What holds for any input, and on real playing."""

import random
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.judging.accuracy import f_measure, read_cases
from ddtw_music._model import Melody, Note
from ddtw_music._pairing import NO_NOTE, best_shift
from tests.music.pairing.helpers import (
    accompanied,
    joined,
    mistakes,
    paired,
    performed,
    route,
    tune,
)

notes = st.builds(
    Note,
    pitch=st.integers(60, 63) | st.integers(0, 127),
    onset=st.integers(0, 40).map(lambda k: k / 50) | st.floats(0, 30) | st.floats(0, 1e6),
    duration=st.sampled_from([0.0, 0.02, 0.5, 40.0]),
    grace=st.booleans(),
)
note_lists = st.lists(notes, max_size=40)


@given(note_lists)
@settings(max_examples=200)
def test_a_melody_against_itself_pairs_each_note_with_itself(some):
    melody = Melody(some)
    assert paired(melody, melody).pairs.tolist() == [[k, k] for k in range(len(melody))]
    assert best_shift(melody, melody) == 0


def assert_well_formed(reference, take):
    pairing = paired(reference, take)
    played = [j for j in pairing.pairs[:, 1].tolist() if j != NO_NOTE]
    assert played == sorted(set(played))
    covered = [j for stretch in pairing.stretches for j in stretch.take]
    assert covered == (list(range(len(take))) if pairing.related else [])
    for number, stretch in enumerate(pairing.stretches):
        rows = pairing.pairs[pairing.stretch_of_pair == number]
        for column, span in zip(rows.T, (stretch.reference, stretch.take), strict=True):
            named = column[column != NO_NOTE].tolist()
            assert len(set(named)) == len(named)
            assert set(named) <= set(span)
        for knots in stretch.reference_seconds, stretch.take_seconds:
            assert len(knots) >= 2
            assert np.all(np.diff(knots) > 0)


@given(note_lists, note_lists, note_lists)
@settings(max_examples=200)
def test_any_two_melodies_give_a_well_formed_pairing(shared, ours, theirs):
    assert_well_formed(Melody(shared + ours[:5]), Melody(shared + theirs))


def spoiled(melody, rng):
    """`melody` with about one note in ten wrong, left out or struck twice."""
    played = []
    for note in melody:
        wrong = replace(note, pitch=note.pitch + rng.choice([-2, -1, 1, 2, 12]))
        again = replace(note, onset=note.onset + note.duration / 2, duration=0.05)
        played += rng.choices([[note], [wrong], [], [note, again]], [27, 1, 1, 1])[0]
    return Melody(played)


@pytest.mark.parametrize("seed", range(30))
def test_a_take_cut_up_at_random_gives_a_well_formed_pairing(seed):
    rng = random.Random(seed)
    reference, take = (rng.choice([tune(60, seed), accompanied(tune(60, seed))]) for _ in "rt")
    starts = [rng.randrange(len(take)) for _ in range(6)]
    passages = (take[start : start + rng.choice([2, 6, 30, 60])] for start in starts)
    take = joined(*passages, pause=rng.choice([0, 1]))
    assert_well_formed(reference, spoiled(performed(take, spread=0.05, seed=seed), rng))


@pytest.mark.parametrize("seed", range(12))
def test_mending_the_mistakes_leaves_none(seed):
    reference = accompanied(tune(80, seed)) if seed % 2 else tune(80, seed)
    take = spoiled(performed(reference, slower=1.4, seed=seed), random.Random(seed))
    (stretch,) = paired(reference, take).stretches
    found, mended = mistakes(reference, take), dict(enumerate(take))
    assert found
    for kind, i, j in found:
        if kind == "extra":
            del mended[j]
        elif kind == "wrong":
            mended[j] = replace(take[j], pitch=reference[i].pitch)
        else:
            due = np.interp(reference[i].onset, stretch.reference_seconds, stretch.take_seconds)
            mended[-1 - i] = replace(reference[i], onset=float(due))
    assert mistakes(reference, Melody(mended.values())) == []


def test_a_long_take_is_followed_in_memory_that_grows_no_faster_than_its_notes():
    peaks = []
    for size in 10_000, 20_000:
        reference = tune(size)
        take = joined(reference[:6000], reference[5900:])
        route(tune(5), tune(5))  # so that compiling is not counted
        tracemalloc.start()
        found = route(reference, take)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert found == [(0, 6000), (5900, size)]
    assert peaks[1] < 2.3 * peaks[0]


@pytest.mark.parametrize(
    ("group", "least"),
    [("melody", 0.985), ("practice", 0.985), ("lead", 0.99), ("piano", 0.99), ("score", 0.998)],
)
def test_real_playing_is_paired_as_its_labels_say(data, group, least):
    assert f_measure(read_cases(data / "cases" / group), of_mistakes=group == "melody") >= least
