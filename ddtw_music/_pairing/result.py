"""What pairing finds out. Indices count notes, in each melody's own order."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ddtw_music._model import Hand
from ddtw_music._pairing.clock import Clock

NO_NOTE = -1
NO_STRETCH = -1

Fuller = Literal["reference", "take"] | None


@dataclass(frozen=True)
class Stretch:
    """A part of the take that goes through a part of the reference once, without a jump."""

    reference: range
    take: range
    # The map between the two clocks: knots in seconds, at least two, strictly increasing in both.
    reference_seconds: NDArray[np.float64]
    take_seconds: NDArray[np.float64]
    hand: Hand | None = None  # the one hand played; the other has no rows
    timed: bool = False  # the knots are chords that both sides hold, and not a guess at the tempo

    @property
    def clock(self) -> Clock:
        return Clock(self.reference_seconds, self.take_seconds)


@dataclass(frozen=True)
class Pairing:
    """Which note of the take plays which note of the reference.

    `pairs` has rows of (reference index, take index) in playing order. A missing note has
    `NO_NOTE` for its take index, an extra note for its reference index, and a pair of unlike
    pitches is a wrong note. A reference note appears once for each stretch that covers it.

    Notes that are no mistake and have no partner are in no row: a passage left unplayed, the
    accompaniment of a line, and the free notes of an ornament.
    """

    pairs: NDArray[np.int64]
    stretch_of_pair: NDArray[np.int64]  # `NO_STRETCH` in unrelated pieces, where no note is paired
    stretches: tuple[Stretch, ...]  # in playing order; none where the pieces are unrelated
    accompanied: Fuller  # the fuller side, against a single line
    related: bool
    octaves: tuple[int, int] = (0, 0)  # how far above the reference the left and right hands play
    strays: tuple[range, ...] = ()  # notes of the take, in no row, that belong nowhere in the piece
    outside: int = 0  # notes of the take, in no row, that play other bars or the other hand
    blips: tuple[int, ...] = ()  # notes of the take, in no row, that come between two fingerings

    def renumbered(self, kept: NDArray[np.int64]) -> "Pairing":
        """This pairing of some notes of a take, by the indices `kept` that they have in it."""

        def widened(span: range) -> range:
            return range(kept[span.start], kept[span.stop - 1] + 1)

        pairs = self.pairs.copy()
        pairs[:, 1] = np.append(kept, NO_NOTE)[pairs[:, 1]]
        return replace(
            self,
            pairs=pairs,
            stretches=tuple(replace(each, take=widened(each.take)) for each in self.stretches),
            strays=tuple(map(widened, self.strays)),
            blips=tuple(kept[list(self.blips)].tolist()),
        )
