"""The edit that mends each mistake of a report."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import Literal, NamedTuple

import numpy as np

from ddtw_music._editing.edits import ChangeNote, DeleteNotes, Edit, InsertNote
from ddtw_music._model import Note, note_order
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report import Report
from ddtw_music._report.places import place_of_row
from ddtw_music._report.spelling import spelled

Kind = Literal["wrong", "missing", "extra"]
KINDS: tuple[Kind, ...] = "wrong", "missing", "extra"

# The pairs on each side of a missing note that give its tempo and loudness. More are steadier,
# and fewer follow rubato.
_NEIGHBOURS = 3

# Neighbours that span less than this are one chord, and say nothing of the tempo.
_LEAST_SPAN_SECONDS = 0.2

_SHORTEST_SECONDS = 0.02

_ONSET = attrgetter("onset")


class Mend(NamedTuple):
    edit: Edit
    kind: Kind
    reference: Note | None
    take: Note | None
    text: str


def mends(report: Report) -> Iterator[Mend]:
    """In playing order. No edit depends on another, so any of them can be made in any order."""
    analysis = report._analysis
    reference, take, pairing = analysis.reference, analysis.take, analysis.pairing
    if not pairing.related:
        return
    players: dict[int, _Player] = {}

    def name(pitch: int, spelling: str | None = None) -> str:
        return spelling or spelled(pitch, analysis.spellings[1])

    for row in analysis.mistakes.tolist():
        i, j = pairing.pairs[row].tolist()
        place = place_of_row(analysis, row)
        if i == NO_NOTE:
            text = f"delete {name(take[j].pitch, take[j].spelling)} at {place}"
            yield Mend(DeleteNotes([take[j].id]), "extra", None, take[j], text)
            continue
        pitch = reference[i].pitch - analysis.shift
        if not 0 <= pitch <= 127:
            continue  # the take's key has no such note
        right = name(pitch, None if analysis.shift else reference[i].spelling)
        if j != NO_NOTE:
            text = f"change {name(take[j].pitch, take[j].spelling)} to {right} at {place}"
            yield Mend(ChangeNote(take[j].id, pitch=pitch), "wrong", reference[i], take[j], text)
            continue
        stretch = int(pairing.stretch_of_pair[row])
        if stretch not in players:
            players[stretch] = _Player(report, stretch)
        edit = players[stretch].play(reference[i], pitch)
        yield Mend(edit, "missing", reference[i], None, f"insert {right} at {place}")


class _Player:
    """How the take plays one stretch of the reference, to judge from the notes it has."""

    def __init__(self, report: Report, stretch: int) -> None:
        pairing = report._analysis.pairing
        pairs = pairing.pairs[pairing.stretch_of_pair == stretch]
        pairs = sorted(pairs[(pairs != NO_NOTE).all(axis=1)].tolist())
        self._written = [report.reference[i] for i, _ in pairs]
        self._played = [report.take[j] for _, j in pairs]
        self._overall_pace = 1 / (report.tempo_ratio or 1)
        self._by_pitch: defaultdict[int, list[Note]] = defaultdict(list)
        # A wrong note is filed under the pitch that it gets when mended.
        mended = {j: report.reference[i].pitch - report.transpose for i, j in pairs}
        for j, note in enumerate(report.take):
            self._by_pitch[mended.get(j, note.pitch)].append(note)

    def play(self, note: Note, pitch: int) -> InsertNote:
        """The missing `note` as this player would have played it."""
        if not self._written:
            return InsertNote(pitch, note.onset, max(note.duration, _SHORTEST_SECONDS))
        after = bisect_left(self._written, note_order(note), key=note_order)
        around = slice(max(after - _NEIGHBOURS, 0), after + _NEIGHBOURS)
        written, played = self._written[around], self._played[around]

        span, taken = written[-1].onset - written[0].onset, played[-1].onset - played[0].onset
        pace = taken / span if min(span, taken) > _LEAST_SPAN_SECONDS else self._overall_pace
        onset = self._onset(note, after, pace)
        duration = self._playable(pitch, onset, max(note.duration * pace, _SHORTEST_SECONDS))
        louder = np.mean([p.velocity - w.velocity for p, w in zip(played, written, strict=True)])
        velocity = int(np.clip(round(note.velocity + louder), 1, 127))

        # Of the notes nearby, the one nearest in pitch is likeliest to be in the same hand.
        like = min(played, key=lambda other: abs(other.pitch - pitch))
        return InsertNote(
            pitch, onset, duration, velocity=velocity, track=like.track, channel=like.channel
        )

    def _onset(self, note: Note, after: int, pace: float) -> float:
        written, played = self._written, self._played
        if after == 0:
            # There may be less silence before the take than the missing notes need.
            lead = written[0].onset - note.onset
            room = played[0].onset / written[0].onset if written[0].onset else pace
            return max(played[0].onset - lead * min(pace, room), 0.0)
        since = note.onset - written[after - 1].onset
        if after < len(written) and (gap := written[after].onset - written[after - 1].onset):
            pace = (played[after].onset - played[after - 1].onset) / gap
        return max(played[after - 1].onset + since * pace, 0.0)

    def _playable(self, pitch: int, onset: float, duration: float) -> float:
        """A duration that leaves the key's other notes whole: MIDI ends its notes in turn."""
        others = self._by_pitch[pitch]
        later = bisect_right(others, onset, key=_ONSET)
        if later < len(others):
            duration = min(duration, others[later].onset - onset)
        return max(duration, others[later - 1].end - onset) if later else duration
