"""Making changes to a MusicXML tree: new pitches in place, and new times in note values."""

from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError
from ddtw_music._midi import DRUM_CHANNEL
from ddtw_music._model import Note, Sign, Timeline, limits
from ddtw_music._scores.musicxml import read_tree
from ddtw_music._scores.musicxml.elements import drop
from ddtw_music._scores.musicxml.notations import FORTE
from ddtw_music._scores.playing import Playing, play
from ddtw_music._scores.writing import pitches as score_pitches
from ddtw_music._scores.writing.drums import set_drum
from ddtw_music._scores.writing.growing import add_bars
from ddtw_music._scores.writing.parts import PartTree
from ddtw_music._scores.writing.repeats import write_out_repeats
from ddtw_music._scores.writing.spanners import Spanners
from ddtw_music._scores.writing.voices import Slot, add_note, chord_of, remove_note, tie
from ddtw_music._scores.written import Head, exact

_GRIDS = (8, 6)  # in a beat: a time is rounded to a thirty-second, or to a triplet sixteenth
_IMPLYING = ("attributes/transpose/double", "attributes/measure-style/measure-repeat")


class NoteToWrite(NamedTuple):
    """A new or moved note, with its beats from the start of the piece."""

    note: Note
    start: Fraction
    end: Fraction
    has_new_velocity: bool = False  # if not, the score's dynamics give it one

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
            placed = cls(new, exact(old.beat), exact(timeline.beat_at(old.end)))
        else:
            placed = cls.rounded(new, timeline)
        return placed._replace(has_new_velocity=bool(old and old.velocity != new.velocity))


def edit_score(
    root: Element, playing: Playing, in_place: dict[int, Note | None], placed: list[NoteToWrite]
) -> None:
    """`in_place` says what becomes of some of `playing.notes`, and `placed` are written anew."""
    spelled = _parts_to_spell_out(root, playing, in_place, placed)
    in_place, placed = dict(in_place), list(placed)
    for place, (old, heads) in enumerate(zip(playing.notes, playing.heads, strict=True)):
        if playing.written.staves[old.track].player in spelled and any(h.implied for h in heads):
            if new := in_place.get(place, old):
                placed.append(NoteToWrite.of(old, replace(new, track=old.track), playing.timeline))
            in_place[place] = None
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
    score.silence_lost_tremolos()
    for part in spelled:
        for measure in root.findall("part")[part].iterfind("measure"):
            drop(measure, *_IMPLYING)


