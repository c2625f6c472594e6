"""What is written in a music21 score."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from music21 import (
    bar,
    base,
    chord,
    clef,
    dynamics,
    harmony,
    instrument,
    interval,
    layout,
    meter,
    note,
    spanner,
    stream,
)

from ddtw_music._midi import DRUM_CHANNEL
from ddtw_music._model import ROUNDING_BEATS, Sign, Track
from ddtw_music._scores.passed_over import GLISSANDO, MICROTONE
from ddtw_music._scores.stream_marks import read_barline, read_mark, sign_of
from ddtw_music._scores.written import (
    ANY_DRUM,
    ASIDES,
    NO_DYNAMIC,
    VELOCITIES,
    Head,
    Measure,
    Signpost,
    Staff,
)
from ddtw_music._text import clean_name

_BEAT = itemgetter(0)


def staves_of(score: stream.Score) -> list[Staff]:
    """A staff for each part. The parts must have measures."""
    parts = list(score.parts)
    staves = [
        _PartReader(score, part).staff(player)
        for part, player in zip(parts, _players(parts), strict=True)
    ]
    for number, group in enumerate(score.getElementsByClass(layout.StaffGroup)):
        for part, staff in zip(parts, staves, strict=True):
            if group.symbol == "brace" and part in group:
                staff.brace = number
    return staves


def is_on_drum_channel(part: stream.Part) -> bool:
    first = part[instrument.Instrument].first()
    return first is not None and first.midiChannel == DRUM_CHANNEL


class _PartReader:
    def __init__(self, score: stream.Score, part: stream.Part) -> None:
        self.score, self.part = score, part
        self.measures = list(part.getElementsByClass(stream.Measure))
        self.starts = [float(part.elementOffset(each)) for each in self.measures]
        self.instruments = list(part.recurse().getElementsByClass(instrument.Instrument))
        self.shifts = self._transpositions()
        self.loudness = [(-math.inf, NO_DYNAMIC)]
        self.drums = is_on_drum_channel(part)
        self.clefs = [(-math.inf, "")]
        self.bar_length = math.inf
        self.ossia = False
        self.heads: dict[int, list[Head]] = {}  # by the `id` of a note or chord

    def staff(self, player: int) -> Staff:
        last = [self.starts[-1] + float(each.duration.quarterLength) for each in self.measures[-1:]]
        measures = [
            self._measure(each, start, end)
            for each, start, end in zip(
                self.measures, self.starts, [*self.starts[1:], *last], strict=True
            )
        ]
        if measures:
            self._read_outside_measures(measures)
        first: Any = self.clefs[1][1] if len(self.clefs) > 1 else ""
        return Staff(self._track(), player, measures, first)

    def _track(self) -> Track:
        name = clean_name(self.part.partName)
        for played_on in self.instruments[:1]:
            program = played_on.midiProgram if played_on.midiProgram in range(128) else None
            return Track(name, clean_name(played_on.instrumentName), program)
        return Track(name)

    def _transpositions(self) -> list[tuple[float, interval.Interval | None]]:
        """From which beat on each interval leads from written to sounding pitch."""
        own = self.part.atSoundingPitch
        if (self.score.atSoundingPitch if own == "unknown" else own) is not False:
            return [(0.0, None)]
        changes = [
            (float(each.getOffsetInHierarchy(self.part)), each.transposition)
            for each in self.instruments
        ]
        return [(0.0, None), *sorted(changes, key=_BEAT)]

    def _measure(self, source: stream.Measure, start: float, end: float) -> Measure:
        measure = Measure(source.number, end - start, upbeat=bool(source.paddingLeft))
        placed = list(_placed(source))
        for offset, _, each in placed:
            if isinstance(each, dynamics.Dynamic) and each.value in VELOCITIES:
                self.loudness.append((start + offset, VELOCITIES[each.value]))
            elif isinstance(each, clef.Clef):
                self.clefs.append((start + offset, each.sign or ""))
            elif isinstance(each, layout.StaffLayout):
                self.ossia = each.staffType.value in ASIDES
            elif isinstance(each, bar.Barline):
                read_barline(each, offset, source, measure)
            elif not isinstance(each, note.GeneralNote):
                read_mark(each, offset, measure)
        for offset, voice, each in placed:
            if isinstance(each, note.GeneralNote) and not isinstance(each, harmony.Harmony):
                self._read_notes(each, start, offset, voice, measure)
        if measure.signature:
            self.bar_length = 4 * measure.signature[0] / measure.signature[1]
        if math.isclose(measure.length, source.duration.quarterLength):
            measure.length = self._filled(placed) or measure.length
        return measure

    def _filled(self, placed: list[tuple[float, int, base.Music21Object]]) -> float:
        """A bar's length. music21 stretches a bar to hold a stray word, or a hidden rest."""
        end = 0.0
        for offset, _, each in placed:
            if isinstance(each, note.GeneralNote) and not isinstance(each, harmony.Harmony):
                hidden = each.isRest and _is_hidden(each)
                own = offset + float(each.duration.quarterLength)
                end = max(end, min(own, self.bar_length) if hidden else own)
        return end

    def _read_notes(
        self, holder: note.GeneralNote, start: float, offset: float, voice: int, measure: Measure
    ) -> None:
        members = holder.notes if isinstance(holder, chord.ChordBase) else [holder]
        length, beat = float(holder.duration.quarterLength), start + offset + ROUNDING_BEATS
        signs = 0
        for marked in (holder, *members):
            for mark in (*marked.expressions, *marked.articulations):
                signs |= sign_of(mark)
        if signs & Sign.FERMATA:
            measure.pauses.append(offset + length)

        heads = self.heads[id(holder)] = []
        for each in members:
            if not isinstance(each, note.NotRest) or each.notehead == "slash":
                continue
            head = Head(ANY_DRUM, None, offset, length, voice, id(holder), drum=True, signs=signs)
            if isinstance(each, note.Note):
                head.pitch, head.spelling = _sounding(each, _at(self.shifts, beat))
                head.drum = self.drums or _at(self.clefs, beat) == "percussion"
                measure.unread += [] if head.spelling or head.drum else [MICROTONE]
            else:
                head.pitch = getattr(each.storedInstrument, "percMapPitch", None) or ANY_DRUM
            head.velocity = _own_velocity(each) or _own_velocity(holder) or _at(self.loudness, beat)
            head.hidden = _is_hidden(each) or _is_hidden(holder) or each.notehead == "none"
            head.silent = 0 in (_own_velocity(each), _own_velocity(holder))
            head.harmonic = "diamond" if each.notehead == "diamond" else ""
            head.ossia = self.ossia
            if each.tie:
                head.tied_from = each.tie.type in ("stop", "continue")
                head.tied_on = each.tie.type in ("start", "continue")
            heads.append(head)
            self.heads.setdefault(id(each), [head])
        measure.heads += heads

    def _read_outside_measures(self, measures: list[Measure]) -> None:
        if signature := self.part.getElementsByClass(meter.TimeSignature).first():
            own = signature.numerator, signature.denominator
            measures[0].signature = measures[0].signature or own
        places = {id(each): index for index, each in enumerate(self.measures)}
        for outside in (self.score, self.part):
            for mark in outside.getElementsByClass(["MetronomeMark", "TextExpression"]):
                beat = float(outside.elementOffset(mark))
                index = max(bisect_right(self.starts, beat) - 1, 0)
                read_mark(mark, beat - self.starts[index], measures[index])
            for bracket in outside.getElementsByClass(spanner.RepeatBracket):
                under = [places[id(each)] for each in bracket if id(each) in places]
                passes = tuple(filter(None, bracket.numberRange)) or (1,)
                # Only the first and last bars under a bracket need be named.
                for index in range(min(under, default=0), max(under, default=-1) + 1):
                    measures[index].signposts.append(Signpost(0.0, "ending", passes))
        lines = (*self.score.getElementsByClass(spanner.Spanner), *self.part[spanner.Spanner])
        for line in lines:
            if sign := sign_of(line):
                self._mark_under(line, sign, measures)
            elif isinstance(line, spanner.Glissando) and line.slideType != "continuous":
                start = line.getFirst()
                if start is not None and id(start) in self.heads:
                    home = start.getContextByClass(stream.Measure)
                    measures[places.get(id(home), 0)].unread.append(GLISSANDO)

    def _mark_under(self, line: spanner.Spanner, sign: int, measures: list[Measure]) -> None:
        """A line names only its ends, and holds for their voice between them."""
        ends = [head for each in line for head in self.heads.get(id(each), ())]
        if ends and sign in (Sign.TRILL, Sign.FREE_TIME):
            row = [head for measure in measures for head in measure.heads]
            between = row[row.index(ends[0]) : row.index(ends[-1])]
            ends += [head for head in between if head.voice == ends[0].voice]
        for head in ends:
            head.signs |= sign


