"""How the report on learners agrees with teachers, on the cases in `DDTW_DATA`.

A case in `cases/learners` is named PIECE-NUMBER. Beside its reference and take it has
`ratings.txt`, a number from each teacher, and `marks.csv`, with the `start` and `stop` in seconds
of each region that was marked as a mistake. Those in `cases/rehearsals` need no labels.
"""

import csv
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import data_folder, print_table
from ddtw_music import Report, compare
from ddtw_music._arrays import Floats, Ints, runs_where
from ddtw_music._report.rhythm.faults import LIMITS, Limits, find_faults
from ddtw_music._report.rhythm.words import rhythm_finding

# A marked region is noticed if the report says something this near it.
_NEAR_SECONDS = 0.5
# The limits that are tried, and the most notes of unmarked and marked takes that they may flag.
_TRIED = [Limits(*each) for each in product((0.2, 0.25, 0.3, 0.35, 0.4), (0.08, 0.16, 0.24, 0.32))]
_MOST_FLAGGED = {"unmarked": 0.02, "marked": 0.15}
_LONG_RUN = 8


class Take(NamedTuple):
    piece: str
    report: Report
    ratings: list[float]
    marks: list[tuple[float, float]]


def reports(group: Path) -> Iterator[tuple[Path, Report]]:
    for take in sorted(group.glob("*/take.mid")):
        yield take.parent, compare(next(take.parent.glob("reference.*")), take)


def read_takes(group: Path) -> Iterator[Take]:
    for case, report in reports(group):
        ratings = list(map(float, (case / "ratings.txt").read_text().split()))
        rows = csv.DictReader((case / "marks.csv").read_text().splitlines())
        marks = [(float(row["start"]), float(row["stop"])) for row in rows]
        yield Take(case.name.rpartition("-")[0], report, ratings, marks)


def spearman(one: Floats, other: Floats) -> float:
    """Equal values share the mean of their ranks."""

    def ranks(values: Floats) -> Ints:
        ranked = np.sort(values)
        return ranked.searchsorted(values) + ranked.searchsorted(values, "right")

    return float(np.corrcoef(ranks(one), ranks(other))[0, 1])


def agreement(takes: list[Take]) -> list[str]:
    """Spearman's rho with the mean rating, and that of one teacher with the others."""
    ratings = np.array([take.ratings for take in takes])
    accuracy, steadiness = np.array([(t.report.accuracy, t.report.steadiness) for t in takes]).T
    figures = accuracy, steadiness, accuracy + steadiness
    rhos = [spearman(each, ratings.mean(axis=1)) for each in figures]
    rhos.append(float(np.mean([spearman(own, ratings.sum(axis=1) - own) for own in ratings.T])))
    return [str(len(takes)), *(f"{rho:.2f}" for rho in rhos)]


def rhythm_notes(report: Report, limits: Limits) -> list[range]:
    """The `take` of each of `report.rhythm`, were these the limits."""
    assessment = report._assessment
    faults = find_faults(assessment.steps, assessment.errors, limits) if report.attempts else []
    return [rhythm_finding(report._analysis, assessment.steps, fault).take for fault in faults]


def tally(take: Take, limits: Limits) -> Counter[str]:
    report, said, last = take.report, [], 0.0
    for verdict in report.notes:
        last = verdict.take.onset if verdict.take else last
        if verdict.status != "match":
            said.append((last, last))
    faults = rhythm_notes(report, limits)
    restarts = [finding.take for finding in report.findings if finding.kind == "restart"]
    said += [(report.take[r[0]].onset, report.take[r[-1]].onset) for r in faults + restarts]
    noticed = sum(
        any(a <= stop + _NEAR_SECONDS and b >= start - _NEAR_SECONDS for a, b in said)
        for start, stop in take.marks
    )
    kind = "marked" if take.marks else "unmarked"
    flagged = {kind: len(report.take), f"{kind} flagged": len(set().union(*faults))}
    return Counter({**flagged, "regions": len(take.marks), "noticed": noticed})


