"""The kernels that pair what a chain leaves over, against sorting all the choices."""

import numpy as np
import pytest

from ddtw_music._pairing import leftovers
from ddtw_music._pairing.leftovers import EXCUSED, FREE, Loose, order_strokes


def closest_first(loose, leeway, alike):
    partner, choices = loose.partner.copy(), []
    for a in loose.free(played=False):
        for b in loose.free(played=True):
            gap, apart = (
                abs(loose.seconds[a] - loose.seconds[b]),
                abs(loose.pitch[a] - loose.pitch[b]),
            )
            is_slip = apart <= 12
            if (
                gap <= leeway
                and loose.stretch[a] == loose.stretch[b]
                and (not apart if alike else is_slip)
            ):
                choices.append((gap + leftovers.SEMITONE_SECONDS * apart, a, b))
    for _, a, b in sorted(choices):
        if partner[a] == partner[b] == FREE:
            partner[a], partner[b] = b, a
    return partner


@pytest.mark.parametrize("alike", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_loose_notes_are_paired_closest_first(seed, alike):
    rng, size = np.random.default_rng(seed), 90
    loose = Loose(
        np.arange(size),
        rng.random(size) < 0.5,
        rng.choice([60, 61, 64, 80], size),
        np.sort(rng.uniform(0, 4, size)),
        rng.integers(2, size=size),
        rng.choice([FREE, FREE, FREE, EXCUSED], size),
    )
    expected = closest_first(loose, 0.4, alike)
    assert loose.paired(0.4, alike=alike).partner.tolist() == expected.tolist()
    assert (expected >= 0).any()


@pytest.mark.parametrize("seed", range(5))
def test_the_strokes_of_each_key_end_in_order(seed):
    rng = np.random.default_rng(seed)
    pitch, right, note = rng.integers(60, 64, 40), rng.random(40) < 0.8, rng.permutation(40)
    place, expected = note.argsort(), note.copy()
    for key in set(pitch):
        expected[right & (pitch == key)] = np.sort(note[right & (pitch == key)])
    order_strokes(pitch, right, note, place)
    assert note.tolist() == expected.tolist()
    assert place.tolist() == expected.argsort().tolist()
