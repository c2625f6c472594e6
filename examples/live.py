"""Follow a player at a MIDI keyboard, or replay a file where there is none. Ctrl-C ends it.

A keyboard needs one of mido's backends: pip install python-rtmidi
"""

import argparse
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import mido

from ddtw_music import MelodyEditor, Played

HERE = Path(__file__).parent

Messages = Iterator[tuple[mido.Message, float]]


def first_keyboard() -> str | None:
    try:
        names: list[str] = mido.get_input_names()
    except Exception:  # no backend, or no MIDI system: each backend raises its own error
        return None
    # Linux always has this loopback port, on which nobody plays.
    return next((name for name in names if "Midi Through" not in name), None)


def listen(port_name: str) -> Messages:
    print(f"Listening to {port_name}")
    with mido.open_input(port_name) as port:
        start = time.monotonic()
        for message in port:
            yield message, time.monotonic() - start


def replay(path: Path, fast: bool) -> Messages:
    print(f"Replaying {path.name}")
    now = 0.0
    for message in mido.MidiFile(path):
        now += message.time
        if not fast:
            time.sleep(message.time)
        yield message, now


def describe(played: Played, editor: MelodyEditor) -> str:
    if played.reference_index is None:
        return f"         {played.note.name:4} extra"
    expected = editor.reference[played.reference_index]
    verdict = "right" if played.status == "match" else f"wrong: it should be {expected.name}"
    return f"bar {expected.bar:<4} {played.note.name:4} {verdict}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", nargs="?", default=HERE / "reference.mid")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--port", help="the MIDI input to listen to; by default the first")
    source.add_argument("--replay", type=Path, metavar="FILE", help="a MIDI file to play instead")
    parser.add_argument("--fast", action="store_true", help="replay without waiting")
    options = parser.parse_args()

    editor = MelodyEditor(options.reference)
    port = None if options.replay else options.port or first_keyboard()
    messages = listen(port) if port else replay(options.replay or HERE / "take.mid", options.fast)
    with suppress(KeyboardInterrupt):
        for message, seconds in messages:
            if played := editor.feed(message, seconds):
                print(describe(played, editor))
    print(f"\n{editor.report()}")


if __name__ == "__main__":
    main()
