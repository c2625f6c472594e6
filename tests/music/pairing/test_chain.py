"""The chain's kernel against the recurrence written out plainly.

With timing free of charge, one price for all jumps and no guess dropped, the recurrence is exact.
"""

import random
from functools import cache

import numpy as np
import pytest

from ddtw_music._pairing import Memory, prices
from ddtw_music._pairing.chain import recurrence, search
from ddtw_music._pairing.chain.targets import Targets
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.stretches import Views
from tests.music.pairing.helpers import accompanied, joined, tune


def plain_best_score(reference, take, gains, costs, may_enter):
    ours, theirs = (np.append(0, side["cost"].astype(float).cumsum()) for side in (reference, take))

    @cache
    def score(i, j):
        interval = min(abs(int(reference["pitch"][i] - take["pitch"][j])), len(gains) - 1)
        options = [-np.inf]
        enters = may_enter(i, abs(int(reference["pitch"][i] - take["pitch"][j])))
        if enters:
            tie = min(1e-4 * abs(reference["onset"][i] - take["gap"][: j + 1].sum()), 0.1)
            options.append(-reference["start"][i] - tie - costs.stray * theirs[j])
        for earlier in range(j):
            extra = theirs[j] - theirs[earlier + 1]
            for source in range(len(reference)):
                if enters:
                    options.append(score(source, earlier) - costs.stray * extra - costs.jump)
                missing = ours[i] - ours[source + 1]
                if source < i and max(extra, missing) <= costs.reach:
                    options.append(score(source, earlier) - extra - missing)
        return max(options) + gains[interval] * reference["weight"][i] * take["weight"][j]

    return max(
        score(i, j) - reference["stop"][i] - costs.stray * (theirs[-1] - theirs[j + 1])
        for i in range(len(reference))
        for j in range(len(take))
    )


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("is_wide", [True, False], ids=["wide", "narrow"])
def test_the_kernel_finds_the_best_score_across_blocks(seed, is_wide, monkeypatch):
    monkeypatch.setattr(search, "_MOST_NOTES", 5)
    rng = random.Random(seed)
    melody = accompanied(tune(6, seed)) if seed % 2 else tune(20, seed)
    played = joined(melody[rng.randrange(4) : 14], tune(3, seed + 1), melody[rng.randrange(18) :])
    side = Ordered(melody)
    reference = prices.written_records(side, Views.of(side, []), prices.MIDWAY)
    take = prices.played_records(Ordered(played))
    take["timing"] = 0
    prices.look_ahead(take, accompanied=True)
    reference["before"] = reference["after"] = 0
    costs = (prices.WIDE if is_wide else prices.NARROW)._replace(
        **dict.fromkeys(["near", "far", "doubt", "stopped", "restless", "octave"], 0.0),
        **dict.fromkeys(["room", "slips", "leap", "margin", "content"], 1e3),
    )
    gains, middle = prices.interval_gains(0), np.full(len(take), len(reference) // 2)

    take["near"], terms = middle, search.Terms(gains, costs, is_wide)
    found = search.search_chain(Targets(reference), take, terms, Memory()).chain

    def may_enter(position, interval):
        is_near = abs(position - middle[0]) <= recurrence.SLIP_NOTES
        return not interval or (not is_wide and (is_near or interval == 12))

    expected = plain_best_score(reference, take, gains, costs, may_enter)
    assert found.score == pytest.approx(expected, abs=1e-3)
    assert np.all(np.diff(found.take) > 0)
    assert np.all((np.diff(found.reference) > 0) | found.jumped[1:])
