"""Many takes of one piece, from the best to the worst."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

from ddtw_music._compare import Transpose, Voice, check_options, compare
from ddtw_music._corpus.files import Item, Job, gather, require_one, tune_of
from ddtw_music._corpus.workers import run_all
from ddtw_music._distance import Encoding
from ddtw_music._model import Melody, Selection, origin_of
from ddtw_music._parts import has_parts
from ddtw_music._report import (
    Finding,
    Flaws,
    Line,
    Report,
    every_line,
    flaws_of,
    practice_sentences,
    summary_lines,
    tempo_figure,
)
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
    tune: int | None = None  # its number, in a file of several


class Ranked(NamedTuple):
    """A standing, with as much more of its report as was asked for."""

    standing: Standing
    flaws: Flaws | None = None
    tempo: str = ""
    sentences: Sequence[str] = ()
    lines: Sequence[Line] = ()


# What a worker sends back. Each holds the one before it.
Detail = Literal["figures", "flaws", "words"]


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

    `takes` may name folders, and each tune in a file of several is a take. `track` and `channel`
    choose within each take; the other options are those of `compare`. A take that can't be read
    comes last, with its `error`, and only if none can is `MusicError` raised. The work runs on
    `executor`, or else on all cores.
    """
    check_options(voice, encoding, transpose)
    selection = Selection(track, channel, "top" if voice == "top" else "all")
    melody = read_melody(reference, voice=selection.voice)
    # The top lines are taken in reading, and must not be thinned again.
    judge = partial(
        compare, voice="auto" if voice == "auto" else "all", encoding=encoding, transpose=transpose
    )
    entries = rank_items(melody, gather(takes, selection, reference), selection, judge, executor)
    return [entry.standing for entry in entries]


def rank_items(
    reference: Melody,
    items: list[Item],
    selection: Selection,
    judge: Callable[[Melody, Melody], Report],
    executor: Executor | None = None,
    detail: Detail = "figures",
) -> list[Ranked]:
    """Those that couldn't be compared come last, and have a standing only."""
    # Where only some bars or one hand are owed, the whole piece tells what else a take may have.
    # It also has the names and the unisons of several parts.
    asked = origin_of(reference).selection
    sent = reference if asked.bars or asked.hand or has_parts(reference) else detached(reference)
    job = Job(partial(_entry, judge, sent, detail), selection, every_tune=selection.tune is None)
    outcomes = run_all("Comparing", job, items, executor)
    require_one(outcomes)
    entries = [entry for outcome in outcomes for entry in outcome.results]
    entries += [Ranked(Standing(each.name, each.error)) for each in outcomes if each.error]
    return sorted(entries, key=lambda entry: _order(entry.standing))


def _entry(
    judge: Callable[[Melody, Melody], Report],
    reference: Melody,
    detail: Detail,
    name: str,
    take: Melody,
) -> Ranked:
    report = judge(reference, take)
    standing, assessment = _standing(name, report, tune_of(take)), report._assessment
    if detail == "figures":
        return Ranked(standing)
    entry = Ranked(standing, flaws_of(assessment), tempo_figure(assessment.analysis))
    if detail == "flaws":
        return entry
    sentences = [sentence for line in summary_lines(assessment) for sentence in line]
    sentences += practice_sentences(assessment)
    return entry._replace(sentences=sentences, lines=every_line(assessment))


def _standing(name: str, report: Report, tune: int | None) -> Standing:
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
        tune,
    )


def _order(standing: Standing) -> tuple[bool, float, float]:
    """A faultless first page must not beat a whole piece with a few slips."""
    merit = (standing.accuracy or 0.0) * (standing.coverage or 0.0)
    return standing.error is not None, -merit, standing.distance or 0.0
