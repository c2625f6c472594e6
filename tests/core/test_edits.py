"""Any series of edits leaves every layout equal to a plain full table."""

import math

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from ddtw_core import DynamicDTW, dtw, dtw_path
from ddtw_core._runs.cells import offsets
from ddtw_core._runs.quads import ROWS
from tests.core import oracle

SIDES = st.sampled_from("bbbba")
PLACES = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)


def sequences(values, runs, longest):
    run = st.tuples(values, st.integers(1, longest))
    return st.lists(run, max_size=runs).map(lambda rs: [v for v, k in rs for _ in range(k)])


def machine(layout, values, runs, longest):
    class Edits(RuleBasedStateMachine):
        @initialize(a=sequences(values, runs, longest), b=sequences(values, runs, longest))
        def build(self, a, b):
            self.sides = {"a": a, "b": b}
            self.table = DynamicDTW(a, b, layout)

        def span(self, side, place, count):
            count = min(count, len(self.sides[side]))
            return round(place * (len(self.sides[side]) - count)), count

        def edited(self, side, j, count, new):
            old = self.sides[side]
            self.sides[side] = old[:j] + new + old[j + count :]
            if layout == "runs":
                fixed = self.sides["a" if side == "b" else "b"]
                expected = oracle.changed_cells(fixed, old, self.sides[side], j)
                assert self.table.last_update.changed == expected

        @rule(side=SIDES, place=PLACES, value=values, count=st.integers(0, longest))
        def insert(self, side, place, value, count):
            j, _ = self.span(side, place, 0)
            self.table.insert(j, value, count, side=side)
            self.edited(side, j, 0, [value] * count)

        @rule(side=SIDES, place=PLACES, count=st.integers(0, longest) | st.just(10**6))
        def delete(self, side, place, count):
            j, count = self.span(side, place, count)
            self.table.delete(j, count, side=side)
            self.edited(side, j, count, [])

        @rule(side=SIDES, place=PLACES, value=values, count=st.integers(0, longest))
        def substitute(self, side, place, value, count):
            j, count = self.span(side, place, count)
            self.table.substitute(j, value, count, side=side)
            self.edited(side, j, count, [value] * count)

        @rule(
            side=SIDES,
            place=PLACES,
            count=st.integers(0, longest),
            new=sequences(values, 4, longest),
        )
        def splice(self, side, place, count, new):
            j, count = self.span(side, place, count)
            self.table.splice(j, count, new, side=side)
            self.edited(side, j, count, new)

        @rule(
            side=SIDES,
            place=PLACES,
            count=st.integers(0, longest),
            new=sequences(values, 2, longest),
        )
        def preview(self, side, place, count, new):
            j, count = self.span(side, place, count)
            would_be = {**self.sides, side: [*self.sides[side]]}
            would_be[side][j : j + count] = new
            update, nbytes = self.table.last_update, self.table.nbytes
            expected = math.sqrt(oracle.squared_distance(**would_be))
            assert self.table.preview(j, count, new, side=side) == expected
            assert self.table.last_update == update
            assert layout == "strips" or self.table.nbytes == nbytes

        @invariant()
        def agrees_with_the_full_table(self):
            a, b = self.sides["a"], self.sides["b"]
            full = oracle.full_table(a, b)
            assert (self.table.a.tolist(), self.table.b.tolist()) == (a, b)
            expected = full[-1, -1] if full.size else oracle.squared_distance(a, b)
            assert self.table.squared_distance == expected
            assert self.table.path().tolist() == oracle.best_path(full)
            if full.size:
                assert oracle.path_cost(a, b, self.table.path()) == expected
            if layout == "runs" and full.size:
                assert self.table.cells == oracle.stored(a, b).sum()
                assert_same_cells(self.table)

    return Edits


