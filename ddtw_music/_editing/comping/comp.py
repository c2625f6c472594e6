"""The best passages of several takes, as one."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise, takewhile
from typing import Any

import numpy as np

from ddtw_music._compare import Transpose, Voice, build_report, check_options, prepare
from ddtw_music._editing.comping.choosing import best_clips, overlap
from ddtw_music._editing.comping.clips import Clip, Footage
from ddtw_music._editing.comping.joining import Laid, end_to_end, notes_and_controls
from ddtw_music._editing.notes.controls import controls_on, replaced_controls
from ddtw_music._editing.shaping.retiming import sounding_lanes
from ddtw_music._errors import MusicError
from ddtw_music._escaping import printable
from ddtw_music._midi import controls_of, midi_bytes, new_midi, write_controls
from ddtw_music._model import Control, Melody, Timeline, origin_of
from ddtw_music._report import Report, clock_time, is_comparable, sentence, span_in
from ddtw_music._sources import Source, Target, read_melody, save_melody

JSON_VERSION = 1
# How often a comp is made anew because a join was heard as a fault of rhythm.
_MOST_ROUNDS = 4
# A clip of this many notes holds to its stretch's tempo as hard as it is drawn to a neighbour's.
_STEADY_NOTES = 64
# The silence before the first note is its take's own, up to this.
_LEAD_IN_SECONDS = 2.0


@dataclass(frozen=True, slots=True)
class Excerpt:
    """A passage of a comp, and where it came from."""

    bars: tuple[int, int]  # the reference's first and last; a join within a bar puts it in both
    take: int  # an index in the takes that were given
    name: str
    start: float  # its first note's onset in that take, and its last note's end
    stop: float
    onset: float  # where it starts in the comp
    text: str  # "Bars 1–8: first.mid, from 0:00.8"


@dataclass(frozen=True, slots=True)
class LeftOut:
    """A take that doesn't play the piece."""

    take: int
    name: str
    reason: str


@dataclass(frozen=True, slots=True)
class Comp:
    """What `comp` made. `take` can be compared and edited like any other."""

    take: Melody
    passages: tuple[Excerpt, ...]
    left_out: tuple[LeftOut, ...]

    def save(self, path: Target) -> None:
        """Write the take as MIDI, with each passage's pedal, to a path or a binary file object."""
        save_melody(self.take, path)

    def to_dict(self) -> dict[str, Any]:
        """What came from where, as `ddtw-music comp --format json` prints it."""
        return {
            "version": JSON_VERSION,
            "passages": [asdict(each) | {"bars": list(each.bars)} for each in self.passages],
            "left_out": [asdict(each) for each in self.left_out],
        }

    def __str__(self) -> str:
        lines = [each.text for each in self.passages]
        lines += [f"Left out {each.name}: {each.reason}" for each in self.left_out]
        return "\n".join(map(printable, lines))


def comp(
    reference: Source, takes: Iterable[Source], *, voice: Voice = "auto", transpose: Transpose = 0
) -> Comp:
    """The best go at each passage of `reference`, from any of `takes`, joined as one take.

    A take may be a rehearsal with many attempts. Every note is one that was played, at the tempo
    of the take that gives the most. A take of another piece is left out, and named in the result.
    `voice` and `transpose` are those of `compare`.
    """
    check_options(voice, "chords", transpose)
    is_one = isinstance(takes, str | bytes | os.PathLike | Melody) or not isinstance(
        takes, Iterable
    )
    listed = [takes] if is_one else list(takes)
    reference = read_melody(reference)
    if not (listed and reference):
        raise MusicError("the reference has no notes" if listed else "comp needs at least one take")
    reports = [_paired(reference, take, voice, transpose) for take in listed]
    names = _names(reports)
    usable = {Footage(each): k for k, each in enumerate(reports) if is_comparable(each._route)}
    left_out = tuple(
        LeftOut(k, names[k], each.findings[0].text if each.take else "It has no notes")
        for k, each in enumerate(reports)
        if k not in usable.values()
    )
    if not usable:
        raise MusicError(f"no take plays the piece. {left_out[0].name}: {left_out[0].reason}")

    laid, take = _least_heard(list(usable), voice)
    numbers = [usable[each.clip.footage] for each in laid]
    passages = (_excerpt(each, k, names[k]) for each, k in zip(laid, numbers, strict=True))
    return Comp(take, tuple(filter(None, passages)), left_out)


def _paired(reference: Melody, take: Source, voice: Voice, transpose: Transpose) -> Report:
    """Their report, without the distance, which isn't needed."""
    prepared = prepare(reference, take, voice=voice, encoding="chords", transpose=transpose)
    return build_report(*prepared, math.nan)


