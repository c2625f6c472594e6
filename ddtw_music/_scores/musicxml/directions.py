"""The tempos, words and jumps of <direction> and <sound>."""

from xml.etree.ElementTree import Element

from ddtw_music._scores.musicxml import decoding, signposts
from ddtw_music._scores.musicxml.cursor import Timed
from ddtw_music._scores.written import VELOCITIES, Measure, PrintedWords


def place_of(timed: Timed) -> float:
    """The beat of a <direction> or a <sound>, which its <offset> may move."""
    return timed.offset + decoding.number(timed.element.findtext("offset")) / timed.divisions


def velocities(direction: Element) -> list[int]:
    marks = direction.iterfind("direction-type/dynamics/*")
    return [VELOCITIES[mark.tag] for mark in marks if mark.tag in VELOCITIES]


def read_direction(timed: Timed, measure: Measure) -> None:
    direction, offset = timed.element, place_of(timed)
    sounds = direction.findall("sound")
    if not any(name in sound.attrib for sound in sounds for name in signposts.JUMPS):
        measure.signposts += signposts.in_direction(direction, timed.offset)
    runs = [words.text for words in direction.iterfind("direction-type/words") if words.text]
    measure.words += [PrintedWords(offset, text) for text in runs]
    if len(runs) > 1 and "=" in (whole := "".join(runs)):
        measure.words.append(
            PrintedWords(offset, whole)
        )  # a metronome mark, whose note has its own font

    marks = direction.findall("direction-type/metronome")
    tempos = [(offset, each) for each in map(decoding.seconds_per_beat, marks) if each]
    measure.tempos += tempos
    for sound in sounds:
        own = timed._replace(element=sound)
        beat = offset if sound.find("offset") is None else place_of(own)
        read_sound(own, beat, measure, with_tempo=not tempos)
    if not any(sound.get("tempo") for sound in sounds) and any(map(_is_equation, marks)):
        measure.unread.append("a tempo that is given as one note value equal to another")


def read_sound(timed: Timed, beat: float, measure: Measure, *, with_tempo: bool = True) -> None:
    sound = timed.element
    measure.signposts += signposts.sounded(sound, timed.offset)
    if with_tempo and (per_minute := decoding.number(sound.get("tempo"))) > 0:
        measure.tempos.append((beat, 60 / per_minute))
    if sound.get("tempo") and sound.get("time-only"):
        measure.unread.append("the time-only of a tempo")
    if sound.find("swing/first") is not None:
        measure.unread.append("<swing>")


def _is_equation(metronome: Element) -> bool:
    return len(metronome.findall("beat-unit")) > 1 or metronome.find("metronome-note") is not None