class _Score:
    def __init__(self, root: Element, playing: Playing) -> None:
        self._root, self._playing = root, playing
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
        self._altered: set[Element] = set()
        self._removed: set[Element] = set()
        self._spanners: dict[PartTree, Spanners] = {}
        self._lengths: defaultdict[int, float] = defaultdict(float)  # of the measures
        for bar in playing.bars:
            self._lengths[bar.measure] += bar.length

    def change(self, place: int, new: Note | None) -> None:
        """A harmonic's fingered notes and an ornament's hidden ones go with their note."""
        old = self._playing.notes[place]
        for head in (each for each in self._playing.heads[place] if not each.implied):
            if new is None:
                self._remove(head, *head.unplayed)
                continue
            for each in head, *head.unplayed:
                self._alter(each.element, old, new)

    def _remove(self, *heads: Head) -> None:
        for note in (each.element for each in heads):
            if note is not None and note in self._homes:  # another pass may have seen to it
                part, index = self._homes.pop(note)
                self._lines[part, index].add(score_pitches.line_of(part, note))
                self._note_spanners(part)
                self._removed.add(note)
                remove_note(part.measures[index], note)

    def _alter(self, note: Element | None, old: Note, new: Note) -> None:
        if note is None or note not in self._homes or note in self._altered:
            return
        self._altered.add(note)
        part, index = self._homes[note]
        if new.pitch != old.pitch and note.find("pitch") is None:
            set_drum(self._root, part.element, note, new.pitch)
        elif new.pitch != old.pitch:
            offset = next(each.offset for each in part.timed(index) if each.element is note)
            self._lines[part, index].add(score_pitches.line_of(part, note))
            was = score_pitches.pitch_of(note, part.staff_of(note), part.in_force(index, offset))
            moved = replace(new, pitch=was + new.pitch - old.pitch, spelling=None)
            self._set_pitch(part, index, offset, note, new if was == old.pitch else moved)
        if new.velocity != old.velocity:
            _set_velocity(note, new)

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
                if new.channel == DRUM_CHANNEL:
                    set_drum(self._root, part.element, note, new.pitch)
                else:
                    self._set_pitch(part, bar.measure, float(slot.start), note, new)
                if placed.has_new_velocity:
                    _set_velocity(note, new)
                notes.append(note)
        tie(notes)

    def mend_accidentals(self) -> None:
        for (part, index), lines in self._lines.items():
            if part in self._drawing:
                score_pitches.mend_accidentals(part, index, lines, self._repitched)

    def mend_spanners(self) -> None:
        while self._spanners:
            self._spanners.popitem()[1].mend(self._removed)

    def silence_lost_tremolos(self) -> None:
        """The sign between two notes goes with either. The other's hidden notes would be heard."""
        for head in (head for bar in self._playing.bars for head in bar.heads if head.unplayed):
            note = head.element
            if head.signs & Sign.TREMOLO.value and note is not None and note in self._homes:
                part, index = self._homes[note]
                stem = chord_of(part.measures[index], note)
                if all(each.find("notations/ornaments/tremolo") is None for each in stem):
                    self._remove(*(each for each in head.unplayed if each.hidden))
        self.mend_spanners()

    def _note_spanners(self, part: PartTree) -> None:
        if part not in self._spanners:
            self._spanners[part] = Spanners(part)

    def _set_pitch(
        self, part: PartTree, index: int, offset: float, note: Element, new: Note
    ) -> None:
        score_pitches.set_pitch(note, new, part.staff_of(note), part.in_force(index, offset))
        self._lines[part, index].add(score_pitches.line_of(part, note))
        self._repitched.add(note)


def _set_velocity(note: Element, new: Note) -> None:
    note.set("dynamics", f"{100 * new.velocity / FORTE:.2f}")


def _at_odds(playing: Playing, in_place: dict[int, Note | None], *, implied: bool) -> set[int]:
    """The staves on which one <note> gives several notes that are no longer alike."""
    fates = defaultdict(set)
    for place, (old, heads) in enumerate(zip(playing.notes, playing.heads, strict=True)):
        new = in_place.get(place, old)
        for head in (each for each in heads if implied or not each.implied):
            fate = new and (new.pitch - old.pitch, new.velocity - old.velocity)
            fates[head.staff, head.element].add(fate)
    return {staff for (staff, _), each in fates.items() if len(each) > 1}


def _parts_to_spell_out(
    root: Element, playing: Playing, in_place: dict[int, Note | None], placed: list[NoteToWrite]
) -> set[int]:
    """Those whose signs for an octave double or a repeated bar may no longer be true."""
    staves = _at_odds(playing, in_place, implied=True) | {each.note.track for each in placed}
    parts = root.findall("part")
    return {
        player
        for player in {playing.written.staves[staff].player for staff in staves}
        if any(parts[player].find(f"measure/{path}") is not None for path in _IMPLYING)
    }


def _repeats_can_stay(
    playing: Playing, in_place: dict[int, Note | None], placed: list[NoteToWrite]
) -> bool:
    """Whether the signs give the order of the bars, and every pass through a bar is still alike."""
    if not playing.follows_signs:
        return False
    passes = Counter(playing.order)
    for each in placed:
        if each.end > _end(playing) and playing.order[-1] != len(playing.bars) - 1:
            return False
        inside = _bars_under(playing, each) if each.start < _end(playing) else ()
        if any(passes[playing.order[position]] > 1 for position in inside):
            return False
    return not _at_odds(playing, in_place, implied=False)


def _end(playing: Playing) -> Fraction:
    return exact(playing.timeline.bars[-1].beat + playing.bars[playing.order[-1]].length)


def _bars_under(playing: Playing, placed: NoteToWrite) -> range:
    first, last = (
        bisect_right(playing.timeline.bars, beat, key=lambda bar: exact(bar.beat))
        for beat in (placed.start, placed.end - Fraction(1, 10_000))
    )
    return range(first - 1, last)
