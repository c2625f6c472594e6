"""Cells that are left out never change a result, and many are left out."""

import numpy as np
import pytest

from ddtw_core import DynamicDTW, dtw, dtw_path
from ddtw_core._strips import grid, once, renewal
from ddtw_core._strips.corridor import Corridor
from tests.core import oracle, soak


@pytest.mark.parametrize(
    ("kind", "cost"), [*((kind, "squared") for kind in soak.KINDS), ("runs", "absolute")]
)
def test_distance_path_and_preview_hold_through_edits_made_to_break_the_pruning(kind, cost):
    seen = sum((soak.run(seed, kind, 200, cost=cost) for seed in range(5)), soak.Counter())
    assert min(seen["paths"], seen["previews"], seen["answered by a corridor"]) > 20
    assert seen["declined by a corridor"]


def test_they_hold_with_no_length_scaled_down(monkeypatch):
    monkeypatch.setattr(soak.table, "_CORRIDOR_SHARE", 1)
    assert soak.run(0, "notes", 30, length=1600)["answered by a corridor"]


@pytest.mark.parametrize("backward", [False, True])
def test_small_edits_move_the_path_to_another_copy_of_a_repeat(monkeypatch, backward):
    monkeypatch.setattr(soak.table, "_CORRIDOR_SHARE", 1)
    monkeypatch.setattr(soak.borders, "STRIP", 16)
    rng = np.random.default_rng(0)
    passage, rest = rng.integers(40, 90, 300), np.full(600, 65)
    variant, places = passage.copy(), rng.choice(300, 30, replace=False)
    variant[places] = 130 - passage[places]  # so that either costs as much to pass over in a rest
    a, b = np.r_[rest, passage, 65, variant, rest], np.r_[rest, passage, rest]
    way = slice(None, None, -1 if backward else 1)
    table, first = DynamicDTW(a[way], b[way], layout="strips"), len(rest) + 150

    def row_of_the_middle():
        path = dict(table.path()[:, ::-1].tolist())
        return np.arange(len(a))[way][path[np.arange(len(b))[way][first]]]

    assert row_of_the_middle() in range(600, 900)
    for k in places:
        table.substitute(np.arange(len(b))[way][len(rest) + k], variant[k])
        assert table.distance == oracle.distance(table.a, table.b)
    assert row_of_the_middle() in range(901, 1201)


@pytest.mark.parametrize("kind", soak.KINDS)
def test_one_off_calls_are_exact_whether_or_not_the_first_path_is_good(monkeypatch, kind):
    monkeypatch.setattr(once, "_LEAST_SIDE", 20)
    monkeypatch.setattr(once, "_GUIDE_ROWS", 20)
    monkeypatch.setattr(grid, "_BOXED_ROWS", 20)
    rng = np.random.default_rng(1)
    a, other = (soak.KINDS[kind](rng, 500) for _ in range(2))
    for b in (
        a,
        a + (other > other[0]),
        other,
        other[:21],
        np.concatenate((a[:100], a[350:])),
        a[::-1],
        a.repeat(2, axis=0),
    ):
        for pair in (a, b), (b, a):
            full = oracle.summed(oracle.costs(*pair))
            path, distance = dtw_path(*pair)
            assert dtw(*pair) == distance == np.sqrt(full[-1, -1])
            assert path.tolist() == oracle.best_path(full)


@pytest.mark.parametrize("share", [0.5, 0.55])
def test_coming_from_both_ends_is_exact_wherever_the_cost_lies(monkeypatch, share):
    monkeypatch.setattr(once, "_LEAST_SIDE", 20)
    monkeypatch.setattr(once, "_FIRST_SHARE", share)
    rng = np.random.default_rng(3)
    for kind in 60 * ["notes", "ties", "walk", "rows"]:
        a = soak.KINDS[kind](rng, rng.integers(20, 400))
        start, stop = np.sort(rng.integers(len(a) + 1, size=2))
        b = np.concatenate((a[:start], soak.KINDS[kind](rng, rng.integers(1, 150)), a[stop:]))
        b[rng.integers(len(b))] += rng.choice([0, 100])
        assert dtw(a, b) == oracle.distance(a, b)


@pytest.mark.parametrize("cost", ["squared", "absolute"])
@pytest.mark.parametrize("row", [(), (3,)])
def test_a_bound_that_is_the_distance_itself_survives_rounding(monkeypatch, row, cost):
    monkeypatch.setattr(once, "_LEAST_SIDE", 20)
    rng = np.random.default_rng(2)
    for n in 299, 300, 300, 300:
        a = rng.normal(size=(300, *row))
        b = a[:n] + rng.normal(0, 0.01, (n, *row))
        assert dtw(a, b, cost=cost) == pytest.approx(oracle.distance(a, b, cost), rel=1e-12)


