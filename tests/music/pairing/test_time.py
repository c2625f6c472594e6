"""The kernels for tempos, clocks and textures, against plain numpy."""

import numpy as np
import pytest

from ddtw_music._model.chords import CHORD_SECONDS
from ddtw_music._pairing.chain.records import PLAYED
from ddtw_music._pairing.clock import clock_through
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.tempo import TEMPO_LINKS, Route, guided
from ddtw_music._pairing.window import Window
from tests.music.pairing.helpers import accompanied, changed, performed, tune


@pytest.mark.parametrize("seed", range(5))
def test_the_tempo_at_a_note_is_the_median_of_the_links_around_it(seed):
    rng, size = np.random.default_rng(seed), 60
    written, played = rng.uniform(0.1, 1, (2, size)).cumsum(axis=1)
    notes, everyone = np.zeros(size, PLAYED), np.arange(size)
    route = Route(everyone, everyone, everyone == 0, everyone, everyone, written, played)
    notes, _ = guided(np.empty(0, PLAYED), notes, Window.whole(size), route, 1.0)

    ratios = np.pad(np.diff(played) / np.diff(written), TEMPO_LINKS, "symmetric")
    medians = np.median(np.lib.stride_tricks.sliding_window_view(ratios, 2 * TEMPO_LINKS + 1), 1)
    assert notes["tempo"][1:] == pytest.approx(medians, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_a_clock_goes_through_the_median_of_each_chords_paired_notes(seed):
    rng = np.random.default_rng(seed)
    chord = np.sort(rng.integers(20, size=70))
    written, played = chord + rng.uniform(0, 0.1, 70), 2 * chord + rng.uniform(0, 0.3, 70)
    partner = np.where(rng.random(70) < 0.8, np.arange(70), -1)
    clock, timed = clock_through(chord, written, partner, played)

    chords = [(chord == number) & (partner >= 0) for number in np.unique(chord[partner >= 0])]
    assert timed
    assert clock.reference == pytest.approx([np.median(written[own]) for own in chords])
    assert clock.take == pytest.approx([np.median(played[own]) for own in chords])


@pytest.mark.parametrize("seed", range(5))
def test_overlap_counts_the_notes_that_join_a_chord_or_sound_under_another(seed):
    side = Ordered(performed(changed(accompanied(tune(30, seed)), 5, duration=4), spread=0.02))
    overlapping = [
        side.chord[k] == side.chord[k - 1]
        or any(
            end >= side.end[k] and end > side.onset[k] + 2 * CHORD_SECONDS for end in side.end[:k]
        )
        for k in range(1, len(side))
    ]
    assert side.overlap == sum(overlapping) / len(side) > 0
