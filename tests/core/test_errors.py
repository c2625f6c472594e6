"""Bad input is refused by name, and a failed edit changes nothing."""

import math
from fractions import Fraction

import numpy as np
import pytest

from ddtw_core import DynamicDTW, _progress, dtw
from tests.core import oracle

LAYOUTS = pytest.mark.parametrize("layout", ["auto", "runs", "strips"])


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        ([1, math.nan], ValueError, "b must be finite, but has nan at index 1"),
        ([-math.inf], ValueError, "finite"),
        ([[1, 2]], ValueError, r"one-dimensional, but has shape \(1, 2\)"),
        ([[1], [1, 2]], ValueError, "one-dimensional"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "b has masked values"),
        (3, ValueError, "one-dimensional"),
        (["1"], TypeError, "real numbers"),
        ([1j], TypeError, "real numbers"),
        ([1, None], TypeError, "None at index 1"),
        ([2**70], OverflowError, "beyond 64 bits"),
        ([-1, 2**63], OverflowError, "beyond 64 bits"),
        (np.array([2**63], np.uint64), OverflowError, "beyond 64 bits"),
        ([2**40], OverflowError, "could overflow 64-bit integers"),
        ([1e200], OverflowError, "could overflow 64-bit floats"),
    ],
)
def test_what_is_no_sequence_of_finite_numbers_is_refused(values, error, message):
    for call in dtw, DynamicDTW:
        with pytest.raises(error, match=message):
            call([0], values)


@LAYOUTS
@pytest.mark.parametrize(
    ("edit", "error", "message"),
    [
        (lambda t: t.insert(5, 1), IndexError, "position 5 is outside b, which has 4"),
        (lambda t: t.insert(-1, 1), IndexError, "position -1"),
        (lambda t: t.delete(4), IndexError, "position 4"),
        (lambda t: t.delete(2, 3, side="a"), IndexError, "positions 2 to 4 reach outside a"),
        (lambda t: t.delete(1.0), TypeError, "position must be an integer"),
        (lambda t: t.delete(1, -1), ValueError, "count must not be negative"),
        (lambda t: t.substitute(0, math.nan), ValueError, "finite"),
        (lambda t: t.substitute(0, [1, 2]), TypeError, "single number"),
        (lambda t: t.substitute(0, np.ma.masked), ValueError, "masked"),
        (lambda t: t.substitute(0, 2**63), OverflowError, "beyond 64 bits"),
        (lambda t: t.substitute(0, 2**40), OverflowError, "overflow"),
        (lambda t: t.splice(0, 1, [[1]]), ValueError, "one-dimensional"),
        (lambda t: t.preview(9, 1, [1]), IndexError, "position 9"),
        (lambda t: t.insert(0, 1, side="c"), ValueError, "side must be"),
        (lambda t: t.insert(0, 1, 10**12), MemoryError, "memory budget"),
        (lambda t: t.splice(1, 1, np.arange(20_000) % 7), MemoryError, "memory budget is 100,000"),
    ],
)
def test_a_refused_edit_changes_nothing(layout, edit, error, message):
    table = DynamicDTW([1, 3, 3], [1, 1, 2, 6], layout, max_bytes=100_000)
    table.substitute(3, 5)
    before = table.b.tolist(), table.distance, table.path().tolist(), table.last_update
    with pytest.raises(error, match=message):
        edit(table)
    assert (table.b.tolist(), table.distance, table.path().tolist(), table.last_update) == before
    table.delete(0)
    assert table.squared_distance == 5


def test_a_runs_table_past_the_budget_is_refused_before_it_is_allocated():
    sequence = np.arange(10**6) % 50
    with pytest.raises(MemoryError, match=r"1,000,000 by 1,000,000 characters .* layout='auto'"):
        DynamicDTW(sequence, sequence, "runs")


def test_a_mask_that_hides_nothing_is_no_fault():
    assert dtw(np.ma.array([1, 2], mask=False), [1, 4]) == 2


def test_an_unknown_layout_is_refused():
    with pytest.raises(ValueError, match="'auto', 'runs' or 'strips'"):
        DynamicDTW([1], [1], layout="dense")


def interrupt(*_):
    raise KeyboardInterrupt


def test_an_interrupted_update_changes_nothing(monkeypatch):
    table = DynamicDTW([1, 3, 3], [1, 1, 1, 1, 6], layout="runs")
    runs = table._state.table
    update = runs._update
    with monkeypatch.context() as patch:
        patch.setattr(runs, "_update", lambda *given: interrupt(update(*given)))
        with pytest.raises(KeyboardInterrupt):
            table.substitute(2, 9)
    assert (table.b.tolist(), table.squared_distance) == ([1, 1, 1, 1, 6], 13)


def test_an_interrupted_reading_can_be_taken_up_again(monkeypatch):
    a, b = np.random.default_rng(0).integers(26, size=(2, 300))
    table = DynamicDTW(a, b, "strips")
    table.delete(0)
    monkeypatch.setattr(_progress, "SLICE_CELLS", 1)
    with _progress.watching(interrupt), pytest.raises(KeyboardInterrupt):
        table.path()
    assert table.squared_distance == oracle.squared_distance(a, b[1:])


@LAYOUTS
@pytest.mark.parametrize("offset", [0, 2**31 - 3, -(2**62)])
@pytest.mark.parametrize("gap", [940, 950, 46_341, 4 * 10**7])
def test_integers_are_exact_on_both_sides_of_each_limit(layout, offset, gap):
    a, b = [offset] * 180, [offset + gap] * 150 + [offset + 1]
    total = DynamicDTW(a, b, layout).squared_distance
    assert type(total) is int
    assert total == 150 * gap**2 + 30


def test_any_real_numbers_will_do():
    assert dtw(range(3), (Fraction(1, 2), True, np.float32(2))) == 0.5
    assert dtw(np.array([0, 255], np.uint8)[::-1], np.array([0, -128], np.int8)) == math.hypot(
        255, 128
    )


def test_the_table_shares_no_memory_with_its_caller():
    b = np.array([1, 2])
    table = DynamicDTW([1, 2], b)
    b[0] = 9
    with pytest.raises(ValueError, match="read-only"):
        table.b[0] = 9
    table.delete(1)
    assert table.distance == 1
