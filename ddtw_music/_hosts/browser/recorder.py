"""From a keyboard's messages to attempts: each is judged as it is played, and a pause ends it."""

import asyncio

import mido

from ddtw_music._editing import MelodyEditor
from ddtw_music._hosts.browser.recording import FEWEST_NOTES, Recording
from ddtw_music._hosts.browser.session import BrowserSession
from ddtw_music._model import columns_of

# While a key is down, a pause must be this many times as long: finite, as a release can be lost.
_HELD_PATIENCE = 4


class Recorder:
    def __init__(self, session: BrowserSession, pause_seconds: float) -> None:
        self._session, self._pause_seconds = session, pause_seconds
        self._recording: Recording | None = None
        self._start = 0.0
        self._position: int | None = None  # the furthest note of the reference that it has reached
        self._timer: asyncio.TimerHandle | None = None
        # The last of each setting, as a pedal may go down before an attempt's first note.
        self._settings: dict[tuple[int, int | None], mido.Message] = {}
        # Load or compile all that an attempt needs now, rather than under the first note.
        trial = self._new_recording()
        for k, note in enumerate(session.editor.reference[:FEWEST_NOTES]):
            trial.hear(mido.Message("note_on", note=note.pitch), k)
        trial.finish()

    def hear(self, message: mido.Message, time: float) -> None:
        if not hasattr(message, "channel"):  # a clock's ticks, and the like
            return
        if self._recording is None and message.type == "note_on" and message.velocity:
            self._recording, self._start, self._position = self._new_recording(), time, None
            for setting in self._settings.values():
                self._record(self._recording, setting, 0.0)
        if message.type in ("control_change", "program_change"):
            self._settings[message.channel, getattr(message, "control", None)] = message
        if self._recording is None:
            return
        self._record(self._recording, message, time - self._start)
        if message.type in ("note_on", "note_off"):
            self._wait(self._patience(self._recording))

    def finish(self) -> None:
        recording, self._recording = self._recording, None
        if self._timer:
            self._timer.cancel()
        if recording and recording.editor.take:
            self._session.end_attempt(recording.finish())

    def _new_recording(self) -> Recording:
        main = self._session.editor
        return Recording(MelodyEditor(main.reference, transpose=main.report().transpose))

    def _record(self, recording: Recording, message: mido.Message, seconds: float) -> None:
        played = recording.hear(message, seconds)
        self._session.work.hear(message, seconds)
        if played:
            self._position, index = played.position, played.reference_index
            expected = None if index is None else recording.editor.reference[index].id
            mark = {"status": played.status, "pitch": played.note.pitch, "reference": expected}
            self._session.notify("played", mark)

    def _patience(self, recording: Recording) -> float:
        """How long a silence ends the attempt. A long note or a rest that is written adds to it."""
        written = 0.0
        if self._position is not None:
            onsets = columns_of(recording.editor.reference).onset[self._position :]
            following = onsets.searchsorted(onsets[0], "right")
            written = float(onsets[following] - onsets[0]) if following < len(onsets) else 0.0
        return written + self._pause_seconds * (_HELD_PATIENCE if recording.keys else 1)

    def _wait(self, seconds: float) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(seconds, self.finish)
