"""Putting some bars of another take in place of an editor's own."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ddtw_music._arrays import Flags, Floats, runs_where, times_covered
from ddtw_music._compare import Settings, build_report
from ddtw_music._editing.comping.choosing import best_clips, overlap
from ddtw_music._editing.comping.clips import Clip, Footage
from ddtw_music._editing.comping.joining import (
    Laid,
    end_to_end,
    gap_between,
    notes_and_controls,
    released_for,
    step_before,
)
from ddtw_music._editing.edits import DeleteNotes, Edit, Group, InsertNote
from ddtw_music._editing.notes.controls import warped
from ddtw_music._editing.passage_edits import replacing_controls
from ddtw_music._editing.shaping.choice import Bars, chosen_notes, named, require_comparable
from ddtw_music._editing.shaping.pauses import LEAST_BREAK_SECONDS
from ddtw_music._editing.shaping.retiming import following, retimed, sounding_lanes
from ddtw_music._errors import MusicError
from ddtw_music._model import Melody, Note, chords_of, columns_of, remake_notes
from ddtw_music._pairing import best_shift
from ddtw_music._report import Report, is_comparable

# Where a passage now starts sooner, what was played in the wait is fitted into this time.
_SQUEEZED_SECONDS = 0.02


def replacing(report: Report, other: Melody, bars: Bars, settings: Settings) -> Edit:
    """Each time that the take comes to these bars is replaced, with the stumbles in it."""
    take, old = Footage(report), columns_of(report.take)
    chosen_notes(report._analysis, take.anchors, bars)  # refuses bars that aren't played
    source, passages = _paired(report.reference, other, settings), _times_through(report, bars)
    lanes = sounding_lanes(report.take)

    gone, later = np.zeros(len(old.id), np.bool_), np.zeros(len(old.id))
    knots: list[tuple[float, float]] = [(0.0, 0.0)]
    entering: list[Note] = []
    controls: list[Edit] = []
    shift = 0.0
    for visit in _visits(take, passages):
        own = np.concatenate([clip.notes for clip in visit])
        between = np.arange(own.min(), own.max() + 1)
        gone[own] = gone[between[take.anchors.stretch[between] < 0]] = True
        clips = _clips_for(source, _wanted(take, visit, passages), bars)
        laid, resumed = _fitted(clips, visit, shift)

        follows = ~gone & _after(take, visit[-1], int(own.max()))
        start = min(visit[0].opening, float(old.onset[own].min()))
        unmoved = max(min(start, laid[0].opening - shift) - _SQUEEZED_SECONDS, 0.0)
        knots.append((unmoved, unmoved + shift))
        knots.append((start, laid[0].opening))
        stop, shift = math.inf, resumed
        if follows.any():
            stop = max(float(old.onset[follows].min()) + shift, laid[-1].opening)
            knots.append((stop - shift, stop))
        later[follows] = shift
        notes, pedalling = notes_and_controls(laid, take, stop)
        entering += notes
        lanes |= {(note.track, note.channel) for note in notes}
        controls.append(replacing_controls(lanes, pedalling, laid[0].opening, stop))

    before, after = np.maximum.accumulate(np.array(knots)).T
    onsets = np.maximum(old.onset + later, 0)
    ends = _ends(report.take, onsets, later, before, after)
    staying = remake_notes(report.take, onset=onsets.tolist(), duration=(ends - onsets).tolist())
    ends = np.array([note.end for note in released_for(staying, entering)])
    entering = released_for(
        entering, [n for n, left in zip(staying, gone, strict=True) if not left]
    )
    onsets[gone], ends[gone] = old.onset[gone], (old.onset + old.duration)[gone]
    return Group(
        [
            DeleteNotes(old.id[gone].tolist()),
            *retimed(report.take, onsets, ends),
            *map(_inserting, entering),
            *following(lanes, before, after),
            *controls,
        ]
    )


def _ends(take: Melody, onsets: Floats, later: Floats, before: Floats, after: Floats) -> Floats:
    """A note keeps its length, unless it is held over a wait that has gone or over the passage."""
    old = columns_of(take)
    mapped, kept = warped(old.onset + old.duration, before, after), onsets + old.duration
    is_held_over = np.abs(mapped - kept) > LEAST_BREAK_SECONDS
    return np.where(is_held_over & (mapped > onsets), mapped, kept)


def _inserting(note: Note) -> InsertNote:
    return InsertNote(
        note.pitch,
        note.onset,
        note.duration,
        velocity=note.velocity,
        track=note.track,
        channel=note.channel,
    )


def _paired(reference: Melody, other: Melody, settings: Settings) -> Footage:
    """The other take, in whichever key it is. No distance is needed."""
    report = build_report(reference, other, settings, math.nan)
    if other and not is_comparable(report._route):
        settings = replace(settings, shift=best_shift(reference, other))
        report = build_report(reference, other, settings, math.nan)
    require_comparable(report, other.name or "the other take")
    return Footage(report)


def _times_through(report: Report, bars: Bars) -> list[range]:
    """The reference's notes in these bars, once for each time that repeats lead there."""
    written, chords = columns_of(report.reference).bar, chords_of(report.reference)
    written = written[chords.searchsorted(chords, "right") - 1]  # a chord is in one bar
    passages = []
    for run in runs_where((bars[0] <= written) & (written <= bars[1])):
        back = run.start + 1 + np.flatnonzero(np.diff(written[run.start : run.stop]) < 0)
        passages += [range(*ends) for ends in pairwise([run.start, *back.tolist(), run.stop])]
    return passages


