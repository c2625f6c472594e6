"""Where a phrase occurs in a collection of pieces."""

import warnings
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ddtw_music._corpus.files import Job, gather, require_one, tune_of
from ddtw_music._corpus.lines import Pitches, lines_of, near_occurrences
from ddtw_music._corpus.typed import typed_words
from ddtw_music._corpus.voices import voice_occurrences
from ddtw_music._corpus.workers import run_all
from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._model import Melody, Note, Selection, pitch_number
from ddtw_music._report import has_bars, span_between
from ddtw_music._sources import Source, is_one_source, read_melody

# Places in each line that get a close look, beyond two for each hit that is wanted.
_SPARE_WINDOWS = 20
# A piece has inner voices if its top line leaves out more than this share of its notes.
_CHORDAL_SHARE = 0.1


@dataclass(frozen=True)
class Hit:
    """One occurrence of a phrase."""

    file: str
    tune: int | None  # its number, in a file of several
    place: str  # "bars 9–10", or "0:31–0:35" where the file has no true bars
    distance: float  # DTW of the notes' pitches and the phrase's, in the same key
    differences: int  # wrong, missing and extra notes
    transpose: int  # semitones above the phrase
    notes: tuple[Note, ...]
    metrical: bool = False  # whether the bars and beats of its notes mean anything


class _Rank(NamedTuple):
    distance: float
    differences: int
    is_inner: bool  # a short phrase inside chords is more often chance than one in an outer line


def find(
    motif: Source | Sequence[int | str],
    pieces: Source | Iterable[Source],
    *,
    any_key: bool = False,
    limit: int = 10,
    track: int | str | None = None,
    channel: int | None = None,
    executor: Executor | None = None,
) -> list[Hit]:
    """The best `limit` occurrences of a phrase, best first. None overlaps another in time.

    `motif` is a melody, or pitches as in "E4 E4 F4 G4" or `[64, 64, 65, 67]`. Only its pitches
    count, and of chords the top ones. `pieces` may name folders, and `track` and `channel` choose
    within each piece. One that can't be read gives a `MusicWarning`, and only if none can is
    `MusicError` raised. The work runs on `executor`, or else on all cores.
    """
    if not isinstance(limit, int) or limit < 1:
        raise MusicError(f"limit must be a whole number of at least 1, not {limit!r}")
    pitches, selection = _motif_pitches(motif), Selection(track, channel)
    job = Job(partial(_hits, pitches, bool(any_key), limit), selection, every_tune=True)
    outcomes = run_all("Searching", job, gather(pieces, selection, motif), executor)
    require_one(outcomes)
    for outcome in outcomes:
        if outcome.error:
            warnings.warn(f"{outcome.name}: {outcome.error}", MusicWarning, stacklevel=2)
    ranked = [hit for outcome in outcomes for hits in outcome.results for hit in hits]
    ranked.sort(key=itemgetter(0))
    return [hit for _, hit in ranked[:limit]]


def _motif_pitches(motif: Source | Sequence[int | str]) -> Pitches:
    if isinstance(motif, str) and (words := typed_words(motif)) is not None:
        motif = words
    if isinstance(motif, list | tuple | range | np.ndarray) and not is_one_source(motif):
        pitches = [pitch_number(each) for each in motif]
    else:
        pitches = [note.pitch for note in read_melody(motif, voice="top")]
    if len(pitches) < 2:
        raise MusicError("a motif needs at least two notes, as in 'E4 E4 F4 G4'")
    return np.array(pitches, np.int64)


def _hits(
    motif: Pitches, any_key: bool, limit: int, name: str, melody: Melody
) -> list[tuple[_Rank, Hit]]:
    lines, windows = lines_of(melody), _SPARE_WINDOWS + 2 * limit
    found = [
        (_Rank(each.distance, each.differences, is_inner=False), each)
        for line in lines
        for each in near_occurrences(motif, line, any_key, windows)
    ]
    if len(lines[0]) < (1 - _CHORDAL_SHARE) * len(melody):
        inner = voice_occurrences(motif, melody, any_key, windows)
        found += [(_Rank(each.distance, each.differences, is_inner=True), each) for each in inner]
    tune = tune_of(melody)
    kept: list[tuple[_Rank, Hit]] = []
    # The sort is stable, so of equals the top line's wins over a doubling of it.
    for rank, each in sorted(found, key=itemgetter(0)):
        if len(kept) < limit and not any(_overlap(each.notes, hit.notes) for _, hit in kept):
            place = span_between(melody, each.notes[0], each.notes[-1])
            kept.append((rank, Hit(name, tune, place, *each, has_bars(melody))))
    return sorted(kept, key=lambda ranked: ranked[1].notes[0].onset)


def _overlap(one: Sequence[Note], other: Sequence[Note]) -> bool:
    return max(one[0].onset, other[0].onset) <= min(one[-1].onset, other[-1].onset)
