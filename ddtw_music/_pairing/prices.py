"""What pairs earn and what everything else costs in a chain, roughly as log odds."""

from functools import cache

import numpy as np

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Floats, Ints
from ddtw_music._pairing.chain.beam import BEAM
from ddtw_music._pairing.chain.costs import OCTAVE
from ddtw_music._pairing.chain.records import ANY_PITCH, PLAYED, WRITTEN, Prices, Records
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.ornaments import NO_FIGURE, ornament_ranges
from ddtw_music._pairing.stretches import Views

# A pair of lone notes of one pitch. Higher trusts pitch over timing.
MATCH = 3.0
# A wrong note earns nothing when it is next to the right one, and pays this from an octave away.
FAR_OFF = 2.5
# A chord left unpaired, shared among its notes. Higher prefers wrong notes to missing and extra.
UNPAIRED = 2.5
# The share of that paid by a note of an ornament, and by all the accompaniment of a line's note.
ORNAMENT_SHARE = 0.3
ACCOMPANIMENT_SHARE = 0.3
# And by the rest of a chord that a jump breaks off, or comes into.
BROKEN_SHARE = 0.5
# At most this share of the chords of a full texture are expected to hold a note of its line.
LINE_CHORD_SHARE = 0.5
# Chords agree by chance more often than lone notes, so a note's gain falls with its chord's size.
CHORD_EXPONENT = -0.25
# The least likeness to the line that any note is granted.
LEAST_LIKENESS = 0.02
# Some note of an accompaniment is always at hand, so a wrong note pays this in addition. So does
# any wrong note in a wide search, where chance has the whole piece to choose from.
WRONG_BY_CHANCE = 1.0
# Starting after the reference's start, or stopping before its end, at most. Twice this is about a
# jump: an excerpt is one event, as a skip is.
MIDWAY = 9.0
# An interval that is nothing like the one expected. Once the tempo is known, timing says more.
WIDE_TIMING, NARROW_TIMING = 8.0, 16.0

WIDE = Prices(
    jump=10.0,
    near=4.0,  # with `jump`, about five matches: lower finds shorter passages, and chance ones too
    far=4.0,
    doubt=0.15,
    stopped=4.0,
    restless=0.65,
    repeat=5.0,
    chord=UNPAIRED,
    octave=2.0,
    reach=4.2 * UNPAIRED,  # four chords: more is slower, and beyond it a short jump serves
    stray=0.0,
    trust=0.0,
    room=12.0,
    slips=4.0,
    leap=UNPAIRED,
    margin=1.0,
    content=0.3,
)
# Once the route is known, every note must be accounted for.
NARROW = WIDE._replace(doubt=0.0, stray=1.0, trust=0.6, room=16.0, slips=7.0, margin=3.0)

# The largest chord that is searched with all guesses, and the fewest guesses that any chord gets.
FULL_BEAM_NOTES, LEAST_BEAM = 4, 64
# Gaps are rounded to this, so that they stay the same when a passage is moved in time.
_TICKS_PER_SECOND = 8192
# A jump is tried only where the take's next notes are among so many that follow, or among so many
# around a line. Fewer is faster, but finds a passage later if it begins with slips.
SOON_NOTES, SOON_AROUND_A_LINE = 4, 24


@cache
def interval_gains(by_chance: int) -> Floats:
    """What a pair earns, by the semitones between its notes. The last is for all wider ones."""
    gains = -FAR_OFF * np.minimum(np.arange(-1, 2 * OCTAVE + 1), OCTAVE) / OCTAVE
    gains[OCTAVE::OCTAVE] = gains[5]  # the right note in the wrong octave is a common slip
    gains -= WRONG_BY_CHANCE * by_chance
    gains[0] = MATCH
    return gains


def line_share(fuller: Ordered, line: Ordered) -> float:
    """A guess at the share of chords that hold a note of the line, to half a power of two.

    Counting notes misleads for an excerpt, and comparing paces at another tempo, so the share is
    low only where both say so.
    """
    if not (line.chord[-1] and fuller.chord[-1]):
        return LINE_CHORD_SHARE
    steps = [np.diff(side.chord_onset) for side in (fuller, line)]
    full_step, line_step = (np.median(step[step > 0]) for step in steps)
    share = max(len(line) / (fuller.chord[-1] + 1), full_step / line_step)
    return min(LINE_CHORD_SHARE, float(2 ** (np.rint(2 * np.log2(share)) / 2)))


def worth(side: Ordered, share: float | None) -> float:
    """About what a side earns in a flawless chain."""
    if share:
        return MATCH * share * (len(side.chord_bounds) - 1)
    notes = np.bincount(side.chord_size)[1:]  # in chords of each size
    return MATCH * float(notes @ np.arange(1.0, len(notes) + 1) ** (2 * CHORD_EXPONENT))


def played_records(
    side: Ordered, share: float | None = None, likeness: Floats | None = None
) -> Records:
    """The take's notes with their prices.

    With a `share`, the side holds a line and its accompaniment, and `likeness` is each note's
    likeness to the line, once something is known of it.
    """
    notes = np.zeros(len(side), PLAYED)
    _describe(notes, side.pitch, side.onset, side.chord_onset, side.chord_size)
    look_ahead(notes, accompanied=share is not None)
    _price(notes, side.chord_size, (side.figure != NO_FIGURE) | side.grace, share, likeness)
    return notes


