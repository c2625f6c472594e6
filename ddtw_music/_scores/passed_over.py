"""Warnings of what changes pitch, time or order in a score, but is not followed."""

from collections import defaultdict
from collections.abc import Iterable

from ddtw_music._errors import MusicWarning
from ddtw_music._text import clean_name

MICROTONE = "the microtone of a note"
GLISSANDO = "a glissando"
BEND = "a bend"

_MOST_KINDS = 10


def passed_over(found: Iterable[tuple[str, str]]) -> list[MusicWarning]:
    """From places such as "bar 3" and what stands there, one warning for each kind of thing."""
    kinds: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for place, what in found:
        kinds[what][place] = None
    told = []
    for what, (first, *others) in list(kinds.items())[:_MOST_KINDS]:
        more = f", here and in {len(others):,} more" if others else ""
        places = f" place{'s' * (len(others) > 1)}" if others else ""
        told.append(MusicWarning(f"{first}: {clean_name(what)} was passed over{more}{places}"))
    if len(kinds) > _MOST_KINDS:
        told.append(MusicWarning(f"{len(kinds) - _MOST_KINDS:,} other things were passed over"))
    return told


def skipped(found: list[tuple[int, str]]) -> list[MusicWarning]:
    """One warning for the (line number, text) that a parser could make nothing of."""
    if not found:
        return []
    line, text = found[0]
    more = f", and {len(found) - 1} more" if len(found) > 1 else ""
    return [MusicWarning(f"line {line}: {clean_name(text)[:20]!r} was skipped as unreadable{more}")]
