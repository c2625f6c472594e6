"""From a keyboard's messages to attempts: each is judged as it is played, and a pause ends it."""

import asyncio
import io

import mido

from ddtw_music._editing import MelodyEditor
from ddtw_music._hosts.browser.desk import Desk
from ddtw_music._hosts.session import noting_warnings
from ddtw_music._model import Melody, columns_of
from ddtw_music._sources import read_melody

# Fewer notes are a key touched by chance, and don't replace the take.
_FEWEST_NOTES = 3

# While a key is down, a pause must be this many times as long: finite, as a release can be lost.
_HELD_PATIENCE = 4

_PEDALS = (64, 66, 67)  # controllers: sustain, sostenuto and soft
_RINGING_SECONDS = 1.0  # given to the keys and pedals that are still down at the end


class Recorder:
    def __init__(self, desk: Desk, pause_seconds: float) -> None:
        self._desk, self._pause_seconds = desk, pause_seconds
        self._attempt: _Attempt | None = None
        self._timer: asyncio.TimerHandle | None = None
        # The last of each setting, as a pedal may go down before an attempt's first note.
        self._settings: dict[tuple[int, int | None], mido.Message] = {}
        # Load or compile all that an attempt needs now, rather than under the first note.
        trial = _Attempt(desk.editor, 0.0)
        for k, note in enumerate(desk.editor.reference[:_FEWEST_NOTES]):
            trial.hear(mido.Message("note_on", note=note.pitch), k)
        trial.recording()

    def hear(self, message: mido.Message, time: float) -> None:
        if not hasattr(message, "channel"):  # a clock's ticks, and the like
            return
        if self._attempt is None and message.type == "note_on" and message.velocity:
            self._attempt = _Attempt(self._desk.editor, time)
            for setting in self._settings.values():
                self._attempt.hear(setting, time)
        if message.type in ("control_change", "program_change"):
            self._settings[message.channel, getattr(message, "control", None)] = message
        if self._attempt is None:
            return
        if played := self._attempt.hear(message, time):
            self._desk.notify("played", played)
        if message.type in ("note_on", "note_off"):
            self._wait(self._attempt.patience(self._pause_seconds))

    def finish(self) -> None:
        attempt, self._attempt = self._attempt, None
        if self._timer:
            self._timer.cancel()
        if attempt and attempt.has_notes:
            self._desk.end_attempt(attempt.recording())

    def _wait(self, seconds: float) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(seconds, self.finish)


class _Attempt:
    """It has an editor of its own, so the take and its history stay as they are until it ends."""

    def __init__(self, main: MelodyEditor, start: float) -> None:
        self._reference, self._start = main.reference, start
        self._editor = MelodyEditor(self._reference, transpose=main.report().transpose)
        self._name = main.take.name
        self._last_seconds = 0.0
        self._position: int | None = None
        self._keys: set[tuple[int, int]] = set()
        self._pedals: set[tuple[int, int]] = set()
        self.has_notes = False

    def hear(self, message: mido.Message, time: float) -> dict[str, object] | None:
        """For a struck note, what the page needs to mark it."""
        self._last_seconds = time - self._start
        played = self._editor.feed(message, self._last_seconds)
        if message.type in ("note_on", "note_off"):
            (self._keys.add if played else self._keys.discard)((message.channel, message.note))
        elif message.is_cc() and message.control in _PEDALS:
            pedal = message.channel, message.control
            (self._pedals.add if message.value else self._pedals.discard)(pedal)
        if played is None:
            return None
        self.has_notes, self._position = True, played.position
        index = played.reference_index
        expected = None if index is None else self._reference[index].id
        return {"status": played.status, "pitch": played.note.pitch, "reference": expected}

    def patience(self, pause_seconds: float) -> float:
        """How long a silence ends the attempt. A long note or a rest that is written adds to it."""
        written = 0.0
        if self._position is not None:
            onsets = columns_of(self._reference).onset[self._position :]
            following = onsets.searchsorted(onsets[0], "right")
            written = float(onsets[following] - onsets[0]) if following < len(onsets) else 0.0
        return written + pause_seconds * (_HELD_PATIENCE if self._keys else 1)

    def recording(self) -> Melody | None:
        """The attempt as if read from a MIDI file, which is what keeps its pedal through edits."""
        editor = self._editor
        if len(editor.take) < max(min(_FEWEST_NOTES, len(self._reference)), 1):
            return None
        end = self._last_seconds + (_RINGING_SECONDS if self._keys or self._pedals else 0.0)
        for channel, control in self._pedals:
            editor.feed(mido.Message("control_change", channel=channel, control=control), end)
        editor.feed(mido.Message("stop"), end)
        with io.BytesIO() as file, noting_warnings():
            editor.save(file)
            recording = read_melody(file.getvalue())
        recording.name = self._name
        return recording
