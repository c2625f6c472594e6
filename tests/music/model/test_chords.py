import numpy as np
import pytest

from ddtw_music._model.chords import chord_order, chord_reach, number_chords


def chords(*notes):
    """The numbers of notes given as (onset, duration) in milliseconds."""
    onset, duration = np.array(notes, float).reshape(-1, 2).T / 1000
    return number_chords(onset, onset + duration).tolist()


def ordered(pitch, onset, duration):
    by_time = np.lexsort((pitch, onset))
    pitch, onset, end = pitch[by_time], onset[by_time], (onset + duration)[by_time]
    return pitch[chord_order(pitch, number_chords(onset, end))].tolist()


def test_no_note_and_one_note():
    assert (chords(), chords((0, 100))) == ([], [0])


def test_an_uneven_or_rolled_chord_is_one():
    assert chords((0, 400), (20, 400), (45, 400), (500, 400)) == [0, 0, 0, 1]
    assert chords((0, 900), (90, 900), (180, 900), (270, 900), (1500, 100)) == [0, 0, 0, 0, 1]


def test_a_grace_note_is_of_the_chord_that_it_leads_to():
    assert chords((0, 400), (440, 60), (500, 400), (500, 400)) == [0, 1, 1, 1]


@pytest.mark.parametrize("step", [25, 40, 60, 80, 125])
@pytest.mark.parametrize("held", [0.5, 1, 1.3, 2])
def test_a_single_line_has_no_chords(step, held):
    run = [(k * step, held * step) for k in range(12)]
    graced = [(3000, 400), (3440, 60), (3500, 400)]
    assert chords(*run, *graced) == list(range(15))


def test_a_glissando_is_no_chord_even_where_it_rings():
    assert chords(*((k * 15, 2000) for k in range(40))) == list(range(40))


def test_chords_in_a_flow_of_quick_notes_stay_apart():
    notes = [(k * 70 + late, 300) for k in range(6) for late in (0, 15)]
    assert chords(*notes) == [k // 2 for k in range(12)]


@pytest.mark.parametrize("step", [0.05, 0.0625, 0.075, 1 / 12, 0.1, 0.125, 0.25])
def test_jitter_leaves_the_order_of_a_run_over_a_bass(step):
    count = np.arange(120)
    pitch = np.r_[60 + count * 7 % 19, np.full(20, 40)]
    onset = np.r_[count, count[::6]] * step
    duration = np.r_[np.full(120, step), np.full(20, 6 * step)]
    for seed in range(5):
        jitter = np.random.default_rng(seed).uniform(-0.01, 0.01, 140)
        assert ordered(pitch, onset + jitter, duration) == ordered(pitch, onset, duration)


@pytest.mark.parametrize("seed", range(20))
def test_chords_depend_on_no_note_beyond_their_reach(seed):
    random = np.random.default_rng(seed)
    steps = random.choice([0, 0.01, 0.03, 0.06, 0.08, 0.2], 300, p=random.dirichlet([1] * 6))
    onset = steps.cumsum()
    end = onset + random.choice([0, 0.02, 0.06, 0.7], 300, p=random.dirichlet([1] * 4))
    whole = np.diff(number_chords(onset, end))
    for k in range(299):
        start, stop = chord_reach(onset, k, k + 2)
        part = np.diff(number_chords(onset[start:stop], end[start:stop]))
        assert part[k - start] == whole[k]
