"""The fields and decorations of ABC that change pitch, time or order, and are not followed."""

import re

from ddtw_music._scores.abc import fields
from ddtw_music._scores.passed_over import GLISSANDO

_INSTRUCTION = re.compile(
    r"abc-include|transpose|shift|sound|repeat\b|voicemap|percmap|microscale|tuningsystem"
    r"|MIDI[ =]+(?:tuningsystem|temperament\w*|snt|pitchbend)"
)
_DECORATIONS = {
    r"(?:8v[ab]|15m[ab])\(": "an octave line",
    r"(?:glissando|~)\(": GLISSANDO,
    r"repeatbar2?": "a sign that repeats bars",
}
_SYMBOLS_THAT_COUNT = re.compile(r"[!+](?:D\.[CS]|da|fine|segno|coda|trill|8v|15m)")


def in_field(letter: str, value: str) -> str | None:
    if letter == "m":
        return "a macro (m:)"
    if letter == "s" and _SYMBOLS_THAT_COUNT.search(value):
        return "a line of symbols (s:)"
    if letter == "I" and (found := _INSTRUCTION.match(value)):
        return f"%%{found[0]}"
    if letter in "KV" and re.fullmatch(
        r"[_^]?[A-Ga-g][,']*(?:[/;].*)?", fields.properties(value).get("instrument", "")
    ):
        return "instrument="
    if letter == "K" and not _is_understood_key(value):
        return f"K:{value[:20]}"
    if letter == "L" and not fields.note_length(value):
        return f"L:{value[:20]}"
    return None


def in_decoration(name: str) -> str | None:
    return next((what for names, what in _DECORATIONS.items() if re.fullmatch(names, name)), None)


def _is_understood_key(value: str) -> bool:
    has_microtone = re.search(r"[_^][\d/]+[A-Ga-g]", value)
    said = fields.key_signature(value) or fields.key_accidentals(value) or fields.properties(value)
    return bool(said and not has_microtone)
