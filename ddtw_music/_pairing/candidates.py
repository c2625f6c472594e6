"""Which pairs of notes a chain gets to choose from. Their number keeps time and memory linear."""

import numpy as np

from ddtw_music._arrays import Ints, joined_ranges
from ddtw_music._pairing.chain import Candidates
from ddtw_music._pairing.legs import Leg
from ddtw_music._pairing.side import Side

# A wide search looks at about this many candidates in all, or in a long take this many for each
# note. That is all of a sonata movement, and beyond that a few thousand notes around the path.
WIDE_CANDIDATES = 1 << 21
LEAST_PER_NOTE = 128
# A narrow search looks this many chords to either side of a leg, and this many notes past its ends.
BAND_CHORDS = 6
OVERHANG_NOTES = 32
# However large the chords are, it looks no further than this. Only a bound on the work.
_BAND_NOTES = 64
# What a pair earns in addition on the plain route. Two copies of a passage never fit a take quite
# equally well: another copy must fit better by this share to be worth a jump.
PLAIN_FAVOUR = 0.15


def equal_pitches(reference: Ints, take: Ints, centres: Ints) -> Candidates:
    """For each pitch in `take`, its places in `reference` around the one in `centres`."""
    size = len(reference)
    pool = np.argsort(reference, kind="stable")
    keys = reference[pool] * size + pool
    low, middle, high = (np.searchsorted(keys, take * size + at) for at in (0, centres, size))
    width = max(LEAST_PER_NOTE, WIDE_CANDIDATES // len(take))
    start = np.maximum(low, np.minimum(middle - width // 2, high - width))
    return Candidates(pool, start, np.minimum(start + width, high), np.ones(size))


def near_legs(reference: Side, take: Side, legs: list[Leg], plain: list[Leg]) -> Candidates:
    """For each take note, the reference notes near each leg that passes it or ends close by."""
    bands = [_band(reference, take, leg, OVERHANG_NOTES) for leg in legs + plain]
    keys = np.concatenate(bands)
    keys.sort(kind="stable")
    keys = keys[np.append(True, keys[1:] > keys[:-1])]
    favour = np.ones(len(keys))
    for leg in plain:
        favour[np.searchsorted(keys, _band(reference, take, leg, 0))] += PLAIN_FAVOUR
    bounds = np.searchsorted(keys, np.arange(len(take) + 1) * len(reference))
    keys %= len(reference)
    return Candidates(keys, bounds[:-1], bounds[1:], favour)


def _band(reference: Side, take: Side, leg: Leg, overhang: int) -> Ints:
    """The pairs near `leg`, each as `take position * len(reference) + reference position`."""
    first, last = leg.take[0], leg.take[-1]
    rows = np.arange(max(first - overhang, 0), min(last + overhang + 1, len(take)))
    chords = reference.chord[leg.reference]
    chords_per_note = (chords[-1] - chords[0] + 1) / (last - first + 1)
    outside = rows - np.clip(rows, first, last)
    beyond = chords_per_note * outside
    centre = np.interp(rows, leg.take, chords) + beyond
    radius = BAND_CHORDS * max(chords_per_note, 1) + abs(beyond) / 2
    start = np.searchsorted(reference.chord, centre - radius)
    stop = np.searchsorted(reference.chord, centre + radius, "right")
    notes_per_note = (leg.reference[-1] - leg.reference[0] + 1) / (last - first + 1)
    middle = np.interp(rows, leg.take, leg.reference) + notes_per_note * outside
    middle = np.clip(middle.astype(np.int64), start, stop)
    start, stop = np.maximum(start, middle - _BAND_NOTES), np.minimum(stop, middle + _BAND_NOTES)
    return joined_ranges(rows * len(reference) + start, rows * len(reference) + stop)
