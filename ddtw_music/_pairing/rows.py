"""Putting the notes that were played and those that are missing in one order."""

import numpy as np

from ddtw_core._toolkit import kernel
from ddtw_music._arrays import Floats, Ints
from ddtw_music._pairing.leftovers import FREE, Loose
from ddtw_music._pairing.places import Partners, Places
from ddtw_music._pairing.result import NO_NOTE

# In place of a partner: the note is no mistake, and has no row.
_NO_ROW = -2


def rows_of(places: Places, partners: Partners, loose: Loose) -> tuple[Ints, Ints]:
    """The reference's index and the take's for each row, and each row's stretch."""
    take, index = places.take, places.reference.index[places.position]
    partner = np.empty(len(take), np.int64)
    _find_partners(partners.place, index, take.index, loose, partner)
    free = loose.free(played=False)
    gaps = index[loose.number[free]], loose.seconds[free], loose.stretch[free]
    rows = np.empty((3, len(take) + len(free)), np.int64)
    count = _merge(partner, take.struck_onset, places.first_note, *gaps, np.lexsort(gaps), rows)
    return rows[:2, :count], rows[2, :count]


@kernel
def _find_partners(place: Ints, ours: Ints, theirs: Ints, loose: Loose, partner: Ints) -> None:
    """Give each note of the take its partner, both by their index in the melody."""
    for j in range(len(place)):
        partner[theirs[j]] = _NO_ROW if place[j] == NO_NOTE else ours[place[j]]
    for row in range(len(loose.number)):
        if loose.played[row] and loose.partner[row] == FREE:
            partner[theirs[loose.number[row]]] = NO_NOTE


@kernel
def _merge(
    partner: Ints,
    onset: Floats,
    first_note: Ints,
    lacking: Ints,
    due: Floats,
    stretch: Ints,
    order: Ints,
    rows: Ints,
) -> int:
    """Write a row for each judged note of the take, and each missing one where it was due.

    `partner` and `onset` go by note of the take, `first_note` by stretch, and the others by missing
    note. `rows` gets the reference's index, the take's and the stretch. Returns the number of rows.
    """
    count = done = 0
    for own in range(len(first_note) - 1):
        j, stop = first_note[own], first_note[own + 1]
        while True:
            gap = order[done] if done < len(order) else -1
            if gap >= 0 and stretch[gap] == own and (j == stop or due[gap] <= onset[j]):
                ours, theirs, done = lacking[gap], NO_NOTE, done + 1
            elif j < stop:
                ours, theirs, j = partner[j], j, j + 1
            else:
                break
            rows[0, count], rows[1, count], rows[2, count] = ours, theirs, own
            count += ours != _NO_ROW
    return count
