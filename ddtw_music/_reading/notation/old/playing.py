"""Playing a score: repeats are taken, ties joined, and notes get their sounding pitch and time."""

from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from music21 import instrument, stream

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._model import ROUNDING_BEATS, Bar, Note, Tempo, Timeline
from ddtw_music._reading import limits
from ddtw_music._reading.midi.read import DRUM_CHANNEL
from ddtw_music._reading.midi.timing import add_tempo
from ddtw_music._reading.notation.old.layout import Head, WrittenBar, lay_out
from ddtw_music._reading.notation.old.parsed import Parsed
from ddtw_music._reading.notation.old.repeats import playing_order
from ddtw_music._reading.piece import Track
from ddtw_music._reading.text import clean_name

_GRACE_SECONDS = 0.06  # about as quick as fingers play one
_CHANNELS = [channel for channel in range(16) if channel != DRUM_CHANNEL]
_FINE_GRID = 2**10 * 3**3 * 5**2 * 7 * 11 * 13  # steps in a beat; the usual tuplets divide it


@dataclass(frozen=True)
class Playing:
    score: stream.Score
    bars: list[WrittenBar]
    order: list[int]  # an index in `bars` for each of `timeline.bars`
    timeline: Timeline
    tracks: tuple[Track, ...]
    notes: list[Note]
    heads: list[list[Head]]  # for each note; several where it is tied


@dataclass
class _Sound:
    """A note in beats, while ties may still lengthen it."""

    pitch: int
    spelling: str | None
    beat: float
    end: float
    bar: int
    heads: list[Head]


def play(parsed: Parsed) -> Playing:
    bars = lay_out(parsed.score)
    order = parsed.order or playing_order([bar.signs for bar in bars])
    limits.NOTES.check(sum(len(bars[index].heads) for index in order))
    timeline = _timeline(bars, order)
    parts = list(parsed.score.parts)
    players = _players(parts)

    sounds = _join_ties(bars, order, timeline, players)
    playable = [sound for sound in sounds if 0 <= sound.pitch <= 127]
    if len(playable) < len(sounds):
        parsed.repairs.append(MusicWarning("notes outside the MIDI range were left out"))
    notes: list[Note] = []
    for sound, onset in zip(playable, _onsets(playable, timeline), strict=True):
        first, grace = sound.heads[0], sound.end == sound.beat
        end = timeline.seconds_at(sound.end)
        duration = _GRACE_SECONDS if grace and end <= onset else max(end - onset, 0.0)
        notes.append(
            Note(
                pitch=sound.pitch,
                onset=onset,
                duration=min(duration, _GRACE_SECONDS) if grace else duration,
                velocity=first.velocity,
                beat=sound.beat,
                bar=sound.bar,
                track=first.part,
                channel=_CHANNELS[players[first.part] % len(_CHANNELS)],
                grace=grace,
                spelling=sound.spelling,
                id=len(notes),
            )
        )
    heads = [sound.heads for sound in playable]
    return Playing(parsed.score, bars, order, timeline, tuple(map(_track, parts)), notes, heads)


def _timeline(bars: list[WrittenBar], order: list[int]) -> Timeline:
    tempos, played, beat = [Tempo()], [], 0.0
    visits: Counter[int] = Counter()
    for index in order:
        bar = bars[index]
        played.append(replace(bar.metre, beat=beat, repetition=visits[index]))
        visits[index] += 1
        for offset, seconds_per_beat in bar.tempos:
            add_tempo(tempos, max(beat + offset, tempos[-1].beat), seconds_per_beat)
        beat = _tidy(beat + bar.length)
    timeline = Timeline(tuple(tempos), tuple(played) or (Bar(),), metrical=True)
    if not 0 <= timeline.seconds_at(beat) < float("inf"):
        raise MusicError("its lengths or tempos are not numbers that music can have")
    return timeline


def _tidy(beat: float) -> float:
    """Undo the rounding in sums of tuplets, so that notes written together start together."""
    return round(beat * _FINE_GRID) / _FINE_GRID


def _players(parts: list[stream.Part]) -> list[int]:
    """A number for each part, which the staves of one instrument share."""
    names = [
        str(part.id).rpartition("-Staff")[0] if isinstance(part, stream.PartStaff) else index
        for index, part in enumerate(parts)
    ]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return [numbers[name] for name in names]


