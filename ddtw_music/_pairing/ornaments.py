"""Trills, mordents, turns and tremolos, whose number of notes is the player's choice.

A score writes them as signs. In a performance, they are found as quick *figures*.
"""

import numpy as np

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Floats, Ints, joined_ranges
from ddtw_music._model import BOTH_HANDS, CHORD_SECONDS, ORNAMENTS, Sign

# The longest step of a figure. Longer takes in slow trills, but also written semiquavers.
STEP_SECONDS = 0.14
# Two notes closer than this are struck together, and no step of a figure.
TOGETHER_SECONDS = 0.015
# The furthest that the other notes of an ornament lie from its own.
STEP_SEMITONES = 2
# The notes of other voices that may sound during one return. Only a bound on the work.
_BETWEEN = 32
NO_FIGURE = -1


def find_figures(pitch: Ints, onset: Floats) -> Ints:
    """For notes in order of onset, the number of the figure that each is in, or `NO_FIGURE`.

    A figure is made of overlapping *returns*: a note, a neighbour a tone or semitone away, and
    the first pitch again, each quickly after the other. Other voices may sound in between.
    """
    figure = np.full(len(pitch), NO_FIGURE)
    _mark_returns(pitch, onset, figure)
    return figure


@kernel
def _mark_returns(pitch: Ints, onset: Floats, figure: Ints) -> None:
    for a in range(len(pitch)):
        c, stop = a + 1, min(a + _BETWEEN, len(pitch))
        while c < stop and pitch[c] != pitch[a] and onset[c] - onset[a] <= 2 * STEP_SECONDS:
            c += 1
        if c == stop or onset[c] - onset[a] > 2 * STEP_SECONDS:
            continue
        b = a + 1
        while b < c and not (_steps(pitch, onset, a, b) and _steps(pitch, onset, b, c)):
            b += 1
        if b == c:
            continue
        known = max(figure[a], figure[b])
        figure[a] = figure[b] = figure[c] = a if known == NO_FIGURE else known
        # A turn comes to its return from the other side.
        for lead in range(max(a - _BETWEEN, 0) if known == NO_FIGURE else a, a):
            if onset[a] - onset[lead] <= STEP_SECONDS and _steps(pitch, onset, lead, a):
                figure[lead] = a


@kernel
def clear_of_figures(
    chord_onset: Floats, onset: Floats, figure: Ints, start: int, stop: int
) -> tuple[int, int]:
    """Widen some positions to whole chords, and until no figure can join them to others.

    That holds whatever becomes of the chords between their first and their last.
    """
    reach = 3 * STEP_SECONDS  # of a return, with the note that leads into it
    edge = chord_onset[start] - reach
    while start and (chord_onset[start] > edge or chord_onset[start - 1] == chord_onset[start]):
        start -= 1
        if figure[start] != NO_FIGURE:
            edge = chord_onset[start] - reach
    edge = onset[stop - 1] + reach
    while stop < len(onset) and chord_onset[stop] <= edge:
        if figure[stop] != NO_FIGURE:
            edge = max(edge, onset[stop] + reach)
        stop += 1
    return start, stop


@inlined
def _steps(pitch: Ints, onset: Floats, a: int, b: int) -> bool:
    near = 0 < abs(pitch[b] - pitch[a]) <= STEP_SEMITONES
    return bool(near and onset[b] - onset[a] > TOGETHER_SECONDS)


def leeway_semitones(signs: Ints) -> Ints:
    """How far from an ornamented note the notes that realise it may lie."""
    return np.where(signs & (ORNAMENTS ^ Sign.TREMOLO).value, STEP_SEMITONES, 0)


def with_alternations(signs: Ints, lane: Ints, onset: Floats, end: Floats) -> tuple[Floats, Floats]:
    """The notes' starts and ends, with both notes of a two-note tremolo lasting for all of it.

    A score writes those one after the other, equally long, and each with the sign.
    """
    starts, ends = onset.copy(), end.copy()
    notes = np.flatnonzero(signs & Sign.TREMOLO.value)
    voice = (lane[notes] << 2 | signs[notes] & BOTH_HANDS.value).astype(np.float64)
    length = end[notes] - onset[notes]
    # Complex numbers sort by their real part first.
    written = voice + 1j * onset[notes]
    order = written.argsort()
    for step in -1, 1:
        due = written + 1j * (step * length - CHORD_SECONDS)
        other = order[written[order].searchsorted(due).clip(max=len(notes) - 1)]
        is_next = abs(written[other] - written - 1j * step * length) < CHORD_SECONDS
        both = is_next & (abs(length[other] - length) < CHORD_SECONDS)
        bound, times = (starts, onset) if step < 0 else (ends, end)
        bound[notes[both]] = times[notes[other[both]]]
    return starts, ends


def ornament_ranges(
    signs: Ints, pitch: Ints, onset: Floats, chord: Ints, times: tuple[Floats, Floats]
) -> tuple[Ints, Ints]:
    """For each position, the lowest and highest pitch of the ornaments that sound in its chord."""
    low, high = np.full(len(pitch), 127), np.zeros(len(pitch), np.int64)
    notes = np.flatnonzero(signs & (ORNAMENTS | Sign.ARPEGGIO).value)
    if not len(notes):
        return low, high
    latest = np.maximum.accumulate(onset)
    starts = np.searchsorted(chord, chord[np.searchsorted(latest, times[0][notes])])
    stops = np.searchsorted(latest, times[1][notes] - TOGETHER_SECONDS)
    stops = np.where(signs[notes] & ORNAMENTS.value, stops, 0)
    stops = np.maximum(stops, np.searchsorted(chord, chord[notes], "right"))
    under, notes = joined_ranges(starts, stops), notes.repeat(stops - starts)
    np.minimum.at(low, under, pitch[notes] - leeway_semitones(signs[notes]))
    np.maximum.at(high, under, pitch[notes] + leeway_semitones(signs[notes]))
    return low, high
