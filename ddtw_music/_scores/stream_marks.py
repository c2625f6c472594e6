"""What the marks of a music21 score say: ornaments, signatures, tempos, words and repeats."""

import math

from music21 import (
    articulations,
    bar,
    base,
    expressions,
    meter,
    repeat,
    stream,
    tempo,
)

from ddtw_music._model import Sign
from ddtw_music._scores import terms
from ddtw_music._scores.written import (
    Measure,
    PrintedWords,
    Signpost,
)

_SIGNS: dict[Sign, tuple[type, ...]] = {
    Sign.TRILL: (expressions.Trill, expressions.TrillExtension),
    Sign.MORDENT: (expressions.GeneralMordent, expressions.Schleifer),
    Sign.TURN: (expressions.Turn,),
    Sign.TREMOLO: (expressions.Tremolo, expressions.TremoloSpanner),
    Sign.ARPEGGIO: (expressions.ArpeggioMark, expressions.ArpeggioMarkSpanner),
    Sign.FERMATA: (expressions.Fermata, articulations.BreathMark, articulations.Caesura),
    Sign.FREE_TIME: (tempo.TempoChangeSpanner,),
}
_SIGNPOSTS: dict[tuple[str, object], tuple[type, ...]] = {
    ("segno", True): (repeat.Segno,),
    ("fine", True): (repeat.Fine,),
    ("jump", "capo"): (repeat.DaCapo, repeat.DaCapoAlFine, repeat.DaCapoAlCoda),
    ("jump", "segno"): (
        repeat.DalSegno,
        repeat.DalSegnoAlFine,
        repeat.DalSegnoAlCoda,
        repeat.AlSegno,
    ),
}


def read_mark(mark: base.Music21Object, offset: float, measure: Measure) -> None:
    if isinstance(mark, meter.TimeSignature):
        measure.signature = measure.signature or (mark.numerator, mark.denominator)
    elif isinstance(mark, tempo.MetronomeMark):
        if (mark.numberSounding or mark.number or 0) > 0 and (per_minute := mark.getQuarterBPM()):
            measure.tempos.append((offset, 60 / per_minute))
        if mark.text and not mark.textImplicit:
            measure.words.append(PrintedWords(offset, mark.text))
    elif isinstance(mark, tempo.TempoText):
        measure.words.append(PrintedWords(offset, mark.text or ""))
    elif isinstance(mark, expressions.TextExpression):
        if posts := terms.signposts(offset, mark.content or ""):
            measure.signposts += posts
        else:
            measure.words.append(PrintedWords(offset, mark.content or ""))
    elif isinstance(mark, repeat.Coda):  # the sign, or "To Coda"
        said = terms.signposts(offset, mark.getText() or "")
        measure.signposts += said or [Signpost(offset, "coda_sign")]
    elif isinstance(mark, repeat.RepeatMark):
        found = (post for post, kinds in _SIGNPOSTS.items() if isinstance(mark, kinds))
        measure.signposts += [Signpost(offset, *post) for post in found]


def read_barline(line: bar.Barline, offset: float, source: stream.Measure, to: Measure) -> None:
    if line.pause is not None:
        to.pauses.append(offset)
    if not isinstance(line, bar.Repeat):
        return
    if line is source.leftBarline:
        offset = -math.inf
    elif line is source.rightBarline:
        offset = math.inf
    else:
        to.cuts.append(offset)
    times = max(2 if line.times is None else line.times, 1)
    opens = line.direction == "start"
    to.signposts.append(Signpost(offset, "start") if opens else Signpost(offset, "times", times))


def sign_of(mark: object) -> int:
    if getattr(mark, "type", None) == "non-arpeggio":
        return 0
    return next((sign.value for sign, kinds in _SIGNS.items() if isinstance(mark, kinds)), 0)
