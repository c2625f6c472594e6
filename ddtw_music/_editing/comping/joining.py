"""Laying clips end to end, so that the beat goes on through each join."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ddtw_music._arrays import Floats
from ddtw_music._editing.comping.clips import Clip, Footage
from ddtw_music._editing.notes.controls import passage_controls, replaced_controls, warped
from ddtw_music._editing.shaping.retiming import sounding_lanes
from ddtw_music._errors import MusicError
from ddtw_music._model import BOTH_HANDS, Control, Lane, Note, columns_of, origin_of

# Beyond its chords, a clip's time is scaled for this long, which is longer than any note is held.
_REACH_SECONDS = 600.0


class Laid(NamedTuple):
    """A clip at its new time and tempo."""

    clip: Clip
    scale: float  # new seconds for one of its own
    head: float = 0.0
    gap: float | None = None  # from its last chord to the first of what follows

    @property
    def tail(self) -> float:
        return self.head + (self.clip.tail - self.clip.head) * self.scale

    @property
    def opening(self) -> float:
        return max(self.head - (self.clip.head - self.clip.opening) * self.scale, 0.0)

    def times(self, seconds: ArrayLike) -> Floats:
        """Its own times as they now are. What follows its last chord is fitted into the gap."""
        clip, reach = self.clip, _REACH_SECONDS
        knots = [(clip.head - reach, self.head - reach * self.scale), (clip.tail, self.tail)]
        if self.gap is not None and clip.pace_into(clip.reference.stop):
            knots.append((clip.time_of(clip.reference.stop), self.tail + self.gap))
        knots.append((knots[-1][0] + reach, knots[-1][1] + reach * self.scale))
        return warped(seconds, *np.array(knots).T)


def gap_between(one: Laid, other: Laid, written: float) -> float:
    """The seconds from one's last chord to the other's first, for a step that is `written` so long.

    The step is in time, unless both players took time there or both pressed on.
    """
    due = math.sqrt(one.clip.last_pace * one.scale * other.clip.first_pace * other.scale)
    out_of = one.clip.pace_into(one.clip.reference.stop)
    into = other.clip.pace_into(other.clip.reference.start)
    paces = out_of * one.scale if out_of else due, into * other.scale if into else due
    return written * median([due, *paces])


def step_before(footage: Footage, note: int) -> float:
    return float(footage.written[note] - footage.written[note - 1])


def end_to_end(clips: Sequence[Clip], scales: Sequence[float], head: float) -> list[Laid]:
    laid = [Laid(clips[0], scales[0], head)]
    for clip, scale in zip(clips[1:], scales[1:], strict=True):
        last, new = laid[-1], Laid(clip, scale)
        gap = gap_between(last, new, step_before(clip.footage, last.clip.reference.stop))
        laid[-1:] = last._replace(gap=gap), new._replace(head=last.tail + gap)
    return laid


class LaneMap:
    """The track and channel of a `home` take that each note of another take belongs on.

    That is where the home take has the same notes of the reference.
    """

    def __init__(self, home: Footage, other: Footage) -> None:
        self._other, self._is_home = other, other is home
        at_home = np.full(len(home.written), -1)
        paired = home.anchors.is_paired
        at_home[home.anchors.note[paired]] = columns_of(home.report.take).lane[paired]
        self._votes: defaultdict[object, Counter[int]] = defaultdict(Counter)
        written = columns_of(other.report.reference)
        self._written = written.lane * 4 + (written.signs & int(BOTH_HANDS))
        lanes, partners = columns_of(other.report.take).lane, other.anchors.note
        for k in np.flatnonzero(other.anchors.is_paired & (at_home[partners] >= 0)).tolist():
            for key in (lanes[k], self._written[partners[k]]), lanes[k]:
                self._votes[key][int(at_home[partners[k]])] += 1
        self._known = Counter(columns_of(home.report.take).lane.tolist())

    def of(self, lane: Lane, index: int | None = None) -> Lane:
        """For a lane of the other take, or for its note at `index`, which the hand may decide."""
        own = 16 * lane[0] + lane[1]
        if self._is_home:
            return lane
        key = own if index is None else (own, self._written[self._other.anchors.note[index]])
        votes = self._votes.get(key) or self._votes.get(own)
        if not votes and own in self._known:
            return lane
        return divmod((votes or self._known).most_common(1)[0][0], 16)


def notes_and_controls(
    laid: Sequence[Laid], home: Footage, stop: float
) -> tuple[list[Note], list[Control]]:
    """The notes of the clips and their controls until `stop`, in `home`'s key and lanes."""
    lanes = {take: LaneMap(home, take) for take in {each.clip.footage for each in laid}}
    notes: list[Note] = []
    controls: list[Control] = []
    stops = [*(each.opening for each in laid[1:]), stop]
    for each, until in zip(laid, stops, strict=True):
        new = list(_notes(each, home, lanes[each.clip.footage]))
        notes = [*released_for(notes, [note for _, note in new]), *(note for _, note in new)]
        channels = {(old.channel, note.channel) for old, note in new}
        own = _controls(each, sorted(channels), until)
        controls = replaced_controls(controls, own, each.opening)
    return notes, controls


