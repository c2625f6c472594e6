"""Making one measure of those that the staves have at the same time."""

from bisect import bisect_right
from collections import Counter
from itertools import accumulate, pairwise

from ddtw_music._model import ROUNDING_BEATS, limits
from ddtw_music._scores.written import Measure, Staff, tidy

_Label = tuple[int, int]  # a bar's number, and how many bars before it have that number too


def merged_measures(staves: list[Staff]) -> list[Measure]:
    """One measure for all the staves. Many scores print signs and words in one part only."""
    rows = _by_number(staves) or [staff.measures for staff in staves]
    leading = [row for row, staff in zip(rows, staves, strict=True) if not staff.own_bars] or rows
    fullest = max(leading, key=len, default=[])
    # Going by bar, not by time, keeps one faulty bar from shifting the rest of a part.
    whole = [row for row in leading if len(row) == len(fullest)]
    in_step = set(map(id, whole))
    merged = [Measure(each.number, 0.0, each.signature, each.upbeat) for each in fullest]
    starts = [0.0, *accumulate(each.length for each in fullest)][:-1]
    for number, row in enumerate(rows):
        by_bar, beat = id(row) in in_step, 0.0
        for index, measure in enumerate(row):
            for head in measure.heads:
                head.staff, home = number, index
                if not by_bar:
                    home = _bar_at(starts, beat + head.offset)
                    head.offset = max(tidy(beat + head.offset - starts[home]), 0.0)
                merged[home].heads.append(head)
            home = index if by_bar else _bar_at(starts, beat)
            if by_bar or abs(beat - starts[home]) < ROUNDING_BEATS:
                merged[home].tempos += measure.tempos
                merged[home].words += measure.words
                merged[home].pauses += measure.pauses
                merged[home].signposts += measure.signposts
                merged[home].cuts += measure.cuts
            elif measure.tempos or measure.signposts:
                measure.unread.append(
                    "a repeat, jump or tempo in a part whose bars are out of step"
                )
            beat += measure.length

    for measure, column in zip(merged, zip(*whole, strict=True), strict=True):
        # A part that only rests through a bar may claim a whole bar where the others have a pickup.
        sounding = [each.length for each in column if any(not head.drum for head in each.heads)]
        sounding = sounding or [each.length for each in column if each.heads]
        silent = (each.length for each in column if each.length)
        measure.length = max(sounding) if sounding else min(silent, default=0.0)
    return merged


def _bar_at(starts: list[float], beat: float) -> int:
    return max(bisect_right(starts, beat + ROUNDING_BEATS) - 1, 0)


def _by_number(staves: list[Staff]) -> list[list[Measure]] | None:
    """Each staff's measures, with an empty one for each that it lacks, if the numbers show that."""
    numbers = [[measure.number for measure in staff.measures] for staff in staves]
    if all(row == numbers[0] for row in numbers) or any(row != sorted(row) for row in numbers):
        return None
    skips = any(b - a > 1 for row in numbers for a, b in pairwise(row))
    end_alike = len({row[-1] for row in numbers if row}) == 1
    equally_long = len(set(map(len, numbers))) == 1
    # Parts may also just count in their own ways.
    if not (skips and end_alike if equally_long else skips or end_alike):
        return None
    labelled = list(map(_labelled, staves))
    models: dict[_Label, Measure] = {}
    for row in labelled:
        for label, measure in row.items():
            model = models.setdefault(label, measure)
            if (
                model.heads
                and measure.heads
                and abs(model.length - measure.length) > ROUNDING_BEATS
            ):
                return None  # the same number is not the same bar
    limits.WRITTEN_SYMBOLS.check(len(models) * len(staves))
    empty = {
        label: Measure(each.number, 0.0, each.signature, each.upbeat)
        for label, each in sorted(models.items())
    }
    return [list((empty | row).values()) for row in labelled]


def _labelled(staff: Staff) -> dict[_Label, Measure]:
    seen: Counter[int] = Counter()
    labelled = {}
    for measure in staff.measures:
        labelled[measure.number, seen[measure.number]] = measure
        seen[measure.number] += 1
    return labelled
