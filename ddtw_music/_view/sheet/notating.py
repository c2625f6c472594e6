"""Writing a MIDI reference as MusicXML, if its notes sit in its bars well enough to be read."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import mean
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._model import Melody, Note, Sign, signs_of, timeline_of
from ddtw_music._scores import add
from ddtw_music._view.bars import bars_from
from ddtw_music._view.sheet.rhythms import TICKS, Grid, Value
from ddtw_music._view.sheet.tidying import pulse_of

Heads = dict[int, list[Element]]  # each note's `<note>` elements, by its id

_MOST_STAVES = 6
_MOST_BARS = 2_000
_MISFIT_SHARE = 0.05  # of the onsets: enough for ornaments, but not for loose playing
_HELD_SHARE = 0.6  # a key held for this much of the time to the next note leaves no rest
_HAND_SEMITONES = 16  # a part with many wider chords is for two hands
_MIDDLE_C = 60


class _Bar(NamedTuple):
    start: int  # in ticks, as are all times here
    length: int
    number: int
    metre: tuple[int, int]


@dataclass
class _Chord:
    start: int
    end: int
    notes: list[Note]


def notate(melody: Melody, names: Sequence[str]) -> tuple[Element, Heads] | None:
    """The score, with each note spelt as in `names`, or None if it would be unreadable."""
    staves, bars = _staves_of(melody), _bars_of(melody)
    if len(staves) > _MOST_STAVES or not bars:
        return None
    placed = [_Staff(melody, notes, bars) for notes in staves]
    if sum(grid.misfits for staff in placed for grid in staff.grids) > _MISFIT_SHARE * len(melody):
        return None
    score = Element("score-partwise", version="4.0")
    add(add(add(score, "part-list"), "score-part", id="P1"), "part-name")
    part = add(score, "part", id="P1")
    writer = _Writer({note.id: name for note, name in zip(melody, names, strict=True)})
    for count, bar in enumerate(bars):
        measure = add(part, "measure", number=str(bar.number))
        if count == 0 or bar.metre != bars[count - 1].metre:
            _add_attributes(measure, bar, None if count else (_key_of(melody, names), len(staves)))
        for number, staff in enumerate(placed, 1):
            writer.write_staff(measure, number, bar, staff.grids[count], staff.voices[count])
        measure.remove(measure[-1])  # the last voice needs no way back
    add(add(part[-1], "barline"), "bar-style", "light-heavy")
    return score, dict(writer.heads)


def _key_of(melody: Melody, names: Sequence[str]) -> int:
    """The key signature, in sharps, that leaves the fewest accidentals, and fits the last bass."""
    fifths = ["FCGDAEB".index(name[0]) + 7 * _alter_of(name) for name in names]
    ending = (
        k for k, note in enumerate(melody) if note.end > melody[-1].onset or note is melody[-1]
    )
    counts, bass = Counter(fifths), fifths[min(ending, key=lambda k: melody[k].pitch)]

    def fit(key: int) -> tuple[int, bool, int]:
        is_tonic = bass - key in (1, 4)  # of the major key, or of the minor
        return sum(counts[key + step] for step in range(7)), is_tonic, -abs(key)

    return max(range(-7, 8), key=fit)


def _alter_of(name: str) -> int:
    return name.count("#") - name.count("b")


def _staves_of(melody: Melody) -> list[list[Note]]:
    """A staff for each hand or part, the highest first."""
    parts = defaultdict(list)
    for note in melody:
        hand = signs_of(note) & Sign.RIGHT_HAND or signs_of(note) & Sign.LEFT_HAND
        parts[hand or (note.track, note.channel)].append(note)
    staves = []
    for key, notes in parts.items():
        apart = sum(
            a.end > b.onset and abs(a.pitch - b.pitch) > _HAND_SEMITONES for a, b in pairwise(notes)
        )
        if isinstance(key, tuple) and apart > _MISFIT_SHARE * len(notes):
            staves.append([note for note in notes if note.pitch >= _MIDDLE_C])
            notes = [note for note in notes if note.pitch < _MIDDLE_C]
        staves.append(notes)
    return sorted(filter(None, staves), key=lambda notes: -mean(note.pitch for note in notes))


def _bars_of(melody: Melody) -> list[_Bar]:
    """From the first note to the last. There are none if they are too many, or of odd lengths."""
    timeline = timeline_of(melody)
    last = max(max(timeline.beat_at(note.end) - 0.25, note.beat + 0.1) for note in melody)
    bars: list[_Bar] = []
    for (beat, number), (end, _) in pairwise(bars_from(timeline, melody[0].beat + 0.1)):
        if beat > last:
            break
        metre = timeline.bars[bisect_right([bar.beat for bar in timeline.bars], beat + 1e-6) - 1]
        start, length = round(TICKS * beat), round(TICKS * (end - beat))
        if len(bars) == _MOST_BARS or not length or start % 3 or length % 3:
            return []
        bars.append(_Bar(start, length, number, (metre.numerator, metre.denominator)))
    return bars


class _Staff:
    """Each bar's grid, and the chords that sound in it in each of two voices."""

    def __init__(self, melody: Melody, notes: list[Note], bars: list[_Bar]) -> None:
        self._bars, self._starts = bars, [bar.start for bar in bars]
        onsets = defaultdict(list)
        for note in notes:
            count = self._bar_at(TICKS * note.beat)
            onsets[count].append(TICKS * note.beat - bars[count].start)
        self.grids = [
            Grid(onsets[count], bar.length, int(TICKS * pulse_of(*bar.metre)) or 3)
            for count, bar in enumerate(bars)
        ]
        self.voices: list[tuple[list[_Chord], list[_Chord]]] = [([], []) for _ in bars]
        for number, voice in enumerate(_voices(self._chords(melody, notes))):
            for chord in voice:
                for count in range(self._bar_at(chord.start), self._bar_at(chord.end - 1) + 1):
                    self.voices[count][number].append(chord)

    def _chords(self, melody: Melody, notes: list[Note]) -> list[_Chord]:
        starts = [self._nearest(TICKS * note.beat) for note in notes]
        stops = sorted({*starts, *self._starts, self._bars[-1].start + self._bars[-1].length})
        chords = defaultdict(list)
        for note, start in zip(notes, starts, strict=True):
            if start == stops[-1]:
                continue
            released = TICKS * timeline_of(melody).beat_at(note.end)
            # A player lets go a little before the next note, or a little after it.
            later = min(bisect_right(stops, max(released, start)), len(stops) - 1)
            before, after = stops[later - 1], stops[later]
            end = after
            if released - before < _HELD_SHARE * (after - before) or after - released > TICKS / 2:
                end = max(self._nearest(released), before)
            if before > start and released - before < (1 - _HELD_SHARE) * min(
                after - before, TICKS
            ):
                end = before
            if end <= start:
                count = self._bar_at(start)
                end = min(start + self.grids[count].step_at(start - self._starts[count]), after)
            chords[start, end].append(note)
        return [_Chord(start, end, own) for (start, end), own in sorted(chords.items())]

    def _bar_at(self, ticks: float) -> int:
        return max(bisect_right(self._starts, ticks) - 1, 0)

    def _nearest(self, ticks: float) -> int:
        count = self._bar_at(ticks)
        return self._starts[count] + self.grids[count].nearest(ticks - self._starts[count])


