"""Making changes to a MusicXML tree: new pitches in place, and new times in note values."""

from bisect import bisect_right
from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError
from ddtw_music._model import Note, Timeline, limits
from ddtw_music._scores.musicxml import read_tree
from ddtw_music._scores.musicxml.notations import FORTE
from ddtw_music._scores.playing import Playing, play
from ddtw_music._scores.writing import pitches as score_pitches
from ddtw_music._scores.writing.growing import add_bars
from ddtw_music._scores.writing.parts import PartTree
from ddtw_music._scores.writing.repeats import write_out_repeats
from ddtw_music._scores.writing.spanners import Spanners
from ddtw_music._scores.writing.voices import Slot, add_note, remove_note, tie
from ddtw_music._scores.written import exact

_GRIDS = (8, 6)  # in a beat: a time is rounded to a thirty-second, or to a triplet sixteenth


class NoteToWrite(NamedTuple):
    """A new or moved note, with its beats from the start of the piece."""

    note: Note
    start: Fraction
    end: Fraction

    @classmethod
    def rounded(cls, note: Note, timeline: Timeline) -> "NoteToWrite":
        """On the grid that fits both its ends best."""
        beats = [timeline.beat_at(time) for time in (note.onset, note.end)]
        limits.PLAYED_BARS.check(beats[1] / timeline.bars[-1].length)
        grid = min(_GRIDS, key=lambda grid: sum(abs(b - round(b * grid) / grid) for b in beats))
        start, end = (Fraction(round(beat * grid), grid) for beat in beats)
        return cls(note, start, max(end, start + Fraction(1, grid)))

    @classmethod
    def of(cls, old: Note | None, new: Note, timeline: Timeline) -> "NoteToWrite":
        """A note that has only changed its part keeps its value, whatever tuplet that is."""
        if old and not old.grace and (old.onset, old.duration) == (new.onset, new.duration):
            return cls(new, exact(old.beat), exact(timeline.beat_at(old.end)))
        return cls.rounded(new, timeline)


def edit_score(
    root: Element, playing: Playing, in_place: dict[int, Note | None], placed: list[NoteToWrite]
) -> None:
    """`in_place` says what becomes of some of `playing.notes`, and `placed` are written anew."""
    if not _repeats_can_stay(playing, in_place, placed):
        playing = write_out_repeats(root, playing)
    if (until := max((each.end for each in placed), default=0)) > _end(playing):
        add_bars(root, until - _end(playing))
        playing = play(read_tree(root))
    score = _Score(root, playing)
    for place, new in in_place.items():
        score.change(place, new)
    for each in placed:
        score.write(each)
    score.mend_accidentals()
    score.mend_spanners()


class _Score:
    def __init__(self, root: Element, playing: Playing) -> None:
        self._playing = playing
        self._parts = [PartTree(each) for each in root.findall("part")]
        self._homes = {
            note: (part, index)
            for part in self._parts
            for index, measure in enumerate(part.measures)
            for note in measure.iterfind("note")
        }
        self._drawing = set(filter(score_pitches.draws_accidentals, self._parts))
        self._lines: defaultdict[tuple[PartTree, int], set[score_pitches.StaffLine]] = defaultdict(
            set
        )
        self._repitched: set[Element] = set()
        self._removed: set[Element] = set()
        self._spanners: dict[PartTree, Spanners] = {}
        self._lengths: defaultdict[int, float] = defaultdict(float)  # of the measures
        for bar in playing.bars:
            self._lengths[bar.measure] += bar.length

    def change(self, place: int, new: Note | None) -> None:
        old = self._playing.notes[place]
        for head in self._playing.heads[place]:
            note = head.element
            if note is None or note not in self._homes:
                continue  # another pass through the bar has seen to it
            part, index = self._homes.pop(note)
            if new is None:
                self._lines[part, index].add(score_pitches.line_of(part, note))
                self._note_spanners(part)
                self._removed.add(note)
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

    def write(self, placed: NoteToWrite) -> None:
        """Write a note, tied over each bar line that it crosses."""
        playing, new = self._playing, placed.note
        players = [staff.player for staff in playing.written.staves]
        part = self._parts[players[new.track]]
        staff = part.staves[new.track - players.index(players[new.track])]
        if len(part.measures) != playing.bars[-1].measure + 1:
            raise MusicError(f"part {new.track} has other bars than the rest; save it as MIDI")
        self._note_spanners(part)
        notes = []
        for position in _bars_under(playing, placed):
            bar = playing.bars[playing.order[position]]
            origin = exact(playing.timeline.bars[position].beat) - exact(bar.start)
            slot = Slot(
                max(placed.start - origin, exact(bar.start)),
                min(placed.end - origin, exact(bar.start + bar.length)),
            )
            if slot.end <= slot.start:
                continue
            length = exact(self._lengths[bar.measure])
            for note in add_note(part, bar.measure, staff, slot, length):
                self._set_pitch(part, bar.measure, float(slot.start), note, new)
                notes.append(note)
        tie(notes)

    def mend_accidentals(self) -> None:
        for (part, index), lines in self._lines.items():
            if part in self._drawing:
                score_pitches.mend_accidentals(part, index, lines, self._repitched)

    def mend_spanners(self) -> None:
        for spanners in self._spanners.values():
            spanners.mend(self._removed)

    def _note_spanners(self, part: PartTree) -> None:
        if part not in self._spanners:
            self._spanners[part] = Spanners(part)

    def _set_pitch(
        self, part: PartTree, index: int, offset: float, note: Element, new: Note
    ) -> None:
        score_pitches.set_pitch(note, new, part.staff_of(note), part.in_force(index, offset))
        self._lines[part, index].add(score_pitches.line_of(part, note))
        self._repitched.add(note)


def _repeats_can_stay(
    playing: Playing, in_place: dict[int, Note | None], placed: list[NoteToWrite]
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


def _bars_under(playing: Playing, placed: NoteToWrite) -> range:
    first, last = (
        bisect_right(playing.timeline.bars, beat, key=lambda bar: exact(bar.beat))
        for beat in (placed.start, placed.end - Fraction(1, 10_000))
    )
    return range(first - 1, last)
