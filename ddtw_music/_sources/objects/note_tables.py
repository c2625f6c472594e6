"""Tables with a row for each note: data frames, and partitura's note arrays."""

import re
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._midi import DRUM_CHANNEL, key_switches, takes_turns
from ddtw_music._model import (
    GRACE_SECONDS,
    Bar,
    Melody,
    Note,
    Piece,
    Sign,
    Timeline,
    limits,
    note_order,
    remake_notes,
)
from ddtw_music._sources.objects.performances import Sequencing

Table = Mapping[str, Any]  # columns, by name

_NEEDED = ("pitch", "onset", "duration")
_OPTIONAL = ("velocity", "beat", "bar", "track", "channel", "grace", "spelling")
_STAFF_HANDS = {1: Sign.RIGHT_HAND, 2: Sign.LEFT_HAND}


class RowError(MusicError):
    """A fault in one row, for a reader that has a better name for the row than its index."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(row, cause)
        self.row, self.cause = row, cause

    def __str__(self) -> str:
        return f"row {self.row}: {self.cause}"


def from_columns(table: Table, tune: int | str | None) -> Piece | Melody:
    def has(*names: str) -> bool:
        return all(name in table for name in names)

    if has(*_NEEDED):
        notes = _notes({name: table[name] for name in _NEEDED + _OPTIONAL if name in table})
        return Melody(_played(notes, table))
    if has("pitch", "onset_sec", "duration_sec"):
        return _performance(table).read(tune)
    for unit in "quarter", "beat":
        if has("pitch", f"onset_{unit}", f"duration_{unit}"):
            return _score(table, unit)
    lacking = " or ".join(name for name in _NEEDED if name not in table)
    raise MusicError(
        f"it has no column {lacking}; a table of notes needs pitch, onset and duration, "
        f"and this one has: {', '.join(list(table)[:20]) or 'none'}"
    )


def _notes(table: Table) -> list[Note]:
    """A note for each row. An empty cell in an optional column stands for the default."""
    limits.NOTES.check(len(table["pitch"]))
    if any(np.ndim(column) != 1 for column in table.values()):
        raise MusicError("each column must stand once, and hold one value for each note")
    columns = [c.to_list() if hasattr(c, "to_list") else c.tolist() for c in table.values()]
    notes = []
    for number, row in enumerate(zip(*columns, strict=True)):
        cells = zip(table, row, strict=True)
        try:
            notes.append(Note(**{k: v for k, v in cells if k in _NEEDED or not _is_empty(v)}))
        except MusicError as error:
            raise RowError(number, str(error)) from None
    return notes


def _played(notes: list[Note], table: Table) -> list[Note]:
    """The rows that a MIDI file's reader would keep: no drums and no key switches."""
    if "is_drum" in table:
        drums = [not _is_empty(cell) and bool(cell) for cell in table["is_drum"]]
    elif takes_turns([note.channel for note in sorted(notes, key=note_order)]):
        drums = [False] * len(notes)
    else:
        drums = [note.channel == DRUM_CHANNEL for note in notes]
    pitched = [note for note, drum in zip(notes, drums, strict=True) if not drum] or notes
    switches, told = key_switches(remake_notes(pitched, id=range(len(pitched))))
    for warning in told:
        warnings.warn(f"the table: {warning}", MusicWarning, stacklevel=7)
    return [note for index, note in enumerate(pitched) if index not in switches]


def _is_empty(cell: Any) -> bool:
    return cell is None or type(cell).__name__ == "NAType" or cell != cell


def _performance(table: Table) -> Sequencing:
    others = {name: table[name] for name in ("velocity", "track", "channel") if name in table}
    times = {"onset": table["onset_sec"], "duration": table["duration_sec"]}
    notes = _notes({"pitch": table["pitch"], **times, **others})
    if notes and "onset_tick" in table and "duration_tick" in table:
        ticks = (np.asarray(table[name], float) for name in ("onset_tick", "duration_tick"))
        notes = remake_notes(notes, duration=_while_down(notes, *ticks))
    return Sequencing(notes=notes)


