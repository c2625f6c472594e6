"""Making changes to a written score: new pitches in place, and new times in note values."""

import copy
import math
from bisect import bisect_right
from collections import Counter, defaultdict
from fractions import Fraction

from music21 import chord, interval, meter, note, pitch, stream, tie

from ddtw_music._errors import MusicError
from ddtw_music._model import Note, pitch_name
from ddtw_music._reading import limits
from ddtw_music._reading.notation.old.layout import Head, transposition_at, transpositions
from ddtw_music._reading.notation.old.parsed import Parsed
from ddtw_music._reading.notation.old.playing import Playing, play
from ddtw_music._reading.notation.old.repeats import playing_order
from ddtw_music._saving.changes import Changes
from ddtw_music._saving.score_repeats import write_out_repeats
from ddtw_music._saving.score_voices import add_note, exact

_GRIDS = (8, 6)  # in a beat: a time is rounded to a thirty-second, or to a triplet sixteenth


def edit_score(playing: Playing, changes: Changes) -> stream.Score:
    """Change `playing.score`, and give it."""
    moved = {
        place: new
        for place, new in changes.edited.items()
        if new
        and (new.onset, new.duration) != (playing.notes[place].onset, playing.notes[place].duration)
    }
    placed = [*moved.values(), *changes.inserted]
    in_place = {place: None if place in moved else new for place, new in changes.edited.items()}
    if not _repeats_can_stay(playing, in_place, placed):
        write_out_repeats(playing)
        playing = _played_again(playing)
    if _add_bars(playing, max((_span(playing, each)[1] for each in placed), default=Fraction(0))):
        playing = _played_again(playing)

    done: set[int] = set()
    for place, new in in_place.items():
        for head in playing.heads[place]:
            if id(head.note) in done:
                continue
            done.add(id(head.note))
            if new is None:
                _remove(head)
                continue
            if new.pitch != playing.notes[place].pitch:
                head.note.pitch = _written_pitch(new, head.transposition)
                head.holder.clearCache()
            if new.velocity != playing.notes[place].velocity:
                head.note.volume.velocity = new.velocity
    for each in placed:
        _write(playing, each)
    _line_up_bars(playing, {each.track for each in placed})
    return playing.score


def _line_up_bars(playing: Playing, parts: set[int]) -> None:
    """Close the gap that is left where a new note has shortened a rest."""
    for number in parts:
        beat = Fraction(0)
        for bar in playing.bars:
            if (measure := bar.measures.get(number)) is not None:
                playing.score.parts[number].setElementOffset(measure, beat)
            beat += exact(bar.length)


def _played_again(before: Playing) -> Playing:
    after = play(Parsed(before.score))
    if [each.pitch for each in after.notes] != [each.pitch for each in before.notes]:
        raise MusicError("its repeats can't be written out in MusicXML; save it as MIDI")
    return after


def _repeats_can_stay(
    playing: Playing, in_place: dict[int, Note | None], placed: list[Note]
) -> bool:
    """Whether the signs give the order of the bars, and every pass through a bar is still alike."""
    if playing.order != playing_order([bar.signs for bar in playing.bars]):
        return False
    fates = defaultdict(set)
    for place, (old, heads) in enumerate(zip(playing.notes, playing.heads, strict=True)):
        new = in_place.get(place, old)
        for head in heads:
            fates[id(head.note)].add(new and (new.pitch, new.velocity - old.velocity))
    passes = Counter(playing.order)
    for each in placed:
        start, end = _span(playing, each)
        if end > _end(playing) and playing.order[-1] != len(playing.bars) - 1:
            return False
        if any(passes[playing.order[index]] > 1 for index in _bars_under(playing, start, end)):
            return False
    return all(len(each) == 1 for each in fates.values())


def _end(playing: Playing) -> Fraction:
    return exact(playing.timeline.bars[-1].beat + playing.bars[playing.order[-1]].length)


