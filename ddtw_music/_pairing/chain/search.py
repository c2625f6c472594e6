"""Finding the best chain block by block, so that an edit costs only the blocks that it reaches.

The take is cut into blocks, at places that the notes there choose. What a block comes to
depends on its notes and on the guesses that enter it, and on nothing else of the take. So a search
takes over the last one's blocks up to the first changed note, and scores on from there until it
enters an unchanged block with the same guesses. After an edit of the reference, the blocks that
looked there count as changed. Either way, its chain is that of a search from scratch.
"""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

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
from ddtw_music._pairing.chain.targets import Targets, Trails, stale_blocks
from ddtw_music._pairing.memory import Memory
from ddtw_music._pairing.window import Window

# A block has at least and at most so many notes, and between those, one note in `_CUT_NOTES` ends
# it. Shorter blocks make an edit score fewer notes, but each call of the kernel has a cost too.
_LEAST_NOTES, _CUT_NOTES, _MOST_NOTES = 10, 4, 128
# About the work of a block among dense chords, in the core's cells.
_CELLS_PER_BLOCK = 1 << 19
_NUMBER_BYTES = 4  # in a pair or a trail

Numbers = NDArray[np.int32]


class Chain(NamedTuple):
    reference: Ints
    take: Ints
    jumped: Flags  # the pair was reached by a jump, or is the first
    score: float


class _Block(NamedTuple):
    """Some notes of the take and what they come to. Its pairs count notes from its start."""

    notes: bytes
    entering: bytes
    leaving: bytes
    gained: float
    ends: Numbers  # the last pair of each guess that leaves
    pairs: Numbers  # the first rows stand for the guesses that enter
    tried: bytes  # its trail
    labels: bytes
    paths: dict[int, tuple[int, bytes]]  # what `_path` has found


class Found(NamedTuple):
    """A search's chain, and what it leaves for the next."""

    chain: Chain
    window: Window  # the take's notes that the last search may have had in other pairs
    targets: Targets
    bounds: Ints  # where each block starts, and where the last one stops
    blocks: list[_Block]
    gained: float  # by all blocks. Scores lie on a grid, so the order of adding is no matter.
    entries: list[int]  # the guess by which the best chain enters each block, and leaves the last


class _Layout(NamedTuple):
    """A take's blocks, beside those of the last search."""

    bounds: Ints
    head: int  # so many have the same notes at the start, and so many at the end
    tail: int
    more: int  # than there were

    def former(self, block: int) -> int | None:
        """The number that a block had, unless its notes are new."""
        if block < self.head:
            return block
        return block - self.more if block >= len(self.bounds) - 1 - self.tail else None

    def changed(self, stale: set[int]) -> tuple[int, int]:
        """A range with all new blocks and all formerly `stale` ones. With none, it runs back."""
        first, stop = self.head, len(self.bounds) - 1 - self.tail
        if first == stop and not self.more:
            first, stop = len(self.bounds), 0
        if stale:
            first, stop = min(first, *stale), max(stop, max(stale) + 1 + max(self.more, 0))
        return first, stop


class Terms(NamedTuple):
    """How a search scores. It can build only on one of the same terms."""

    gains: Floats
    prices: Prices
    is_wide: bool

    def reference(self, targets: Targets) -> Reference:
        return targets.wide if self.is_wide else targets.narrow


_NONE = np.empty(0, np.int64)
_NO_CHAIN = Chain(_NONE, _NONE, _NONE > 0, 0)


