"""Trills, mordents and turns: quick figures whose number of notes is the player's choice."""

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints

# The longest step of an ornament. Longer takes in slow trills, but also written semiquavers.
STEP_SECONDS = 0.14
# Two notes closer than this are struck together, and no step of an ornament.
TOGETHER_SECONDS = 0.015
# The notes of other voices that may sound during one return. Only a bound on the work.
_BETWEEN = 32
NO_FIGURE = -1


def find_figures(pitch: Ints, onset: Floats) -> Ints:
    """For notes in order of onset, the number of the ornament that each is in, or `NO_FIGURE`.

    An ornament is made of overlapping *returns*: a note, a neighbour a tone or semitone away, and
    the first pitch again, each quickly after the other. Other voices may sound in between.
    """
    by_pitch = np.argsort(pitch, kind="stable")
    first, again = by_pitch[:-1], by_pitch[1:]
    quick = (pitch[first] == pitch[again]) & (onset[again] - onset[first] <= 2 * STEP_SECONDS)
    figure = [NO_FIGURE] * len(pitch)
    pitches: list[int] = pitch.tolist()
    onsets: list[float] = onset.tolist()

    def steps(a: int, b: int) -> bool:
        return 0 < abs(pitches[b] - pitches[a]) <= 2 and onsets[b] - onsets[a] > TOGETHER_SECONDS

    for a, c in sorted(zip(first[quick].tolist(), again[quick].tolist(), strict=True)):
        b = next((b for b in range(a + 1, c)[:_BETWEEN] if steps(a, b) and steps(b, c)), None)
        if b is None:
            continue
        known = max(figure[a], figure[b])
        figure[a] = figure[b] = figure[c] = a if known == NO_FIGURE else known
        # A turn comes to its return from the other side.
        for lead in range(max(a - _BETWEEN, 0), a) if known == NO_FIGURE else ():
            if onsets[a] - onsets[lead] <= STEP_SECONDS and steps(lead, a):
                figure[lead] = a
    return np.array(figure, np.int64)


def free_notes(figure: Ints, onset: Floats, unpaired: Ints, paired: Ints) -> Flags:
    """Which of the `unpaired` notes are no mistake, since their ornament is in the other side too.

    A longer or shorter ornament differs by two notes in a row, or more. A note alone is a slip.
    """
    order = unpaired[np.lexsort((onset[unpaired], figure[unpaired]))]
    in_a_row = (np.diff(figure[order]) == 0) & (np.diff(onset[order]) <= 1.5 * STEP_SECONDS)
    varied = np.intersect1d(figure[order[1:][in_a_row]], figure[paired])
    return np.isin(figure[unpaired], varied[varied != NO_FIGURE])