def _players(parts: list[stream.Part]) -> list[int]:
    """A number for each part, which the staves of one instrument share."""
    names = [
        str(part.id).rpartition("-Staff")[0] if isinstance(part, stream.PartStaff) else index
        for index, part in enumerate(parts)
    ]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return [numbers[name] for name in names]


def _placed(measure: stream.Measure) -> Iterator[tuple[float, int, base.Music21Object]]:
    """All that is in a measure, voice by voice, with its offset and the number of its voice."""
    for number, voice in enumerate((measure, *measure.voices)):
        start = float(measure.elementOffset(voice)) if number else 0.0
        for each in voice:
            yield start + float(voice.elementOffset(each)), max(number, 1), each


def _at(changes: list[tuple[float, Any]], beat: float) -> Any:
    return changes[bisect_right(changes, beat, 1, key=_BEAT) - 1][1]


def _sounding(head: note.Note, shift: interval.Interval | None) -> tuple[int, str | None]:
    pitch = shift.transposePitch(head.pitch) if shift else head.pitch
    if pitch.alter != int(pitch.alter) or pitch.microtone.cents:
        return round(pitch.ps), None
    accidental = "#" * int(pitch.alter) + "b" * -int(pitch.alter)
    return round(pitch.ps), f"{pitch.step}{accidental}{pitch.implicitOctave}"


def _is_hidden(written: note.GeneralNote) -> bool:
    return written.hasStyleInformation and written.style.hideObjectOnPrint


def _own_velocity(written: note.GeneralNote) -> int | None:
    has_own = isinstance(written, note.NotRest) and written.hasVolumeInformation()
    return written.volume.velocity if has_own else None  # type: ignore[attr-defined]
