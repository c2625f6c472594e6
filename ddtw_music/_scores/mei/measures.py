"""Going through a movement's sections, endings and bars."""

from bisect import bisect_right
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter
from xml.etree.ElementTree import Element

from music21 import note

from ddtw_music._errors import MusicError
from ddtw_music._model import limits
from ddtw_music._scores.building import Built, DraftBar, Seat, build_part, build_score
from ddtw_music._scores.mei.control_events import ControlEvent, ControlEvents, Spot
from ddtw_music._scores.mei.document import Document, whole_numbers
from ddtw_music._scores.mei.layers import MeiLayer
from ddtw_music._scores.mei.notes import NO_PITCH, LayerEvent, set_accidentals
from ddtw_music._scores.mei.staves import MeiStaff, Staves
from ddtw_music._scores.passed_over import passed_over
from ddtw_music._scores.terms import passes

_Layers = dict[MeiStaff, list[MeiLayer]]  # of one bar


def parse(text: str) -> Built:
    document = Document(text)
    reader = _MeasureReader(document)
    reader.read(document.score)
    if not reader.bars and document.score.find(".//note") is not None:
        raise MusicError("this MEI has no bars; mensural and neume notation can't be read")
    if not any(spot.event.heads for spot in reader.spots) and any(
        what == NO_PITCH for _, what in document.unread
    ):
        raise MusicError("its notes name no pitches, as in tablature; export it as staff notation")
    staves = list(reader.staves.values())
    document.imply(sum(len(reader.bars) - len(staff.bars) for staff in staves))
    for staff in staves:
        reader.catch_up(staff)
    if staves:
        reader.settle_pitches_and_signs()

    parts = []
    for staff in staves:
        for own, shared in zip(staff.bars, reader.bars, strict=True):
            own.starts_repeat, own.times = shared.starts_repeat, shared.times
        parts.append(build_part(staff.bars, staff.name))
        parts[-1].atSoundingPitch = False
    score = build_score(parts, document.title, document.composer)
    built = Built.of(score, [Seat(staff.brace) for staff in staves])
    for (above, below), (upper, lower) in zip(
        pairwise(staves), pairwise(built.written.staves), strict=True
    ):
        if below.brace is not None and (below.brace, below.name) == (above.brace, above.name):
            lower.player = upper.player  # the staves of one instrument
    built.written.order = reader.order()
    built.written.repairs = passed_over(document.unread)
    return built


