"""Working a thing out once for each melody, origin or analysis, which many reports may share."""

import functools
import weakref
from collections.abc import Callable
from typing import TypeVar

Subject = TypeVar("Subject")
Value = TypeVar("Value")


def once_each(work: Callable[[Subject], Value]) -> Callable[[Subject], Value]:
    """For subjects that never change. The result is shared, and goes when its subject does."""
    results: dict[int, Value] = {}  # by identity, since hashing a melody reads all its notes

    @functools.wraps(work)
    def recall(subject: Subject) -> Value:
        if id(subject) not in results:
            results[id(subject)] = work(subject)
            weakref.finalize(subject, results.pop, id(subject), None)
        return results[id(subject)]

    return recall