def search_chain(
    targets: Targets,
    take: Records,
    terms: Terms,
    memory: Memory,
    old: Found | None = None,
    window: Window | None = None,
) -> Found:
    """The chain of highest score. It uses up an `old` one, whose take differed in a `window`."""
    window = window or Window.whole(len(take), old.bounds.item(-1) if old else 0)
    if not (old and _bears_on(old, targets, window)):
        window = Window.whole(len(take))
        old = Found(_NO_CHAIN, window, targets, np.zeros(1, np.int64), [], 0.0, [0])
    layout = _recut(take, old, window)
    reference, room = terms.reference(targets), 1 << len(targets.change).bit_length()
    work = memory.recall(("work", room), new_work, room, _MOST_NOTES)
    memory.notes_searched += len(take)

    stale: set[int] = set()
    known: dict[tuple[bytes, bytes], _Block] = {}
    if old.targets is not targets:
        old, stale = _carried_over(old, targets, take, terms)
    else:  # between two changes, too, a block may be as it was
        between = old.blocks[layout.head : len(old.blocks) - layout.tail]
        known = {(block.notes, block.entering): block for block in between}
    first, stop = layout.changed(stale)
    if stop < first:
        return Found(old.chain, Window.nothing(len(take)), *old[2:])

    score = partial(_score, reference, terms, work, work.guesses.view(np.uint8).data)
    fresh: list[_Block] = []
    guesses, bounds = old.blocks[first - 1].leaving if first else NO_GUESSES, layout.bounds
    steps = slices("Pairing notes", len(bounds) - 1 - first, _CELLS_PER_BLOCK)
    for k in itertools.chain.from_iterable(range(first + a, first + b) for a, b in steps):
        was = layout.former(k)
        block = None if was is None or was in stale else old.blocks[was]
        if not block or block.entering != guesses:
            notes = take[bounds.item(k) : bounds.item(k + 1)]
            if not (block := known.get((notes.tobytes(), guesses))):
                block = score(notes, guesses)
                memory.notes_scored += len(notes)
        elif k >= stop:
            break
        fresh.append(block)
        guesses = block.leaving
    return _spliced(old, bounds, first, fresh, terms.is_wide)


def _bears_on(old: Found, targets: Targets, window: Window) -> bool:
    """Whether it was of these targets, or of their last version and of as many notes."""
    return old.targets is targets or (old.targets.version is targets.follows and not window.grown)


def _carried_over(
    old: Found, targets: Targets, take: Records, terms: Terms
) -> tuple[Found, set[int]]:
    """A search as it reads against the next version of its targets, and its stale blocks."""
    was, now = terms.reference(old.targets), terms.reference(targets)
    stale = stale_blocks(was, now, targets.change, _trails(old, take))
    chain = old.chain._replace(reference=now.position[was.label[old.chain.reference]])
    return old._replace(chain=chain, targets=targets), set(stale.nonzero()[0].tolist())


def _recut(take: Records, old: Found, window: Window) -> _Layout:
    """The old blocks, with those cut anew whose notes have changed."""
    blocks, bounds, grown = old.blocks, old.bounds, window.grown
    if window.is_empty:
        return _Layout(bounds, len(blocks), 0, 0)

    def is_same(k: int, moved: int) -> bool:
        notes = take[bounds.item(k) + moved : bounds.item(k + 1) + moved]
        return notes.tobytes() == blocks[k].notes

    head, rest = bounds.searchsorted((window.start + 1, window.stop - grown)).tolist()
    head -= 1
    while head < rest and bounds.item(head + 1) <= bounds.item(rest) + grown and is_same(head, 0):
        head += 1
    start = bounds.item(head)
    while rest > head and bounds.item(rest - 1) + grown >= start and is_same(rest - 1, grown):
        rest -= 1
    stop, tail = bounds.item(rest) + grown, len(blocks) - rest
    if not grown and rest - head <= 2:
        return _Layout(bounds, head, tail, 0)
    cuts = np.empty(stop - start, np.int64)
    count = _cut_into_blocks(take, start, stop, _LEAST_NOTES, _MOST_NOTES, cuts)
    bounds = np.concatenate((bounds[:head], cuts[:count], bounds[rest:] + grown))
    return _Layout(bounds, head, tail, count - (rest - head))


def _trails(found: Found, take: Records) -> Trails:
    labels = [block.labels for block in found.blocks]
    return Trails(
        take,
        np.frombuffer(b"".join([block.tried for block in found.blocks]), np.int8),
        found.bounds,
        np.frombuffer(b"".join(labels), np.int32).reshape(-1, 2),
        np.array([0, *map(len, labels)]).cumsum() // (2 * _NUMBER_BYTES),
    )


def _score(
    reference: Reference,
    terms: Terms,
    work: Workspace,
    guesses: memoryview,
    notes: Records,
    entering: bytes,
) -> _Block:
    """`guesses` are the bytes of the workspace's."""
    came = len(entering) // GUESS.itemsize
    guesses[: len(entering)] = entering
    count, pairs, labels, gained = score_notes(reference, notes, *terms[:2], work, came)
    return _Block(
        notes.tobytes(),
        entering,
        guesses[: count * GUESS.itemsize].tobytes(),
        gained,
        work.ends[:count].copy(),
        work.pairs[:pairs].copy(),
        work.tried[: len(notes)].tobytes(),
        work.trail[:labels].tobytes(),
        {},
    )