class _MeasureReader:
    def __init__(self, document: Document) -> None:
        self.document, self.staves = document, Staves(document)
        self.bars: list[DraftBar] = []  # what all staves share
        self.spots: list[Spot] = []
        self.controls: list[ControlEvent] = []
        self._spans: dict[Element | None, range] = {}  # the bars of each section and ending
        self._expansions: list[tuple[Element, Element]] = []  # a section, and its first expansion
        self._layers: _Layers = {}  # of the bar before
        self._events: list[tuple[MeiStaff, list[LayerEvent]]] = []  # bar by bar
        self._opens_repeat = False

    def read(self, parent: Element, ending: tuple[int, ...] = ()) -> None:
        first = len(self.bars)
        for child in self.document.children(parent):
            if child.tag == "measure":
                self._measure(child, ending)
            elif child.tag in ("scoreDef", "staffDef"):
                self.staves.define(child)
            elif child.tag == "section":
                self.read(child, ending)
            elif child.tag == "ending":
                label = child.get("n") or child.get("label", "")
                self.read(child, passes(label))
            elif child.tag == "expansion" and child is parent.find("expansion"):
                self._expansions.append((parent, child))
            else:
                self.document.pass_over_music_in(child)
        self._spans[parent] = range(first, len(self.bars))

    def settle_pitches_and_signs(self) -> None:
        """Ties come first, since they carry accidentals, and octave lines after those."""
        controls = ControlEvents(self.document, self.staves, self.spots)
        for control in self.controls:
            if control.element.tag == "tie":
                controls.apply(control)
        alters: defaultdict[MeiStaff, dict[tuple[str, int], int]] = defaultdict(dict)
        for staff, events in self._events:
            set_accidentals(events, alters[staff])
        for control in self.controls:
            if control.element.tag != "tie":
                controls.apply(control)

    def order(self) -> list[int] | None:
        """The order that an <expansion> gives, where no repeat sign does.

        Converters add expansions of their own, and those often send each repeat back to bar 1.
        """
        if not self._expansions or any(bar.times for bar in self.bars):
            return None
        section, expansion = self._expansions[0]
        listed = [self.document.named(each) for each in expansion.get("plist", "").split()]
        if len(self._expansions) > 1 or not listed or not self._spans.keys() >= {*listed}:
            self.document.place = "the order of sections"
            self.document.pass_over("<expansion>")
            return None
        whole = self._spans[section]
        limits.PLAYED_BARS.check(sum(len(self._spans[each]) for each in listed))
        inside = (bar for each in listed for bar in self._spans[each])
        return [*range(whole.start), *inside, *range(whole.stop, len(self.bars))]

    def catch_up(self, staff: MeiStaff) -> None:
        """Give a staff the bars in which it had nothing."""
        for shared in self.bars[len(staff.bars) :]:
            staff.bars.append(own := DraftBar(shared.number, shared.length, ending=shared.ending))
            own.marks += [(Fraction(0), mark) for mark in staff.waiting]
            staff.waiting = []
            own.voices[0].append((Fraction(0), note.Rest(quarterLength=shared.length)))

    def _measure(self, measure: Element, ending: tuple[int, ...]) -> None:
        self.document.place = (
            f"bar {next(iter(whole_numbers(measure.get('n'))), len(self.bars) + 1)}"
        )
        staves, controls = self._contents(measure)
        layers = [layer for own in staves.values() for layer in own]
        top = next(iter(self.staves.values()), MeiStaff())
        self.controls += [ControlEvent(each, len(self.bars), top.beat) for each in controls]
        length = max((layer.now for layer in layers), default=Fraction(0)) or top.bar_length
        count = max([1, *(layer.silent_bars for layer in layers)])
        limits.WRITTEN_SYMBOLS.check(len(self.spots) + (len(self.bars) + count) * len(self.staves))
        lacking = sum(len(self.bars) + count - len(each.bars) for each in self.staves.values())
        self.document.imply(lacking - len(staves))
        before = self.bars[-1].number if self.bars else 0 if length >= top.bar_length else -1
        number = next(iter(whole_numbers(measure.get("n"))), before + 1)

        first = len(self.bars)
        self.bars += [DraftBar(number + k, length, ending=ending) for k in range(count)]
        for staff in self.staves.values():
            self.catch_up(staff)
            self._fill(staff, first, staves.get(staff, []))
        self._layers = staves

        left, right = measure.get("left", ""), measure.get("right", "")
        self.bars[first].starts_repeat = self._opens_repeat or left in ("rptstart", "rptboth")
        self._opens_repeat = right in ("rptstart", "rptboth")
        for index, side in (first - 1, left), (len(self.bars) - 1, right):
            if index >= 0 and side in ("rptend", "rptboth"):
                self.bars[index].times = 2

    def _contents(self, measure: Element) -> tuple[_Layers, list[Element]]:
        layers: _Layers = {}
        controls = []
        position = 0
        for child in self.document.children(measure):
            if child.tag in ("scoreDef", "staffDef"):
                self.staves.define(child)
            elif child.tag == "staff":
                position += 1
                self._staff(child, self.staves[child.get("n", str(position))], layers)
            else:
                controls.append(child)
        return layers, controls

    def _staff(self, element: Element, staff: MeiStaff, layers: _Layers) -> None:
        """A staff may stand twice in a bar, each time with some of its voices."""
        if staff not in layers:
            staff.open_bar()
        own = layers.setdefault(staff, [])
        for child in self.document.children(element):
            if child.tag == "staffDef":
                self.staves.define(child)
            elif child.tag != "layer":
                self.document.pass_over_music_in(child)
            else:
                name, earlier = child.get("n", str(len(own) + 1)), self._layers.get(staff, [])
                before = [each for each in earlier if each.name == name] or earlier[len(own) :]
                own.append(MeiLayer(self.document, staff, name, next(iter(before), None)))
                own[-1].read(child)

    def _fill(self, staff: MeiStaff, index: int, layers: list[MeiLayer]) -> None:
        bar = staff.bars[index]
        if events := [event for layer in layers for event in layer.events]:
            bar.voices.clear()
            self._events.append((staff, events))
        # A key signature in one voice holds for all, from where it stands.
        keys = sorted((each for layer in layers for each in layer.keys), key=itemgetter(0))
        for event in events if keys else ():
            passed = bisect_right(keys, event.offset, key=itemgetter(0))
            event.key = keys[passed - 1][1] if passed else layers[0].opening_key
        for number, layer in enumerate(layers):
            bar.marks += layer.marks
            for event in layer.events:
                bar.voices[number].append((event.offset, event.written))
                self.spots.append(Spot(staff, index, layer.name, event))
