"""What became of each row of a pairing, found in one pass, since every report begins with it."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_core._toolkit import briefly, kernel
from ddtw_music._arrays import Ints
from ddtw_music._model import Columns
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.values import EXTRA, MATCH, MISSING, WRONG

_IDENTITY = np.dtype([("reference", "i8"), ("take", "i8"), ("part", "i8")])
_NO_ID = -(2**62)
# With up to so many rows, Python is through before the compiler would be.
_BRIEF_ROWS = 2000


class Tally(NamedTuple):
    status: NDArray[np.int8]
    counts: tuple[int, ...]  # by status
    rows: Ints  # of the mistakes
    identities: NDArray[Any]  # beside those: the ids of the two notes, and room for a part


class _Side(NamedTuple):
    note: Ints  # by row
    pitch: Ints  # by note
    id: Ints


def tally(pairs: Ints, reference: Columns, take: Columns, shifts: Ints) -> Tally:
    """`shifts` has the semitones to add to the take for each row, or once for all."""
    ours = _Side(np.ascontiguousarray(pairs[:, 0]), reference.pitch, reference.id)
    theirs = _Side(np.ascontiguousarray(pairs[:, 1]), take.pitch, take.id)
    status, rows = np.empty(len(pairs), np.int8), np.empty(len(pairs), np.int64)
    identities = np.empty(len(pairs), _IDENTITY)
    work = partial(_tally, ours, theirs, shifts, status, rows, identities)
    wrong, missing, extra = briefly(work) if len(pairs) <= _BRIEF_ROWS else work()
    count = wrong + missing + extra
    counts = len(pairs) - count, wrong, missing, extra
    return Tally(status, counts, rows[:count], identities[:count])


def load_tally() -> None:
    """Have the kernel ready, so that no report of a long take waits for it."""
    none = np.empty(0, np.int64)
    side = _Side(none, none, none)
    _tally(side, side, none, np.empty(0, np.int8), none, np.empty(0, _IDENTITY))


@kernel
def _tally(
    ours: _Side,
    theirs: _Side,
    shifts: Ints,
    status: NDArray[np.int8],
    rows: Ints,
    identities: NDArray[Any],
) -> tuple[int, int, int]:
    """Returns the numbers of wrong, missing and extra notes."""
    count, missing, extra, last = 0, 0, 0, len(shifts) - 1
    has_both = len(ours.pitch) > 0 and len(theirs.pitch) > 0
    for row in range(len(status)):  # with no branch that depends on the playing
        i, j = ours.note[row], theirs.note[row]
        status[row], rows[count] = MATCH, row
        if has_both:
            played = theirs.pitch[max(j, 0)] + shifts[max(min(row, last), 0)]
            count -= (ours.pitch[max(i, 0)] == played) & (min(i, j) >= 0)
        count += 1
    for k in range(count):
        i, j, identity = ours.note[rows[k]], theirs.note[rows[k]], identities[k]
        status[rows[k]] = MISSING if j == NO_NOTE else EXTRA if i == NO_NOTE else WRONG
        missing, extra = missing + (j == NO_NOTE), extra + (i == NO_NOTE)
        identity.reference = _NO_ID if i == NO_NOTE else ours.id[i]
        identity.take, identity.part = _NO_ID if j == NO_NOTE else theirs.id[j], 0
    return count - missing - extra, missing, extra
