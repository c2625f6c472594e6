"""What pairs earn and what everything else costs in a chain, roughly as log odds."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._pairing.chain.beam import BEAM
from ddtw_music._pairing.chain.costs import OCTAVE, SCORE_GRID
from ddtw_music._pairing.chain.records import ANY_PITCH, PLAYED, WRITTEN, Prices, Records
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.ornaments import NO_FIGURE, ornament_ranges
from ddtw_music._pairing.stretches import Views
from ddtw_music._pairing.window import Window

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
# How much a note's likeness to the line counts, and the least that any note is granted. More weight
# tells a wrong note from the accompaniment it happens to hit, but holds the line to its habits.
LIKENESS_WEIGHT = 0.5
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
    return MATCH * _weigh(side.chord_bounds) / SCORE_GRID


@kernel
def _weigh(bounds: Ints) -> int:
    """The sum of a flawless chain's weights, in steps of the grid, which are quick to add."""
    total = 0
    for chord in range(len(bounds) - 1):
        size = float(bounds[chord + 1] - bounds[chord])
        total += int(SCORE_GRID * size ** (1 + 2 * CHORD_EXPONENT))
    return total


def played_records(
    side: Ordered, share: float | None = None, likeness: Floats | None = None
) -> Records:
    """The take's notes with their prices.

    With a `share`, the side holds a line and its accompaniment, and `likeness` is each note's
    likeness to the line, once something is known of it.
    """
    return replayed(np.empty(0, PLAYED), Window.whole(len(side)), side, share, likeness)


def replayed(
    old: Records, window: Window, side: Ordered, share: float | None, likeness: Floats | None = None
) -> Records:
    """`played_records`, made of the `old` ones, which hold outside a window of whole chords."""
    notes, own = window.opened(old), window.items
    times = side.onset, side.chord_onset
    _describe(notes, window.start, window.stop, side.pitch, *times, side.chord_size, bool(share))
    _price(notes[own], side.chord_size[own], side.figure[own], side.grace[own], share, likeness)
    return notes


@kernel
def _describe(
    notes: Records,
    start: int,
    stop: int,
    pitch: Ints,
    onset: Floats,
    chord_onset: Floats,
    sizes: Ints,
    accompanied: bool,
) -> None:
    pause, known = 0.0, 0 if accompanied else len(pitch)
    for j in range(start, stop):
        note = notes[j]
        if j and chord_onset[j] != chord_onset[j - 1]:
            pause = _in_ticks(chord_onset[j] - chord_onset[j - 1])
        note.pitch, note.pause = pitch[j], pause
        note.next = pitch[j + 1] if j + 1 < known else ANY_PITCH
        note.later = pitch[j + 2] if j + 2 < known else ANY_PITCH
        note.gap = _in_ticks(onset[j] - onset[j - 1] if j else onset[j])
        note.near, note.bonus, note.tempo, note.timing = 0, 0.0, 1.0, WIDE_TIMING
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
    notes = np.zeros(len(views.position), WRITTEN)
    starts = views.hand.searchsorted(np.arange(views.hand[-1] + 2)).tolist()
    ranges = ornament_ranges(side.signs, side.pitch, side.onset, side.chord, side.ornament_times)
    once = (~side.repeated[side.chord_bounds[:-1]]).cumsum()
    chords = side.chord, side.chord_onset
    page = _Page(side.pitch, side.onset, *chords, side.repeated, side.seams, *ranges, once)
    for hand, (start, stop) in enumerate(pairwise(starts)):
        view, own = views.position[start:stop], notes[start:stop]
        chord = side.chord[view]
        before = views.position.item(start - 1) if start else -1
        _write(own, page, view, before, hand, SOON_AROUND_A_LINE if share else SOON_NOTES)
        _price(own, np.bincount(chord)[chord], side.figure[view], side.grace[view], share, likeness)
        _price_leaving_out(own, page, view, midway, WIDE.repeat / 2)
    return notes


