"""The runs layout has the paper's values and keeps to its bounds."""

import numpy as np
import pytest

from ddtw_core import DynamicDTW
from tests.core import oracle


def letters(text):
    return [ord(letter) for letter in text]


@pytest.mark.parametrize("layout", ["runs", "strips"])
def test_the_running_example(layout):
    table = DynamicDTW(letters("dcbbccda"), letters("acbeeaad"), layout)
    assert table.squared_distance == 22
    table.delete(0)
    assert table.squared_distance == 14


def test_the_worst_case_changes_a_constant_share_of_the_cells():
    table = DynamicDTW(*oracle.worst_case(500, 50), layout="runs")
    assert table.cells == 90_000
    table.delete(0)
    assert table.last_update.changed == 24_602


def shapes():
    rng = np.random.default_rng(0)
    yield "short runs", oracle.random_runs(rng, 900, 1), oracle.random_runs(rng, 900, 1), 1
    yield "long runs", oracle.random_runs(rng, 60, 120), oracle.random_runs(rng, 60, 120), 120
    yield "short by long", oracle.random_runs(rng, 700, 2), oracle.random_runs(rng, 9, 900), 300
    yield "long by short", oracle.random_runs(rng, 9, 900), oracle.random_runs(rng, 700, 2), 2
    yield "one run", oracle.random_runs(rng, 500, 2), np.full(3000, 7), 1
    yield "worst case", *oracle.worst_case(1000, 50), 20


@pytest.mark.parametrize(
    ("name", "a", "b", "longest"), list(shapes()), ids=lambda x: x * (type(x) is str)
)
def test_an_update_visits_few_cells_beyond_those_that_change(name, a, b, longest):
    rng = np.random.default_rng(1)
    table = DynamicDTW(a, b, layout="runs")
    for step in range(150):
        n, count = len(table.b), int(rng.integers(1, longest + 1))
        j = int(rng.integers(n - count)) if step % 10 > 2 else 0
        value = table.b[j] if step % 2 else rng.integers(26)
        if step % 3 == 1:
            table.delete(j, count)
        else:
            (table.substitute if step % 3 else table.insert)(j, value, count)
        update = table.last_update
        assert update.changed <= update.visited <= 4 * (len(a) + n + update.changed)


def test_a_run_is_inserted_in_one_update():
    rng = np.random.default_rng(2)
    a, b = oracle.random_runs(rng, 30, 200), oracle.random_runs(rng, 30, 200)
    batched, single = DynamicDTW(a, b, "runs"), DynamicDTW(a, b, "runs")
    batched.insert(500, 30, count=100)
    visited = 0
    for _ in range(100):
        single.insert(500, 30)
        visited += single.last_update.visited
    assert batched.squared_distance == single.squared_distance
    assert batched.last_update.visited < visited / 10


def test_the_inside_of_a_box_takes_neither_memory_nor_time():
    a, b = np.repeat([1, 5, 2], 300_000), np.repeat([1, 4, 2], 200_000)
    table = DynamicDTW(a, b, layout="runs")  # the full table would have 5e11 cells
    assert table.cells == 6 * len(a) + 6 * len(b) - 36
    assert 8 * table.cells < table.nbytes < 32 * table.cells
    assert table.squared_distance == 300_000


def test_memory_is_given_back_when_runs_merge():
    rng = np.random.default_rng(3)
    table = DynamicDTW(np.repeat([1, 2], 200), rng.integers(99, size=2000), layout="runs")
    before = table.nbytes
    table.substitute(0, 5, 2000)
    table.substitute(0, 6)
    assert table.nbytes < before / 10


def test_only_the_first_edit_on_a_side_rebuilds():
    rng = np.random.default_rng(4)
    table = DynamicDTW(rng.integers(26, size=400), rng.integers(26, size=400), layout="runs")
    table.substitute(200, 30, side="a")
    assert table.last_update.visited > table.cells
    table.substitute(300, 30, side="a")
    assert table.last_update.visited < table.cells / 5
