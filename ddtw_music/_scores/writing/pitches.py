"""Writing a pitch into a MusicXML note, and the accidentals that its bar then needs."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ddtw_music._model import Note
from ddtw_music._scores.musicxml import decoding
from ddtw_music._scores.musicxml.elements import drop, ensure
from ddtw_music._scores.writing.parts import InForce, PartTree
from ddtw_music._scores.written import sharps_in_key

StaffLine = tuple[int, str, str]  # a staff, a letter and an octave

_FLATTEST = -4  # in fifths from the tonic: C major has an A flat, and no G sharp
ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}


def set_pitch(note: Element, new: Note, staff: int, in_force: InForce) -> None:
    """Write the pitch that sounds as `new` does: by its own spelling, or else as suits the key."""
    shift = _shift(in_force, staff)
    number = round(new.pitch - shift.semitones)
    line = _spelled_line(new, shift)
    if line is None or abs(number - decoding.natural(line)) > 2:
        line = _line_in_key(number, _sharps(in_force, staff))

    pitch = ensure(note, "pitch")
    if len(pitch):
        _move_fret(note, number - decoding.sounding(pitch, decoding.Shift())[0])
    ensure(pitch, "step").text = decoding.STEPS[line % 7]
    ensure(pitch, "octave").text = str(line // 7)
    if (alter := number - decoding.natural(line)) or pitch.find("alter") is not None:
        ensure(pitch, "alter").text = str(alter)


def pitch_of(note: Element, staff: int, in_force: InForce) -> int:
    return decoding.sounding(ensure(note, "pitch"), _shift(in_force, staff))[0]


def line_of(part: PartTree, note: Element) -> StaffLine:
    step, octave = (note.findtext(f"pitch/{tag}", "").strip() for tag in ("step", "octave"))
    return part.staff_of(note), step.upper(), octave


def draws_accidentals(part: PartTree) -> bool:
    """Some programs write none, and leave them all to the program that opens the file."""
    return part.element.find("measure/note/accidental") is not None or not any(
        needed for index in range(len(part.measures)) for _, _, needed in _alters(part, index)
    )


def mend_accidentals(
    part: PartTree, index: int, lines: set[StaffLine], changed: set[Element]
) -> None:
    """An accidental holds through its bar, so a change can bear on later notes of its line."""
    for note, alter, needed in _alters(part, index):
        if line_of(part, note) not in lines:
            continue
        if needed and alter in ACCIDENTALS:
            if note in changed or note.find("accidental") is None:
                ensure(note, "accidental").text = ACCIDENTALS[int(alter)]
        elif note in changed:
            drop(note, "accidental")


def _alters(part: PartTree, index: int) -> Iterator[tuple[Element, float, bool]]:
    """Each note of a measure, its sharps, and whether it needs an accidental to say so."""
    holding: dict[StaffLine, float] = {}
    for each in sorted(part.timed(index), key=lambda each: each.offset):
        note = each.element
        if note.find("pitch") is None:
            continue
        line, alter = line_of(part, note), decoding.number(note.findtext("pitch/alter"))
        if note.find("tie[@type='stop']") is not None:
            yield note, alter, False
            continue
        sharps = _sharps(part.in_force(index, each.offset), line[0])
        yield note, alter, alter != holding.get(line, sharps_in_key(sharps, line[1]))
        holding[line] = alter


def _shift(in_force: InForce, staff: int) -> decoding.Shift:
    transpose = in_force.get(("transpose", staff))
    return decoding.Shift() if transpose is None else decoding.shift(transpose)


def _sharps(in_force: InForce, staff: int) -> int:
    key = in_force.get(("key", staff))
    return 0 if key is None else round(decoding.number(key.findtext("fifths")))


def _spelled_line(new: Note, shift: decoding.Shift) -> int | None:
    """How many steps above C0 the note's own spelling puts it on the staff."""
    step = decoding.STEPS.find(new.spelling[0].upper()) if new.spelling else -1
    if step < 0:
        return None
    return 7 * round((new.pitch - decoding.natural(step)) / 12) + step - shift.steps


def _line_in_key(number: int, sharps: int) -> int:
    flattest = max(min(sharps + _FLATTEST, 1), -8)  # from F flat to B sharp: no double signs
    fifths = flattest + (7 * number - flattest) % 12
    step = 4 * fifths % 7
    return 7 * round((number - decoding.natural(step)) / 12) + step


def _move_fret(note: Element, semitones: int) -> None:
    for fret in note.findall("notations/technical/fret"):
        fret.text = str(moved := round(decoding.number(fret.text)) + semitones)
        if moved < 0:
            drop(note, "notations/technical/fret", "notations/technical/string")
