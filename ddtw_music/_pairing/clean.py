"""Passages that are played so plainly that no verdict on one side of them bears on the other.

The passes pair and excuse loose notes by what lies near them. A *clean* passage has no loose note,
lasts for longer than the passes look, and begins and ends on a chord that is a knot of every clock.
"""

from typing import NamedTuple

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._pairing.clock import EDGE_KNOTS
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.ornaments import NO_FIGURE, STEP_SECONDS
from ddtw_music._pairing.window import Window, first_from

# No figure gets across a passage that lasts this long.
FIGURE_SECONDS = 3 * STEP_SECONDS
# A chord that stands this clear of its neighbours is in order with them, whatever those pair with.
_CLEAR_SECONDS = 1e-3
NO_PAIR = -1


class Side(NamedTuple):
    paired: Ints  # the position in each pair of a stretch
    pitch: Ints  # the others go by position
    chord: Ints
    size: Ints
    struck: Floats  # the onsets, in their own order
    figure: Ints
    is_free: Flags  # it has no time of its own, or sounds during a written ornament

    @classmethod
    def of(cls, notes: Ordered, paired: Ints, is_free: Flags) -> "Side":
        chords = notes.chord, notes.chord_size
        return cls(paired, notes.pitch, *chords, notes.struck_onset, notes.figure, is_free)


@kernel
def clean_passages(
    reference: Side, take: Side, pairs: Window, ours: Window, theirs: Window, seconds: float
) -> tuple[tuple[int, int], tuple[int, int]]:
    """The nearest one before some pairs and some notes of either side, and the nearest after."""
    start, stop = pairs.start, pairs.stop
    for side, window in (reference, ours), (take, theirs):
        if window.start <= window.stop:
            start = min(start, first_from(side.paired, window.start))
            stop = max(stop, first_from(side.paired, window.stop))
    before = _clean_passage(reference, take, start - 1, -1, seconds)
    return before, _clean_passage(reference, take, stop, 1, seconds)


@inlined
def _clean_passage(
    reference: Side, take: Side, pair: int, step: int, seconds: float
) -> tuple[int, int]:
    """The nearest one from `pair` on, going by `step`, that lasts `seconds` in the take.

    Returns the first pairs of its nearer and its further end, or `NO_PAIR`. It lies clear of the
    knots from which a clock goes on beyond its stretch.
    """
    near, far, knots, start = NO_PAIR, NO_PAIR, 0, pair
    while 0 <= pair < len(take.paired):
        is_knot = _is_knot(reference, take, pair)
        is_knot = is_knot and (step > 0 or pair + take.size[take.paired[pair]] - 1 <= start)
        if far == NO_PAIR:
            if near != NO_PAIR and not _follows(reference, take, pair, step):
                near = NO_PAIR
            if is_knot and near == NO_PAIR:
                near = pair
            elif is_knot:
                first, last = min(near, pair), max(near, pair)
                is_long = _seconds_between(reference, first, last) > FIGURE_SECONDS
                far = pair if is_long and _seconds_between(take, first, last) > seconds else far
        knots += is_knot and far != NO_PAIR
        if knots == EDGE_KNOTS:
            return near, far
        pair += step
    return NO_PAIR, NO_PAIR


@inlined
def _is_knot(reference: Side, take: Side, pair: int) -> bool:
    """Whether this pair opens a chord that both sides have alike, and that stands clear."""
    size = take.size[take.paired[pair]]
    if pair + size > len(take.paired) or reference.size[reference.paired[pair]] != size:
        return False
    if not (_stands_clear(reference, pair) and _stands_clear(take, pair)):
        return False
    for other in range(pair + 1, pair + size):
        if not _follows(reference, take, other, 1):
            return False
    return _is_plain(reference, take, pair)


@inlined
def _follows(reference: Side, take: Side, pair: int, step: int) -> bool:
    """Whether a pair is plain, and no note lies between it and the one a `step` before."""
    return bool(
        reference.paired[pair] - reference.paired[pair - step] == step
        and take.paired[pair] - take.paired[pair - step] == step
        and _is_plain(reference, take, pair)
    )


@inlined
def _is_plain(reference: Side, take: Side, pair: int) -> bool:
    i, j = reference.paired[pair], take.paired[pair]
    is_special = reference.is_free[i] or take.is_free[j]
    in_figure = reference.figure[i] != NO_FIGURE or take.figure[j] != NO_FIGURE
    return bool(reference.pitch[i] == take.pitch[j] and not (is_special or in_figure))


@inlined
def _stands_clear(side: Side, pair: int) -> bool:
    first = side.paired[pair]
    stop = first + side.size[first]
    if not first or stop >= len(side.chord) or side.chord[first - 1] == side.chord[first]:
        return False
    before, after = side.struck[first - 1], side.struck[stop]
    return bool(min(side.struck[first] - before, after - side.struck[stop - 1]) > _CLEAR_SECONDS)


@inlined
def _seconds_between(side: Side, first: int, last: int) -> float:
    """From the last note of the chord that one pair opens to the first of another's."""
    start = side.paired[first]
    return float(side.struck[side.paired[last]] - side.struck[start + side.size[start] - 1])