@pytest.mark.parametrize("kind", soak.KINDS)
def test_a_corridor_that_is_drawn_bit_by_bit_is_as_exact(monkeypatch, kind):
    for name, value in ("_TALL", 0), ("_CORRIDOR_SHARE", 1), ("_SURVEY_PRICE", 0):
        monkeypatch.setattr(soak.table, name, value)
    monkeypatch.setattr(soak.table, "_RENEWAL_SHARE", 0.9)
    monkeypatch.setattr(soak.table, "_INSTALMENT_SWEEPS", 20)
    monkeypatch.setattr(soak.table, "_SLACK", 4)
    monkeypatch.setattr(soak.borders, "STRIP", 8)
    rng, renewed = np.random.default_rng(4), []
    monkeypatch.setattr(renewal, "Corridor", lambda *given: renewed.append(0) or Corridor(*given))
    passage = soak.KINDS[kind](rng, 150)
    a = np.concatenate((passage, passage, soak.KINDS[kind](rng, 100), passage))
    table = DynamicDTW(a, np.delete(a, slice(140, 200), axis=0), layout="strips")
    for _ in range(150):
        j, value = int(rng.integers(len(table.b))), a[rng.integers(len(a))][None]
        removed = int(rng.integers(2))
        supposed = table.preview(j, removed, value)
        table.splice(j, removed, value)
        assert table.distance == pytest.approx(dtw(a, table.b), rel=1e-12) == supposed
    assert len(renewed) > 1
    assert soak.run(0, kind, 150)["answered by a corridor"]


def test_no_edit_of_a_tall_table_pays_for_a_whole_survey_and_the_usual_one_for_none():
    rng = np.random.default_rng(0)
    a = rng.integers(40, 90, 20_000)
    table, visited = DynamicDTW(a, a + rng.integers(-6, 7, len(a))), []
    for j in rng.integers(len(a), size=150):
        table.substitute(j, int(rng.integers(40, 90)))
        visited.append(table.last_update.visited)
    assert 4 * np.percentile(visited, 60) < max(visited) < 12 * np.median(visited)


def test_a_corridor_that_runs_out_widens_and_no_survey_is_made(monkeypatch):
    monkeypatch.setattr(soak.table, "_TALL", 0)
    monkeypatch.setattr(soak.table, "_RENEWAL_SHARE", -np.inf)
    rng = np.random.default_rng(0)
    a = rng.integers(40, 90, 5000)
    table = DynamicDTW(a, a + rng.integers(-6, 7, len(a)))
    corridor = table._state.table._corridor
    while corridor.margin >= 0:
        table.substitute(int(rng.integers(len(a))), int(rng.integers(40, 90)))
        assert table.distance == dtw(a, table.b)
        assert table._state.table._corridor is corridor


def test_an_edit_computes_a_small_share_of_the_table():
    rng = np.random.default_rng(0)
    a = rng.integers(40, 90, 5000)
    table, visited = DynamicDTW(a, a + rng.integers(-4, 5, 5000)), []
    assert table.nbytes < 0.07 * len(a) ** 2
    for j in rng.integers(5000, size=30):
        table.substitute(j, 60)
        visited.append(table.last_update.visited)
    assert 0 < np.median(visited) < 0.06 * len(a) ** 2
    table.substitute(j, 61)
    assert 0 < table.last_update.visited < 0.02 * len(a) ** 2


def test_the_longest_sequences_that_the_music_library_makes_fit_the_default_budget():
    a = 40 + 2 * np.random.default_rng(0).integers(15, size=10**6)
    table = DynamicDTW(a, a)
    table.substitute(500_000, a[500_000] + 1)
    assert table.distance == dtw(a, table.b) == 1
    assert table.nbytes < 2**31


@pytest.mark.parametrize("max_bytes", [2**18, 2**19, 2**21])
def test_past_its_budget_a_table_keeps_fewer_borders(max_bytes):
    rng = np.random.default_rng(max_bytes)
    a, b = rng.integers(40, 90, (2, 3000))
    table = DynamicDTW(a, b[:500], layout="strips", max_bytes=max_bytes)
    for _ in range(25):
        table.splice(rng.integers(len(table.b)), 1, b[: rng.choice([0, 1, 1, 400])])
        assert table.distance == dtw(a, table.b)
        assert table.nbytes <= max_bytes
    assert np.array_equal(table.path(), dtw_path(a, table.b)[0])
