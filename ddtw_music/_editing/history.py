"""Steps: making them, grouping them, undoing them, and telling listeners.

An entry holds the notes as they were, not an opposite edit, so going back is exact.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

from ddtw_music._editing.alignment import Alignment
from ddtw_music._editing.checks import Side
from ddtw_music._editing.draft import Draft, Targets
from ddtw_music._editing.edits import Edit, Group
from ddtw_music._editing.listeners import Listeners
from ddtw_music._editing.steps import Cause, NoteChange, Step
from ddtw_music._errors import MusicError
from ddtw_music._model import Melody, Note

Origins = dict[Side, Melody]


class Entry(NamedTuple):
    """What it takes to reverse a step."""

    edit: Edit
    changes: tuple[NoteChange, ...]
    origins: Origins  # the files that a sync replaced


class History:
    def __init__(self, alignment: Alignment) -> None:
        self.alignment = alignment
        self.listeners = Listeners()
        self.past: list[Entry] = []
        self.future: list[Entry] = []
        self.revision = 0  # grows with every change, so that a cache can tell that it is stale
        self._grouped: list[Step] | None = None

    def apply(self, edit: Edit, cause: Cause = "apply", *, undoable: bool = True) -> Step:
        draft = Draft(self.alignment.parts)
        edit = draft.add(edit)
        step, _ = self._make(cause, edit, draft.targets, {})
        self._record(step, {}, undoable)
        return step

    def preview(self, edit: Edit) -> float:
        draft = Draft(self.alignment.parts)
        draft.add(edit)
        return self.alignment.preview(draft.targets)

    def sync(self, edit: Edit, targets: Targets, origins: Origins) -> Step | None:
        """Take over new files. If no note changes, that is not a step."""
        step, replaced = self._make("sync", edit, targets, origins)
        if not step.changes:
            return None
        self._record(step, replaced)
        return step

    def travel(self, cause: Literal["undo", "redo"]) -> Step | None:
        if self._grouped is not None:
            raise MusicError(f"can't {cause} inside a group; raise an exception to abandon it")
        source, sink = (self.past, self.future) if cause == "undo" else (self.future, self.past)
        if not source:
            return None
        edit, changes, origins = source[-1]
        step, replaced = self._make(cause, edit, _befores(changes), origins)
        source.pop()
        sink.append(Entry(edit, step.changes, replaced))
        self.listeners.tell(step)
        return step

    @contextmanager
    def group(self) -> Iterator[None]:
        parts, outer = self.alignment.parts, self._grouped
        origins = {side: part.origin for side, part in parts.items()}
        next_ids = {side: part.next_id for side, part in parts.items()}
        steps: list[Step] = []
        self._grouped = steps
        try:
            yield
        except BaseException:
            self._make("undo", Group(()), _befores(_net_changes(steps)), origins)
            for side, part in parts.items():
                part.next_id = next_ids[side]
            raise
        finally:
            self._grouped = outer
        if steps:
            replaced = {side: old for side, old in origins.items() if old is not parts[side].origin}
            self._record(_joined(steps), replaced)

    def _make(
        self, cause: Cause, edit: Edit, targets: Targets, origins: Origins
    ) -> tuple[Step, Origins]:
        alignment = self.alignment
        before = alignment.distance
        changes, splices = alignment.change(targets)
        replaced = {}
        for side, origin in origins.items():
            replaced[side] = alignment.parts[side].origin
            alignment.parts[side].set_origin(origin)
        self.revision += 1
        return Step(cause, edit, changes, splices, before, alignment.distance), replaced

    def _record(self, step: Step, replaced: Origins, undoable: bool = True) -> None:
        if self._grouped is not None:
            self._grouped.append(step)
            return
        if undoable:
            self.past.append(Entry(step.edit, step.changes, replaced))
            self.future.clear()
        self.listeners.tell(step)


def _note_id(change: NoteChange) -> int:
    note = change.before or change.after
    assert note
    return note.id


def _befores(changes: Iterable[NoteChange]) -> Targets:
    targets: Targets = {}
    for change in changes:
        targets.setdefault(change.side, {})[_note_id(change)] = change.before
    return targets


def _net_changes(steps: list[Step]) -> tuple[NoteChange, ...]:
    """Each note from before the first step that changed it to after the last."""
    befores: dict[tuple[Side, int], Note | None] = {}
    afters: dict[tuple[Side, int], Note | None] = {}
    for step in steps:
        for change in step.changes:
            key = change.side, _note_id(change)
            befores.setdefault(key, change.before)
            afters[key] = change.after
    changes = (NoteChange(key[0], befores[key], afters[key]) for key in befores)
    return tuple(change for change in changes if change.before or change.after)


def _joined(steps: list[Step]) -> Step:
    return Step(
        "apply",
        Group(step.edit for step in steps),
        _net_changes(steps),
        tuple(splice for step in steps for splice in step.splices),
        steps[0].distance_before,
        steps[-1].distance_after,
    )
