"""The notes that a wind controller sends between two fingerings, too short to be heard.

Fingers never move quite together, and the instrument reports each fingering on the way. Such a
*blip* takes over from the note before and hands over to the next, with no gap and no overlap. A
brushed piano key does neither, and stays a mistake.
"""

from dataclasses import replace
from itertools import pairwise, takewhile

import numpy as np

from ddtw_core._toolkit import kernel
from ddtw_music._arrays import Flags, Floats, runs_where
from ddtw_music._model import CHORD_SECONDS, Melody, columns_of
from ddtw_music._pairing.ordered import LINE_OVERLAP
from ddtw_music._pairing.result import NO_NOTE, Pairing
from ddtw_music._remembering import once_each

# A note takes over from another if it starts this close to that one's end.
HANDOVER_SECONDS = 0.005
# More short notes in a row than this are a glissando.
MOST_IN_A_ROW = 3


def find_blips(melody: Melody) -> Flags:
    """Which notes are blips. There are none unless the melody sounds one note at a time."""
    notes = columns_of(melody)
    brief: Flags = notes.duration < CHORD_SECONDS
    if not np.count_nonzero(brief):
        return brief
    if _overlaps_more(notes.onset, notes.duration, LINE_OVERLAP * len(brief)) or brief.all():
        return np.zeros(len(brief), np.bool_)
    gap = notes.onset[1:] - np.maximum.accumulate(notes.onset + notes.duration)[:-1]
    overlaps = (gap < -HANDOVER_SECONDS) | (np.diff(notes.onset) == 0)
    joins = (gap <= HANDOVER_SECONDS) & (np.diff(notes.pitch) != 0)
    takes_over, hands_over = np.append(False, joins), np.append(joins, False)
    brief &= ~(notes.grace | np.append(False, overlaps) | np.append(overlaps, False))
    for run in runs_where(brief, least=MOST_IN_A_ROW + 1):
        brief[run.start : run.stop] = False
    between: Flags = brief & takes_over & hands_over
    # On an instrument that is known by those, fingers are also late for the tongue, or early.
    return brief & (takes_over | hands_over) if between.any() else between


# For a reference, which stays the same from one edit to the next.
blips_of = once_each(find_blips)


@kernel
def _overlaps_more(onset: Floats, duration: Floats, most: float) -> bool:
    """Whether more than so many notes start with another, or while one is held."""
    count, held = 0, -np.inf
    for k in range(1, len(onset)):
        held = max(held, onset[k - 1] + duration[k - 1])
        count += (onset[k] - held < -HANDOVER_SECONDS) | (onset[k] == onset[k - 1])
        if count > most:
            return True
    return False


def with_blips(
    pairing: Pairing, reference: Melody, take: Melody, blips: Flags, shift: int
) -> Pairing:
    """A pairing that was made without the take's `blips`, with an account of them.

    A blip does play a grace note, or as short a note, that would else be missing there. And the
    reference's own blips are never missing.
    """
    ours, pitch = columns_of(reference), columns_of(take).pitch + shift
    pairs, blips = pairing.pairs.copy(), blips.copy()
    expected, played = pairs.T
    is_short = ours.grace | (ours.duration < 2 * CHORD_SECONDS)
    cuts = [0, *(stretch.take.stop for stretch in pairing.stretches[:-1]), len(take)]
    stretches = tuple(
        replace(stretch, take=range(*ends))
        for stretch, ends in zip(pairing.stretches, pairwise(cuts), strict=False)
    )
    before, note = np.maximum.accumulate(played), 0
    for row in np.flatnonzero((played == NO_NOTE) & is_short[expected] & pairing.related).tolist():
        first, own = max(before[row] + 1, note), stretches[pairing.stretch_of_pair[row]].take
        for blip in takewhile(blips.item, range(first, len(take))):
            if pitch[blip] == ours.pitch[expected[row]] and blip in own:
                played[row], blips[blip], note = blip, False, blip + 1
                break
    kept = (played != NO_NOTE) | ~blips_of(reference)[expected]
    return replace(
        pairing,
        pairs=pairs[kept],
        stretch_of_pair=pairing.stretch_of_pair[kept],
        stretches=stretches,
        blips=tuple(np.flatnonzero(blips).tolist()),
    )
