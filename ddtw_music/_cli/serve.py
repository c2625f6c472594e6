"""`ddtw-music serve`."""

from typing import Annotated

import typer

from ddtw_music import _hosts
from ddtw_music._cli import terminal
from ddtw_music._cli.progress import working


def serve(
    http: Annotated[
        bool,
        typer.Option(
            "--http",
            help="For a host that can't write to our input: print an address to POST to instead.",
        ),
    ] = False,
) -> None:
    """Be another program's editor: JSON-RPC 2.0, one message a line, until the input ends."""
    try:
        with working():  # on standard error, as a host reads just one line for each request
            if http:
                _hosts.serve_http(terminal.show)
            else:
                _hosts.serve_lines()
    except OSError as error:
        if not terminal.is_closed_pipe(error):  # a host that has gone needs no answer
            raise