@kernel
def _describe(notes: Records, pitch: Ints, onset: Floats, chord_onset: Floats, sizes: Ints) -> None:
    pause = 0.0
    for j in range(len(notes)):
        note = notes[j]
        if j and chord_onset[j] != chord_onset[j - 1]:
            pause = _in_ticks(chord_onset[j] - chord_onset[j - 1])
        note.pitch, note.pause = pitch[j], pause
        note.gap = _in_ticks(onset[j] - onset[j - 1] if j else onset[j])
        note.tempo, note.timing = 1.0, WIDE_TIMING
        # A link in a large chord has many notes to choose from, so fewer guesses can be afforded.
        note.beam = min(max(BEAM * FULL_BEAM_NOTES // sizes[j], LEAST_BEAM), BEAM)


@inlined
def _in_ticks(seconds: float) -> float:
    return float(np.rint(seconds * _TICKS_PER_SECOND) / _TICKS_PER_SECOND)


def only(notes: Records, kept: Ints) -> Records:
    """Some of a take's notes, as if the others had not been played."""
    part = notes[kept]
    part["gap"] = np.diff(notes["gap"].cumsum(dtype=np.float64)[kept], prepend=0.0)
    look_ahead(part, accompanied=False)
    return part


def look_ahead(notes: Records, accompanied: bool) -> None:
    """Tell each note of a take the two after it, unless they may be an accompaniment."""
    ahead = np.full(len(notes) + 2, ANY_PITCH, np.int16)
    if not accompanied:
        ahead[:-2] = notes["pitch"]
    notes["next"], notes["later"] = ahead[1:-1], ahead[2:]


def written_records(
    side: Ordered,
    views: Views,
    midway: float,
    share: float | None = None,
    likeness: Floats | None = None,
) -> Records:
    """The reference's notes with their prices, once for each view of it."""
    positions = views.position
    parts = np.split(positions, np.flatnonzero(np.diff(views.view)) + 1)
    notes = np.concatenate([_view(side, part, midway, share, likeness) for part in parts])
    notes["hand"] = views.view
    notes["chords"] = np.diff(side.chord[positions], prepend=0)
    once = np.cumsum(~side.repeated[side.chord_bounds[:-1]])
    notes["once"] = np.diff(once[side.chord[positions]], prepend=0)
    notes["seam"] = side.seams[positions]
    low, high = ornament_ranges(side.signs, side.pitch, side.onset, side.chord, side.ornament_times)
    notes["low"], notes["high"] = low[positions], high[positions]
    return notes


def _view(
    side: Ordered, view: Ints, midway: float, share: float | None, likeness: Floats | None
) -> Records:
    notes = np.zeros(len(view), WRITTEN)
    chord, repeated = side.chord[view], side.repeated[view]
    notes["pitch"], notes["onset"] = side.pitch[view], side.onset[view]
    bits, soon = 1 << (side.pitch[view] & 63), np.zeros(len(view), np.int64)
    for ahead in range(1, 1 + (SOON_AROUND_A_LINE if share else SOON_NOTES)):
        soon[:-ahead] |= bits[ahead:]
    soon[-2:] = -1  # every bit
    notes["soon"] = soon
    following = np.searchsorted(chord, chord, "right").clip(max=len(view) - 1)
    notes["wait"] = side.chord_onset[view[following]] - side.chord_onset[view]
    # Before a repeat that may be left out, any wait is as good as a stop.
    notes["wait"][repeated[following] & ~repeated] = -np.inf
    # Only to break ties: a repeat played once is played the first time, and by both hands.
    notes["bonus"] = -1e-3 * repeated - 1e-2 * (len(view) < len(side))
    slight = ((side.figure != NO_FIGURE) | side.grace)[view]
    _price(notes, np.bincount(chord)[chord], slight, share, likeness)

    cost = notes["cost"].astype(np.float64)
    notes["start"] = np.minimum(cost.cumsum() - cost, midway)
    first, last = (np.searchsorted(chord, chord, side) for side in ("left", "right"))
    total = BROKEN_SHARE * np.append(0, cost.cumsum())
    notes["before"], notes["after"] = total[:-1] - total[first], total[last] - total[1:]
    left, once = (each[::-1].cumsum()[::-1] - each for each in (cost, cost * ~repeated))
    notes["stop"] = np.minimum(np.minimum(left, once + WIDE.repeat / 2), midway)
    return notes


def _price(
    notes: Records, sizes: Ints, slight: Floats, share: float | None, likeness: Floats | None
) -> None:
    cost = np.where(slight, UNPAIRED * ORNAMENT_SHARE, UNPAIRED)
    if share is None:
        notes["weight"] = (np.arange(1.0, sizes.max() + 1) ** CHORD_EXPONENT)[sizes - 1]
        notes["cost"] = cost / sizes
        return
    notes["weight"] = 1
    if likeness is None:
        notes["cost"] = cost * ACCOMPANIMENT_SHARE * share / sizes
    else:
        notes["cost"] = cost * (LEAST_LIKENESS + likeness**2)