def _visits(take: Footage, passages: list[range]) -> list[list[Clip]]:
    """The take's clips of the passages, in playing order. Restarts within one are together."""
    visits: list[list[Clip]] = []
    inside: range | None = None  # the passage in which the last stretch stopped
    for whole in take.wholes:
        entered, inside = inside, None
        for passage in passages:
            own = overlap(whole.reference, passage)
            if own and len((clip := whole.cut(own.start, own.stop)).notes):
                if passage == entered and not _before(clip):
                    visits[-1].append(clip)
                else:
                    visits.append([clip])
                inside = passage if own.stop == whole.reference.stop else None
    return visits


def _wanted(take: Footage, visit: list[Clip], passages: list[range]) -> range:
    """What a visit plays of its passage, and whatever of that the take never plays."""
    start = min(clip.reference.start for clip in visit)
    stop = max(clip.reference.stop for clip in visit)
    passage = next(each for each in passages if start in each)
    is_played = times_covered((whole.reference for whole in take.wholes), len(take.written)) > 0
    return range(
        start if is_played[passage.start : start].any() else passage.start,
        stop if is_played[stop : passage.stop].any() else passage.stop,
    )


def _clips_for(source: Footage, wanted: range, bars: Bars) -> list[Clip]:
    """The source's best go at these notes, or at the same ones another time through."""
    written = columns_of(source.report.reference)
    for notes in _twins(source.report.reference, wanted):
        clips = best_clips([source], notes)
        reached = {int(written.bar[k]) for clip in clips for k in clip.reference}
        if reached == set(written.bar[notes.start : notes.stop].tolist()):
            return clips
    name = source.report.take.name or "the other take"
    raise MusicError(f"{name} doesn't play {'' if bars[0] == bars[1] else 'all of '}{named(bars)}")


def _twins(reference: Melody, wanted: range) -> Iterator[range]:
    yield wanted
    written = columns_of(reference)
    own = slice(wanted.start, wanted.stop)
    for start in np.flatnonzero(written.bar == written.bar[wanted.start]).tolist():
        twin = slice(start, start + len(wanted))
        if all(np.array_equal(each[own], each[twin]) for each in (written.bar, written.pitch)):
            yield range(twin.start, twin.stop)


def _before(clip: Clip) -> Clip | None:
    """What the stretch plays before a clip, if anything."""
    start = clip.whole.reference.start
    earlier = clip.cut(start, clip.reference.start)
    return earlier if len(earlier.notes) else None


def _after(take: Footage, clip: Clip, last: int) -> Flags:
    """Which notes of the take come after a clip, whose own last note is `last`."""
    stretch, note, _ = take.anchors
    in_stretch = (stretch == clip.stretch) & (note >= clip.reference.stop)
    after: Flags = in_stretch | ((stretch != clip.stretch) & (np.arange(len(note)) > last))
    return after


def _fitted(clips: list[Clip], visit: list[Clip], shift: float) -> tuple[list[Laid], float]:
    """The clips at the tempo around a visit that has moved by `shift`, and the rest's shift."""
    first, last = visit[0], visit[-1]
    earlier, later = _before(first), last.cut(last.reference.stop, last.whole.reference.stop)
    plays_on = len(later.notes) > 0
    paces = [*([earlier.last_pace] if earlier else []), *([later.first_pace] if plays_on else [])]
    pace = math.exp(np.log(paces or [first.pace]).mean())
    scales = [pace / clip.pace for clip in clips]

    head = first.opening + (clips[0].head - clips[0].opening) * scales[0]
    if earlier:
        step = step_before(first.footage, first.reference.start)
        due = earlier.tail + gap_between(Laid(earlier, 1.0), Laid(clips[0], scales[0]), step)
        head = due if abs(due - first.head) > LEAST_BREAK_SECONDS else first.head
    laid = end_to_end(clips, scales, head + shift)
    if not plays_on:  # the pause before the next stretch stays as long
        return laid, laid[-1].tail - last.tail
    gap = gap_between(laid[-1], Laid(later, 1.0), step_before(last.footage, later.reference.start))
    laid[-1] = laid[-1]._replace(gap=gap)
    return laid, laid[-1].tail + gap - later.head
