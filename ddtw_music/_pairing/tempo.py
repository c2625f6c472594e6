"""The take's tempo around each of its notes, by what a wide search found."""

import numpy as np

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import CHORD_SECONDS
from ddtw_music._pairing.chain.costs import TEMPO_BITS, rounded
from ddtw_music._pairing.chain.records import Records
from ddtw_music._pairing.chain.search import Chain

# The local tempo is the median over this many links to either side. More is steadier, but slower
# to follow a change.
TEMPO_LINKS = 8
# Where the middle half of those tempos spreads beyond this ratio, timing counts for less.
STEADY_RATIO = 1.5


def set_tempos(
    notes: Records, written: Floats, played: Floats, chain: Chain, timing: float
) -> None:
    """Give each of the take's `notes` its seconds per second of the reference, and its `timing`.

    That is less where the tempo is unsteady. `written` has the onset of each pair in the
    reference, and `played` of each note in the take.
    """
    room = (
        np.empty((3, len(written))),
        np.empty(len(written), np.int64),
        np.empty(2 * TEMPO_LINKS + 1),
    )
    _set_tempos(notes, written, played, chain.take, chain.jumped, timing, *room)


@kernel
def _set_tempos(
    notes: Records,
    written: Floats,
    played: Floats,
    paired: Ints,
    jumped: Flags,
    timing: float,
    scratch: Floats,
    ends: Ints,
    window: Floats,
) -> None:
    ratios, tempo, steady, links = scratch[0], scratch[1], scratch[2], 0
    for k in range(1, len(paired)):
        step, taken = written[k] - written[k - 1], played[paired[k]] - played[paired[k - 1]]
        if min(step, taken) > CHORD_SECONDS and not jumped[k]:
            ratios[links], ends[links] = taken / step, paired[k]
            links += 1
    tempo[0] = steady[0] = 1.0
    if links:
        _run_through(ratios[:links], window, tempo, steady)
    link = 0
    for j in range(len(notes)):
        link += link < links - 1 and j > ends[link]
        notes[j].tempo, notes[j].timing = tempo[link], timing * steady[link]


@inlined
def _run_through(ratios: Floats, window: Floats, tempo: Floats, steady: Floats) -> None:
    """A running median, kept in a sorted `window`. The ends are mirrored."""
    count, width = len(ratios), len(window)
    for k in range(width):
        window[k] = np.inf
    for k in range(-TEMPO_LINKS, count + TEMPO_LINKS):
        old, new = (k - width) % (2 * count), k % (2 * count)
        leaving = ratios[min(old, 2 * count - 1 - old)] if k > TEMPO_LINKS else np.inf
        entering = ratios[min(new, 2 * count - 1 - new)]
        at = 0
        for other in range(width):
            at += window[other] < leaving
        while at + 1 < width and window[at + 1] < entering:
            window[at], at = window[at + 1], at + 1
        while at and window[at - 1] > entering:
            window[at], at = window[at - 1], at - 1
        window[at] = entering
        if k >= TEMPO_LINKS:
            median = window[TEMPO_LINKS]
            # A link or two may be chance, so lean to the reference's own tempo while they are few.
            if count < width:
                median = 1 + (median - 1) * count**2 / (count**2 + TEMPO_LINKS)
            spread = window[-1 - width // 4] / window[width // 4]
            tempo[k - TEMPO_LINKS] = rounded(median, TEMPO_BITS)
            steady[k - TEMPO_LINKS] = rounded(
                min((STEADY_RATIO - 1) / max(spread - 1, 1e-3), 1.0), 2
            )
