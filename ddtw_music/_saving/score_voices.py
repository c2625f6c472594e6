"""Finding room for a note in a bar. The notes of one voice can't overlap."""

import copy
from fractions import Fraction
from itertools import count

from music21 import chord, harmony, note, stream


def exact(beat: float | Fraction) -> Fraction:
    return Fraction(beat).limit_denominator(10_000)


def add_note(measure: stream.Measure, length: Fraction, offset: Fraction, head: note.Note) -> None:
    # A whole-bar rest may be longer than a short bar. Beside a note, it would lengthen the bar.
    for voice in _voices(measure):
        for rest in list(voice.getElementsByClass(note.Rest)):
            room = length - exact(voice.elementOffset(rest))
            if room <= 0:
                voice.remove(rest)
            elif exact(rest.quarterLength) > room:
                voice.replace(rest, note.Rest(quarterLength=room))
    if not any(_fit(voice, offset, head) for voice in _voices(measure)):
        _new_voice(measure).insert(offset, head)


def separate_overlaps(measure: stream.Measure) -> None:
    """Move what overlaps in a voice to a voice of its own. Export would push it along instead."""
    overlapping = []
    for voice in (measure, *measure.voices):
        free = Fraction(0)
        for each in _timed(voice):
            offset = exact(voice.elementOffset(each))
            if offset >= free:
                free = offset + exact(each.quarterLength)
            elif each.quarterLength:
                voice.remove(each)
                overlapping.append((offset, each))
    for offset, each in overlapping:
        if not each.isRest:
            _new_voice(measure).insert(offset, each)


def _voices(measure: stream.Measure) -> list[stream.Voice | stream.Measure]:
    return [*measure.voices] or [measure]


def _timed(voice: stream.Voice | stream.Measure) -> list[note.GeneralNote]:
    return [each for each in voice.notesAndRests if not isinstance(each, harmony.Harmony)]


def _fit(voice: stream.Voice | stream.Measure, offset: Fraction, head: note.Note) -> bool:
    """Put `head` in the place of rests, or in a chord of its length, if the voice has either."""
    end = offset + exact(head.quarterLength)
    spans = [
        (each, start, start + exact(each.quarterLength))
        for each in _timed(voice)
        if (start := exact(voice.elementOffset(each))) < end
        and start + exact(each.quarterLength) > offset
    ]
    if all(each.isRest for each, _, _ in spans):
        for rest, start, stop in spans:
            voice.remove(rest)
            for first, last in (start, offset), (end, stop):
                if last > first:
                    voice.insert(first, note.Rest(quarterLength=last - first))
        voice.insert(offset, head)
        return True
    other, *span = spans[0]
    if len(spans) > 1 or span != [offset, end] or not isinstance(other, note.Note | chord.Chord):
        return False
    joined = chord.Chord(
        [*getattr(other, "notes", [other]), head], duration=copy.deepcopy(other.duration)
    )
    joined.lyrics, joined.expressions = other.lyrics, other.expressions
    joined.articulations = other.articulations
    voice.replace(other, joined)
    for joining in other.getSpannerSites():
        joining.replaceSpannedElement(other, joined)
    return True


def _new_voice(measure: stream.Measure) -> stream.Voice:
    if not measure.voices:
        first = stream.Voice(id="1")
        for each in _timed(measure):
            first.insert(measure.elementOffset(each), each)
            measure.remove(each)
        measure.insert(0, first)
    taken = {str(each.id) for each in measure.voices}
    voice = stream.Voice(id=next(str(number) for number in count(1) if str(number) not in taken))
    measure.insert(0, voice)
    return voice
