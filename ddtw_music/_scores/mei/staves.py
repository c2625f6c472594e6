"""What <scoreDef> and <staffDef> say of each staff. Most of it may be an attribute or a child."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree.ElementTree import Element

from music21 import base, instrument, interval, key, tempo
from music21.mei.base import clefFromElement

from ddtw_music._model import limits
from ddtw_music._scores.building import DraftBar, time_signature
from ddtw_music._scores.mei.document import Document, whole_numbers, words_of
from ddtw_music._scores.musicxml.decoding import number
from ddtw_music._scores.passed_over import MICROTONE
from ddtw_music._scores.written import sharps_in_key, summed_metre

ALTERS = {"s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "n": 0, "ns": 1, "nf": -1}
ALTERS |= {"xs": 3, "sx": 3, "ts": 3, "tf": -3}
SETTINGS = ("keySig", "meterSig", "meterSigGrp", "clef")

_DEFAULTS = {"dur.default": "dur", "oct.default": "oct", "octave.default": "oct", "ppq": "ppq"}
_SYMBOLS = {"common": (4, 4), "cut": (2, 2)}
_CLEF_LINES = {"G": "2", "F": "4", "C": "3", "perc": "", "TAB": ""}


@dataclass(eq=False)
class MeiStaff:
    name: str = ""
    brace: int | None = None
    key: dict[str, int] = field(default_factory=dict)  # what the signature does to each letter
    metre: tuple[int, int] = (4, 4)
    alternating: deque[tuple[int, int]] = field(default_factory=deque)  # the next bar's first
    # The "dur" and "oct" of notes that give none, and "ppq". By a layer's `n`, or "" for any layer.
    defaults: dict[tuple[str, str], str] = field(default_factory=dict)
    semitones: int = 0
    sound: tuple[int | None, int | None] = (None, None)  # MIDI's program and channel
    bars: list[DraftBar] = field(default_factory=list)
    waiting: list[base.Music21Object] = field(default_factory=list)  # marks for its next bar

    @property
    def bar_length(self) -> Fraction:
        return 4 * Fraction(*self.metre)

    @property
    def beat(self) -> Fraction:
        return Fraction(4, self.metre[1])

    def default(self, name: str, layer: str) -> str | None:
        return self.defaults.get((name, layer)) or self.defaults.get((name, ""))

    def expect(self, marks: Iterable[base.Music21Object]) -> None:
        """Keep marks for the next bar, in the place of earlier ones of their kind."""
        for mark in marks:
            self.waiting = [*(each for each in self.waiting if type(each) is not type(mark)), mark]

    def open_bar(self) -> None:
        if self.alternating:
            self.metre = self.alternating[0]
            self.alternating.rotate(-1)
            self.expect([time_signature(*self.metre)])

    def marks_of(self, element: Element) -> list[base.Music21Object]:
        """Take on what a key signature, a time signature or a clef sets."""
        if element.tag == "keySig":
            sharps, single = _sharps(element), _single_accidentals(element)
            if sharps is None and not single:
                return []
            limits.SHARPS.check(abs(sharps := sharps or 0))
            self.key = {letter: sharps_in_key(sharps, letter) for letter in "ABCDEFG"} | single
            return [key.KeySignature(sharps)]
        if element.tag in ("meterSig", "meterSigGrp"):
            metres = [*filter(None, map(_metre, element.iter("meterSig")))]
            kind = element.get("func", "mixed")
            if not (metre := summed_metre(metres if kind == "mixed" else metres[:1])):
                return []
            self.metre, self.alternating = metre, deque(metres if kind == "alternating" else ())
            return [time_signature(*metre)]
        if element.tag == "clef" and (shape := element.get("shape", "")) in _CLEF_LINES:
            return [clefFromElement(Element("clef", {"line": _CLEF_LINES[shape]} | element.attrib))]
        return []

    def take_on(self, definition: Element) -> None:
        """Its defaults, transposition and sound. Each holds until it is given again."""
        for each in definition, *definition.findall("layerDef"):
            layer = each.get("n", "1") if each.tag == "layerDef" else ""
            for attribute, name in _DEFAULTS.items():
                if attribute in each.attrib:
                    self.defaults[name, layer] = each.attrib[attribute]
        sound, semitones = definition.find("instrDef"), whole_numbers(definition.get("trans.semi"))
        if sound is None and not semitones:
            return
        self.semitones = semitones[0] if semitones else self.semitones
        if sound is not None:
            # MEI counts both from 0.
            program, channel = (
                next(iter(whole_numbers(sound.get(name))), old)
                for name, old in zip(("midi.instrnum", "midi.channel"), self.sound, strict=True)
            )
            self.sound = program, channel
        player = instrument.Instrument()
        player.transposition = interval.Interval(self.semitones)
        player.midiProgram, player.midiChannel = self.sound
        self.expect([player])


class Staves(dict[str, MeiStaff]):
    """By their `n`, from the top down."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shared: dict[str, Element] = {}  # the latest signatures of the whole score
        self._for_all = Element("scoreDef")  # and its latest attributes
        self._braces = 0

    def __missing__(self, name: str) -> MeiStaff:
        limits.SPINES.check(len(self) + 1)
        staff = self[name] = MeiStaff()
        for each in self._shared.values():
            staff.expect(staff.marks_of(each))
        staff.take_on(self._for_all)
        return staff

    def define(self, definition: Element) -> None:
        whole = definition.tag == "scoreDef"
        staves = list(self.values()) if whole else [self[definition.get("n", "1")]]
        for setting in self._settings(definition):
            self._shared |= {setting.tag.removesuffix("Grp"): setting} if whole else {}
            for staff in staves:
                staff.expect(staff.marks_of(setting))
        if whole:
            self._for_all.attrib |= definition.attrib
        for staff in staves:
            staff.name = staff.name if whole else _label(definition) or staff.name
            staff.take_on(Element("scoreDef", definition.attrib) if whole else definition)
        for what in _unread(definition):
            self._document.pass_over(what)
        self._group(definition)
        if self and (rate := metronome(definition)):
            next(iter(self.values())).waiting.append(rate)

    def _group(self, parent: Element) -> list[MeiStaff]:
        staves = []
        for child in self._document.children(parent):
            if child.tag == "staffDef":
                self.define(child)
                staves.append(self[child.get("n", "1")])
            elif child.tag == "staffGrp":
                staves += self._group(child)
        braced = (
            parent.get("symbol") == "brace" or parent.find("grpSym[@symbol='brace']") is not None
        )
        self._braces += braced
        for staff in staves:
            staff.name = staff.name or _label(parent)
            if braced and staff.brace is None:
                staff.brace = self._braces
        return staves

    def _settings(self, definition: Element) -> list[Element]:
        settings = []
        for tag, prefix in ("keySig", "key."), ("meterSig", "meter."), ("clef", "clef."):
            named = {
                name.replace("keysig", "key.sig").removeprefix(prefix): value
                for name, value in definition.items()
                if name.replace("keysig", "key.sig").startswith(prefix)
            }
            settings += [Element(tag, named)] if named else []
        own = self._document.children(definition)
        return settings + [each for each in own if each.tag in SETTINGS]


