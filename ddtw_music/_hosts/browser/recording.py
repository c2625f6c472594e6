"""A keyboard's messages, collected into a MIDI file."""

import io

import mido

from ddtw_music._editing import MelodyEditor, Played
from ddtw_music._hosts.session import noting_warnings

# Fewer notes are a key touched by chance, and don't replace the take.
FEWEST_NOTES = 3

_PEDALS = (64, 66, 67)  # controllers: sustain, sostenuto and soft
_RINGING_SECONDS = 1.0  # given to the keys and pedals that are still down at the end


class Recording:
    """It has an editor of its own, so the take and its history stay as they are until it ends."""

    def __init__(self, editor: MelodyEditor) -> None:
        self.editor = editor
        self.keys: set[tuple[int, int]] = set()  # those that are down
        self._pedals: set[tuple[int, int]] = set()
        self._last_seconds = 0.0

    def hear(self, message: mido.Message, seconds: float) -> Played | None:
        self._last_seconds = seconds
        played = self.editor.feed(message, seconds)
        if message.type in ("note_on", "note_off"):
            (self.keys.add if played else self.keys.discard)((message.channel, message.note))
        elif message.is_cc() and message.control in _PEDALS:
            pedal = message.channel, message.control
            (self._pedals.add if message.value else self._pedals.discard)(pedal)
        return played

    def finish(self) -> bytes | None:
        """As a file, which is what keeps its pedal through edits. None if it is too short."""
        editor = self.editor
        if len(editor.take) < min(FEWEST_NOTES, len(editor.reference) or FEWEST_NOTES):
            return None
        end = self._last_seconds + (_RINGING_SECONDS if self.keys or self._pedals else 0.0)
        for channel, control in self._pedals:
            editor.feed(mido.Message("control_change", channel=channel, control=control), end)
        editor.feed(mido.Message("stop"), end)
        with io.BytesIO() as file, noting_warnings():
            editor.save(file)
            return file.getvalue()
