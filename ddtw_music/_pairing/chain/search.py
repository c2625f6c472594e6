"""Finding the best chain block by block, so that an edit costs only the blocks that it reaches.

The take is cut into blocks at places that depend only on the notes there. What a block comes to
depends on its notes and on the guesses that enter it, and on nothing else of the take. So a search
takes over the last one's blocks up to the first changed note, and scores on from there until it
enters an unchanged block with the same guesses. Its chain is that of a search from scratch.
"""

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_core._toolkit import kernel, slices
from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._pairing.chain.beam import NO_GUESSES, new_work
from ddtw_music._pairing.chain.records import (
    BACK,
    ENDER,
    GUESS,
    JUMPED,
    NOTE,
    POSITION,
    Prices,
    Records,
    Reference,
    Workspace,
)
from ddtw_music._pairing.chain.recurrence import score_notes
from ddtw_music._pairing.memory import Memory

# A block has at least and at most so many notes, and between those, one note in `_CUT_NOTES` ends
# it. Shorter blocks make an edit score fewer notes, but each call of the kernel has a cost too.
_LEAST_NOTES, _CUT_NOTES, _MOST_NOTES = 10, 10, 128
# About the work of a block among dense chords, in the core's cells.
_CELLS_PER_BLOCK = 1 << 19


class Chain(NamedTuple):
    reference: Ints
    take: Ints
    jumped: Flags  # the pair was reached by a jump, or is the first
    score: float


class Targets:
    """The reference, as a wide and a narrow search see it."""

    def __init__(self, notes: Records) -> None:
        chord, none = notes["chords"].cumsum(), np.empty(0, np.int64)
        self.narrow = Reference(notes, chord, notes["once"].cumsum(), none, none)

    @cached_property
    def wide(self) -> Reference:
        pitch = self.narrow.notes["pitch"]
        pool = np.lexsort((self.narrow.chord, pitch))
        bounds = np.searchsorted(pitch[pool], np.arange(pitch.max() + 2))
        return self.narrow._replace(pool=pool, bounds=bounds)


class _Block(NamedTuple):
    """Some notes of the take and what they come to. Its pairs count notes from its start."""

    notes: bytes
    entering: bytes
    leaving: bytes
    gained: float
    ends: list[int]  # the last pair of each guess that leaves
    pairs: NDArray[np.int32]  # the first rows stand for the guesses that enter

    def trace(self, guess: int) -> tuple[int, NDArray[np.int32]]:
        """The entering guess that led to this leaving one, and the pairs on the way."""
        rows, row, came = [], self.ends[guess], len(self.entering) // GUESS.itemsize
        while row >= came:
            rows.append(row)
            row = self.pairs.item(row, BACK)
        return row, self.pairs.take(rows[::-1], axis=0)


class _Search(NamedTuple):
    """What a search leaves for the next."""

    take: Records
    bounds: Ints  # where each block starts, and where the last one stops
    blocks: list[_Block]
    gained: float  # by all blocks. Scores lie on a grid, so the order of adding is no matter.
    entries: list[int]  # the guess by which the best chain enters each block, and leaves the last
    chain: Chain


_NONE = np.empty(0, np.int64)
_NO_SEARCH = _Search(_NONE, np.zeros(1, np.int64), [], 0.0, [0], Chain(_NONE, _NONE, _NONE > 0, 0))


def search_chain(
    reference: Reference,
    take: Records,
    gains: Floats,
    prices: Prices,
    memory: Memory,
    name: Hashable = None,
) -> Chain:
    """The chain of highest score. It builds on the last search of the same `name` and prices."""
    key = name, id(reference), prices, gains.tobytes()
    _, old = memory.earlier(key) or (reference, _NO_SEARCH)
    bounds = np.empty(len(take) + 1, np.int64)
    bounds = bounds[: _cut_into_blocks(take, _LEAST_NOTES, _MOST_NOTES, bounds)]
    head, tail = _shared_blocks(old.take.view(np.uint64), old.bounds, take.view(np.uint64), bounds)
    room = 1 << len(reference.notes).bit_length()
    work = memory.recall(("work", room), new_work, room, _MOST_NOTES)

    # Between two changes, too, a block may be as it was.
    known = {(b.notes, b.entering): b for b in old.blocks[head : len(old.blocks) - tail]}
    fresh: list[_Block] = []
    guesses, left = old.blocks[head - 1].leaving if head else NO_GUESSES, len(bounds) - 1 - head
    for first, last in slices("Pairing notes", left, _CELLS_PER_BLOCK):
        for k in range(head + first, head + last):
            if left <= tail and old.blocks[-left].entering == guesses:
                break
            notes = take[bounds[k] : bounds[k + 1]]
            if not (block := known.get((notes.tobytes(), guesses))):
                block = _score(reference, notes, gains, prices, work, guesses)
                memory.notes_scored += len(notes)
            fresh.append(block)
            guesses, left = block.leaving, left - 1
    memory.notes_searched += len(take)

    search = _spliced(old, take, bounds, head, fresh)
    memory.keep(key, (reference, search))  # so that no other reference gets its id meanwhile
    return search.chain


