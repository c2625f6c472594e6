"""The fastest other libraries, each at the settings that are quickest for the data."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.common import median_seconds, quickest_peer, seconds
from benchmarks.pieces import Pair
from ddtw_core import dtw

Peer = Callable[[ArrayLike, ArrayLike], Callable[[], object]]

# On longer sequences, a peer is timed on their first tenth, and its time scaled up.
_PEER_CHARACTERS = 20_000


def quickest_tsdistances(a: ArrayLike, b: ArrayLike) -> Callable[[], object]:
    """`tsdistances.dtw_distance`, with threads or without, and either sequence first."""
    from tsdistances import dtw_distance

    x, y = np.array(a, float), np.array(b, float)
    calls = [
        partial(dtw_distance, *sides, band=1.0, par=parallel)
        for sides in ((x, y), (y, x))
        for parallel in (False, True)
    ]
    assert math.isclose(calls[0](), dtw(x, y) ** 2)  # it takes no root
    return min(calls, key=partial(median_seconds, least=3, budget=0.05))


PEERS: dict[str, Peer] = {"dtaidistance": quickest_peer, "tsdistances": quickest_tsdistances}


def timer(peer: Peer, pair: Pair) -> Callable[[], float]:
    """What times a peer on this pair, or on a part of it."""
    scale = 1 if len(pair.a) <= _PEER_CHARACTERS else 10
    call = peer(*(side[: len(side) // scale] for side in (pair.a, pair.b)))

    def measure() -> float:
        once = seconds(call)
        return scale**2 * (once if once > 0.05 else median_seconds(call, budget=0.01))

    return measure
