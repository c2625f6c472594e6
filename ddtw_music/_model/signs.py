"""What a file says of a note beyond its pitch and time, as bits of `Note._signs`."""

from enum import IntFlag
from typing import Literal

Hand = Literal["left", "right"]


class Sign(IntFlag):
    LEFT_HAND = 1
    RIGHT_HAND = 2
    TRILL = 4
    MORDENT = 8  # upward or downward
    TURN = 16
    TREMOLO = 32  # on one note or chord, or between two that both carry it
    ARPEGGIO = 64
    FERMATA = 128  # on the note, or on a rest or bar line before the next one; also a breath mark
    FREE_TIME = 256  # under a word such as "rit." or "rubato", or beside a change of tempo


# Whatever comes in twos, one for each hand, is in this order.
HANDS: dict[Hand, Sign] = {"left": Sign.LEFT_HAND, "right": Sign.RIGHT_HAND}
BOTH_HANDS = Sign.LEFT_HAND | Sign.RIGHT_HAND
ORNAMENTS = Sign.TRILL | Sign.MORDENT | Sign.TURN | Sign.TREMOLO