def _while_down(notes: Sequence[Note], onset_ticks: Any, duration_ticks: Any) -> list[float]:
    """How long each key is down. partitura's seconds last as long as the pedal; its ticks don't."""
    onsets, sounding = np.array([(note.onset, note.duration) for note in notes]).T
    ticks, first = np.unique(onset_ticks, return_index=True)
    seconds = onsets[first]
    if len(ticks) < 2 or not (np.diff(seconds) >= 0).all() or not (duration_ticks >= 0).all():
        return list(sounding.tolist())
    ends = onset_ticks + duration_ticks
    pace = (seconds[-1] - seconds[0]) / (ticks[-1] - ticks[0])
    released = np.interp(ends, ticks, seconds) + pace * np.maximum(ends - ticks[-1], 0)
    return list(np.clip(released - onsets, 0, sounding).tolist())


def _score(table: Table, unit: str) -> Melody:
    """A score's note array has no tempo, and has bars only if asked for its time signatures."""
    times = {"onset": table[f"onset_{unit}"], "duration": table[f"duration_{unit}"]}
    rows = _notes({"pitch": table["pitch"], **times})
    if not rows:
        return Melody()
    pickup = _tidy(max(-min(row.onset for row in rows), 0.0))
    beats = [_tidy(row.onset + pickup) for row in rows]
    timeline = Timeline(states_tempo=False)
    if unit == "quarter" and "ts_beats" in table and "ts_beat_type" in table:
        metres = zip(beats, table["ts_beats"], table["ts_beat_type"], strict=True)
        timeline = replace(timeline, bars=_bars(sorted(metres), pickup), metrical=True)

    notes, staves = [], _staves(table)
    ahead = _grace_steps(rows, table)
    for index, (row, beat, (track, sign)) in enumerate(zip(rows, beats, staves, strict=True)):
        onset, duration = timeline.seconds_at(beat), timeline.seconds_at(_tidy(row.duration))
        if grace := not duration:
            onset, duration = max(onset - GRACE_SECONDS * ahead[index], 0.0), GRACE_SECONDS
        bar = timeline.place(beat).bar if timeline.metrical else 1
        notes.append(Note(row.pitch, onset, duration, 64, beat, bar, track, 0, grace, _signs=sign))
    return Melody(notes, timeline=timeline)


def _grace_steps(rows: list[Note], table: Table) -> dict[int, int]:
    """How many places before its beat each grace note comes. Only ids keep the written order."""
    runs = defaultdict(list)
    columns = (list(table[name]) if name in table else [""] * len(rows) for name in ("voice", "id"))
    for index, (row, voice, name) in enumerate(zip(rows, *columns, strict=True)):
        if not row.duration:
            runs[row.onset, voice].append(([*map(int, re.findall(r"\d+", str(name)))], index))
    backwards = (enumerate(sorted(run, reverse=True), 1) for run in runs.values())
    return {index: steps for run in backwards for steps, (_, index) in run}


def _tidy(beat: float) -> float:
    """32-bit numbers are exact for plain notes, but leave tuplets a little off."""
    near = round(beat * 96) / 96
    return near if abs(near - beat) < 1e-3 else beat


def _bars(metres: list[tuple[float, int, int]], pickup: float) -> tuple[Bar, ...]:
    bars: list[Bar] = []
    for beat, numerator, denominator in metres:
        if not (numerator > 0 and denominator > 0):
            raise MusicError(f"{numerator}/{denominator} is not a time signature")
        bar = Bar(0.0, 1, int(numerator), int(denominator))
        if not bars:
            bars.append(
                replace(bar, number=0, absent_beats=-pickup % bar.length) if pickup else bar
            )
        elif (bar.numerator, bar.denominator) != (bars[-1].numerator, bars[-1].denominator):
            place = Timeline(bars=(bars[-1],)).place(beat)
            line = beat - (place.count - 1) * 4 / bars[-1].denominator
            bars.append(replace(bar, beat=max(line, bars[-1].beat), number=place.bar))
    return tuple(bars)


def _staves(table: Table) -> list[tuple[int, int]]:
    """Each row's track and hand. partitura puts the part's number before the id of a note."""
    count = len(table["pitch"])
    ids = table["id"] if "id" in table else [""] * count
    parts = [int(found[1]) if (found := re.match(r"P(\d+)_", str(each))) else 0 for each in ids]
    numbers = [int(each) for each in table["staff"]] if "staff" in table else [1] * count
    staves = list(zip(parts, numbers, strict=True))
    tracks = {staff: track for track, staff in enumerate(sorted(set(staves)))}
    hands = {
        (part, number): int(_STAFF_HANDS.get(number, 0))
        for part, number in tracks
        if (part, 1) in tracks and (part, 2) in tracks
    }
    return [(tracks[staff], hands.get(staff, 0)) for staff in staves]