def _names(reports: list[Report]) -> list[str]:
    """Each take's own, with its number where that is not enough."""
    names = [report.take.name for report in reports]
    return [
        name if name and names.count(name) == 1 else f"take {k}" + (f" ({name})" if name else "")
        for k, name in enumerate(names, 1)
    ]


def _least_heard(takes: list[Footage], voice: Voice) -> tuple[list[Laid], Melody]:
    """A comp is judged like any take, and joins that it is faulted for are put elsewhere."""
    reference = takes[0].report.reference
    heard: set[int] = set()
    tries = []
    for _ in range(_MOST_ROUNDS):
        clips = best_clips(takes, range(len(reference)), heard)
        home = _home(clips)
        lead_in = min(clips[0].opening, _LEAD_IN_SECONDS) + clips[0].head - clips[0].opening
        laid = end_to_end(clips, _scales(clips, home), max(lead_in, 0.0))
        take = _recorded(laid, home.footage)
        report = _paired(reference, take, voice, home.footage.report.transpose)
        joins = [clip.reference.start for clip in clips[1:]]
        faulted = {k for k in joins for fault in report.rhythm if k in fault.reference[1:]}
        tries.append((len(report.mistakes) + 2 * len(faulted), laid, take))
        if faulted <= heard:
            break
        heard |= faulted
    return min(tries, key=lambda each: each[0])[1:]


def _home(clips: Sequence[Clip]) -> Clip:
    """The stretch that gives the most notes. The comp has its tempo, key, tracks and sounds."""
    given: Counter[Clip] = Counter()
    for clip in clips:
        given[clip.whole] += len(clip.notes)
    return given.most_common(1)[0][0]


def _scales(clips: Sequence[Clip], home: Clip) -> list[float]:
    """How much to slow each clip. Its stretch is brought to the tempo of `home`, and it then leans
    toward the tempo of the clips beside it, by least squares. Those of `home` stay as they are."""
    attempts = home.footage.report._route.attempt_of_stretch
    is_home = np.array(
        [c.footage is home.footage and attempts[c.stretch] == attempts[home.stretch] for c in clips]
    )
    weights = np.where(is_home, 1e12, [len(clip.reference) / _STEADY_NOTES for clip in clips])
    matrix = np.diag(weights)
    wanted = weights * ~is_home * [_slowing(clip.whole, home) for clip in clips]
    for k, (one, other) in enumerate(pairwise(clips)):
        matrix[k : k + 2, k : k + 2] += [[1, -1], [-1, 1]]
        wanted[k : k + 2] += math.log(other.first_pace / one.last_pace) * np.array([1, -1])
    scales: list[float] = np.exp(np.linalg.solve(matrix, wanted) * ~is_home).tolist()
    return scales


def _slowing(whole: Clip, home: Clip) -> float:
    """The logarithm of the scale that gives a stretch the tempo of `home`, by what both play."""
    if shared := overlap(whole.reference, home.reference):
        whole, home = whole.cut(shared.start, shared.stop), home.cut(shared.start, shared.stop)
    return math.log(home.pace / whole.pace)


def _recorded(laid: list[Laid], home: Footage) -> Melody:
    """The clips as a MIDI file, read back, so that the take is just what saving it writes."""
    take, piece = home.report.take, origin_of(home.report.take).piece
    notes, controls = notes_and_controls(laid, home, math.inf)
    own = takewhile(lambda c: c.seconds <= take[0].onset, controls_on(take, sounding_lanes(take)))
    end = max([*(note.end for note in notes), *(each.seconds for each in controls)], default=0.0)
    controls = replaced_controls((Control(0.0, c.data) for c in own), controls, laid[0].opening)
    controls = replaced_controls(controls, [], end + 1e-3)  # no pedal is left down
    midi = new_midi(notes, Timeline(), piece.tracks if piece else ()).midi
    kept = controls_of(read_melody(midi_bytes(midi))) if notes else ()  # a score's sounds
    recorded = read_melody(midi_bytes(write_controls(midi, Timeline(), [*kept, *controls])))
    recorded.name = "comp"
    return recorded


def _excerpt(laid: Laid, number: int, name: str) -> Excerpt | None:
    report, clip = laid.clip.footage.report, laid.clip
    if not (notes := [report.take[k] for k in clip.notes.tolist()]):
        return None
    bars = report.reference[clip.reference[0]].bar, report.reference[clip.reference[-1]].bar
    start, stop = notes[0].onset, max(note.end for note in notes)
    text = (
        f"{sentence(span_in(report.reference, clip.reference))}: {name}, from {clock_time(start)}"
    )
    return Excerpt(bars, number, name, start, stop, float(laid.times(start)), text)
