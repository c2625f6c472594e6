"""Notes that are typed where a file could be named: "E4 E4 F4 G4", or "64 64 65 67"."""

import os
import re

from ddtw_music._model import Bar, Melody, Note, Sign, Timeline, pitch_number, with_signs

_SECONDS = 0.5  # of each note. Any length would do, since none is judged


def typed_words(text: str) -> list[int | str] | None:
    """Its notes, unchecked. None if it is a file's name, or anything like one."""
    if "." in text or "/" in text or os.sep in text or os.path.exists(text):  # noqa: PTH110 (Path fails on long names)
        return None
    return [int(word) if word.isdecimal() else word for word in re.findall(r"[^\s,]+", text)]


def typed_melody(words: list[int | str]) -> Melody:
    """Pitches alone: with no rhythm, tempo or dynamics, and a "bar" for each note."""
    notes = (
        Note(
            pitch_number(word),
            k * _SECONDS,
            _SECONDS,
            beat=float(k),
            bar=k + 1,
            spelling=_spelling(word),
        )
        for k, word in enumerate(words)
    )
    timeline = Timeline(bars=(Bar(numerator=1),), states_tempo=False)
    free = (with_signs(note, int(Sign.FREE_TIME)) for note in notes)
    return Melody(free, name="typed notes", timeline=timeline)


def _spelling(word: int | str) -> str | None:
    return word.capitalize().replace("♯", "#").replace("♭", "b") if isinstance(word, str) else None
