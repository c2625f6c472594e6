"""The slow, obvious DTW that every fast path is checked against."""

import math

import numba
import numpy as np


def full_table(a, b):
    """D, in Python's own exact integers where the input has integers."""
    a, b = np.asarray(a).tolist(), np.asarray(b).tolist()
    table, above = [], [0] + [math.inf] * len(b)
    for x in a:
        row = [math.inf]
        for j, y in enumerate(b):
            row.append((x - y) ** 2 + min(row[j], above[j], above[j + 1]))
        table.append(row[1:])
        above = row
    return np.array(table).reshape(len(a), len(b))


def squared_distance(a, b):
    if not (len(a) and len(b)):
        return 0 if len(a) == len(b) else math.inf
    return full_table(a, b)[-1, -1].item()


def costs(a, b, cost="squared", window=None):
    """The cost of each cell, for single numbers or rows. It is infinite outside the window."""
    m, n = len(a), len(b)
    squares = _squares(np.array(a, float).reshape(m, -1), np.array(b, float).reshape(n, -1))
    if window is not None:
        lead = np.subtract.outer(np.arange(m), np.arange(n))
        squares[(lead < min(m - n, 0) - window) | (lead > max(m - n, 0) + window)] = np.inf
    return np.sqrt(squares) if cost == "absolute" else squares


@numba.njit
def _squares(a, b):
    squares = np.zeros((len(a), len(b)))
    for k in range(a.shape[1]):
        for i in range(len(a)):
            for j in range(len(b)):
                squares[i, j] += (a[i, k] - b[j, k]) ** 2
    return squares


@numba.njit
def summed(costs):
    """D from the costs of its cells: the same loop as above, compiled for longer sequences."""
    table = np.full((costs.shape[0] + 1, costs.shape[1] + 1), np.inf)
    table[0, 0] = 0
    for i in range(costs.shape[0]):
        for j in range(costs.shape[1]):
            table[i + 1, j + 1] = costs[i, j] + min(table[i + 1, j], table[i, j + 1], table[i, j])
    return table[1:, 1:]


def distance(a, b, cost="squared", window=None):
    total = summed(costs(a, b, cost, window))[-1, -1]
    return total if cost == "absolute" else math.sqrt(total)


def best_path(table):
    """Traced from the end; on a tie the diagonal wins, then the step up."""
    if table.size == 0:
        return []
    path = [[table.shape[0] - 1, table.shape[1] - 1]]
    while path[-1] != [0, 0]:
        i, j = path[-1]
        steps = [step for step in ([i - 1, j - 1], [i - 1, j], [i, j - 1]) if min(step) >= 0]
        path.append(min(steps, key=lambda step: table[tuple(step)]))
    return path[::-1]


def path_cost(a, b, path):
    """The cost of a path, which must be a warping path."""
    assert path[0].tolist() == [0, 0]
    assert path[-1].tolist() == [len(a) - 1, len(b) - 1]
    assert {tuple(step) for step in np.diff(path, axis=0).tolist()} <= {(0, 1), (1, 0), (1, 1)}
    a, b = np.asarray(a).tolist(), np.asarray(b).tolist()
    return sum((a[i] - b[j]) ** 2 for i, j in path.tolist())


def differences(table):
    """The paper's DR, as [i, j, U or L]."""
    up = np.diff(table, axis=0, prepend=table[:1])
    left = np.diff(table, axis=1, prepend=table[:, :1])
    return np.stack([up, left], axis=-1)


def stored(a, b):
    """Which cells DS holds."""

    def on_border(s):
        ends = (0, len(s) - 1)
        return np.array(
            [k in ends or not s[k - 1] == s[k] == s[k + 1] for k in range(len(s))], bool
        )

    return on_border(a)[:, None] | on_border(b)[None, :]


def changed_cells(a, old, new, start):
    """#chg, for an edit at `start` that turned `old` into `new`."""
    before, after = differences(full_table(a, old)), differences(full_table(a, new))
    in_ds, offset = stored(a, new), len(old) - len(new)
    count = 0
    for j in range(start, len(new)):
        is_new = j + offset < start
        differs = True if is_new else (before[:, j + offset] != after[:, j]).any(axis=-1)
        count += int((in_ds[:, j] & differs).sum())
    return count


def random_runs(rng, runs, longest, letters=26):
    return np.repeat(rng.integers(letters, size=runs), rng.integers(1, longest + 1, size=runs))


def worst_case(length, runs):
    """The strings of the paper's Theorem 3: A counts down and stays above B, which counts up."""
    steps = np.repeat(np.arange(runs), length // runs)
    return 2 * runs + 1 - steps, steps
