"""Tempo and loudness bar by bar, the take's beside the reference's."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._model import Melody, columns_of, timeline_of
from ddtw_music._report import beat_table, has_bars
from ddtw_music._sources import states_dynamics, states_tempo
from ddtw_music._view.bars import MOST_BARS
from ddtw_music._view.scene import Scene

_NO_BEATS = np.empty(
    0,
    [(name, "i8") for name in ("bar", "repetition", "stretch")]
    + [
        (name, "f8")
        for name in ("take_onset", "tempo", "reference_tempo", "velocity", "reference_velocity")
    ],
)


class Expression(NamedTuple):
    """An entry for each time that a bar is played. What is unknown is NaN.

    Without true bars, the file's nominal ones only divide the time, and a tempo is a percentage of
    the reference's. Otherwise it is in beats a minute.
    """

    time: Floats  # on the axis
    bar: Ints
    stretch: Ints
    tempo: Floats
    reference_tempo: Floats
    velocity: Floats
    reference_velocity: Floats


def expression_of(scene: Scene) -> Expression:
    report = scene.report
    is_shown = scene.compared and _has_few_beats(report.reference)
    beats = beat_table(report._analysis) if is_shown else _NO_BEATS
    opens = np.ones(len(beats), np.bool_)
    opens[1:] = np.any([np.diff(beats[name]) for name in ("bar", "repetition", "stretch")], axis=0)
    first, bar = beats[opens], opens.cumsum() - 1

    def mean(values: Floats) -> Floats:
        known = np.isfinite(values)
        sums, counts = (np.bincount(bar[known], w, len(first)) for w in (values[known], None))
        means: Floats = sums / np.where(counts, counts, np.nan)
        return means

    # A bar's tempo goes by its length, so it is the lengths of its beats that are averaged.
    tempo, written = (1 / mean(1 / beats[name]) for name in ("tempo", "reference_tempo"))
    if not has_bars(report.reference):
        tempo, written = 100 * tempo / written, np.full(len(first), 100.0)
    elif not states_tempo(report.reference):
        written[:] = np.nan
    played, asked = mean(beats["velocity"]), mean(beats["reference_velocity"])
    for melody, velocities in (report.take, played), (report.reference, asked):
        if not states_dynamics(melody):
            velocities[:] = np.nan
    return Expression(
        scene.axis.take_time(first["take_onset"]),
        first["bar"],
        first["stretch"],
        tempo,
        written,
        played,
        asked,
    )


def _has_few_beats(melody: Melody) -> bool:
    notes = columns_of(melody)
    end = (notes.onset + notes.duration).max(initial=0)
    return timeline_of(melody).beat_at(float(end)) <= MOST_BARS


def tempo_unit(scene: Scene) -> str:
    return "beats a minute" if has_bars(scene.report.reference) else "% of the reference's"