def _voices(chords: list[_Chord]) -> tuple[list[_Chord], list[_Chord]]:
    """Where two voices are too few, a chord joins one that starts with it, or cuts one short."""
    voices: tuple[list[_Chord], list[_Chord]] = [], []
    for chord in chords:
        free = [voice for voice in voices if not voice or voice[-1].end <= chord.start]
        along = [voice[-1] for voice in voices if voice and voice[-1].start == chord.start]
        if free:
            free[0].append(chord)
        elif along:
            along[-1].notes += chord.notes
        else:
            voice = min(voices, key=lambda voice: voice[-1].end)
            voice[-1].end = chord.start
            voice.append(chord)
    return voices


class _Writer:
    def __init__(self, names: dict[int, str]) -> None:
        self._names = names
        self.heads: defaultdict[int, list[Element]] = defaultdict(list)

    def write_staff(
        self, measure: Element, staff: int, bar: _Bar, grid: Grid, voices: Sequence[list[_Chord]]
    ) -> None:
        used = [(number, voice) for number, voice in enumerate(voices) if voice] or [(0, [])]
        heights = [mean([n.pitch for c in voice for n in c.notes] or [0]) for _, voice in used]
        for (number, voice), height in zip(used, heights, strict=True):
            first = len(measure)
            for value, chord in _spans(voice, bar, grid):
                self._write_value(measure, value, chord, bar, grid)
            for note in measure[first:]:
                add(note, "voice", str(2 * staff - 1 + number))
                add(note, "staff", str(staff))
                if note.find("rest") is None and len(used) > 1:
                    add(note, "stem", "up" if height == max(heights) else "down")
                elif note.find("rest") is not None and number != used[0][0]:
                    note.set("print-object", "no")
            add(add(measure, "backup"), "duration", str(bar.length))

    def _write_value(
        self, measure: Element, value: Value | None, chord: _Chord | None, bar: _Bar, grid: Grid
    ) -> None:
        if value is None:
            add(rest := add(measure, "note"), "rest", measure="yes")
            add(rest, "duration", str(bar.length))
            return
        start = bar.start + value.start
        notes = sorted(chord.notes, key=lambda note: note.pitch) if chord else [None]
        for count, note in enumerate(notes):
            element, notations = add(measure, "note"), Element("notations")
            if count:
                add(element, "chord")
            if note and chord:
                _add_pitch(element, note.pitch, self._names[note.id])
                self.heads[note.id].append(element)
                ties = {"stop": chord.start < start, "start": start + value.ticks < chord.end}
                for kind in filter(ties.__getitem__, ties):
                    add(element, "tie", type=kind)
                    add(notations, "tied", type=kind)
            else:
                add(element, "rest")
            _add_value(element, notations, value, None if count else grid.beat)
            element.append(notations)


