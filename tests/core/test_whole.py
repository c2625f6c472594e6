"""Copies share nothing that changes, and an interrupted edit is whole or not made."""

import copy
import pickle
import sys

import numpy as np
import pytest

from ddtw_core import DynamicDTW
from ddtw_core._strips import borders
from tests.core import oracle

LAYOUTS = pytest.mark.parametrize("layout", ["runs", "strips"])


@LAYOUTS
@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda table: pickle.loads(pickle.dumps(table))]
)
def test_a_copy_and_its_original_go_their_own_ways(layout, clone):
    a, b = np.random.default_rng(0).integers(26, size=(2, 300))
    table = DynamicDTW(a, b, layout)
    table.delete(7)
    twin = clone(clone(table))
    assert twin.last_update == table.last_update
    twin.substitute(5, 99)
    table.delete(200)
    assert table.distance == oracle.distance(a, np.delete(b, [7, 201]))
    assert twin.distance == oracle.distance(a, np.r_[b[:5], 99, b[6], b[8:]])
    assert len(pickle.dumps(table)) < 2 * (a.nbytes + b.nbytes)


def interrupted(work, moment):
    """Whether `work` was stopped by Ctrl-C, which comes at the core's so-manieth line."""

    def count_down(frame, event, _):
        nonlocal moment
        if not frame.f_globals.get("__name__", "").startswith("ddtw_core._"):
            return None
        moment -= event == "line"
        if moment == 0:
            raise KeyboardInterrupt
        return count_down

    tracer = sys.gettrace()
    sys.settrace(count_down)
    try:
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(tracer)
    return False


@LAYOUTS
def test_wherever_ctrl_c_lands_an_edit_is_whole_or_not_made(monkeypatch, layout):
    monkeypatch.setattr(borders, "STRIP", 8)
    rng = np.random.default_rng(1)
    a = rng.integers(26, size=200)
    table, outcomes = DynamicDTW(a, a, layout), []

    def edit():
        table.splice(j, 2, values)
        return table.distance, table.preview(3, 1, [4]), table.path()

    assert table.path().any()  # the kernels are loaded before any interrupt
    for moment in range(1, 400):
        old, j, values = (
            table.b,
            rng.integers(len(table.b) - 2),
            a[: rng.integers(1, 4)] + moment % 3,
        )
        new = np.r_[old[:j], values, old[j + 2 :]].tolist()
        if interrupted(edit, moment):
            outcomes.append(table.b.tolist() == new)
        assert table.b.tolist() in (old.tolist(), new)
        assert table.distance == oracle.distance(a, table.b)
    assert min(outcomes.count(True), outcomes.count(False)) > 20
