"""Places, lengths and notes as an arranger says them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from ddtw_music._diff.tones import BEAT, SLACK, Tone
from ddtw_music._diff.versions import Version, Versions
from ddtw_music._words import bars_between, clock_time, counted, place_name

_MOST_NAMED = 3  # parts in one line
_SIMPLE_PARTS = (1, 2, 3, 4, 6, 8, 16)  # the fractions of a beat that are named as such
_COARSEST_ROUNDING = BEAT // 96
_FIRST_DRUM = 35
# General MIDI's kit.
_KIT = (
    "low bass drum, bass drum, side stick, snare, hand clap, electric snare, low floor tom, "
    "closed hi-hat, high floor tom, pedal hi-hat, low tom, open hi-hat, low-mid tom, high-mid tom, "
    "crash cymbal, high tom, ride cymbal, Chinese cymbal, ride bell, tambourine, splash cymbal, "
    "cowbell, second crash cymbal, vibraslap, second ride cymbal, high bongo, low bongo, "
    "muted high conga, open high conga, low conga, high timbale, low timbale, high agogo, "
    "low agogo, cabasa, maracas, short whistle, long whistle, short guiro, long guiro, claves, "
    "high wood block, low wood block, muted cuica, open cuica, muted triangle, open triangle"
)
_DRUMS = _KIT.split(", ")


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def interval(semitones: int) -> str:
    """Such as "up 2 semitones"."""
    way, size = "up" if semitones > 0 else "down", abs(semitones)
    if size % 12:
        return f"{way} {counted(size, 'semitone')}"
    return f"{way} {'an octave' if size == 12 else counted(size // 12, 'octave')}"


class Wording:
    """Places are those of the new version."""

    def __init__(self, versions: Versions) -> None:
        self._versions = versions
        old, new = versions.old, versions.new
        self._timeline = new.timeline
        self.has_bars = any(each.timeline.metrical for each in (old, new) if each.tones)
        self.tick = new.contents.tick or old.contents.tick
        # What a program's rounding can add to a time. In a coarse file, a tick is a rhythm.
        self.rounding = self.tick if self.tick <= _COARSEST_ROUNDING else 0

    def place(self, start: int, last: int, *, exactly: bool = False) -> str:
        """Bars, or times where the bars are not those of the music."""
        beats = [max(time / BEAT, 0.0) for time in (start, last)]
        if not self.has_bars:
            return "–".join(dict.fromkeys(clock_time(self._timeline.seconds_at(b)) for b in beats))
        first, final = map(self._timeline.place, beats)
        if exactly and start == last:  # just short of a beat is not rounded up to it
            return place_name(replace(first, count=min(first.count, first.count // 1 + 0.99)))
        return bars_between(first, final)

    def parts(self, parts: frozenset[int]) -> str:
        """Nothing where there is only one."""
        names = self._versions.names
        if len(names) == 1 or not parts:
            return ""
        if len(parts) == len(names):
            return "all parts"
        own = [names[part] for part in sorted(parts)]
        if len(own) > _MOST_NAMED + 1:
            own[_MOST_NAMED:] = [f"{len(own) - _MOST_NAMED} other parts"]
        return listed(own)

    def part(self, part: int) -> str:
        return self._versions.names[part]

    def time(self, length: int, at: int) -> str:
        """A length of time: in beats if that is simple, else in ticks or milliseconds."""
        length = abs(length)
        if not self.has_bars:
            seconds = [self._timeline.seconds_at(time / BEAT) for time in (at, at + length)]
            took = seconds[1] - seconds[0]
            return f"{took:.4g} s" if took >= 1 else f"{1000 * took:.3g} ms"
        if length >= BEAT and (bars := self._versions.new.lines.whole_bars(at, at + length)):
            return counted(bars, "bar")
        beats = Fraction(length, BEAT).limit_denominator(max(_SIMPLE_PARTS))
        is_simple = abs(beats * BEAT - length) <= SLACK and beats.denominator in _SIMPLE_PARTS
        if is_simple:
            whole, rest = divmod(beats, 1)
            amount = " ".join(str(each) for each in (whole, rest) if each) or "0"
            return f"{amount} beat{'s' if beats > 1 or not beats else ''}"
        ticks = round(length / self.tick) if self.tick and length < 2 * BEAT else 0
        if ticks and abs(length - ticks * self.tick) <= SLACK:
            return counted(ticks, "tick")
        return f"{length / BEAT:.3g} beats" if length < BEAT else f"{length / BEAT:.3f} beats"

    def old_name(self, tone: Tone) -> str:
        return _name(tone, self._versions.old)

    def new_name(self, tone: Tone) -> str:
        return _name(tone, self._versions.new)

    def old_names(self, tones: Sequence[Tone]) -> str:
        return listed(map(self.old_name, tones))

    def new_names(self, tones: Sequence[Tone]) -> str:
        return listed(map(self.new_name, tones))


def _name(tone: Tone, version: Version) -> str:
    if not tone.drum:
        return version.contents.notes[tone.number].name
    known = 0 <= tone.pitch - _FIRST_DRUM < len(_DRUMS)
    return _DRUMS[tone.pitch - _FIRST_DRUM] if known else f"drum {tone.pitch}"
