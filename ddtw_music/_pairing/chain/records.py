"""What the chain's kernel reads and writes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_music._arrays import Ints

Records = NDArray[Any]
Record = Any  # one entry of those


# A note of the reference. Sizes are multiples of eight bytes, so that records compare by words.
WRITTEN = np.dtype(
    [
        ("onset", "f8"),
        ("soon", "i8"),  # a bit for the pitch, modulo 64, of each of the next few notes
        ("wait", "f4"),  # seconds to the next chord
        ("cost", "f4"),  # of leaving it unpaired
        ("weight", "f4"),  # multiplies the gain of a pair
        ("bonus", "f4"),  # is added to it
        ("start", "f4"),  # the cost of starting here
        ("stop", "f4"),
        ("before", "f4"),  # the cost of the notes before it in its chord, and of those after it
        ("after", "f4"),
        ("chords", "i4"),  # on from the note before
        ("once", "i4"),  # the same, for a player who takes no repeats
        ("pitch", "i2"),
        ("low", "i2"),  # the pitches that an ornament sounding here may use
        ("high", "i2"),
        ("seam", "?"),  # playing may go on here after a repeat that is left out
        ("hand", "i1"),  # 0, or else it stands in a copy of one hand, and links stay there
    ]
)
# A note of the take. Nothing in it counts from the start of the take, so a passage reads the same
# after an edit elsewhere.
PLAYED = np.dtype(
    [
        ("near", "i4"),  # the label of where an earlier search has it in the reference
        ("gap", "f4"),  # seconds since the note before
        ("pause", "f4"),  # and between the chord before and its own
        ("cost", "f4"),
        ("weight", "f4"),
        ("bonus", "f4"),
        ("tempo", "f4"),  # its seconds per second of the reference, as far as known
        ("timing", "f4"),  # the cost of an interval that is nothing like the one expected
        ("pitch", "i2"),
        ("next", "i2"),  # the pitch of the next note, and of the one after, or else `ANY_PITCH`
        ("later", "i2"),
        ("beam", "i2"),  # the most guesses that are kept after it
    ]
)
ANY_PITCH = -(1 << 15)
GUESS = np.dtype(
    [
        ("score", "f8"),
        ("room", "f8"),  # how much further it may fall behind before it is dropped
        ("waited", "f8"),  # seconds since its last pair
        ("extra", "f8"),  # what the take's notes since then have cost
        ("tempo", "f8"),
        ("heard", "f8"),  # the seconds of playing that `tempo` rests on
        ("restless", "f8"),  # from 0 to 1: how much it has jumped of late
        ("doubt", "f8"),  # for how many more links it earns less, having come from afar
        ("off", "f8"),  # the semitones between the notes of its last pair
        ("position", "i4"),  # of its last pair, in the reference
        ("pair", "i4"),  # that pair, as a row of `Workspace.pairs`
    ]
)
# The first guesses are never linked from: the chain with no pair yet, the best one to jump from,
# and the best one to end on.
EMPTY, LEADER, ENDER, LIVE = range(4)
# The columns of a pair. `BACK` is the row of the pair before.
POSITION, NOTE, BACK, JUMPED = range(4)
# Whether jumps were tried at a note of the take, and if so, whether after a stop.
NOT_TRIED, PLAYING_ON, STOPPED = range(3)


class Prices(NamedTuple):
    """The costs that differ between searches."""

    jump: float  # going to another place in the reference, however near
    near: float  # added, at most, for going further than a stumble does
    far: float  # and for going a long way
    doubt: float  # the share of their gains that the pairs after such a jump forgo
    stopped: float  # taken off after a full stop
    restless: float  # the share taken off for a player who keeps jumping
    repeat: float  # a jump over nothing but a written repeat
    chord: float  # each further chord that such a jump leaves out
    octave: float  # a note an octave out gets this back if the note before was so too
    reach: float  # the most that a link pays for the notes it passes over on one side
    stray: float  # the share of its cost that a take note pays outside all links
    trust: float  # the share of the expected tempo that is the note's `tempo` and not the chain's
    room: float  # a guess is dropped once it has lost this much on the best
    slips: float  # one that has lost more than this is continued by right notes only
    leap: float  # the most that a link to a wrong note pays for the notes it passes over
    margin: float  # of two guesses at one position, one this much worse is dropped
    content: float  # no jump is tried at a note that earns the best guess this share of a match


class Reference(NamedTuple):
    """The reference as a search looks at it."""

    notes: Records
    chord: Ints  # running sums of the notes' fields
    once: Ints
    label: Ints  # by position. It stays with a note when others come or go before it.
    position: Ints  # by label
    # The positions by pitch and then chord, and where each pitch starts among them. They are empty
    # in a search that keeps near an earlier one.
    pool: Ints
    bounds: Ints


class Workspace(NamedTuple):
    guesses: Records
    fresh: Records  # those that end in the present note
    slot: Ints  # for a position, its entry in `fresh`, if that entry agrees
    pairs: NDArray[np.int32]
    row: NDArray[np.int32]  # beside `pairs`
    tally: Ints
    ends: NDArray[np.int32]  # the last pair of each guess that leaves
    tried: NDArray[np.int8]  # by note
    ahead: NDArray[np.int32]  # beside `pairs`: over how many notes a link from it has looked
    trail: NDArray[np.int32]  # each label at which there has been a guess, and its most `ahead`
