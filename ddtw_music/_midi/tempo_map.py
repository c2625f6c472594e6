"""From ticks to beats and seconds, through the tempo and time signature events."""

import cmath
import math
from collections.abc import Iterable

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._midi.events import meta_data
from ddtw_music._model import Bar, Event, Tempo, Timeline

TEMPO, TIME_SIGNATURE = 0x51, 0x58
SLOWEST_TEMPO = 0xFFFFFF  # microseconds a beat

_DROP_FRAME_RATE = 30_000 / 1001  # what the header calls 29
# Sixteenths, sextuplets and thirty-seconds. Chance puts one note in eight on one of these.
_GRIDS = (4, 6, 8)
_ON_GRID_BEATS = 1 / 190
_ON_GRID_SHARE = 0.7  # leaves room for ornaments and spread chords
# Playing to a click is looser, but gathers round the eighth or triplet. Free playing gathers
# nowhere: its mean resultant length is about 1 / sqrt(onsets).
_CLICK_GRIDS = (1, 2, 3, 4)
_CLICK_RESULTANT = 0.5
_CLICK_EVIDENCE = 7  # Rayleigh's statistic; free playing passes it once in e**7 times
_SAMPLED_ONSETS = 600  # enough to tell, however long the piece


def ticks_per_beat(division: int) -> float:
    """SMPTE time has no beats, so there a beat stands for half a second."""
    frames, ticks = -(division >> 8), division & 0xFF
    if division == 0 or (division < 0 and ticks == 0):
        unit = "frame" if division else "beat"
        raise MusicError(f"its header gives 0 ticks per {unit}, so the notes have no times")
    if division > 0:
        return division
    return (_DROP_FRAME_RATE if frames == 29 else frames) * ticks * Tempo().seconds_per_beat


def read_timeline(
    metas: Iterable[Event], division: int, onset_ticks: set[int]
) -> tuple[Timeline, list[MusicWarning]]:
    """The timeline given by meta events from any track, in the order of their ticks."""
    if division < 0:
        return Timeline(), []
    tempos, bars, unusable = [Tempo()], [Bar()], 0
    for tick, event in metas:
        beat = tick / division
        if event[1] == TEMPO:
            data = meta_data(event)
            if len(data) >= 3 and (microseconds := int.from_bytes(data[:3])):
                add_tempo(tempos, beat, microseconds / 1e6)
            else:
                unusable += 1
        elif event[1] == TIME_SIGNATURE:
            data = meta_data(event)
            if len(data) >= 2 and data[0] and data[1] <= 7:
                _add_metre(bars, beat, data[0], 2 ** data[1])
    metrical = follows_beat({tick / division for tick in onset_ticks})
    repairs = [MusicWarning("a tempo event that holds no tempo was skipped")] if unusable else []
    return Timeline(tuple(tempos), tuple(bars), metrical), repairs


def add_tempo(tempos: list[Tempo], beat: float, seconds_per_beat: float) -> None:
    """Change the tempo at `beat`, which is no earlier than the last change."""
    last = tempos[-1]
    if last.beat == beat:
        tempos[-1] = Tempo(beat, last.seconds, seconds_per_beat)
    elif last.seconds_per_beat != seconds_per_beat:
        seconds = last.seconds + (beat - last.beat) * last.seconds_per_beat
        tempos.append(Tempo(beat, seconds, seconds_per_beat))


def _add_metre(bars: list[Bar], beat: float, numerator: int, denominator: int) -> None:
    """A time signature starts a bar, even in the middle of one."""
    last = bars[-1]
    number = last.number + math.ceil((beat - last.beat) / last.length - 1e-9)
    bar = Bar(beat, number, numerator, denominator)
    if last.beat == beat:
        bars[-1] = bar
    elif len(bars) == 1 and beat <= last.length and beat < bar.length and numerator > 1:
        # Notation programs write a pickup as one short bar with a signature of its own.
        bars[:] = [Bar(0, 0, numerator, denominator, bar.length - beat)]
    else:
        bars.append(bar)


def follows_beat(onset_beats: set[float]) -> bool:
    """Whether the onsets follow the file's beats, as they do if written in or played to a click."""
    beats = sorted(onset_beats)[:: 1 + len(onset_beats) // _SAMPLED_ONSETS]
    on_grid = sum(
        any(abs(beat - round(beat * grid) / grid) <= _ON_GRID_BEATS for grid in _GRIDS)
        for beat in beats
    )
    if on_grid >= _ON_GRID_SHARE * len(beats):
        return True
    for grid in _CLICK_GRIDS:
        resultant = abs(sum(cmath.rect(1, math.tau * grid * beat) for beat in beats)) / len(beats)
        if resultant >= _CLICK_RESULTANT and resultant**2 * len(beats) >= _CLICK_EVIDENCE:
            return True
    return False
