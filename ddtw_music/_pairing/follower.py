"""Where in the reference a player is, decided note by note with no look ahead.

A beam search. Each guess is one account of the notes so far: how far the player has got, which
notes near there were played, and at what tempo. A new note continues a guess as a right note, a
wrong note or an extra one, and continues the best guess as a jump to any note of its pitch. Costs
are roughly negative log probabilities.

The pairing, read at its last note, could answer too. But its prices suit a judge who sees the later
notes, so it is slower to believe a restart; `benchmarks/judging/following.py` measures both.
"""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_music._model import CHORD_SECONDS, ORNAMENTS, Melody, chords_of, columns_of
from ddtw_music._pairing.chain.costs import MEMORY_SECONDS
from ddtw_music._pairing.ornaments import leeway_semitones

Heard = Literal["match", "wrong", "extra"]
Array = NDArray[Any]

# Each trades trust in the present place against speed in finding a new one.
_EXTRA = 5.0
_ADORNING = 1.0  # one more note of a written ornament
_WRONG = 3.5
_WRONG_PER_SEMITONE = 0.15  # a slip usually hits a key nearby
_JUMP = 9.0
_JUMP_PER_LOG_NOTES = 0.5  # of two like passages, the nearer is the likelier
_JUMP_PER_LOG_SECONDS = 1.0  # taken off: a player stops before going back

# What each note costs a guess that is far from the best one. Without it, chance in the timing
# adds up and carries the player off to a like passage; more of it finds a real jump later.
_ELSEWHERE = 1.0

# A missing note costs less the more of them there have been of late, so that one hand can be
# followed through a reference that has both. These are the least share, and how fast it moves.
_LEAST_LEFT_OUT = 0.05
_LEFT_OUT_RATE = 0.05

# Timing errors are ratios, except between notes closer than `_SLACK_SECONDS`. Their cost grows
# slowly past `_USUAL_ERROR`, so that a fermata doesn't lose the place.
_SLACK_SECONDS = 0.15
_USUAL_ERROR = 0.25
_TIMING = 1.5

# The tempo is a ratio of two sums of time, which fade over `MEMORY_SECONDS`.
_TEMPO_PRIOR_SECONDS = 0.2
_TEMPO_MOST_CHANGE = 2.0

# More guesses, and a wider margin behind the best, recover from more but take longer.
_BEAM = 192
_MARGIN = 20.0

# A guess remembers which of this many notes behind its front were played.
_WINDOW = 31
_WINDOW_BITS = (1 << _WINDOW) - 1

# The notes tried, counted from the first one past the front: of the same pitch, and of any other.
_RIGHT_OFFSETS = np.array([-2, -1, 0, 1])
_WRONG_OFFSETS = np.array([-2, 0, 1, 2])


class _Guesses(NamedTuple):
    """One array element a guess."""

    cost: Array
    front: Array  # the furthest reference note played, or -1
    played: Array  # bit k says that the note `front - k` was played
    reference_time: Array  # of the last paired note
    take_time: Array
    reference_span: Array  # the tempo's two sums
    take_span: Array
    left_out: Array  # the share of recent reference notes that weren't played
    note: Array  # the reference note that the last note played, or -1

    def pick(self, which: Array) -> "_Guesses":
        return _Guesses(*(column[which] for column in self))


