"""Mistakes with one cause: a hand in the wrong octave or left out, a sharp or flat forgotten."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints, runs_where
from ddtw_music._model import HANDS, columns_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.naming import key_name, note_name, without_octave
from ddtw_music._report.places import passage, reference_passage
from ddtw_music._report.route.key import interval_name
from ddtw_music._report.values import MATCH, MISSING, WRONG, Finding, Kind

# A fault is a habit if it is made in this share of the places where it could be,
_HABIT_SHARE = 2 / 3
# and in so many chords. Fewer of an octave are slips, or overtones that a transcriber heard.
_RUN_CHORDS = 6
_ACCIDENTAL_CHORDS = 2
# A sharp or flat that is forgotten less often is one too, if that happens at so many places.
_LAPSE_SHARE, _LAPSE_PLACES = 1 / 3, 5
# An octave that holds for this share of a hand's notes is told without a place.
_THROUGHOUT_SHARE = 0.9


class Habit(NamedTuple):
    finding: Finding
    rows: Ints  # the wrong notes that it stands for
    is_counted: bool = False  # the text says how many they are


def find_habits(analysis: Analysis, chords: Ints) -> tuple[Habit, ...]:
    """`chords` numbers the reference's chords. No row is in two habits."""
    if np.count_nonzero(analysis.status == WRONG) < _ACCIDENTAL_CHORDS:
        return ()
    wrong_parts = np.unique(analysis.part_of_row[analysis.status == WRONG]).tolist()
    return tuple(habit for part in wrong_parts for habit in _habits_of(analysis, chords, part))


def _habits_of(analysis: Analysis, chords: Ints, part: int) -> Iterator[Habit]:
    notes = _Paired.of(analysis, chords, part)
    octaves = list(_octaves(analysis, notes))
    errors = {int(notes.error[notes.row.searchsorted(habit.rows[0])]) for habit in octaves}
    yield from octaves
    yield from _accidentals(analysis, notes, errors)


class _Paired(NamedTuple):
    """The rows of one part that have both notes."""

    row: Ints
    note: Ints  # its index in the reference
    pitch: Ints  # as written
    error: Ints  # semitones too high
    signs: Ints
    chord: Ints  # changes with each chord, also where one is played again

    @classmethod
    def of(cls, analysis: Analysis, chords: Ints, part: int) -> "_Paired":
        rows = np.flatnonzero((analysis.status <= WRONG) & (analysis.part_of_row == part))
        i, j = analysis.pairing.pairs[rows].T
        written = columns_of(analysis.reference)
        error = columns_of(analysis.take).pitch[j] + analysis.shifts[rows] - written.pitch[i]
        chord = chords[i] + len(chords) * analysis.pairing.stretch_of_pair[rows]
        return cls(rows, i, written.pitch[i], error, written.signs[i], chord)

    def count_chords(self, which: Flags | Ints) -> int:
        return len(np.unique(self.chord[which]))


def _octaves(analysis: Analysis, notes: _Paired) -> Iterator[Habit]:
    errors, counts = np.unique(notes.error[notes.error % 12 == 0], return_counts=True)
    for error in errors[(errors != 0) & (counts >= _RUN_CHORDS)].tolist():
        moved = notes.error == error
        who, own = _whose(notes, moved)
        rows = np.flatnonzero(own)
        runs = [run for run in _dense_runs(moved[rows]) if len(run) >= _RUN_CHORDS]
        runs = [rows[run] for run in runs if notes.count_chords(rows[run]) >= _RUN_CHORDS]
        if not runs:
            continue
        text = f"{who} played {interval_name(error)} too {'high' if error > 0 else 'low'}"
        gathered = np.concatenate(runs)
        if len(gathered) >= _THROUGHOUT_SHARE * np.count_nonzero(notes.error[own] % 12 == 0):
            gathered = np.flatnonzero(moved)
        else:
            places = (passage(analysis, *_spans(analysis, notes.row[run])) for run in runs)
            text += f" in {_some(places)}"
        yield _habit(analysis, "octave", text, notes.row[gathered])


def _whose(notes: _Paired, moved: Flags) -> tuple[str, Flags]:
    """Who plays the moved notes, as the start of a sentence, and all the notes of theirs."""
    for name, sign in HANDS.items():
        own = notes.signs & int(sign) != 0
        if own[moved].mean() >= _THROUGHOUT_SHARE:
            return f"The {name} hand was", own
    # Without hands to go by, take the notes of the same register.
    low, high = notes.pitch[moved].min(), notes.pitch[moved].max()
    own = (low <= notes.pitch) & (notes.pitch <= high)
    below, above = notes.pitch.min() < low, notes.pitch.max() > high
    which = "" if below == above else "upper " if below else "lower "
    return f"The {which}notes were", own


