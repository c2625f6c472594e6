"""What one pairing leaves for the next."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")


class Memory:
    """Results kept by their inputs. It changes how fast a pairing is found, never which.

    It holds what the last two pairings used, so it doesn't grow with the number of edits.
    """

    def __init__(self) -> None:
        self._present: dict[Hashable, Any] = {}
        self._past: dict[Hashable, Any] = {}
        self.notes_scored = self.notes_searched = 0  # in the last pairing: anew, and in all
        self.notes_judged = 0  # anew

    def begin(self) -> None:
        """Start on another pairing."""
        self._past, self._present = self._present, {}
        self.notes_scored = self.notes_searched = self.notes_judged = 0

    def recall(self, key: Hashable, compute: Callable[..., Value], *arguments: Any) -> Value:
        """`compute(*arguments)`, of which `key` must say all that can change the result."""
        value: Value | None = self._past.get(key)
        if value is None:
            value = self._present.get(key)
        if value is None:
            value = compute(*arguments)
        self._present[key] = value
        return value

    def keep(self, key: Hashable, value: Any) -> None:
        """Leave `value` for the next pairing to build on."""
        self._present[key] = value

    def take_over(self, key: Hashable) -> Any:
        """What the last pairing kept under `key`, if anything. The caller may write to it."""
        return self._past.pop(key, None)
