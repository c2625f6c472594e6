"""Making steps, so that each is whole and can be undone, or else is not made.

Before a step touches anything, the ledger says how to get back. One assignment then both enters the
step and drops that way back. If Ctrl-C or a lack of memory comes in between, `settle` takes it.
"""

from typing import Literal

from ddtw_music._distance import Side, Sides, Targets
from ddtw_music._editing.edits import Edit
from ddtw_music._editing.history.block import Steps
from ddtw_music._editing.history.ledger import (
    Entry,
    Ledger,
    Origins,
    Savepoint,
    Stack,
    befores,
    joined,
    listed,
    stacked,
)
from ddtw_music._editing.history.listeners import Listeners
from ddtw_music._editing.notes.draft import Draft
from ddtw_music._editing.steps import Cause, Step
from ddtw_music._errors import MusicError
from ddtw_music._midi import controls_of, with_controls
from ddtw_music._model import Control, Melody, with_notes

Entries = tuple[list[Entry], list[Entry]]  # the past and the future, the nearest last


class History:
    """Call `settle` before using this or its sides: the last call may have been cut short."""

    def __init__(self, sides: Sides, entries: Entries = ([], [])) -> None:
        self.sides = sides
        self.listeners = Listeners()
        self.ledger = Ledger(stacked(entries[0]), stacked(entries[1]))
        self.revision = 0  # grows with every change, so that a cache can tell that it is stale
        # The controls that were fed, each with the origin of the take that it was played over. An
        # edit of the controls takes them into a new origin, and undoing it brings the old one back.
        self.fed: list[tuple[Melody, Control]] = []
        self._entering: Step | None = None
        self._opened: Origins = {}  # as they were when the outermost group began

    def settle(self) -> None:
        """Take back a step that was cut short, and tell listeners of any that they have missed."""
        if self.ledger.retreat:
            self._retreat(self.ledger.retreat)
        self.listeners.tell()

    def apply(self, edit: Edit, cause: Cause = "apply", *, undoable: bool = True) -> Step:
        draft, ledger = Draft(self.sides.edited, self.with_fed), self.ledger
        step, replaced = self._make(cause, draft.add(edit), draft.targets, draft.origins)
        self._enter(ledger.after(step, replaced, undoable), step)
        return step

    def preview(self, edit: Edit) -> float:
        draft = Draft(self.sides.edited, self.with_fed)
        draft.add(edit)
        return self.sides.preview(draft.targets)

    def with_fed(self, side: Side) -> Melody:
        """A side's notes, with the controls that were fed since the last sync among their own."""
        edited = self.sides.edited[side]
        fed = [control for origin, control in self.fed if origin is edited.origin]
        melody = edited.melody
        return with_controls(melody, [*controls_of(melody), *fed]) if fed else melody

    def take_after(self, edit: Edit) -> Melody:
        """The take that an edit would lead to."""
        draft = Draft(self.sides.edited, self.with_fed)
        draft.add(edit)
        notes = self.sides.edited["take"].by_id | draft.targets.get("take", {})
        origin = draft.origins["take"] if "take" in draft.origins else self.with_fed("take")
        return with_notes(origin, filter(None, notes.values()))

    def sync(self, edit: Edit, targets: Targets, origins: Origins) -> Step | None:
        """Take over new files. If no note changes, that is not a step."""
        ledger = self.ledger
        step, replaced = self._make("sync", edit, targets, origins)
        if not step.changes:
            self.ledger = ledger
            return None
        self._enter(ledger.after(step, replaced), step)
        return step

    def travel(self, cause: Literal["undo", "redo"]) -> Step | None:
        if self.ledger.groups:
            raise MusicError(f"can't {cause} inside a group; raise an exception to abandon it")
        past, future = self.ledger[:2]
        source, sink = (past, future) if cause == "undo" else (future, past)
        if not source:
            return None
        edit, changes, origins = source.top
        step, replaced = self._make(cause, edit, befores(changes), origins)
        sink = Stack(Entry(edit, step.changes, replaced), sink)
        self._enter(
            Ledger(source.rest, sink) if cause == "undo" else Ledger(sink, source.rest), step
        )
        return step

    def group(self) -> Steps:
        """The steps of a `Block` in which all edits are one step."""
        start = self._savepoint()
        if not start.ledger.groups:
            self._opened = start.origins
        try:
            try:  # twice, for an interrupt that comes while another exception is on its way
                self.ledger = self.ledger._replace(groups=start.ledger.groups + 1)
                yield
                self.settle()
                self._close(start)
            finally:
                self._abandon(start)
        finally:
            self._abandon(start)

    def entries(self) -> Entries:
        """The history as plain lists. What open groups have done so far is a step."""
        ledger = Ledger(*self.ledger[:2])
        if steps := listed(self.ledger.grouped):
            ledger = ledger.after(joined(steps), self._replaced_since(self._opened))
        return listed(ledger.past), listed(ledger.future)

    def _savepoint(self) -> Savepoint:
        sides = self.sides.edited.items()
        origins = {side: edited.origin for side, edited in sides}
        next_ids = {side: edited.next_id for side, edited in sides}
        return Savepoint(self.ledger, origins, next_ids, self.sides.distance)

    def _make(
        self, cause: Cause, edit: Edit, targets: Targets, origins: Origins
    ) -> tuple[Step, Origins]:
        """Change the notes, and give the files that were replaced. It counts once it is entered."""
        sides, start = self.sides, self._savepoint()
        plans = sides.plan(targets)
        changes = tuple([c for side in plans for c in sides.edited[side].changes(plans[side])])
        splices = tuple([splice for plan in plans.values() for splice in plan.splices])
        self.revision, self._entering = self.revision + 1, None
        self.ledger = Ledger(*start.ledger[:4], start, changes)
        update = sides.commit(plans)
        for side, origin in origins.items():
            sides.edited[side].set_origin(origin)
        step = Step(cause, edit, changes, splices, start.distance, sides.distance, update)
        return step, {side: start.origins[side] for side in origins}

    def _enter(self, ledger: Ledger, step: Step) -> None:
        if not ledger.groups:
            self._entering = step
            self.listeners.queue(step)
        self.ledger = ledger
        self.listeners.tell()

    def _close(self, start: Savepoint) -> None:
        if not (steps := listed(self.ledger.grouped, start.ledger.grouped)):
            self.ledger = start.ledger
            return
        step = joined(steps)
        self._enter(start.ledger.after(step, self._replaced_since(start.origins)), step)

    def _replaced_since(self, origins: Origins) -> Origins:
        sides = self.sides.edited
        return {side: old for side, old in origins.items() if old is not sides[side].origin}

    def _abandon(self, start: Savepoint) -> None:
        """Take back the group that began at `start`, if it is still open."""
        if self.ledger.groups > start.ledger.groups:
            self.ledger = self.ledger._replace(retreat=start)
            self._retreat(start)

    def _retreat(self, start: Savepoint) -> None:
        sides, ledger = self.sides, self.ledger
        steps = listed(ledger.grouped, start.ledger.grouped)
        targets = befores([*(c for step in steps for c in step.changes), *(ledger.doubtful or ())])
        self.revision += 1
        if self._entering:
            self.listeners.withdraw(self._entering)
        if ledger.doubtful is None:  # all is in order, so the table can follow
            self.ledger = ledger._replace(doubtful=())
            sides.commit(sides.plan(targets))
        else:
            sides.restore(targets, start.distance)
        for side, edited in sides.edited.items():
            edited.set_origin(start.origins[side])
            edited.next_id = start.next_ids[side]
        self.ledger = start.ledger
