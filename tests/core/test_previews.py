"""A batch of previews gives what the plain table does."""

from itertools import chain

import numpy as np
import pytest

from ddtw_core import DynamicDTW
from ddtw_core._strips import borders
from ddtw_core._toolkit import Batch, previews
from tests.core import oracle


def batch_of(splices):
    starts, stops, values = zip(*splices, strict=True)
    offsets = np.cumsum([0, *map(len, values)])
    return Batch(np.array(starts), np.array(stops), np.array([*chain(*values)]), offsets)


def check(table, splices, cost="squared"):
    b = table.b.tolist()
    spliced = ([*b[:start], *values, *b[stop:]] for start, stop, values in splices)
    wanted = [
        oracle.distance(table.a, np.array(each), cost=cost) if each else np.inf for each in spliced
    ]
    assert previews(table, batch_of(splices)).tolist() == wanted


def any_splices(rng, length, count):
    starts = rng.integers(length + 1, size=count)
    stops = np.minimum(starts + rng.choice([0, 1, 1, 2, 40], count), length)
    values = [rng.integers(30, 100, size).tolist() for size in rng.choice([0, 1, 1, 3, 70], count)]
    return list(zip(starts.tolist(), stops.tolist(), values, strict=True))


@pytest.mark.parametrize("cost", ["squared", "absolute"])
@pytest.mark.parametrize("layout", ["runs", "strips"])
@pytest.mark.parametrize("seed", range(3))
def test_a_batch_is_exact_between_edits(seed, layout, cost, monkeypatch):
    monkeypatch.setattr(borders, "STRIP", 16)
    rng = np.random.default_rng(seed)
    a = rng.integers(40, 90, 200)
    table = DynamicDTW(a, np.where(rng.random(200) < 0.2, a[::-1], a)[3:], layout, cost=cost)
    for _ in range(6):
        b = table.b.tolist()
        mends = [(k, k + 1, [a.item(min(k + 3, 199))]) for k in range(0, len(b), 11)]
        check(table, [*any_splices(rng, len(b), 15), *mends], cost)
        table.splice(rng.integers(len(b)), 1, rng.integers(30, 100, rng.integers(3)))
        assert table.distance == oracle.distance(table.a, table.b, cost=cost)


@pytest.mark.parametrize("splice", [(0, 4, []), (1, 2, [2.5]), (1, 1, [10**6]), (2, 2, [])])
def test_a_splice_may_empty_the_sequence_or_need_other_numbers(splice):
    check(DynamicDTW([1, 2, 3, 4], [1, 3, 3, 5], "strips"), [(0, 1, [2]), splice])


def test_strips_share_a_sweep_among_many_previews_but_make_none_for_a_few(monkeypatch):
    a = np.random.default_rng(0).integers(40, 90, 3000)
    table, singly = DynamicDTW(a, a[::-1], "strips"), []
    monkeypatch.setattr(table, "preview", lambda *splice: singly.append(splice) or 0)
    table.substitute(1500, 60)
    for count in 2, 50:
        previews(table, batch_of([(k * 50, k * 50 + 1, [60]) for k in range(count)]))
        assert len(singly) == 2


def test_after_an_edit_of_the_other_side_many_previews_share_one_table(monkeypatch):
    rng = np.random.default_rng(0)
    table = DynamicDTW(*rng.integers(40, 90, (2, 200)), cost="absolute")
    table.substitute(7, 60, side="a")
    work = table.last_update
    monkeypatch.delattr(DynamicDTW, "preview")
    check(table, [(k, k + 1, [60]) for k in range(0, 200, 20)], "absolute")
    assert table.last_update == work
