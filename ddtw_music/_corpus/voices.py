"""Following a phrase note for note through chords, in whichever voice it lies.

An inner voice is no line that could be taken out beforehand. But given the phrase, each of its
steps says which pitch to look for next, and all possible starts can be followed at once.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ddtw_music._corpus.lines import Occurrence, Pitches
from ddtw_music._model import Melody

# Notes closer than this are struck together, and so are not two steps of one voice.
_CHORD_SECONDS = 0.04
# While other voices move, a voice may be silent for this long. Longer finds more by chance.
_REST_SECONDS = 0.4


def exact_occurrences(motif: Pitches, melody: Melody, any_key: bool) -> Iterator[Occurrence]:
    pitch = np.array([note.pitch for note in melody], np.int64)
    onset, end = np.array([(note.onset, note.end) for note in melody]).reshape(-1, 2).T
    later = np.searchsorted(onset, onset + _CHORD_SECONDS)  # each note's first one after its chord
    onset = np.append(onset, np.inf)  # the index len(melody) stands for no note
    # The notes by pitch and then index, as one number each, with a last one above them all.
    keys = np.append(np.sort(pitch * len(onset) + np.arange(len(pitch))), 2**62)

    def following(notes: NDArray[np.int64], step: int) -> NDArray[np.int64]:
        """For each note, the first one after its chord that lies `step` semitones higher."""
        base = (pitch[notes] + step) * len(onset)
        found: NDArray[np.int64] = keys[np.searchsorted(keys, base + later[notes])]
        return np.minimum(found - base, len(pitch))

    chains = np.flatnonzero((pitch == motif[0]) | any_key)[:, None]
    for step in np.diff(motif).tolist():
        last = chains[:, -1]
        arrival = following(last, step)
        due = onset[arrival] - _CHORD_SECONDS
        is_next = due <= onset[later[last]]
        is_held = due <= end[last] + _REST_SECONDS
        # A note in between, in time and in pitch, would have been this voice's next one.
        for between in range(min(step, 0), max(step, 0) + 1):
            is_held &= onset[following(last, between)] >= due
        chains = np.column_stack((chains, arrival))[(arrival < len(pitch)) & (is_next | is_held)]
    for chain in chains.tolist():
        yield Occurrence(0.0, 0, int(pitch[chain[0]] - motif[0]), tuple(melody[k] for k in chain))
