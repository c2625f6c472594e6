"""From one leg of the route to a verdict on each of its notes."""

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._model.chords import CHORD_SECONDS
from ddtw_music._pairing.clock import clock_through
from ddtw_music._pairing.leftovers import Loose, pair_alike, pair_unlike
from ddtw_music._pairing.legs import Leg
from ddtw_music._pairing.ornaments import free_notes
from ddtw_music._pairing.result import NO_NOTE
from ddtw_music._pairing.route import Sides

# How far from its due time a note may sound out of order and still be the right one. Among several
# voices that is a rolled chord or a late hand; in a line, a note out of order is a mistake.
ROLLED_SECONDS = 0.8
# The same for a line, and for any wrong note.
CLOSE_SECONDS = 0.125


class Verdicts:
    """The partner of each note in one span of the reference and one of the take."""

    def __init__(self, sides: Sides, leg: Leg, ours: range, theirs: range, owed: Flags) -> None:
        """`owed` tells the reference notes that the take should play."""
        self._reference, self._take = reference, take = sides.reference, sides.take
        self._pairs = Leg(leg.reference[:0], leg.take[:0])
        self._missing = np.arange(ours.start, ours.stop)
        self._extra = np.arange(theirs.start, theirs.stop)

        # Among several voices, a wrong note in the chain may be a right one out of order.
        voices = sides.fuller is None and not (reference.is_line and take.is_line)
        alike = reference.pitch[leg.reference] == take.pitch[leg.take]
        sure = leg.where(alike) if voices and alike.any() else leg
        self.clock = clock_through(reference, take, *sure)
        self._pair(*sure)
        self._pair(*pair_alike(*self._loose(), ROLLED_SECONDS / 2 if voices else CLOSE_SECONDS))
        if voices:
            # A wrong note dead on time is likelier than the right one that far out.
            self._pair(*pair_unlike(*self._loose(), CHORD_SECONDS))
            self._pair(*pair_alike(*self._loose(), ROLLED_SECONDS))
        self._uncross()

        self._excuse(owed, accompanied=sides.fuller == "take")
        self._pair(*pair_unlike(*self._loose(), CLOSE_SECONDS))

    def rows(self) -> Ints:
        """(reference index, take index) in playing order, with `NO_NOTE` for no partner."""
        missing, extra = self._loose()
        i, j = self._pairs
        ours = np.append(self._reference.index[np.append(i, missing.position)], _none(extra))
        theirs = self._take.index[np.append(j, extra.position)]
        theirs = np.insert(theirs, len(j), _none(missing))
        seconds = np.concatenate([self._take.onset[j], missing.seconds, extra.seconds])
        return np.column_stack([ours, theirs])[np.lexsort((ours, theirs, seconds))]

    def _pair(self, ours: Ints, theirs: Ints) -> None:
        self._pairs = Leg(*map(np.append, self._pairs, (ours, theirs)))
        self._missing = np.setdiff1d(self._missing, ours, assume_unique=True)
        self._extra = np.setdiff1d(self._extra, theirs, assume_unique=True)

    def _loose(self) -> tuple[Loose, Loose]:
        i, j = self._missing, self._extra
        return (
            Loose(i, self._reference.pitch[i], self.clock.to_take(self._reference.onset[i])),
            Loose(j, self._take.pitch[j], self._take.onset[j]),
        )

    def _uncross(self) -> None:
        """Strokes of one key keep their order."""
        i, j = self._pairs
        alike = self._reference.pitch[i] == self._take.pitch[j]
        for positions, side in (i, self._reference), (j, self._take):
            matched = positions[alike]
            positions[alike] = matched[np.lexsort((matched, side.pitch[matched]))]

    def _excuse(self, owed: Flags, accompanied: bool) -> None:
        """Set aside the unpaired notes that are no mistake."""
        reference, take, (i, j) = self._reference, self._take, self._pairs
        missing, extra = self._missing, self._extra
        excused = free_notes(reference.figure, reference.onset, missing, i)
        self._missing = missing[owed[missing] & ~excused]
        self._extra = extra[~(free_notes(take.figure, take.onset, extra, j) | accompanied)]


def _none(notes: Loose) -> Ints:
    return np.full(len(notes.position), NO_NOTE)
