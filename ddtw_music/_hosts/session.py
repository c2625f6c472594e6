"""The methods that every host calls: a `MelodyEditor`, with JSON going in and coming out."""

import copy
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

import ddtw_music
from ddtw_music._editing import Edit, MelodyEditor, Step, checks, comp
from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._hosts import params, results
from ddtw_music._hosts.jsonrpc import Code, Json, Methods, RpcError
from ddtw_music._model import Melody
from ddtw_music._report import Report, changed_rhythm, headline, json_number


class Session:
    """The params of a request are the arguments of the method of that name."""

    OFFERED: tuple[str, ...] = (
        *("info", "open", "apply", "preview", "undo", "redo", "sync", "feed"),
        *("notes", "suggest", "report", "save"),
        *("tighten", "copy_dynamics", "replace_passage", "comp", "take_time", "beats", "to_match"),
    )

    def __init__(self, editor: MelodyEditor | None = None) -> None:
        self._editor = editor
        self._told: Report | None = None  # the mistakes that the host has heard of
        self._tells_rhythm = False

    @property
    def methods(self) -> Methods:
        return {name: getattr(self, name) for name in self.OFFERED}

    @property
    def editor(self) -> MelodyEditor:
        if self._editor is None:
            raise RpcError(Code.NOT_NOW, "nothing is open yet; call open first")
        return self._editor

    def info(self) -> Json:
        names = {"name": "ddtw-music", "version": ddtw_music.__version__}
        return names | {"methods": list(self.methods)}

    def open(
        self,
        reference: Any,
        take: Any = None,
        voice: Any = "auto",
        encoding: Any = None,
        transpose: Any = 0,
        layout: Any = "auto",
        rhythm: Any = False,
    ) -> Json:
        chosen = {"voice": voice, "transpose": transpose, "layout": layout}
        params.flag(rhythm, "rhythm")
        if encoding is not None:
            chosen["encoding"] = encoding
        with noting_warnings() as warned:
            expected = params.source(reference, "reference")
            played = None if take is None else params.source(take, "take")
            editor = MelodyEditor(expected, played, **chosen)
        editor.report()  # if this fails, what was open stays open
        self._editor, self._told, self._tells_rhythm = editor, None, rhythm
        return self._news(None) | {"warnings": warned}

    def apply(self, edit: Any) -> Json:
        return self._news(self.editor.apply(params.edit(edit)))

    def preview(self, edit: Any) -> Json:
        return {"distance": json_number(self.editor.preview(params.edit(edit)))}

    def undo(self) -> Json:
        return self._news(self.editor.undo())

    def redo(self) -> Json:
        return self._news(self.editor.redo())

    def sync(
        self, path: Any = None, notes: Any = None, side: Any = "take", parts: Any = None
    ) -> Json:
        if (path is None) == (notes is None):
            raise MusicError("sync takes either a path or a list of notes")
        editor, side = self.editor, checks.side(side)
        version: str | Melody = params.notes(notes, side) if path is None else params.path(path)
        if parts is not None:
            if isinstance(version, str):
                raise MusicError("parts goes with a list of notes, as a file names its own")
            version = params.in_parts(version, parts)
        with noting_warnings() as warned:
            step = editor.sync(version, side=side)
        return self._news(step) | {"warnings": warned}

    def feed(self, message: Any, time: Any) -> Json:
        editor, steps = self.editor, list[Step]()
        unsubscribe = editor.subscribe(steps.append)
        try:
            played = editor.feed(params.message(message), time)
        finally:
            unsubscribe()
        news = self._news(steps[0] if steps else None)
        return news | {"played": results.played(played, editor.reference)}

    def notes(self, side: Any = "take", ids: Any = None) -> Json:
        editor, side = self.editor, checks.side(side)
        melody = editor.take if side == "take" else editor.reference
        if ids is None:
            return {"notes": [results.note(note) for note in melody]}
        found = (melody[editor.index_of(each, side=side)] for each in checks.note_ids(ids))
        return {"notes": [results.note(note) for note in found]}

    def suggest(self, reference: Any = None, take: Any = None) -> Json:
        """With the id of a note, only the suggestions about it."""
        if reference is None and take is None:
            found = self.editor.suggest()
        else:
            given = (reference, "reference"), (take, "take")
            ids = (None if own is None else checks.integer(own, side) for own, side in given)
            found = self.editor._suggest_about(*ids)
        return {"suggestions": [results.suggestion(each) for each in found]}

    def report(self, notes: Any = True) -> Json:
        report = self.editor.report()
        document = report.to_dict() if params.flag(notes, "notes") else report._brief_dict()
        for finding in document["findings"]:
            first = min(finding["take"]["start"], len(report.take) - 1)
            finding["take_onset"] = report.take[first].onset if report.take else None
        return document | {
            "headline": headline(report._analysis, report._route),
            "text": report.to_text(),
            "mistakes": results.worded_mistakes(report),
        }

    def save(self, path: Any, side: Any = "take") -> Json:
        with noting_warnings() as warned:
            self.editor.save(params.path(path), side=side)
        return {"path": path, "warnings": warned}

    def tighten(self, amount: Any = 1.0, bars: Any = None, preview: Any = False) -> Json:
        return self._make(self.editor.plan.tighten(amount, bars=bars), preview)

    def copy_dynamics(self, amount: Any = 1.0, bars: Any = None, preview: Any = False) -> Json:
        return self._make(self.editor.plan.copy_dynamics(amount, bars=bars), preview)

    def replace_passage(self, source: Any, bars: Any, preview: Any = False) -> Json:
        with noting_warnings() as warned:
            edit = self.editor.plan.replace_passage(params.source(source, "source"), bars)
        return self._make(edit, preview) | {"warnings": warned}

    def comp(self, takes: Any, preview: Any = False) -> Json:
        """The best passages of some takes become the take, in one step."""
        editor = self.editor
        params.flag(preview, "preview")
        with noting_warnings() as warned:
            sources = params.sources(takes)
            made = comp(editor.reference, sources, transpose=editor.report().transpose)
        told = {key: made.to_dict()[key] for key in ("passages", "left_out")} | {"warnings": warned}
        if not preview:
            return self._news(editor.sync(made.take)) | told
        step = (twin := copy.copy(editor)).sync(made.take)
        return {"distance": json_number(twin.distance), "changes": results.changes(step)} | told

    def take_time(self, seconds: Any) -> Json:
        times = np.asarray(self.editor.report().take_time(params.time_or_times(seconds)))
        mapped = [json_number(each, 6) for each in times.ravel().tolist()]
        return {"seconds": mapped if times.ndim else mapped[0]}

    def beats(self) -> Json:
        return {"beats": results.rows(self.editor.report().beats)}

    def to_match(self, path: Any) -> Json:
        with noting_warnings() as warned:
            self.editor.report().to_match(params.path(path))
        return {"path": path, "warnings": warned}

    def _make(self, edit: Edit, preview: Any) -> Json:
        """Make an edit that was worked out here, or only tell what it would do."""
        editor = self.editor
        if not params.flag(preview, "preview"):
            return self._news(editor.apply(edit))
        return {
            "distance": json_number(editor.preview(edit)),
            "changes": results.changes_between(editor.take, editor._take_after(edit)),
            "edit": results.edit(edit),
        }

    def _news(self, step: Step | None) -> Json:
        """The state of things, and how it differs from what the host was last told."""
        editor = self.editor
        report = editor.report()
        gone, new = self._since_told(report)
        self._told = report
        return {
            "distance": json_number(report.distance),
            "summary": report.summary,
            "gone": gone,
            "new": new,
            "changes": results.changes(step),
            "update": results.update(step),
            "layout": editor.layout,
            "can_undo": editor.can_undo,
            "can_redo": editor.can_redo,
        }

    def _since_told(self, report: Report) -> tuple[list[Json], list[Json]]:
        """Rhythm is told only on request, since a host may know just the three kinds of mistake."""
        told = self._told
        mistakes = report.since(told) if told else ((), report.mistakes)
        gone, new = ([results.mistake(each) for each in some] for some in mistakes)
        if self._tells_rhythm and told:
            went, came = changed_rhythm(told._assessment, report._assessment)
            gone += [results.fault(each, told) for each in went]
            new += [results.fault(each, report) for each in came]
        elif self._tells_rhythm:
            new += [results.fault(each, report) for each in report.rhythm]
        return gone, new


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """A host's user sees no standard error, so repairs to a file go into the result."""
    noted: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MusicWarning)
        yield noted
    noted += [str(each.message) for each in caught if issubclass(each.category, MusicWarning)]
