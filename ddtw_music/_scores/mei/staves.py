"""What <scoreDef> and <staffDef> say of each staff. Most of it may be an attribute or a child."""

from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree.ElementTree import Element

from music21 import base, instrument, interval, key, tempo
from music21.mei.base import clefFromElement

from ddtw_music._model import limits
from ddtw_music._scores.building import DraftBar, time_signature
from ddtw_music._scores.mei.document import Document, whole_numbers, words_of
from ddtw_music._scores.musicxml.decoding import number

_SYMBOLS = {"common": (4, 4), "cut": (2, 2)}
_CLEF_LINES = {"G": "2", "F": "4", "C": "3", "perc": "", "TAB": ""}


@dataclass(eq=False)
class MeiStaff:
    name: str = ""
    brace: int | None = None
    sharps: int = 0
    metre: tuple[int, int] = (4, 4)
    duration: str = "4"  # of a note that gives none
    bars: list[DraftBar] = field(default_factory=list)
    waiting: list[base.Music21Object] = field(default_factory=list)  # marks for its next bar

    @property
    def bar_length(self) -> Fraction:
        return 4 * Fraction(*self.metre)

    @property
    def beat(self) -> Fraction:
        return Fraction(4, self.metre[1])

    def marks_of(self, element: Element) -> list[base.Music21Object]:
        """Take on what a <keySig>, a <meterSig> or a <clef> sets."""
        if element.tag == "keySig" and (sharps := _sharps(element)) is not None:
            limits.SHARPS.check(abs(sharps))
            self.sharps = sharps
            return [key.KeySignature(sharps)]
        if element.tag == "meterSig":
            above, below = (sum(whole_numbers(element.get(name))) for name in ("count", "unit"))
            metre = (
                (above, below) if min(above, below) > 0 else _SYMBOLS.get(element.get("sym", ""))
            )
            self.metre = metre or self.metre
            return [time_signature(*metre)] if metre else []
        if element.tag == "clef" and (shape := element.get("shape", "")) in _CLEF_LINES:
            return [clefFromElement(Element("clef", {"line": _CLEF_LINES[shape]} | element.attrib))]
        return []


class Staves(dict[str, MeiStaff]):
    """By their `n`, from the top down."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shared: dict[str, Element] = {}  # the latest signatures of the whole score
        self._braces = 0

    def __missing__(self, name: str) -> MeiStaff:
        limits.SPINES.check(len(self) + 1)
        staff = self[name] = MeiStaff()
        for each in self._shared.values():
            staff.waiting += staff.marks_of(each)
        return staff

    def define(self, definition: Element) -> None:
        whole = definition.tag == "scoreDef"
        own = [] if whole else [self[definition.get("n", "1")]]
        for setting in self._settings(definition):
            self._shared |= {setting.tag: setting} if whole else {}
            for staff in own or self.values():
                for mark in staff.marks_of(setting):
                    kept = (each for each in staff.waiting if type(each) is not type(mark))
                    staff.waiting = [*kept, mark]
        for staff in own:
            staff.name = _label(definition) or staff.name
            staff.waiting += _instrument(definition)
        self._group(definition)
        for staff in own or self.values():
            staff.duration = definition.get("dur.default", staff.duration)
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
        return settings + [each for each in own if each.tag in ("keySig", "meterSig", "clef")]


def metronome(element: Element) -> tempo.MetronomeMark | None:
    """The tempo in an element's attributes. `midi.bpm` counts quarter notes."""
    unit = 4 / (number(element.get("mm.unit")) or 4) * (1.5 if element.get("mm.dots") == "1" else 1)
    rate = number(element.get("mm")) * unit or number(element.get("midi.bpm"))
    if not rate and (microseconds := number(element.get("midi.mspb"))):
        rate = 6e7 / microseconds
    return tempo.MetronomeMark(number=rate) if rate > 0 else None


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


def _instrument(definition: Element) -> list[instrument.Instrument]:
    sound, semitones = definition.find("instrDef"), whole_numbers(definition.get("trans.semi"))
    if sound is None and not semitones:
        return []
    player = instrument.Instrument()
    player.transposition = interval.Interval(semitones[0]) if semitones else None
    if sound is not None:
        # MEI counts both from 0.
        player.midiProgram = next(iter(whole_numbers(sound.get("midi.instrnum"))), None)
        player.midiChannel = next(iter(whole_numbers(sound.get("midi.channel"))), None)
    return [player]
