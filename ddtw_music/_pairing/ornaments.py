"""Trills, mordents and turns: quick figures whose number of notes is the player's choice."""

import numpy as np

from ddtw_music._pairing.arrays import Flags, Floats, Ints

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
    pitches, onsets = pitch.tolist(), onset.tolist()
    for a, c in sorted(zip(first[quick].tolist(), again[quick].tolist(), strict=True)):
        for b in range(a + 1, min(c, a + _BETWEEN)):
            step = min(onsets[b] - onsets[a], onsets[c] - onsets[b])
            if abs(pitches[b] - pitches[a]) <= 2 and step > TOGETHER_SECONDS:
                known = max(figure[a], figure[b])
                figure[a] = figure[b] = figure[c] = a if known == NO_FIGURE else known
                break
    return np.array(figure, np.int64)


def free_notes(figures: Ints, paired_figures: Ints) -> Flags:
    """Which unpaired notes are no mistake, given their figures and those of the paired notes.

    A longer or shorter trill differs by two notes or more. One note alone is a slip.
    """
    _, group, counts = np.unique(figures, return_inverse=True, return_counts=True)
    free: Flags = (figures != NO_FIGURE) & np.isin(figures, paired_figures) & (counts[group] > 1)
    return free
