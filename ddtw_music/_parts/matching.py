"""Which part plays which: by what they play, and then by name and sound."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import CHORD_SECONDS, chord_order
from ddtw_music._parts.part import Part

# Parts that are this much alike, from 0 to 1, are a pair whatever they are called.
ALIKE = 0.3
# A transposition must show in so many notes, and fit this many times better than the written key.
LEAST_SHIFTED_NOTES, SHIFT_GAIN = 4, 2.0
# What a name, a sound and a place in the file add to likeness. They only settle near ties.
_TITLE, _SOUND, _LANE = 0.02, 0.005, 0.001
# A name also makes up for this share of what likeness lacks: a faulty part is still that part.
_TITLE_SHARE = 0.3
# More than a tie is settled by: of two parts in octaves, the one at the same pitch is the partner.
_SHIFT_COST = 0.03
# Motifs are counted in so many bins. Fewer are quicker, but make unlike parts look alike.
_BINS = 8191


class PartPair(NamedTuple):
    """A part and its partner. A missing part has no `take`, and an added one no `reference`."""

    reference: Part | None
    take: Part | None
    shift: int = 0  # semitones to add to the take's part


def pair_parts(reference: Sequence[Part], take: Sequence[Part], shift: int = 0) -> list[PartPair]:
    """Pair parts by the motifs that they hold, in whatever order and tempo.

    `shift` is added to the whole take first. The reference's parts come in order, then added ones.
    """
    if not (reference and take):
        return assigned(reference, take, *np.zeros((2, len(reference), len(take)), np.int64))
    ours, theirs = [_line(part) for part in reference], [_line(part) + shift for part in take]
    likeness = _likeness(ours, theirs, by_steps=False)
    shifts = np.zeros(likeness.shape, np.int64)
    # Only parts without a near twin at their own pitch can gain by another.
    rows, columns = (np.flatnonzero(_lack_twins(each)) for each in (likeness, likeness.T))
    if len(rows) and len(columns):
        by_steps = _likeness([ours[k] for k in rows], [theirs[k] for k in columns], by_steps=True)
        hopeful = by_steps >= np.maximum(ALIKE, SHIFT_GAIN * likeness[np.ix_(rows, columns)])
        for row, column in np.argwhere(hopeful):
            i, j = rows[row], columns[column]
            if min(len(ours[i]), len(theirs[j])) >= LEAST_SHIFTED_NOTES:
                step = _commonest_shift(ours[i], theirs[j])
                moved = _likeness([ours[i]], [theirs[j] + step], by_steps=False)[0, 0]
                if moved >= max(ALIKE, SHIFT_GAIN * likeness[i, j]):
                    likeness[i, j], shifts[i, j] = moved, step
    return assigned(reference, take, likeness, shifts)


def assigned(
    reference: Sequence[Part], take: Sequence[Part], likeness: Floats, shifts: Ints
) -> list[PartPair]:
    """The pairs that are most alike in all. The arrays have a row for each part of `reference`."""
    worth = np.zeros((max(len(reference), len(take)),) * 2)
    for i, ours in enumerate(reference):
        for j, theirs in enumerate(take):
            title, sound = same_title(ours, theirs), same_sound(ours, theirs)
            lane = ours.lanes[0] == theirs.lanes[0]
            is_kin = title or (not (ours.title and theirs.title) and (sound or lane))
            if is_kin or likeness[i, j] >= ALIKE:
                kinship = _TITLE * title + _SOUND * sound + _LANE * lane
                kinship += _TITLE_SHARE * title * (1 - likeness[i, j])
                worth[i, j] = likeness[i, j] + kinship - _SHIFT_COST * (shifts[i, j] != 0)
    partners = _best_partners(worth).tolist()
    found = {i: j for i, j in enumerate(partners) if worth[i, j] > 0}
    pairs = [
        PartPair(part, take[found[i]], int(shifts[i, found[i]]))
        if i in found
        else PartPair(part, None)
        for i, part in enumerate(reference)
    ]
    return pairs + [PartPair(None, part) for j, part in enumerate(take) if j not in found.values()]


def same_title(one: Part, other: Part) -> bool:
    return bool(one.title) and one.title == other.title


def same_sound(one: Part, other: Part) -> bool:
    return not one.programs.isdisjoint(other.programs)


def _best_partners(worth: Floats) -> Ints:
    """A column for each row of a square: the best first, and then exchanges while they gain."""
    partners, free = np.empty(len(worth), np.int64), worth.copy()
    for _ in range(len(worth)):
        i, j = divmod(int(free.argmax()), len(worth))
        partners[i], free[i], free[:, j] = j, -np.inf, -np.inf
    while len(worth):
        crossed = worth[:, partners] - worth[np.arange(len(worth)), partners][:, None]
        i, j = divmod(int((crossed + crossed.T).argmax()), len(worth))
        if crossed[i, j] + crossed[j, i] < 1e-9:
            break
        partners[[i, j]] = partners[[j, i]]
    return partners


def _lack_twins(likeness: Floats) -> Flags:
    """The rows that have no column to themselves which a transposed one couldn't beat."""
    best = likeness.argmax(axis=1)
    is_shared = np.bincount(best)[best] > 1
    lacking: Flags = is_shared | (SHIFT_GAIN * likeness.max(axis=1) <= 1)
    return lacking


def _line(part: Part) -> Ints:
    """Its pitches, with each chord's from the lowest up."""
    chords = (np.diff(part.onset, prepend=-np.inf) > CHORD_SECONDS).cumsum() - 1
    return (
        part.pitch if chords[-1] + 1 == len(part) else part.pitch[chord_order(part.pitch, chords)]
    )


def _motifs(line: Ints, *, by_steps: bool) -> Ints:
    """A number for each three notes in a row, or for the steps between four."""
    signs = np.diff(line, prepend=line[0]) if by_steps else line
    padded = np.concatenate(([-200], signs, [-200]))
    motifs: Ints = (padded[:-2] * 401 + padded[1:-1]) * 401 + padded[2:]
    return motifs


def _likeness(ours: list[Ints], theirs: list[Ints], *, by_steps: bool) -> Floats:
    """How far the shares of their motifs agree (the Bhattacharyya coefficient), for all pairs."""

    def profiles(lines: list[Ints]) -> Floats:
        counts = [
            np.bincount(_motifs(line, by_steps=by_steps) * 2654435761 % _BINS, minlength=_BINS)
            / len(line)
            for line in lines
        ]
        return np.sqrt(counts)

    return profiles(ours) @ profiles(theirs).T


def _commonest_shift(ours: Ints, theirs: Ints) -> int:
    """The semitones that bring most of their pitches onto ours."""
    low = min(ours.min(), theirs.min())
    a, b = (np.sqrt(np.bincount(line - low)) for line in (ours, theirs))
    return int(np.correlate(a, b, "full").argmax()) - len(b) + 1
