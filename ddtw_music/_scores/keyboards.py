"""Telling which staves belong to a keyboard, and which hand plays each."""

import re
from collections.abc import Iterator
from itertools import groupby
from statistics import median

from ddtw_music._model import KEYBOARD, KEYBOARD_PROGRAMS, Sign, named_hand
from ddtw_music._scores.written import Staff

_MIDDLE_C = 60
_TWO_HANDED = re.compile(r"synth|\bharpe?\b|\barpa\b")  # these count as keyboards on two staves
_ORGAN = re.compile(r"org[aeu]")
_NOT_KEYBOARD = re.compile(
    r"guit|gitar|lute|choir|chor\b|chorus|coro\b|voice|vocal|sopran|\bs\.?a\.?t\.?b|viol|string"
)
_NO_NAME = re.compile(
    r"(?:(?:musicxml )?part|music|staff|track|instrument|spine|upper|lower|treble|[pv]|[\d\W_])*"
)


def mark_hands(staves: list[Staff]) -> None:
    hands = dict.fromkeys(staves, 0)
    for keyboard in _keyboards([staff for staff in staves if not staff.ossia]):
        hands |= _share_out(keyboard)
    for index, staff in enumerate(staves):
        for head in staff.heads():
            head.signs |= hands[staves[index + head.crossed]]


def _keyboards(staves: list[Staff]) -> Iterator[list[Staff]]:
    """The staves of each keyboard: those of one part, or a row of parts with a staff each."""
    row: list[Staff] = []
    for _, run in groupby(staves, lambda staff: staff.player):
        part = list(run)
        if len(part) == 1 and _may_be_keyboard(part[0], row):
            row += part
            continue
        yield from _keyboards_in(row, whole_score=False)
        row = []
        other = _NOT_KEYBOARD.search(_name(part[0])) and not _is_keyboard(part[0])
        if len(part) > 1 and not other and not any(map(_has_no_keys, part)):
            yield part
    yield from _keyboards_in(row, whole_score=len(row) == len(staves))


def _keyboards_in(row: list[Staff], *, whole_score: bool) -> Iterator[list[Staff]]:
    for brace, run in groupby(row, lambda staff: staff.brace):
        group = list(run)
        named = [index for index, staff in enumerate(group) if _is_keyboard(staff)]
        if brace is not None:
            yield group
        elif len(named) > 1:
            group = group[named[0] : named[-1] + 1]
            alike = len({_name(staff) for staff in group}) == 1
            if alike or any(map(_named_hand, group)) or _is_grand_staff(group):
                yield group
        elif named or (whole_score and len(group) == len(row)):
            group = group[named[0] :] if named else group
            if len(_lines(group)) == 2 and _is_grand_staff(group):
                yield group


def _share_out(keyboard: list[Staff]) -> dict[Staff, int]:
    lines = _lines(keyboard)
    if len(lines) < 2:
        return {}
    if len(lines) == 3 and _ORGAN.search(_name(keyboard[0])):
        lines.pop()  # the pedals
    hands = {}
    one_part = keyboard[0].player == keyboard[-1].player
    for index, line in enumerate(lines):
        left = index == len(lines) - 1 or (index > 0 and _is_low(line))
        for staff in line:
            named = 0 if one_part else _named_hand(staff)
            hands[staff] = int(named or (Sign.LEFT_HAND if left else Sign.RIGHT_HAND))
    return hands


def _lines(staves: list[Staff]) -> list[list[Staff]]:
    """Gather the voices that are drawn on the same five lines."""
    lines: list[list[Staff]] = []
    for staff in staves:
        if staff.shared and lines:
            lines[-1].append(staff)
        else:
            lines.append([staff])
    return lines


def _is_grand_staff(staves: list[Staff]) -> bool:
    lines = _lines(staves)
    return not _is_low(lines[0]) and _is_low(lines[-1])


def _is_low(line: list[Staff]) -> bool:
    if line[0].clef:
        return line[0].clef == "F"
    return median([head.pitch for each in line for head in each.heads()] or [127]) < _MIDDLE_C


def _may_be_keyboard(staff: Staff, above: list[Staff]) -> bool:
    if _has_no_keys(staff):
        return False
    if _is_keyboard(staff):
        return True
    # "Bass" is a clef under "Treble", and an instrument under anything else.
    bass_clef = _name(staff) == "bass" and bool(above) and _name(above[-1]) == "treble"
    return not staff.track.program and (bass_clef or bool(_NO_NAME.fullmatch(_name(staff))))


def _is_keyboard(staff: Staff) -> bool:
    # A program may leave its default sound, a piano, on a part that is named "Flute".
    name = staff.track.name.lower()
    name = _name(staff) if _NO_NAME.fullmatch(name) else name
    program = staff.track.program or None  # 0 is what programs give to any part
    is_named = KEYBOARD.search(name) or _TWO_HANDED.search(name) or _named_hand(staff)
    return bool(is_named or program in KEYBOARD_PROGRAMS)


def _has_no_keys(staff: Staff) -> bool:
    return staff.clef in ("TAB", "percussion") or any(head.drum for head in staff.heads())


def _named_hand(staff: Staff) -> int:
    return named_hand(_name(staff)) or 0


def _name(staff: Staff) -> str:
    return f"{staff.track.name} {staff.track.instrument}".lower().strip()
