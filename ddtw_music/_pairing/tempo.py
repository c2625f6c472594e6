"""The take's place and tempo around each of its notes, by what a wide search found."""

from typing import NamedTuple

import numpy as np

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import CHORD_SECONDS
from ddtw_music._pairing.chain.costs import TEMPO_BITS, rounded
from ddtw_music._pairing.chain.records import Records
from ddtw_music._pairing.chain.search import Chain
from ddtw_music._pairing.window import Window, first_from

# The local tempo is the median over this many links to either side. More is steadier, but slower
# to follow a change.
TEMPO_LINKS = 8
# Where the middle half of those tempos spreads beyond this ratio, timing counts for less.
STEADY_RATIO = 1.5


class Route(NamedTuple):
    """A chain, and what its pairs stand for."""

    reference: Ints
    take: Ints
    jumped: Flags
    position: Ints  # in the reference itself, and the label, of each note that a search sees
    label: Ints
    written: Floats  # each side's onsets
    played: Floats

    @classmethod
    def of(cls, chain: Chain, position: Ints, label: Ints, *onsets: Floats) -> "Route":
        return cls(*chain[:3], position, label, *onsets)


def guided(
    old: Records, notes: Records, window: Window, route: Route, timing: float
) -> tuple[Records, Window]:
    """The take's `notes`, each with its place and its seconds per second of the reference.

    Its `timing` is less where the tempo is unsteady. The `old` such notes are taken over, and their
    notes and route differed in a `window`. Returns also the window in which these differ.
    """
    if window.is_empty:
        return old, window
    first, last, start, stop = _reach(route, window.start, window.stop)
    window, size = window.including(start, stop), last - first + 1
    new = window.opened(old)
    room = np.empty((3, size)), np.empty(size, np.int64), np.empty(2 * TEMPO_LINKS + 2)
    _guide(new, notes, window.start, window.stop, route, first, last, timing, *room)
    return new, window


@inlined
def _link(route: Route, k: int) -> float:
    """The tempo from the pair before to this one, or 0 if that says nothing."""
    ours, before = route.position[route.reference[k]], route.position[route.reference[k - 1]]
    step = route.written[ours] - route.written[before]
    taken = route.played[route.take[k]] - route.played[route.take[k - 1]]
    return taken / step if min(step, taken) > CHORD_SECONDS and not route.jumped[k] else 0.0


@kernel
def _reach(route: Route, start: int, stop: int) -> tuple[int, int, int, int]:
    """The pairs to read for a window of notes, and the notes whose tempo that may change."""
    count = len(route.take)
    first, last = first_from(route.take, start), first_from(route.take, stop)
    start, stop, links = 0, len(route.played), 0
    while first and links <= 2 * (TEMPO_LINKS + 1):
        first -= 1
        if first and _link(route, first):
            links += 1
            start = route.take[first] if links == TEMPO_LINKS + 1 else start
    last, links = min(last + 1, count), 0
    while last < count and links <= 2 * (TEMPO_LINKS + 1):
        if _link(route, last):
            links += 1
            stop = route.take[last] if links == TEMPO_LINKS + 1 else stop
        last += 1
    if not first and last == count:
        return 0, count, 0, len(route.played)
    return first, last, start, stop


@kernel
def _guide(
    new: Records,
    notes: Records,
    start: int,
    stop: int,
    route: Route,
    first: int,
    last: int,
    timing: float,
    scratch: Floats,
    ends: Ints,
    window: Floats,
) -> None:
    ratios, tempo, steady, links = scratch[0], scratch[1], scratch[2], 0
    for k in range(first + 1, last):
        ratios[links], ends[links] = _link(route, k), route.take[k]
        links += ratios[links] > 0
    tempo[0] = steady[0] = 1.0
    if links:
        _run_through(ratios[:links], window, tempo, steady)
    link, pair = 0, first
    for j in range(start, stop):
        new[j] = notes[j]
        near = j * len(route.written) // len(notes)
        if last:
            while link < links - 1 and j > ends[link]:
                link += 1
            while pair < last - 1 and j > route.take[pair]:
                pair += 1
            new[j].tempo, new[j].timing = tempo[link], timing * steady[link]
            near = route.reference[pair] - (route.take[pair] - j)  # counting back from the next
        new[j].near = route.label[min(max(near, 0), len(route.label) - 1)]


@inlined
def _mirrored(values: Floats, k: int) -> float:
    if not 0 <= k < len(values):
        k %= 2 * len(values)
        k = min(k, 2 * len(values) - 1 - k)
    return float(values[k])


@inlined
def _run_through(ratios: Floats, window: Floats, tempo: Floats, steady: Floats) -> None:
    """A running median, kept in a sorted `window`. The ends are mirrored."""
    count, width = len(ratios), 2 * TEMPO_LINKS + 1
    for k in range(width + 1):
        window[k] = np.inf
    for k in range(-TEMPO_LINKS, count + TEMPO_LINKS):
        leaving = _mirrored(ratios, k - width) if k > TEMPO_LINKS else np.inf
        entering, below = _mirrored(ratios, k), -np.inf
        for at in range(width):
            staying = window[at + (window[at] >= leaving)]
            window[at], below = max(below, min(staying, entering)), staying
        if k >= TEMPO_LINKS:
            median = window[TEMPO_LINKS]
            # A link or two may be chance, so lean to the reference's own tempo while they are few.
            if count < width:
                median = 1 + (median - 1) * count**2 / (count**2 + TEMPO_LINKS)
            spread = window[width - 1 - width // 4] / window[width // 4]
            tempo[k - TEMPO_LINKS] = rounded(median, TEMPO_BITS)
            steady[k - TEMPO_LINKS] = rounded(
                min((STEADY_RATIO - 1) / max(spread - 1, 1e-3), 1.0), 2
            )
