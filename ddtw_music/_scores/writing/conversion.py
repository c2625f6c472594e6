"""The MusicXML of a music21 score, for showing and saving what was written in another format."""

import io
import warnings
from contextlib import redirect_stderr, suppress
from fractions import Fraction
from itertools import count
from xml.etree.ElementTree import Element

from music21 import clef, defaults, expressions, harmony, note, stream
from music21.exceptions21 import Music21Exception
from music21.musicxml.m21ToXml import ScoreExporter

from ddtw_music._scores.streams import is_on_drum_channel
from ddtw_music._scores.terms import pace
from ddtw_music._scores.written import exact


def to_musicxml(score: stream.Score) -> Element:
    """The <score-partwise> of a score, which this uses up.

    music21's usual export would also fill short bars and split long ones, which moves notes.
    """
    # music21 prints its doubts, such as that sixteen parts are too many for MIDI.
    with warnings.catch_warnings(action="ignore"), redirect_stderr(io.StringIO()):
        _tempos_on_top(score)
        for part in score.parts:
            _engrave(part)
            # Unless a part says that it is as written, it was read as it sounds.
            own = part.atSoundingPitch
            part.atSoundingPitch = (score.atSoundingPitch if own == "unknown" else own) is not False
            part.toWrittenPitch(inPlace=True)
        root: Element = ScoreExporter(score, makeNotation=False).parse()
    # music21 signs, and names, a score that has no composer or title.
    for parent in (root, *root.findall("identification"), *root.findall("work")):
        parent[:] = [each for each in parent if each.text not in (defaults.author, defaults.title)]
    return root


def _tempos_on_top(score: stream.Score) -> None:
    """ABC and Humdrum give each voice the tempo. A page shows it once, above the staves."""
    seen = set()
    for part in score.parts:
        measures = list(part.getElementsByClass(stream.Measure))
        for index, measure in enumerate(measures):
            for mark in list(measure.getElementsByClass(["MetronomeMark", "TextExpression"])):
                is_words = isinstance(mark, expressions.TextExpression)
                said = mark.content if is_words else mark.getQuarterBPM()
                if is_words and not pace(said):
                    continue
                mark.placement = mark.placement or "above"
                if (place := (len(measures), index, measure.elementOffset(mark), said)) in seen:
                    measure.remove(mark)
                seen.add(place)


def _engrave(part: stream.Part) -> None:
    """Add what a reader needs and a file may leave out: clef, accidentals, brackets and beams."""
    first = part.getElementsByClass(stream.Measure).first()
    if first is not None and is_on_drum_channel(part):
        part.remove(list(part[clef.Clef]), recurse=True)
        first.insert(0, clef.PercussionClef())  # export would give the part another channel
    if first is not None and not part.recurse().getElementsByClass(clef.Clef):
        first.insert(0, clef.bestClef(part, recurse=True))
    for measure in part.getElementsByClass(stream.Measure):
        _separate_overlaps(measure)
    part.splitAtDurations(recurse=True)
    part.makeAccidentals(inPlace=True, cautionaryNotImmediateRepeat=False)
    if not part.streamStatus.tuplets:
        for voice in part.recurse(streamsOnly=True):
            stream.makeNotation.makeTupletBrackets(voice, inPlace=True)
    if not part.streamStatus.haveBeamsBeenMade():
        with suppress(Music21Exception):  # beams are only looks
            stream.makeNotation.makeBeams(part, inPlace=True, setStemDirections=False)


def _separate_overlaps(measure: stream.Measure) -> None:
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


def _timed(voice: stream.Voice | stream.Measure) -> list[note.GeneralNote]:
    return [each for each in voice.notesAndRests if not isinstance(each, harmony.Harmony)]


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
