"""Going through a movement's sections, endings and bars."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from xml.etree.ElementTree import Element

from music21 import note

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._model import limits
from ddtw_music._scores.building import Built, DraftBar, Seat, build_part, build_score
from ddtw_music._scores.mei.control_events import ControlEvent, ControlEvents, Spot
from ddtw_music._scores.mei.document import Document, whole_numbers
from ddtw_music._scores.mei.layers import MeiLayer, set_accidentals
from ddtw_music._scores.mei.staves import MeiStaff, Staves
from ddtw_music._scores.terms import passes


def parse(text: str) -> Built:
    document = Document(text)
    reader = _MeasureReader(document)
    reader.read(document.score)
    if not reader.bars and document.score.find(".//note") is not None:
        raise MusicError("this MEI has no bars; mensural and neume notation can't be read")
    if reader.unread and not any(spot.event.heads for spot in reader.spots):
        raise MusicError("its notes name no pitches, as in tablature; export it as staff notation")
    staves = list(reader.staves.values())
    for staff in staves:
        reader.catch_up(staff)
    controls = ControlEvents(reader.staves, reader.spots)
    for control in reader.controls if staves else ():
        controls.apply(control)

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
    if reader.unread:
        more = f", and {len(reader.unread) - 1} more" if len(reader.unread) > 1 else ""
        built.written.repairs = [
            MusicWarning(f"{reader.unread[0]} was skipped as unreadable{more}")
        ]
    return built


class _MeasureReader:
    def __init__(self, document: Document) -> None:
        self.document, self.staves = document, Staves(document)
        self.bars: list[DraftBar] = []  # what all staves share
        self.spots: list[Spot] = []
        self.controls: list[ControlEvent] = []
        self.unread: list[str] = []
        self._spans: dict[Element | None, range] = {}  # the bars of each section and ending
        self._expansions: list[tuple[Element, Element]] = []  # a section, and its first expansion
        self._layers: dict[tuple[MeiStaff, int], MeiLayer] = {}  # of the bar before
        self._alters: defaultdict[MeiStaff, dict[tuple[str, int], int]] = defaultdict(dict)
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
        self._spans[parent] = range(first, len(self.bars))

    def order(self) -> list[int] | None:
        """The order that an <expansion> gives, where no repeat sign does.

        Converters add expansions of their own, and those often send each repeat back to bar 1.
        """
        if len(self._expansions) != 1 or any(bar.times for bar in self.bars):
            return None
        ((section, expansion),) = self._expansions
        listed = [self.document.named(each) for each in expansion.get("plist", "").split()]
        if not listed or not self._spans.keys() >= {*listed}:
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
        layers, controls = self._contents(measure)
        top = next(iter(self.staves.values()), MeiStaff())
        self.controls += [ControlEvent(each, len(self.bars), top.beat) for each in controls]
        length = (
            max((layer.now for layer in layers.values()), default=Fraction(0)) or top.bar_length
        )
        count = max([1, *(layer.silent_bars for layer in layers.values())])
        limits.WRITTEN_SYMBOLS.check(len(self.spots) + (len(self.bars) + count) * len(self.staves))
        before = self.bars[-1].number if self.bars else 0 if length >= top.bar_length else -1
        number = next(iter(whole_numbers(measure.get("n"))), before + 1)

        first = len(self.bars)
        self.bars += [DraftBar(number + k, length, ending=ending) for k in range(count)]
        for staff in self.staves.values():
            self.catch_up(staff)
            self._fill(staff, first, {k: each for (own, k), each in layers.items() if own is staff})
        self._layers = layers

        left, right = measure.get("left", ""), measure.get("right", "")
        self.bars[first].starts_repeat = self._opens_repeat or left in ("rptstart", "rptboth")
        self._opens_repeat = right in ("rptstart", "rptboth")
        for index, side in (first - 1, left), (len(self.bars) - 1, right):
            if index >= 0 and side in ("rptend", "rptboth"):
                self.bars[index].times = 2

    def _contents(
        self, measure: Element
    ) -> tuple[dict[tuple[MeiStaff, int], MeiLayer], list[Element]]:
        layers, controls = {}, []
        position = 0
        for child in self.document.children(measure):
            if child.tag in ("scoreDef", "staffDef"):
                self.staves.define(child)
            elif child.tag == "staff":
                position += 1
                staff = self.staves[child.get("n", str(position))]
                inside = (each for each in self.document.children(child) if each.tag == "layer")
                for number, element in enumerate(inside):
                    layer = MeiLayer(self.document, staff, self._layers.get((staff, number)))
                    layer.read(element)
                    layers[staff, number] = layer
            else:
                controls.append(child)
        return layers, controls

    def _fill(self, staff: MeiStaff, index: int, layers: dict[int, MeiLayer]) -> None:
        bar = staff.bars[index]
        if events := [event for layer in layers.values() for event in layer.events]:
            bar.voices.clear()
        set_accidentals(events, self._alters[staff])
        for number, layer in layers.items():
            bar.marks += layer.marks
            self.unread += [f"bar {bar.number}: <{tag}>" for tag in layer.unread]
            for event in layer.events:
                bar.voices[number].append((event.offset, event.written))
                self.spots.append(Spot(staff, index, number, event))
