"""Adding what a reader needs and many programs leave out: staves, clefs, accidentals and beams.

This is for the engraver's copy alone. What a part does write, it keeps.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import groupby
from statistics import median
from xml.etree.ElementTree import Element, SubElement

from ddtw_music._scores import ACCIDENTALS, sharps_in_key

_FLAGGED = {"eighth", "16th", "32nd", "64th", "128th", "256th"}

Timed = list[tuple[Fraction, Element]]  # notes, each with its quarter notes from the bar line


def tidy(score: Element) -> None:
    parts = score.findall("part")
    if len(parts) == 1:  # a soloist knows the instrument, and its name would narrow the first line
        for name in score.iterfind("part-list/score-part/*"):
            name.text = None
    for part in parts:
        # The notes were read, so only a number that concerns their looks can be faulty.
        with suppress(ValueError, ZeroDivisionError):
            _add_staves(part)
            _add_signs(part)


def pulse_of(beats: int, unit: int) -> Fraction:
    """The quarter notes in one felt beat of a metre: 6/8 has two beats of three eighths."""
    if unit >= 8:
        return Fraction(4 * (3 if beats % 3 == 0 else 2), unit)
    return Fraction(1)


def _add_staves(part: Element) -> None:
    first = part.find("measure")
    if first is None:
        return
    octaves = defaultdict(list)
    for note in part.iterfind("measure/note"):
        if octave := note.findtext("pitch/octave"):
            octaves[int(note.findtext("staff") or 1)].append(int(octave))
    attributes = first.find("attributes")
    if attributes is None:
        first.insert(0, attributes := Element("attributes"))
    if len(octaves) > 1 and part.find("measure/attributes/staves") is None:
        SubElement(attributes, "staves").text = str(max(octaves))
    with_clefs = {int(clef.get("number", 1)) for clef in first.iterfind("attributes/clef")}
    for staff in sorted(octaves.keys() - with_clefs):
        clef = SubElement(attributes, "clef", number=str(staff))
        sign, line = "G2" if median(octaves[staff]) >= 4 else "F4"
        SubElement(clef, "sign").text, SubElement(clef, "line").text = sign, line


def _add_signs(part: Element) -> None:
    needs_accidentals = part.find("measure/note/accidental") is None
    needs_beams = part.find("measure/note/beam") is None
    if not (needs_accidentals or needs_beams):
        return
    divisions, sharps, beats, unit = Fraction(1), 0, 4, 4
    for number, measure in enumerate(part.iterfind("measure")):
        for attributes in measure.iterfind("attributes"):
            divisions = Fraction(attributes.findtext("divisions") or divisions)
            sharps = int(attributes.findtext("key/fifths") or sharps)
            beats = sum(map(int, (attributes.findtext("time/beats") or str(beats)).split("+")))
            unit = int(attributes.findtext("time/beat-type") or unit)
        notes = list(_timed(measure, divisions))
        if needs_accidentals:
            _add_accidentals(notes, sharps)
        if needs_beams and notes:
            pulse = pulse_of(beats, unit)
            end = max(at + _length(note) / divisions for at, note in notes)
            _add_beams(notes, pulse, -end % pulse if number == 0 else Fraction(0))


def _timed(measure: Element, divisions: Fraction) -> Iterator[tuple[Fraction, Element]]:
    now = onset = Fraction(0)
    for child in measure:
        if child.tag in ("note", "forward", "backup") and child.find("chord") is None:
            onset = now / divisions
            now += -_length(child) if child.tag == "backup" else _length(child)
        if child.tag == "note":
            yield onset, child


def _length(element: Element) -> Fraction:
    return Fraction(element.findtext("duration") or 0)


def _add_accidentals(notes: Timed, sharps: int) -> None:
    in_force: dict[tuple[str | None, ...], int] = {}
    for _, note in sorted(notes, key=lambda timed: timed[0]):
        step = note.findtext("pitch/step")
        if step is None or note.find("tie[@type='stop']") is not None:
            continue
        alter = round(float(note.findtext("pitch/alter") or 0))
        line = note.findtext("staff"), step, note.findtext("pitch/octave")
        if alter != in_force.get(line, sharps_in_key(sharps, step)) and alter in ACCIDENTALS:
            SubElement(note, "accidental").text = ACCIDENTALS[alter]
        in_force[line] = alter


def _add_beams(notes: Timed, pulse: Fraction, absent: Fraction) -> None:
    """Join the flagged notes of each voice and beat. `absent` is what a pickup lacks."""

    def group_of(timed: tuple[Fraction, Element]) -> tuple[object, ...] | None:
        at, note = timed
        if note.findtext("type") not in _FLAGGED or note.find("rest") is not None:
            return None
        tuplet = note.findtext("time-modification/actual-notes")
        return note.findtext("voice"), (at + absent) // pulse, tuplet

    stems = [(at, n) for at, n in notes if n.find("chord") is None and n.find("grace") is None]
    for key, members in groupby(stems, group_of):
        group = [note for _, note in members]
        if key and len(group) > 1:
            words = ["begin", *["continue"] * (len(group) - 2), "end"]
            for note, word in zip(group, words, strict=True):
                SubElement(note, "beam", number="1").text = word
