"""How tempo, metre, sounds and controllers differ, once they have gone along with their notes."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from operator import eq, itemgetter
from statistics import median
from typing import Any

from ddtw_music._diff.bars import Cuts
from ddtw_music._diff.change import Cause
from ddtw_music._diff.settings import Row, Setting, heard
from ddtw_music._diff.tones import BEAT, SLACK, Kept
from ddtw_music._diff.versions import Versions
from ddtw_music._diff.wording import Wording
from ddtw_music._parts import SOUND_NAMES
from ddtw_music._words import counted

# Events this far apart are separate edits. A pedal or a bend is played, and a tempo is set.
_GAPS = {"tempo": 8 * BEAT, "metre": 0, "sound": 0}
_PLAYED_GAP = 16 * BEAT
_SAME_RATIO = 1e-3  # tempos that were scaled together, and then rounded
_NEIGHBOURS = 4  # an event may have moved with any of so many notes on either side
_ROUNDING = 4  # microseconds a beat, by which programs differ in writing one tempo
_FEWEST_SHARED = 10  # where not one note in so many moved with its neighbours, no passage did
_MINUTE = 60e6  # microseconds
_TIME = itemgetter(0)


def setting_changes(
    versions: Versions, cuts: Cuts, kept: Sequence[Kept], ignore: frozenset[str], say: Wording
) -> Iterator[Cause]:
    old, new = versions.old, versions.new
    if not (old.tones and new.tones) and (old.tones or new.tones):
        return  # all else came or went with the parts
    shared = {None, *({tone.part for tone in old.tones} & {tone.part for tone in new.tones})}
    have_files = old.contents.piece and new.contents.piece
    have_beats = old.contents.beats == new.contents.beats
    shifts = _Shifts(kept, say.rounding)
    end = max((tone.start for tone in new.tones), default=0)
    for setting in dict.fromkeys([*new.settings, *old.settings]):
        if setting.kind in ignore or setting.part not in shared:
            continue
        ours, theirs = (each.settings.get(setting, []) for each in (old, new))
        is_known = have_beats if setting.part is None else have_files
        if (ours == theirs and not cuts.cuts) or not is_known:
            continue
        if cuts.cuts:
            ours, theirs = _past_cuts(setting, ours, cuts), _outside_new_bars(setting, theirs, cuts)
        before, after = heard(setting, ours), heard(setting, theirs)
        if before != after:
            before = heard(setting, shifts.followed(setting, before, after))
            if setting.kind == "tempo":
                before, rounded = _rounded_tempos(before, after)
                # A score's tempo has no such rounding, so against one it is no change.
                if rounded and old.contents.midi and new.contents.midi:
                    words = f"tempo rounded differently ({counted(len(rounded), 'change')})"
                    yield Cause("tempo", words, rounded[0], rounded[-1])
            parts = frozenset(() if setting.part is None else {setting.part})
            for words, first, last in _differences(setting, before, after, end, say):
                yield Cause(setting.kind, words, first, last, parts)


def _rounded_tempos(before: Row, after: Row) -> tuple[Row, list[int]]:
    """The old tempos, but with the new one wherever that is only rounded differently."""
    now = dict(after)
    rounded = {
        time: now[time]
        for time, value in before
        if 0 < abs(now.get(time, value) - value) <= _ROUNDING
    }
    return [(time, rounded.get(time, value)) for time, value in before], sorted(rounded)


def _past_cuts(setting: Setting, row: Row, cuts: Cuts) -> Row:
    """The old events in the new version's time."""
    moved: Row = []
    done = offset = 0
    for cut in cuts.cuts:
        start, stop = (
            bisect_left(row, t, key=_TIME) for t in (cut.old, cut.old - min(cut.length, 0))
        )
        moved += [(time + offset, value) for time, value in row[done:start]]
        moved += _left_in_force(setting, row, start, stop, cut.old - cut.length, cut.new)
        done, offset = stop, cut.offset
    return moved + [(time + offset, value) for time, value in row[done:]]


def _outside_new_bars(setting: Setting, row: Row, cuts: Cuts) -> Row:
    """The new events, less those that are a part of inserted bars."""
    kept: Row = []
    done = 0
    for cut in (each for each in cuts.cuts if each.length > 0):
        end = cut.new + cut.length
        start, stop = (bisect_left(row, time, key=_TIME) for time in (cut.new, end))
        kept += row[done:start] + _left_in_force(setting, row, start, stop, end, end)
        done = stop
    return kept + row[done:]


def _left_in_force(setting: Setting, row: Row, start: int, stop: int, end: int, at: int) -> Row:
    """Of the events in bars that only one version has, the value that outlasts them counts."""
    is_replaced = stop < len(row) and row[stop][0] == end
    return [(at, row[stop - 1][1])] if setting.holds and stop > start and not is_replaced else []


