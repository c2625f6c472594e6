"""Putting a music21 score together, for the formats whose structure we follow ourselves."""

import copy
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

from music21 import (
    articulations,
    bar,
    base,
    expressions,
    layout,
    metadata,
    meter,
    note,
    spanner,
    stream,
)

from ddtw_music._model import limits
from ddtw_music._scores.streams import staves_of
from ddtw_music._scores.written import Written
from ddtw_music._text import clean_name

TimedMark = tuple[Fraction, base.Music21Object]  # beats from the start of the bar


class Seat(NamedTuple):
    """Where a part is drawn. Parts with the same number share a brace, or a staff."""

    brace: int | None = None
    staff: int | None = None


@dataclass(frozen=True)
class Built:
    """A music21 score, and what is written in it."""

    score: stream.Score
    written: Written

    @classmethod
    def of(cls, score: stream.Score, seats: Sequence[Seat] = ()) -> "Built":
        for brace, run in groupby(
            zip(seats, score.parts, strict=False), lambda each: each[0].brace
        ):
            if brace is not None and len(parts := [part for _, part in run]) > 1:
                score.insert(0, layout.StaffGroup(parts, symbol="brace", barTogether=True))
        staves = staves_of(score)
        for above, seat, staff in zip(seats, seats[1:], staves[1:], strict=False):
            staff.shared = seat.staff is not None and seat.staff == above.staff
        return cls(score, Written(staves))


@dataclass
class DraftBar:
    number: int = 0
    length: Fraction = Fraction(0)
    voices: defaultdict[int, list[tuple[Fraction, note.GeneralNote]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    marks: list[TimedMark] = field(default_factory=list)  # signatures, tempos, words
    starts_repeat: bool = False
    times: int = 0  # not 0 where a repeat ends
    ending: tuple[int, ...] = ()


def time_signature(numerator: int, denominator: int) -> meter.TimeSignature:
    limits.BEATS_IN_BAR.check(numerator)
    return meter.TimeSignature(f"{numerator}/{denominator}")


def printed_words(text: str) -> expressions.TextExpression:
    """Words for the page, without the control characters that would stop an engraver."""
    return expressions.TextExpression(clean_name(text))


def decorate(written: note.GeneralNote, mark: Any) -> None:
    """Put an ornament, a fermata or a breath on a note, chord or rest."""
    if isinstance(mark, expressions.Fermata):
        mark.type = "upright"  # music21 hangs it under the staff
    is_articulation = isinstance(mark, articulations.Articulation)
    marks: list[Any] = written.articulations if is_articulation else written.expressions
    if not any(type(each) is type(mark) for each in marks):
        marks.append(mark)


def build_part(drafts: list[DraftBar], name: str) -> stream.Part:
    part = stream.Part()
    part.partName = clean_name(name) or None
    measures, beat = [], Fraction(0)
    for draft in drafts:
        measures.append(_measure(draft))
        part.coreInsert(beat, measures[-1])
        beat += draft.length
    part.coreElementsChanged()
    for numbers, run in groupby(zip(drafts, measures, strict=True), lambda each: each[0].ending):
        if numbers:
            part.insert(0, spanner.RepeatBracket([each for _, each in run], number=list(numbers)))
    return part


def build_score(parts: list[stream.Part], title: str, composer: str) -> stream.Score:
    score = stream.Score()
    title, composer = clean_name(title), clean_name(composer)
    score.insert(0, metadata.Metadata(title=title or None, composer=composer or None))
    for part in parts:
        score.insert(0, part)
    return score


def copy_as_score(source: "stream.Stream[Any]") -> stream.Score:
    """A copy of any stream, as a score of parts of bars."""
    inside = source.recurse(streamsOnly=True, includeSelf=True, restoreActiveSites=False)
    limits.WRITTEN_SYMBOLS.check(sum(map(len, inside)))
    limits.PLAYED_BARS.check(source.highestTime / 4)
    own = copy.deepcopy(source)
    if isinstance(own, stream.Score) and own.parts:
        score = own
    else:
        if isinstance(own, stream.Measure):
            own = stream.Part([own])
        elif not isinstance(own, stream.Part):
            part = stream.Part()
            part.mergeElements(own if own.hasMeasures() else own.flatten())
            own = part
        score = stream.Score([own])
        if source.metadata:
            score.insert(0, copy.deepcopy(source.metadata))
    for part in score.parts:
        if not part.hasMeasures():
            for mark in score.getElementsByClass(["TimeSignature", "MetronomeMark"]):
                part.insert(score.elementOffset(mark), copy.deepcopy(mark))
            part.makeMeasures(inPlace=True)
            part.makeTies(inPlace=True)
    for ottava in list(score[spanner.Ottava]):
        if ottava.transposing and (first := ottava.getFirst()) is not None:
            # Its notes are at the pitch where they are drawn, and it names only its ends.
            ottava.fill(first.getContextByClass(stream.Part))
            ottava.performTransposition()
    return score


def _measure(draft: DraftBar) -> stream.Measure:
    measure = stream.Measure(number=draft.number)
    for offset, mark in draft.marks:
        measure.coreInsert(offset, mark)
    for number, notes in sorted(draft.voices.items()):
        voice = stream.Voice(id=str(number + 1)) if len(draft.voices) > 1 else measure
        for offset, written in notes:
            voice.coreInsert(offset, written)
        if voice is not measure:
            voice.coreElementsChanged()
            measure.coreInsert(0, voice)
    measure.coreElementsChanged()
    if draft.starts_repeat:
        measure.leftBarline = bar.Repeat("start")
    if draft.times:
        measure.rightBarline = bar.Repeat("end", times=draft.times if draft.times > 2 else None)
    return measure