def released_for(notes: Sequence[Note], entering: Sequence[Note]) -> list[Note]:
    """`notes`, each let go by the time that one of `entering` strikes its key."""
    struck: defaultdict[tuple[int, int], list[float]] = defaultdict(list)
    for note in entering:
        struck[note.channel, note.pitch].append(note.onset)
    released = []
    for note in notes:
        again = [t for t in struck.get((note.channel, note.pitch), ()) if note.onset < t < note.end]
        released.append(replace(note, duration=min(again) - note.onset) if again else note)
    return released


def _notes(laid: Laid, home: Footage, lanes: LaneMap) -> Iterable[tuple[Note, Note]]:
    """Each as it was, and as it now is. Where parts are in unison, each gets its note."""
    report, own = laid.clip.footage.report, laid.clip.notes
    columns, origin = columns_of(report.take), origin_of(report.take)
    onsets = laid.times(columns.onset[own]).tolist()
    ends = laid.times(columns.onset[own] + columns.duration[own]).tolist()
    has_parts = bool(report._analysis.part_names and home.report._analysis.part_names)
    for index, onset, end in zip(own.tolist(), onsets, ends, strict=True):
        old = report.take[index]
        pitch = old.pitch + report.transpose - home.report.transpose
        if not 0 <= pitch <= 127:
            raise MusicError(
                f"{old.name} at {old.onset:.2f} s has no MIDI key in the other take's key"
            )
        sounding = {lanes.of((old.track, old.channel), None if has_parts else index): old}
        for place in origin.places.get(old.id, ())[1:] if has_parts else ():
            double = origin.notes[place]
            sounding.setdefault(lanes.of((double.track, double.channel)), double)
        for (track, channel), each in sounding.items():
            velocity = max(each.velocity, 1)
            yield (
                each,
                Note(pitch, onset, max(end - onset, 0), velocity, track=track, channel=channel),
            )


def _controls(laid: Laid, channels: list[tuple[int, int]], stop: float) -> list[Control]:
    """`channels` pairs each of the clip's own with one that its notes have gone to."""
    clip, take = laid.clip, laid.clip.footage.report.take
    later = np.flatnonzero(columns_of(take).onset > clip.tail)
    later = later[later > clip.notes.max(initial=-1)]
    until = take[int(later[0])].onset if len(later) else math.inf
    own = passage_controls(take, sounding_lanes(take, clip.notes), clip.opening, until)
    times = laid.times([each.seconds for each in own]).tolist()
    return [
        Control(
            laid.opening if each.seconds <= clip.opening else max(seconds, laid.opening), each.data
        ).on_channel(new)
        for each, seconds in zip(own, times, strict=True)
        for old, new in channels
        if each.channel == old and seconds < stop
    ]
