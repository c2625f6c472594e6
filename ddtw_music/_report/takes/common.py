"""What several takes of a class get wrong alike. Each take counts once, and only where it plays."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._model import chords_of
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.naming import key_name, note_name
from ddtw_music._report.places import has_bars, written_place
from ddtw_music._report.takes.flaws import Flaws, Mistake, Mistiming
from ddtw_music._report.values import EXTRA, MISSING, STATUSES, WRONG
from ddtw_music._report.wording import EITHER_PLAYER
from ddtw_music._words import counted

Value = TypeVar("Value", bound=Hashable)

# A mistake is shared by at least two takes, and in a large class by more than chance would have.
_LEAST_TAKES, _LEAST_SHARE = 2, 0.1
# Where so many agree on another note, the reference is in doubt.
_DOUBT_TAKES, _DOUBT_SHARE = 3, 0.8
# A note that so many fail, with no way more usual than all others, is told as a hard note.
_VARIOUS_TAKES = 3

# What takes do, by the kind of their fault of rhythm and, where kinds differ, by its family.
_SLOW, _QUICK, _UNEVEN = "hesitate or drag", "hurry", "play unevenly"
_RHYTHM = {
    "hesitation": (_SLOW, "hesitate"),
    "beat_added": (_SLOW, "count too many beats"),
    "double_length": (_SLOW, "play notes at double their length"),
    "rushed": (_QUICK, "rush"),
    "beat_dropped": (_QUICK, "count too few beats"),
    "half_length": (_QUICK, "play notes at half their length"),
    "uneven": (_UNEVEN, _UNEVEN),
}


class Common(NamedTuple):
    """A mistake or a fault of rhythm that several takes share."""

    note: int  # in the reference
    kind: str  # "wrong", "missing", "extra" or "rhythm"
    takes: frozenset[int]  # indices in the class
    reached: int  # how many takes play the place
    place: str
    words: str  # what they do
    part: str | None = None

    @property
    def text(self) -> str:
        where = f"{self.part}, {self.place}" if self.part else self.place
        return f"{where}: {len(self.takes):,} of {self.reached:,} {self.words}"


class Classwork:
    """The takes of a class added up. Of `analysis`, only the reference is used."""

    def __init__(self, analysis: Analysis, takes: Sequence[Flaws]) -> None:
        self._analysis, self._takes = analysis, takes
        self._chords = chords_of(analysis.reference)
        self._makers: dict[Mistake, set[int]] = defaultdict(set)
        self._failers: dict[tuple[int, str | None], set[int]] = defaultdict(set)
        self.reached: Ints = np.zeros(len(self._chords), np.int64)  # takes, for each note
        self._reached_chords: Ints = np.zeros(len(self._chords), np.int64)
        for number, take in enumerate(takes):
            self.reached += take.reached
            self._reached_chords[self._chords[take.reached]] += 1  # once for a repeated index
            for mistake in take.mistakes:
                self._makers[mistake].add(number)
                if mistake.status != EXTRA:
                    self._failers[mistake.note, mistake.part].add(number)

    def failed(self) -> Ints:
        """For each note of the reference, the takes that play it wrong or leave it out."""
        counts = np.zeros_like(self.reached)
        for (note, _), takes in self._failers.items():
            counts[note] = max(counts[note], len(takes))
        return counts

    def common(self) -> list[Common]:
        """The most shared first, and of equals the one with the larger share."""
        found = (*self._mistakes(), *self._hard_notes(), *self._faults())
        return sorted(found, key=lambda c: (-len(c.takes), c.reached, c.note, c.kind, c.words))

    def notices(self) -> list[str]:
        """Sentences that the list needs, to be read rightly."""
        if not any(take.against_playing for take in self._takes):
            return []
        return [f"{EITHER_PLAYER}."]

    def _mistakes(self) -> Iterator[Common]:
        """One for each habit, and one for like mistakes that the same takes make in one chord."""
        habits, chords = defaultdict(list), defaultdict(list)
        for mistake in sorted(self._makers, key=lambda each: (*each[:3], each.part or "")):
            takes = frozenset(self._makers[mistake])
            if not _is_shared(len(takes), self._reach(mistake)) or self._is_one_of_many(mistake):
                continue
            if 2 * sum(mistake in self._takes[k].habitual for k in takes) > len(takes):
                due = self._analysis.reference[mistake.note].pitch
                error = mistake.pitch - due
                habits[mistake.part, error, error % 12 and due % 12].append(mistake)
            else:
                chords[self._chords[mistake.note], mistake.status, mistake.part, takes].append(
                    mistake
                )
        yield from map(self._told, chords.values())
        for group in habits.values():
            most_shared = max(group, key=lambda each: len(self._makers[each]))
            yield self._told([most_shared], likewise=len(group) - 1)

    def _told(self, mistakes: list[Mistake], likewise: int = 0) -> Common:
        first, analysis = mistakes[0], self._analysis
        takes, reached = self._makers[first], max(map(self._reach, mistakes))
        due = _joined(note_name(analysis, "reference", each.note) for each in mistakes)
        played = (key_name(analysis, "reference", each.pitch) for each in mistakes)
        place = self._place(first.note)
        if first.status == MISSING:
            words = f"leave out {due}"
        elif first.status == WRONG:
            words = f"play {_joined(played)} for {due}"
        else:
            words = f"add {_joined(played)}"
            if has_bars(analysis.reference):
                place = _most_usual(self._takes[k].places[first] for k in sorted(takes))
        if likewise:
            words += f", and several do the like at {counted(likewise, 'more note')}"
        if first.status != MISSING and len(takes) >= max(_DOUBT_TAKES, _DOUBT_SHARE * reached):
            words += "; the reference may be the one that is wrong"
        kind = STATUSES[first.status]
        return Common(first.note, kind, frozenset(takes), reached, place, words, first.part)

    def _hard_notes(self) -> Iterator[Common]:
        for note, part in self._various:
            takes, reached = frozenset(self._failers[note, part]), int(self.reached[note])
            words = f"miss {note_name(self._analysis, 'reference', note)}, in several ways"
            if _is_shared(len(takes), reached):
                yield Common(note, "wrong", takes, reached, self._place(note), words, part)

    @cached_property
    def _various(self) -> set[tuple[int, str | None]]:
        """The notes at which no one mistake is made by more than half of those who fail."""
        largest = Counter[tuple[int, str | None]]()
        for (note, status, _, part), takes in self._makers.items():
            if status != EXTRA:
                largest[note, part] = max(largest[note, part], len(takes))
        return {
            key
            for key, takes in self._failers.items()
            if len(takes) >= max(_VARIOUS_TAKES, 2 * largest[key] + 1)
        }

    def _is_one_of_many(self, mistake: Mistake) -> bool:
        return mistake.status != EXTRA and (mistake.note, mistake.part) in self._various

    def _place(self, note: int) -> str:
        place = written_place(self._analysis, note)
        return place if has_bars(self._analysis.reference) else f"{place} of the reference"

    def _reach(self, mistake: Mistake) -> int:
        if mistake.status == EXTRA:
            return int(self._reached_chords[self._chords[mistake.note]])
        return int(self.reached[mistake.note])

    def _faults(self) -> Iterator[Common]:
        """Faults of one family that meet at a chord. The most crowded chord takes them first."""
        crowds: dict[tuple[int, str], dict[int, Mistiming]] = defaultdict(dict)
        for number, take in enumerate(self._takes):
            for mistiming in take.mistimings:
                for chord in mistiming.chords:
                    crowds[chord, _RHYTHM[mistiming.kind][0]][number] = mistiming
        told = set[tuple[int, Mistiming]]()
        for chord, family in sorted(crowds, key=lambda key: (-len(crowds[key]), key)):
            crowd = crowds[chord, family]
            reached = max(int(self._reached_chords[chord]), len(crowd))
            is_news = 2 * len(crowd.items() - told) > len(crowd)
            if is_news and _is_shared(len(crowd), reached):
                told.update(crowd.items())
                note = _most_usual(mistiming.note for mistiming in crowd.values())
                verbs = {_RHYTHM[mistiming.kind][1] for mistiming in crowd.values()}
                words = verbs.pop() if len(verbs) == 1 else family
                place = self._place(note)
                yield Common(note, "rhythm", frozenset(crowd), reached, place, words)

    def as_dict(self, common: Common) -> dict[str, Any]:
        reference = self._analysis.reference
        return {
            "bar": reference[common.note].bar if has_bars(reference) else None,
            "takes": len(common.takes),
            "reached": common.reached,
            "kind": common.kind,
            "part": common.part,
            "text": common.text,
        }


def _is_shared(takes: int, reached: int) -> bool:
    return takes >= max(_LEAST_TAKES, _LEAST_SHARE * reached)


def _most_usual(values: Iterable[Value]) -> Value:
    return Counter(values).most_common(1)[0][0]


def _joined(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