def _dense_runs(flags: Flags) -> list[Ints]:
    """The places of the true flags, cut wherever as many false ones come between as make a run."""
    places = np.flatnonzero(flags)
    runs = np.split(places, np.flatnonzero(np.diff(places) > _RUN_CHORDS) + 1)
    return [run for run in runs if len(run) and len(run) >= _HABIT_SHARE * (np.ptp(run) + 1)]


def _accidentals(analysis: Analysis, notes: _Paired, octaves: set[int]) -> Iterator[Habit]:
    """`octaves` are the errors of a hand that is misplaced, and may forget a sharp as well."""
    step = notes.pitch % 12
    for error in -1, 1:
        moved = np.isin(notes.error - error, [0, *octaves])
        counts = np.bincount(step[moved], minlength=12)
        for written in np.flatnonzero(counts >= _ACCIDENTAL_CHORDS).tolist():
            which = moved & (step == written)
            where, owed = _in_which_hand(notes, which, step == written)
            if not _is_habit(notes, which, owed):
                continue
            rows = notes.row[which]
            if names := _letters(analysis, int(rows[0])):
                text = f"{names[0]}{where} was played as {names[1]}"
                count, total = len(rows), int(owed.sum())
                text = f"{text}, {count} times out of {total}" if count < total else f"Every {text}"
                yield _habit(analysis, "accidental", text, rows)._replace(is_counted=count < total)


def _in_which_hand(notes: _Paired, wrong: Flags, owed: Flags) -> tuple[str, Flags]:
    """Words for the hand and its share of `owed`, if it goes wrong where the other never does."""
    for name, sign in HANDS.items():
        own = notes.signs & int(sign) != 0
        if own[wrong].all() and notes.count_chords(owed & ~own) >= _ACCIDENTAL_CHORDS:
            return f" in the {name} hand", owed & own
    return "", owed


def _is_habit(notes: _Paired, wrong: Flags, owed: Flags) -> bool:
    """The fewer the times, the larger the share that they must be."""
    share = float(wrong[owed].mean())
    if share >= _HABIT_SHARE:
        return notes.count_chords(wrong) >= _ACCIDENTAL_CHORDS + (share < 1)
    return share >= _LAPSE_SHARE and len(np.unique(notes.note[wrong])) >= _LAPSE_PLACES


def _letters(analysis: Analysis, row: int) -> tuple[str, str] | None:
    """A row's note as due and as played, without octaves. None if neither has an accidental."""
    reference, take = analysis.pairing.pairs[row].tolist()
    due = note_name(analysis, "reference", reference)
    if shift := analysis.shift_at(row):
        due = key_name(analysis, "take", analysis.reference[reference].pitch - shift)
    names = without_octave(due), without_octave(note_name(analysis, "take", take))
    return names if max(map(len, names)) > 1 else None


def hands_left_out(analysis: Analysis, rows: Ints, chords: Ints) -> Iterator[str]:
    """Sentences on a hand that stops while the other goes on, from the mistakes in `rows`."""
    missing = rows[analysis.status[rows] == MISSING]
    if len(missing) < _RUN_CHORDS:
        return
    own, signs = analysis.pairing.pairs[:, 0], columns_of(analysis.reference).signs
    for name, sign in HANDS.items():
        is_hand = signs[own] & int(sign) != 0
        hand = np.flatnonzero(is_hand & (own != NO_NOTE))
        places = []
        for run in runs_where(np.isin(hand, missing), least=_RUN_CHORDS):
            notes = own[hand[run.start : run.stop]]
            other_plays = (analysis.status[hand[run[0]] : hand[run[-1]]] == MATCH).any()
            if other_plays and len(np.unique(chords[notes])) >= _RUN_CHORDS:
                places.append(reference_passage(analysis, range(notes.min(), notes.max() + 1)))
        if places:
            yield f"The {name} hand drops out in {_some(places)}"


def _some(places: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(places))
    return ", ".join(distinct[:2]) + (" and elsewhere" if len(distinct) > 2 else "")


def _habit(analysis: Analysis, kind: Kind, text: str, rows: Ints) -> Habit:
    if part := analysis.part_name(int(rows[0])):
        text = f"{part}: {text}"
    return Habit(Finding(kind, text, *_spans(analysis, rows)), rows)


def _spans(analysis: Analysis, rows: Ints) -> tuple[range, range]:
    pairs = analysis.pairing.pairs[rows]
    (i, j), (last_i, last_j) = pairs.min(axis=0).tolist(), pairs.max(axis=0).tolist()
    return range(i, last_i + 1), range(j, last_j + 1)
