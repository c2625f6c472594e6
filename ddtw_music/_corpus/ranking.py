"""Many takes of one piece, from the best to the worst."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial

from ddtw_music._compare import Transpose, Voice, check_options, compare
from ddtw_music._corpus.files import Item, Job, gather, require_one
from ddtw_music._corpus.workers import run_all
from ddtw_music._distance import Encoding
from ddtw_music._model import Melody, Selection, origin_of
from ddtw_music._report import Finding, Report
from ddtw_music._sources import Source, detached, read_melody


@dataclass(frozen=True)
class Standing:
    """One take's line in a ranking: the figures of its `Report`, or else an `error`."""

    file: str
    error: str | None = None
    passed: bool = False
    accuracy: float | None = None
    coverage: float | None = None
    summary: dict[str, int] | None = field(default=None, hash=False)
    tempo_ratio: float | None = None
    transpose: int | None = None
    distance: float | None = None
    findings: tuple[Finding, ...] = ()
    steadiness: float | None = None


def rank(
    reference: Source,
    takes: Source | Iterable[Source],
    *,
    track: int | str | None = None,
    channel: int | None = None,
    voice: Voice = "auto",
    encoding: str | Encoding = "chords",
    transpose: Transpose = 0,
    executor: Executor | None = None,
) -> list[Standing]:
    """Compare each take with the reference, and order them by accuracy times coverage.

    `takes` may name folders. `track` and `channel` choose within each take; the other options are
    those of `compare`. A take that can't be read comes last, with its `error`, and only if none
    can is `MusicError` raised. The work runs on `executor`, or else on all cores.
    """
    check_options(voice, encoding, transpose)
    selection = Selection(track, channel, "top" if voice == "top" else "all")
    melody = read_melody(reference, voice=selection.voice)
    # The top lines are taken in reading, and must not be thinned again.
    judge = partial(
        compare, voice="auto" if voice == "auto" else "all", encoding=encoding, transpose=transpose
    )
    return rank_items(melody, gather(takes, selection, reference), selection, judge, executor)


def rank_items(
    reference: Melody,
    items: list[Item],
    selection: Selection,
    judge: Callable[[Melody, Melody], Report],
    executor: Executor | None = None,
) -> list[Standing]:
    # Where only some bars or one hand are owed, the whole piece tells what else a take may have.
    asked = origin_of(reference).selection
    sent = reference if asked.bars or asked.hand else detached(reference)
    job = Job(partial(_standing, judge, sent), selection)
    outcomes = run_all("Comparing", job, items, executor)
    require_one(outcomes)
    standings = (o.results[0] if o.results else Standing(o.name, o.error) for o in outcomes)
    return sorted(standings, key=_order)


def _standing(
    judge: Callable[[Melody, Melody], Report], reference: Melody, name: str, take: Melody
) -> Standing:
    report = judge(reference, take)
    return Standing(
        name,
        None,
        report.passed,
        report.accuracy,
        report.coverage,
        report.summary,
        report.tempo_ratio,
        report.transpose,
        report.distance,
        report.findings,
        report.steadiness,
    )


def _order(standing: Standing) -> tuple[bool, float, float]:
    """A faultless first page must not beat a whole piece with a few slips."""
    merit = (standing.accuracy or 0.0) * (standing.coverage or 0.0)
    return standing.error is not None, -merit, standing.distance or 0.0
