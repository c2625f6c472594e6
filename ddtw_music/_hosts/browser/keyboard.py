"""Finding a MIDI input, and hearing it on the event loop."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import mido

from ddtw_music._errors import MusicError

_LOOPBACK_PORT = "Midi Through"  # Linux always has it, and nobody plays on it


def choose_port(wanted: str) -> str:
    """The port with this name, part of a name, or number in the list. "" asks for the only one."""
    with _backend():
        names: list[str] = list(dict.fromkeys(mido.get_input_names()))
    if wanted in names:
        return wanted
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    if wanted in numbered:
        return numbered[wanted]
    fitting = [name for name in names if wanted.casefold() in name.casefold()]
    if not wanted:
        fitting = [name for name in fitting if _LOOPBACK_PORT not in name]
    if len(fitting) == 1:
        return fitting[0]
    if not wanted:
        cause = "there are several MIDI inputs" if fitting else "no MIDI keyboard is connected"
    else:
        cause = f"{'several MIDI inputs are' if fitting else 'no MIDI input is'} named {wanted!r}"
    if not names:
        raise MusicError(f"{cause}; there are no MIDI inputs at all")
    listed = ", ".join(f"{number} ({name})" for number, name in numbered.items())
    raise MusicError(f"{cause}; give --input the number or name of one of: {listed}")


@contextmanager
def listening(name: str, hear: Callable[[mido.Message, float], None]) -> Iterator[None]:
    """`hear` gets each message with the time at which it came, however busy the loop was then."""
    loop = asyncio.get_running_loop()

    def receive(message: mido.Message) -> None:
        with suppress(RuntimeError):  # the loop has just been closed
            loop.call_soon_threadsafe(hear, message, time.perf_counter())

    with _backend():
        port = mido.open_input(name, callback=receive)
    with port:
        yield


@contextmanager
def _backend() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise MusicError(
            f"--input needs a MIDI backend, which can't be imported ({error}); "
            "install one with: pip install python-rtmidi"
        ) from error
    except Exception as error:  # each backend raises its own
        raise MusicError(f"no MIDI input can be opened: {error}") from error