def _track(part: stream.Part) -> Track:
    played_on = part.recurse().getElementsByClass(instrument.Instrument).first()
    if played_on is None:
        return Track(clean_name(part.partName))
    program = played_on.midiProgram if played_on.midiProgram in range(128) else None
    return Track(clean_name(part.partName), clean_name(played_on.instrumentName), program)


def _sounding(head: Head) -> tuple[int, str | None]:
    pitch = (
        head.transposition.transposePitch(head.note.pitch)
        if head.transposition
        else head.note.pitch
    )
    if pitch.alter != int(pitch.alter) or pitch.microtone.cents:
        return round(pitch.ps), None
    accidental = "#" * int(pitch.alter) + "b" * -int(pitch.alter)
    return round(pitch.ps), f"{pitch.step}{accidental}{pitch.implicitOctave}"


def _tie(head: Head) -> str:
    return head.note.tie.type if head.note.tie else ""


def _join_ties(
    bars: list[WrittenBar], order: list[int], timeline: Timeline, players: list[int]
) -> list[_Sound]:
    """Ties are joined as played, since a tie into a repeat or an ending holds for one pass only."""
    # Where two voices meet on a pitch, the head that says it ends a tie gets it.
    rows = [
        [
            (head, *_sounding(head))
            for head in sorted(
                bar.heads,
                key=lambda h: (
                    h.offset,
                    h.length > 0,
                    _tie(h) not in ("stop", "continue") or not h.length,
                ),
            )
        ]
        for bar in bars
    ]
    sounds: list[_Sound] = []
    open_ties: defaultdict[tuple[int, int], list[_Sound]] = defaultdict(list)
    for index, played in zip(order, timeline.bars, strict=False):
        for head, pitch, spelling in rows[index]:
            beat = _tidy(played.beat + head.offset)
            end = _tidy(played.beat + head.offset + head.length)
            # A tie out of a spread chord may leave a gap, if both its ends are marked.
            reach = played.length if _tie(head) in ("stop", "continue") else ROUNDING_BEATS
            waiting = open_ties[players[head.part], pitch]
            waiting[:] = [each for each in waiting if beat - each.end <= reach]
            sound = next((each for each in waiting if each.end <= beat + ROUNDING_BEATS), None)
            if sound and (head.length or _tie(head)):
                waiting.remove(sound)
                sound.end = end
                sound.heads.append(head)
            else:
                sound = _Sound(pitch, spelling, beat, end, played.number, [head])
                sounds.append(sound)
            if _tie(head) in ("start", "continue"):
                waiting.append(sound)
    return sounds


def _onsets(sounds: list[_Sound], timeline: Timeline) -> list[float]:
    """Seconds for each sound. Grace notes come just before their beat, in their written order."""
    onsets = [timeline.seconds_at(sound.beat) for sound in sounds]
    struck = sorted(
        {0.0, *(onset for onset, each in zip(onsets, sounds, strict=True) if each.end > each.beat)}
    )
    runs: defaultdict[tuple[int, float], list[int]] = defaultdict(list)
    for index, sound in enumerate(sounds):
        if not sound.heads[0].length:
            runs[id(sound.heads[0].voice), sound.beat].append(index)

    delay = 0.0
    graces = {index for run in runs.values() for index in run}
    for run in runs.values():
        # The heads of a grace chord share a step.
        holders = dict.fromkeys(id(sounds[index].heads[0].holder) for index in run)
        steps = {holder: step for step, holder in enumerate(holders)}
        main = onsets[run[0]]
        if main:
            room = main - struck[bisect_left(struck, main) - 1]
        else:
            room = struck[1] if len(struck) > 1 else 1.0
        step = min(_GRACE_SECONDS, room / (len(steps) + 1))
        if not main:
            # There is no time before the start, so opening grace notes delay the first beat.
            main = step * len(steps)
            delay = max(delay, main)
        for index in run:
            onsets[index] = main - step * (len(steps) - steps[id(sounds[index].heads[0].holder)])
    return [onset if onset or index in graces else delay for index, onset in enumerate(onsets)]
