"""What runs from one note to another, such as a slur or a beam. An edit leaves all of it or none.

The marks are noted before the edits, and known afterwards by identity, wherever they have gone.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._scores.musicxml import decoding
from ddtw_music._scores.musicxml.elements import add, drop, ensure
from ddtw_music._scores.writing.parts import PartTree

# These cover a run of notes, and can close in on those that are left.
_OVER_A_RUN = ("slur", "wavy-line")
# These join two noteheads, and mean nothing without either.
_OF_TWO_HEADS = (
    *("tie", "tied", "glissando", "slide", "hammer-on", "pull-off", "tremolo", "non-arpeggiate"),
    "other-notation",
)
_SPANNERS = {*_OVER_A_RUN, *_OF_TWO_HEADS, "tuplet"}
_WITHIN_A_CHORD = ("wavy-line", "tuplet", "non-arpeggiate")  # may start and stop on one stem
_ENDS = {"start": "start", "bottom": "start", "stop": "stop", "top": "stop", "continue": "continue"}
_HALVED = {
    name: half
    for name, beats in decoding.TYPE_BEATS.items()
    for half, own in decoding.TYPE_BEATS.items()
    if 2 * own == beats
}


class _Stem(NamedTuple):
    """A note, a chord or a rest, as it was."""

    notes: list[Element]
    time: tuple[int, float]  # its measure and offset
    voice: str
    rank: int  # in its voice
    is_rest: bool


class _Mark(NamedTuple):
    element: Element
    note: Element
    stem: _Stem


@dataclass
class _Spanner:
    start: _Mark | None = None
    stop: _Mark | None = None
    between: list[_Mark] = field(default_factory=list)

    @property
    def marks(self) -> list[_Mark]:
        return [each for each in (self.start, *self.between, self.stop) if each]


class Spanners:
    """Those of one part, as it is before it is edited."""

    def __init__(self, part: PartTree) -> None:
        self._part = part
        self._voices: defaultdict[str, list[_Stem]] = defaultdict(list)
        self._spanners = _paired(list(self._stems()))
        self._beams = [group for row in self._voices.values() for group in _beamed(row)]

    def drop_halves(self) -> None:
        """Take away each that lacks its start or its stop."""
        tree = _Tree(self._part.element)
        for each in self._spanners:
            if not (each.start and each.stop) and each.marks[0].element.tag not in ("tie", "tied"):
                tree.drop(each.marks)

    def mend(self, removed: set[Element]) -> None:
        """`removed` are the notes whose heads were taken out, even if their places were filled."""
        tree = _Tree(self._part.element)
        for each in self._spanners:
            if each.start and each.stop:
                self._mend(each.start, each.stop, each.marks, tree, removed)
        for group in self._beams:
            _mend_beams(group, tree)

    def _stems(self) -> Iterator[_Stem]:
        for index in range(len(self._part.measures)):
            row: list[_Stem] = []
            for each in (each for each in self._part.timed(index) if each.element.tag == "note"):
                if each.in_chord and row:
                    row[-1].notes.append(each.element)
                    continue
                voice, is_rest = each.element.findtext("voice", ""), _is_rest(each.element)
                rank = len(self._voices[voice])
                row.append(_Stem([each.element], (index, each.offset), voice, rank, is_rest))
                self._voices[voice].append(row[-1])
            yield from row

    def _mend(
        self, start: _Mark, stop: _Mark, marks: list[_Mark], tree: "_Tree", removed: set[Element]
    ) -> None:
        tag = start.element.tag
        hosts = [tree.note_of(each.element) for each in (start, stop)]
        if tag in _OF_TWO_HEADS:
            # A tremolo is of whole chords, and stays with what is left of them.
            ends = [each.stem.notes if tag == "tremolo" else [each.note] for each in (start, stop)]
            if any(map(removed.issuperset, ends)):
                tree.drop(marks)
                if tag == "tremolo":
                    _end_tremolo([*start.stem.notes, *stop.stem.notes])
        elif tag == "tuplet":
            is_moved = hosts != [start.note, stop.note] or not removed.isdisjoint(hosts)
            if is_moved and any(n is None or n.find("time-modification") is None for n in hosts):
                tree.drop(marks)
        elif not (tree.holds(start) and tree.holds(stop)):
            self._close_in(start, stop, marks, tree)
        elif hosts[0] is hosts[1] and start.note is not stop.note and tag == "slur":
            tree.drop(marks)

    def _close_in(self, start: _Mark, stop: _Mark, marks: list[_Mark], tree: "_Tree") -> None:
        """Move each end that lost its note to the nearest one that is left under the line."""
        is_one_voice = start.stem.voice == stop.stem.voice
        under = self._voices[start.stem.voice][start.stem.rank : stop.stem.rank + 1]
        heads = (filter(tree.is_sounding, stem.notes) for stem in under if is_one_voice)
        left = [note for each in heads if (note := next(each, None)) is not None]
        first, last = (
            tree.note_of(mark.element) if tree.holds(mark) else next(iter(row), None)
            for mark, row in ((start, left), (stop, left[::-1]))
        )
        is_slur = start.element.tag == "slur"
        is_held = [tree.holds(start), tree.holds(stop)]
        is_alone = first is last or any(first in s.notes and last in s.notes for s in under)
        # A trill's line belongs to the note that it starts on.
        if first is None or last is None or (is_alone if is_slur else not is_held[0]):
            return tree.drop(marks)
        tree.drop(marks[1:-1])
        for mark, note, stays in zip((start, stop), (first, last), is_held, strict=True):
            if not stays:
                tree.drop([mark])
                for name in list(mark.element.attrib):
                    if name.startswith(("default-", "relative-", "bezier-")):
                        del mark.element.attrib[name]
                home = ensure(note, "notations")
                (home if is_slur else ensure(home, "ornaments")).append(mark.element)
        return None


class _Tree:
    """Where each element of a part now is."""

    def __init__(self, part: Element) -> None:
        self._parents = {child: parent for parent in part.iter() for child in parent}

    def note_of(self, element: Element) -> Element | None:
        found: Element | None = element
        while found is not None and found.tag != "note":
            found = self._parents.get(found)
        return found if found in self._parents else None

    def is_sounding(self, note: Element) -> bool:
        return note in self._parents and not _is_rest(note)

    def holds(self, mark: _Mark) -> bool:
        """Whether a mark is still on a note, or else on the rest that it was written on."""
        note = self.note_of(mark.element)
        return note is not None and (mark.stem.is_rest or not _is_rest(note))

    def drop(self, marks: Sequence[_Mark]) -> None:
        """With the elements around them that this leaves empty."""
        for element in (mark.element for mark in marks):
            while (parent := self._parents.pop(element, None)) is not None:
                if element in list(parent):
                    parent.remove(element)
                if len(parent) or parent.tag == "note":
                    break
                element = parent


def _is_rest(note: Element) -> bool:
    return note.find("rest") is not None


def _marks_on(stem: _Stem) -> Iterator[tuple[Hashable, str, _Mark]]:
    """What each is a part of, and which end of it."""
    for note in stem.notes:
        for each in note.iter():
            if each.tag in _SPANNERS and (end := _ENDS.get(each.get("type", ""))):
                pitch = note.findtext("pitch/step"), note.findtext("pitch/octave")
                which = pitch if each.tag in ("tie", "tied") else each.get("number", "1")
                yield (each.tag, which), end, _Mark(each, note, stem)


def _paired(stems: list[_Stem]) -> list[_Spanner]:
    """Voices reuse each other's numbers, and a stop may stand in the file before its start."""
    found: list[_Spanner] = []
    waiting: defaultdict[Hashable, dict[str, _Spanner]] = defaultdict(dict)  # by voice
    early: dict[Hashable, _Spanner] = {}
    for stem in stems:
        for key, end, mark in sorted(_marks_on(stem), key=lambda each: each[1] == "start"):
            opened = waiting[key]
            if end == "start":
                own = early.pop(key, None)
                if not (own and own.stop and _may_join(mark, own.stop)):
                    found.append(own := _Spanner())
                    opened[stem.voice] = own
                own.start = mark
                continue
            begun = [v for v, each in opened.items() if each.marks[0].stem.time <= stem.time]
            voice = stem.voice if stem.voice in opened else next(reversed(begun), None)
            if voice is not None and end == "continue":
                opened[voice].between.append(mark)
            elif voice is not None:
                opened.pop(voice).stop = mark
            elif end == "stop":
                early[key] = _Spanner(stop=mark)
                found.append(early[key])
    return found


