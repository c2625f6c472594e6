"""Writing a score's repeats out in full, so that one pass can differ from another."""

import copy
import math
from collections import Counter
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError
from ddtw_music._scores.layout import WrittenBar
from ddtw_music._scores.musicxml import decoding, read_tree, signposts
from ddtw_music._scores.musicxml.elements import add, decimal, drop, put
from ddtw_music._scores.playing import Playing, play
from ddtw_music._scores.writing.parts import PartTree, move
from ddtw_music._scores.writing.spanners import Spanners
from ddtw_music._scores.writing.voices import tie

_Copies = list[dict[Element | None, Element]]  # for each bar played, of the written notes


def write_out_repeats(root: Element, playing: Playing) -> Playing:
    """Give the score a measure for each bar played. The bars keep their numbers."""
    copies: _Copies = [{} for _ in playing.order]
    for number, element in enumerate(root.findall("part")):
        part = PartTree(element)
        if len(part.measures) != playing.bars[-1].measure + 1:
            raise MusicError("its parts have unlike bars, so its repeats can't be written out")
        element[:] = _written_out(part, playing, copies, with_tempos=number == 0)
        Spanners(PartTree(element)).drop_halves()  # such as a slur into the other ending

    # A tie into a repeat or an ending, or one for some times through, holds on those passes only.
    for heads, positions in zip(playing.heads, playing.positions, strict=True):
        if len(heads) > 1 or heads[0].tied_from or heads[0].tied_on:
            notes = (
                copies[at].get(head.element) for head, at in zip(heads, positions, strict=True)
            )
            tie([note for note in notes if note is not None])
    after = play(read_tree(root))
    if [each.pitch for each in after.notes] != [each.pitch for each in playing.notes]:
        raise MusicError("its repeats can't be written out in MusicXML; save it as MIDI")
    return after


def _written_out(
    part: PartTree, playing: Playing, copies: _Copies, *, with_tempos: bool
) -> list[Element]:
    row: list[Element] = []
    seen: set[int] = set()
    visits = Counter(playing.order)
    cut = {bar.measure for bar in playing.bars if bar.start}
    steps = zip([-1, *playing.order], playing.order, playing.timeline.bars, strict=False)
    for before, index, played in steps:
        bar = playing.bars[index]
        whole = part.measures[bar.measure]
        measure = copy.deepcopy(model := _piece(part, bar) if bar.measure in cut else whole)
        copies[len(row)].update(zip(model.findall("note"), measure.findall("note"), strict=True))
        _remove_signposts(measure)
        time = played.repetition + 1 if visits[index] > 1 else None
        _settle_times(measure, time)
        if index != before + 1:
            left = playing.bars[before] if before >= 0 else None
            opening = bar.tempos[0][1]
            if with_tempos and (left is None or opening != left.tempos[-1][1]):
                measure.insert(0, Element("sound", tempo=decimal(60 / opening)))
            if len(attributes := _restated(part, left, bar)):
                measure.insert(0, attributes)
        if bar.measure in seen:
            drop(measure, "print")
            for each in measure.iter():
                if each.tag not in ("instrument", "midi-instrument", "instrument-change"):
                    each.attrib.pop("id", None)  # an id may stand only once
        seen.add(bar.measure)
        row.append(measure)
    # The first measure says how many staves there are, which must not wait for a later pass.
    if (staves := part.element.find("measure/attributes/staves")) is not None and playing.order[0]:
        put(row[0][0], staves)
    return row


def _piece(part: PartTree, bar: WrittenBar) -> Element:
    """The side of a repeat sign in mid-bar that `bar` stands for, as a measure."""
    timed = part.timed(bar.measure)
    end = bar.start + bar.length
    if end >= max(each.offset + each.length for each in timed):
        end = math.inf
    piece = Element("measure", part.measures[bar.measure].attrib, implicit="yes")
    now = bar.start
    for each in timed:
        if each.element.tag in ("backup", "forward") or not bar.start <= each.offset < end:
            continue
        if not each.in_chord:
            piece.extend(move(each.offset - now, each.divisions))
            now = each.offset + each.length
        piece.append(each.element)
    return piece


def _restated(part: PartTree, left: WrittenBar | None, bar: WrittenBar) -> Element:
    """What holds until it is changed, and so must be said again after a jump."""
    attributes = Element("attributes")
    # Just before the end of the bar that is left, where the next piece may have its own.
    ending = left.start + left.length - 1e-3 if left else 0.0
    old = part.in_force(left.measure, ending) if left else {}
    new = part.in_force(bar.measure, bar.start)
    divisions = part.divisions(bar.measure, bar.start)
    if left is None or divisions != part.divisions(left.measure, ending):
        add(attributes, "divisions", decimal(divisions))
    own = part.measures[bar.measure].findall("attributes/*") if not bar.start else []
    for mark in dict.fromkeys(mark for place, mark in new.items() if mark is not old.get(place)):
        if mark not in own:
            put(attributes, copy.deepcopy(mark)).attrib.pop("id", None)
    for tag, staff in sorted(old.keys() - new.keys()):
        if tag in ("transpose", "key"):
            undone = add(attributes, tag, number=str(staff))
            add(undone, "chromatic" if tag == "transpose" else "fifths", 0)
    return attributes


def _settle_times(measure: Element, time: int | None) -> None:
    """A note that is not played this time through becomes a cue, which is seen but not heard."""
    for note in measure.findall("note[@time-only]"):
        times = decoding.whole_numbers(note.attrib.pop("time-only"))
        if times and time and time not in times and note.find("cue") is None:
            drop(note, "tie")
            add(note, "cue")


def _remove_signposts(measure: Element) -> None:
    for barline in measure.findall("barline"):
        if barline.find("repeat") is not None:
            drop(barline, "bar-style")
        drop(barline, "repeat", "ending", "segno", "coda")
        for name in "segno", "coda":
            barline.attrib.pop(name, None)
        if not len(barline):
            measure.remove(barline)
    for direction in measure.findall("direction"):
        jumps = any(signposts.sounded(sound, 0.0) for sound in direction.findall("sound"))
        marks = direction.findall("direction-type/*")
        if not any(signposts.printed(mark, 0.0) for mark in marks):  # it may be in several runs
            jumps = jumps or bool(signposts.in_direction(direction, 0.0))
        for kind in direction.findall("direction-type"):
            if any(
                signposts.printed(mark, 0.0) or (jumps and mark.tag == "words") for mark in kind
            ):
                direction.remove(kind)
        if direction.find("direction-type") is None:
            at = list(measure).index(direction)
            measure[at : at + 1] = direction.findall("sound[@tempo]")
    for sound in measure.iter("sound"):
        for name in signposts.JUMPS:
            sound.attrib.pop(name, None)