class _Page(NamedTuple):
    """The reference, by position."""

    pitch: Ints
    onset: Floats
    chord: Ints
    chord_onset: Floats
    repeated: Flags
    seam: Flags
    low: Ints
    high: Ints
    once: Ints  # by chord: how many a player who takes no repeats has played by then


@kernel
def _write(notes: Records, page: _Page, view: Ints, before: int, hand: int, soon: int) -> None:
    """Describe the notes at the positions of a `view`, which follows the position `before`."""
    following = 0  # the first note of the next chord
    for k in range(len(view)):
        note, i = notes[k], view[k]
        note.pitch, note.onset, note.hand = page.pitch[i], page.onset[i], hand
        note.seam, note.low, note.high = page.seam[i], page.low[i], page.high[i]
        note.chords, note.once = page.chord[i], page.once[page.chord[i]]
        if before >= 0:
            note.chords -= page.chord[before]
            note.once -= page.once[page.chord[before]]
        bits = 0 if k + 2 < len(view) else -1  # every bit
        for ahead in range(k + 1, min(k + 1 + soon, len(view))):
            key = page.pitch[view[ahead]] & 63
            bits |= (-1 if key == 63 else 1) << key  # the last bit is the sign's
        while following + 1 < len(view) and page.chord[view[following]] <= page.chord[i]:
            following += 1
        note.soon, note.wait = bits, page.chord_onset[view[following]] - page.chord_onset[i]
        # Before a repeat that may be left out, any wait is as good as a stop.
        if page.repeated[view[following]] and not page.repeated[i]:
            note.wait = -np.inf
        # Only to break ties: a repeat played once is played the first time, and by both hands.
        note.bonus = -1e-3 * page.repeated[i] - 1e-2 * (len(view) < len(page.pitch))
        before = i


@kernel
def _price_leaving_out(
    notes: Records, page: _Page, view: Ints, midway: float, repeat: float
) -> None:
    """What it costs to leave out all that is before or after each note, and that in its chord."""
    total = broken = 0.0
    for k in range(len(view)):
        if k and page.chord[view[k]] != page.chord[view[k - 1]]:
            broken = 0.0
        notes[k].start, notes[k].before = min(total, midway), BROKEN_SHARE * broken
        total, broken = total + notes[k].cost, broken + notes[k].cost
    total = once = broken = 0.0
    for k in range(len(view) - 1, -1, -1):
        if k + 1 < len(view) and page.chord[view[k]] != page.chord[view[k + 1]]:
            broken = 0.0
        notes[k].stop, notes[k].after = min(total, once + repeat, midway), BROKEN_SHARE * broken
        total, broken = total + notes[k].cost, broken + notes[k].cost
        once += 0.0 if page.repeated[view[k]] else notes[k].cost


def _price(
    notes: Records,
    sizes: Ints,
    figure: Ints,
    grace: Flags,
    share: float | None,
    likeness: Floats | None,
) -> None:
    """What each note earns in a pair, and what it costs to leave it out."""
    if share is None:
        _price_in_chords(notes, sizes, figure, grace)
        return
    cost = np.where((figure != NO_FIGURE) | grace, UNPAIRED * ORNAMENT_SHARE, UNPAIRED)
    notes["weight"] = 1
    if likeness is None:
        notes["cost"] = cost * ACCOMPANIMENT_SHARE * share / sizes
    else:
        notes["cost"] = cost * (LEAST_LIKENESS + likeness**2)
        notes["bonus"] += LIKENESS_WEIGHT * np.log(LEAST_LIKENESS + likeness / likeness.max())


@kernel
def _price_in_chords(notes: Records, sizes: Ints, figure: Ints, grace: Flags) -> None:
    size, weight = 1, 1.0
    for k in range(len(notes)):
        if sizes[k] != size:
            size, weight = sizes[k], float(sizes[k]) ** CHORD_EXPONENT
        is_slight = figure[k] != NO_FIGURE or grace[k]
        notes[k].weight = weight
        notes[k].cost = (UNPAIRED * ORNAMENT_SHARE if is_slight else UNPAIRED) / size