class Follower:
    def __init__(self, reference: Melody) -> None:
        notes = columns_of(reference)
        self._onsets, self._pitches = notes.onset, notes.pitch
        chords = chords_of(reference)
        # How many notes are overdue once each has sounded, and last, for a front of -1, none.
        lately = self._onsets.searchsorted(self._onsets - _SLACK_SECONDS)
        self._due = np.append(chords.searchsorted(chords[lately]), 0)
        # The ornamented note that sounds with each note, or else -1, and the keys that it may use.
        signed = np.where(notes.signs & ORNAMENTS.value, np.arange(len(chords)), -1)
        latest = np.maximum.accumulate(signed)[chords.searchsorted(chords, "right") - 1]
        sounds = (notes.onset + notes.duration)[latest] - CHORD_SECONDS > notes.onset
        self._ornament = np.append(np.where(sounds, latest, -1), -1)
        self._keys = np.append(notes.pitch, -1), np.append(leeway_semitones(notes.signs), -1)
        start = (0.0, -1, _WINDOW_BITS, np.nan, np.nan, 0.0, 0.0, _LEAST_LEFT_OUT, -1)
        self._guesses = _Guesses(*(np.array([value]) for value in start))

    @property
    def front(self) -> int:
        """The furthest note played in the present passage, or -1."""
        return int(self._guesses.front[0])

    def hear(self, pitch: int, time: float) -> tuple[Heard, int | None]:
        """What this note is, and which note of the reference it plays."""
        old = self._guesses
        old.cost[np.abs(old.front - self.front) > _WINDOW] += _ELSEWHERE
        alike = np.flatnonzero(self._pitches == pitch)
        places = alike.searchsorted(old.front, "right")[:, None] + _RIGHT_OFFSETS
        right = np.append(alike, -1)[np.clip(places, -1, len(alike))]
        wrong = old.front[:, None] + 1 + _WRONG_OFFSETS
        options = (
            self._paired(np.hstack((right, wrong)), pitch, time),
            old._replace(
                cost=old.cost + np.where(self._adorns(pitch, old.front), _ADORNING, _EXTRA),
                note=np.full_like(old.note, -1),
            ),
            self._jumped(alike, time),
        )
        self._guesses = _best(_Guesses(*map(np.concatenate, zip(*options, strict=True))))
        note = int(self._guesses.note[0])
        if note >= 0 and self._pitches[note] == pitch:
            return "match", note
        if self._adorns(pitch, self._guesses.front[:1]).any():
            return "match", int(self._ornament[self.front])
        return ("extra", None) if note < 0 else ("wrong", note)

    def _adorns(self, pitch: int, fronts: Array) -> Array:
        """Whether this key may belong to a trill or the like that sounds at each of `fronts`."""
        key, leeway = (column[self._ornament[fronts]] for column in self._keys)
        fits: Array = np.abs(key - pitch) <= leeway
        return fits

    def _paired(self, candidates: Array, pitch: int, time: float) -> _Guesses:
        """Each guess, continued by each note in its row of `candidates` that is still unplayed."""
        behind = self._guesses.front[:, None] - candidates
        taken = self._guesses.played[:, None] >> np.clip(behind, 0, _WINDOW) & 1
        free = (behind < 0) | ((taken == 0) & (behind < _WINDOW))
        rows, columns = np.nonzero(free & (candidates >= 0) & (candidates < len(self._pitches)))
        old, note = self._guesses.pick(rows), candidates[rows, columns]

        front = np.maximum(old.front, note)
        played = (old.played << np.minimum(front - old.front, _WINDOW)) & _WINDOW_BITS
        played |= 1 << (front - note)
        # Overdue notes count as missing, until they come after all.
        missing = self._expected(front, played) - self._expected(old.front, old.played) - 1

        left_out = 1 - (1 - old.left_out) * (1 - _LEFT_OUT_RATE) ** missing
        left_out = np.clip(left_out * (1 - _LEFT_OUT_RATE), _LEAST_LEFT_OUT, 1 - _LEAST_LEFT_OUT)
        share = (left_out + old.left_out) / 2
        cost = old.cost - missing * np.log(share) - np.log1p(-share)

        off = np.abs(self._pitches[note] - pitch)
        cost += (off > 0) * (_WRONG + _WRONG_PER_SEMITONE * off)

        onset = self._onsets[note]
        # The first note has no time to keep.
        written = np.nan_to_num(onset - old.reference_time)
        passed = np.nan_to_num(time - old.take_time)
        tempo = (old.take_span + _TEMPO_PRIOR_SECONDS) / (old.reference_span + _TEMPO_PRIOR_SECONDS)
        expected = written * tempo
        error = np.arcsinh(passed / _SLACK_SECONDS) - np.arcsinh(expected / _SLACK_SECONDS)
        cost += _TIMING * np.log1p((error / _USUAL_ERROR) ** 2)

        written, expected = np.maximum(written, 0), np.maximum(expected, 0)
        passed = np.clip(passed, expected / _TEMPO_MOST_CHANGE, expected * _TEMPO_MOST_CHANGE)
        fade = np.exp(-written / MEMORY_SECONDS)
        spans = old.reference_span * fade + written, old.take_span * fade + passed
        times = onset, np.full_like(onset, time)
        return _Guesses(cost, front, played, *times, *spans, left_out, note)

    def _expected(self, front: Array, played: Array) -> Array:
        """How many notes a faultless player has played: the overdue, and these of the chord."""
        due = self._due[front]
        chord = np.minimum(front + 1 - due, _WINDOW)
        expected: Array = due + np.bitwise_count(played & ((1 << chord) - 1))
        return expected

    def _jumped(self, notes: Array, time: float) -> _Guesses:
        """The best guess, continued by starting afresh at each of `notes`."""
        best = self._guesses.pick(np.zeros(len(notes), np.int64))
        pause = np.nan_to_num(time - best.take_time)
        distance = np.minimum(np.abs(notes - best.front), notes)  # the start is never far
        cost = best.cost + _JUMP + _JUMP_PER_LOG_NOTES * np.log1p(distance)
        cost -= _JUMP_PER_LOG_SECONDS * np.log1p(np.minimum(pause, MEMORY_SECONDS))
        # All before the chord counts as played, and of the chord, only this note.
        chord = np.minimum(notes + 1 - self._due[notes], _WINDOW)
        played = (_WINDOW_BITS >> chord << chord) | 1
        return best._replace(
            cost=cost,
            front=notes,
            played=played,
            reference_time=self._onsets[notes],
            take_time=np.full(len(notes), time),
            note=notes,
        )


def _best(guesses: _Guesses) -> _Guesses:
    """The cheapest guesses, best first. Of those that will go on alike, only one is kept."""
    order = np.argsort(guesses.cost, kind="stable")
    order = order[: guesses.cost[order].searchsorted(guesses.cost[order[0]] + _MARGIN)]
    recent = guesses.played[order] & 0xFF
    state = (guesses.front[order] << 8 | recent) * 2 + (guesses.note[order] < 0)
    _, firsts = np.unique(state, return_index=True)
    kept = guesses.pick(order[np.sort(firsts)[:_BEAM]])
    return kept._replace(cost=kept.cost - kept.cost[0])
