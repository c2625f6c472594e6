"""`ddtw-music rank`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ddtw_music._cli import options, terminal
from ddtw_music._cli.options import Format
from ddtw_music._cli.progress import working
from ddtw_music._escaping import csv_text

if TYPE_CHECKING:
    from ddtw_music._corpus import Standing

_JSON_VERSION = 1
_FIGURES = ("accuracy", "coverage", "tempo_ratio", "transpose", "distance")
_COUNTS = ("match", "wrong", "missing", "extra")


@options.comparing
def rank(
    chosen: options.Choices,
    reference: options.ReferenceArgument,
    takes: Annotated[
        list[Path],
        typer.Argument(metavar="TAKE_OR_FOLDER", readable=False, help="What was played."),
    ],
    form: options.FormatOption = Format.text,
) -> None:
    """Put many takes of one piece in a table, the best first."""
    melody, selection = chosen.reference.read(reference), chosen.take.for_reader()
    with working():
        from ddtw_music._compare import check_options, compare
        from ddtw_music._corpus import gather, rank_items
        from ddtw_music._distance import legend, resolve_encoding

        check_options(**chosen.keywords)
        judge = partial(compare, **chosen.keywords)
        standings = rank_items(melody, gather(takes, selection, reference), selection, judge)
    for standing in standings:
        if standing.error:
            terminal.tell(f"warning: {standing.file}: {standing.error}")
    records = [_record(number, standing) for number, standing in enumerate(standings, 1)]
    if form == Format.json:
        terminal.show_json({"version": _JSON_VERSION, "takes": records})
    elif form == Format.csv:
        terminal.show(csv_text(_csv_rows(records)))
    else:
        heads = ["", "take", "accuracy", "steadiness", *_COUNTS[1:], "tempo", "distance", ""]
        rows = (_row(number, standing) for number, standing in enumerate(standings, 1))
        terminal.show(terminal.table(heads, rows, right=(0, *range(2, 9))))
        meaning = legend(resolve_encoding(chosen.keywords["encoding"]))
        terminal.show(f"\nDTW distance: {meaning}; notes wrong, added or left out raise it.")


def _record(number: int, standing: "Standing") -> dict[str, Any]:
    from ddtw_music._report import finding_dict, json_number

    return {
        "rank": None if standing.error else number,
        "file": standing.file,
        "passed": standing.passed,
        "summary": standing.summary,
        **{name: json_number(getattr(standing, name)) for name in _FIGURES},
        "steadiness": json_number(standing.steadiness, 4),
        "findings": [finding_dict(finding) for finding in standing.findings],
        "error": standing.error,
    }


def _csv_rows(records: list[dict[str, Any]]) -> Iterator[list[object]]:
    columns = ["rank", "file", "passed", *_COUNTS, *_FIGURES, "findings", "error"]
    columns.append("steadiness")  # last, so that a sheet that counts on the others' places holds
    yield [*columns]
    for record in records:
        findings = ". ".join(finding["text"] for finding in record["findings"])
        cells = {**record, **(record["summary"] or {}), "findings": findings}
        yield [cells.get(column) for column in columns]


def _row(number: int, standing: "Standing") -> list[object]:
    from ddtw_music._report import counted, percent

    if standing.summary is None:
        return ["-", standing.file, *"-------", f"Not compared: {standing.error}"]
    remarks = [f.text for f in standing.findings if f.kind not in ("accompanied", "restart")]
    if restarts := sum(finding.kind == "restart" for finding in standing.findings):
        remarks.append(counted(restarts, "restart"))
    remark = "".join(remarks[:1]) + (f" (and {len(remarks) - 1} more)" if remarks[1:] else "")
    figures: list[object] = [*"------"]
    if standing.coverage:  # else it is another piece or key, and its counts mean nothing
        tempo = f"{standing.tempo_ratio:.0%}" if standing.tempo_ratio else "-"
        counts = (standing.summary[status] for status in _COUNTS[1:])
        figures = [
            percent(standing.accuracy or 0),
            percent(standing.steadiness or 0),
            *counts,
            tempo,
        ]
    return [number, standing.file, *figures, f"{standing.distance:.2f}", remark]