def _spans(
    voice: list[_Chord], bar: _Bar, grid: Grid
) -> Iterator[tuple[Value | None, _Chord | None]]:
    """A voice's values through a bar. Rests have no chord, and a whole bar's has no value."""
    if not voice:
        yield None, None
        return
    now = 0
    for chord in voice:
        start, end = max(chord.start - bar.start, 0), min(chord.end - bar.start, bar.length)
        yield from ((value, None) for value in grid.values(now, start))
        yield from ((value, chord) for value in grid.values(start, end))
        now = end
    yield from ((value, None) for value in grid.values(now, bar.length))


def _add_value(note: Element, notations: Element, value: Value, beat: int | None) -> None:
    """With the `beat` given, this note also opens or closes its triplet."""
    kind, dotted = value.look
    add(note, "duration", str(value.ticks))
    add(note, "type", kind)
    if dotted:
        add(note, "dot")
    if value.in_triplet:
        ratio = add(note, "time-modification")
        add(ratio, "actual-notes", "3")
        add(ratio, "normal-notes", "2")
        for edge, at in ("start", value.start), ("stop", value.start + value.ticks):
            if beat and at % beat == 0:
                add(notations, "tuplet", type=edge)


def _add_pitch(note: Element, pitch: int, name: str) -> None:
    alter = _alter_of(name)
    element = add(note, "pitch")
    add(element, "step", name[0])
    add(element, "alter", str(alter))
    add(element, "octave", str((pitch - alter) // 12 - 1))


def _add_attributes(measure: Element, bar: _Bar, opening: tuple[int, int] | None) -> None:
    attributes = add(measure, "attributes")
    if opening:
        add(attributes, "divisions", str(TICKS))
        add(add(attributes, "key"), "fifths", str(opening[0]))
    time = add(attributes, "time")
    add(time, "beats", str(bar.metre[0]))
    add(time, "beat-type", str(bar.metre[1]))
    if opening:
        add(attributes, "staves", str(opening[1]))
