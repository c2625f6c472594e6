"""Following a phrase through chords, in whichever voice it lies.

An inner voice is no line that could be taken out beforehand. But given the phrase, each of its
steps says which pitch to look for next, and all possible starts can be followed at once.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ddtw_core import dtw
from ddtw_music._corpus.lines import Occurrence, Pitches, differences
from ddtw_music._model import Melody, columns_of, number_chords

Notes = NDArray[np.int64]  # indices, in which len(melody) stands for no note

# One note in this many may differ. It is stricter than for a line, as chords offer more by chance.
_NOTES_PER_DIFFERENCE = 8
# A voice may be silent for this long, or while so many other chords are struck.
_REST_SECONDS = 0.4
_REST_CHORDS = 2
# A note struck more than this before another's release is in another voice, and no legato.
_LEGATO_SECONDS = 0.2
# A note this near one that the voice lacks is taken for a wrong note in its place.
_SLIP_SEMITONES = 2


class _Texture:
    """A piece's notes, indexed by pitch and time."""

    def __init__(self, melody: Melody) -> None:
        self.pitch, onset, duration, *_ = columns_of(melody)
        self.onset, self.end = np.append(onset, np.inf), onset + duration
        chords = number_chords(onset, self.end)
        self.chord = np.append(chords, chords.max(initial=0) + 1)
        # Two notes of one chord are never two steps of one voice.
        self._chord_start = self.chord.searchsorted(self.chord)
        self._chord_stop = self.chord.searchsorted(self.chord, "right")
        # One number a note, in order of pitch and then index, and a last one above them all.
        keys = self.pitch * len(self.onset) + np.arange(len(melody))
        self._keys = np.append(np.sort(keys), 2**62)

    def step(self, notes: Notes, figure: Pitches) -> tuple[Notes, NDArray[np.int64]]:
        """Where each voice arrives by the figure's last pitch, and how many notes it passes."""
        none, leap, band = len(self.pitch), figure[-1] - figure[0], _band(figure)
        after = self._chord_stop[notes]
        base = (self.pitch[notes] + leap) * len(self.onset)
        arrival = np.minimum(self._keys[np.searchsorted(self._keys, base + after)] - base, none)
        first, stop = self._between(notes, arrival)
        bases = (self.pitch[notes] + np.array(band)[:, None]) * len(self.onset)
        passed = np.searchsorted(self._keys, bases + stop) - np.searchsorted(
            self._keys, bases + first
        )
        # A note that is stepped over may take as long as the one before it.
        due = self.onset[notes] + (len(figure) - 1) * (self.end[notes] - self.onset[notes])
        is_soon = self.onset[arrival] <= due + _REST_SECONDS
        is_soon |= self.chord[arrival] - self.chord[first] <= _REST_CHORDS
        return np.where(is_soon, arrival, none), passed.sum(axis=0)

    def passed(self, note: int, arrival: int, band: range) -> list[int]:
        first, stop = self._between(np.array(note), np.array(arrival))
        return [k for k in range(first, stop) if self.pitch[k] - self.pitch[note] in band]

    def _between(self, notes: Notes, arrival: Notes) -> tuple[Notes, Notes]:
        """The notes that could have been the voice's next one, as a range of indices."""
        released = np.searchsorted(self.onset, self.end[notes] - _LEGATO_SECONDS)
        first, stop = np.maximum(self._chord_stop[notes], released), self._chord_start[arrival]
        return np.minimum(first, stop), stop


def voice_occurrences(
    motif: Pitches, melody: Melody, any_key: bool, most: int
) -> Iterator[Occurrence]:
    """Up to `most` ways through the piece along the motif, those with fewest differences first."""
    texture, allowed, none = _Texture(melody), len(motif) // _NOTES_PER_DIFFERENCE, len(melody)
    # For each note of the motif: the piece's notes that can play it, with the fewest differences
    # up to there and the step that led there, as (place in the motif, note).
    reached: list[dict[int, tuple[int, tuple[int, int] | None]]] = [{} for _ in motif]
    for place in range(1 + bool(allowed)):
        starts = np.flatnonzero((texture.pitch == motif[place]) | any_key)
        reached[place] = dict.fromkeys(starts.tolist(), (place, None))
    for place, voices in enumerate(reached[:-1]):
        notes = np.array(list(voices), np.int64)
        costs = np.array([cost for cost, _ in voices.values()], np.int64)
        # A step over one of the motif's notes allows for its being wrong or missing.
        for goal in range(place + 1, min(place + 2 + bool(allowed), len(motif))):
            arrival, passed = texture.step(notes, motif[place : goal + 1])
            total = costs + np.maximum(passed, goal - place - 1)
            alive = np.column_stack((notes, arrival, total))[(arrival < none) & (total <= allowed)]
            for note, to, cost in alive.tolist():
                if cost < reached[goal].get(to, (allowed + 1,))[0]:
                    reached[goal][to] = cost, (place, note)

    last = len(motif) - 1
    ends = [
        (cost + last - place, note, place)
        for place in range(last - bool(allowed), last + 1)
        for note, (cost, _) in reached[place].items()
    ]
    for cost, note, place in sorted(ends)[:most]:
        if cost > allowed:
            break
        steps = [(place, note)]
        while before := reached[steps[-1][0]][steps[-1][1]][1]:
            steps.append(before)
        yield _occurrence(motif, melody, texture, steps[::-1])


def _band(figure: Pitches) -> range:
    """The pitches that a voice goes through in one step, in semitones above its first note."""
    reach = np.concatenate((figure, figure[1:-1] - _SLIP_SEMITONES, figure[1:-1] + _SLIP_SEMITONES))
    return range(reach.min() - figure[0], reach.max() - figure[0] + 1)


def _occurrence(
    motif: Pitches, melody: Melody, texture: _Texture, steps: list[tuple[int, int]]
) -> Occurrence:
    place, note = steps[0]
    transpose, notes = int(texture.pitch[note] - motif[place]), [note]
    for (place, note), (goal, arrival) in pairwise(steps):
        notes += [*texture.passed(note, arrival, _band(motif[place : goal + 1])), arrival]
    target, pitches = motif + transpose, texture.pitch[notes]
    found = tuple(melody[index] for index in notes)
    return Occurrence(dtw(target, pitches), differences(target, pitches), transpose, found)
