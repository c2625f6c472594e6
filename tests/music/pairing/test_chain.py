"""The chain's kernel against the recurrence written out plainly.

With timing free of charge, a candidate's tempo decides nothing, and the recurrence is exact.
"""

import random
from functools import cache

import numpy as np
import pytest

from ddtw_music._pairing import chain, prices
from ddtw_music._pairing.side import side_of
from tests.music.pairing.helpers import accompanied, joined, tune


def plain_best_score(reference, take, allowed, gains, costs):
    def gain(i, j):
        interval = min(abs(reference.pitch[i] - take.pitch[j]), len(gains) - 1)
        return gains[interval] * reference.weight[i] * take.weight[j]

    @cache
    def score(i, j):
        options = [-min(reference.passed[i], costs.midway) - costs.stray * take.passed[j]]
        for earlier in range(j):
            extra = take.passed[j] - take.passed[earlier + 1]
            for source in allowed[earlier]:
                options.append(score(source, earlier) - costs.stray * extra - costs.jump)
                missing = reference.passed[i] - reference.passed[source + 1]
                if source < i and max(extra, missing) <= costs.reach:
                    options.append(score(source, earlier) - extra - missing)
        return max(options) + gain(i, j)

    return max(
        score(i, j)
        - min(reference.passed[-1] - reference.passed[i + 1], costs.midway)
        + costs.stray * take.passed[j + 1]
        for j, row in enumerate(allowed)
        for i in row
    )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("costs", [prices.WIDE, prices.NARROW], ids=["wide", "narrow"])
def test_the_kernel_finds_the_best_score(seed, costs):
    rng = random.Random(seed)
    melody = accompanied(tune(7, seed)) if seed % 2 else tune(20, seed)
    played = joined(melody[rng.randrange(4) : 14], tune(3, seed + 1), melody[rng.randrange(18) :])
    reference, take = (prices.voice_of(side_of(side)) for side in (melody, played))
    allowed = [[i for i in range(len(melody)) if rng.random() < 0.8] for _ in played]
    bounds = np.cumsum([0, *map(len, allowed)])
    candidates = chain.Candidates(
        np.concatenate(allowed), bounds[:-1], bounds[1:], np.ones(bounds[-1])
    )
    costs, gains = costs._replace(timing=0.0, far=0.0), prices.interval_gains(False)

    found = chain.best_chain(reference, take, candidates, gains, costs)
    expected = plain_best_score(reference, take, allowed, gains, costs)
    assert found.score == pytest.approx(expected, abs=1e-3)
    assert np.all(np.diff(found.take) > 0)
    assert np.all((np.diff(found.reference) > 0) | found.jumped[1:])
