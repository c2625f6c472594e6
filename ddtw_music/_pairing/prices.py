"""What pairs earn and what everything else costs in a chain, roughly as log odds."""

import numpy as np

from ddtw_music._arrays import Floats
from ddtw_music._pairing.chain import Prices, Voice
from ddtw_music._pairing.ornaments import NO_FIGURE
from ddtw_music._pairing.side import Side

# A pair of lone notes of one pitch. Higher trusts pitch over timing.
MATCH = 3.0
# A wrong note earns nothing when it is next to the right one, and pays this from an octave away.
FAR_OFF = 2.5
# A chord left unpaired, shared among its notes. Higher prefers wrong notes to missing and extra.
UNPAIRED = 2.5
# The share of that paid by a note of an ornament, and by all the accompaniment of a line's note.
ORNAMENT_SHARE = 0.3
ACCOMPANIMENT_SHARE = 0.3
# At most this share of the chords of a full texture are expected to hold a note of its line.
LINE_CHORD_SHARE = 0.5
# Chords agree by chance more often than lone notes, so a note's gain falls with its chord's size.
CHORD_EXPONENT = -0.25
# How much a note's likeness to the line counts, and the least that any note is granted. More weight
# tells a wrong note from the accompaniment it happens to hit, but holds the line to its habits.
LIKENESS_WEIGHT = 0.5
LEAST_LIKENESS = 0.02
# Some note of an accompaniment is always at hand, so a wrong note pays this in addition.
WRONG_ACCOMPANIED = 1.0

WIDE = Prices(
    jump=14.0,  # about five matches: lower finds shorter passages, and chance ones too
    far=4.0,
    repeat=5.0,
    midway=9.0,  # twice this is about a jump: an excerpt is one event, as a skip is
    reach=4.2 * UNPAIRED,  # four chords: more is slower, and beyond it a short jump serves
    stray=0.0,
    timing=8.0,
    trust=0.0,
)
# Once the route and its tempo are known, every note must be accounted for, and timing says more.
NARROW = WIDE._replace(jump=18.0, stray=1.0, timing=16.0, trust=0.6)


def interval_gains(accompanied: bool) -> Floats:
    """What a pair earns, by the semitones between its notes. The last is for all wider ones."""
    gains = -FAR_OFF * np.arange(-1, 13) / 12
    gains[12] = gains[5]  # the right note in the wrong octave is a common slip
    gains -= WRONG_ACCOMPANIED * accompanied
    gains[0] = MATCH
    return gains


def voice_of(side: Side, *, line: Side | None = None, likeness: Floats | None = None) -> Voice:
    """The notes of `side` with their prices.

    Given a `line`, `side` holds that line and its accompaniment. `likeness` is each note's
    likeness to the line, once something is known of it.
    """
    # Only to break ties: a repeat played once is played the first time.
    bonus = np.where(side.repeated, -1e-3, 0.0)
    cost = UNPAIRED * np.where((side.figure != NO_FIGURE) | side.grace, ORNAMENT_SHARE, 1.0)
    if line is None:
        weight = side.chord_size.astype(np.float64) ** CHORD_EXPONENT
        worth = MATCH * weight**2
        cost /= side.chord_size
    else:
        weight = np.ones(len(side))
        share = _line_share(side, line) / side.chord_size
        worth = MATCH * share
        cost *= ACCOMPANIMENT_SHARE * share if likeness is None else LEAST_LIKENESS + likeness**2
        if likeness is not None:
            bonus += LIKENESS_WEIGHT * np.log(LEAST_LIKENESS + likeness / likeness.max())
    return Voice(
        side.pitch,
        side.onset,
        weight,
        bonus,
        worth,
        passed=np.append(0.0, np.cumsum(cost)),
        owed=np.append(0.0, np.cumsum(cost * ~side.repeated)),
        tempo=np.ones(len(side)),
    )


def _line_share(fuller: Side, line: Side) -> float:
    """A guess at the share of chords that hold a note of the line.

    Counting notes misleads for an excerpt, and comparing paces at another tempo, so the share is
    low only where both say so.
    """
    if not (line.chord[-1] and fuller.chord[-1]):
        return LINE_CHORD_SHARE
    steps = [np.diff(side.chord_onset) for side in (fuller, line)]
    full_step, line_step = (np.median(step[step > 0]) for step in steps)
    by_count = len(line) / (fuller.chord[-1] + 1)
    return min(LINE_CHORD_SHARE, max(float(by_count), float(full_step / line_step)))
