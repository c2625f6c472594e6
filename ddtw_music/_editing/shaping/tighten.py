"""Moving a take's notes toward the reference's rhythm, at the player's own tempo.

First the hesitations are cut out, which moves all that follows them. Then each paired note goes to
where a smooth line through the chords has it due, and the other notes go with their neighbours.
Releases and controls go through the same rising maps of time, so they keep their order.

Where timing alone decided which note is which, as between two strokes of one key, new times can
decide otherwise. So the result is paired again, and such a place is left as it was played. If it
is paired otherwise however much is left, the cause is the take as a whole, such as a hand that no
longer lags. The try with the fewest such notes is then taken.
"""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints, group_medians, times_covered
from ddtw_music._compare import Settings
from ddtw_music._editing.edits import Edit, Group
from ddtw_music._editing.notes.controls import warped
from ddtw_music._editing.shaping.choice import Anchors, Bars, anchors_of, chosen_notes
from ddtw_music._editing.shaping.partners import paired_otherwise
from ddtw_music._editing.shaping.pauses import cutting, find_breaks
from ddtw_music._editing.shaping.retiming import (
    clear_of_pedal,
    following,
    pedal_bounds,
    released_in_time,
    retimed,
    sounding_lanes,
)
from ddtw_music._editing.shaping.smoothing import smooth_times
from ddtw_music._midi import controls_of, with_controls
from ddtw_music._model import ORNAMENTS, Melody, Sign, chords_of, columns_of, uncollected
from ddtw_music._pairing import Memory
from ddtw_music._report import Analysis, Report

# Notes with these signs aren't struck just when they are written.
_UNTIMED = int(ORNAMENTS | Sign.ARPEGGIO)
# After a note with one of these, a player may take time.
_MAY_LINGER = int(Sign.FERMATA | Sign.FREE_TIME)
# A step is filled with notes if no gap between two is this share of it.
_FILLED = 2 / 3
# So many steps before the end may be drawn out.
_CLOSING_STEPS = 3
# A note whose start moves up to its release keeps half its length, or this much.
_SHORTEST_SECONDS = 0.04
# From this length on, when a note ends matters more than how long it is.
_LONG_SECONDS = 0.4
# So much is left alone on either side of a note that would get another partner, and so many times
# more whenever that wasn't enough. Less leaves more to be tightened, and takes more tries.
_DOUBT_SECONDS = 1.0
_WIDENING = 2

_Map = tuple[Floats, Floats]  # some times, and what they become


class _Chords(NamedTuple):
    """The chords that set the tempo, in the reference's order within each stretch."""

    notes: Ints  # of the take
    number: Ints  # the chord of each of those
    firsts: Ints  # where in `notes` each chord starts
    stretch: Ints
    written: Floats
    played: Floats

    def holding(self, flags: Flags) -> Flags:
        """Whether each has any of these notes of the take."""
        found: Flags = np.logical_or.reduceat(flags[self.notes], self.firsts)
        return found


class _Line(NamedTuple):
    """An entry for each chord."""

    cut: Floats  # seconds to take out before it
    late: Floats  # seconds after the smooth line
    pace: Floats  # seconds of the take for one of the reference


@uncollected()
def tightening(
    report: Report,
    melody: Melody,
    amount: float,
    bars: Bars | None,
    settings: Settings,
    memory: Memory,
) -> Edit:
    """`melody` is the report's take, with all its controls."""
    analysis, old = report._analysis, columns_of(report.take).onset
    anchors = anchors_of(analysis)
    chosen, chords = chosen_notes(analysis, anchors, bars), _timed_chords(analysis, anchors)
    if not (amount and len(chords.notes)):
        return Group([])
    line = _line_through(report, anchors, chords)
    melody = with_controls(melody, controls_of(melody))  # read from the file once, for all tries
    reach = np.full(len(old), _DOUBT_SECONDS)
    best, fewest = None, len(old)
    while chosen.any() and fewest:
        moved = _moved(report, melody, anchors, chords, line, chosen, amount)
        doubtful = paired_otherwise(analysis, *moved[:2], settings, memory)
        if len(doubtful) < fewest and not chosen[doubtful].any():
            best, fewest = moved, len(doubtful)
        for note in doubtful.tolist():
            chosen[slice(*old.searchsorted(old[note] + reach[note] * np.array([-1, 1])))] = False
        reach[~chosen] *= _WIDENING
    if best is None:
        return Group([])
    onsets, ends, maps = best
    lanes = sounding_lanes(melody)
    controls = (edit for each in maps for edit in following(lanes, *each))
    return Group([*retimed(melody, onsets, ends), *controls])


