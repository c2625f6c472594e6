"""A score as a row of written bars, each with what all its parts have in it."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import NamedTuple

from music21 import chord, dynamics, harmony, instrument, interval, meter, note, stream, tempo

from ddtw_music._model import ROUNDING_BEATS, Bar, Tempo
from ddtw_music._reading.notation.old.repeats import Signs, read_signs

_BEAT = itemgetter(0)
_NO_DYNAMIC = 64
# Evenly spaced, as in most notation programs.
_VELOCITIES = {"ppp": 16, "pp": 32, "p": 48, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127}

Transposition = tuple[float, interval.Interval | None]  # from this beat on


class Head(NamedTuple):
    """A written notehead. Times are beats, from the start of its bar."""

    note: note.Note
    holder: note.Note | chord.ChordBase  # the note itself, or its chord
    voice: stream.Voice | stream.Measure  # where the holder is
    part: int
    offset: float
    length: float
    transposition: interval.Interval | None  # from written to sounding
    velocity: int


@dataclass
class WrittenBar:
    measures: dict[int, stream.Measure] = field(default_factory=dict)  # by part
    length: float = 0.0
    metre: Bar = field(default_factory=Bar)
    tempos: list[tuple[float, float]] = field(default_factory=list)  # offset, seconds per beat
    signs: Signs = field(default_factory=Signs)
    heads: list[Head] = field(default_factory=list)


def lay_out(score: stream.Score) -> list[WrittenBar]:
    parts = list(score.parts)
    rows = [list(part.getElementsByClass(stream.Measure)) for part in parts]
    bars = [WrittenBar() for _ in range(max(map(len, rows), default=0))]
    if not bars:
        return bars
    fullest = max(range(len(rows)), key=lambda number: len(rows[number]))
    starts = [float(parts[fullest].elementOffset(measure)) for measure in rows[fullest]]

    # A part that only rests through a bar may claim a whole bar where the others have a pickup.
    sounding: list[list[float]] = [[] for _ in bars]
    resting: list[list[float]] = [[] for _ in bars]
    for number, (part, measures) in enumerate(zip(parts, rows, strict=True)):
        heads = _heads(part, number, measures, transpositions(score, part))
        offsets = [float(part.elementOffset(measure)) for measure in measures]
        ends = (
            [*offsets[1:], offsets[-1] + float(measures[-1].duration.quarterLength)]
            if offsets
            else []
        )
        for index, measure in enumerate(measures):
            if len(measures) == len(bars):
                # Going by bar, not by time, keeps one faulty bar from shifting the rest of a part.
                bars[index].measures[number] = measure
                bars[index].heads += heads[index]
                (sounding if heads[index] else resting)[index].append(ends[index] - offsets[index])
                continue
            for head in heads[index]:
                beat = offsets[index] + head.offset
                home = max(bisect_right(starts, beat + ROUNDING_BEATS) - 1, 0)
                bars[home].heads.append(head._replace(offset=max(beat - starts[home], 0.0)))
            if abs(offsets[index] - starts[index]) < ROUNDING_BEATS:
                bars[index].measures[number] = measure

    for bar, played, silent in zip(bars, sounding, resting, strict=True):
        bar.length = max(played) if played else min(filter(None, silent), default=0.0)
    _set_metres(bars, parts[fullest], rows[fullest])
    _set_tempos(bars, score, starts)
    for bar, signs in zip(bars, read_signs(score, [bar.measures for bar in bars]), strict=True):
        bar.signs = signs
    return bars


def transpositions(score: stream.Score, part: stream.Part) -> list[Transposition]:
    own = part.atSoundingPitch
    if (score.atSoundingPitch if own == "unknown" else own) is not False:
        return [(0.0, None)]
    found = part.recurse().getElementsByClass(instrument.Instrument)
    changes = [(float(each.getOffsetInHierarchy(part)), each.transposition) for each in found]
    return [(0.0, None), *sorted(changes, key=_BEAT)]


def transposition_at(changes: list[Transposition], beat: float) -> interval.Interval | None:
    return changes[bisect_right(changes, beat + ROUNDING_BEATS, 1, key=_BEAT) - 1][1]


def _heads(
    part: stream.Part, number: int, measures: list[stream.Measure], changes: list[Transposition]
) -> list[list[Head]]:
    """Each measure's heads. Chord symbols and unpitched notes have none."""
    loudness = [(-math.inf, _NO_DYNAMIC)]
    rows = []
    for measure in measures:
        start = float(part.elementOffset(measure))
        loudness += [
            (start + float(measure.elementOffset(mark)), _VELOCITIES[mark.value])
            for mark in measure.getElementsByClass(dynamics.Dynamic)
            if mark.value in _VELOCITIES
        ]
        row = []
        for voice in (measure, *measure.voices):
            base = 0.0 if voice is measure else float(measure.elementOffset(voice))
            for holder in voice:
                if isinstance(holder, harmony.Harmony) or not isinstance(
                    holder, note.Note | chord.ChordBase
                ):
                    continue
                offset = base + float(voice.elementOffset(holder))
                beat = start + offset + ROUNDING_BEATS
                shift = transposition_at(changes, start + offset)
                marked = loudness[bisect_right(loudness, (beat, 0)) - 1][1]
                length = float(holder.duration.quarterLength)
                for head in holder.notes if isinstance(holder, chord.ChordBase) else [holder]:
                    if isinstance(head, note.Note):
                        velocity = _own_velocity(head) or _own_velocity(holder) or marked
                        row.append(
                            Head(head, holder, voice, number, offset, length, shift, velocity)
                        )
        rows.append(row)
    return rows


