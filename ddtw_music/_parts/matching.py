"""Which part plays which: by what they play, and then by name and sound."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import CHORD_SECONDS, chord_order
from ddtw_music._parts.part import Part
from ddtw_music._remembering import once_each

# Parts that are this much alike, from 0 to 1, are a pair whatever they are called.
ALIKE = 0.3
# Parts that are this much alike are one line. A hand that plays two voices is far from either.
_SAME_LINE = 0.7
# A transposition must show in so many notes, and fit this many times better than the written key.
LEAST_SHIFTED_NOTES, SHIFT_GAIN = 4, 2.0
# What a name, a sound and a place in the file add to likeness. They only settle near ties.
_TITLE, _SOUND, _LANE = 0.02, 0.005, 0.001
# A name also makes up for this share of what likeness lacks: a faulty part is still that part.
_TITLE_SHARE = 0.3
# This outweighs a tie: of two parts in octaves, the one at the same pitch is the partner.
_SHIFT_COST = 0.03
# Motifs are counted in so many bins. Fewer are quicker, but make unlike parts look alike.
_BINS = 2**13
_SCATTER = 2654435761, 2246822519, 3266489917  # primes that spread the motifs over the bins

_Profile = NDArray[np.float32]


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
    ours = [_own_profile(part) for part in reference]
    likeness = _likeness(ours, [_profile(_line(part) + shift) for part in take])
    shifts = np.zeros(likeness.shape, np.int64)
    # Only parts without a near twin at their own pitch can gain by another.
    rows, columns = (np.flatnonzero(_lack_twins(each)) for each in (likeness, likeness.T))
    if len(rows) and len(columns):
        in_any_key = _likeness_in_any_key(
            [reference[k] for k in rows.tolist()], [take[k] for k in columns.tolist()]
        )
        needed = np.maximum(ALIKE, SHIFT_GAIN * likeness)
        for row, column in np.argwhere(in_any_key >= needed[np.ix_(rows, columns)]):
            i, j = rows[row], columns[column]
            line = _line(take[j]) + shift
            step = _commonest_shift(reference[i].pitch, line)
            moved = ours[i] @ _profile(line + step)
            if moved >= needed[i, j] and min(len(reference[i]), len(line)) >= LEAST_SHIFTED_NOTES:
                likeness[i, j], shifts[i, j] = moved, step
    return assigned(reference, take, likeness, shifts)


def assigned(
    reference: Sequence[Part], take: Sequence[Part], likeness: Floats, shifts: Ints
) -> list[PartPair]:
    """The pairs that are most alike in all. The arrays have a row for each part of `reference`."""
    title = _same_titles(reference, take)
    sound = _share(*([part.programs for part in side] for side in (reference, take)))
    lane = _share(*([part.lanes[:1] for part in side] for side in (reference, take)))
    ours, theirs = (
        np.array([bool(part.title) for part in side], bool) for side in (reference, take)
    )
    are_titled = ours[:, None] & theirs
    fits = title | (~are_titled & (sound | lane)) | (likeness >= ALIKE)
    kinship = title * (_TITLE + _TITLE_SHARE * (1 - likeness)) + _SOUND * sound + _LANE * lane
    worth = np.zeros((max(len(reference), len(take)),) * 2)
    worth[: len(reference), : len(take)] = fits * (likeness + kinship - _SHIFT_COST * (shifts != 0))
    partners = _best_partners(worth).tolist()
    found = {i: j for i, j in enumerate(partners) if worth[i, j] > 0}
    pairs = [
        PartPair(part, take[found[i]], int(shifts[i, found[i]]))
        if i in found
        else PartPair(part, None)
        for i, part in enumerate(reference)
    ]
    return pairs + [PartPair(None, part) for j, part in enumerate(take) if j not in found.values()]


def plays_one_each(parts: Sequence[Part], others: Sequence[Part]) -> bool:
    """Whether each of `parts` is just another one of `others`, by name or in any key by notes."""
    likeness = _likeness_in_any_key(parts, others) + _same_titles(parts, others)
    partners = set(likeness.argmax(axis=1))
    return len(partners) == len(parts) and bool(likeness.max(axis=1).min() >= _SAME_LINE)


def same_title(one: Part, other: Part) -> bool:
    return bool(one.title) and one.title == other.title


def same_sound(one: Part, other: Part) -> bool:
    return not one.programs.isdisjoint(other.programs)


def _same_titles(ours: Sequence[Part], theirs: Sequence[Part]) -> Flags:
    return _share([{part.title} - {""} for part in ours], [{part.title} for part in theirs])


def _share(ours: Sequence[Collection[Hashable]], theirs: Sequence[Collection[Hashable]]) -> Flags:
    """For each two collections, whether they have an item in common."""
    holders = defaultdict(list)
    for j, items in enumerate(theirs):
        for item in items:
            holders[item].append(j)
    shared = np.zeros((len(ours), len(theirs)), np.bool_)
    for i, items in enumerate(ours):
        shared[i, [j for item in items for j in holders[item]]] = True
    return shared


def _best_partners(worth: Floats) -> Ints:
    """A column for each row of a square: the best first, and then exchanges while they gain."""
    partners, free = np.empty(len(worth), np.int64), worth.copy()
    if len(worth) and len(set(favourites := worth.argmax(axis=1))) == len(worth):
        return np.asarray(favourites)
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


@once_each
def _line(part: Part) -> Ints:
    """Its pitches, with each chord's from the lowest up."""
    is_later = part.onset[1:] - part.onset[:-1] > CHORD_SECONDS
    if is_later.all():
        return part.pitch
    return part.pitch[chord_order(part.pitch, np.append(0, is_later.cumsum()))]


@once_each
def _own_profile(part: Part) -> _Profile:
    return _profile(_line(part))


def _likeness(ours: Sequence[_Profile], theirs: Sequence[_Profile]) -> Floats:
    # A matrix product would start threads, and on a busy machine wait far longer for them.
    return np.array([[one @ other for other in theirs] for one in ours], np.float64)


def _likeness_in_any_key(ours: Sequence[Part], theirs: Sequence[Part]) -> Floats:
    """By the steps between their notes. That to the first note is 0."""
    own, other = (
        [_profile(np.diff(line, prepend=line[0])) for line in map(_line, side)]
        for side in (ours, theirs)
    )
    return _likeness(own, other)


def _profile(line: Ints) -> _Profile:
    """The roots of the shares of its motifs, which are three values in a row.

    The product of two profiles tells how alike they are, from 0 to 1 (Bhattacharyya's coefficient).
    """
    motifs = line * _SCATTER[0]
    motifs[1:] += line[:-1] * _SCATTER[1]
    motifs[2:] += line[:-2] * _SCATTER[2]
    counts = np.bincount(motifs >> 16 & _BINS - 1, minlength=_BINS).astype(np.float32)
    profile: _Profile = np.sqrt(counts / np.float32(len(line)))
    return profile


def _commonest_shift(ours: Ints, theirs: Ints) -> int:
    """The semitones that bring most of their pitches onto ours."""
    low = min(ours.min(), theirs.min())
    a, b = (np.sqrt(np.bincount(line - low)) for line in (ours, theirs))
    return int(np.correlate(a, b, "full").argmax()) - len(b) + 1
