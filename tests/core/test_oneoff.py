"""`dtw`, `dtw_path` and `sliding_dtw`."""

import doctest
import math

import numpy as np
import pytest

from ddtw_core import (
    DynamicDTW,
    _dynamic,
    _matrix,
    _oneoff,
    _progress,
    _sliding,
    dtw,
    dtw_path,
    sliding_dtw,
)
from ddtw_core._strips import trace
from tests.core import oracle

LENGTHS = [1, 2, 63, 64, 65, 128, 200]
SCALES = pytest.mark.parametrize("scale", [1, 10**6, 0.25], ids=["int32", "int64", "float64"])


@SCALES
@pytest.mark.parametrize("m", LENGTHS)
def test_distance_and_path_are_those_of_the_full_table(m, scale):
    rng = np.random.default_rng(m)
    for n in LENGTHS:
        a, b = rng.integers(5, size=m) * scale, rng.integers(5, size=n) * scale
        full = oracle.full_table(a, b)
        path, distance = dtw_path(a, b)
        assert dtw(a, b) == distance == math.sqrt(full[-1, -1])
        assert path.tolist() == oracle.best_path(full)


def test_slices_and_groups_of_strips_do_not_show_in_the_result(monkeypatch):
    rng = np.random.default_rng(0)
    a, b = oracle.random_runs(rng, 100, 3), oracle.random_runs(rng, 400, 3)
    monkeypatch.setattr(trace, "_CUT_BYTES", 1)
    monkeypatch.setattr(trace, "_LEAST_STRIPS", 2)
    monkeypatch.setattr(_progress, "SLICE_CELLS", 1000)
    full, shares = oracle.full_table(a, b), []
    with _progress.watching(lambda task, share: shares.append(share)):
        assert dtw(a, b) == math.sqrt(full[-1, -1])
    assert len(shares) > 1
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert dtw_path(a, b)[0].tolist() == oracle.best_path(full)
    assert DynamicDTW(a, b, "runs").path().tolist() == oracle.best_path(full)


def test_very_long_runs_give_what_strips_give():
    a, b = np.repeat([3, 9, 4, 4, 1], 900), np.repeat([2, 9, 1], [2000, 700, 1500])
    assert _oneoff.suits_runs(a, b, np.dtype(np.int32))
    path, distance = dtw_path(a, b, window=len(a))  # with a window, strips are used
    assert dtw(a, b) == distance
    assert np.array_equal(dtw_path(a, b)[0], path)


def test_an_empty_side_is_infinitely_far_from_all_but_another():
    assert (dtw([], [1]), dtw([1], []), dtw([], [])) == (math.inf, math.inf, 0)
    path, distance = dtw_path([], [1])
    assert (path.shape, distance) == ((0, 2), math.inf)


def test_dtaidistance_agrees():
    peer = pytest.importorskip("dtaidistance.dtw")
    rng = np.random.default_rng(1)
    for a, b in rng.normal(size=(2, 700)), rng.integers(128, size=(2, 700)).astype(float):
        expected = pytest.approx(peer.distance_fast(a, b[:600], use_pruning=False), rel=1e-12)
        assert dtw(a, b[:600]) == expected
        assert DynamicDTW(a, b[:600], "runs").distance == expected


@pytest.mark.parametrize(
    ("name", "squared"), [("phrase_notes", 679), ("ballade_notes", 150645), ("theme_frames", 24977)]
)
def test_real_performances_have_their_known_distances(data, name, squared):
    lines = (data / "sequences" / f"{name}.txt").read_text().splitlines()
    a, b = (np.array(line.split(), float) for line in lines)
    assert dtw(a, b) == math.sqrt(squared)
    assert DynamicDTW(a, b).squared_distance == squared
    assert DynamicDTW(a, b, "runs").squared_distance == squared
    assert dtw(a, b) == pytest.approx(pytest.importorskip("dtaidistance.dtw").distance_fast(a, b))


@SCALES
@pytest.mark.parametrize("edit_cells", [0, 2**60], ids=["edits", "recomputation"])
@pytest.mark.parametrize(("m", "width", "n"), [(1, 1, 3), (7, 5, 140), (70, 66, 75), (9, 12, 12)])
def test_each_window_gets_its_own_distance(monkeypatch, edit_cells, m, width, n, scale):
    monkeypatch.setattr(_sliding, "_EDIT_CELLS", edit_cells)
    monkeypatch.setattr(_sliding, "_EDIT_SIDE", 0)
    rng = np.random.default_rng(m)
    a, b = rng.integers(9, size=m) * scale, rng.integers(9, size=n) * scale
    expected = [oracle.squared_distance(a, b[j : j + width]) for j in range(n - width + 1)]
    assert sliding_dtw(a, b, width).tolist() == [math.sqrt(total) for total in expected]


def test_windows_at_the_limits():
    assert sliding_dtw([1], [1, 2], 3).tolist() == []
    assert sliding_dtw([], [1, 2], 1).tolist() == [math.inf, math.inf]
    with pytest.raises(ValueError, match="width must be at least 1"):
        sliding_dtw([1], [1, 2], 0)


@pytest.mark.parametrize("module", [_dynamic, _matrix, _oneoff, _sliding])
def test_the_examples_in_docstrings_hold(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > failed == 0