def assert_same_cells(table):
    state = table._state
    cells = state.table._storage.cells
    expected = oracle.differences(oracle.full_table(state.fixed, state.edited))
    for j, rows in enumerate(oracle.stored(state.fixed, state.edited).T):
        if (slot := cells.slot[j]) >= 0:
            held = cells.columns[slot + offsets(len(rows))[:, None] + [0, ROWS]]
        else:
            held = cells.rows[~slot + cells.line[cells.line >= 0, None] + [0, 1]]
        assert held.tolist() == expected[rows, j].tolist()
    # Each slot is either one column's or free.
    free = [slot for count, *stack in state.table._storage.free for slot in stack[:count]]
    slots = [*cells.slot[: len(state.edited)], *free]
    assert len(set(slots)) == len(slots) == sum(state.table._storage.held)


def case_of(layout, values, runs, longest, examples):
    case = machine(layout, values, runs, longest).TestCase
    case.settings = settings(max_examples=examples, stateful_step_count=25)
    return case


FEW = st.integers(0, 3)  # runs often merge, and paths often tie
WIDENING = st.integers(0, 9) | st.sampled_from([-(10**6), 10**6])
QUARTERS = st.integers(0, 12).map(lambda k: k / 4)  # real numbers whose sums don't round

TestRunsLayout = case_of("runs", FEW, runs=7, longest=6, examples=120)
TestRunsLayoutWidening = case_of("runs", WIDENING, runs=6, longest=5, examples=25)
TestRunsLayoutOnReals = case_of("runs", QUARTERS, runs=6, longest=5, examples=25)
TestStripsLayout = case_of("strips", FEW, runs=20, longest=40, examples=25)
TestStripsLayoutWidening = case_of("strips", WIDENING, runs=20, longest=30, examples=12)
TestStripsLayoutOnReals = case_of("strips", QUARTERS, runs=20, longest=30, examples=12)


def random_edit(rng, table, longest):
    """Edit anywhere, so that the cursor jumps about."""
    count = int(min(rng.integers(longest + 1), len(table.b) - 1))
    j = int(rng.integers(len(table.b) - count + 1))
    table.splice(j, count, oracle.random_runs(rng, rng.integers(3), longest))


@pytest.mark.parametrize("longest", [1, 5, 90])
@pytest.mark.parametrize("m", [1, 63, 64, 65, 66, 129, 1500, 9000])
def test_tables_of_any_shape_agree_with_one_off_calls(m, longest):
    rng = np.random.default_rng(m + longest)
    a = np.resize(oracle.random_runs(rng, m, longest), m)
    b = np.resize(a, 1500) + (rng.random(1500) < 0.1 / longest)
    table = DynamicDTW(a, b, "strips")
    for step in range(60):
        for _ in range(rng.integers(1, 4)):  # several edits between two readings, too
            random_edit(rng, table, longest)
        assert table.distance == dtw(a, table.b)
        if step % 15 == 0:
            assert np.array_equal(table.path(), dtw_path(a, table.b)[0])


def test_strips_grow_and_shrink_with_the_sequence():
    rng = np.random.default_rng(4)
    a = rng.integers(26, size=700)
    table = DynamicDTW(a, a[:100], "strips")
    small = table.nbytes
    for _ in range(40):
        table.splice(rng.integers(len(table.b)), 0, rng.integers(26, size=150))
        assert table.distance == dtw(a, table.b)
    assert table.nbytes > 5 * small
    while len(table.b) > 150:
        table.delete(rng.integers(len(table.b) - 150), 150)
        assert table.distance == dtw(a, table.b)
    assert table.nbytes < 3 * small


@pytest.mark.parametrize("layout", ["runs", "strips"])
def test_real_numbers_stay_within_rounding_of_the_true_distance(layout):
    rng = np.random.default_rng(2)
    a = np.repeat(rng.normal(size=60), rng.integers(1, 5, 60))
    table = DynamicDTW(a, a, layout)
    table.substitute(40, 1e6)  # an outlier must leave no error behind once it is gone
    assert table.distance > 1e5
    table.substitute(40, a[40])
    assert table.distance == 0
    for _ in range(100):
        j = int(rng.integers(len(table.b) - 3))
        table.splice(j, int(rng.integers(4)), [rng.normal()] * rng.integers(4))
        assert table.distance == pytest.approx(dtw(a, table.b), rel=1e-13)
    expected = oracle.squared_distance(a, table.b)
    assert oracle.path_cost(a, table.b, table.path()) == pytest.approx(expected, rel=1e-13)
