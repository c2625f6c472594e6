"""What must hold for any bytes. To search with atheris: `python -m tests.music.sources.fuzz`."""

import math
import sys
import warnings
from contextlib import suppress
from dataclasses import replace

from ddtw_music import MusicError, MusicWarning
from ddtw_music._midi.write import midi_bytes
from ddtw_music._model import with_notes
from ddtw_music._model.content import Midi
from ddtw_music._model.origin import Selection
from ddtw_music._sources.read import parse
from ddtw_music._sources.save import _edited_midi
from ddtw_music._sources.selection import select


def check(data):
    """The bytes give our own error, or sound notes that survive saving. Whether they were read."""
    try:
        piece = parse(data)
        melody = select(piece, Selection(), "fuzz")
    except MusicError:
        return False
    for note in melody:
        assert 0 <= note.pitch <= 127
        assert 0 <= note.onset <= note.end < math.inf
    if isinstance(piece.content, Midi):
        assert parse(midi_bytes(piece.content)).notes == piece.notes
        with suppress(MusicError):
            _check_an_edit(piece, melody)
    return True


def _check_an_edit(piece, melody):
    unused = set(range(128)) - {note.pitch for note in piece.notes}
    if not unused:
        return
    edited = with_notes(melody, [replace(melody[0], pitch=max(unused)), *melody[1:]])
    with warnings.catch_warnings(record=True, action="always", category=MusicWarning) as caught:
        saved = parse(midi_bytes(_edited_midi(edited)))
    assert caught or select(saved, Selection(), "fuzz") == edited


if __name__ == "__main__":
    import atheris

    for name, module in list(sys.modules.items()):
        if name.startswith(("ddtw_music._midi", "ddtw_music._scores", "ddtw_music._sources")):
            for value in vars(module).values():
                if hasattr(value, "__code__") and value.__module__ == name:
                    atheris.instrument_func(value)
    atheris.Setup(sys.argv, lambda data: check(b"MThd" + data) and None)
    atheris.Fuzz()