def _spliced(old: Found, bounds: Ints, head: int, fresh: list[_Block], is_wide: bool) -> Found:
    """`old` with `fresh` after its first `head` blocks, and the best chain traced through them."""
    stop = head + len(fresh)
    resumes = len(old.blocks) - (len(bounds) - 1 - stop)
    blocks, entries = old.blocks, old.entries
    gained = old.gained + sum([block.gained for block in fresh])
    gained -= sum([block.gained for block in blocks[head:resumes]])
    blocks[head:resumes] = fresh

    # Going backwards, the chain is the old one again once it enters an old block as that did.
    start, end, paths = stop, bounds.item(stop), []
    guesses = [guess := entries[resumes] if stop < len(blocks) else ENDER]
    while start > head or (start and guess != entries[start]):
        start -= 1
        guess, path = blocks[start].paths.get(guess) or _path(blocks[start], guess)
        guesses.append(guess)
        paths.append(path)
    entries[start : resumes + 1] = guesses[::-1]

    window = Window(bounds.item(start), end, bounds.item(-1) - old.bounds.item(-1))
    was, paths = old.chain, paths[::-1]
    pairs, sizes = np.frombuffer(b"".join(paths), np.int32).reshape(-1, 4), list(map(len, paths))
    a, b = was.take.searchsorted((window.start, end - window.grown)).tolist()
    room = Window(a, a + len(pairs), len(pairs) - (b - a))
    score = np.frombuffer(blocks[-1].leaving, GUESS)["score"].item(ENDER) + gained
    # A narrow chain stays as it is, since the verdicts hold the next one against it.
    opened: Callable[[Any], Any] = room.opened if is_wide else room.copied
    chain = Chain(opened(was.reference), opened(was.take), opened(was.jumped), score)
    _lay_out(
        pairs, np.array(sizes, np.int64), bounds[start:], old.targets.narrow.position, *chain[:3], a
    )
    if window.grown:
        chain.take[room.stop :] += window.grown
    return Found(chain, window, old.targets, bounds, blocks, gained, entries)


def _path(block: _Block, guess: int) -> tuple[int, bytes]:
    """The entering guess that led to this leaving one, and the pairs on the way."""
    rows, came = np.empty_like(block.pairs), len(block.entering) // GUESS.itemsize
    entered, first = _trace(block.pairs, block.ends.item(guess), came, rows)
    block.paths[guess] = found = entered, rows[first:].tobytes()
    return found


@kernel
def _trace(pairs: Numbers, row: int, came: int, rows: Numbers) -> tuple[int, int]:
    """Put the pairs that lead to `row` at the end of `rows`. Returns their guess and first row."""
    first = len(rows)
    while row >= came:
        first -= 1
        for column in POSITION, NOTE, BACK, JUMPED:
            rows[first, column] = pairs[row, column]
        row = pairs[row, BACK]
    return row, first


@kernel
def _lay_out(
    pairs: Numbers,
    sizes: Ints,
    bounds: Ints,
    position: Ints,
    reference: Ints,
    take: Ints,
    jumped: Flags,
    first: int,
) -> None:
    """Write blocks' pairs, of `sizes` bytes each, into a chain from its `first` pair on."""
    row = 0
    for block in range(len(sizes)):
        for _ in range(sizes[block] // (4 * _NUMBER_BYTES)):
            reference[first + row] = position[pairs[row, POSITION]]
            take[first + row] = bounds[block] + pairs[row, NOTE]
            jumped[first + row] = pairs[row, JUMPED] > 0
            row += 1


@kernel
def _cut_into_blocks(
    take: Records, start: int, stop: int, least: int, most: int, cuts: Ints
) -> int:
    """Cut before `start`, and where a pitch and the next two hash low. Returns how often."""
    count = 0
    for j in range(start, stop):
        length = j - cuts[count - 1] if count else most
        is_low = False
        if length >= least and j + max(least // 2, 2) < stop:
            pitches = take[j].pitch * 16411 + take[j + 1].pitch * 131 + take[j + 2].pitch
            is_low = (pitches * 0x9E3779B1) & 0xFFFFFFFF < (1 << 32) // _CUT_NOTES
        if is_low or length >= most:
            cuts[count] = j
            count += 1
    return count