def _moved(
    report: Report,
    melody: Melody,
    anchors: Anchors,
    chords: _Chords,
    line: _Line,
    chosen: Flags,
    amount: float,
) -> tuple[Floats, Floats, list[_Map]]:
    """The new onsets and ends, and the maps that the controls go through."""
    take = columns_of(melody)
    is_chosen = chords.holding(chosen)

    played = np.maximum.accumulate(chords.played)
    cuts = np.flatnonzero(is_chosen & (line.cut != 0))
    cuts = cuts[played[cuts] - played[cuts - 1] > np.maximum(line.cut[cuts], 0)]
    uncut, cut = cutting(played[cuts - 1], played[cuts], line.cut[cuts], take)

    spread = columns_of(report.reference).onset[anchors.note[chords.notes]]
    spread = (spread - chords.written[chords.number]) * line.pace[chords.number]
    due = (warped(chords.played, uncut, cut) - line.late)[chords.number] + spread
    moves = _with_neighbours(warped(take.onset, uncut, cut), chords.notes, due)

    cut = uncut + amount * (cut - uncut)
    rough = np.r_[0, warped(chords.played, uncut, cut)]
    smooth = np.sort(np.maximum(rough - np.r_[0, amount * line.late * is_chosen], 0))
    rough.sort()
    onsets = np.maximum(warped(take.onset, uncut, cut) + amount * moves * chosen, 0)
    maps = [(uncut, cut), (rough, smooth)]
    return *_released(melody, onsets, chosen, *maps), maps


def _released(
    take: Melody, onsets: Floats, chosen: Flags, cuts: _Map, smoothing: _Map
) -> tuple[Floats, Floats]:
    """The onsets and the ends. A long note ends as the notes around its end have moved, and a short
    one keeps its length. Neither crosses a change of the pedal, even if it must start sooner."""
    old = columns_of(take)
    times = np.array([old.onset, old.onset + old.duration])
    uncut = warped(times, *cuts)
    starts, ends = warped(uncut, *smoothing)
    ends += (onsets - starts) * np.maximum(1 - old.duration / _LONG_SECONDS, 0)
    shortest = np.minimum(old.duration / 2, _SHORTEST_SECONDS)
    ends = np.where(chosen, np.maximum(ends, onsets + shortest), uncut[1])
    moved = chosen & ~np.isclose(ends, times[1], 0, 1e-6)
    ends = np.where(moved, clear_of_pedal(ends, *pedal_bounds(take, [cuts, smoothing])), ends)
    onsets = np.where(moved, np.clip(ends - shortest, 0, onsets), onsets)
    return onsets, np.maximum(released_in_time(take, onsets, ends), onsets)


def _timed_chords(analysis: Analysis, anchors: Anchors) -> _Chords:
    ours, theirs = columns_of(analysis.reference), columns_of(analysis.take)
    untimed = ours.grace | (ours.signs & _UNTIMED != 0)
    notes = np.flatnonzero(anchors.is_paired & ~theirs.grace & ~untimed[anchors.note])
    notes = notes[np.lexsort((anchors.note[notes], anchors.stretch[notes]))]
    partners, stretch = anchors.note[notes], anchors.stretch[notes]
    chord = chords_of(analysis.reference)[partners] + len(untimed) * stretch
    opens = np.diff(chord, prepend=-1) != 0
    number, firsts = opens.cumsum() - 1, np.flatnonzero(opens)
    written = group_medians(ours.onset[partners], number)
    played = group_medians(theirs.onset[notes], number)
    return _Chords(notes, number, firsts, stretch[firsts], written, played)


def _line_through(report: Report, anchors: Anchors, chords: _Chords) -> _Line:
    """Each stretch has a line of its own. The time between two stretches stays."""
    count = len(chords.played)
    line = _Line(np.zeros(count), np.zeros(count), np.ones(count))
    is_fault, may_linger = _faults_and_licences(report, anchors, chords)
    for number in np.unique(chords.stretch).tolist():
        own = slice(*chords.stretch.searchsorted([number, number + 1]))
        written, played = chords.written[own], chords.played[own]
        if len(written) < 3:
            continue
        breaks = find_breaks(
            np.diff(written), np.diff(played), is_fault[own][1:], may_linger[own][1:]
        )
        line.cut[own][1:], line.pace[own] = breaks.cut, np.r_[breaks.pace[0], breaks.pace]
        unbroken = played - np.r_[0, (breaks.cut + breaks.kept).cumsum()]
        line.late[own] = unbroken - smooth_times(written, unbroken)
    return line


def _faults_and_licences(report: Report, anchors: Anchors, chords: _Chords) -> tuple[Flags, Flags]:
    """Which chords the report says came at the wrong time, and which the music lets come late."""
    faults = times_covered((each.take for each in report.rhythm), len(report.take))
    ours = columns_of(report.reference)
    struck = chords.notes[chords.firsts]
    firsts = anchors.note[struck]

    def follows(flags: Flags) -> Flags:
        found: Flags = np.diff(np.r_[0, flags.cumsum()][firsts], prepend=0) > 0
        return found

    # Ornaments may take their time, but not by waiting.
    gaps = np.diff(columns_of(report.take).onset, append=np.inf)
    longest = np.roll(np.maximum.reduceat(gaps, struck), 1)
    is_filled = longest < _FILLED * np.diff(chords.played, prepend=0)
    may_linger = follows(ours.signs & _MAY_LINGER != 0)
    may_linger |= follows(ours.grace | (ours.signs & _UNTIMED != 0)) & is_filled
    written = chords_of(report.reference)
    return chords.holding(faults > 0), may_linger | (written[firsts] > written[-1] - _CLOSING_STEPS)


def _with_neighbours(onsets: Floats, notes: Ints, due: Floats) -> Floats:
    """How far each note moves: `notes` to where they are `due`, and the rest as those around."""
    order = notes.argsort()
    timed = notes[order]
    moves = np.interp(onsets, onsets[timed], due[order] - onsets[timed])
    moves[notes] = due - onsets[notes]
    return moves