def _may_join(start: _Mark, stop: _Mark) -> bool:
    if start.stem is stop.stem:
        return start.element.tag in _WITHIN_A_CHORD
    return start.stem.voice != stop.stem.voice and start.stem.time <= stop.stem.time


def _end_tremolo(notes: list[Element]) -> None:
    """Each of a tremolo's two notes is drawn with the value of both."""
    for note in notes:
        ratio = [note.findtext(f"time-modification/{tag}-notes") for tag in ("actual", "normal")]
        if ratio == ["2", "1"] and (half := _HALVED.get(note.findtext("type", ""))):
            drop(note, "time-modification")
            ensure(note, "type").text = half


_Beamed = list[tuple[_Stem, list[Element]]]  # the stems under one beam, each with its <beam>s


def _beamed(voice: list[_Stem]) -> Iterator[_Beamed]:
    for is_grace in True, False:
        group: _Beamed = []
        for stem in (s for s in voice if (s.notes[0].find("grace") is not None) == is_grace):
            beams = stem.notes[0].findall("beam")
            state = beams[0].text if beams else None
            if state == "begin":
                group = []
            if group or state == "begin":
                group.append((stem, beams))
            if group and state == "end":
                yield group
                group = []


def _mend_beams(group: _Beamed, tree: _Tree) -> None:
    """A beam is broken where a note has gone from under it. Grace notes just close up."""

    def host(stem: _Stem, beams: list[Element]) -> Element | None:
        note = tree.note_of(beams[0] if beams else stem.notes[0])
        return note if note is not None and _is_rest(note) == stem.is_rest else None

    hosts = [host(*each) for each in group]
    if all(note is not None for note in hosts):
        return
    for stem, beams in group:
        tree.drop([_Mark(beam, stem.notes[0], stem) for beam in beams])
        for note in stem.notes:
            drop(note, "beam")
    is_grace = group[0][0].notes[0].find("grace") is not None
    row = [(note, len(beams)) for note, (_, beams) in zip(hosts, group, strict=True)]
    for is_kept, run in groupby(row, lambda each: is_grace or each[0] is not None):
        if is_kept:
            _beam([(note, levels) for note, levels in run if note is not None and levels])


def _beam(notes: list[tuple[Element, int]]) -> None:
    """Join notes that have so many beams each."""
    levels = [0, *(count for _, count in notes), 0]
    for k, (note, count) in enumerate(notes if len(notes) > 1 else (), 1):
        for level in range(1, count + 1):
            before, after = levels[k - 1] >= level, levels[k + 1] >= level
            hook = "forward hook" if k == 1 else "backward hook"
            state = ("continue" if after else "end") if before else "begin" if after else hook
            add(note, "beam", state, number=str(level))
