"""Comparing a take with a reference.

`compare` is `prepare`, the core's DTW, and `build_report`. An editor takes the same first and last
steps around its own table, which is why their reports are equal.
"""

from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ddtw_core import dtw
from ddtw_core._toolkit import briefly
from ddtw_music._distance import Encoding, Tracer, encode, legend, resolve_encoding
from ddtw_music._errors import MusicError
from ddtw_music._model import Melody
from ddtw_music._pairing import Memory, best_shift, pair_excerpt
from ddtw_music._parts import pair_by_parts
from ddtw_music._report import Analysis, Report
from ddtw_music._sources import Source, read_melody

Voice = Literal["auto", "top", "all"]
Transpose = int | Literal["auto"]

_MAX_SHIFT = 127  # the whole range of MIDI
# With up to so many notes on both sides together, Python is through before the compiler would be.
_BRIEF_NOTES = 400


@dataclass(frozen=True)
class Settings:
    """How two melodies are compared, once the options are checked and the key is chosen."""

    encoding: Encoding
    shift: int  # semitones added to the take
    find_line: bool  # decided anew for each report, since edits can turn a line into chords


def compare(
    reference: Source,
    take: Source,
    *,
    voice: Voice = "auto",
    encoding: str | Encoding = "chords",
    transpose: Transpose = 0,
) -> Report:
    """How `take` differs from `reference`.

    Each may be a path, a `Melody`, or any other source that `read_melody` takes; use that to
    choose a track, a channel or one side's top line. With `voice="auto"`, a single line is looked
    for inside a side that has chords; "all" judges every note, and "top" both top lines.
    Where both sides have several parts, each is judged against its own.
    `transpose` is the semitones to add to the take, or "auto" to find them. `encoding` decides
    only the distance: "chords" compares pitches with each chord's in order, "notes" in the order
    struck, "frames" every 10 ms, and "intervals" the steps between them.

    >>> from ddtw_music import Note
    >>> def tune(*pitches):
    ...     return Melody(Note(pitch, k / 2, 0.5) for k, pitch in enumerate(pitches))
    >>> report = compare(tune(60, 62, 64, 65, 67), tune(60, 62, 63, 65, 67))
    >>> report.distance, report.summary
    (1.0, {'match': 4, 'wrong': 1, 'missing': 0, 'extra': 0})
    """
    ours, theirs, settings = prepare(
        reference, take, voice=voice, encoding=encoding, transpose=transpose
    )

    def report() -> Report:
        a, _ = encode(ours, settings.encoding)
        b, _ = encode(theirs, settings.encoding, settings.shift)
        return build_report(ours, theirs, settings, dtw(a, b))

    return briefly(report) if len(ours) + len(theirs) <= _BRIEF_NOTES else report()


def prepare(
    reference: Source, take: Source, *, voice: Voice, encoding: str | Encoding, transpose: Transpose
) -> tuple[Melody, Melody, Settings]:
    """The two melodies as they will be compared, and how. Either may be empty."""
    check_options(voice, encoding, transpose)
    selection: Literal["top", "all"] = "top" if voice == "top" else "all"
    reference, take = read_melody(reference, voice=selection), read_melody(take, voice=selection)
    if transpose == "auto":
        transpose = best_shift(reference, take) if reference and take else 0
    return reference, take, Settings(resolve_encoding(encoding), int(transpose), voice == "auto")


def check_options(voice: Voice, encoding: str | Encoding, transpose: Transpose) -> None:
    if voice not in ("auto", "top", "all"):
        raise MusicError(f"voice must be 'auto', 'top' or 'all', not {voice!r}")
    resolve_encoding(encoding)
    is_number = isinstance(transpose, Integral) and not isinstance(transpose, bool)
    if not (transpose == "auto" or (is_number and abs(int(transpose)) <= _MAX_SHIFT)):
        raise MusicError(
            f"transpose must be 'auto' or a whole number of semitones from -{_MAX_SHIFT} to "
            f"{_MAX_SHIFT}, not {transpose!r}"
        )


def build_report(
    reference: Melody,
    take: Melody,
    settings: Settings,
    distance: float,
    memory: Memory | None = None,
    tracer: Tracer | None = None,
) -> Report:
    """The report around the core's distance.

    An editor brings the `memory` of its last report, and a `tracer` that reads its table.
    """
    shift = settings.shift
    pairing, ensemble = pair_by_parts(reference, take, shift, memory) or (
        pair_excerpt(reference, take, shift, settings.find_line, memory),
        None,
    )
    analysis = Analysis(reference, take, pairing, shift, ensemble)
    path = partial(note_path, reference, take, settings, tracer)
    return Report(analysis, distance, path, legend(settings.encoding))


def note_path(
    reference: Melody, take: Melody, settings: Settings, tracer: Tracer | None = None
) -> NDArray[np.int64]:
    """The warping path, through notes rather than characters."""
    a, reference_notes = encode(reference, settings.encoding)
    b, take_notes = encode(take, settings.encoding, settings.shift)
    path = (tracer or Tracer())(a, b)
    notes = np.column_stack((reference_notes[path[:, 0]], take_notes[path[:, 1]]))
    return notes[np.diff(notes, axis=0, prepend=-1).any(axis=1)]
