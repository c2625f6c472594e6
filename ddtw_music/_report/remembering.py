"""Working a thing out once for each melody, since an editor's reports share their reference."""

import functools
import weakref
from collections.abc import Callable
from typing import TypeVar

from ddtw_music._model import Melody

Value = TypeVar("Value")


def once_per_melody(work: Callable[[Melody], Value]) -> Callable[[Melody], Value]:
    """The result is shared, so it is never changed. It goes when the melody does."""
    results: dict[int, Value] = {}  # by identity, since hashing a melody reads all its notes

    @functools.wraps(work)
    def recall(melody: Melody) -> Value:
        if id(melody) not in results:
            results[id(melody)] = work(melody)
            weakref.finalize(melody, results.pop, id(melody), None)
        return results[id(melody)]

    return recall