def total(tallies: Iterator[Counter[str]]) -> Counter[str]:
    return sum(tallies, Counter())


def flagged_share(counts: Counter[str], kind: str) -> float:
    return counts[f"{kind} flagged"] / max(counts[kind], 1)


def noticing(takes: list[Take]) -> Iterator[list[str]]:
    """With the limits that ship, and for each piece with those that suit the other pieces best."""

    def row(name: str, limits: Limits | None, counts: Counter[str]) -> list[str]:
        shares = (f"{flagged_share(counts, k):.1%}" if counts[k] else "" for k in _MOST_FLAGGED)
        chosen = f"{limits.error:g}, {limits.weight:g}" if limits else ""
        return [name, chosen, f"{counts['noticed']} of {counts['regions']}", *shares]

    def merit(counts: Counter[str]) -> tuple[bool, int, int]:
        quiet = all(flagged_share(counts, kind) <= most for kind, most in _MOST_FLAGGED.items())
        return quiet, counts["noticed"], -counts["unmarked flagged"] - counts["marked flagged"]

    yield row("all", LIMITS, total(tally(take, LIMITS) for take in takes))
    tallies = {limits: [(take.piece, tally(take, limits)) for take in takes] for limits in _TRIED}
    left_out = []
    for piece in sorted({take.piece for take in takes}):
        merits = {k: merit(total(c for p, c in each if p != piece)) for k, each in tallies.items()}
        best = max(merits, key=merits.__getitem__)
        left_out.append(total(counts for own, counts in tallies[best] if own == piece))
        yield row(f"{piece}, left out", best, left_out[-1])
    yield row("all, each left out", None, total(iter(left_out)))


def in_long_runs(report: Report) -> int:
    """The extra notes that follow one another in the take, eight or more at a time."""
    extra = np.zeros(len(report.take), bool)
    extra[[v.take_index or 0 for v in report.mistakes if v.status == "extra"]] = True
    return sum(len(run) for run in runs_where(extra) if len(run) >= _LONG_RUN)


def rehearsals(group: Path) -> Iterator[list[str]]:
    sums = np.zeros(4, int)

    def row(name: str, notes: int, attempts: int, runs: int, strays: int) -> list[str]:
        return [name, f"{notes:,}", str(attempts), f"{runs / notes:.2%}", f"{strays / notes:.2%}"]

    for case, report in reports(group):
        strays = sum(map(len, report._analysis.pairing.strays))
        counts = len(report.take), len(report.attempts), in_long_runs(report), strays
        sums += counts
        yield [*row(case.name, *counts), str(len(report.to_text().splitlines()))]
    yield [*row("all", *sums.tolist()), ""]


def pianists(cases: Path) -> Iterator[list[str]]:
    for group, reference in ("score", "a score"), ("sonatas", "a score"), ("piano", "a pianist"):
        own = [report for _, report in reports(cases / group)]
        flagged = sum(len({k for fault in each.rhythm for k in fault.take}) for each in own)
        share = flagged / sum(len(each.take) for each in own)
        yield [group, reference, f"{share:.1%}", f"{np.mean([r.steadiness for r in own]):.2f}"]


def main() -> None:
    if not (data := data_folder()):
        print("Skipped: DDTW_DATA does not name a folder of real performances.")
        return
    cases = data / "cases"
    takes = list(read_takes(cases / "learners"))
    pieces = {name: [t for t in takes if t.piece == name] for name in (t.piece for t in takes)}
    print_table(
        ["Spearman's rho", "takes", "accuracy", "steadiness", "their sum", "one teacher"],
        ([name, *agreement(own)] for name, own in {"all": takes, **pieces}.items()),
    )
    print_table(
        ["pieces", "limits", "marks noticed", "flagged in unmarked takes", "in marked takes"],
        noticing(takes),
    )
    print_table(["pianists", "against", "notes flagged", "steadiness"], pianists(cases))
    print_table(
        ["rehearsal", "notes", "attempts", "in runs of 8 extras", "stray", "lines of text"],
        rehearsals(cases / "rehearsals"),
    )


if __name__ == "__main__":
    main()
