"""The lines of a piece, and the places in a line that come close to a phrase."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_core import sliding_dtw
from ddtw_music._model import Melody, Note, note_order
from ddtw_music._sources import skyline

Pitches = NDArray[np.int64]

# One note in this many may be wrong, missing or extra. With fewer, any scale would fit any phrase.
_NOTES_PER_DIFFERENCE = 5
# An occurrence may be up to this many notes longer or shorter. Each costs two more sweeps.
_MOST_STRETCH = 3


class Occurrence(NamedTuple):
    distance: float
    differences: int
    transpose: int
    notes: tuple[Note, ...]


def lines_of(melody: Melody) -> list[list[Note]]:
    """The top line and the bass, and the top line of each track or channel. None is there twice."""
    notes = list(melody)
    parts = defaultdict(list)
    for note in notes:
        parts[note.track, note.channel].append(note)
    lines = [skyline(notes)]
    if len(lines[0]) < len(notes):
        # The bass is the top line of the piece turned upside down.
        mirrored = [replace(note, pitch=127 - note.pitch, id=k) for k, note in enumerate(notes)]
        mirrored.sort(key=note_order)
        lines.append([notes[note.id] for note in skyline(mirrored)])
    if len(parts) > 1:
        lines += map(skyline, parts.values())
    return [line for k, line in enumerate(lines) if line not in lines[:k]]


def near_occurrences(
    motif: Pitches, line: Sequence[Note], any_key: bool, most: int
) -> Iterator[Occurrence]:
    """Look closely at the `most` windows of the line that DTW finds nearest to the motif."""
    pitches = np.array([note.pitch for note in line], np.int64)
    allowed = len(motif) // _NOTES_PER_DIFFERENCE
    stretch, width = min(allowed, _MOST_STRETCH), min(len(motif), len(line))
    if width < len(motif) - stretch:
        return
    if any_key:  # the steps between notes are the same in every key
        nearness = sliding_dtw(np.diff(motif), np.diff(pitches), width - 1)
    else:
        nearness = sliding_dtw(motif, pitches, width)
    for start in _valleys(nearness)[:most].tolist():
        offsets = Counter((pitches[start : start + width] - motif[:width]).tolist())
        around = slice(max(start - stretch, 0), start + width + stretch)
        # A missing or an extra note puts the rest out of step, so the commonest may be chance.
        for transpose, _ in offsets.most_common(2) if any_key else [(0, 0)]:
            target = motif + transpose
            if np.isin(target, pitches[around]).sum() >= len(motif) - allowed:
                distance, count, window = _best_window(target, pitches[around], stretch)
                if count <= allowed:
                    yield Occurrence(distance, count, transpose, tuple(line[around][window]))


def _valleys(values: NDArray[np.float64]) -> NDArray[np.intp]:
    """The indices of the local minima, the lowest first."""
    walled = np.concatenate(([np.inf], values, [np.inf]))
    valleys = np.flatnonzero((values <= walled[:-2]) & (values <= walled[2:]))
    return valleys[np.argsort(values[valleys], kind="stable")]


def _best_window(motif: Pitches, pitches: Pitches, stretch: int) -> tuple[float, int, slice]:
    """The nearest window of any width. DTW ignores repeated notes, so differences break ties."""
    widths = range(len(motif) - stretch, min(len(motif) + stretch, len(pitches)) + 1)
    distances = {width: sliding_dtw(motif, pitches, width) for width in widths}
    least = min(float(each.min()) for each in distances.values())
    windows = [
        slice(start, start + width)
        for width in sorted(widths, key=lambda width: abs(width - len(motif)))
        for start in np.flatnonzero(distances[width] == least).tolist()
    ]
    counts = [differences(motif, pitches[window]) for window in windows]
    return least, min(counts), windows[int(np.argmin(counts))]


def differences(motif: Pitches, window: Pitches) -> int:
    """The fewest wrong, missing and extra notes that explain the window: their edit distance."""
    row = steps = np.arange(len(window) + 1)
    for done, pitch in enumerate(motif, 1):
        row = np.concatenate(([done], np.minimum(row[:-1] + (window != pitch), row[1:] + 1)))
        row = np.minimum.accumulate(row - steps) + steps  # extra notes, all along the row at once
    return int(row[-1])