def _own_velocity(written: note.NotRest) -> int | None:
    return written.volume.velocity if written.hasVolumeInformation() else None


def _set_metres(bars: list[WrittenBar], part: stream.Part, measures: list[stream.Measure]) -> None:
    signature = part.getElementsByClass(meter.TimeSignature).first()
    numbered = len({measure.number for measure in measures}) > 1
    lacking = 0.0  # what the bar before lacks at its end
    for index, (bar, measure) in enumerate(zip(bars, measures, strict=True)):
        signature = measure.getElementsByClass(meter.TimeSignature).first() or signature
        metre = Bar(number=measure.number if numbered else index + 1)
        if signature:
            metre = replace(metre, numerator=signature.numerator, denominator=signature.denominator)
        short = metre.length - bar.length
        if short < -ROUNDING_BEATS:
            # A cadenza stays in its own bar, however long it is.
            metre = replace(metre, numerator=math.ceil(bar.length * metre.denominator / 4))
        pickup = index == 0 and len(bars) > 1
        if (
            signature
            and short > ROUNDING_BEATS
            and (pickup or measure.paddingLeft or abs(lacking - bar.length) < ROUNDING_BEATS)
        ):
            metre, short = replace(metre, absent_beats=short), 0.0
        bar.metre, lacking = metre, short


def _set_tempos(bars: list[WrittenBar], score: stream.Score, starts: list[float]) -> None:
    """Give each bar its opening tempo too, so that going back to it goes back to that tempo."""
    marks: list[dict[float, float]] = [{} for _ in bars]

    def add(index: int, offset: float, mark: tempo.MetronomeMark) -> None:
        if (mark.numberSounding or mark.number or 0) > 0 and (per_minute := mark.getQuarterBPM()):
            marks[index].setdefault(min(max(offset, 0.0), bars[index].length), 60 / per_minute)

    for index, bar in enumerate(bars):
        for measure in bar.measures.values():
            for mark in measure.recurse().getElementsByClass(tempo.MetronomeMark):
                add(index, float(mark.getOffsetInHierarchy(measure)), mark)
    for outside in (score, *score.parts):
        for mark in outside.getElementsByClass(tempo.MetronomeMark):
            beat = float(outside.elementOffset(mark))
            index = max(bisect_right(starts, beat) - 1, 0)
            add(index, beat - starts[index], mark)

    current = Tempo().seconds_per_beat
    for bar, found in zip(bars, marks, strict=True):
        bar.tempos = sorted(({0.0: current} | found).items())
        current = bar.tempos[-1][1]
