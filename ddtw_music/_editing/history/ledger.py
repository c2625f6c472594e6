"""The history as one value, which is replaced whole, so that no interrupt can leave half of it."""

from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from ddtw_music._distance import NoteChange, Side, Targets, Update
from ddtw_music._editing.edits import Edit, Group
from ddtw_music._editing.steps import Step
from ddtw_music._model import Melody, Note

Origins = dict[Side, Melody]
Item = TypeVar("Item")


class Stack(NamedTuple, Generic[Item]):
    """A stack that never changes. An empty one is `None`."""

    top: Item
    rest: "Stack[Item] | None"


class Entry(NamedTuple):
    """What it takes to reverse a step: the notes as they were, so that going back is exact."""

    edit: Edit
    changes: tuple[NoteChange, ...]
    origins: Origins  # the files that a sync replaced, or an edit of their controls


class Savepoint(NamedTuple):
    """All but the notes, as it was before a step or a group began."""

    ledger: "Ledger"
    origins: Origins
    next_ids: dict[Side, int]
    distance: float


class Ledger(NamedTuple):
    past: Stack[Entry] | None = None
    future: Stack[Entry] | None = None
    groups: int = 0  # how many are open
    grouped: Stack[Step] | None = None  # the steps made in those
    # Set while a step is being made or a group taken back: where to go if that is cut short,
    # and the changes that may have been made in part.
    retreat: Savepoint | None = None
    doubtful: tuple[NoteChange, ...] | None = None

    def after(self, step: Step, replaced: Origins, undoable: bool = True) -> "Ledger":
        """With a new step, which replaced these files."""
        if self.groups:
            return Ledger(self.past, self.future, self.groups, Stack(step, self.grouped))
        if not undoable:
            return self
        return Ledger(Stack(Entry(step.edit, step.changes, replaced), self.past))


def stacked(items: Iterable[Item]) -> Stack[Item] | None:
    stack = None
    for item in items:
        stack = Stack(item, stack)
    return stack


def listed(stack: Stack[Item] | None, down_to: Stack[Item] | None = None) -> list[Item]:
    """The items above `down_to`, the oldest first."""
    items = []
    while stack and stack is not down_to:
        items.append(stack.top)
        stack = stack.rest
    return items[::-1]


def befores(changes: Iterable[NoteChange]) -> Targets:
    """Each note as it was before the first of its changes."""
    targets: Targets = {}
    for change in changes:
        targets.setdefault(change.side, {}).setdefault(_note_id(change), change.before)
    return targets


def joined(steps: list[Step]) -> Step:
    """One step, with each note from before the first that changed it to after the last."""
    changes = [change for step in steps for change in step.changes]
    first = befores(changes)
    last: dict[tuple[Side, int], Note | None] = {(c.side, _note_id(c)): c.after for c in changes}
    net = (NoteChange(side, first[side][note_id], after) for (side, note_id), after in last.items())
    return Step(
        "apply",
        Group(step.edit for step in steps),
        tuple(change for change in net if change.before or change.after),
        tuple(splice for step in steps for splice in step.splices),
        steps[0].distance_before,
        steps[-1].distance_after,
        sum((step.update for step in steps), Update()),
    )


def _note_id(change: NoteChange) -> int:
    note = change.before or change.after
    assert note
    return note.id
