"""What the name or the sound of a track, a part or a staff says about who plays it."""

import re

from ddtw_music._model.signs import Sign

# General MIDI's pianos, harpsichord, clavinet and celesta, then its organs and accordions.
KEYBOARD_PROGRAMS = frozenset({*range(9), *range(16, 22), 23})


def whole_words(pattern: str) -> re.Pattern[str]:
    """Digits and underscores end a word too, as in "RH1" and "piano_left"."""
    return re.compile(rf"(?<![a-z])({pattern})(?![a-z])", re.IGNORECASE)


KEYBOARD = whole_words(
    r"\w*pian[io]\w*|pno|pf|\w*[ck]lavi\w+|keyb\w*|keys|harpsi\w*|clavec\w+|\w*cembal\w+|virginals?"
    r"|organ[os]?|orgel|orgue|harmonium|celest[ae]|ac+ord[eié]on|akkordeon"
    r"|фортеп\w*|ピアノ|钢琴|鋼琴|피아노"
)
_HANDS = {
    Sign.LEFT_HAND: whole_words(
        r"left(.?hand)?|l\.? ?h|link[es]|linker\w*|gauche|m\.? ?[gs]|izquierda|esquerda|sinistra"
        "|левая|左手|왼손"
    ),
    Sign.RIGHT_HAND: whole_words(
        r"right(.?hand)?|r\.? ?h|recht[es]|rechter\w*|droite|m\.? ?d|derecha|direita|destra"
        "|правая|右手|오른손"
    ),
}


def named_hand(name: str) -> Sign | None:
    """The hand that a name such as "Piano left" gives, unless it gives both."""
    named = [hand for hand, words in _HANDS.items() if words.search(name)]
    return named[0] if len(named) == 1 else None
