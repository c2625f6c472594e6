"""`ddtw-music compare`."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from ddtw_music._cli import options, terminal
from ddtw_music._cli.options import Format, output_option
from ddtw_music._cli.progress import working

if TYPE_CHECKING:
    from ddtw_music._report import Progress, Report


class _Outputs(NamedTuple):
    html: Path | None
    plot: Path | None
    svg: Path | None
    score: Path | None
    midi: Path | None
    match: Path | None


def _side(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, readable=False, help=help)


@options.comparing
def compare(
    chosen: options.Choices,
    reference: Annotated[
        Path,
        _side("REFERENCE", "How it should go: MIDI, a score, or notes in quotes: 'E4 E4 F4 G4'."),
    ],
    take: Annotated[Path, _side("TAKE", "What was played: a file, or notes in quotes.")],
    form: options.FormatOption = Format.text,
    full: Annotated[bool, typer.Option("--all", help="List every mistake, however many.")] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 1 unless the whole piece is played right.")
    ] = False,
    strict: Annotated[
        bool,
        typer.Option("--strict", help="As --check, but faults of rhythm and restarts fail too."),
    ] = False,
    since: Annotated[
        Path | None,
        typer.Option(
            metavar="EARLIER_TAKE",
            readable=False,
            help="Say what is fixed since that take, what is still wrong and what is new.",
        ),
    ] = None,
    html: Annotated[
        Path | None, output_option("A page with the marked score, to practise from.")
    ] = None,
    plot: Annotated[Path | None, output_option("A picture: .png, .svg or .pdf.")] = None,
    svg: Annotated[Path | None, output_option("The marked score as a picture.")] = None,
    musicxml: Annotated[Path | None, output_option("The score with the mistakes coloured.")] = None,
    warped_midi: Annotated[
        Path | None, output_option("The take in the reference's timing.")
    ] = None,
    match: Annotated[
        Path | None, output_option("The pairs as a match file, for partitura.")
    ] = None,
) -> None:
    """List a take's wrong, missing and extra notes, and its faults of rhythm."""
    outputs = _Outputs(html, plot, svg, musicxml, warped_midi, match)
    options.check_outputs(outputs, filter(None, (reference, take, since)))
    melody = chosen.reference.read_or_typed(reference)
    takes = [chosen.take.read_or_typed(each) for each in (take, since) if each]
    with working():
        from ddtw_music import _compare, _report

        report, *earlier = (_compare.compare(melody, each, **chosen.keywords) for each in takes)
        progress = (
            _report.find_progress(earlier[0]._assessment, report._assessment) if earlier else None
        )
        passed = report.passed  # looking for another key may be long work too
    if strict and (report.rhythm or any(each.kind == "restart" for each in report.findings)):
        passed = False
    _write_files(report, progress, outputs)
    if form == Format.json:
        news = {"since": _report.progress_dict(progress)} if progress else {}
        terminal.show_json(report.to_dict() | {"passed": passed} | news)
    elif form == Format.csv:
        terminal.show(report.to_csv())
        # The rows alone would hide these.
        for finding in (*report.findings, *(report.rhythm if strict else ())):
            terminal.tell(finding.text)
        if progress:
            terminal.tell(_report.progress_sentence(progress))
    else:
        ending = f"\n\n{_report.progress_text(progress, full)}" if progress else ""
        terminal.show_report(report.to_text(full=full) + ending)
    if (check or strict) and not passed:
        raise typer.Exit(1)


def _write_files(report: "Report", progress: "Progress | None", outputs: _Outputs) -> None:
    """Make all contents first, so that no file is written if one can't be made."""
    from ddtw_music._files import write_atomically

    html, plot, svg, score, midi, match = outputs
    contents = {}
    if html:
        from ddtw_music._view import render_page

        contents[html] = render_page(report, since=progress).encode()
    if svg:
        from ddtw_music._view import score_svg

        contents[svg] = score_svg(report).encode()
    if score:
        contents[score] = report.to_musicxml()
    if midi:
        report.to_midi().save(file=(buffer := io.BytesIO()))
        contents[midi] = buffer.getvalue()
    if match:
        from ddtw_music._report import match_bytes

        contents[match] = match_bytes(report._analysis)
    if plot:
        from ddtw_music._view import save_plot

        save_plot(report, plot)
    for path, content in contents.items():
        write_atomically(path, content)
