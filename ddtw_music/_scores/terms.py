"""What the words in a score say about jumps, endings and the tempo."""

import re
from typing import Literal

from ddtw_music._model import limits
from ddtw_music._scores.written import Signpost

Pace = Literal["changing", "free", "set"]

_AFTER_JUMP = r"(?:e?(?:poi|sin|sino)?(?:al|alla|la)(?:fine|coda|segno)|(?:senza|con)rep\w*)*"
_SIGNPOSTS: dict[str, tuple[str, object]] = {
    rf"(?:dc|dacapo){_AFTER_JUMP}": ("jump", "capo"),
    rf"(?:ds|dalsegno|alsegno){_AFTER_JUMP}": ("jump", "segno"),
    # "Menuetto da capo" alone doesn't say where to stop, and often stands a bar or two early.
    r"\w{3,12}(?:dc|dacapo)(?:sin|sino)?al(?:fine|coda)": ("jump", "capo"),
    r"(?:to|al|alla)?coda": ("coda", True),
    "segno": ("segno", True),
    "fine": ("fine", True),
}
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


def signpost(offset: float, text: str) -> Signpost | None:
    """The jump or the place that words such as "D.S. al Coda" stand for."""
    letters = re.sub(r"[\W_]", "", text[:100].lower())
    for pattern, (name, value) in _SIGNPOSTS.items():
        if re.fullmatch(pattern, letters):
            return Signpost(offset, name, value)
    return None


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
