"""Finding the staff where each voice is at home, though it may cross to another."""

from collections import Counter, defaultdict
from collections.abc import Hashable

from ddtw_music._scores.written import Head

# One voice's heads between two <backup>s, each with the number of the staff that it is drawn on.
VoiceRun = list[tuple[Head, int]]

_VOICES_ON_A_STAFF = 4  # MuseScore and Sibelius number the second staff's voices from 5
_AT_HOME = 2 / 3  # with less of its notes on one staff, a voice's number is reused on others


def mark_crossings(runs: list[VoiceRun], staves: list[int]) -> None:
    """Set `Head.crossed`. `staves` has the numbers of the part's staves, in order."""
    counts: defaultdict[Hashable, Counter[int]] = defaultdict(Counter)
    for run in runs:
        counts[run[0][0].voice].update(staff for _, staff in run)
    if len(counts) < 2:
        return  # one line that goes from staff to staff is shared between the hands
    usual = {voice: each.most_common(1)[0][0] for voice, each in counts.items()}
    by_number = {voice: _staff_by_number(voice) for voice in usual}
    busiest = {max(counts, key=lambda voice: counts[voice][staff]) for staff in staves}
    numbered = len(busiest) == len(staves) and all(by_number[v] == usual[v] for v in busiest)

    for run in runs:
        voice, own = run[0][0].voice, Counter(staff for _, staff in run)
        if numbered and by_number[voice] in staves:
            home = by_number[voice]
        elif len(own) > 1 and counts[voice][usual[voice]] >= _AT_HOME * counts[voice].total():
            home = usual[voice]
        else:
            home = own.most_common(1)[0][0]
        for head, staff in run:
            head.crossed = staves.index(home) - staves.index(staff)


def _staff_by_number(voice: Hashable) -> int:
    text = str(voice)
    return (int(text[:9]) - 1) // _VOICES_ON_A_STAFF + 1 if text.isdecimal() else 0
