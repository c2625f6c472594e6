"""Writing a score's repeats out in full, so that one pass can differ from another."""

import copy

from music21 import base, clef, key, meter, spanner, stream, tempo, tie

from ddtw_music._errors import MusicError
from ddtw_music._reading.notation.old.parsed import Parsed
from ddtw_music._reading.notation.old.playing import Playing, play

# What holds until it is changed, and so must be said again after a jump.
_LASTING = (meter.TimeSignature, key.KeySignature, clef.Clef)

_InForce = dict[type, base.Music21Object]


def write_out_repeats(playing: Playing) -> None:
    """Change `playing.score` to have a bar for each bar played. The bars keep their numbers."""
    for holder in (playing.score, *playing.score.parts):
        holder.remove(list(holder.getElementsByClass(spanner.RepeatBracket)))
    rows = []
    for number, part in enumerate(playing.score.parts):
        if any(number not in each.measures for each in playing.bars):
            raise MusicError("its parts have unlike bars, so its repeats can't be written out")
        rows.append(_write_out(part, [each.measures[number] for each in playing.bars], playing))

    for before, index, measure in zip(playing.order, playing.order[1:], rows[0][1:], strict=False):
        opening = playing.bars[index].tempos[0][1]
        if index != before + 1 and opening != playing.bars[before].tempos[-1][1]:
            measure.insert(0, tempo.MetronomeMark(numberSounding=60 / opening))

    # A tie into a repeat or an ending now holds on some passes only.
    for heads in play(Parsed(playing.score)).heads:
        if len(heads) == 1 and heads[0].note.tie and heads[0].note.tie.type != "let-ring":
            heads[0].note.tie = None
        elif len(heads) > 1:
            heads[0].note.tie, heads[-1].note.tie = tie.Tie("start"), tie.Tie("stop")


def _write_out(
    part: stream.Part, measures: list[stream.Measure], playing: Playing
) -> list[stream.Measure]:
    in_force: list[_InForce] = [{}]  # before each bar, and after the last
    for measure in measures:
        measure.remove(list(measure.getElementsByClass("RepeatMark")))
        found = {kind: measure.getElementsByClass(kind).last() for kind in _LASTING}
        in_force.append(in_force[-1] | {kind: mark for kind, mark in found.items() if mark})

    seen: set[int] = set()
    row = []
    for index in playing.order:
        # The first pass keeps the bar itself, which slurs and hairpins are attached to.
        row.append(copy.deepcopy(measures[index]) if index in seen else measures[index])
        seen.add(index)
    part.remove(measures)
    for position, (index, measure) in enumerate(zip(playing.order, row, strict=True)):
        before = in_force[playing.order[position - 1] + 1] if position else {}
        for kind, mark in in_force[index].items():
            restated = any(isinstance(each, kind) for each in measure.getElementsByOffset(0))
            if before.get(kind) is not mark and not restated:
                measure.insert(0, copy.deepcopy(mark))
        part.insert(playing.timeline.bars[position].beat, measure)
    return row
