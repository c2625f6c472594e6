"""What the words in a score say about jumps, repeats, endings and the tempo."""

import re
from typing import Literal

from ddtw_music._model import limits
from ddtw_music._scores.written import Signpost

Pace = Literal["changing", "free", "set"]

_AFTER_JUMP = r"(?:e?(?:poi|sin|sino)?(?:al|alla|la)?(?:fine|coda|segno)|(?:senza|con)rep\w*)*"
_SIGNPOSTS: dict[str, tuple[str, object]] = {
    rf"(?:dc|dacapo){_AFTER_JUMP}": ("jump", "capo"),
    rf"(?:ds|dalsegno|alsegno){_AFTER_JUMP}": ("jump", "segno"),
    # "Menuetto da capo" alone doesn't say where to stop, and often stands a bar or two early.
    r"\w{3,12}(?:dc|dacapo)(?:sin|sino)?al(?:fine|coda)": ("jump", "capo"),
    r"(?:to|al|alla)(?:coda)+": ("coda", True),
    "(?:coda)+": ("coda_sign", True),
    "segno": ("segno", True),
    "fine": ("fine", True),
}
# The two signs, in Unicode and in SMuFL.
GLYPHS = {"\U0001d10b": "segno", "\ue047": "segno", "\U0001d10c": "coda", "\ue048": "coda"}
_SPELLED_GLYPHS = str.maketrans(GLYPHS)
_CHORD_SYMBOL = re.compile(r"\W*D ?[/(-] ?C\W*", re.IGNORECASE)
_MENTIONS_JUMP = re.compile(r"\b(?:D\. ?[CS]\.|(?i:da capo|dal segno))")
_REPEAT_COUNT = re.compile(
    r"\W*(?:play )?(?:([3-9]|1\d) ?(?:[x\xd7]|times)|[x\xd7] ?([3-9]|1\d))\W*"
)
# A note in Unicode, in SMuFL and as Humdrum spells it, with its beats.
_UNITS = {"\u2669 \U0001d15f \ueca5 \ue1d5 quarter": 1.0, "\u266a \U0001d160 \ueca7 eighth": 0.5}
_UNITS |= {"\U0001d15e \U0001d157\U0001d165 \ueca3 \ue1d3 half": 2.0}
_UNIT_BEATS = {name: beats for names, beats in _UNITS.items() for name in names.split()}
_METRONOME = re.compile(
    rf"({'|'.join(_UNIT_BEATS)}) ?(\.|\uecb7|-dot)?\]? ?= ?(?:ca?\.? ?)?([1-9]\d{{1,2}})\b"
)
_PACES: dict[Pace, re.Pattern[str]] = {
    "free": re.compile(
        r"\b(?:rubato|ad\.? ?lib|a piacere|cadenza|freely|free time|liber[oa]|librement|frei\b"
        r"|senza (?:tempo|misura)|recit|colla (?:voce|parte))"
    ),
    "changing": re.compile(
        r"\b(?:rit\b|rit[ae]|rall|accel|string(?:\.|endo)|allarg|calando|smorz|morendo|perdend"
        r"|slentando|stretto|affrett|incalz|sosten|ten\b|tenuto|largamente|c[eé]dez|retenu"
        r"|ralenti|pressez|en (?:retenant|animant|serrant)|zur[uü]ckhalt|z[oö]gernd|slow(?:ing| d)"
        r"|hold(?:ing)? back|broaden|speed(?:ing)? up|gradually (?:slow|fast))"
    ),
    "set": re.compile(
        r"\b(?:a? ?tempo\b|mouv|zeitma|mosso|moto\b|movimento|grave|larg[oh]|lent[oe]?\b|adagi"
        r"|andant|moderat|mod[eé]r[eé]|allegr|viv[ao]|vif\b|prest[oi]|anim[aeé]|tranquillo"
        r"|langsam|schnell|rasch|lebhaft|slow|fast|quick)"
    ),
}


def signposts(offset: float, text: str) -> list[Signpost]:
    """The jump or the place that words such as "D.S. al Coda" stand for."""
    letters = re.sub(r"[\W_]", "", text[:100].translate(_SPELLED_GLYPHS).lower())
    for pattern, (name, value) in _SIGNPOSTS.items():
        if re.fullmatch(pattern, letters) and not _CHORD_SYMBOL.fullmatch(text[:100]):
            repeats = [Signpost(offset, "with_repeats")] if "conrep" in letters else []
            return [Signpost(offset, name, value), *repeats]
    return []


def mentions_jump(text: str) -> bool:
    return bool(_MENTIONS_JUMP.search(text))


def repeat_count(text: str) -> int | None:
    """How often words such as "3x" or "play 4 times" have a repeat played."""
    found = _REPEAT_COUNT.fullmatch(text[:100].lower())
    return int(found[1] or found[2]) if found else None


def seconds_per_beat(text: str) -> float | None:
    """The tempo of a metronome mark that was typed as text."""
    found = _METRONOME.search(" ".join(text.split())) if "=" in text else None
    return (
        60 / (int(found[3]) * _UNIT_BEATS[found[1]] * (1.5 if found[2] else 1)) if found else None
    )


def pace(text: str) -> Pace | None:
    """Whether words leave the tempo to the player, change it by degrees, or set it."""
    lower = text.lower()
    return next((name for name, pattern in _PACES.items() if pattern.search(lower)), None)


def passes(text: str) -> tuple[int, ...]:
    """The numbers over an ending: "1, 3-4" is 1, 3 and 4."""
    found: set[int] = set()
    for first, last in re.findall(r"(\d{1,20})(?:\s*-\s*(\d{1,20}))?", text):
        limits.ENDING_NUMBER.check(max(int(first), int(last or first)))
        found.update(range(int(first), int(last or first) + 1))
    return tuple(sorted(found - {0})) or (1,)