def _span(playing: Playing, new: Note) -> tuple[Fraction, Fraction]:
    """A note's start and end in beats, on the grid that fits both best."""
    beats = [playing.timeline.beat_at(time) for time in (new.onset, new.end)]
    limits.PLAYED_BARS.check(beats[1] / playing.timeline.bars[-1].length)
    grid = min(_GRIDS, key=lambda grid: sum(abs(b - round(b * grid) / grid) for b in beats))
    start, end = (Fraction(round(beat * grid), grid) for beat in beats)
    return start, max(end, start + Fraction(1, grid))


def _bars_under(playing: Playing, start: Fraction, end: Fraction) -> range:
    first, last = (
        bisect_right(playing.timeline.bars, beat, key=lambda bar: exact(bar.beat))
        for beat in (start, end - Fraction(1, 10_000))
    )
    return range(first - 1, last)


def _add_bars(playing: Playing, until: Fraction) -> bool:
    """Add bars of rest to every part, if the score ends before `until`."""
    # The last bar's own metre won't do: that of a cadenza is as long as the cadenza.
    signature = playing.score.parts[0].recurse().getElementsByClass(meter.TimeSignature).last()
    length = exact((signature or meter.TimeSignature()).barDuration.quarterLength)
    wanted = math.ceil((until - _end(playing)) / length)
    limits.PLAYED_BARS.check(wanted)
    for part in playing.score.parts:
        last = part.getElementsByClass(stream.Measure).last()
        if last is None:
            continue
        start = part.elementOffset(last) + last.duration.quarterLength
        for later in range(wanted):
            measure = stream.Measure(
                [note.Rest(quarterLength=length)], number=last.number + later + 1
            )
            part.insert(start + later * length, measure)
    return wanted > 0


def _written_pitch(new: Note, transposition: interval.Interval | None) -> pitch.Pitch:
    octave = new.pitch // 12 - 1
    sounding = pitch.Pitch(pitch_name(new.pitch).rstrip("-0123456789").replace("b", "-"))
    sounding.octave = octave
    if new.spelling:
        spelled = pitch.Pitch(new.spelling.replace("b", "-"))
        sounding = spelled if spelled.ps == new.pitch else sounding
    return transposition.reverse().transposePitch(sounding) if transposition else sounding


def _remove(head: Head) -> None:
    holder = head.holder
    if isinstance(holder, chord.ChordBase) and len(holder.notes) > 1:
        # `remove` goes by equality, and would take the first of two heads on one pitch.
        holder._notes = [each for each in holder.notes if each is not head.note]
        holder.clearCache()
        return
    rest = note.Rest(duration=copy.deepcopy(holder.duration))
    for joining in holder.getSpannerSites():
        joining.replaceSpannedElement(holder, rest)
    if head.length:
        head.voice.insert(head.voice.elementOffset(holder), rest)
    head.voice.remove(holder)


def _write(playing: Playing, new: Note) -> None:
    """Write a note, tied over each bar line that it crosses."""
    start, end = _span(playing, new)
    part = playing.score.parts[new.track]
    under = _bars_under(playing, start, end)
    for index in under:
        bar, bar_start = (
            playing.bars[playing.order[index]],
            exact(playing.timeline.bars[index].beat),
        )
        if (measure := bar.measures.get(new.track)) is None:
            raise MusicError(f"part {new.track} has no bar {bar.metre.number}; save it as MIDI")
        changes = transpositions(playing.score, part)
        shift = transposition_at(changes, float(part.elementOffset(measure)))
        offset = max(start - bar_start, Fraction(0))
        length = min(end - bar_start, exact(bar.length)) - offset
        head = note.Note(_written_pitch(new, shift), quarterLength=length)
        if len(under) > 1:
            head.tie = tie.Tie({under[0]: "start", under[-1]: "stop"}.get(index, "continue"))
        add_note(measure, exact(bar.length), offset, head)
