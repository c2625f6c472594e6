"""The tempo and the loudness of each beat that the take plays."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.recfunctions import repack_fields

from ddtw_music._arrays import Floats, Ints
from ddtw_music._model import CHORD_SECONDS, ROUNDING_BEATS, Melody, columns_of, limits, timeline_of
from ddtw_music._remembering import once_each
from ddtw_music._report.analysis import Analysis, Table
from ddtw_music._report.metre import felt_beat
from ddtw_music._report.time_map import time_map
from ddtw_music._report.values import WRONG

# More than a day of music, which only a stray note after a long silence comes to.
_BEATS = limits.Limit(500_000, "beats")

_PUBLIC = ["bar", "beat", "reference_onset", "take_onset", "tempo", "velocity"]
_BEAT = np.dtype(
    [("bar", "i8")]
    + [(name, "f8") for name in (*_PUBLIC[1:], "reference_tempo", "reference_velocity")]
    + [("repetition", "i8"), ("stretch", "i8")]
)


def public_beats(analysis: Analysis) -> Table:
    beats: Table = repack_fields(beat_table(analysis)[_PUBLIC])
    return beats


@once_each
def beat_table(analysis: Analysis) -> Table:
    """A row for each time that a beat is played, in playing order. It is never written to.

    A tempo is in beats a minute, from this beat to the next. A velocity is the mean of the paired
    notes that start in the beat, or NaN.
    """
    stretches, parts = analysis.pairing.stretches, [np.empty(0, _BEAT)]
    if not time_map(analysis).last_times:
        return parts[0]
    grid, notes = _grid(analysis.reference), columns_of(analysis.reference)
    onsets = np.append(notes.onset, np.inf)
    breaks = [analysis.take[each.take.start].onset for each in stretches[1:]] + [np.inf]
    listed = 0
    for number, rows in enumerate(analysis.rows_by_stretch()):
        own, clock = stretches[number].reference, time_map(analysis).clocks[number]
        silence = (notes.onset + notes.duration)[own.start : own.stop].max(initial=0)
        times = np.array([onsets[own.start], min(silence, onsets[own.stop])]) - CHORD_SECONDS
        beats = grid[slice(*grid["reference_onset"].searchsorted(times))].copy()
        _BEATS.check(listed := listed + len(beats))  # a long silence may be played many times
        starts = beats["reference_onset"]
        ends = starts + 60 / beats["reference_tempo"]
        beats["stretch"], beats["take_onset"] = number, clock.to_take(starts)
        beats["tempo"] = 60 / (clock.to_take(ends) - beats["take_onset"])
        if not analysis.is_timed:
            beats["tempo"] = np.nan
        ours, theirs = analysis.pairing.pairs[rows[analysis.status[rows] <= WRONG]].T
        beat = starts.searchsorted(notes.onset[ours] + CHORD_SECONDS, "right")
        beats["velocity"] = _means(columns_of(analysis.take).velocity[theirs], beat, len(beats))
        beats["reference_velocity"] = _means(notes.velocity[ours], beat, len(beats))
        parts.append(beats[beats["take_onset"] < breaks[number]])
    return np.concatenate(parts)


def _means(values: Ints, beat: Ints, count: int) -> Floats:
    """`beat` counts from 1, and is 0 for an upbeat that comes before the first."""
    sums, sizes = (np.bincount(beat, weights, count + 1)[1:] for weights in (values, None))
    means: Floats = sums / np.where(sizes, sizes, np.nan)
    return means


@once_each
def _grid(melody: Melody) -> Table:
    """All its beats, with the fields that need no take."""
    timeline, notes = timeline_of(melody), columns_of(melody)
    end = timeline.beat_at(float((notes.onset + notes.duration).max()))
    _BEATS.check(end / min(map(felt_beat, timeline.bars)))
    rows = list(_beats_until(melody, end))
    grid = np.zeros(len(rows), _BEAT)
    grid[["bar", "beat", "repetition", "reference_onset", "reference_tempo"]] = rows
    return grid


def _beats_until(melody: Melody, end: float) -> Iterator[tuple[int, float, int, float, float]]:
    timeline = timeline_of(melody)
    stops = [bar.beat for bar in timeline.bars[1:]] + [end]
    for bar, stop in zip(timeline.bars, stops, strict=True):
        length, bar_line = felt_beat(bar), bar.beat - bar.absent_beats
        first, after = (
            math.ceil((at - bar_line) / length - ROUNDING_BEATS) for at in (bar.beat, stop)
        )
        for beat in (bar_line + length * count for count in range(first, after)):
            place, onset = timeline.place(beat), timeline.seconds_at(beat)
            tempo = 60 / (timeline.seconds_at(beat + length) - onset)
            yield place.bar, round(place.count, 6), place.repetition, onset, tempo
