"""Putting the notes that were played and those that are missing in one order."""

from ddtw_core._toolkit import kernel
from ddtw_music._arrays import Floats, Ints
from ddtw_music._pairing.result import NO_NOTE

# In place of a partner: the note is no mistake, and has no row.
NO_ROW = -2


@kernel
def merge_rows(
    partner: Ints,
    onset: Floats,
    first_note: Ints,
    lacking: Ints,
    due: Floats,
    stretch: Ints,
    rows: Ints,
) -> int:
    """Write a row for each judged note of the take, and each missing one where it was due.

    `partner` and `onset` go by note of the take, `first_note` by stretch, and the others by missing
    note. `rows` gets the reference's index, the take's and the stretch. Returns the number of rows.
    """
    count = gap = 0
    for own in range(len(first_note) - 1):
        j, stop = first_note[own], first_note[own + 1]
        while True:
            if gap < len(stretch) and stretch[gap] == own and (j == stop or due[gap] <= onset[j]):
                ours, theirs, gap = lacking[gap], NO_NOTE, gap + 1
            elif j < stop:
                ours, theirs, j = partner[j], j, j + 1
            else:
                break
            rows[0, count], rows[1, count], rows[2, count] = ours, theirs, own
            count += ours != NO_ROW
    return count
