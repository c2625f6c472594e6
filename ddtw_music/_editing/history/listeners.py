"""Telling listeners about steps, in order, whatever the listeners do."""

import logging
from collections import deque
from collections.abc import Callable

from ddtw_music._editing.history.block import Block, Steps
from ddtw_music._editing.steps import Step
from ddtw_music._errors import MusicError

Listener = Callable[[Step], object]

_log = logging.getLogger("ddtw_music")


class Listeners:
    def __init__(self) -> None:
        self._listeners: dict[object, Listener] = {}
        self._waiting: deque[tuple[object, Step]] = deque()
        self._holding = False

    def add(self, listener: Listener) -> Callable[[], None]:
        if not callable(listener):
            raise MusicError(f"a listener must be a function that takes a step, not {listener!r}")
        ticket = object()
        self._listeners[ticket] = listener

        def unsubscribe() -> None:
            self._listeners.pop(ticket, None)

        return unsubscribe

    def queue(self, step: Step) -> None:
        self._waiting.extend([(ticket, step) for ticket in tuple(self._listeners)])

    def withdraw(self, step: Step) -> None:
        """Take the step that was queued last out of the queue, if it is there."""
        while self._waiting and self._waiting[-1][1] is step:
            self._waiting.pop()

    def tell(self) -> None:
        """A step that a listener makes waits until all have heard of the one before it."""
        if self._waiting and not self._holding:
            try:
                self._holding = True
                while self._waiting:
                    self._call(*self._waiting.popleft())
            finally:
                self._holding = False

    def held(self) -> Block:
        """Keep the steps made meanwhile waiting until the end."""
        return Block(self._hold)

    def _hold(self) -> Steps:
        holding = self._holding
        try:
            self._holding = True
            yield
        finally:
            self._holding = holding
        self.tell()

    def _call(self, ticket: object, step: Step) -> None:
        listener = self._listeners.get(ticket)
        try:
            if listener is not None:
                listener(step)
        except Exception:
            _log.exception("the listener %r raised; the edit stands", listener)
