"""Messages as lines of standard input and output."""

import os
from typing import BinaryIO

from ddtw_music._hosts import jsonrpc

_INPUT, _OUTPUT, _ERRORS = range(3)


def serve(methods: jsonrpc.Methods) -> None:
    """Answer each line until the input ends."""
    requests, responses = _own_streams()
    with requests, responses:
        while line := requests.readline(jsonrpc.MAX_MESSAGE_BYTES + len(b"\r\n")):
            message = line.removesuffix(b"\n").removesuffix(b"\r")
            if len(message) > jsonrpc.MAX_MESSAGE_BYTES:
                while line and not line.endswith(b"\n"):  # drop the rest without holding it
                    line = requests.readline(2**16)
                response: str | None = jsonrpc.too_long()
            else:
                response = jsonrpc.respond(methods, message) if message.strip() else None
            if response:
                responses.write(f"{response}\n".encode())
                responses.flush()


def _own_streams() -> tuple[BinaryIO, BinaryIO]:
    """Take both streams over, so that no library or child process can read or write a line."""
    streams = os.fdopen(own_input(), "rb"), os.fdopen(os.dup(_OUTPUT), "wb")
    os.dup2(_ERRORS, _OUTPUT)
    return streams


def own_input() -> int:
    """Move standard input to a descriptor that only we know, and leave an empty one in its place.

    On Windows, a read that waits on a pipe holds up all other use of it. Some libraries look at
    standard input while they load, and would wait for ever (numpy issue 24290).
    """
    own, nothing = os.dup(_INPUT), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, _INPUT)
    os.close(nothing)
    return own
