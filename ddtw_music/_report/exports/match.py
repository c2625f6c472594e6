"""The pairs as a match file of version 1.0.0 (Foscarin et al. 2022), as partitura reads it.

The file holds both sides whole, so it needs neither source beside it. Its score is the reference
with repeats played out, and with bars counted in that order, by which readers sort the notes.
"""

import os
import re
from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from pathlib import PurePath
from typing import NamedTuple

from ddtw_music._files import write_atomically
from ddtw_music._model import BOTH_HANDS, Bar, Melody, Note, Sign, signs_of, timeline_of
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.exports.alignment import last_matches
from ddtw_music._report.exports.warping import take_controls
from ddtw_music._report.naming import note_name, without_octave
from ddtw_music._report.time_map import require_time_map

_TICKS_PER_BEAT, _MICROSECONDS_PER_BEAT = 4800, 500_000
# The parts of a quarter note in which the score is written. partitura takes fractions of a whole
# note only up to these terms, so a long note that needs the fine grid gets the coarse one.
_FINE, _COARSE, _LARGEST_TERM = 240, 12, 1024
_PEDALS = {64: "sustain", 67: "soft"}
_CONTROL_CHANGE = 0xB


class _Section(NamedTuple):
    """Bars of one metre that follow each other. Lengths are quarter notes."""

    bar: Bar
    start: Fraction
    measure: int  # the count of its first bar
    in_beats: Fraction  # its start in the file's beats: each metre's own unit, 0 after a pickup
    absent: Fraction = Fraction(0)  # what a pickup lacks

    def position(self, beat: Fraction) -> str:
        """The bar, the beat in it, and the offset from that in whole notes."""
        unit = Fraction(4, self.bar.denominator)
        later, into = divmod(beat - self.start + self.absent, unit * self.bar.numerator)
        count, offset = divmod(into, unit)
        return f"{self.measure + later}:{count + 1},{offset / 4}"

    def beats(self, beat: Fraction) -> Fraction:
        return self.in_beats + (beat - self.start) * Fraction(self.bar.denominator, 4)


def write_match(analysis: Analysis, path: str | os.PathLike[str]) -> None:
    write_atomically(path, match_bytes(analysis))


def match_bytes(analysis: Analysis) -> bytes:
    require_time_map(analysis)
    return "".join(f"{line}.\n" for line in _lines(analysis)).encode("ascii")


def _lines(analysis: Analysis) -> Iterator[str]:
    reference, take = analysis.reference, analysis.take
    yield "info(matchFileVersion,1.0.0)"
    yield f"info(scoreFileName,{_file_name(reference)})"
    yield f"info(midiFileName,{_file_name(take)})"
    yield f"info(midiClockUnits,{_TICKS_PER_BEAT})"
    yield f"info(midiClockRate,{_MICROSECONDS_PER_BEAT})"
    sections, metre = _sections(reference), ""
    for section in sections:
        if metre != (metre := f"{section.bar.numerator}/{section.bar.denominator}"):
            where = f"{section.position(section.start)},{float(section.in_beats):.4f}"
            yield f"scoreprop(timeSignature,{metre},{where})"
    matches = last_matches(analysis)
    for index in range(len(reference)):
        played = _played(take, matches[index]) if index in matches else "deletion"
        yield f"{_written(analysis, index, sections)}-{played}"
    for index in sorted({*range(len(take))} - {*matches.values()}):
        yield f"insertion-{_played(take, index)}"
    for seconds, data, _ in take_controls(take):
        if data[0] >> 4 == _CONTROL_CHANGE and data[1] in _PEDALS:
            yield f"{_PEDALS[data[1]]}({_ticks(seconds)},{data[2]})"


def _sections(reference: Melody) -> list[_Section]:
    """An upbeat after a repeat sign completes the bar before it, or else is a short bar."""
    first, *others = timeline_of(reference).bars
    absent = _snapped(first.absent_beats)
    pickup = (-absent % _snapped(first.length)) * Fraction(first.denominator, 4)
    sections = [_Section(first, Fraction(0), 0 if pickup else 1, -pickup, absent)]
    for bar in others:
        last, start = sections[-1], _snapped(bar.beat)
        count, into = divmod(start - last.start + last.absent, _snapped(last.bar.length))
        is_alike = (bar.numerator, bar.denominator) == (last.bar.numerator, last.bar.denominator)
        if not (is_alike and into == _snapped(bar.absent_beats)):
            measure = last.measure + count + bool(into)
            sections.append(_Section(bar, start, measure, last.beats(start)))
    return sections


def _written(analysis: Analysis, index: int, sections: list[_Section]) -> str:
    note = analysis.reference[index]
    start, length = _snapped(max(note.beat, 0)), _length(analysis.reference, note)
    first, last = (
        sections[bisect_right(sections, beat, key=lambda section: section.start) - 1]
        for beat in (start, start + length)
    )
    name = note_name(analysis, "reference", index)
    letters = without_octave(name)
    pitch = f"[{name[0]},{letters[1:] or 'n'}],{name[len(letters) :]}"
    beats = f"{float(first.beats(start)):.4f},{float(last.beats(start + length)):.4f}"
    staff = 2 if signs_of(note) & BOTH_HANDS == Sign.LEFT_HAND else 1
    marks = f"v{2 * note.track + staff},staff{staff}{',grace' * note.grace}"
    return f"snote(n{index},{pitch},{first.position(start)},{length / 4},{beats},[{marks}])"


def _length(melody: Melody, note: Note) -> Fraction:
    if note.grace:
        return Fraction(0)
    beat_at = timeline_of(melody).beat_at
    beats = max(beat_at(note.end) - beat_at(note.onset), 1 / _FINE)
    fine = _snapped(beats)
    return fine if fine.numerator <= _LARGEST_TERM else _snapped(beats, _COARSE)


def _played(take: Melody, index: int) -> str:
    note = take[index]
    times = f"{_ticks(note.onset)},{_ticks(note.end)}"
    return f"note(n{index},{note.pitch},{times},{note.velocity},{note.channel},{note.track})"


def _snapped(beats: float, grid: int = _FINE) -> Fraction:
    return Fraction(round(beats * grid), grid)


def _ticks(seconds: float) -> int:
    return max(round(seconds * 1e6 / _MICROSECONDS_PER_BEAT * _TICKS_PER_BEAT), 0)


def _file_name(melody: Melody) -> str:
    """The format has no quoting, and no encoding of its own."""
    return re.sub(r"[^\w .-]", "_", PurePath(melody.name).name, flags=re.ASCII) or "-"
