"""Naming places as a musician does: by bar and beat where the bars are true, else by time."""

from dataclasses import replace

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._model import Melody, Note, Place, Timeline, columns_of, timeline_of
from ddtw_music._report.analysis import Analysis, is_untimed
from ddtw_music._report.values import EXTRA, MISSING
from ddtw_music._words import bars_between, bars_name, clock_time, place_name

# Into how many parts a beat may be cut to name a place. A note that the side with the bars doesn't
# hold is placed by its neighbours, and so less finely.
_WRITTEN_PARTS = (1, 2, 3, 4, 6, 8)
_ESTIMATED_PARTS = (1, 2, 4)


def how_often(times: int) -> str:
    return {1: "once", 2: "twice", 3: "three times", 4: "four times"}.get(times, f"{times} times")


def has_bars(melody: Melody) -> bool:
    return timeline_of(melody).metrical


def place_in(melody: Melody, seconds: float, *, estimated: bool = False) -> str:
    """A moment of one melody: "bar 3, beat 2.5", or "0:07.2" where it has no true bars."""
    if is_untimed(melody):
        before = columns_of(melody).onset.searchsorted(seconds, "right")
        return f"after note {before}" if before and seconds else "at the start"
    if not has_bars(melody):
        return clock_time(seconds)
    timeline = timeline_of(melody)
    return _beat_name(timeline, timeline.beat_at(seconds), estimated)


def place_of_note(melody: Melody, index: int) -> str:
    if not has_bars(melody):
        return f"note {index + 1}" if is_untimed(melody) else clock_time(melody[index].onset)
    return _beat_name(timeline_of(melody), melody[index].beat, estimated=False)


def span_in(melody: Melody, notes: range) -> str:
    """Some notes of one melody: "bars 9–12", or "0:31–0:42" where it has no true bars."""
    return span_between(melody, melody[notes[0]], melody[notes[-1]])


def span_between(melody: Melody, first: Note, last: Note) -> str:
    if is_untimed(melody):
        low, high = columns_of(melody).onset.searchsorted([first.onset, last.onset]) + 1
        return f"note {low}" if low == high else f"notes {low}–{high}"
    if not has_bars(melody):
        return f"{clock_time(first.onset // 1, 0)}–{clock_time(last.onset // 1 + 1, 0)}"
    start, end = (_place(timeline_of(melody), n.beat, _WRITTEN_PARTS) for n in (first, last))
    return bars_between(start, end)


def place_of_row(analysis: Analysis, row: int) -> str:
    """By the reference's bars, or else the take's, or else the time in the take."""
    side = 0 if has_bars(analysis.reference) else 1
    melody = (analysis.reference, analysis.take)[side]
    if analysis.status[row] == (EXTRA, MISSING)[side]:
        return place_in(melody, float(analysis.onsets[side][row]), estimated=True)
    return place_of_note(melody, analysis.pairing.pairs[row, side])


def grounds_of_places(analysis: Analysis, rows: Ints) -> tuple[object, list[float]] | None:
    """What `place_of_row` goes by, beside a row's notes: a timeline, and a time for each row.

    There are none where it counts notes.
    """
    side = 0 if has_bars(analysis.reference) else 1
    melody = (analysis.reference, analysis.take)[side]
    if is_untimed(melody):
        return None
    return (side, timeline_of(melody)), analysis.onsets[side][rows].tolist()


def place_of_pair(analysis: Analysis, reference: int, take: int) -> str:
    """The same for two notes that play each other."""
    if has_bars(analysis.reference):
        return place_of_note(analysis.reference, reference)
    return place_of_note(analysis.take, take)


def passage(analysis: Analysis, reference: range, take: range) -> str:
    """A passage that both sides hold, by the same choice of side as `place_of_row`."""
    if reference and has_bars(analysis.reference):
        return span_in(analysis.reference, reference)
    if take:
        return span_in(analysis.take, take)
    return reference_passage(analysis, reference)


def reference_passage(analysis: Analysis, notes: range) -> str:
    """A passage that only the reference can name."""
    span = span_in(analysis.reference, notes)
    return span if has_bars(analysis.reference) else f"{span} of the reference"


def part_of_passage(analysis: Analysis, notes: range) -> str:
    """The same, but as "part of bar 9" where the notes fill no bar."""
    span, bars = reference_passage(analysis, notes), columns_of(analysis.reference).bar
    bar_lines = np.diff(bars, prepend=np.nan, append=np.nan)[notes.start : notes.stop + 1] != 0
    return f"part of {span}" if has_bars(analysis.reference) and bar_lines.sum() < 2 else span


def written_passage(analysis: Analysis, notes: range | Ints) -> str:
    """A passage of the reference as the page has it, whichever time through is meant."""
    reference = analysis.reference
    if not has_bars(reference):
        return span_between(reference, reference[int(notes[0])], reference[int(notes[-1])])
    own = slice(notes.start, notes.stop) if isinstance(notes, range) else notes
    bars = columns_of(reference).bar[own]
    return bars_name(int(bars.min()), int(bars.max()))


def written_place(analysis: Analysis, index: int) -> str:
    """The same for one note."""
    melody = analysis.reference
    if not has_bars(melody):
        return place_of_note(melody, index)
    place = _place(timeline_of(melody), melody[index].beat, _WRITTEN_PARTS)
    return place_name(replace(place, repetition=0))


def written_moment(melody: Melody, seconds: float) -> str:
    """The same for a moment at which the melody may have no note."""
    if not has_bars(melody):
        return place_in(melody, seconds)
    place = _place(timeline_of(melody), timeline_of(melody).beat_at(seconds), _ESTIMATED_PARTS)
    return place_name(replace(place, repetition=0))


def sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _beat_name(timeline: Timeline, beat: float, estimated: bool) -> str:
    return place_name(_place(timeline, beat, _ESTIMATED_PARTS if estimated else _WRITTEN_PARTS))


def _place(timeline: Timeline, beat: float, parts: tuple[int, ...]) -> Place:
    """The place of the nearest simple fraction: a note played just before a bar line is on it."""
    nearest = min((round(beat * n) / n for n in parts), key=lambda simple: abs(simple - beat))
    return timeline.place(max(nearest, 0.0))
