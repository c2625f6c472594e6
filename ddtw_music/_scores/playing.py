"""Playing a score: repeats are taken, ties joined, and notes get their time."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._midi import DRUM_CHANNEL, MELODY_CHANNELS, add_tempo
from ddtw_music._model import (
    BOTH_HANDS,
    GRACE_SECONDS,
    ROUNDING_BEATS,
    Bar,
    Note,
    Sign,
    Tempo,
    Timeline,
    limits,
)
from ddtw_music._scores.free_time import mark_free_time
from ddtw_music._scores.keyboards import mark_hands
from ddtw_music._scores.layout import WrittenBar, lay_out
from ddtw_music._scores.order import jump_target, playing_order
from ddtw_music._scores.passed_over import passed_over
from ddtw_music._scores.terms import mentions_jump
from ddtw_music._scores.unplayed import leave_out_unplayed, without_spelled_ornaments
from ddtw_music._scores.written import Head, Written, tidy
from ddtw_music._text import clean_name

_OF_THE_STRIKE = int(BOTH_HANDS | Sign.ARPEGGIO | Sign.FREE_TIME)  # not of a tied head


@dataclass(frozen=True)
class Playing:
    written: Written
    bars: list[WrittenBar]
    order: list[int]  # an index in `bars` for each of `timeline.bars`
    timeline: Timeline
    notes: list[Note]  # drums come last
    heads: list[list[Head]]  # for each note; several where it is tied
    positions: list[list[int]]  # for each of those heads, its place in `order`

    @property
    def follows_signs(self) -> bool:
        """Whether repeats and jumps alone give the order. ABC and Humdrum can also list it."""
        return self.order == playing_order([bar.signs for bar in self.bars])


@dataclass(slots=True, eq=False)
class _Sound:
    """A note in beats, while ties may still lengthen it."""

    beat: float
    end: float
    bar: int
    signs: int
    heads: list[Head]
    positions: list[int]


def play(written: Written) -> Playing:
    leave_out_unplayed(written.staves)
    mark_hands(written.staves)
    bars = lay_out(written.staves)
    players = [staff.player for staff in written.staves]
    for bar in bars:
        bar.heads = without_spelled_ornaments(bar.heads, players)
    mark_free_time(bars)
    order = written.order or playing_order([bar.signs for bar in bars])
    sizes = [len(bar.heads) + len(bar.pauses) + len(bar.tempos) - 1 for bar in bars]
    limits.NOTES.check(sum(sizes[index] for index in order))
    timeline = _timeline(bars, order)
    written.repairs += passed_over(_unfollowed(written, bars))

    sounds = _join_ties(bars, order, timeline, players)
    playable = [sound for sound in sounds if 0 <= sound.heads[0].pitch <= 127]
    if len(playable) < len(sounds):
        written.repairs.append(MusicWarning("notes outside the MIDI range were left out"))
    pitched = [sound for sound in playable if not sound.heads[0].drum]
    drums = [sound for sound in playable if sound.heads[0].drum]
    played = zip(order, timeline.bars, strict=False)
    _mark_pauses(pitched, [bar.beat + end for index, bar in played for end in bars[index].pauses])

    notes: list[Note] = []
    for group in pitched, drums:
        for sound, onset in zip(group, _onsets(group, timeline), strict=True):
            notes.append(_note(sound, onset, timeline, players, len(notes)))
    sounds = pitched + drums
    heads, positions = [each.heads for each in sounds], [each.positions for each in sounds]
    return Playing(written, bars, order, timeline, notes, heads, positions)


def _unfollowed(written: Written, bars: list[WrittenBar]) -> Iterator[tuple[str, str]]:
    """What the readers passed over, and the jumps that lead nowhere."""
    for staff in written.staves:
        for measure in staff.measures:
            yield from ((f"bar {measure.number}", what) for what in measure.unread)
    signs = [] if written.order else [bar.signs for bar in bars]
    jumps = [index for index, each in enumerate(signs) if each.jump]
    for index in jumps:
        if jump_target(signs, index) is None:
            yield f"bar {bars[index].metre.number}", "a dal segno with no segno before it"
    for bar in bars[max(jumps, default=-2) + 2 : len(signs)]:
        for _, text in bar.words:
            if mentions_jump(text):
                yield f"bar {bar.metre.number}", f"the jump in {clean_name(text)[:40]!r}"


def _note(sound: _Sound, onset: float, timeline: Timeline, players: list[int], own: int) -> Note:
    first, grace = sound.heads[0], sound.end == sound.beat
    end = timeline.seconds_at(sound.end)
    channel = MELODY_CHANNELS[players[first.staff] % len(MELODY_CHANNELS)]
    duration = GRACE_SECONDS if grace and end <= onset else max(end - onset, 0.0)
    return Note(
        pitch=first.pitch,
        onset=onset,
        duration=min(duration, GRACE_SECONDS) if grace else duration,
        velocity=first.velocity,
        beat=sound.beat,
        bar=sound.bar,
        track=first.staff,
        channel=DRUM_CHANNEL if first.drum else channel,
        grace=grace,
        spelling=first.spelling,
        id=own,
        _signs=sound.signs,
    )


def _timeline(bars: list[WrittenBar], order: list[int]) -> Timeline:
    tempos, played, beat = [Tempo()], [], 0.0
    visits: Counter[int] = Counter()
    for index in order:
        bar = bars[index]
        played.append(replace(bar.metre, beat=beat, repetition=visits[index]))
        visits[index] += 1
        for offset, seconds_per_beat in bar.tempos:
            add_tempo(tempos, max(beat + offset, tempos[-1].beat), seconds_per_beat)
        beat = tidy(beat + bar.length)
    stated = 2 * sum(bars[index].has_tempo for index in order) > len(order)
    timeline = Timeline(
        tuple(tempos), tuple(played) or (Bar(),), metrical=True, states_tempo=stated
    )
    if not 0 <= timeline.seconds_at(beat) < float("inf"):
        raise MusicError("its lengths or tempos are not numbers that music can have")
    return timeline


def _join_ties(
    bars: list[WrittenBar], order: list[int], timeline: Timeline, players: list[int]
) -> list[_Sound]:
    """Ties are joined as played, since a tie into a repeat or an ending holds for one pass only."""
    # Where two voices meet on a pitch, the head that says it ends a tie gets it.
    rows = [
        sorted(bar.heads, key=lambda h: (h.offset, h.length > 0, not (h.tied_from and h.length)))
        for bar in bars
    ]
    sounds: list[_Sound] = []
    visits = Counter(order)  # in a last ending, "second time only" merely says what is so anyway
    open_ties: defaultdict[tuple[int, int, bool], list[_Sound]] = defaultdict(list)
    for position, (index, played) in enumerate(zip(order, timeline.bars, strict=False)):
        time = played.repetition + 1 if visits[index] > 1 else None
        for head in rows[index]:
            if head.times and not _is_among(time, head.times):
                continue
            beat = tidy(played.beat + head.offset)
            end = tidy(played.beat + head.offset + head.length)
            sound = None
            if waiting := open_ties[players[head.staff], head.pitch, head.drum]:
                # A tie out of a spread chord may leave a gap, if both its ends are marked.
                reach = played.length if head.tied_from else ROUNDING_BEATS
                waiting[:] = [each for each in waiting if beat - each.end <= reach]
                sound = next((each for each in waiting if each.end <= beat + ROUNDING_BEATS), None)
            if sound and not _is_among(time, head.tied_from_times):
                waiting.remove(sound)  # or a later note would end its tie, across this one
                sound = None
            if sound and (head.length or head.tied_from or head.tied_on):
                waiting.remove(sound)
                sound.end = end
                sound.signs |= head.signs & ~_OF_THE_STRIKE
                sound.heads.append(head)
                sound.positions.append(position)
            else:
                sound = _Sound(beat, end, played.number, head.signs, [head], [position])
                sounds.append(sound)
            if head.tied_on and _is_among(time, head.tied_on_times):
                waiting.append(sound)
    return sounds


def _is_among(time: int | None, times: tuple[int, ...]) -> bool:
    return time is None or not times or time in times


def _mark_pauses(sounds: list[_Sound], ends: list[float]) -> None:
    """The last notes struck before a fermata ends are held by it, in whatever part it stands."""
    struck = sorted({sound.beat for sound in sounds}) if ends else []
    held = {struck[at - 1] for end in ends if (at := bisect_left(struck, end - ROUNDING_BEATS))}
    for sound in sounds if held else ():
        if sound.beat in held and sound.end > sound.beat:
            sound.signs |= Sign.FERMATA.value


def _onsets(sounds: list[_Sound], timeline: Timeline) -> list[float]:
    """Seconds for each sound. Grace notes come just before their beat, in their written order."""
    onsets = [timeline.seconds_at(sound.beat) for sound in sounds]
    struck = sorted(
        {0.0, *(onset for onset, each in zip(onsets, sounds, strict=True) if each.end > each.beat)}
    )
    runs: defaultdict[tuple[int, Hashable, float], list[int]] = defaultdict(list)
    for index, sound in enumerate(sounds):
        if not (first := sound.heads[0]).length:
            runs[first.staff, first.voice, sound.beat].append(index)

    delay = 0.0
    graces = {index for run in runs.values() for index in run}
    for run in runs.values():
        # The heads of a grace chord share a step.
        chords = dict.fromkeys(sounds[index].heads[0].chord for index in run)
        steps = {chord: step for step, chord in enumerate(chords)}
        main = onsets[run[0]]
        if main:
            room = main - struck[bisect_left(struck, main) - 1]
        else:
            room = struck[1] if len(struck) > 1 else 1.0
        step = min(GRACE_SECONDS, room / (len(steps) + 1))
        if not main:
            # There is no time before the start, so opening grace notes delay the first beat.
            main = step * len(steps)
            delay = max(delay, main)
        for index in run:
            onsets[index] = main - step * (len(steps) - steps[sounds[index].heads[0].chord])
    return [onset if onset or index in graces else delay for index, onset in enumerate(onsets)]
