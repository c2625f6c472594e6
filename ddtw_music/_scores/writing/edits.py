"""Making changes to a MusicXML tree: new pitches in place, and new times in note values."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError
from ddtw_music._model import Note, Timeline, limits
from ddtw_music._scores.musicxml import decoding, read_tree
from ddtw_music._scores.musicxml.elements import add, decimal
from ddtw_music._scores.musicxml.measures import FORTE
from ddtw_music._scores.playing import Playing, play
from ddtw_music._scores.writing import pitches as score_pitches
from ddtw_music._scores.writing.parts import Part, move
from ddtw_music._scores.writing.repeats import write_out_repeats
from ddtw_music._scores.writing.voices import Span, add_note, remove_note, tie
from ddtw_music._scores.written import exact

_GRIDS = (8, 6)  # in a beat: a time is rounded to a thirty-second, or to a triplet sixteenth


class Placed(NamedTuple):
    """A new or moved note, with its beats from the start of the piece."""

    note: Note
    start: Fraction
    end: Fraction

    @classmethod
    def rounded(cls, note: Note, timeline: Timeline) -> "Placed":
        """On the grid that fits both its ends best."""
        beats = [timeline.beat_at(time) for time in (note.onset, note.end)]
        limits.PLAYED_BARS.check(beats[1] / timeline.bars[-1].length)
        grid = min(_GRIDS, key=lambda grid: sum(abs(b - round(b * grid) / grid) for b in beats))
        start, end = (Fraction(round(beat * grid), grid) for beat in beats)
        return cls(note, start, max(end, start + Fraction(1, grid)))


def edit_score(
    root: Element, playing: Playing, in_place: dict[int, Note | None], placed: list[Placed]
) -> None:
    """`in_place` says what becomes of some of `playing.notes`, and `placed` are written anew."""
    if not _repeats_can_stay(playing, in_place, placed):
        playing = write_out_repeats(root, playing)
    if (until := max((each.end for each in placed), default=0)) > _end(playing):
        _add_bars(root, until - _end(playing))
        playing = play(read_tree(root))
    score = _Score(root, playing)
    for place, new in in_place.items():
        score.change(place, new)
    for each in placed:
        score.write(each)
    score.mend_accidentals()


class _Score:
    def __init__(self, root: Element, playing: Playing) -> None:
        self._playing = playing
        self._parts = [Part(each) for each in root.findall("part")]
        self._homes = {
            note: (part, index)
            for part in self._parts
            for index, measure in enumerate(part.measures)
            for note in measure.iterfind("note")
        }
        self._drawing = set(filter(score_pitches.draws_accidentals, self._parts))
        self._lines: defaultdict[tuple[Part, int], set[score_pitches.Line]] = defaultdict(set)
        self._repitched: set[Element] = set()

    def change(self, place: int, new: Note | None) -> None:
        old = self._playing.notes[place]
        for head in self._playing.heads[place]:
            note = head.element
            if note is None or note not in self._homes:
                continue  # another pass through the bar has seen to it
            part, index = self._homes.pop(note)
            if new is None:
                self._lines[part, index].add(score_pitches.line_of(part, note))
                remove_note(part.measures[index], note)
                continue
            if new.pitch != old.pitch:
                if note.find("pitch") is None:
                    raise MusicError(f"the drum in bar {old.bar} has no pitch; save it as MIDI")
                offset = next(each.offset for each in part.timed(index) if each.element is note)
                self._lines[part, index].add(score_pitches.line_of(part, note))
                self._set_pitch(part, index, offset, note, new)
            if new.velocity != old.velocity:
                note.set("dynamics", f"{100 * new.velocity / FORTE:.2f}")

    def write(self, placed: Placed) -> None:
        """Write a note, tied over each bar line that it crosses."""
        playing, new = self._playing, placed.note
        players = [staff.player for staff in playing.written.staves]
        part = self._parts[players[new.track]]
        staff = part.staves[new.track - players.index(players[new.track])]
        if len(part.measures) != playing.bars[-1].measure + 1:
            raise MusicError(f"part {new.track} has other bars than the rest; save it as MIDI")
        notes = []
        for position in _bars_under(playing, placed):
            bar = playing.bars[playing.order[position]]
            origin = exact(playing.timeline.bars[position].beat) - exact(bar.start)
            span = Span(
                max(placed.start - origin, exact(bar.start)),
                min(placed.end - origin, exact(bar.start + bar.length)),
            )
            if span.end <= span.start:
                continue
            pieces = (each for each in playing.bars if each.measure == bar.measure)
            length = exact(sum(each.length for each in pieces))
            for note in add_note(part, bar.measure, staff, span, length):
                self._set_pitch(part, bar.measure, float(span.start), note, new)
                notes.append(note)
        tie(notes)

    def mend_accidentals(self) -> None:
        for (part, index), lines in self._lines.items():
            if part in self._drawing:
                score_pitches.mend_accidentals(part, index, lines, self._repitched)

    def _set_pitch(self, part: Part, index: int, offset: float, note: Element, new: Note) -> None:
        score_pitches.set_pitch(note, new, part.staff_of(note), part.in_force(index, offset))
        self._lines[part, index].add(score_pitches.line_of(part, note))
        self._repitched.add(note)


def _repeats_can_stay(
    playing: Playing, in_place: dict[int, Note | None], placed: list[Placed]
) -> bool:
    """Whether the signs give the order of the bars, and every pass through a bar is still alike."""
    if not playing.follows_signs:
        return False
    fates = defaultdict(set)
    for place, (old, heads) in enumerate(zip(playing.notes, playing.heads, strict=True)):
        new = in_place.get(place, old)
        for head in heads:
            fates[head.element].add(new and (new.pitch, new.velocity - old.velocity))
    passes = Counter(playing.order)
    for each in placed:
        if each.end > _end(playing) and playing.order[-1] != len(playing.bars) - 1:
            return False
        inside = _bars_under(playing, each) if each.start < _end(playing) else ()
        if any(passes[playing.order[position]] > 1 for position in inside):
            return False
    return all(len(each) == 1 for each in fates.values())


def _end(playing: Playing) -> Fraction:
    return exact(playing.timeline.bars[-1].beat + playing.bars[playing.order[-1]].length)


def _bars_under(playing: Playing, placed: Placed) -> range:
    first, last = (
        bisect_right(playing.timeline.bars, beat, key=lambda bar: exact(bar.beat))
        for beat in (placed.start, placed.end - Fraction(1, 10_000))
    )
    return range(first - 1, last)


def _add_bars(root: Element, beats: Fraction) -> None:
    """Add bars of rest to every part, for at least so many beats."""
    parts = [part for part in map(Part, root.findall("part")) if part.measures]
    # The last bar's own length won't do: it may be short, or a cadenza.
    time = parts[0].in_force(len(parts[0].measures) - 1, math.inf).get(("time", parts[0].staves[0]))
    length = 4 * Fraction(*(None if time is None else decoding.signature(time)) or (4, 4))
    wanted = math.ceil(beats / length)
    limits.WRITTEN_SYMBOLS.check(wanted * sum(len(part.staves) for part in parts))
    for part in parts:
        part.make_room_for(len(part.measures) - 1, length)
        last, divisions = part.measures[-1], part.divisions(len(part.measures) - 1)
        number = sum(decoding.whole_numbers(last.get("number"))[:1])
        for later in range(1, wanted + 1):
            measure = add(part.element, "measure", number=str(number + later))
            for staff in part.staves:
                measure.extend(move(-length, divisions) if len(measure) else [])
                rest = add(measure, "note")
                add(rest, "rest", measure="yes")
                add(rest, "duration", decimal(length * divisions))
                if part.names_staves:
                    add(rest, "staff", staff)
        for barline in last.findall("barline[bar-style='light-heavy']"):
            if len(barline) == 1:
                last.remove(barline)
                measure.append(barline)
