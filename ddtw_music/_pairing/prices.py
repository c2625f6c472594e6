"""What pairs earn and what everything else costs in a chain, roughly as log odds."""

import numpy as np

from ddtw_music._pairing.arrays import Floats
from ddtw_music._pairing.chain import Prices, Voice
from ddtw_music._pairing.ornaments import NO_FIGURE
from ddtw_music._pairing.side import Side

# A pair of lone notes of one pitch. Higher trusts pitch over timing.
MATCH = 3.0
# A wrong note earns nothing when it is next to the right one, and pays this from an octave away.
FAR_OFF = 2.5
# A chord left unpaired, shared among its notes. Higher prefers wrong notes to missing and extra.
UNPAIRED = 2.5
# The share of that paid by a note of an ornament, and by one that may be mere accompaniment.
ORNAMENT_SHARE = 0.3
ACCOMPANIMENT_SHARE = 0.15
# About this share of the chords of a full texture hold a note of its line.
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
    midway=10.0,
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


def voice_of(side: Side, *, fuller: bool = False, likeness: Floats | None = None) -> Voice:
    """The notes of `side` with their prices.

    The `fuller` side holds a line and its accompaniment. `likeness` is each note's likeness to
    that line, once something is known of it.
    """
    weight = side.chord_size.astype(np.float64) ** (0 if fuller else CHORD_EXPONENT)
    # Only to break ties: a repeat played once is played the first time.
    bonus = np.where(side.repeated, -1e-3, 0.0)
    cost = UNPAIRED * np.where((side.figure != NO_FIGURE) | side.grace, ORNAMENT_SHARE, 1.0)
    if likeness is not None:
        bonus += LIKENESS_WEIGHT * np.log(LEAST_LIKENESS + likeness / likeness.max())
        cost *= LEAST_LIKENESS + likeness**2
    else:
        cost *= (ACCOMPANIMENT_SHARE if fuller else 1) / side.chord_size
    return Voice(
        side.pitch,
        side.onset,
        weight,
        bonus,
        worth=MATCH * (LINE_CHORD_SHARE / side.chord_size if fuller else weight**2),
        passed=np.append(0.0, np.cumsum(cost)),
        owed=np.append(0.0, np.cumsum(cost * ~side.repeated)),
        tempo=np.ones(len(side)),
    )
