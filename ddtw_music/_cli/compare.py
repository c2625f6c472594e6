"""`ddtw-music compare`."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ddtw_music._cli import options, terminal
from ddtw_music._cli.options import Format
from ddtw_music._cli.progress import working

if TYPE_CHECKING:
    from ddtw_music._report import Report


def _output(help: str) -> Any:
    return typer.Option(help=help, metavar="FILE", rich_help_panel="Files to write")


@options.comparing
def compare(
    chosen: options.Choices,
    reference: options.ReferenceArgument,
    take: options.TakeArgument,
    form: options.FormatOption = Format.text,
    full: Annotated[bool, typer.Option("--all", help="List every mistake, however many.")] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 1 unless the whole piece is played right.")
    ] = False,
    strict: Annotated[
        bool,
        typer.Option("--strict", help="As --check, but faults of rhythm and restarts fail too."),
    ] = False,
    html: Annotated[Path | None, _output("A page with the marked score, to practise from.")] = None,
    plot: Annotated[Path | None, _output("A picture: .png, .svg or .pdf.")] = None,
    svg: Annotated[Path | None, _output("The marked score as a picture.")] = None,
    musicxml: Annotated[Path | None, _output("The score with the mistakes coloured.")] = None,
    warped_midi: Annotated[Path | None, _output("The take in the reference's timing.")] = None,
) -> None:
    """List a take's wrong, missing and extra notes, and its faults of rhythm."""
    options.check_outputs([html, plot, svg, musicxml, warped_midi], [reference, take])
    melodies = chosen.reference.read(reference), chosen.take.read(take)
    with working():
        from ddtw_music import _compare

        report = _compare.compare(*melodies, **chosen.keywords)
        passed = report.passed  # looking for another key may be long work too
    if strict and (report.rhythm or any(each.kind == "restart" for each in report.findings)):
        passed = False
    _write_files(report, html, plot, svg, musicxml, warped_midi)
    if form == Format.json:
        terminal.show_json(report.to_dict() | {"passed": passed})
    elif form == Format.csv:
        terminal.show(report.to_csv())
        # The rows alone would hide these.
        for finding in (*report.findings, *(report.rhythm if strict else ())):
            terminal.tell(finding.text)
    else:
        terminal.show_report(report.to_text(full=full))
    if (check or strict) and not passed:
        raise typer.Exit(1)


def _write_files(
    report: "Report",
    html: Path | None,
    plot: Path | None,
    svg: Path | None,
    score: Path | None,
    midi: Path | None,
) -> None:
    """Make all contents first, so that no file is written if one can't be made."""
    from ddtw_music._files import write_atomically

    contents = {}
    if html:
        contents[html] = report.to_html().encode()
    if svg:
        from ddtw_music._view import score_svg

        contents[svg] = score_svg(report).encode()
    if score:
        contents[score] = report.to_musicxml()
    if midi:
        report.to_midi().save(file=(buffer := io.BytesIO()))
        contents[midi] = buffer.getvalue()
    if plot:
        from ddtw_music._view import save_plot

        save_plot(report, plot)
    for path, content in contents.items():
        write_atomically(path, content)
