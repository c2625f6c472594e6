"""`ddtw-music rank`."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ddtw_music._cli import options, terminal
from ddtw_music._cli.options import Format
from ddtw_music._cli.progress import working
from ddtw_music._escaping import csv_text, printable

if TYPE_CHECKING:
    from ddtw_music._corpus import Ranked, Standing
    from ddtw_music._report import Classwork, Common, Report

_JSON_VERSION = 1
_FIGURES = ("accuracy", "coverage", "tempo_ratio", "transpose", "distance")
_COUNTS = ("match", "wrong", "missing", "extra")
_HEADS = ("", "take", "accuracy", "steadiness", *_COUNTS[1:], "tempo", "distance", "")
_MOST_COMMON = 6
# These findings say how a take was judged, and nothing against it.
_NO_REMARK = ("accompanied", "blips")


@options.comparing
def rank(
    chosen: options.Choices,
    reference: options.ReferenceArgument,
    takes: Annotated[
        list[Path],
        typer.Argument(metavar="TAKE_OR_FOLDER", readable=False, help="What was played."),
    ],
    form: options.FormatOption = Format.text,
    html: Annotated[
        Path | None,
        options.output_option("A page with the table, the shaded score and each take's mistakes."),
    ] = None,
) -> None:
    """Put many takes of one piece in a table, the best first, and list the mistakes they share."""
    options.check_outputs([html], [reference])
    melody, selection = chosen.reference.read(reference), chosen.take.for_reader()
    with working():
        from ddtw_music._compare import check_options, compare
        from ddtw_music._corpus import gather, rank_items
        from ddtw_music._distance import legend, resolve_encoding
        from ddtw_music._model import Melody
        from ddtw_music._report import Classwork

        check_options(**chosen.keywords)
        items = gather(takes, selection, reference)
        options.check_outputs([html], (Path(item.name) for item in items))
        judge = partial(compare, **chosen.keywords)
        entries = rank_items(melody, items, selection, judge, detail="words" if html else "flaws")
        piece = compare(melody, Melody())  # it names the reference's notes and places
        classwork = Classwork(piece._analysis, [each.flaws for each in entries if each.flaws])
        if html:
            _write_page(html, piece, entries, classwork)
    standings = [entry.standing for entry in entries]
    for standing in standings:
        if standing.error:
            terminal.tell(f"warning: {_name(standing)}: {standing.error}")
    records = [_record(number, standing) for number, standing in enumerate(standings, 1)]
    if form == Format.json:
        common = [classwork.as_dict(each) for each in classwork.common()]
        terminal.show_json({"version": _JSON_VERSION, "takes": records, "common": common})
    elif form == Format.csv:
        terminal.show(csv_text(_csv_rows(records)))
    else:
        terminal.show(terminal.table(_HEADS, _rows(entries), right=(0, *range(2, 9))))
        meaning = legend(resolve_encoding(chosen.keywords["encoding"]))
        lines = ["", f"DTW distance: {meaning}; notes wrong, added or left out raise it."]
        terminal.show("\n".join([*lines, *classwork.notices(), *_common_lines(classwork.common())]))


def _common_lines(common: list["Common"]) -> Iterator[str]:
    if common:
        yield "\nSeveral takes share these:"
        yield from (f"  {printable(each.text)}" for each in common[:_MOST_COMMON])
    if hidden := len(common[_MOST_COMMON:]):
        yield f"  ... and {hidden:,} more (--format json has them)"


def _write_page(
    path: Path, piece: "Report", entries: list["Ranked"], classwork: "Classwork"
) -> None:
    from ddtw_music._files import write_atomically
    from ddtw_music._view import Pupil, render_class

    # The folder that holds them all tells no two apart.
    files = [entry.standing.file for entry in entries]
    folders = (f"{folder}{os.sep}" for folder in Path(files[0]).parents)
    folder = next((each for each in folders if all(file.startswith(each) for file in files)), "")
    pupils = []
    for entry, row in zip(entries, _rows(entries), strict=True):
        name = _name(entry.standing).removeprefix(folder)
        pupils.append(Pupil(name, row, entry.sentences or [str(row[-1])], entry.lines))
    write_atomically(path, render_class(piece, _HEADS, pupils, classwork).encode())


def _name(standing: "Standing") -> str:
    return standing.file if standing.tune is None else f"{standing.file}, tune {standing.tune}"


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
        "tune": standing.tune,
    }


def _csv_rows(records: list[dict[str, Any]]) -> Iterator[list[object]]:
    columns = ["rank", "file", "passed", *_COUNTS, *_FIGURES, "findings", "error"]
    columns += "steadiness", "tune"  # last, so that a sheet that counts on the others' places holds
    yield [*columns]
    for record in records:
        findings = ". ".join(finding["text"] for finding in record["findings"])
        cells = {**record, **(record["summary"] or {}), "findings": findings}
        yield [cells.get(column) for column in columns]


def _rows(entries: list["Ranked"]) -> Iterator[list[object]]:
    from ddtw_music._report import percent

    for number, (standing, _, tempo, *_) in enumerate(entries, 1):
        if standing.summary is None:
            yield ["-", _name(standing), *"-------", f"Not compared: {standing.error}"]
            continue
        figures: list[object] = [*"------"]
        if standing.coverage:  # else it is another piece or key, and its counts mean nothing
            shares = (percent(share or 0) for share in (standing.accuracy, standing.steadiness))
            figures = [*shares, *(standing.summary[status] for status in _COUNTS[1:]), tempo or "-"]
        yield [number, _name(standing), *figures, f"{standing.distance:.2f}", _remark(standing)]


def _remark(standing: "Standing") -> str:
    from ddtw_music._report import counted

    remarks = [f.text for f in standing.findings if f.kind not in (*_NO_REMARK, "restart")]
    if restarts := sum(finding.kind == "restart" for finding in standing.findings):
        remarks.append(counted(restarts, "restart"))
    return "".join(remarks[:1]) + (f" (and {len(remarks) - 1} more)" if remarks[1:] else "")
