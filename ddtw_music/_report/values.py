"""The values that a report is made of."""

from dataclasses import dataclass
from typing import Literal, get_args

from ddtw_music._model import Hand, Note

Status = Literal["match", "wrong", "missing", "extra"]
STATUSES: tuple[Status, ...] = get_args(Status)
MATCH, WRONG, MISSING, EXTRA = range(len(STATUSES))

Kind = Literal[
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


@dataclass(frozen=True, slots=True)
class Verdict:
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
