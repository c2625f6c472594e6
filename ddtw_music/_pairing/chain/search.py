"""Finding the best chain block by block, so that an edit costs only the blocks that it reaches.

The take is cut into blocks at places that depend only on the notes there. What a block comes to
depends on its notes, the guesses that enter it, and a window of the reference, and is remembered
under those. So an editor's chain is that of a search from scratch, by construction.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_core._toolkit import slices
from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._pairing.chain.beam import new_work
from ddtw_music._pairing.chain.records import (
    BACK,
    EMPTY,
    ENDER,
    GUESS,
    JUMPED,
    LIVE,
    NOTE,
    POSITION,
    Prices,
    Records,
    Reference,
    Work,
)
from ddtw_music._pairing.chain.steps import score_notes
from ddtw_music._pairing.memory import Memory

# About one note in this many may start a block. Shorter blocks make an edit score fewer notes,
# but each takes a few microseconds to look up.
_CUT_NOTES = 32
_LEAST_NOTES, _MOST_NOTES = 16, 128
# A window reaches this many notes beyond the route that its block is near.
_MARGIN_NOTES = 48
# About the work of a note among dense chords, in the core's cells.
_CELLS_PER_NOTE = 1 << 13


class Chain(NamedTuple):
    reference: Ints
    take: Ints
    jumped: Flags  # the pair was reached by a jump, or is the first
    score: float


class Written:
    """The reference, as searches see it."""

    def __init__(self, notes: Records) -> None:
        self.notes = notes
        self._sums = notes["chords"].cumsum(), notes["owed"].cumsum()

    @cached_property
    def whole(self) -> Reference:
        pitch = self.notes["pitch"]
        pool = np.lexsort((self._sums[0], pitch))
        bounds = np.searchsorted(pitch[pool], np.arange(pitch.max() + 2))
        return Reference(self.notes, *self._sums, pool, bounds)

    def window(self, start: int, stop: int) -> Reference:
        chord, owed = (sums[start:stop] for sums in self._sums)
        return Reference(self.notes[start:stop], chord, owed, chord[:0], chord[:0])

    def content(self, start: int, stop: int) -> bytes:
        return self.notes[start:stop].tobytes()


class _Block:
    """What a block comes to. Notes count from its start, and positions from its window's."""

    def __init__(self, work: Work, came: int, count: int, pairs: int, gained: float) -> None:
        guesses = work.guesses[:count]
        self._came, self._ends, self._pairs = (
            came,
            guesses["pair"].copy(),
            work.pairs[:pairs].copy(),
        )
        guesses["pair"] = 0
        self.guesses, self.gained = guesses.tobytes(), gained
        self._traced: dict[int, tuple[int, NDArray[np.int32]]] = {}

    def trace(self, guess: int) -> tuple[int, NDArray[np.int32]]:
        """The entering guess that led to this leaving one, and the pairs on the way."""
        if guess not in self._traced:
            rows, row = [], self._ends.item(guess)
            while row >= self._came:
                rows.append(row)
                row = self._pairs.item(row, BACK)
            self._traced[guess] = row, self._pairs[rows[::-1]]
        return self._traced[guess]


