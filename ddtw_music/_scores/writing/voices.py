"""Taking a note out of a MusicXML measure, and finding room for a new one."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._scores.musicxml import decoding
from ddtw_music._scores.musicxml.cursor import Timed
from ddtw_music._scores.musicxml.elements import add, decimal, drop, ensure, put
from ddtw_music._scores.writing.parts import PartTree, end_of, move
from ddtw_music._scores.written import exact

_TYPES = {Fraction(beats): name for name, beats in reversed(decoding.TYPE_BEATS.items())}
_OF_THE_HEAD = (
    *("pitch", "unpitched", "instrument", "tie", "accidental", "notehead", "notehead-text", "play"),
    *(f"notations/{tag}" for tag in ("tied", "technical", "accidental-mark")),
)
_OF_THE_SOUND = ("stem", "notations/articulations", "notations/ornaments", "notations/arpeggiate")
_OF_THE_VALUE = ("duration", "voice", "type", "dot", "time-modification", "stem", "staff")


class Slot(NamedTuple):
    """Beats from the start of a measure."""

    start: Fraction
    end: Fraction

    @classmethod
    def of(cls, timed: Timed) -> "Slot":
        return cls(exact(timed.offset), exact(timed.offset + timed.length))


def remove_note(measure: Element, note: Element) -> None:
    """A rest takes the place of a lone note. Slurs, beams and words stay with what is left.

    `Spanners.mend` must follow.
    """
    chord = chord_of(measure, note)
    drop(note, *_OF_THE_HEAD)
    if len(chord) == 1 and note.find("grace") is None:
        drop(note, "chord", *_OF_THE_SOUND)
        add(note, "rest")
        return
    if len(chord) > 1:
        heir = _promoted(measure, chord) if note is chord[0] else chord[0]
        for child in note:
            if child.tag in ("notations", "lyric") or (note is chord[0] and child.tag == "beam"):
                put(heir, child)
    measure.remove(note)


def _promoted(measure: Element, chord: list[Element]) -> Element:
    """Let the longest of the others lead a chord whose first note is going."""

    def ticks(note: Element) -> float:
        return decoding.number(note.findtext("duration"), math.inf)

    first, heir = chord[0], max(chord[1:], key=ticks)
    drop(heir, "chord", "beam")
    if ticks(heir) < ticks(first) < math.inf:  # what follows must still come as late
        add(forward := Element("forward"), "duration", decimal(ticks(first) - ticks(heir)))
        measure.insert(list(measure).index(chord[-1]) + 1, forward)
    elif (duration := first.find("duration")) is not None:
        ensure(heir, "duration").text = duration.text
    measure.remove(heir)
    measure.insert(list(measure).index(first), heir)
    return heir


def add_note(part: PartTree, index: int, staff: int, slot: Slot, length: Fraction) -> list[Element]:
    """Notes that fill `slot`, still without pitch or ties. `length` is that of the whole bar.

    They join a chord of their length, or take the place of rests, or else get a voice of their own.
    """
    part.make_room_for(index, *slot, length)
    _trim_rests(part, index, length)
    measure = part.measures[index]
    if not any(each.length for each in part.timed(index)):  # a short note must not shorten it
        measure.extend(move(length, part.divisions(index)))
    timed = part.timed(index)
    for rests in _runs_of_rests(part, timed, staff):
        under = [each for each in rests if _overlap(Slot.of(each), slot)]
        if under and Slot.of(under[0]).start <= slot.start and Slot.of(under[-1]).end >= slot.end:
            return _replace_rests(measure, under, slot)
    for each in timed:
        other = each.element
        fits = other.tag == "note" and Slot.of(each) == slot and other.find("cue") is None
        if fits and other.find("rest") is None and part.staff_of(other) == staff:
            return [_join_chord(measure, other)]
    return _in_new_voice(part, index, staff, slot)


def tie(notes: list[Element]) -> None:
    """Make one sound of these notes, and of no others."""
    for position, note in enumerate(notes):
        drop(note, "tie", *(f"notations/tied[@type='{kind}']" for kind in ("start", "stop")))
        for kind in ["stop"] * (position > 0) + ["start"] * (position < len(notes) - 1):
            add(note, "tie", type=kind)
            add(ensure(note, "notations"), "tied", type=kind)


def _overlap(first: Slot, second: Slot) -> bool:
    return first.start < second.end and second.start < first.end


def chord_of(measure: Element, note: Element) -> list[Element]:
    """A <chord/> that follows a <backup> or a <forward> has nothing to join."""
    notes = [each for each in measure if each.tag in ("note", "backup", "forward")]

    def joins(at: int) -> bool:
        return notes[at].find("chord") is not None and notes[at - 1].tag == "note"

    first = last = notes.index(note)
    while first and joins(first):
        first -= 1
    while last + 1 < len(notes) and joins(last + 1):
        last += 1
    return notes[first : last + 1]


def _trim_rests(part: PartTree, index: int, length: Fraction) -> None:
    """A whole rest may overfill a short bar. Beside a note, it would lengthen the bar."""
    timed = part.timed(index)
    alone = sum(each.element.tag == "note" for each in timed) == 1
    excess = 0.0
    for each in timed:
        if each.element.find("rest") is not None:
            room = length - exact(each.offset)
            if room <= 0:
                excess += each.length
                part.measures[index].remove(each.element)
            elif room < each.length or (alone and not each.offset):
                excess += each.length - room
                ensure(each.element, "duration").text = decimal(room * each.divisions)
                if exact(each.length) != room:
                    drop(each.element, "type", "dot")
        elif each.element.tag == "backup" and excess:
            ensure(each.element, "duration").text = decimal(
                (-each.length - excess) * each.divisions
            )
            excess = 0.0


def _runs_of_rests(part: PartTree, timed: list[Timed], staff: int) -> Iterator[list[Timed]]:
    def voice_of_rest(each: Timed) -> str | None:
        rest = each.element
        if rest.find("rest") is None or each.in_chord or part.staff_of(rest) != staff:
            return None
        return None if rest.find("cue") is not None else rest.findtext("voice", "")

    return (list(run) for voice, run in groupby(timed, voice_of_rest) if voice is not None)


def _replace_rests(measure: Element, rests: list[Timed], slot: Slot) -> list[Element]:
    first, whole = rests[0].element, Slot(Slot.of(rests[0]).start, Slot.of(rests[-1]).end)
    drawn = exact(decoding.drawn_length(first)) == slot.end - slot.start
    if len(rests) == 1 and whole == slot and drawn:
        drop(first, "rest")
        first.attrib.pop("print-object", None)
        return [first]

    place = first.findtext("voice"), first.findtext("staff"), rests[0].divisions
    before, notes, after = (
        _notes(end - start, *place)
        for start, end in ((whole.start, slot.start), slot, (slot.end, whole.end))
    )
    for rest in before + after:
        add(rest, "rest")
    for each in rests:
        for words in each.element.findall("lyric"):
            put(notes[0], words)
        for mark in each.element.findall("notations/*"):
            row = before + notes + after if mark.tag == "tuplet" else notes
            ensure(row[-1 if mark.get("type") == "stop" else 0], "notations").append(mark)
    at = list(measure).index(first)
    measure[at : at + len(rests)] = before + notes + after
    return notes


def _join_chord(measure: Element, other: Element) -> Element:
    note = Element("note")
    add(note, "chord")
    for child in other:
        if child.tag in _OF_THE_VALUE:
            add(note, child.tag, child.text).extend(child)
    measure.insert(list(measure).index(chord_of(measure, other)[-1]) + 1, note)
    return note


def _in_new_voice(part: PartTree, index: int, staff: int, slot: Slot) -> list[Element]:
    measure, timed = part.measures[index], part.timed(index)
    own = [each for each in measure.findall("note") if part.staff_of(each) == staff]
    for note in measure.findall("note"):
        if note.find("voice") is None:
            add(note, "voice", _first_voice(part, part.staff_of(note)))
    taken = {(each.text or "").strip() for each in measure.iterfind("note/voice")}
    lowest = (
        round(decoding.number(own[0].findtext("voice"), 1)) if own else _first_voice(part, staff)
    )
    voice = next(str(number) for number in count(lowest) if str(number) not in taken)

    divisions = part.divisions(index)
    notes = _notes(
        slot.end - slot.start, voice, str(staff) if part.names_staves else None, divisions
    )
    # Whatever closes the measure, such as its bar line, must still stand at its end.
    last = max((at for at, each in enumerate(timed) if each.length), default=len(timed) - 1) + 1
    end = end_of(timed)
    measure[last:last] = [
        *move(-end, divisions),
        *move(slot.start, divisions),
        *notes,
        *move(max(end - slot.end, 0.0), divisions),
    ]
    return notes


def _first_voice(part: PartTree, staff: int) -> int:
    return 1 + 4 * part.staves.index(staff)  # as MuseScore and Sibelius number them


def _notes(
    beats: Fraction, voice: str | None, staff: str | None, divisions: float
) -> list[Element]:
    """The fewest note values that add up to `beats`, as notes with neither pitch nor rest."""
    actual = beats.denominator // (beats.denominator & -beats.denominator)  # its odd part
    normal = 1 << actual.bit_length() - 1
    left, notes = beats * actual / normal, []
    while left > 0:
        plain = next((each for each in _TYPES if each <= left and each <= 4), left)
        dotted = left >= plain * 3 / 2
        drawn = plain * 3 / 2 if dotted else plain
        notes.append(note := Element("note"))
        add(note, "duration", decimal(drawn * normal / actual * divisions))
        for tag, text in ("voice", voice), ("type", _TYPES.get(plain)), ("staff", staff):
            if text:
                add(note, tag, text)
        if dotted:
            add(note, "dot")
        if actual > 1:
            tuplet = add(note, "time-modification")
            add(tuplet, "actual-notes", actual)
            add(tuplet, "normal-notes", normal)
        left -= drawn
    return notes
