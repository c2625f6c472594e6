"""Making many frozen values at once."""

from collections import deque
from collections.abc import Iterable, Mapping
from itertools import repeat
from typing import Any, TypeVar

Value = TypeVar("Value")


def make_many(kind: type[Value], count: int, columns: Mapping[str, Iterable[Any]]) -> list[Value]:
    """From the values of each slot. It is much quicker than `kind()`, and checks nothing."""
    made: list[Any] = list(map(object.__new__, repeat(kind, count)))
    for name, values in columns.items():
        deque(map(getattr(kind, name).__set__, made, values), 0)
    return made