def best_chain(
    written: Written,
    take: Records,
    gains: Floats,
    prices: Prices,
    memory: Memory,
    near: tuple[Ints, Ints] | None = None,
) -> Chain:
    """The chain of highest score, anywhere in the reference.

    With `near`, it keeps close to these two positions for each note of the take.
    """
    starts = _block_starts(take)
    lengths = np.diff(starts, append=len(take))
    lows, highs = np.zeros_like(starts), np.full_like(starts, len(written.notes))
    if near:
        lows = np.maximum(np.minimum.reduceat(np.minimum(*near), starts) - _MARGIN_NOTES, 0)
        highs = np.minimum(np.maximum.reduceat(np.maximum(*near), starts) + _MARGIN_NOTES, highs)
        # A window holds the end of the block before, so that a jump has a place to start from.
        lows[1:] = np.minimum(lows[1:], np.maximum(near[0][starts[1:] - 1] - _MARGIN_NOTES, 0))
        highs[1:] = np.maximum(highs[1:], near[0][starts[1:] - 1] + _MARGIN_NOTES)
        take["near"] = near[1] - lows.repeat(lengths)
    room = 1 << len(written.notes).bit_length()
    work = memory.recall(("work", room), new_work, room, _MOST_NOTES)

    def score(guesses: bytes, moved: int, low: int, high: int, start: int, stop: int) -> _Block:
        reference = written.window(low, high) if near else written.whole
        came = _bring_in(work, guesses, moved, len(reference.notes))
        memory.notes_scored += stop - start
        notes = take[start:stop]
        return _Block(work, came, *score_notes(reference, notes, gains, prices, work, came))

    blocks, guesses, was = [], _NO_GUESSES, 0
    played, size, recall = take.tobytes(), take.itemsize, memory.recall
    rules = repr((prices, gains.tolist()))
    spans = list(
        zip(
            lows.tolist(), highs.tolist(), starts.tolist(), (starts + lengths).tolist(), strict=True
        )
    )
    for first, last in slices("Pairing notes", len(spans), _CELLS_PER_NOTE * _MOST_NOTES):
        for low, high, start, stop in spans[first:last]:
            window = recall((written, low, high), written.content, low, high) if near else written
            key = rules, window, guesses, low - was, played[start * size : stop * size]
            block = recall(key, score, guesses, low - was, low, high, start, stop)
            blocks.append(block)
            guesses, was = block.guesses, low
    memory.notes_searched += len(take)
    return _traced(blocks, starts, lows)


def _traced(blocks: list[_Block], starts: Ints, lows: Ints) -> Chain:
    guess, parts = ENDER, []
    for block in reversed(blocks):
        guess, pairs = block.trace(guess)
        parts.append(pairs)
    parts.reverse()
    pairs, counts = np.concatenate(parts), [len(part) for part in parts]
    ender = np.frombuffer(blocks[-1].guesses, GUESS)[ENDER]
    return Chain(
        pairs[:, POSITION] + lows.repeat(counts),
        pairs[:, NOTE] + starts.repeat(counts),
        pairs[:, JUMPED] > 0,
        float(ender["score"]) + sum([block.gained for block in blocks]),
    )


def _block_starts(take: Records) -> Ints:
    pitch = take["pitch"].astype(np.uint32)
    mixed = (pitch[:-2] * 16411 + pitch[1:-1] * 131 + pitch[2:]) * np.uint32(0x9E3779B1)
    cuts = np.flatnonzero(mixed < (1 << 32) // _CUT_NOTES)
    starts = [0]
    for cut in [*cuts[np.diff(cuts, prepend=0) >= _LEAST_NOTES].tolist(), len(take)]:
        starts += range(starts[-1] + _MOST_NOTES, cut, _MOST_NOTES)
        starts.append(cut)
    return np.array(starts[:-1])


def _bring_in(work: Work, entering: bytes, moved: int, size: int) -> int:
    """Put the guesses in `work`, in a window of `size` notes that starts `moved` notes later."""
    came = np.frombuffer(entering, GUESS)
    guesses = work.guesses[: len(came)]
    guesses[:] = came
    position = guesses["position"]
    position -= moved * (position >= 0)
    # Of a guess that is left outside, there remains only a score to jump from or to end on.
    outside = (came["position"] >= 0) & ((position < 0) | (position >= size))
    if outside.any():
        position[outside] = position[outside].clip(0, size - 1)
        outside[:LIVE] = False
        guesses["room"][outside] = guesses["score"][outside] = -np.inf
    return len(came)


def _no_guesses() -> bytes:
    guesses = np.zeros(LIVE, GUESS)
    guesses["position"], guesses["score"] = -1, -np.inf
    guesses["score"][EMPTY] = 0
    return guesses.tobytes()


_NO_GUESSES = _no_guesses()
