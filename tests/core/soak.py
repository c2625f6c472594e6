"""Random edits that are made to break the pruning, each checked against the plain table.

The tests run a few sessions. For a long run: `python -m tests.core.soak 1000000`.
"""

import itertools
import sys
from collections import Counter
from contextlib import ExitStack
from unittest import mock

import numpy as np

from ddtw_core import DynamicDTW
from ddtw_core._strips import borders, grid, once, table, trace
from ddtw_core._strips.corridor import Corridor
from tests.core import oracle

# Real numbers are quarters, whose sums don't round, so that every result must be equal.
KINDS = {
    "notes": lambda rng, n: rng.integers(40, 90, n),
    "ties": lambda rng, n: rng.integers(3, size=n),
    "walk": lambda rng, n: rng.integers(-3, 4, n).cumsum(),
    "runs": lambda rng, n: oracle.random_runs(rng, n, 70, letters=12)[:n],
    "reals": lambda rng, n: rng.integers(-9, 10, n).cumsum() / 4 + 0.125,
    "rows": lambda rng, n: rng.integers(9, size=(n, 3)),
}


class Session:
    """A piece with a repeat, and a take of it that leaves one copy out."""

    def __init__(self, rng, kind, length, cost, max_bytes):
        self.rng, self.make, self.cost = rng, KINDS[kind], cost
        start, self.passage, end = np.array_split(self.make(rng, length * 3 // 4), 3)
        self.variant = self.passage.copy()
        self.variant[rng.integers(len(self.variant), size=2)] += 2
        self.a = np.concatenate((start, self.passage, self.variant, end))
        self.b = self.first = np.concatenate((start, self.passage, end))
        self.repeat_at, self.place = len(start), 0
        self.table = DynamicDTW(self.a, self.b, "strips", cost=cost, max_bytes=max_bytes)

    def anywhere(self, count=1):
        self.place = int(self.rng.integers(max(len(self.b) - count, 0) + 1))
        return self.place

    def slip(self):
        added, removed = divmod(int(self.rng.integers(1, 4)), 2)
        yield self.anywhere(), removed, self.a[self.rng.integers(len(self.a), size=added)]

    def nudge(self):
        j = self.anywhere()
        yield j, 1, self.b[j : j + 1] + self.rng.integers(-2, 3)

    def nearby(self):
        for _ in range(4):
            self.place = int(np.clip(self.place + self.rng.integers(-8, 9), 0, len(self.b) - 1))
            yield self.place, 1, self.a[self.rng.integers(len(self.a), size=1)]

    def jump_and_fall_back(self):
        j = self.anywhere()
        kept = self.b[j : j + 1]
        yield j, 1, kept + 200
        yield from self.nudge()
        yield j, 1, kept

    def transpose_half(self):
        half = len(self.b) // 2
        j = self.anywhere(half)
        for step in 7, -7:
            yield j, half, self.b[j : j + half] + step
            yield from self.nudge()

    def paste(self):
        start, count = self.rng.integers(len(self.a)), self.rng.integers(len(self.a) // 3)
        yield self.anywhere(0), 0, self.a[start : start + count]

    def cut(self):
        count = int(self.rng.integers(len(self.b) // 3))
        yield self.anywhere(count), count, self.a[:0]

    def move_to_the_other_copy(self):
        """Note by note, and in no order, so that no single edit gives the move away."""
        yield 0, len(self.b), self.first
        for copy in self.variant, self.passage:
            for k in self.rng.permutation(len(copy))[:4].tolist() + self.differing():
                yield from self.nudge()
                yield self.repeat_at + k, 1, copy[k : k + 1]

    def mend_what_was_dear(self):
        """Close the best way with a wall of wrong notes, then take the wall down bit by bit."""
        places = self.rng.choice(len(self.b), 8, replace=False)
        kept, walled = self.b, self.b.copy()
        walled[places] += 25
        yield 0, len(kept), walled
        for j in places:
            yield j, 1, kept[j : j + 1]

    def differing(self):
        return sorted(set(np.nonzero(self.passage != self.variant)[0].tolist()))

    def edits(self):
        rare = [self.nearby, self.jump_and_fall_back, self.transpose_half, self.paste, self.cut]
        rare += [self.move_to_the_other_copy, self.mend_what_was_dear]
        moves = rare + 12 * [self.slip, self.nudge]
        while True:
            if not len(self.a) // 3 < len(self.b) < 2 * len(self.a):
                yield 0, len(self.b), self.first
            yield from moves[self.rng.integers(len(moves))]()

    def check(self, j, count, values, seen):
        b = np.concatenate((self.b[:j], values, self.b[j + count :]))
        full = oracle.summed(oracle.costs(self.a, b, self.cost))
        expected = full[-1, -1] if self.cost == "absolute" else np.sqrt(full[-1, -1])
        if self.rng.random() < 0.3:
            assert self.table.preview(j, count, values) == expected
            seen["previews"] += 1
            if self.rng.random() < 0.2 and count == len(values) == 1:
                return  # a preview that is not taken up must leave no trace
        self.table.splice(j, count, values)
        self.b = b
        if self.rng.random() < 0.05:
            return  # several edits between two readings
        assert self.table.distance == expected
        seen["edits"] += 1
        if self.rng.random() < 0.05:
            assert self.table.path().tolist() == oracle.best_path(full)
            seen["paths"] += 1


def shrunk(rng):
    """Limits scaled down, so that a short sequence meets all that a long one does."""
    return [
        mock.patch.object(borders, "STRIP", int(rng.choice([8, 8, 16, 32]))),
        mock.patch.object(once, "_LEAST_SIDE", 100),
        mock.patch.object(grid, "_BOXED_ROWS", 100),
        mock.patch.object(table, "_TALL", int(rng.choice([0, 10**6, 10**6]))),
        mock.patch.object(table, "_SLACK", float(rng.choice([0.2, 1.5]))),
        mock.patch.object(table, "_CORRIDOR_SHARE", 1),
        mock.patch.object(table, "_SURVEY_PRICE", int(rng.choice([0, 2]))),
        mock.patch.object(trace, "_WIDEST", int(rng.choice([64, 128]))),
    ]


def run(seed, kind, edits, length=240, cost="squared"):
    """One session. Returns how many things were checked, and how the corridor answered."""
    rng, seen, total = np.random.default_rng(seed), Counter(), Corridor.total

    def counted(*arguments, **named):
        found = total(*arguments, **named)
        seen["declined by a corridor" if found is None else "answered by a corridor"] += 1
        return found

    with ExitStack() as patches:
        for patch in [
            mock.patch.object(Corridor, "total", counted),
            *shrunk(rng) * (length < 1000),
        ]:
            patches.enter_context(patch)
        cramped = 400 * length + 50_000 * (kind == "rows")
        session = Session(rng, kind, length, cost, int(rng.choice([2**31, 2**31, cramped])))
        for edit in itertools.islice(session.edits(), edits):
            session.check(*edit, seen)
    return seen


def main(wanted):
    seen, kinds = Counter(), itertools.cycle(KINDS)
    for seed in itertools.count():
        kind = next(kinds)
        cost = "absolute" if seed % 5 == 0 and kind != "rows" else "squared"
        seen += run(seed, kind, 500, 2100 if seed % 401 == 400 else 120 + seed % 130, cost)
        print(f"\rseed {seed}: {dict(seen)}", end="", flush=True)
        if seen["edits"] >= wanted:
            return print()


if __name__ == "__main__":
    main(int(sys.argv[1]))
