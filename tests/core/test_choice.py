"""What "auto" chooses, and how it changes over."""

import numpy as np
import pytest

from ddtw_core import DynamicDTW, _choice, dtw
from ddtw_core._choice import RUNS_BYTES
from tests.core import oracle


def notes(count, seed=0):
    """No two neighbours alike, which is the most that DS can have to store."""
    return np.random.default_rng(seed).integers(1, 40, count).cumsum() % 41


@pytest.mark.parametrize(
    ("a", "b", "layout"),
    [
        (notes(1100), notes(1100), "runs"),
        (notes(1300), notes(1300), "strips"),
        (notes(5000), notes(100), "runs"),
        (notes(1000), [], "runs"),
        (notes(9) / 4, notes(9), "strips"),
        ([[1, 2]], [[3, 4]], "strips"),
        (notes(4).repeat(20_000), notes(4).repeat(20_000), "runs"),
    ],
)
def test_auto_takes_ds_where_it_fits_or_runs_are_very_long(a, b, layout):
    assert DynamicDTW(a, b).layout == layout


@pytest.mark.parametrize("layout", ["runs", "strips"])
@pytest.mark.parametrize("length", [0, 5, 1500])
def test_a_layout_that_is_asked_for_is_kept(layout, length):
    table = DynamicDTW(notes(length), notes(length), layout)
    table.splice(0, 0, notes(300))
    assert table.layout == layout


def test_ds_gives_way_to_strips_and_comes_back_without_swinging(monkeypatch):
    monkeypatch.setattr(_choice, "RUNS_BYTES", 100_000)
    a, b = notes(60), notes(600, seed=1)
    table, layouts = DynamicDTW(a, []), ["runs"]
    hovering = [k + step for k in range(90, 170) for step in (0, 1, 0, 1)]
    for n in *range(1, 90), *hovering, *range(171, 400), *range(400, 0, -1), *[2, 1] * 130:
        if n > len(table.b):
            table.splice(len(table.b), 0, b[len(table.b) : n])
        else:
            table.delete(n, len(table.b) - n)
        assert table.distance == oracle.distance(a, b[:n])
        assert table.layout == "strips" or table.nbytes < 100_000
        layouts += [table.layout] * (table.layout != layouts[-1])
    assert layouts == ["runs", "strips", "runs"]


def test_an_edit_of_every_character_counts_its_changes_and_gives_back_its_room():
    a, b = notes(1000), notes(1000, seed=1)
    table, forced = DynamicDTW(a, b), DynamicDTW(a, b, "runs")
    for each in table, forced:
        each.splice(0, 1000, b + 1)
    assert (table.layout, table.last_update) == ("runs", forced.last_update)
    assert table.nbytes < RUNS_BYTES < forced.nbytes
    table.delete(500)
    assert table.distance == dtw(a, np.delete(b + 1, 500))


def test_a_change_of_side_counts_its_changes():
    a, b = notes(40), notes(40, seed=1)
    table = DynamicDTW(a, b)
    table.delete(30, side="a")
    assert table.last_update.changed == oracle.changed_cells(b, a, np.delete(a, 30), 30)


def test_a_large_ds_lasts_as_long_as_its_runs_are_long(monkeypatch):
    for name, value in ("RUNS_BYTES", 0), ("_SMALL_TABLE", 0), ("_SPARSENESS", 8):
        monkeypatch.setattr(_choice, name, value)
    a = np.repeat([3, 8, 5], 100)
    table = DynamicDTW(a, a)
    layouts = [table.layout]
    for new in notes(300), np.repeat([2, 7], 200):
        table.splice(0, len(table.b), new)
        layouts.append(table.layout)
        assert table.distance == oracle.distance(a, new)
    assert layouts == ["runs", "strips", "runs"]


def test_auto_takes_strips_where_ds_passes_the_budget():
    a, b = np.repeat(np.random.default_rng(3).integers(26, size=(2, 4)), 2000, axis=1)
    roomy = DynamicDTW(a, b)
    cramped = DynamicDTW(a, b, max_bytes=roomy.nbytes * 3 // 4)
    for table in roomy, cramped:
        table.substitute(400, 30, 400)
    assert (roomy.layout, cramped.layout) == ("runs", "strips")
    assert cramped.squared_distance == roomy.squared_distance
