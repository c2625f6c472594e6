"""Wrong notes that have one cause: a hand in the wrong octave, or a sharp or flat forgotten."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._model.signs import HANDS
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.naming import key_name, note_name, without_octave
from ddtw_music._report.places import passage
from ddtw_music._report.route.key import interval_name
from ddtw_music._report.values import WRONG, Finding, Kind

# A fault is a habit if it is made in this share of the places where it could be,
_HABIT_SHARE = 2 / 3
# and in so many chords. Fewer of an octave are slips, or overtones that a transcriber heard.
_OCTAVE_CHORDS = 6
_ACCIDENTAL_CHORDS = 2
# An octave that holds for this share of a hand's notes is told without a place.
_THROUGHOUT_SHARE = 0.9

_BLACK_KEYS = {1, 3, 6, 8, 10}


class Habit(NamedTuple):
    finding: Finding
    rows: Ints  # the wrong notes that it stands for


def find_habits(analysis: Analysis, chords: Ints) -> tuple[Habit, ...]:
    """`chords` numbers the reference's chords. No row is in two habits."""
    if np.count_nonzero(analysis.status == WRONG) < _ACCIDENTAL_CHORDS:
        return ()
    notes = _Paired.of(analysis, chords)
    return (*_octaves(analysis, notes), *_accidentals(analysis, notes))


class _Paired(NamedTuple):
    """The rows that have both notes."""

    row: Ints
    note: Ints  # its index in the reference
    pitch: Ints  # as written
    error: Ints  # semitones too high
    signs: Ints
    chord: Ints  # changes with each chord, also where one is played again

    @classmethod
    def of(cls, analysis: Analysis, chords: Ints) -> "_Paired":
        rows = np.flatnonzero(analysis.status <= WRONG)
        i, j = analysis.pairing.pairs[rows].T
        written = analysis.reference._columns
        error = analysis.take._columns.pitch[j] + analysis.shift - written.pitch[i]
        chord = chords[i] + len(chords) * analysis.pairing.stretch_of_pair[rows]
        return cls(rows, i, written.pitch[i], error, written.signs[i], chord)

    def count_chords(self, which: Flags | Ints) -> int:
        return len(np.unique(self.chord[which]))


def _octaves(analysis: Analysis, notes: _Paired) -> Iterator[Habit]:
    errors, counts = np.unique(notes.error[notes.error % 12 == 0], return_counts=True)
    for error in errors[(errors != 0) & (counts >= _OCTAVE_CHORDS)].tolist():
        moved = notes.error == error
        who, own = _whose(notes, moved)
        rows = np.flatnonzero(own)
        runs = [run for run in _dense_runs(moved[rows]) if len(run) >= _OCTAVE_CHORDS]
        runs = [rows[run] for run in runs if notes.count_chords(rows[run]) >= _OCTAVE_CHORDS]
        if not runs:
            continue
        text = f"{who} played {interval_name(error)} too {'high' if error > 0 else 'low'}"
        gathered = np.concatenate(runs)
        if len(gathered) >= _THROUGHOUT_SHARE * np.count_nonzero(notes.error[own] % 12 == 0):
            gathered = np.flatnonzero(moved)
        else:
            places = dict.fromkeys(passage(analysis, *_spans(analysis, notes.row[r])) for r in runs)
            named = ", ".join(list(places)[:2]) + (" and elsewhere" if len(places) > 2 else "")
            text += f" in {named}"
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
    runs = np.split(places, np.flatnonzero(np.diff(places) > _OCTAVE_CHORDS) + 1)
    return [run for run in runs if len(run) and len(run) >= _HABIT_SHARE * (np.ptp(run) + 1)]


def _accidentals(analysis: Analysis, notes: _Paired) -> Iterator[Habit]:
    step = notes.pitch % 12
    totals = np.bincount(step, minlength=12)
    for error in -1, 1:
        counts = np.bincount(step[notes.error == error], minlength=12)
        for written in np.flatnonzero((counts > 0) & (counts >= _HABIT_SHARE * totals)).tolist():
            which = (step == written) & (notes.error == error)
            count, total, first = counts[written], totals[written], int(which.argmax())
            # Twice is a habit only if it was never right.
            if notes.count_chords(which) < _ACCIDENTAL_CHORDS + (count < total):
                continue
            if names := _letters(analysis, int(notes.note[first]), error):
                text = "Every {} was played as {}".format(*names)
                if count < total:
                    text = "{} was played as {}, {} times out of {}".format(*names, count, total)
                yield _habit(analysis, "accidental", text, notes.row[which])


def _letters(analysis: Analysis, index: int, error: int) -> tuple[str, str] | None:
    """A written note and the key beside it, without octaves. None if no accidental parts them."""
    pitch = analysis.reference[index].pitch - analysis.shift
    written = note_name(analysis, "reference", index)
    if analysis.shift:
        written = key_name(analysis, "take", pitch)
    written = without_octave(written)
    if pitch % 12 not in _BLACK_KEYS and (pitch + error) % 12 in _BLACK_KEYS:
        sign = "#" if error > 0 else "b"
        if len(written) == 1:
            return written, written + sign
    if written.endswith("b" if error > 0 else "#"):
        return written, written[:-1]
    if pitch % 12 in _BLACK_KEYS:
        return written, without_octave(key_name(analysis, "take", pitch + error))
    return None


def _habit(analysis: Analysis, kind: Kind, text: str, rows: Ints) -> Habit:
    return Habit(Finding(kind, text, *_spans(analysis, rows)), rows)


def _spans(analysis: Analysis, rows: Ints) -> tuple[range, range]:
    pairs = analysis.pairing.pairs[rows]
    (i, j), (last_i, last_j) = pairs.min(axis=0).tolist(), pairs.max(axis=0).tolist()
    return range(i, last_i + 1), range(j, last_j + 1)
