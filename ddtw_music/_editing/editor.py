"""The editor that hosts embed."""

import threading
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

from ddtw_music import _upward
from ddtw_music._compare import Settings, Voice, prepare
from ddtw_music._compare import Transpose as Shift
from ddtw_music._distance import EditedSide, Encoding, LayoutChoice, LayoutName, Side, Sides
from ddtw_music._editing import checks
from ddtw_music._editing.edits import (
    ChangeNote,
    DeleteNotes,
    Edit,
    InsertNote,
    Suggestion,
    Transpose,
    as_edit,
)
from ddtw_music._editing.history import Block, History, Steps
from ddtw_music._editing.live import Live, Played
from ddtw_music._editing.notes import ranges
from ddtw_music._editing.plan import Planner
from ddtw_music._editing.reports import Reports
from ddtw_music._editing.shaping.choice import Bars
from ddtw_music._editing.steps import Step
from ddtw_music._editing.sync import sync
from ddtw_music._editing.warming import load_pairing
from ddtw_music._model import Melody, Note, pitch_number
from ddtw_music._parts import with_named_tracks
from ddtw_music._report import Report
from ddtw_music._sources import Source, Target, reread, save_melody

if TYPE_CHECKING:
    import mido


class MelodyEditor:
    """A reference, a take, and their DTW distance, which follows every edit.

    The options are those of `compare`; without a take, the editor starts from an empty one. Each
    edit is a step that can be undone, and one that fails changes nothing. Times are seconds.
    Pass `side="reference"` to edit the reference. Any thread may call any method. A copy or a
    pickle has the same notes and history, but no listeners.

    `layout` chooses the table: "runs" is the sparse one, "strips" suits long pieces, and "auto"
    takes the first while it fits in memory.

    >>> def tune(*pitches):
    ...     return Melody(Note(pitch, k / 2, 0.5) for k, pitch in enumerate(pitches))
    >>> editor = MelodyEditor(tune(60, 62, 64, 65), tune(60, 62, 63, 65))
    >>> editor.distance, editor.set_pitch(2, "E4").distance_after
    (1.0, 0.0)
    """

    def __init__(
        self,
        reference: Source,
        take: Source | None = None,
        *,
        voice: Voice = "auto",
        encoding: str | Encoding = "chords",
        transpose: Shift = 0,
        layout: LayoutChoice = "auto",
    ) -> None:
        take = Melody(name="take") if take is None else take
        reference, take, settings = prepare(
            reference, take, voice=voice, encoding=encoding, transpose=transpose
        )
        sides = Sides(
            EditedSide("reference", reference, settings.encoding, 0),
            EditedSide("take", take, settings.encoding, settings.shift),
            layout=layout,
        )
        self._open(History(sides), settings)

    def _open(self, history: History, settings: Settings) -> None:
        load_pairing()
        self._history, self._settings = history, settings
        self._reports = Reports(history, settings)
        self._live = Live(history)
        self._lock = threading.RLock()

    @property
    def reference(self) -> Melody:
        """The reference as it now is. Later edits don't change this value."""
        with self._lock:
            return self._edited("reference").melody

    @property
    def take(self) -> Melody:
        """The take as it now is. Later edits don't change this value."""
        with self._lock:
            return self._edited("take").melody

    @property
    def distance(self) -> float:
        """The exact DTW distance, which is infinite while exactly one side is empty."""
        with self._lock:
            return self._settled().sides.distance

    @property
    def layout(self) -> LayoutName:
        """The table that the distance is kept in now: "runs", the sparse one, or "strips"."""
        with self._lock:
            return self._settled().sides.layout

    @property
    def lock(self) -> AbstractContextManager[Any]:
        """Hold this to make several calls without another thread's edit between them."""
        return self._lock

    def index_of(self, note_id: int, *, side: Side = "take") -> int:
        """Where the note with this `Note.id` now stands."""
        with self._lock:
            return self._edited(side).index_of(note_id)

    def set_pitch(self, index: int, pitch: int | str, *, side: Side = "take") -> Step:
        """Give a note a MIDI number, or a pitch such as "E4". In a chord, its index may change."""
        return self._change(index, side, pitch=pitch_number(pitch))

    def move_note(self, index: int, onset: float, *, side: Side = "take") -> Step:
        """Start a note at another time. It gets the beat and bar of its new place."""
        return self._change(index, side, onset=checks.seconds(onset, "onset"))

    def set_duration(self, index: int, duration: float, *, side: Side = "take") -> Step:
        """Make a note last `duration` seconds. Other notes keep their times."""
        return self._change(index, side, duration=checks.length(duration))

    def insert_note(
        self,
        pitch: int | str,
        onset: float,
        duration: float,
        *,
        velocity: int | None = None,
        side: Side = "take",
    ) -> Step:
        """Add a note on the track of the nearest one, and by default at its velocity."""
        pitch, duration = pitch_number(pitch), checks.length(duration)
        return self.apply(InsertNote(pitch, onset, duration, velocity=velocity, side=side))

    def delete_note(self, index: int, *, side: Side = "take") -> Step:
        """Delete one note. Later notes keep their times."""
        with self._lock:
            return self.apply(DeleteNotes([ranges.id_at(self._edited(side), index)], side=side))

    def delete_notes(self, start: int, stop: int, *, side: Side = "take") -> Step:
        """Delete the notes from `start` up to, but without, `stop`."""
        with self._lock:
            return self.apply(
                DeleteNotes(ranges.ids_in(self._edited(side), start, stop), side=side)
            )

    def transpose(
        self, semitones: int, *, start: int = 0, stop: int | None = None, side: Side = "take"
    ) -> Step:
        """Transpose all notes, or those from `start` up to `stop`."""
        with self._lock:
            ids = ranges.ids_in(self._edited(side), start, stop)
            return self.apply(Transpose(ids, semitones, side=side))

    def paste(self, notes: Iterable[Note], onset: float, *, side: Side = "take") -> Step:
        """Add copies of notes, such as `editor.reference[8:16]`, the first of them at `onset`."""
        with self._lock:
            return self.apply(ranges.pasted(notes, onset, side, self._settled().sides.edited))

    def shift(
        self, seconds: float, *, start: int = 0, stop: int | None = None, side: Side = "take"
    ) -> Step:
        """Make all notes later, or those from `start` up to `stop`, along with their pedal."""
        with self._lock:
            return self.apply(self.plan.shift(seconds, start=start, stop=stop, side=side))

    def tighten(self, amount: float = 1.0, *, bars: Bars | None = None) -> Step:
        """Move the take toward the reference's rhythm, at its own tempo. The pedal goes along.

        `amount` is from 0 to 1, and `bars` are the reference's first and last, such as `(9, 16)`.
        """
        with self._lock:
            return self.apply(self.plan.tighten(amount, bars=bars))

    def copy_dynamics(self, amount: float = 1.0, *, bars: Bars | None = None) -> Step:
        """Move the take's velocities toward the reference's. The arguments are `tighten`'s."""
        with self._lock:
            return self.apply(self.plan.copy_dynamics(amount, bars=bars))

    def replace_passage(self, source: Source, bars: Bars) -> Step:
        """Take these bars from another take, at the tempo around them. Later notes move to suit."""
        with self._lock:
            return self.apply(self.plan.replace_passage(source, bars))

    @property
    def plan(self) -> Planner:
        """The four edits above, not yet made: `editor.preview(editor.plan.tighten(0.5))`."""
        return Planner(self)

    def apply(self, edit: Edit | Suggestion) -> Step:
        """Make an edit, as one step."""
        with self._lock:
            return self._settled().apply(as_edit(edit))

    def preview(self, edit: Edit | Suggestion) -> float:
        """The distance that `apply(edit)` would lead to. It leaves no trace."""
        with self._lock:
            return self._settled().preview(as_edit(edit))

    def group(self) -> Block:
        """Make the edits in a `with` block one step. An exception takes them all back."""
        return Block(self._group)

    def _group(self) -> Steps:
        with self._lock:
            yield from self._settled().group()

    def undo(self) -> Step | None:
        """Take back the last step, if there is one."""
        with self._lock:
            return self._settled().travel("undo")

    def redo(self) -> Step | None:
        """Make the last undone step again, unless there has been an edit since."""
        with self._lock:
            return self._settled().travel("redo")

    @property
    def can_undo(self) -> bool:
        """Whether `undo` has a step to take back."""
        with self._lock:
            return bool(self._settled().ledger.past)

    @property
    def can_redo(self) -> bool:
        """Whether `redo` has a step to make again."""
        with self._lock:
            return bool(self._settled().ledger.future)

    def subscribe(self, listener: Callable[[Step], object]) -> Callable[[], None]:
        """Call `listener(step)` after each step, until the function returned is called.

        An exception in a listener is logged, and the edit stands. A listener may edit.
        """
        with self._lock:
            return self._settled().listeners.add(listener)

    def report(self) -> Report:
        """What `compare` says of the melodies as they now are."""
        with self._lock:
            self._settled()
            return self._reports.report(self._live.playing)

    def suggest(self) -> list[Suggestion]:
        """An edit for each reported mistake, the one that leads to the least distance first."""
        with self._lock:
            self._settled()
            return self._reports.suggestions(self._live.playing)

    def _suggest_about(self, reference_id: int | None, take_id: int | None) -> list[Suggestion]:
        """Those of `suggest()` that concern these notes, at the cost of those alone."""
        with self._lock:
            reference, take = self._settled().sides.edited.values()
            wanted = (reference, reference_id), (take, take_id)
            if any(own is not None and own not in edited.by_id for edited, own in wanted):
                return []
            i, j = (None if own is None else edited.index_of(own) for edited, own in wanted)
            return self._reports.suggestions_about(self._live.playing, i, j)

    def sync(self, new_version: Source, *, side: Side = "take") -> Step | None:
        """Make the edits that lead to a new version as one step, or none if no note differs."""
        with self._lock:
            version = reread(self._edited(side).origin, new_version)
            with self._history.listeners.held():
                step = sync(self._history, side, version)
                self._live.playing &= side != "take"  # a file is a finished take
                return step

    def feed(self, message: "mido.Message", time: float) -> Played | None:
        """Record a message played `time` seconds into the take. A struck note gets an answer."""
        with self._lock:
            self._settled()
            return self._live.feed(message, time)

    def save(self, path: Target, *, side: Side = "take") -> None:
        """Write the file that was read, with only the edited notes changed, atomically.

        `path` may be a binary file object. A take from `feed` is saved with its pedal.
        """
        with self._lock:
            melody = self._named(self._settled().with_fed(checks.side(side)), side)
        save_melody(melody, path)

    def _take_after(self, edit: Edit | Suggestion | None) -> Melody:
        """The take as an edit would leave it, or as it is, with the pedal that was fed."""
        with self._lock:
            history = self._settled()
            take = history.with_fed("take") if edit is None else history.take_after(as_edit(edit))
            return self._named(take, "take")

    def _named(self, melody: Melody, side: Side) -> Melody:
        """A part that edits have added is called, and sounds, as on the other side."""
        return with_named_tracks(melody, self.reference if side == "take" else self.take)

    def widget(self) -> "_upward.EditorWidget":
        """A piano roll for a notebook, which edits this take and follows it."""
        return _upward.EditorWidget(self)

    def __repr__(self) -> str:
        sizes = f"{len(self.take)} notes against {len(self.reference)}"
        return f"<MelodyEditor of {sizes}, distance {self.distance:.4g}>"

    def __getstate__(self) -> dict[str, Any]:
        """Values alone, which copies can share. The table is built again when an edit needs it."""
        with self._lock:
            history = self._settled()
            return {
                "settings": self._settings,
                "sides": [(p.melody, p.origin, p.next_id) for p in history.sides.edited.values()],
                "distance": history.sides.distance,
                "layout": history.sides.layout_choice,
                "history": history.entries(),
                "live": self._live.snapshot(),
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        settings, (reference, take) = state["settings"], state["sides"]
        sides = Sides(
            EditedSide("reference", reference[0], settings.encoding, 0),
            EditedSide("take", take[0], settings.encoding, settings.shift),
            state["distance"],
            state.get("layout", "auto"),
        )
        for edited, (_, origin, next_id) in zip(sides.edited.values(), state["sides"], strict=True):
            edited.origin, edited.next_id = origin, next_id
        self._open(History(sides, state["history"]), settings)
        self._live.resume(state["live"])

    def _settled(self) -> History:
        """The history, with any step that was cut short taken back. Hold the lock."""
        self._history.settle()
        return self._history

    def _edited(self, side: Side) -> EditedSide:
        return self._settled().sides.edited[checks.side(side)]

    def _change(self, index: int, side: Side, **values: Any) -> Step:
        with self._lock:
            note_id = ranges.id_at(self._edited(side), index)
            return self._settled().apply(ChangeNote(note_id, side=side, **values))
