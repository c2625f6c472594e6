"""Rows of several numbers, the absolute cost, windows, subsequences and all pairs."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from ddtw_core import (
    DynamicDTW,
    _matrix,
    _progress,
    dtw,
    dtw_matrix,
    dtw_path,
    dtw_subsequence,
    sliding_dtw,
)
from ddtw_core._strips import once
from tests.core import oracle

SHAPES = [(1, 1), (1, 70), (64, 65), (130, 33), (200, 260)]


@pytest.mark.parametrize(("row", "cost"), [((), "absolute"), ((1,), "squared"), ((12,), "squared")])
def test_each_cost_gives_the_distance_and_path_of_the_full_table(row, cost):
    rng = np.random.default_rng(0)
    for m, n in SHAPES:
        a, b = rng.integers(5, size=(m, *row)), rng.integers(5, size=(n, *row))
        path, distance = dtw_path(a, b, cost=cost)
        assert dtw(a, b, cost=cost) == distance == oracle.distance(a, b, cost)
        assert path.tolist() == oracle.best_path(oracle.summed(oracle.costs(a, b, cost)))


@pytest.mark.parametrize("window", [0, 1, 31, 64, 150, 10**30])
def test_a_window_keeps_the_path_near_the_diagonal(monkeypatch, window):
    monkeypatch.setattr(once, "_LEAST_SIDE", 40)
    rng = np.random.default_rng(1)
    tune = rng.integers(5, size=400)
    pairs = [(rng.integers(5, size=m), rng.integers(5, size=n)) for m, n in SHAPES]
    for a, b in [*pairs, (tune[100:], tune[:300]), (tune[:300], tune[100:])]:
        full = oracle.summed(oracle.costs(a, b, window=min(window, 999)))
        path, distance = dtw_path(a, b, window=window)
        assert dtw(a, b, window=window) == distance == math.sqrt(full[-1, -1])
        assert path.tolist() == oracle.best_path(full)


def test_dtaidistance_agrees_on_every_option():
    peer, dtw_ndim, subsequence = (
        pytest.importorskip(f"dtaidistance.{name}")
        for name in ("dtw", "dtw_ndim", "subsequence.dtw")
    )
    rng = np.random.default_rng(2)
    a, b, rows_a, rows_b = (rng.normal(size=size) for size in (300, 240, (300, 12), (240, 12)))
    absolute = {"inner_dist": "euclidean", "use_pruning": False}
    for ours, theirs in [
        (dtw(a, b, window=7), peer.distance_fast(a, b, window=8, use_pruning=False)),
        (dtw(a, b, cost="absolute"), peer.distance_fast(a, b, **absolute)),
        (dtw(rows_a, rows_b), dtw_ndim.distance_fast(rows_a, rows_b)),
        (
            dtw(rows_a, rows_b, cost="absolute", window=7),
            dtw_ndim.distance_fast(rows_a, rows_b, inner_dist="euclidean", window=8),
        ),
    ]:
        assert ours == pytest.approx(theirs, rel=1e-12)
    match = subsequence.subsequence_alignment(b[:40], a, penalty=0, use_c=True).best_match()
    start, stop, distance = dtw_subsequence(b[:40], a)
    assert ([start, stop - 1], distance) == (match.segment, pytest.approx(match.distance))
    many = [a[:50], b, a[100:]]
    np.testing.assert_allclose(dtw_matrix(many), peer.distance_matrix_fast(many, parallel=False))


def test_a_table_of_rows_is_edited_by_rows():
    a, b = np.random.default_rng(3).integers(9, size=(2, 150, 3))
    table = DynamicDTW(a, [], "strips", cost="absolute")
    table.splice(0, 0, b)
    table.insert(4, [1, 2, 3], 2)
    table.substitute(100, (0.5, 0, 0))
    table.delete(70, side="a")
    assert (table.a.shape, table.b.shape) == ((149, 3), (152, 3))
    assert table.distance == pytest.approx(oracle.distance(table.a, table.b, "absolute"))
    assert table.preview(0, 9, []) == pytest.approx(dtw(table.a, table.b[9:], cost="absolute"))


def test_rows_slide_too():
    a, b = np.random.default_rng(4).integers(9, size=(2, 12, 3))
    assert sliding_dtw(a, b, 5).tolist() == [oracle.distance(a, b[j : j + 5]) for j in range(8)]


def test_the_runs_layout_takes_the_absolute_cost():
    rng = np.random.default_rng(5)
    table = DynamicDTW(*(oracle.random_runs(rng, 20, 6) for _ in "ab"), "runs", cost="absolute")
    for _ in range(40):
        table.splice(rng.integers(len(table.b) - 3), 3, oracle.random_runs(rng, 2, 3))
        full = oracle.summed(oracle.costs(table.a, table.b, "absolute"))
        assert (table.distance, table.path().tolist()) == (full[-1, -1], oracle.best_path(full))


@pytest.mark.parametrize("row", [(), (2,)])
@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 9), (9, 3), (5, 40), (70, 25)])
def test_the_best_subsequence_is_the_first_to_end_and_then_the_shortest(m, n, row):
    rng = np.random.default_rng(m + n)
    query, series = rng.integers(4, size=(m, *row)), rng.integers(4, size=(n, *row))
    distance, stop, length = min(
        (oracle.distance(query, series[start:stop]), stop, stop - start)
        for stop in range(n + 1)
        for start in range(stop)
    )
    assert dtw_subsequence(query, series) == (stop - length, stop, distance)


def test_a_subsequence_is_found_in_long_runs():
    rng = np.random.default_rng(6)
    series = np.repeat(rng.permutation(60), 50)
    assert dtw_subsequence(series[1000:1300:2] + 0, series) == (1049, 1251, 0)


@pytest.mark.parametrize("long", [20, 1024])
def test_all_pairs_are_the_single_distances(monkeypatch, long):
    monkeypatch.setattr(_matrix, "_LONG", long)
    for module in _matrix, _progress:
        monkeypatch.setattr(module, "SLICE_CELLS", 9000)
    rng = np.random.default_rng(7)
    many = [rng.integers(26, size=length) for length in (70, 0, 1, 33, 70, 0, 129, 64)]
    expected = [[math.sqrt(oracle.squared_distance(a, b)) for b in many] for a in many]
    assert dtw_matrix(iter(many)).tolist() == expected
    with ThreadPoolExecutor(3) as executor:
        assert dtw_matrix(many, executor=executor).tolist() == expected


def test_all_pairs_of_rows_can_be_computed_in_other_processes():
    many = np.random.default_rng(8).integers(9, size=(3, 20, 2))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        found = dtw_matrix(many, executor=executor)
    assert found.tolist() == [[oracle.distance(a, b) for b in many] for a in many]


def test_all_pairs_of_next_to_nothing():
    assert dtw_matrix([]).shape == (0, 0)
    assert dtw_matrix([[]]).tolist() == dtw_matrix([[4]]).tolist() == [[0]]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: dtw([1], [1], window=-1), ValueError, "window must not be negative"),
        (lambda: dtw([1], [1], window=0.1), TypeError, "window must be an integer"),
        (lambda: dtw([1], [1], cost="cosine"), ValueError, "'squared' or 'absolute'"),
        (lambda: dtw([[1, 2]], [[1, 2, 3]]), ValueError, "b must have rows of 2 numbers"),
        (lambda: dtw([[1, 2]], [np.ma.array([1, 2], mask=[1, 0])]), ValueError, "masked"),
        (lambda: DynamicDTW([[1, 2]], [], "runs"), ValueError, "layout='auto' for rows"),
        (lambda: DynamicDTW([[1, 2]], []).insert(0, 1), TypeError, "a single row"),
        (lambda: DynamicDTW([[1, 2]], []).insert(0, [1]), ValueError, "rows of 2 numbers"),
        (lambda: dtw_subsequence([], [1]), ValueError, "query must not be empty"),
        (lambda: dtw_matrix([[1], [math.nan]]), ValueError, r"sequences\[1\] must be finite"),
    ],
)
def test_a_wrong_option_is_refused_by_name(call, error, message):
    with pytest.raises(error, match=message):
        call()
