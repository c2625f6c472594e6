"""Both sides of an editor, and the core's table that follows them."""

from functools import partial

from ddtw_core import DynamicDTW
from ddtw_core._toolkit import Batch, Update, load_kernels
from ddtw_music._arrays import Floats
from ddtw_music._distance.encoding import extremes
from ddtw_music._distance.side import EditedSide, Plan
from ddtw_music._distance.splices import Side, Splice
from ddtw_music._distance.table import (
    KeptTable,
    LayoutChoice,
    LayoutName,
    Splices,
    Tracer,
)
from ddtw_music._model import Note

# The note that each changed id of each side is to have, or none.
Targets = dict[Side, dict[int, Note | None]]
Plans = dict[Side, Plan]


class Sides:
    def __init__(
        self,
        reference: EditedSide,
        take: EditedSide,
        distance: float | None = None,
        layout: LayoutChoice = "auto",
    ) -> None:
        """Where the `distance` is known, no table is built until an edit needs it."""
        self.edited: dict[Side, EditedSide] = {"reference": reference, "take": take}
        self.layout_choice = layout
        self._table = KeptTable(partial(_built, reference, take), layout)
        self.tracer = Tracer(self._table)
        self.distance = self.table.distance if distance is None else distance
        _load_kernels(reference, take)

    @property
    def table(self) -> DynamicDTW:
        return self._table.core

    @property
    def layout(self) -> LayoutName:
        """The one in use now."""
        return self._table.layout

    def plan(self, targets: Targets) -> Plans:
        return {side: self.edited[side].plan(changed) for side, changed in targets.items()}

    def commit(self, plans: Plans) -> Update:
        """Returns the work. If this is interrupted, only `restore` makes the sides whole again."""
        splices, update = _splices(plans), Update()
        if splices:
            self.distance, update = self._table.splice(splices)
        for side, plan in plans.items():
            self.edited[side].commit(plan)
        return update

    def restore(self, targets: Targets, distance: float) -> None:
        """Go back to these notes and their distance, however far a commit had come."""
        self._table.forget()
        self.distance = distance
        for side, changed in targets.items():
            self.edited[side].restore(changed)

    def preview(self, targets: Targets) -> float:
        """The distance that the changes would lead to."""
        splices = _splices(self.plan(targets))
        return self._table.preview(splices) if splices else self.distance

    def previews(self, batch: Batch) -> Floats:
        """The distance that each of many splices of the take would lead to."""
        return self._table.previews(batch)

    def as_one(self, splices: list[Splice]) -> Splice:
        return self._table.as_one(splices)


def _built(reference: EditedSide, take: EditedSide, layout: LayoutChoice) -> DynamicDTW:
    return DynamicDTW(reference.characters.whole(), take.characters.whole(), layout)


def _load_kernels(reference: EditedSide, take: EditedSide) -> None:
    """Now, so that no edit waits for them. An encoding that leaves out all notes needs none."""
    a, b = reference.characters.whole(), take.characters.whole()
    if len(a) or len(b) or not reference.notes:
        load_kernels(a, b, extremes(reference.encoding))


def _splices(plans: Plans) -> Splices:
    return {side: plan.splices for side, plan in plans.items() if plan.splices}