class _Shifts:
    """How far the notes around each time have moved."""

    def __init__(self, kept: Sequence[Kept], rounding: int) -> None:
        self._kept, self._rounding = kept, rounding
        self._rows: dict[int | None, tuple[list[int], list[int], list[int]]] = {}

    def followed(self, setting: Setting, before: Row, after: Row) -> Row:
        """The old events, each moved with nearby notes if that is where the new version has it."""
        starts, shifts, usual = self._of(setting.part)
        if not any(usual):
            return before
        moved, free = [], Counter(after)
        for time, value in before:
            at = min(bisect_left(starts, time), len(starts) - 1)
            shift = usual[at] if time else 0
            now = max(time + shift, 0)
            if not free.get((now, value)):
                near = shifts[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]
                rounded = (shift - self._rounding, shift + self._rounding) if shift else ()
                tried = (max(time + each, 0) for each in (0, *near, *rounded))
                now = next((each for each in tried if free.get((each, value))), now)
            if free.get((now, value)):
                free[now, value] -= 1
            moved.append((now, value))
        return sorted(moved, key=_TIME)

    def _of(self, part: int | None) -> tuple[list[int], list[int], list[int]]:
        """The old times of a part's notes, their shifts, and the shift of each one's passage."""
        if part not in self._rows:
            own = ((a.start, b.start - a.start) for a, b in self._kept if part in (None, a.part))
            row = sorted(set(own))
            starts, shifts = [start for start, _ in row], [shift for _, shift in row]
            # A shift that no three notes in a row share is a note's own, and takes nothing along.
            shared = [
                b if a == b == c else None
                for a, b, c in zip(shifts, shifts[1:], shifts[2:], strict=False)
            ]
            firm = [each for each in shared if each is not None]
            first = firm[0] if _FEWEST_SHARED * len(firm) > len(shared) else None
            usual = accumulate(
                [None, *shared, None], lambda a, b: a if b is None else b, initial=first
            )
            self._rows[part] = (
                starts,
                shifts,
                [] if first is None else [each or 0 for each in usual][1:],
            )
        return self._rows[part]


def _differences(
    setting: Setting, before: Row, after: Row, end: int, say: Wording
) -> Iterator[tuple[str, int, int]]:
    """Words, with the first and the last time that they concern."""
    ours, theirs = Counter(before), Counter(after)
    shared = Counter({event: min(ours[event], theirs[event]) for event in ours.keys() & theirs})
    for side in ours, theirs:
        side.subtract(shared)
    gone, come = (sorted(map(_TIME, side.elements())) for side in (ours, theirs))
    times = sorted({*gone, *come})
    if not times:
        return
    in_force = (_in_force(setting, row, times) for row in (before, after))
    values = dict(zip(times, zip(*in_force, strict=True), strict=True))
    if setting.kind == "tempo" and len(after) > 1 and len(times) == len(before) == len(after):
        ratios = [was / now for was, now in values.values()]
        if max(ratios) - min(ratios) <= _SAME_RATIO:
            ratio = median(ratios)
            way = "faster" if ratio > 1 else "slower"
            yield f"all tempos {100 * abs(ratio - 1):.3g}% {way}", times[0], max(end, times[-1])
            return
    is_whole = setting.kind not in _GAPS and not (before and after)
    for group in [times] if is_whole else _groups(setting, times, values):
        first, last = group[0], group[-1]
        removed, added = (bisect_right(row, last) - bisect_left(row, first) for row in (gone, come))
        differing = [pair for pair in map(values.__getitem__, group) if pair[0] != pair[1]]
        if setting.holds and setting.kind != "pedal" and len(set(differing)) == 1:
            was, now = _shown(setting, differing[0])
            words = f"{setting.name} {now}, was {was}"
            # It holds until the two agree again.
            yield (
                words,
                first,
                last if values[last] == differing[0] else max(last - 2 * SLACK, first),
            )
        elif setting.kind == "tempo" and differing:
            was, now = (_range(side) for side in zip(*differing, strict=True))
            words = f"tempo {now}, " + ("at other times" if now == was else f"was {was}")
            yield f"{words} ({counted(len(differing), 'change')})", first, last
        else:
            yield f"{setting.name} {_edited(removed, added)}", first, last


def _groups(
    setting: Setting, times: list[int], values: dict[int, tuple[Any, Any]]
) -> list[list[int]]:
    gap = _GAPS.get(setting.kind, _PLAYED_GAP)
    groups = [times[:1]]
    for last, time in pairwise(times):
        if time - last > gap:
            is_return = eq(*values[time]) and not eq(*values[last])
            groups += [] if setting.holds and is_return else [[]]
        groups[-1].append(time)
    return groups


def _in_force(setting: Setting, row: Row, times: list[int]) -> list[Any]:
    values = [setting.default, *(value for _, value in row)]
    return list(map(values.__getitem__, map(partial(bisect_right, list(map(_TIME, row))), times)))


def _edited(removed: int, added: int) -> str:
    if removed and added:
        events = counted(added, "event") + ("" if added == removed else f", was {removed:,}")
        return f"changed ({events})"
    return f"{'added' if added else 'removed'} ({counted(added or removed, 'event')})"


def _shown(setting: Setting, values: tuple[Any, Any]) -> list[str]:
    if setting.kind == "tempo":
        # With as many decimals as it takes to tell them apart.
        tried = ([f"{round(_MINUTE / each, k):.12g}" for each in values] for k in range(2, 9))
        return next(each for each in tried if each[0] != each[1])
    if setting.kind == "sound":
        return [
            SOUND_NAMES[program % 128] + (f" of bank {bank // 128}:{bank % 128}" if bank else "")
            for bank, program in values
        ]
    return ["not set" if each is None else str(each) for each in values]


def _range(tempos: Sequence[int]) -> str:
    ends = (f"{round(_MINUTE / each, 1):g}" for each in (max(tempos), min(tempos)))
    return " to ".join(dict.fromkeys(ends))
