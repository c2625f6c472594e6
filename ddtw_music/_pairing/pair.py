"""From a warping path to note pairs."""

from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np
from numpy.typing import NDArray

from ddtw_music._model import Melody, Note
from ddtw_music._pairing.result import NO_NOTE, Pairing, Stretch


def best_shift(reference: Sequence[Note], take: Sequence[Note]) -> int:
    """The semitones to add to the take that bring it closest to the reference."""
    ours, theirs = (Counter(note.pitch for note in side) for side in (reference, take))
    shifts = sorted(range(-48, 49), key=abs)
    return max(shifts, key=lambda s: sum(min(n, ours[p + s]) for p, n in theirs.items()))


def pair_notes(
    reference: Melody,
    take: Melody,
    guide: NDArray[np.int64],
    *,
    shift: int = 0,
    find_line: bool = True,
) -> Pairing:
    """Pair the notes of `take`, raised by `shift` semitones, with those of `reference`."""
    a, b = [note.pitch for note in reference], [note.pitch + shift for note in take]
    rows = []
    for _, i, stop_i, j, stop_j in SequenceMatcher(None, a, b, False).get_opcodes():
        both = min(stop_i - i, stop_j - j)
        rows += [(i + k, j + k) for k in range(both)]
        rows += [(k, NO_NOTE) for k in range(i + both, stop_i)]
        rows += [(NO_NOTE, k) for k in range(j + both, stop_j)]
    knots: list[tuple[float, float]] = []
    for i, j in rows:
        if NO_NOTE not in (i, j):
            x, y = reference[i].onset, take[j].onset
            if not knots or (x > knots[-1][0] and y > knots[-1][1]):
                knots.append((x, y))
    knots = knots or [(0.0, 0.0)]
    if len(knots) < 2:
        knots.append((knots[0][0] + 1, knots[0][1] + 1))
    xs, ys = np.array(knots).T
    stretch = Stretch(range(len(a)), range(len(b)), xs, ys)
    pairs = np.array(rows, np.int64).reshape(-1, 2)
    return Pairing(pairs, np.zeros(len(pairs), np.int64), (stretch,), None, True)