def _score(
    reference: Reference,
    notes: Records,
    gains: Floats,
    prices: Prices,
    work: Workspace,
    entering: bytes,
) -> _Block:
    work.guesses.view(np.uint8).data[: len(entering)] = entering
    came = len(entering) // GUESS.itemsize
    count, pairs, gained = score_notes(reference, notes, gains, prices, work, came)
    ends = work.guesses["pair"][:count]
    rows = ends.tolist()
    ends.fill(0)
    leaving = work.guesses[:count].tobytes()
    return _Block(notes.tobytes(), entering, leaving, gained, rows, work.pairs[:pairs].copy())


def _spliced(old: _Search, take: Records, bounds: Ints, head: int, fresh: list[_Block]) -> _Search:
    """`old` with `fresh` after its first `head` blocks, and the best chain traced through them."""
    stop = head + len(fresh)
    resumes = len(old.blocks) - (len(bounds) - 1 - stop)
    blocks = old.blocks[:head] + fresh + old.blocks[resumes:]
    gained = old.gained + sum([block.gained for block in fresh])
    gained -= sum([block.gained for block in old.blocks[head:resumes]])

    # Going backwards, the chain is the old one again once it enters an old block as that did.
    start, parts = stop, [np.empty((0, 4), np.int32)]
    entries = [old.entries[resumes] if stop < len(blocks) else ENDER]
    while start > head or (start and entries[-1] != old.entries[start]):
        start -= 1
        guess, pairs = blocks[start].trace(entries[-1])
        entries.append(guess)
        parts.append(pairs)
    parts = parts[:0:-1] + parts[:1]
    pairs, offsets = np.concatenate(parts), bounds[start : stop + 1].repeat(list(map(len, parts)))

    was = old.chain
    a, b = was.take.searchsorted((old.bounds[start], old.bounds[resumes]))
    moved = len(take) - len(old.take)
    chain = Chain(
        np.concatenate((was.reference[:a], pairs[:, POSITION], was.reference[b:])),
        np.concatenate((was.take[:a], pairs[:, NOTE] + offsets, was.take[b:] + moved)),
        np.concatenate((was.jumped[:a], pairs[:, JUMPED] > 0, was.jumped[b:])),
        float(np.frombuffer(blocks[-1].leaving, GUESS)["score"][ENDER]) + gained,
    )
    entries = old.entries[:start] + entries[::-1] + old.entries[resumes + 1 :]
    return _Search(take, bounds, blocks, gained, entries, chain)


@kernel
def _cut_into_blocks(take: Records, least: int, most: int, bounds: Ints) -> int:
    """Cut before those notes whose pitch and the next two hash low. Returns the bounds' number."""
    bounds[0], count = 0, 1
    for j in range(1, len(take) - 2):
        pitches = take[j].pitch * 16411 + take[j + 1].pitch * 131 + take[j + 2].pitch
        is_low = (pitches * 0x9E3779B1) & 0xFFFFFFFF < (1 << 32) // _CUT_NOTES
        length = j - bounds[count - 1]
        if (is_low and length >= least) or length >= most - 2:
            bounds[count] = j
            count += 1
    bounds[count] = len(take)
    return count + 1


@kernel
def _shared_blocks(
    old: NDArray[np.uint64], old_bounds: Ints, new: NDArray[np.uint64], bounds: Ints
) -> tuple[int, int]:
    """How many blocks two takes have in common at the start, and how many more at the end."""
    words, shorter = len(new) // bounds[-1], min(len(old), len(new))
    before = after = 0
    while before < shorter and old[before] == new[before]:
        before += 1
    while after < shorter and old[len(old) - 1 - after] == new[len(new) - 1 - after]:
        after += 1
    head, tail, blocks = 0, 0, min(len(old_bounds), len(bounds)) - 1
    while head < blocks and old_bounds[head + 1] == bounds[head + 1] <= before // words:
        head += 1
    while head + tail < blocks:
        notes = bounds[-1] - bounds[-2 - tail]
        if notes != old_bounds[-1] - old_bounds[-2 - tail] or notes > after // words:
            break
        tail += 1
    return head, tail
