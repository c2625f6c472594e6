"""Brief work needs no compiler, and gives what the machine code gives."""

import numpy as np
import pytest

from ddtw_core import _plain, dtw
from ddtw_core._dispatcher import _Compiled
from ddtw_core._toolkit import briefly, inlined, kernel, noting_compilation
from tests.core import oracle


@pytest.fixture(autouse=True)
def no_machine_code(monkeypatch):
    monkeypatch.setattr(_Compiled, "is_at_hand", lambda self: False)
    monkeypatch.setattr(_plain, "_spent_seconds", 0.0)


@inlined
def widened(record):
    return record.small * 100_000


def totals(records, sums):
    for k in range(len(records)):
        sums[0, k] = widened(records[k])
        records[k].small += 1
    records[0] = records[1]


def summed(values):
    return values.sum()


def run(work):
    notices = []
    with noting_compilation(notices.append):
        return briefly(work), bool(notices)


def fresh(function):
    compiled = kernel(function)
    compiled._cache = compiled.no_cache
    return compiled


def test_a_kernel_runs_as_python_on_records_and_rows():
    records, sums = np.array([(3,), (4,)], [("small", "i2")]), np.zeros((1, 2), np.int64)
    assert run(lambda: fresh(totals)(records, sums)) == (None, False)
    assert (sums.tolist(), records["small"].tolist()) == ([[300_000, 400_000]], [5, 5])


def test_a_kernel_that_python_cannot_run_is_compiled_after_all():
    assert run(lambda: fresh(summed)(np.arange(4))) == (6, True)


def test_a_process_with_much_brief_work_compiles(monkeypatch):
    monkeypatch.setattr(_plain, "_spent_seconds", _plain._PATIENCE_SECONDS)
    records, sums = np.ones(2, [("small", "i2")]), np.zeros((1, 2), np.int64)
    assert run(lambda: fresh(totals)(records, sums)) == (None, True)


@pytest.mark.parametrize("cost", ["squared", "absolute"])
def test_the_distance_without_the_compiler_is_that_of_the_plain_table(cost):
    rng = np.random.default_rng(0)
    for _ in range(60):
        a, b = (rng.integers(-9, 9, rng.integers(1, 30)) for _ in range(2))
        assert run(lambda: dtw(a, b, cost=cost)) == (oracle.distance(a, b, cost), False)  # noqa: B023
