"""The values that a report is made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from itertools import repeat
from typing import Any, Literal, Protocol, get_args

from ddtw_music._making import make_many
from ddtw_music._model import Hand, Note

Status = Literal["match", "wrong", "missing", "extra"]
STATUSES: tuple[Status, ...] = get_args(Status)
MATCH, WRONG, MISSING, EXTRA = range(len(STATUSES))

PartKind = Literal["part_missing", "part_added", "parts_swapped", "part_transposed"]
PART_KINDS: tuple[PartKind, ...] = get_args(PartKind)

Kind = Literal[
    PartKind,
    "repeated",
    "skipped",
    "reordered",
    "partial",
    "repeat_not_taken",
    "accompanied",
    "transposed",
    "unrelated",
    "one_hand",
    "octave",
    "accidental",
    "restart",
    "stray",
    "blips",
    "not_judged",
    "practice",
    # The faults of rhythm.
    "hesitation",
    "rushed",
    "beat_added",
    "beat_dropped",
    "double_length",
    "half_length",
    "uneven",
]


class Teller(Protocol):
    """Puts a report's rows into words."""

    def part(self, row: int) -> str | None: ...
    def place(self, row: int) -> str: ...
    def text(self, row: int) -> str: ...


@dataclass(frozen=True)
class _Told:
    """Words that are settled already, as those of a stored verdict are."""

    words: tuple[str | None, str, str]

    def part(self, row: int) -> str | None:
        return self.words[0]

    def place(self, row: int) -> str:
        return self.words[1]

    def text(self, row: int) -> str:
        return self.words[2]


class _OfReport:
    """A verdict knows its report's teller and its row, so words cost nothing until they are read.

    It is no field: `==`, `replace` and `asdict` go without it.
    """

    __slots__ = ("_row", "_teller")
    _teller: Teller
    _row: int


@dataclass(frozen=True, slots=True)
class Verdict(_OfReport):
    """What became of one note. A missing note has no `take`, and an extra one no `reference`."""

    status: Status
    reference: Note | None
    take: Note | None
    reference_index: int | None
    take_index: int | None
    # These need both notes, and are None where they can't be told.
    timing: float | None  # seconds late against the local tempo; early is negative
    duration_ratio: float | None  # 1 is as long as in the reference, at the local tempo
    loudness: int | None  # MIDI velocity above the reference's

    @property
    def part(self) -> str | None:
        """Such as "Viola", or None where the take is judged as one part."""
        return _told(self)._teller.part(self._row)

    @property
    def place(self) -> str:
        """Such as "bar 2, beat 3", or "0:07.2" in the take where neither side has true bars."""
        return _told(self)._teller.place(self._row)

    @property
    def text(self) -> str:
        """Such as "F4 instead of F#4, a semitone too low". It leaves out the place and status."""
        return _told(self)._teller.text(self._row)


def make_verdicts(teller: Teller, rows: Sequence[int], *columns: Iterable[Any]) -> list[Verdict]:
    """The verdicts of a report's rows, from the values of each field. It is quick."""
    values = zip(_SLOTS, (repeat(teller), rows, *columns), strict=True)
    return make_many(Verdict, len(rows), dict(values))


_SLOTS = ("_teller", "_row", *(each.name for each in fields(Verdict)))


def _told(verdict: Verdict) -> Verdict:
    """A verdict that no report made can tell only what its notes do."""
    if not hasattr(verdict, "_teller"):
        notes = [note for note in (verdict.take, verdict.reference) if note]
        names = (note.name for note in notes[: 1 + (verdict.status == "wrong")])
        _tell(verdict, None, f"bar {notes[-1].bar}" if notes else "", " instead of ".join(names))
    return verdict


def _tell(verdict: Verdict, part: str | None, place: str, text: str) -> None:
    object.__setattr__(verdict, "_row", 0)
    object.__setattr__(verdict, "_teller", _Told((part, place, text)))


def _store_verdict(verdict: Verdict) -> list[Any]:
    """Its fields and then its words, without the report behind them."""
    values = [getattr(verdict, each.name) for each in fields(verdict)]
    return [*values, verdict.part, verdict.place, verdict.text]


def _restore_verdict(verdict: Verdict, state: list[Any]) -> None:
    for each, value in zip(fields(verdict), state, strict=False):
        object.__setattr__(verdict, each.name, value)
    if words := state[len(fields(verdict)) :]:
        _tell(verdict, *words)


# Set afterwards, since `dataclass` overwrites methods of these names before Python 3.11.4.
Verdict.__getstate__ = _store_verdict  # type: ignore[assignment, method-assign]
Verdict.__setstate__ = _restore_verdict  # type: ignore[attr-defined]


@dataclass(frozen=True, slots=True)
class Finding:
    """Something to say about a passage, or about the whole take. The ranges are note indices."""

    kind: Kind
    text: str
    reference: range
    take: range


@dataclass(frozen=True, slots=True)
class Attempt:
    """One go at a passage. A stumble doesn't end it, nor does a repeat that is left out."""

    reference: range
    take: range
    accuracy: float
    tempo_ratio: float | None
    hand: Hand | None = None  # the only hand that plays
