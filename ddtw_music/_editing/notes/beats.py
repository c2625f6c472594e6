"""The beats and bars of many notes that move: what `Timeline` gives one by one, for arrays."""

from collections.abc import Sequence

import numpy as np

from ddtw_music._arrays import Floats
from ddtw_music._model import ROUNDING_BEATS, Note, Timeline


def beats_and_bars(
    timeline: Timeline, notes: Sequence[Note], onsets: Sequence[float]
) -> tuple[list[float], list[int]]:
    """At their new onsets. A grace note has the beat of its main note, which moves as it does."""
    beats = _beats_at(timeline, np.array(onsets, np.float64))
    for k, note in enumerate(notes):
        if note.grace:
            beats[k] += note.beat - timeline.beat_at(note.onset)
    table = np.array([(b.beat, b.absent_beats, b.length, b.number) for b in timeline.bars])
    start, absent, length, number = table[
        table[1:, 0].searchsorted(beats + ROUNDING_BEATS, "right")
    ].T
    bars = number + (beats - start + absent + ROUNDING_BEATS) // length
    return beats.tolist(), bars.astype(np.int64).tolist()


def _beats_at(timeline: Timeline, seconds: Floats) -> Floats:
    table = np.array([(each.seconds, each.beat, each.seconds_per_beat) for each in timeline.tempos])
    start, beat, length = table[table[1:, 0].searchsorted(seconds, "right")].T
    beats: Floats = beat + (seconds - start) / length
    return beats
