"""The symbols in a line of music. `TOKEN` matches anything, if only as "unknown"."""

import re
from fractions import Fraction

from ddtw_music._text import straight_quotes

_LENGTH = r"\d{0,6}(?:/\d{0,6}){0,6}"
TOKEN = re.compile(
    rf"""
      \[(?P<field>[A-Za-z]):(?P<value>[^\]]{{0,1000}})\]
    | (?P<accidental>__|\^\^|[_=^])?(?P<letter>[A-Ga-g])(?P<octave>[,']*)(?P<length>{_LENGTH})
    | (?P<rest>[zx])(?P<rest_length>{_LENGTH})
    | (?P<silence>[ZX])(?P<bars>\d{{0,6}})
    | (?P<barline>:*+\[?\|+(?:\](?::++(?!\|))?|:*+)|::+|:\])(?P<ending>\d(?:[,-]\d)*)?
    | \[(?P<bracket>\d(?:[,-]\d)*)
    | (?P<overlay_span>\(&)
    | \((?P<tuplet>[1-9]\d?)(?::(?P<time>\d?\d?)(?::(?P<count>\d?\d?))?)?
    | (?P<chord>\[) | (?P<chord_end>\])(?P<chord_length>{_LENGTH})
    | (?P<grace>\{{/?|\}}) | (?P<tie>-) | (?P<broken>>{{1,3}}|<{{1,3}}) | (?P<overlay>&+)
    | "(?P<words>[^"]{{0,1000}})"
    | (?P<sign>![^!\s|]{{1,40}}!|\+[^+\s|]{{1,40}}\+|[~H-Wh-w])
    | (?P<ignored>\s+|y\d*|[().\\`!$*])
    | (?P<unknown>.)
    """,
    re.VERBOSE,
)
# Before ABC 2, a chord stood between plus signs. `+ff+` is a dynamic.
_NOTES = r"(?!f+[+!]|fade)(?:[_=^]{0,2}[A-Ga-gz][,']*\d*/*\d* ?){2,20}+"
_OLD_CHORD = re.compile(rf'("[^"]*"|![^!\s|]+!)|\+({_NOTES})\+|(\+[^+\s|]+\+)')
_TYPOGRAPHY = str.maketrans({"\u2013": "-", "\u2011": "-", "\xb4": "'", "\u2032": "'"})


def plain(line: str) -> str:
    """A line of music without a word processor's quotes and dashes, and with chords in brackets."""
    line = straight_quotes(line).translate(_TYPOGRAPHY)
    return _OLD_CHORD.sub(lambda found: f"[{found[2]}]" if found[2] else found[0], line)


def looks_like_notes(sign: str) -> bool:
    """Old tunes break lines with `!`, and notes between two of those read as a decoration."""
    return bool(re.fullmatch(f"!{_NOTES}!", sign))


def multiple_of(text: str) -> Fraction:
    """`3/2` is what it says, and each bare slash halves."""
    numerator, *divisors = text.split("/")
    value = Fraction(int(numerator or 1))
    for divisor in divisors:
        value /= int(divisor or 2) or 1
    return value


def ends_line(token: re.Match[str]) -> bool:
    return not token.string[token.end() :].strip()
