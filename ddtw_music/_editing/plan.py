"""The edits of whole passages, worked out but not yet made."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ddtw_music._distance import Side
from ddtw_music._editing import checks
from ddtw_music._editing.comping.replacing import replacing
from ddtw_music._editing.edits import Edit
from ddtw_music._editing.notes import ranges
from ddtw_music._editing.shaping.choice import Bars, checked_bars, require_comparable
from ddtw_music._editing.shaping.dynamics import copying_dynamics
from ddtw_music._editing.shaping.shift import shifting
from ddtw_music._editing.shaping.tighten import tightening
from ddtw_music._report import Report
from ddtw_music._sources import Source, reread

if TYPE_CHECKING:
    from ddtw_music._editing.editor import MelodyEditor


class Planner:
    """Each method gives the edit that the editor's method of that name would make now."""

    def __init__(self, editor: "MelodyEditor") -> None:
        self._editor = editor

    def tighten(self, amount: float = 1.0, *, bars: Bars | None = None) -> Edit:
        amount, bars = checks.amount(amount), None if bars is None else checked_bars(bars)
        with self._editor.lock:
            report, take = self._report(), self._editor._settled().with_fed("take")
            # With the editor's memory, the report after the edit finds its pairing done.
            settings, memory = self._editor._settings, self._editor._reports._memory
            return tightening(report, take, amount, bars, settings, memory)

    def copy_dynamics(self, amount: float = 1.0, *, bars: Bars | None = None) -> Edit:
        amount, bars = checks.amount(amount), None if bars is None else checked_bars(bars)
        with self._editor.lock:
            return copying_dynamics(self._report()._analysis, amount, bars)

    def replace_passage(self, source: Source, bars: Bars) -> Edit:
        bars = checked_bars(bars)
        with self._editor.lock:
            other = reread(self._editor.take, source)
            return replacing(self._report(), other, bars, self._editor._settings)

    def shift(
        self, seconds: float, *, start: int = 0, stop: int | None = None, side: Side = "take"
    ) -> Edit:
        with self._editor.lock:
            ids = ranges.ids_in(self._editor._edited(side), start, stop)
            return self._shift_ids(ids, seconds, side)

    def _shift_ids(self, note_ids: Iterable[int], seconds: float, side: Side = "take") -> Edit:
        ids, seconds = checks.note_ids(note_ids), checks.offset(seconds)
        with self._editor.lock:
            edited = self._editor._edited(side)
            for unknown in set(ids) - edited.by_id.keys():
                edited.index_of(unknown)  # raises the error that names it
            return shifting(self._editor._settled().with_fed(side), ids, seconds, side)

    def _report(self) -> Report:
        require_comparable(report := self._editor.report())
        return report