def metronome(element: Element) -> tempo.MetronomeMark | None:
    """The tempo in an element's attributes. `midi.bpm` counts quarter notes."""
    unit = 4 / (number(element.get("mm.unit")) or 4) * (1.5 if element.get("mm.dots") == "1" else 1)
    rate = number(element.get("mm")) * unit or number(element.get("midi.bpm"))
    if not rate and (microseconds := number(element.get("midi.mspb"))):
        rate = 6e7 / microseconds
    return tempo.MetronomeMark(number=rate) if rate > 0 else None


def _unread(definition: Element) -> Iterator[str]:
    if any(whole_numbers(definition.get("trans.diat"))) and "trans.semi" not in definition.attrib:
        yield "trans.diat without trans.semi"
    if "num.default" in definition.attrib:
        yield "num.default"
    if definition.find("layerDef[@trans.semi]") is not None:
        yield "the trans.semi of a <layerDef>"
    for each in definition.iterfind("keySig/keyAccid"):
        if "pname" not in each.attrib:
            yield "a <keyAccid> with no pname"
        elif each.get("accid", "n") not in ALTERS:
            yield MICROTONE


def _sharps(signature: Element) -> int | None:
    """From `sig="3f"`, or else from the key's name."""
    if count := whole_numbers(sig := signature.get("sig", "")):
        return -count[0] if sig.endswith("f") else count[0]
    if tonic := signature.get("pname"):
        tonic = tonic.upper() + {"s": "#", "f": "-"}.get(signature.get("accid", ""), "")
        return int(key.Key(tonic, signature.get("mode", "major")).sharps)
    return None


def _label(element: Element) -> str:
    return element.get("label") or words_of(element.find("label"))


def _single_accidentals(signature: Element) -> dict[str, int]:
    """Those of <keyAccid>, or of MEI 3's `sig.mixed="b4f f5s"`."""
    listed = re.findall(r"([a-g])\d([a-z]+)", signature.get("sig.mixed", ""))
    for each in signature.iter("keyAccid"):
        listed.append((each.get("pname", ""), each.get("accid") or each.get("accid.ges", "")))
    return {letter.upper(): ALTERS[sign] for letter, sign in listed if sign in ALTERS}


def _metre(signature: Element) -> tuple[int, int] | None:
    above, below = (sum(whole_numbers(signature.get(name))) for name in ("count", "unit"))
    return (above, below) if min(above, below) > 0 else _SYMBOLS.get(signature.get("sym", ""))
