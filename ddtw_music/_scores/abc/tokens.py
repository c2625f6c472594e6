"""The symbols in a line of music. `TOKEN` matches anything, if only as "unknown"."""

import re
from fractions import Fraction

_LENGTH = r"\d{0,6}(?:/\d{0,6}){0,6}"
TOKEN = re.compile(
    rf"""
      \[(?P<field>[A-Za-z]):(?P<value>[^\]]{{0,1000}})\]
    | (?P<accidental>__|\^\^|[_=^])?(?P<letter>[A-Ga-g])(?P<octave>[,']*)(?P<length>{_LENGTH})
    | (?P<rest>[zx])(?P<rest_length>{_LENGTH})
    | (?P<silence>[ZX])(?P<bars>\d{{0,6}})
    | (?P<barline>:*+\[?\|+(?:\](?::++(?!\|))?|:*+)|::+|:\])(?P<ending>\d(?:[,-]\d)*)?
    | \[(?P<bracket>\d(?:[,-]\d)*)
    | \((?P<tuplet>[1-9]\d?)(?::(?P<time>\d?\d?)(?::(?P<count>\d?\d?))?)?
    | (?P<chord>\[) | (?P<chord_end>\])(?P<chord_length>{_LENGTH})
    | (?P<grace>\{{/?|\}}) | (?P<tie>-) | (?P<broken>>{{1,3}}|<{{1,3}}) | (?P<overlay>&)
    | "(?P<words>[^"]{{0,1000}})"
    | (?P<sign>![^!\s|]{{1,40}}!|\+[^+\s|]{{1,40}}\+|[~H-Wh-w])
    | (?P<ignored>\s+|y\d*|[().\\`!$*])
    | (?P<unknown>.)
    """,
    re.VERBOSE,
)


def multiple_of(text: str) -> Fraction:
    """`3/2` is what it says, and each bare slash halves."""
    numerator, *divisors = text.split("/")
    value = Fraction(int(numerator or 1))
    for divisor in divisors:
        value /= int(divisor or 2) or 1
    return value


def ends_line(token: re.Match[str]) -> bool:
    return not token.string[token.end() :].strip()
